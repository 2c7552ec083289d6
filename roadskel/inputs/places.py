"""Reading origins and destinations."""

from typing import Any, NamedTuple

import pandas as pd
import shapely

from roadskel.arrays import Floats
from roadskel.errors import RoadskelError, check_type
from roadskel.feedback import notice
from roadskel.inputs.coordinates import COORDINATE_NAMES, coordinate_columns, table_points
from roadskel.inputs.features import read_features
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import advice, option
from roadskel.model.ids import to_ids

ID_NAMES = ["id", "zone_id", "zone", "taz", "taz_id", "stop_id", "geoid", "code", "name"]
NODE_NAMES = ["node", "node_id"]


class Places(NamedTuple):
    table: Table
    ids: pd.Index
    points: Floats | None
    nodes: pd.Series | None
    """Node ids, where the places are given so."""


def read_places(source: Any, name: str, id_column: str | None, options: Options) -> Places:
    check_type("id_column", id_column, str, "the name of one column")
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
    return Places(table, place_ids(source, table, id_column), points, nodes)


def place_ids(source: Any, table: Table, column: str | None) -> pd.Index:
    return (
        _usual_ids(source, table)
        if column is None
        else to_ids(table.unique_ids(table.named(column)))
    )


def _usual_ids(source: Any, table: Table) -> pd.Index:
    """A frame's index if it has a name, or else a column under one of the usual names."""
    column = table.find(ID_NAMES + NODE_NAMES)
    index = getattr(source, "index", None)
    if isinstance(index, pd.Index) and (index.name or column is None):
        return index
    if column is None:
        raise RoadskelError(
            f"{table.name} has no column of ids. Call one 'id'"
            + advice(", or name it with " + option("id_column"), otherwise="")
            + f". It has: {table.listing}."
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
