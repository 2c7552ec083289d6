"""Reading people, jobs or other weights, and zones."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Floats, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import offering
from roadskel.inputs.coordinates import COORDINATE_NAMES, coordinate_columns, table_points
from roadskel.inputs.features import read_features
from roadskel.inputs.options import Options
from roadskel.inputs.places import ID_NAMES, NODE_NAMES, place_ids
from roadskel.inputs.samples import sample_zones
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import option

# Numbers that say where or which, and never how many.
NOT_WEIGHTS = r"(.*_)?(id|no|code)|fid|objectid|index|area|shape_.*|column_\d+"


class Zones(NamedTuple):
    ids: pd.Index
    names: pd.Series
    shapes: Shapes
    has_ids: bool = True
    """If not, the ids only number the rows."""


class WeightRows(NamedTuple):
    table: Table
    column: str
    values: Floats
    """NaN where the cell is blank."""
    shapes: Shapes | None
    nodes: pd.Series | None
    zones: Zones | None


def split_choice(source: Any) -> tuple[Any, str | None]:
    """A source and the column chosen in it, given as a pair or as text like "zones.gpkg:jobs".

    >>> split_choice("C:/zones.csv:jobs"), split_choice("C:zones.csv")
    (('C:/zones.csv', 'jobs'), ('C:zones.csv', None))
    """
    if isinstance(source, tuple) and len(source) == 2 and isinstance(source[1], str):
        return source[0], source[1]
    match = re.fullmatch(r"(.+\.\w+):([^:/\\]+)", source) if isinstance(source, str) else None
    return (match[1], match[2]) if match else (source, None)


def _features(source: Any, name: str, column: str | None) -> tuple[Table, Shapes | None]:
    known = [*ID_NAMES, *NODE_NAMES, *COORDINATE_NAMES, *filter(None, [column])]
    table, shapes = read_features(
        sample_zones(source) or source, name, known, ("Point", "Polygon"), Options()
    )
    if not len(table.frame):
        raise RoadskelError(f"There are no rows in {table.name}. Check that it is the right file.")
    if shapes is None and (pair := coordinate_columns(table)):
        shapes = shapely.points(table_points(table, pair, None))
    if shapes is not None:
        if (missing := shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
            table.refuse(missing, "has no geometry", "Draw it or remove it.")
        if (lines := shapely.get_dimensions(shapes) == 1).any():
            table.refuse(lines, "is a line", "Give points, or polygons for zones.")
        shapes = shapely.make_valid(shapely.force_2d(shapes), method="structure")
    return table, shapes


@offering(crs=None, layer=None, columns=None, encoding=None, decimal=None, id_column=None)
def read_weights(given: Any, argument: str) -> WeightRows:
    source, column = split_choice(given)
    name = "the " + argument.replace("_", " ")
    if isinstance(source, Mapping | pd.Series):
        series = pd.Series(source)
        source = pd.DataFrame(
            {"node": series.index.map(str), "weight": series.array}, series.index.to_flat_index()
        )
    elif (
        isinstance(source, pd.DataFrame)
        and source.index.name in NODE_NAMES
        and source.index.name not in source
    ):
        source = source.reset_index()
    table, shapes = _features(source, name, column)
    column = _weight_column(table, given, argument) if column is None else table.named(column)
    by_id = table.find(NODE_NAMES if shapes is not None else NODE_NAMES + ID_NAMES)
    if shapes is None and by_id is None:
        raise RoadskelError(
            f"{table.name} has neither coordinates (lon and lat) nor node ids (node). Rename its "
            f"columns. It has: {table.listing}."
        )
    values = table.lengths(column, may_be_empty=True)
    if shapes is not None and (shapely.get_dimensions(shapes) == 2).any():
        return WeightRows(table, column, values, shapes, None, _zones(source, table, shapes))
    return WeightRows(
        table, column, values, shapes, None if shapes is not None else table.ids(str(by_id)), None
    )


def _weight_column(table: Table, given: Any, argument: str) -> str:
    taken = {*ID_NAMES, *NODE_NAMES, *COORDINATE_NAMES}
    others = [
        n
        for n in table.frame
        if plain_name(n) not in taken and not re.fullmatch(NOT_WEIGHTS, plain_name(n))
    ]
    numeric = [name for name in others if table.is_numeric(name)]
    candidates = numeric or others
    if len(candidates) == 1:
        return candidates[0]
    file = given if isinstance(given, str) else "FILE"
    problem = (
        f"several columns of numbers: {', '.join(numeric)}" if numeric else "no column of numbers"
    )
    raise RoadskelError(
        f"{table.name} has {problem}. Name the one to use, like "
        + option(argument, f"{file}:{numeric[0] if numeric else 'people'}")
        + (", or as a pair of the frame and the name." if isinstance(given, pd.DataFrame) else ".")
    )


@offering(crs=None, layer=None, columns=None, encoding=None, decimal=None, id_column=None)
def read_zones(given: Any) -> Zones:
    """A column that is chosen holds the zones' ids."""
    source, column = split_choice(given)
    table, shapes = _features(source, "the zones", column)
    if shapes is None:
        raise RoadskelError(f"{table.name} has no geometry. Give a layer of polygons.")
    zones = _zones(source, table, shapes)
    return (
        zones
        if column is None
        else zones._replace(ids=place_ids(source, table, column), has_ids=True)
    )


def _zones(source: Any, table: Table, shapes: Shapes) -> Zones:
    column, named = table.find(ID_NAMES), table.find(["name", "zone_name", "ward", "district"])
    usable = (
        column is not None and table.texts(column).notna().all() and table.texts(column).is_unique
    )
    ids = place_ids(source, table, column) if usable else table.frame.index
    if isinstance(source, pd.DataFrame) and source.index.name:
        ids, usable = source.index, True
    fallback = pd.Series([f"Zone {zone}" for zone in ids], dtype="string")
    names = table.texts(named).reset_index(drop=True).fillna(fallback) if named else fallback
    return Zones(ids.rename("zone"), names, np.asarray(shapes), usable)
