"""Reading one layer of a GIS file, and bringing it to longitude and latitude."""

import re
import sqlite3
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from roadskel import geodesy
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.gdal_paths import readable
from roadskel.inputs import geojson
from roadskel.inputs.archives import check_file, open_unpacked, zipped_layers
from roadskel.inputs.text import decode
from roadskel.messages import Text, advice, guess

SOME_CRS = "EPSG:NUMBER"
CRS_ADVICE = advice(
    "Name its coordinate system as " + guess("crs", SOME_CRS) + ", such as EPSG:27700.",
    otherwise="Give longitude and latitude, or a GIS file that names its coordinate system.",
)
AS_BYTES = "ISO-8859-1"  # gives each byte a letter of its own
BETWEEN = "\n\x1e\n"
OPEN_OPTIONS = {
    ".geojson": {"DATE_AS_STRING": "YES"},  # or a street called 2000-01-01 becomes a date
    ".gml": {"WRITE_GFS": "NO", "DOWNLOAD_SCHEMA": "NO"},
}
PARQUET = (".parquet", ".geoparquet")
DATABASES = (".gpkg", ".gdb", ".sqlite", ".db")
# All of GDAL's formats that hold lines in local files. Others name servers or programs.
OTHERS = (
    ".shp",
    ".fgb",
    ".gml",
    ".kml",
    ".kmz",
    ".gpx",
    ".tab",
    ".mif",
    ".dxf",
    ".dgn",
    ".jml",
    ".gmt",
    ".e00",
    ".sxf",
)
JSON_KINDS = (
    ".geojsonl",
    ".geojsons",
    ".geojsonseq",
    ".ndjson",
    ".jsonl",
    ".topojson",
    ".esrijson",
)
SUFFIXES = (*DATABASES, *geojson.SUFFIXES, ".zip", *PARQUET, *OTHERS, *JSON_KINDS)


class Layer(NamedTuple):
    dataset: str
    name: str
    kind: str
    """Of geometry; empty for a plain table."""


