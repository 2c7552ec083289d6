"""Signs that a file means something else than it is being read as."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.arrays import Floats, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import Column
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import guess, option
from roadskel.sources.links.topology import Topology
from roadskel.sources.osm.rules import Rules
from roadskel.units import UNITS

# The highest median speed in km/h that a network's own times can mean for a mode.
FASTEST = {"drive": 200, "bike": 35, "walk": 10}
LEAST_TYPICAL_METRES = 4
MILES_PER_HOUR = (15, 25, 35, 45, 55, 65)
# Node columns are wrong if this share of the line ends lie so far from their node.
STRAY_SHARE, STRAY_METRES = 0.25, 100


def check_node_columns(
    table: Table, columns: dict[str, Column], topology: Topology, lines: Shapes, options: Options
) -> None:
    """Road inventories have columns FROM and TO that hold the names of cross streets."""
    nodes, tail, head = topology
    assert nodes.points is not None
    ends = np.concatenate(geodesy.line_ends(lines))
    gaps = geodesy.great_circle(ends, nodes.points[np.concatenate([tail, head])])
    if (share := (gaps > STRAY_METRES).mean()) > STRAY_SHARE:
        message = (
            f"In {table.name}, {columns['from'].name!r} and {columns['to'].name!r} do not "
            f"seem to name nodes: {share:.0%} of the line ends lie over {STRAY_METRES} m "
            "from others of the same name. To join the lines by their ends, pass "
            + option("columns", {"from": None})
            + "."
        )
        if "from" not in (options.columns or {}):
            raise RoadskelError(
                message + " If they are right, name both with " + option("columns") + "."
            )
        notice("Warning: " + message)


def check_loose_ends(table: Table, topology: Topology, lines: Shapes, tolerance: float) -> None:
    """A line that ends on another, between two vertices, was most likely meant to join it."""
    nodes, tail, head = topology
    assert nodes.points is not None
    loose = np.flatnonzero(np.bincount(np.concatenate([tail, head])) == 1)
    degrees = np.degrees(tolerance / geodesy.EARTH_RADIUS)
    end, line = shapely.STRtree(lines).query(
        shapely.points(nodes.points[loose]), "dwithin", degrees
    )
    touching = np.unique(loose[end][(tail[line] != loose[end]) & (head[line] != loose[end])])
    if len(touching):
        lon, lat = nodes.points[touching[0]]
        notice(
            f"Warning: in {table.name}, {count(len(touching), 'line end')} on another line could "
            f"not be joined to it, as at {lat:.5f},{lon:.5f}. If they meet, give both a vertex "
            "there."
        )


def check_bare_lengths(table: Table, column: Column, values: Floats) -> None:
    """With no geometry to measure, only their size can show that lengths are not in metres."""
    fractions = (values != np.rint(values)).any()
    if column.unit is None and fractions and np.median(values) < LEAST_TYPICAL_METRES:
        notice(
            f"Warning: {column.name!r} is read as metres, which makes the typical link in "
            f"{table.name} {np.median(values):g} m long. See "
            + option("units", {"distance": "km"})
            + "."
        )


def check_speed_unit(table: Table, column: Column, limits: Floats, length_unit: str | None) -> None:
    known = limits[limits > 0]
    if column.unit is not None or plain_name(column.name).startswith("maxspeed") or not len(known):
        return
    if table.texts(column.name).str.contains("[a-zA-Z]").any():
        return  # its cells name their own units
    remedy = (
        "State its unit with "
        + guess("units", {"speed": "mph"})
        + " or "
        + option("units", {"speed": "km/h"})
        + "."
    )
    sizes = UNITS["m"]
    if sizes[length_unit or "m"] in (sizes["mi"], sizes["ft"]):
        raise RoadskelError(
            f"{table.name} has lengths in {length_unit}, so {column.name!r} may be in mph. "
            + remedy
        )
    if np.isin(known, MILES_PER_HOUR).mean() > 0.5:
        notice(f"Warning: {column.name!r} is read as km/h, but its values look like mph. " + remedy)


def check_given_times(table: Table, column: Column, speed: float, options: Options) -> None:
    """``speed`` is the median that a column of times implies, in km/h."""
    if speed <= FASTEST[options.mode]:
        return
    problem = f"{column.name!r} makes the typical speed in {table.name} {speed:,.0f} km/h"
    if speed > FASTEST["drive"] and column.unit is None:
        notice(
            f"Warning: read as seconds, {problem}. For minutes, pass "
            + option("units", {"time": "min"})
            + "."
        )
    elif options.mode != "drive" and "time" not in (options.columns or {}):
        raise RoadskelError(
            f"{problem}, too fast to {options.mode}. To use default speeds instead, pass "
            + option("columns", {"time": None})
            + ". If it is right, name it with "
            + option("columns")
            + "."
        )


def check_speed_classes(table: Table, classes: pd.Series, options: Options) -> None:
    """A misspelt class in ``speeds`` would change nothing."""
    present: Iterable[str] = classes.dropna().unique()
    known = {*map(str.lower, present), *Rules(options.mode, None).classes, "other"}
    for name in options.speeds or ():
        if str(name).lower() not in known:
            raise RoadskelError(
                option("speeds")
                + f" names {name!r}, which is not a class of road in {table.name}. Use one of: "
                f"{', '.join([*sorted(present)[:30], 'other'])}."
            )
