"""Coordinates in a table's columns."""

from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from roadskel import geodesy
from roadskel.arrays import Floats
from roadskel.inputs.layers import to_wgs84
from roadskel.inputs.table import Table, plain_name

DEGREE_PAIRS = ["lon/lat", "longitude/latitude", "lng/lat", "long/lat", "stop_lon/stop_lat"]
PLANE_PAIRS = ["x/y", "x_coord/y_coord", "xcoord/ycoord", "point_x/point_y", "easting/northing"]
COORDINATE_NAMES = [name for pair in DEGREE_PAIRS + PLANE_PAIRS for name in pair.split("/")]


def coordinate_columns(table: Table) -> tuple[str, str] | None:
    """The columns of x and y, if the table has a pair under one of the usual names."""
    for pair in DEGREE_PAIRS + PLANE_PAIRS:
        x, y = (table.find([name]) for name in pair.split("/"))
        if x and y:
            return x, y
    return None


def in_degrees(pair: tuple[str, str]) -> bool:
    """Whether columns are named as longitude and latitude."""
    return "/".join(map(plain_name, pair)) in DEGREE_PAIRS


def table_points(table: Table, pair: tuple[str, str], crs: Any) -> Floats:
    """(n, 2) points in degrees. ``crs`` is that of columns that are not named as degrees."""
    if in_degrees(pair) and table.decimal is None:  # degrees have no thousands to mistake
        has_comma = table.texts(pair[0]).str.contains(",", regex=False).any()
        table = replace(table, likely_decimal="," if has_comma else ".")
    points = np.column_stack([table.numbers(column) for column in pair])
    if (missing := ~np.isfinite(points.sum(axis=1))).any():
        table.refuse(missing, f"lacks {pair[0]!r} or {pair[1]!r}", "Fill in both, or remove it.")
    valid = geodesy.on_globe(points)
    if in_degrees(pair) and valid.all():
        return points
    if crs is None and 0.5 < valid.mean() < 1:
        remedy = "Correct it, or remove it if it is a total."
        table.refuse(~valid, "is not in degrees, as the others are", remedy)
    shapes = gpd.GeoSeries(shapely.points(points))
    return shapely.get_coordinates(np.asarray(to_wgs84(shapes, table.name, crs)))
