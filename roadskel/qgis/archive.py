"""The plugin as a zip archive that remembers this installation."""

import json
import sys
import zipfile
from pathlib import Path

from roadskel.version import __version__

METADATA = f"""[general]
name=roadskel
version={__version__}
qgisMinimumVersion=3.22
qgisMaximumVersion=4.99
supportsQt6=True
hasProcessingProvider=yes
category=Analysis
description=Find the corridors that a city's trips depend on
about=Skeleton widths, trip loads, scenarios and travel times, in the Processing Toolbox.
author=The roadskel developers
"""


def write_plugin(path: Path) -> None:
    files = {
        file.name: file.read_bytes()
        for file in sorted(Path(__file__).with_name("plugin").glob("*.py"))
    }
    files["metadata.txt"] = METADATA.encode()
    files["installation.json"] = json.dumps(
        {"program": sys.executable, "version": __version__}
    ).encode()
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(f"roadskel_qgis/{name}")
            member.external_attr = 0o100644 << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
