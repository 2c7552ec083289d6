"""Reading a network from a file, whichever format it is in."""

from collections.abc import Mapping, Sequence
from typing import Any

from roadskel.inputs.area import Boundary, clip_area, parse_margin
from roadskel.inputs.delays import Delays
from roadskel.inputs.options import Options
from roadskel.model.network import Network
from roadskel.sources.formats import read_path
from roadskel.sources.questions import asking_once
from roadskel.storage import PathLike, as_path
from roadskel.units import Amount


def read_file(
    path: PathLike,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    bbox: Sequence[float] | None = None,
    boundary: Boundary | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    centroids: Any = None,
    delays: Delays = False,
    ferries: bool = False,
    layer: str | int | None = None,
    crs: Any = None,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
    directed: bool | None = None,
    oneway_values: Mapping[str, str] | None = None,
    tolerance: Amount | None = None,
    node_table: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Network:
    """Read a network from an OSM extract, a GIS layer, a table, a graph, or a model's own files.

    The file's ending tells its format. An option that the format cannot use is refused.

    Parameters
    ----------
    mode
        "drive", "bike" or "walk": whose roads, one-way rules and speeds.
    component
        "largest" keeps the largest part in which every node can reach every other, "all" all.
    speeds
        Default speeds in km/h by road class, in place of ours, like ``{"residential": 25}``.
    bbox, boundary
        Keep only what lies in a box of (west, south, east, north) degrees, or in a polygon, a
        GeoDataFrame of polygons or a file of them.
    margin
        Keep that area's surroundings too: the roads within a time such as "10min", all within a
        distance such as "2km", or "all". They carry routes, and get no results.
    turns
        False ignores the source's turn restrictions. A file, frame or list of ``from``, ``via`` and
        ``to`` node ids adds to them: each is a ban, unless it has a ``delay`` in seconds.
    centroids
        The ids of the nodes that no route passes through, in place of the file's; False for none.
    delays
        True adds typical delays at signals, stop signs and turns. A dict changes some of them:
        "signal", "stop", "near_turn", "far_turn", "u_turn", "factor" on speed limits, and "side".
    ferries
        Whether to use OpenStreetMap's ferries.
    layer
        The name or number of the layer to read, where a file has several.
    crs
        The coordinate system, where the file names none or the wrong one.
    columns
        The column for a role, like ``{"from": "A", "speed": "vmax"}``, or None to do without.
    units
        The unit of "time", "distance" or "speed", like ``{"time": "min", "speed": "mph"}``.
    directed
        True if each row is one direction of travel, False if each is a two-way road.
    oneway_values
        What the values of the one-way column mean: "forward", "backward", "both" or "closed".
    tolerance
        How many metres apart two line ends may be and still be joined; 0.5 by default.
    node_table
        For a table of edges, a file or a frame with each node's id and coordinates.
    encoding, decimal
        The code page of the text, and the decimal mark ("." or ",") of numbers stored as text.
    """
    area = clip_area(bbox, boundary)
    options = Options(
        mode,
        component,
        speeds,
        area,
        parse_margin(margin, area),
        turns=turns,
        centroids=centroids,
        delays=delays,
        ferries=ferries,
        layer=layer,
        crs=crs,
        columns=columns,
        units=units,
        directed=directed,
        oneway_values=oneway_values,
        tolerance=tolerance,
        node_table=node_table,
        encoding=encoding,
        decimal=decimal,
    )
    file = as_path(path)
    info = {"name": file.resolve().name if file.is_dir() else file.name}
    return asking_once(lambda answered: read_path(file, answered, info), options)