def read_layer(
    path: Path,
    kinds: tuple[str, ...],
    *,
    layer: str | int | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """The layer that is named, or the only one whose geometry is of ``kinds`` like "Line".

    The layer's description is in the frame's ``attrs["description"]``.
    """
    if not path.is_dir():
        check_file(path)
    if path.suffix.lower() in PARQUET:
        frame = _read_parquet(path)
    else:
        with _gdal_errors(path):
            frame = _read_with_gdal(path, kinds, layer, encoding)
    return frame.set_axis(range(1, len(frame) + 1))


def layer_fields(path: Path) -> dict[str, list[str]]:
    """In a file that holds several layers, each one's columns. In any other, nothing."""
    if path.suffix.lower() not in (*DATABASES, ".zip"):
        return {}
    if not path.is_dir():
        check_file(path)
    with _gdal_errors(path), readable(path) as plain:
        layers = _list_layers(plain)
        return {
            one.name: list(
                pyogrio.read_info(one.dataset, layer=one.name, encoding=AS_BYTES)["fields"]
            )
            for one in (layers if len(layers) > 1 else ())
        }


def layers_with_column(path: Path, column: str) -> list[str]:
    return [name for name, fields in layer_fields(path).items() if column in map(str.lower, fields)]


def _read_with_gdal(
    path: Path, kinds: tuple[str, ...], layer: str | int | None, encoding: str | None
) -> pd.DataFrame:
    is_json = path.name.lower().endswith(geojson.SUFFIXES)
    recoded = geojson.as_utf8(path, encoding) if is_json else None
    with readable(path) as plain:
        if recoded:
            frame = _read(recoded, None, None, path.name)
        elif (
            path.suffix.lower() == ".gml" and layer is None
        ):  # listing would leave a file beside it
            frame = _read(dataset := str(plain), None, encoding, path.name)
        else:
            dataset, layer, _ = _choose_layer(path, _list_layers(plain), kinds, layer)
            frame = _read(dataset, layer, encoding, path.name)
        if frame.attrs.pop("driver") == "GeoJSON":
            geojson.check_nothing_dropped(recoded or _contents(plain, dataset), frame, path.name)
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
            warnings.filterwarnings(
                "ignore",
                "Measured .* geometry types|Several features with id|.* parsed incompletely|.* "
                "integer overflow|Unsupported geometry type|.* does not support open option",
            )
            yield
    except (
        errors.DataSourceError,
        errors.DataLayerError,
        shapely.GEOSException,
        RecursionError,
    ) as error:
        reason = str(error).split("; It might help")[0].rstrip(". ")
        raise RoadskelError(
            f"{path} could not be read as a GIS file ({reason}). Check that it is whole and "
            "opens in a GIS, and save it again from there."
        ) from error


def _datasets(path: Path) -> list[str]:
    """What GDAL calls the data in a file."""
    if path.suffix.lower() != ".zip":
        return [f"/vsigzip/{path}" if path.suffix.lower() == ".gz" else str(path)]
    if members := zipped_layers(path):
        return [f"/vsizip/{{{path}}}/{member}" for member in members]
    raise RoadskelError(
        f"{path} is not a zip archive with a GIS layer in it. Unpack it and give the file inside."
    )


def _contents(path: Path, dataset: str) -> bytes:
    """The bytes of one of a checked file's `_datasets`."""
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            return archive.read(dataset.partition("}/")[2])
    with open_unpacked(path) as file:
        return file.read()


def _list_layers(path: Path) -> list[Layer]:
    return [
        Layer(data, name, kind or "")
        for data in _datasets(path)
        for name, kind in pyogrio.list_layers(data)
    ]


def _choose_layer(
    path: Path, layers: list[Layer], kinds: tuple[str, ...], chosen: str | int | None
) -> Layer:
    if chosen is not None:
        fitting = [one for number, one in enumerate(layers) if chosen in (one.name, number)]
    else:
        fitting = [one for one in layers if any(kind in one.kind for kind in kinds)]
        fitting = fitting or [one for one in layers if one.kind == "Unknown"] or layers
    if len(fitting) > 1 and chosen is None:
        filled = [
            one
            for one in fitting
            if pyogrio.read_info(
                one.dataset, layer=one.name, force_feature_count=True, encoding=AS_BYTES
            )["features"]
        ]
        # GDAL's own conversion of an extract has lines, and routes as multilinestrings.
        fitting = (
            [one for one in filled if one.name == "lines" and len(layers) == 5] or filled or fitting
        )
    if len(fitting) != 1:
        names = [one.name for one in fitting or layers] or ["none"]
        problem = (
            "has several layers that could be meant"
            if chosen is None
            else f"has no layer {chosen!r}"
        )
        raise RoadskelError(
            f"{path} {problem}. "
            + advice("Choose one, like " + guess("layer", names[0]), otherwise="Keep one")
            + f". It has: {', '.join(names)}."
        )
    return fitting[0]


def _read(dataset: str | bytes, layer: str | None, encoding: str | None, name: str) -> pd.DataFrame:
    options: dict[str, Any] = {"layer": layer, **OPEN_OPTIONS.get(Path(name).suffix.lower(), {})}
    try:
        info = pyogrio.read_info(dataset, **options)
    except UnicodeDecodeError:
        info = pyogrio.read_info(dataset, encoding=AS_BYTES, **options)
    if info["driver"] == "GeoJSON":
        options.update(OPEN_OPTIONS[".geojson"])
    # A Shapefile that names no code page would be taken for Latin-1, whatever it is.
    frame, is_shapefile = None, info["driver"] == "ESRI Shapefile"
    if info["encoding"] != AS_BYTES and not (is_shapefile and encoding):
        with suppress(UnicodeDecodeError):
            frame = pyogrio.read_dataframe(dataset, **options)
    if frame is None:
        frame = _decoded(
            pyogrio.read_dataframe(dataset, encoding=AS_BYTES, **options), name, encoding
        )
    if info["driver"] == "SQLite":
        frame = _as_stored(frame, Path(str(dataset)), str(layer))
    frame.attrs["description"] = (info["layer_metadata"] or {}).get("DESCRIPTION", "")
    frame.attrs["driver"] = info["driver"]
    return frame


def _as_stored(frame: pd.DataFrame, path: Path, layer: str) -> pd.DataFrame:
    """GDAL believes SQLite's declared types, and so loses names and the digits of large ids."""
    quoted = [
        '"{}"'.format(name.replace('"', '""')) for name in (layer, *frame.select_dtypes("number"))
    ]
    query = f"SELECT {', '.join(quoted[1:])} FROM {quoted[0]} ORDER BY rowid"
    with (
        suppress(sqlite3.Error, pd.errors.DatabaseError),
        closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database,
    ):
        for name, values in pd.read_sql(query, database).items():
            frame[name] = values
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
