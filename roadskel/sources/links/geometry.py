"""Making each link's geometry one plain line."""

import numpy as np
import shapely

from roadskel.arrays import Ints, Shapes
from roadskel.inputs.table import Table
from roadskel.messages import advice, option

LINE_TYPES = (1, 2, 5)  # shapely's LineString, LinearRing and MultiLineString


def check_lines(table: Table, shapes: Shapes, *, may_be_missing: bool) -> Shapes:
    """Refuse anything but lines. Empty ones become None."""
    missing = shapely.is_missing(shapes) | shapely.is_empty(shapes)
    other = ~missing & ~np.isin(shapely.get_type_id(shapes), LINE_TYPES)
    if other.any():
        problem = f"is a {shapes[other][0].geom_type}, not a line"
        table.refuse(
            other,
            problem,
            "Give a layer of road centre lines"
            + advice("; see " + option("layer"), otherwise="")
            + ".",
        )
    if missing.any() and not may_be_missing:
        table.refuse(missing, "has no geometry", "Draw it or remove it.")
    return np.where(missing, None, shapes)  # type: ignore[call-overload]


def _merge_parts(lines: Shapes) -> Shapes:
    lines = lines.copy()
    several = shapely.get_num_geometries(lines) > 1
    lines[several] = shapely.line_merge(lines[several], directed=True)
    return lines


def join_parts(lines: Shapes) -> Shapes:
    """One flat line for each link, through its parts in order. None stays None."""
    points, owner = shapely.get_coordinates(_merge_parts(lines), return_index=True)
    joined = np.full(len(lines), None)
    shapely.linestrings(points, indices=owner, out=joined)
    return joined


def split_parts(lines: Shapes) -> tuple[Shapes, Ints]:
    """The separate pieces of the lines, and the row of each."""
    pieces, rows = shapely.get_parts(_merge_parts(lines), return_index=True)
    drawn = ~shapely.is_empty(pieces)
    return pieces[drawn], rows[drawn]
