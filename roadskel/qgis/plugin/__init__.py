"""roadskel in QGIS's Processing Toolbox. This runs in QGIS's own Python, which may be 3.9."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .provider import Plugin

    return Plugin()
