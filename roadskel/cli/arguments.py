"""Which of a command's options go to which of the library's functions."""

from typing import Any

ROADS = ("mode", "component", "speeds", "margin", "turns", "delays", "ferries")
CLIPPING = ("bbox", "boundary")
TEXT = ("encoding", "decimal")  # these also serve files of places and of changes
LAYOUT = (
    "layer",
    "crs",
    "columns",
    "units",
    "directed",
    "oneway_values",
    "tolerance",
    "node_table",
)
READING = (*ROADS, *CLIPPING, "centroids", *LAYOUT, *TEXT)
DOWNLOADING = (*ROADS, "cache", "overpass_url")

SKELETON = ("metric", "reach_metric", "alpha", "direction", "horizon", "seed")
RUN = ("jobs", "engine", "checkpoint", "client")
PLACES = ("origins", "destinations", "id_column", "places_layer", "places_crs", "too_far", "snap")


def given(options: dict[str, Any], *names: str) -> dict[str, Any]:
    """Those of the named options that were set. The library has the defaults for the rest."""
    return {name: options[name] for name in names if options[name] is not None}
