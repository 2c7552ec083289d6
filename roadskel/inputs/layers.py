"""Reading one layer of a GIS file, and bringing it to longitude and latitude."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from roadskel import geodesy
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.inputs import geojson
from roadskel.inputs.archives import check_file, open_unpacked, zipped_layers
from roadskel.inputs.text import decode
from roadskel.messages import Text, advice, guess, option

SOME_CRS = "EPSG:NUMBER"
CRS_ADVICE = advice(
    "Name its coordinate system as " + guess("crs", SOME_CRS) + ", such as EPSG:27700.",
    otherwise="Give longitude and latitude, or a GIS file that names its coordinate system.",
)
AS_BYTES = "ISO-8859-1"  # gives each byte a letter of its own
BETWEEN = "\n\x1e\n"
OPEN_OPTIONS = {
    "GeoJSON": {"DATE_AS_STRING": "YES"}
}  # or a street called 2000-01-01 becomes a date
PARQUET = (".parquet", ".geoparquet")
SUFFIXES = (".gpkg", *geojson.SUFFIXES, ".shp", ".zip", ".fgb", *PARQUET)


def read_layer(
    path: Path, kinds: tuple[str, ...], *, layer: str | None = None, encoding: str | None = None
) -> pd.DataFrame:
    """The layer that is named, or the only one whose geometry is of ``kinds`` like "Line".

    The layer's description is in the frame's ``attrs["description"]``.
    """
    check_file(path)
    if path.suffix.lower() in PARQUET:
        frame = _read_parquet(path)
    else:
        with _gdal_errors(path):
            frame = _read_with_gdal(path, kinds, layer, encoding)
    return frame.set_axis(range(1, len(frame) + 1))


def layers_with_column(path: Path, column: str) -> list[str]:
    """In a file that holds several layers, those that have a column. In any other, none."""
    if path.suffix.lower() not in (".gpkg", ".zip"):
        return []
    check_file(path)
    with _gdal_errors(path):
        layers = _list_layers(path)
        if len(layers) < 2:
            return []
        fields = {name: pyogrio.read_info(data, layer=name)["fields"] for data, name, _ in layers}
    return [name for name in fields if column in map(str.lower, fields[name])]


def _read_with_gdal(
    path: Path, kinds: tuple[str, ...], layer: str | None, encoding: str | None
) -> pd.DataFrame:
    is_json = path.name.lower().endswith(geojson.SUFFIXES)
    recoded = geojson.as_utf8(path, encoding) if is_json else None
    if recoded:
        frame = _read(recoded, None, None, path.name)
    else:
        dataset, layer = _choose_layer(path, kinds, layer)
        frame = _read(dataset, layer, encoding, path.name)
    if frame.attrs.pop("driver") == "GeoJSON":
        geojson.check_nothing_dropped(recoded or _contents(path, dataset), frame, path.name)
    return frame


def _read_parquet(path: Path) -> pd.DataFrame:
    import pyarrow.parquet

    try:
        spatial = b"geo" in (pyarrow.parquet.read_schema(path).metadata or {})
        frame = gpd.read_parquet(path) if spatial else pd.read_parquet(path)
    except (ValueError, OSError, KeyError, shapely.GEOSException) as error:
        raise RoadskelError(
            f"{path} is not a whole Parquet file ({error}). Export it again."
        ) from error
    frame = frame.reset_index([name for name in frame.index.names if name and name not in frame])
    frame.attrs["description"] = ""
    return frame


@contextmanager
def _gdal_errors(path: Path) -> Iterator[None]:
    errors = pyogrio.errors
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Measured .* geometry types|Several features with id")
            yield
    except (errors.DataSourceError, errors.DataLayerError, shapely.GEOSException) as error:
        reason = str(error).split("; It might help")[0].rstrip(". ")
        raise RoadskelError(
            f"{path} could not be read as a GIS file ({reason}). Check that it is whole and "
            "opens in a GIS, and save it again from there."
        ) from error


def _datasets(path: Path) -> list[str]:
    """What GDAL calls the data in a file."""
    absolute = path.resolve().as_posix()
    if path.suffix.lower() == ".zip":
        return [f"/vsizip/{{{absolute}}}/{member}" for member in zipped_layers(path)]
    return [f"/vsigzip/{absolute}" if path.suffix.lower() == ".gz" else absolute]


def _contents(path: Path, dataset: str) -> bytes:
    """The bytes of one of a checked file's `_datasets`."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            return archive.read(dataset.partition("}/")[2])
    with open_unpacked(path) as file:
        return file.read()


