"""Writing frames as CSV, GeoJSON and GeoPackage that other programs read as they were meant."""

import json
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path
from typing import Any, BinaryIO

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow.compute as pc
import pyogrio

from roadskel.exports.cells import as_bytes, csv_values, joined, json_shapes, json_values
from roadskel.exports.layers import Layer, as_layer
from roadskel.feedback import notice, silence
from roadskel.gdal_paths import writable
from roadskel.progress import progress

PROBE_BYTES = 2**25
ARROW_ROWS = 1000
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


def append_csv(table: pd.DataFrame, file: BinaryIO, *, header: bool) -> None:
    if header:
        file.write(
            (
                ",".join(csv_values(pd.Series(table.columns.astype(str))).to_pylist()) + "\r\n"
            ).encode()
        )
    if len(table):
        cells = pc.binary_join_element_wise(
            *(csv_values(column) for _, column in table.items()), ","
        )
        file.write(as_bytes(joined(cells, "\r\n")))


def write_csv(frame: pd.DataFrame | Layer, path: Path) -> None:
    with path.open("wb") as file:
        for number, part in enumerate(_parts(as_layer(frame), path)):
            append_csv(plain_table(part), file, header=not number)


def _parts(layer: Layer, path: Path) -> Iterator[pd.DataFrame]:
    with progress(f"Writing {path.name}", unit="rows", total=layer.size) as task:
        for part in layer.parts():
            yield part
            task.update(len(part))


def write_geojson(frame: gpd.GeoDataFrame | Layer, path: Path, description: str = "") -> None:
    """RFC 7946, one feature to a line. Whole numbers that JavaScript would round are text."""
    layer, encode = as_layer(frame), json.JSONEncoder(ensure_ascii=False).encode
    as_text = layer.large | (set(ID_COLUMNS) if layer.large & set(ID_COLUMNS) else set())
    with path.open("wb") as file, ThreadPoolExecutor(1) as beside:
        file.write(
            f'{{"type":"FeatureCollection","description":{encode(description)},"features":['.encode()
        )
        for number, part in enumerate(_parts(layer, path) if layer.size else ()):
            shapes = beside.submit(json_shapes, part.geometry.to_numpy())
            pieces: list[Any] = [',\n{"type":"Feature","properties":{']
            for name, column in plain_table(part).items():
                values = json_values(column.astype("string") if name in as_text else column)
                pieces += ["," * (len(pieces) > 1) + f"{encode(str(name))}:", values]
            file.write(
                as_bytes(joined(*pieces, '},"geometry":', shapes.result(), "}"))[int(not number) :]
            )
        file.write(b"\n]}\n")


def write_geopackage(
    layers: Mapping[str, gpd.GeoDataFrame | Layer], path: Path, description: str = ""
) -> None:
    with writable(path) as plain:
        _write_layers(layers, plain, description)


def _write_layers(
    layers: Mapping[str, gpd.GeoDataFrame | Layer], path: Path, description: str
) -> None:
    for name, frame in layers.items():
        for number, part in enumerate(_parts(as_layer(frame), path)):
            table = plain_table(part)
            with silence() if number else nullcontext():
                table.columns = _distinct_names(list(table.columns))
            try:
                pyogrio.write_dataframe(
                    gpd.GeoDataFrame(table, geometry=part.geometry.to_numpy(), crs=part.crs),
                    path,
                    layer=name,
                    driver="GPKG",
                    append=bool(number),
                    use_arrow=len(table) > ARROW_ROWS and pyogrio.__gdal_version__ >= (3, 8),
                    layer_metadata={"DESCRIPTION": description} if description else None,
                    dataset_options={"VERSION": "1.3"},  # older QGIS releases warn about 1.4
                )
            except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
                # GDAL reports whichever statement failed after the disk had filled up.
                with path.with_name("probe").open("wb") as probe:
                    probe.write(bytes(PROBE_BYTES))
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
