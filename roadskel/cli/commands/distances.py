"""The commands that build and use hub labels."""

from typing import Any

import click

import roadskel as rs
from roadskel.cli import options as shared
from roadskel.cli import steps, words
from roadskel.cli.arguments import (
    PLACES,
    TEXT,
    given,
)
from roadskel.cli.console import report
from roadskel.cli.options import FILE, POINT, Command
from roadskel.cli.source import load, load_labels, sharing_text


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@click.option("--at", type=POINT, multiple=True, help="Show the label nearest to this point.")
@click.option("--node", metavar="ID", multiple=True, help="Show this node's label.")
@shared.MAX_DISTANCE
@shared.measure(
    "--method",
    type=click.Choice(["skeleton", "hierarchical", "heavy-light"]),
    help="The paper's labels (the default), the smallest, or those for long hop counts.",
)
@shared.METRIC
@shared.REACH_METRIC
@shared.measure("--min-distance", metavar="LENGTH", help="Answer only pairs this far apart.")
@shared.SEED
@shared.LAYERS
@shared.JOBS
@shared.SOURCE
def labels(source: str | None, **options: Any) -> None:
    """Build hub labels, which give any travel time at once.

    Writes labels.npz, summary.json, labels.geojson, hubs.geojson, node_labels.geojson and
    map.html. Give --at or --node twice to choose the two places on the map.
    """
    options = steps.settle(options)
    folder = steps.folder(source, options, "labels", "hubs", "node_labels", "labels.npz")
    roads = load(source, options)
    nodes = steps.all_nodes(roads, options) or None
    chosen = given(options, "method", "metric", "reach_metric", "min_distance", "seed", "jobs")
    steps.finish(rs.hub_labels(roads, **chosen), folder, options, words.labels, nodes=nodes)


@click.command(cls=Command)
@click.argument("source", required=False, metavar="[SOURCE|LABELS]")
@shared.places("--origins", type=FILE, metavar="FILE", required=True, help="A table or GIS layer.")
@shared.places("--destinations", type=FILE, metavar="FILE", help="[default: the origins]")
@shared.places("--id-column", metavar="NAME", help="The column with the places' ids.")
@shared.places("--places-layer", metavar="NAME", help="Their layer or sheet.")
@shared.places("--places-crs", metavar="CODE", help="Their coordinate system, such as EPSG:27700.")
@shared.places(
    "--too-far",
    type=click.Choice(["refuse", "mark"]),
    help="For a place beyond --max-distance: stop (the default), or leave its pairs empty.",
)
@shared.places(
    "--snap",
    type=click.Choice(["junction", "street"]),
    help="Move each place to the nearest junction (the default), or point of a street.",
)
@shared.MAX_DISTANCE
@shared.METRIC
@shared.output(
    "--output", "-o", type=FILE, metavar="FILE", required=True, help=".csv, .parquet, .xlsx or .omx"
)
@shared.output("--square", is_flag=True, help="A column for each destination, in CSV or Excel.")
@shared.REPORTING
@shared.JOBS
@shared.SOURCE
def matrix(source: str | None, **options: Any) -> None:
    """Write the travel time from each origin to each destination.

    Places are rows with an id, lon and lat, or the points or zones of a GIS layer. LABELS is a
    labels.npz from the labels command, which spares building them again.
    """
    from roadskel.exports.matrix import SUFFIXES
    from roadskel.inputs.archives import check_file

    file = steps.output_file(options, SUFFIXES, "A matrix")
    for places in filter(None, (options["origins"], options["destinations"])):
        check_file(places)
    options = sharing_text(source, options)
    if source and source.lower().endswith(".npz"):
        hubs = load_labels(source, options)
    else:
        roads = load(source, options, shared=TEXT)
        hubs = rs.hub_labels(roads, method="hierarchical", **given(options, "metric", "jobs"))
    summary = rs.write_matrix(
        hubs, file, **given(options, *PLACES, *TEXT, "max_distance", "square", "overwrite")
    )
    report(summary, words.matrix(summary), [file], as_json=options["as_json"])
