"""The command that writes the plugin for QGIS."""

from typing import Any

import click

from roadskel.cli import options as shared
from roadskel.cli import steps
from roadskel.cli.console import report
from roadskel.cli.options import FILE, Command
from roadskel.output_folder import write_one
from roadskel.qgis.archive import write_plugin
from roadskel.version import __version__


@click.command(cls=Command)
@shared.output(
    "--output",
    "-o",
    type=FILE,
    metavar="FILE",
    default="roadskel-plugin.zip",
    show_default=True,
    help="Where to write.",
)
@shared.REPORTING
def qgis(**options: Any) -> None:
    """Write a plugin that puts roadskel into QGIS's toolbox."""
    file = steps.output_file(options, (".zip",), "The plugin")
    write_one(file, write_plugin, overwrite=options["overwrite"])
    advice = (
        "In QGIS, open Plugins > Manage and Install Plugins > Install from ZIP, and choose this "
        "file. The tools then appear under roadskel in the Processing Toolbox."
    )
    report({"version": __version__}, [advice], [file], as_json=options["as_json"])