def _list_layers(path: Path) -> list[tuple[str, str, str | None]]:
    """Each layer's dataset, name and kind of geometry."""
    return [
        (data, name, kind) for data in _datasets(path) for name, kind in pyogrio.list_layers(data)
    ]


def _choose_layer(path: Path, kinds: tuple[str, ...], layer: str | None) -> tuple[str, str]:
    layers = _list_layers(path)
    if layer is not None:
        fitting = [row for row in layers if row[1] == layer]
    else:
        fitting = [row for row in layers if any(kind in (row[2] or "") for kind in kinds)]
        fitting = fitting or [row for row in layers if row[2] == "Unknown"] or layers
    if len(fitting) != 1:
        names = ", ".join(row[1] for row in fitting or layers) or "none"
        problem = f"has no layer {layer!r}" if layer else "has several layers that could be meant"
        raise RoadskelError(
            f"{path} {problem}. "
            + advice("Choose one with " + option("layer"), otherwise="Keep one")
            + f": {names}."
        )
    return fitting[0][0], fitting[0][1]


def _read(dataset: str | bytes, layer: str | None, encoding: str | None, name: str) -> pd.DataFrame:
    try:
        info = pyogrio.read_info(dataset, layer=layer)
    except UnicodeDecodeError:
        info = pyogrio.read_info(dataset, layer=layer, encoding=AS_BYTES)
    options: dict[str, Any] = {"layer": layer, **OPEN_OPTIONS.get(info["driver"], {})}
    # A Shapefile that names no code page would be taken for Latin-1, whatever it is.
    frame, is_shapefile = None, info["driver"] == "ESRI Shapefile"
    if info["encoding"] != AS_BYTES and not (is_shapefile and encoding):
        with suppress(UnicodeDecodeError):
            frame = pyogrio.read_dataframe(dataset, **options)
    if frame is None:
        frame = _decoded(
            pyogrio.read_dataframe(dataset, encoding=AS_BYTES, **options), name, encoding
        )
    frame.attrs["description"] = (info["layer_metadata"] or {}).get("DESCRIPTION", "")
    frame.attrs["driver"] = info["driver"]
    return frame


def _decoded(frame: pd.DataFrame, name: str, encoding: str | None) -> pd.DataFrame:
    """Decode all of a layer's text at once, so that one code page is chosen for it."""
    columns = [c for c in frame if pd.api.types.infer_dtype(frame[c]) == "string"]
    raw = pd.unique(
        np.concatenate([frame.columns, *(frame[c].dropna().to_numpy(object) for c in columns)])
    )
    foreign = [text for text in raw if not text.isascii()]
    decoded = decode(BETWEEN.join(foreign).encode(AS_BYTES), name, encoding).split(BETWEEN)
    texts = dict(zip(foreign, decoded, strict=False))
    for column in columns if texts else ():
        frame[column] = frame[column].map(texts).fillna(frame[column])
    return frame.rename(columns=texts)


def to_wgs84(shapes: gpd.GeoSeries, name: str, crs: Any = None) -> gpd.GeoSeries:
    """Shapes in degrees. A given ``crs`` replaces the one that they claim."""
    # Older versions of OSMnx and GeoPandas wrote {'init': 'epsg:4326'}, or +init=epsg:4326.
    if isinstance(crs, str | dict) and (old := re.search(r"(?i)init\W+(epsg:\d+)", str(crs))):
        crs = old[1]
    try:
        if crs is not None:
            shapes = shapes.set_crs(crs, allow_override=True)
        unstated = shapes.crs is None or shapes.crs.name.startswith("Undefined")
        shapes = shapes.set_crs(geodesy.WGS84, allow_override=True) if unstated else shapes
        shapes = shapes.to_crs(geodesy.WGS84)
    except pyproj.exceptions.ProjError as error:
        raise RoadskelError(
            f"The coordinate system of {name} is not one that can be used ({error}). " + CRS_ADVICE
        ) from error
    points = shapely.get_coordinates(np.asarray(shapes))
    valid = geodesy.on_globe(points)
    if not valid.all():
        x, y = points[~valid][0]
        if geodesy.on_globe(points[:, ::-1]).all():
            remedy: Text = "Latitude and longitude seem to be swapped: x must be the longitude."
        else:
            remedy = CRS_ADVICE
        raise RoadskelError(
            f"{name} has the point ({x:g}, {y:g}), which is not in degrees. " + remedy
        )
    if unstated and len(points):
        notice(f"No coordinate system is named in {name}: read as longitude and latitude.")
    return shapes
