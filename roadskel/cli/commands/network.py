"""The command that saves a network."""

from typing import Any

import click

import roadskel as rs
from roadskel.cli import options as shared
from roadskel.cli import steps, words
from roadskel.cli.console import report
from roadskel.cli.options import FILE, Command
from roadskel.cli.source import load


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@shared.output("--output", "-o", type=FILE, metavar="FILE", required=True, help=".gpkg or .geojson")
@shared.REPORTING
@shared.SOURCE
def network(source: str | None, **options: Any) -> None:
    """Save the prepared network, to keep or to edit in a GIS."""
    from roadskel.analysis.provenance import provenance
    from roadskel.exports.network import SUFFIXES
    from roadskel.model.network import roads_of

    file = steps.output_file(options, SUFFIXES, "A network")
    roads = load(source, options)
    rs.write_file(roads, file, overwrite=options["overwrite"])
    summary = provenance(roads_of(roads))
    report(summary, words.network(summary), [file], as_json=options["as_json"])
