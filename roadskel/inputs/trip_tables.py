"""Reading a trip table: long or square, from a frame, CSV, Excel, TNTP or OMX."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice, offering
from roadskel.inputs import table_files
from roadskel.inputs.archives import check_file
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.inputs.tntp import read_document
from roadskel.inputs.weights import split_choice
from roadskel.messages import option
from roadskel.model.ids import without_points
from roadskel.storage import as_path

END_NAMES = """
    origin/destination from/to from_id/to_id o/d orig/dest o_zone_id/d_zone_id from_zone/to_zone
    o_zone/d_zone origin_id/destination_id i/j u/v from_node/to_node source/target
"""
ENDS = [pair.split("/") for pair in END_NAMES.split()]
TOTALS = ("total", "totals", "sum", "all", "grand_total")


class TripTable(NamedTuple):
    name: str
    zones: pd.Index
    """Their ids, as text."""
    origin: Ints
    destination: Ints
    trips: Floats


@offering(layer=None, columns=None, encoding=None, decimal=None)
def read_trip_table(given: Any) -> TripTable:
    source, column = split_choice(given)
    if isinstance(source, pd.Series) and source.index.nlevels == 2:
        source = source.rename_axis(["origin", "destination"]).reset_index(name="trips")
    if isinstance(source, pd.DataFrame):
        table = Table("the trip table", source.rename(columns=str))
        if _ends(table) is None and (
            source.index.name
            or not isinstance(source.index, pd.RangeIndex)
            or set(table.frame) == set(map(str, source.index))
        ):
            table = Table(table.name, table.frame.reset_index(names="zone "))
    else:
        path = as_path(source)
        if path.suffix.lower() == ".omx":
            return _read_omx(path, column)
        if path.name.lower().endswith((".tntp", ".tntp.gz")):
            return _read_tntp(path)
        table = table_files.read_table(path, [name for pair in ENDS for name in pair], Options())
    ends = _ends(table)
    return _square(table) if ends is None else _long(table, ends, column, given)


def _ends(table: Table) -> tuple[str, str] | None:
    pairs = ((table.find([start]), table.find([end])) for start, end in ENDS)
    return next(((start, end) for start, end in pairs if start and end), None)


def _long(table: Table, ends: tuple[str, str], column: str | None, given: Any) -> TripTable:
    others = [name for name in table.frame if name not in ends]
    if column is None and len(others) > 1:  # remarks and the zones' names are no candidates
        others = [name for name in others if table.is_numeric(name)] or others
    if column is None and len(others) != 1:
        raise RoadskelError(
            f"It is not clear which column of {table.name} has the trips: "
            f"{', '.join(others) or 'none is left'}. Name it, like "
            + option(
                "table",
                f"{given if isinstance(given, str) else 'FILE'}:{next(iter(others), 'trips')}",
            )
            + "."
        )
    trips = table.lengths(table.named(column or others[0]), may_be_empty=True)
    return _made(table.name, table.ids(ends[0]), table.ids(ends[1]), trips)


def _square(table: Table) -> TripTable:
    """The first column names the origins, and the header the destinations."""
    first, *columns = table.frame.columns
    if not columns:
        raise RoadskelError(
            f"{table.name} has one column. Give origin, destination and trips, or a square table."
        )
    rows = table.ids(first)
    kept = ~rows.map(plain_name).isin(TOTALS).to_numpy()
    zones = [name for name in columns if plain_name(name) not in TOTALS]
    if not set(without_points(rows)) & set(without_points(zones)):
        raise RoadskelError(
            f"{table.name} has no columns called origin and destination, and its header names none "
            f"of the zones in its first column. It has: {table.listing}."
        )
    if not kept.all() or len(zones) < len(columns):
        notice(f"Left out the totals in {table.name}.")
    table = table.take(kept)
    values = np.column_stack([table.lengths(zone, may_be_empty=True) for zone in zones])
    return _from_matrix(table.name, table.unique_ids(first), pd.Series(zones), values)


def _from_matrix(name: str, rows: pd.Series, columns: pd.Series, values: Floats) -> TripTable:
    codes, zones = pd.factorize(without_points(pd.concat([rows, columns])))
    origin, destination = np.nonzero(values)
    return _checked(
        TripTable(
            name, zones, codes[origin], codes[len(rows) + destination], values[origin, destination]
        )
    )


def _made(name: str, origins: pd.Series, destinations: pd.Series, trips: Floats) -> TripTable:
    codes, texts = pd.factorize(pd.concat([origins, destinations]))
    plain, zones = pd.factorize(without_points(texts))
    origin, destination = np.split(plain[codes], 2)
    return _checked(TripTable(name, zones, origin, destination, trips))


def _checked(table: TripTable) -> TripTable:
    if blank := int(np.isnan(table.trips).sum()):
        notice(f"Counted {count(blank, 'blank cell')} in {table.name} as no trips.")
    if (bad := (table.trips < 0) | np.isinf(table.trips)).any():
        start, end = (table.zones[ends[bad.argmax()]] for ends in (table.origin, table.destination))
        raise RoadskelError(
            f"{table.name} has {table.trips[bad][0]:g} trips from {start} to {end}. Give a number, "
            "zero or more."
        )
    return table._replace(trips=np.nan_to_num(table.trips))


def _read_tntp(path: Path) -> TripTable:
    document, rows, origin = read_document(path, None), [], None
    for number, line in document.lines:
        if heading := re.fullmatch(r"(?i)origin\s+(\d+)", line):
            origin = heading[1]
            continue
        entries = [
            re.fullmatch(r"\s*(\d+)\s*:\s*(-?\d+\.?\d*(?:[eE][+-]?\d+)?)\s*", part)
            for part in line.split(";")
            if part.strip()
        ]
        if origin is None or not all(entries):
            raise RoadskelError(
                f"Line {number} of {path} is neither 'Origin N' nor like '2 : 100.0;'. Name the "
                "file whose name ends in _trips.tntp."
            )
        rows += [(origin, entry[1], float(entry[2])) for entry in entries if entry]
    frame = pd.DataFrame(rows, columns=["origin", "destination", "trips"])
    stated = pd.to_numeric(document.tags.get("TOTAL OD FLOW"), errors="coerce")
    if abs(frame["trips"].sum() - stated) > max(1, 0.001 * stated):
        notice(
            f"Warning: {path.name} has {frame['trips'].sum():,.0f} trips where {stated:,.0f} are "
            "announced. It may be cut off."
        )
    return _made(
        path.name, frame["origin"], frame["destination"], frame["trips"].to_numpy(np.float64)
    )


def import_omx() -> Any:
    try:
        import openmatrix
    except ImportError as error:
        raise RoadskelError(
            "OMX needs its library. Install roadskel with its omx extra, or run "
            '"pip install openmatrix".'
        ) from error
    return openmatrix


def _read_omx(path: Path, matrix: str | None) -> TripTable:
    check_file(path)
    openmatrix = import_omx()
    try:
        with openmatrix.open_file(str(path)) as file:
            names, lookups = file.list_matrices(), file.list_mappings()
            if matrix not in names and (matrix is not None or len(names) != 1):
                raise RoadskelError(
                    f"{path.name} has the matrices {', '.join(names)}. Name one, like "
                    + option("table", f"{path.name}:{next(iter(names), 'trips')}")
                    + "."
                )
            values = np.array(file[matrix or names[0]], np.float64)
            entries = file.map_entries(lookups[0]) if lookups else range(1, len(values) + 1)
    except (OSError, RuntimeError, LookupError, ValueError) as error:
        raise RoadskelError(f"{path} is not a whole OMX file. Export it again.") from error
    if values.shape != (len(entries),) * 2:
        raise RoadskelError(
            f"The matrix in {path.name} is not square, with one row for each zone. Export it again."
        )
    notice(
        f"The zones of {path.name} are "
        + (
            f"those of its lookup {lookups[0]!r}."
            if lookups
            else "numbered from 1, as it has no lookup."
        )
    )
    zones = pd.Series([zone.decode() if isinstance(zone, bytes) else str(zone) for zone in entries])
    return _from_matrix(path.name, zones, zones, values)
