"""The command that loads people's trips."""

from typing import Any

import click

import roadskel as rs
from roadskel.cli import options as shared
from roadskel.cli import steps, words
from roadskel.cli.arguments import RUN, given
from roadskel.cli.options import Command
from roadskel.cli.source import load
from roadskel.units import parse_length

USUAL_CUT = 120  # seconds


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@shared.WEIGHTS
@shared.DESTINATION_WEIGHTS
@shared.people("--table", metavar="FILE[:COLUMN]", help="A trip table: CSV, Excel, TNTP or OMX.")
@shared.ZONES
@shared.METRIC
@shared.HORIZON
@shared.measure(
    "--cut", metavar="RADIUS", help="Where to look for dependence on one street.  [default: 2min]"
)
@shared.SEED
@shared.LAYERS
@shared.RUN
@shared.SOURCE
def trips(source: str | None, **options: Any) -> None:
    """Load people's trips onto the streets: who depends on what?

    Writes summary.json, nodes.csv, nodes.geojson, edges.geojson, districts.geojson and map.html.
    The sample coquimbo comes with its people; --weights none counts junctions.
    """
    from roadskel.inputs.samples import sample_zones

    options = steps.settle(options)
    folder = steps.folder(source, options, "nodes", "edges", "nodes.csv")
    roads = load(source, options)
    if options["weights"] is None and options["table"] is None and sample_zones(source):
        options["weights"] = source
    if options["weights"] == "none":
        options["weights"] = None
    options["cut"] = options["cut"] or _usual_cut(roads, options)
    names = ("weights", "destination_weights", "table", "zones", "metric", "horizon", "cut", "seed")
    result = rs.trips(roads, **given(options, *names, *RUN))
    steps.finish(result, folder, {**options, "zones": None}, words.trips)


def _usual_cut(network: "rs.Network", options: dict[str, Any]) -> Any:
    """Only for streets in seconds. A model's zones are too coarse for it."""
    in_seconds = options["metric"] in (None, "time") and not network.source.get("unitless")
    if not in_seconds or options["table"] or "centroid" in network.nodes:
        return None
    if options["horizon"] is None:
        return USUAL_CUT
    return min(USUAL_CUT, parse_length(options["horizon"], "time", "s", "horizon") / 2)
