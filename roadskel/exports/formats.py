"""Writing frames as CSV, GeoJSON and GeoPackage that other programs read as they were meant."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any, TextIO

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely

from roadskel.feedback import notice
from roadskel.gdal_paths import writable
from roadskel.progress import progress

DECIMALS = 7  # of a degree: about a centimetre, and all that OSM stores
PROBE_BYTES = 2**22
CHUNK_ROWS = 50_000
ID_COLUMNS = ("u", "v", "node", "hub")
FORMULA_START = r"^(?!-?\d+(?:\.\d+)?$)(?=\s*[=+\-@]|[\t\r])"


def write_json(content: Any, path: Path) -> None:
    text = json.dumps(content, indent=2, ensure_ascii=False, allow_nan=False)
    path.write_text(text + "\n", encoding="utf-8")


def plain_table(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame's values with a named index as a column, and only types that files can hold."""
    table = pd.DataFrame(frame).reset_index(drop=frame.index.name is None)
    table = table.select_dtypes(exclude="geometry")
    for name, column in table.items():
        if column.dtype == object:
            table[name] = column.map(str, na_action="ignore").astype("string")
        elif column.dtype.kind == "f":
            table[name] = column.where(np.isfinite(column))
    return table


def defuse(texts: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would run as a formula."""
    return texts.str.replace(FORMULA_START, "'", regex=True)


def append_csv(table: pd.DataFrame, file: TextIO, *, header: bool) -> None:
    texts = table.select_dtypes(["string", "object"])
    safe = table.copy(deep=False)
    for name, column in texts.items():
        safe[name] = defuse(column)
    safe.columns = defuse(safe.columns.astype(str))
    # With both characters in the line ending, text that holds either one gets quoted.
    safe.to_csv(file, index=False, header=header, lineterminator="\r\n")


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    with path.open("w", encoding="utf-8", newline="") as file:
        append_csv(plain_table(frame), file, header=True)


def write_geojson(frame: gpd.GeoDataFrame, path: Path, description: str = "") -> None:
    """RFC 7946, one feature to a line."""
    table = _ids_as_text_if_large(plain_table(frame))
    names = table.columns.tolist()
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode
    with (
        path.open("w", encoding="utf-8", newline="") as file,
        progress(f"Writing {path.name}", unit="features", total=len(table)) as bar,
    ):
        file.write(f'{{"type":"FeatureCollection","description":{encode(description)},"features":[')
        for start in range(0, len(table), CHUNK_ROWS):
            rows = table.iloc[start : start + CHUNK_ROWS].astype(object)
            shapes = frame.geometry.to_numpy()[start : start + CHUNK_ROWS]
            shapes = shapely.to_geojson(shapely.transform(shapes, lambda xy: xy.round(DECIMALS)))
            features = (
                f'\n{{"type":"Feature","properties":{encode(dict(zip(names, row, strict=True)))},'
                f'"geometry":{shape or "null"}}}'
                for row, shape in zip(
                    rows.where(rows.notna(), None).to_numpy().tolist(), shapes, strict=True
                )
            )
            file.write(("," if start else "") + ",".join(features))
            bar.update(len(rows))
        file.write("\n]}\n")


def _ids_as_text_if_large(table: pd.DataFrame) -> pd.DataFrame:
    """JavaScript rounds whole numbers past 2^53."""
    whole = table.select_dtypes("integer")
    large = [name for name, column in whole.items() if (column.astype(float).abs() >= 2**53).any()]
    if set(large) & set(ID_COLUMNS):
        large += [name for name in ID_COLUMNS if name in whole]
    return table.astype(dict.fromkeys(large, "string"))


def write_geopackage(
    layers: Mapping[str, gpd.GeoDataFrame], path: Path, description: str = ""
) -> None:
    with writable(path) as plain:
        _write_layers(layers, plain, description)


def _write_layers(layers: Mapping[str, gpd.GeoDataFrame], path: Path, description: str) -> None:
    for name, frame in layers.items():
        table = plain_table(frame)
        table.columns = _distinct_names(list(table.columns))
        try:
            pyogrio.write_dataframe(
                gpd.GeoDataFrame(table, geometry=frame.geometry.to_numpy(), crs=frame.crs),
                path,
                layer=name,
                driver="GPKG",
                layer_metadata={"DESCRIPTION": description} if description else None,
                dataset_options={"VERSION": "1.3"},  # older QGIS releases warn about 1.4
            )
        except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
            # GDAL reports whichever statement failed after the disk had filled up.
            with path.with_name("probe").open("wb") as probe:
                probe.write(bytes(PROBE_BYTES + (path.stat().st_size if path.exists() else 0)))
            raise OSError(str(error)[-200:]) from error


def _distinct_names(names: list[str]) -> list[str]:
    """A GeoPackage ignores the case of column names, and has two of its own."""
    taken, distinct = {"fid", "geom"}, []
    for name in names:
        free = name
        while free.lower() in taken:
            free += "_"
        if free != name:
            notice(f"The column {name!r} is called {free!r} in the GeoPackage, to keep it apart.")
        taken.add(free.lower())
        distinct.append(free)
    return distinct
