"""Rows with or without geometry, from a frame, a GIS file or a table file alike."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Shapes
from roadskel.errors import RoadskelError
from roadskel.inputs import layers, table_files
from roadskel.inputs.layers import to_wgs84
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.storage import as_path

WKT_NAMES = ("geometry", "wkt", "geom", "the_geom", "wkt_geom", "geom_way")
MAX_COLLECTIONS = 32  # GEOS reads nested ones by recursion, which would kill the process
# PostGIS exports well-known binary in hexadecimal. This is a line, or several, in a known header.
HEX_LINES = r"(?i)01(?:020000|050000)[0-9a-f]{10,}"

Features = tuple[Table, Shapes | None]
"""The rows, and their geometry in degrees if any has one."""


def read_features(
    source: Any, name: str, known: Iterable[str], kinds: tuple[str, ...], options: Options
) -> Features:
    """``known`` column names reveal a table's header, and ``kinds`` of geometry the right layer."""
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source)
    if isinstance(source, pd.DataFrame):
        return frame_features(source, name, options)
    path = as_path(source)
    if path.name.lower().endswith(layers.SUFFIXES):
        frame = layers.read_layer(path, kinds, layer=options.layer, encoding=options.encoding)
        name = path.name if options.layer is None else f"{path.name} (layer {options.layer})"
        return frame_features(frame, name, options, "feature")
    return split_geometry(table_files.read_table(path, [*known, *WKT_NAMES], options), options.crs)


def frame_features(
    frame: pd.DataFrame, name: str, options: Options, row_word: str = "row"
) -> Features:
    geometry = frame.active_geometry_name if isinstance(frame, gpd.GeoDataFrame) else None
    cells = pd.DataFrame(frame).rename(columns=str)
    if cells.columns.has_duplicates:
        twice = cells.columns[cells.columns.duplicated()][0]
        raise RoadskelError(f"There are two columns called {twice!r} in {name}. Rename one.")
    if cells.index.nlevels > 1:  # OSMnx keeps u and v in the index
        levels = [level for level in cells.index.names if level and level not in cells]
        cells = cells.reset_index(levels).reset_index(drop=True)
    if geometry is None:
        return split_geometry(Table(name, cells, row_word, options.decimal), options.crs)
    table = Table(name, cells.select_dtypes(exclude="geometry"), row_word, options.decimal)
    drawn = frame.geometry.count_coordinates().any()
    return table, np.asarray(to_wgs84(frame.geometry, name, options.crs)) if drawn else None


def split_geometry(table: Table, crs: Any) -> Features:
    """Take a column of well-known text, or of shapely objects, out of a table."""
    column = table.find(WKT_NAMES)
    if column is None:
        return table, None
    cells = table.frame[column].to_numpy(object)
    drawn = shapely.is_geometry(cells)
    texts = table.only(column).take(~drawn).texts(column)
    shapes = cells.copy()
    if (
        deep := (
            texts.fillna("").str.count("(?i)collection|curve|surface") > MAX_COLLECTIONS
        ).to_numpy(bool)
    ).any():
        problem = f"has over {MAX_COLLECTIONS} collections in {column!r}, which is the limit"
        table.take(~drawn).refuse(deep, problem, "Give it one plain geometry.")
    shapes[~drawn] = _parsed(texts)
    if (bad := texts.notna().to_numpy() & shapely.is_missing(shapes[~drawn])).any():
        remedy = "Write it like LINESTRING (-8.61 41.15, -8.62 41.16), or leave it empty."
        table.take(~drawn).refuse_cells(bad, column, "which is not well-known text", remedy)
    rest = table.without(column)
    if shapely.is_missing(shapes).all():
        return rest, None
    return rest, np.asarray(to_wgs84(gpd.GeoSeries(shapes), table.name, crs))


def _parsed(texts: pd.Series) -> Shapes:
    binary = texts.fillna("").str.fullmatch(HEX_LINES).to_numpy(bool)
    nested = texts.fillna("").str.count("(?i)010[4-7]0000[02468ace]0") > MAX_COLLECTIONS
    cells = texts.str.replace(r"(?i)^SRID=\d+;", "", regex=True).to_numpy(object, na_value=None)
    with np.errstate(invalid="ignore", over="ignore"):
        shapes = shapely.from_wkt(np.where(binary, np.array(None), cells), on_invalid="ignore")
    binary = binary & ~nested.to_numpy(bool)
    shapes[binary] = shapely.from_wkb(cells[binary], on_invalid="ignore")
    return shapes
