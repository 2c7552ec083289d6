"""Origins and destinations: reading them, and moving each to its nearest node."""

import os
import re
from collections.abc import Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError, check_choice
from roadskel.feedback import count, notice
from roadskel.model.roads import Roads
from roadskel.sources.coordinates import COORDINATE_NAMES, coordinate_columns, table_points
from roadskel.sources.features import read_features
from roadskel.sources.options import Options
from roadskel.sources.table import Table, to_ids
from roadskel.units import Amount, format_amount, parse_amount

ID_NAMES = ["id", "zone_id", "zone", "taz", "taz_id", "stop_id", "geoid", "code", "name"]
NODE_NAMES = ["node", "node_id"]
TOO_FAR = ("refuse", "mark")


class Places(NamedTuple):
    table: Table
    ids: pd.Index
    points: Floats | None
    nodes: pd.Series | None
    """Node ids, where the places are given so."""


class Snapped(NamedTuple):
    ids: pd.Index
    nodes: Ints
    """-1 for a place that is too far from any."""
    metres: Floats


def locate(
    roads: Roads,
    source: Any,
    name: str,
    max_distance: Amount,
    too_far: str = "refuse",
    id_column: str | None = None,
    options: Options | None = None,
) -> Snapped:
    """The nodes of a list of node ids, or of the places in a table, a GIS file or a frame."""
    check_choice("too_far", too_far, TOO_FAR)
    if not isinstance(source, str | os.PathLike | pd.DataFrame | gpd.GeoSeries):
        if not isinstance(source, Iterable):
            raise RoadskelError(f"Give {name} as a list of node ids, a frame or a file.")
        nodes = roads.positions(source)
        return Snapped(roads.ids[nodes], nodes, np.zeros(len(nodes)))
    try:
        places = _read_places(source, name, id_column, options or Options())
    except RoadskelError as error:  # the network's own options have the short names
        raise RoadskelError(re.sub("`(crs|layer)=", r"`places_\1=", str(error))) from error
    return _snap(roads, places, max_distance, too_far)


def _read_places(source: Any, name: str, id_column: str | None, options: Options) -> Places:
    known = [*ID_NAMES, *NODE_NAMES, *COORDINATE_NAMES, *filter(None, [id_column])]
    table, shapes = read_features(source, name, known, ("Point", "Polygon"), options)
    if not len(table.frame):
        raise RoadskelError(f"There are no places in {table.name}. Give a row for each.")
    pair, node_column = coordinate_columns(table), table.find(NODE_NAMES)
    points = nodes = None
    if shapes is not None:
        points = _inner_points(table, shapes)
    elif pair:
        points = table_points(table, pair, options.crs)
    elif node_column:
        nodes = table.ids(node_column)
    else:
        raise RoadskelError(
            f"{table.name} has neither coordinates (lon and lat, or x and y) nor node ids (node). "
            f"Rename its columns. It has: {table.listing}."
        )
    if id_column is not None:
        return Places(table, to_ids(table.unique_ids(table.named(id_column))), points, nodes)
    return Places(table, _usual_ids(source, table), points, nodes)


def _usual_ids(source: Any, table: Table) -> pd.Index:
    """A frame's index if it has a name, or else a column under one of the usual names."""
    column, index = table.find(ID_NAMES + NODE_NAMES), getattr(source, "index", None)
    if isinstance(index, pd.Index) and (index.name or column is None):
        return index
    if column is None:
        raise RoadskelError(
            f"{table.name} has no column of ids. Call one 'id', or name it with `id_column=`. "
            f"It has: {table.listing}."
        )
    notice(f"The ids in {table.name} are from its column {column!r}.")
    return to_ids(table.unique_ids(column))


def _inner_points(table: Table, shapes: Any) -> Floats:
    if (missing := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
        table.refuse(missing, "has no geometry", "Draw it or remove it.")
    if (lines := shapely.get_dimensions(shapes) == 1).any():
        table.refuse(lines, "is a line", "Give points, or polygons for zones.")
    # A zone's centroid may lie outside it.
    return shapely.get_coordinates(shapely.point_on_surface(shapely.make_valid(shapes)))


def _snap(roads: Roads, places: Places, max_distance: Amount, too_far: str) -> Snapped:
    limit = float(parse_amount(max_distance, "m", "max_distance"))
    table, ids, points, given = places
    if points is None:
        assert given is not None
        return Snapped(ids, roads.positions(given), np.zeros(len(ids)))
    nodes, metres = roads.snap(points)
    far = metres > limit
    if far.any():
        swapped = points[far, ::-1]
        hint = ""
        if geodesy.on_globe(swapped).all() and (roads.snap(swapped)[1] <= limit).any():
            hint = "Latitude and longitude seem to be swapped. "
        if too_far == "refuse":
            gap = format_amount(metres[far][0], "m")
            table.refuse(
                far,
                f"({ids[far][0]}) is {gap} from the nearest junction",
                f"{hint}Correct it, raise `max_distance=`, or keep its pairs empty with "
                '`too_far="mark"`.',
            )
        notice(
            f"{hint}Marked {count(int(far.sum()), 'place')} in {table.name} as too far from a road."
        )
    if not far.all():
        typical, most = (format_amount(x, "m") for x in np.quantile(metres[~far], [0.5, 1]))
        notice(
            f"Moved the places in {table.name} to junctions: typically {typical}, at most {most}."
        )
    return Snapped(ids, np.where(far, -1, nodes).astype(np.int32), metres)
