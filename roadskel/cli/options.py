"""The options that several commands share, listed by topic in ``--help``."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from roadskel.cli.console import be_quiet

Decorator = Callable[[Any], Any]


class Option(click.Option):
    def __init__(self, *args: Any, topic: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.topic = topic


class Command(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        topics: dict[str, list[tuple[str, str]]] = {"Options": []}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                topics.setdefault(getattr(parameter, "topic", "Options"), []).append(record)
        for topic, records in topics.items():
            with formatter.section(topic):
                formatter.write_dl(records)


class Numbers(click.ParamType):  # type: ignore[type-arg]  # generic only in newer click
    """Numbers between commas, such as LAT,LON."""

    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            numbers = tuple(float(part) for part in value.split(","))
        except ValueError:
            numbers = ()
        if len(numbers) != len(self.name.split(",")):
            self.fail(f"{value!r} is not {self.name}: give numbers in degrees, between commas.")
        return numbers


POINT = Numbers("LAT,LON")
FILE = click.Path(path_type=Path)


def _pairs(context: click.Context, option: click.Parameter, texts: tuple[str, ...]) -> Any:
    pairs: dict[str, Any] = {}
    for text in texts:
        key, equals, value = (part.strip() for part in text.partition("="))
        try:
            pairs[key] = float(value) if option.name == "speeds" else value or None
        except ValueError:
            equals = ""
        if not equals:
            raise click.BadParameter(f"{text!r} is not of the form {option.metavar}.")
    return pairs or None


def together(*decorators: Decorator) -> Decorator:
    def decorate(function: Any) -> Any:
        for decorator in reversed(decorators):
            function = decorator(function)
        return function

    return decorate


def _topic(topic: str) -> Callable[..., Decorator]:
    def option(*names: str, help: str, **settings: Any) -> Decorator:
        if "=" in settings.get("metavar", ""):
            settings.update(multiple=True, callback=_pairs)
        return click.option(*names, cls=Option, topic=topic, help=help, **settings)

    return option


measure, run, output = _topic("What to measure"), _topic("How to run"), _topic("Output")
roads, reading = _topic("Which roads"), _topic("Reading layers and tables")
downloading, places = _topic("Downloading"), _topic("Origins and destinations")

METRIC = measure(
    "--metric",
    metavar="NAME",
    help="What routes minimise: time (the default), distance, hops or another numeric column.",
)
REACH_METRIC = measure(
    "--reach-metric", metavar="NAME", help="What skeletons are measured in.  [default: the same]"
)
DIRECTION = measure(
    "--direction", type=click.Choice(["out", "in"]), help="Trips from (the default) or to a node."
)
HORIZON = measure(
    "--horizon",
    metavar="LENGTH",
    help="Count trips up to, say, 10min, so that the map's edge does not matter.",
)
SEED = measure("--seed", type=int, metavar="N", help="Fixes ties and samples.  [default: 0]")
SAMPLE = measure(
    "--sample", type=int, metavar="N", help="Measure only N random nodes, for a lower bound."
)
people = _topic("People and zones")
WEIGHTS = people(
    "--weights", metavar="FILE[:COLUMN]", help="People at points, in zones or at nodes."
)
DESTINATION_WEIGHTS = people(
    "--destination-weights", metavar="FILE[:COLUMN]", help="Such as jobs.  [default: the weights]"
)
ZONES = people(
    "--zones", metavar="FILE", help="Polygons to sum up by.  [default: those of the weights]"
)
SKELETON = together(
    METRIC,
    REACH_METRIC,
    measure("--alpha", metavar="A", help="Keep 1/(1+A) of each route.  [default: 1/2]"),
    DIRECTION,
    HORIZON,
    SEED,
)
MAX_DISTANCE = click.option(
    "--max-distance", metavar="LENGTH", help="How far a point may be from a node.  [default: 1km]"
)
JUNCTION = together(
    click.option("--at", type=POINT, help="The junction nearest to this point."),
    click.option("--node", metavar="ID", help="The junction with this id."),
    MAX_DISTANCE,
)

JOBS = run("--jobs", "-j", type=int, metavar="N", help="Cores to use.  [default: all]")
RUN = together(
    JOBS,
    run(
        "--engine",
        type=click.Choice(["auto", "plain", "fast"]),
        help="All give the same result.  [default: auto]",
    ),
    run("--checkpoint", type=FILE, metavar="DIR", help="Keep checkpoints here, not in the cache."),
    run("--no-checkpoint", is_flag=True, help="Keep no checkpoints."),
    run("--scheduler", "client", metavar="ADDRESS", help="Run on this dask cluster."),
)

REPORTING = together(
    output("--overwrite", is_flag=True, help="Replace even files that roadskel did not write."),
    output("--json", "as_json", is_flag=True, help="Print the summary as JSON."),
    output(
        "--quiet",
        "-q",
        is_flag=True,
        expose_value=False,
        callback=be_quiet,
        help="Show no notices or progress.",
    ),
)
FOLDER = output(
    "--output", "-o", type=FILE, metavar="DIR", help="Where to write.  [default: SOURCE-COMMAND]"
)
FIGURE = output(
    "--figure",
    type=click.Choice(["png", "svg", "pdf"]),
    help="Also write the map's layers as figures.",
)
LAYERS = together(
    FOLDER,
    output(
        "--format",
        type=click.Choice(["geojson", "gpkg", "csv", "xlsx"]),
        help="The format of the layers.  [default: geojson]",
    ),
    FIGURE,
    output("--tiles", metavar="URL", help="The basemap's address with {z}/{x}/{y}, or none."),
    output("--no-map", is_flag=True, help="Write no map.html."),
    REPORTING,
)

SOURCE_ARGUMENT = click.argument("source", required=False)
SOURCE = together(
    roads("--mode", type=click.Choice(["drive", "bike", "walk"]), help="[default: drive]"),
    roads(
        "--component",
        type=click.Choice(["largest", "all"]),
        help="Keep the largest connected part (the default), or all.",
    ),
    roads("--speed", "speeds", metavar="CLASS=KMH", help="A road class's default speed."),
    roads(
        "--bbox",
        type=Numbers("W,S,E,N"),
        help="Clip SOURCE to a box or, with no SOURCE, download the box.",
    ),
    roads("--boundary", type=FILE, metavar="FILE", help="Likewise, for a file of polygons."),
    roads("--around", metavar="LAT,LON,RADIUS", help="Likewise, for a circle: 41.15,-8.61,3km."),
    roads(
        "--margin",
        metavar="LENGTH",
        help="Keep the area's surroundings: 10min, 2km, all or 0.  [default: the horizon]",
    ),
    roads(
        "--turns", type=FILE, metavar="FILE", help="More turns: from, via, to and perhaps a delay."
    ),
    roads("--no-turns", is_flag=True, help="Ignore turn restrictions."),
    roads(
        "--delays",
        is_flag=False,
        flag_value="typical",
        metavar="[VALUES]",
        help="Lose time at signals and turns: typical, or such as signal=15,side=left.",
    ),
    roads("--ferries", is_flag=True, default=None, help="Use OpenStreetMap's ferries."),
    roads("--centroids", metavar="IDS", help="Nodes that no route passes: 1-38,50 or none."),
    reading("--layer", metavar="NAME", help="The layer or sheet, where a file has several."),
    reading("--crs", metavar="CODE", help="The coordinate system, such as EPSG:27700."),
    reading("--column", "columns", metavar="ROLE=NAME", help="Such as from=A or speed=vmax."),
    reading("--unit", "units", metavar="ROLE=UNIT", help="Such as time=min or speed=mph."),
    reading("--directed/--undirected", default=None, help="Each row is one direction, or both."),
    reading(
        "--oneway-value",
        "oneway_values",
        metavar="VALUE=MEANING",
        help="Such as T=backward. Meanings: forward, backward, both, closed.",
    ),
    reading("--tolerance", metavar="LENGTH", help="Join line ends this close.  [default: 0.5m]"),
    reading(
        "--node-table", type=FILE, metavar="FILE", help="The table of nodes for a table of edges."
    ),
    reading("--encoding", metavar="NAME", help="The code page, such as cp1252."),
    reading("--decimal", type=click.Choice([".", ","]), help="The decimal mark."),
    downloading("--overpass-url", metavar="URL", help="The server for roads."),
    downloading("--nominatim-url", metavar="URL", help="The server for place names."),
    downloading("--cache", type=FILE, metavar="DIR", help="Keep downloads here, not in the cache."),
    downloading("--no-cache", is_flag=True, help="Download afresh, and keep nothing."),
)
