"""The commands that measure skeletons."""

from typing import Any

import click

import roadskel as rs
from roadskel.cli import options as shared
from roadskel.cli import steps, words
from roadskel.cli.arguments import (
    RUN,
    SKELETON,
    TEXT,
    given,
)
from roadskel.cli.options import FILE, Command
from roadskel.cli.source import load, sharing_text, short_name
from roadskel.errors import RoadskelError


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@shared.SKELETON
@shared.measure("--cut", metavar="RADIUS", help="Count every junction's gateways at, say, 2min.")
@shared.SAMPLE
@shared.measure("--root", "roots", metavar="ID", multiple=True, help="Measure only these nodes.")
@shared.WEIGHTS
@shared.ZONES
@shared.LAYERS
@shared.RUN
@shared.SOURCE
def analyze(source: str | None, **options: Any) -> None:
    """Find all widths, road loads and the skeleton dimension.

    Writes summary.json, nodes.csv, profile.csv, nodes.geojson, edges.geojson and map.html.
    """
    options = steps.settle(options, roots=options["roots"] or None)
    folder = steps.folder(source, options, "nodes", "edges", "nodes.csv", "profile.csv")
    result = rs.analyze(
        load(source, options),
        **given(options, *SKELETON, *RUN, "cut", "weights", "roots", "sample"),
    )
    steps.finish(result, folder, options, words.analysis)


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@shared.JUNCTION
@click.option("--cut", metavar="RADIUS", help="The gateways at, say, 10min.  [default: the widest]")
@shared.SKELETON
@shared.WEIGHTS
@shared.LAYERS
@shared.SOURCE
def skeleton(source: str | None, **options: Any) -> None:
    """Draw one junction's skeleton and list its gateways.

    Writes summary.json, profile.csv, skeleton.geojson, gateways.geojson and map.html.
    """
    if options["at"] is None and options["node"] is None:
        raise RoadskelError("Name one junction, with either --at LAT,LON or --node ID.")
    options = steps.settle(options)
    folder = steps.folder(source, options, "skeleton", "gateways", "profile.csv")
    roads = load(source, options)
    tree = rs.skeleton_tree(
        roads, steps.one_node(roads, options), **given(options, *SKELETON, "weights")
    )
    steps.finish(tree, folder, options, words.skeleton, cut=options["cut"])


@click.command(cls=Command)
@click.argument("sources", nargs=-1, metavar="[SOURCE]...")
@shared.measure("--metrics", metavar="A,B", help="[default: time,distance,hops]")
@shared.measure("--alphas", metavar="A,B", help="[default: 1/4,1/3,1/2,1,2]")
@shared.measure("--seeds", type=int, metavar="N", help="Tie-breaks to try.  [default: 3]")
@shared.DIRECTION
@shared.HORIZON
@shared.SEED
@shared.SAMPLE
@shared.ZONES
@shared.FOLDER
@shared.FIGURE
@shared.output(
    "--format", type=click.Choice(["csv", "xlsx"]), help="That of the tables.  [default: csv]"
)
@shared.REPORTING
@shared.RUN
@shared.SOURCE
def compare(sources: tuple[str, ...], **options: Any) -> None:
    """Compare metrics and alphas, in one city or several.

    Writes report.html, and its tables as comparison.csv and other CSV files.
    """
    lists = {name: options[name] and options[name].split(",") for name in ("metrics", "alphas")}
    options = steps.settle(options, **lists)
    tables = ("comparison", "agreement", "differences", "arterials", "cities", "nodes", "profile")
    name = "-".join(map(short_name, sources)) or None
    folder = steps.folder(name, options, "report.html", *(f"{table}.csv" for table in tables))
    named: tuple[str | None, ...] = sources or (None,)
    chosen = given(
        options, *RUN, "metrics", "alphas", "seeds", "direction", "horizon", "seed", "sample"
    )
    result = rs.compare([load(source, options) for source in named], **chosen)
    steps.finish(result, folder, options, words.comparison)


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@click.option("--changes", type=FILE, metavar="FILE", required=True, help="A table or GIS layer.")
@click.option(
    "--max-distance", metavar="LENGTH", help="From a new link's end to a node.  [default: 200m]"
)
@shared.SKELETON
@shared.SAMPLE
@shared.WEIGHTS
@shared.DESTINATION_WEIGHTS
@shared.ZONES
@shared.LAYERS
@shared.RUN
@shared.SOURCE
def scenario(source: str | None, **options: Any) -> None:
    """Close roads, change speeds or add links: what changes?

    \b
    The file of changes has a row for each, for example:
      action,name,highway,speed
      close,Avenida Cuatro Esquinas,,
      speed,,residential,20

    Roads are chosen by name, osmid, highway class or a polygon. Writes summary.json, nodes.csv,
    nodes.geojson, edges.geojson, cut_off.geojson and map.html.
    """
    from roadskel.inputs.archives import check_file

    options = steps.settle(options)
    folder = steps.folder(source, options, "nodes", "edges", "cut_off", "nodes.csv")
    check_file(options["changes"])
    options = sharing_text(source, options)
    roads = load(source, options, shared=TEXT)
    chosen = given(
        options, *SKELETON, *RUN, *TEXT, "sample", "max_distance", "weights", "destination_weights"
    )
    steps.finish(rs.scenario(roads, options["changes"], **chosen), folder, options, words.scenario)


@click.command(cls=Command)
@shared.SOURCE_ARGUMENT
@shared.JUNCTION
@click.option("--radius", metavar="LENGTH", help="The ball's radius, such as 5min.")
@click.option("--effort", type=float, metavar="X", help="Search X times as long.  [default: 1]")
@shared.METRIC
@shared.SEED
@shared.LAYERS
@shared.JOBS
@shared.SOURCE
def highway(source: str | None, **options: Any) -> None:
    """Bound the highway dimension from below, for comparison.

    Packs disjoint shortest paths around a ball. Its centre and its radius are searched for unless
    they are given. Writes summary.json, paths.geojson, ball.geojson, skeleton.geojson and map.html.
    """
    options = steps.settle(options)
    folder = steps.folder(source, options, "paths", "ball", "skeleton")
    roads = load(source, options)
    chosen = given(options, "radius", "metric", "effort", "seed", "jobs")
    packing = rs.highway_packing(roads, steps.one_node(roads, options), **chosen)
    steps.finish(packing, folder, options, words.highway)
