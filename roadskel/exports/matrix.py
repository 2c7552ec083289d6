"""Streaming a matrix to a file."""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from roadskel.analysis.labels.index import Index
from roadskel.analysis.labels.result import HubLabels, index_of
from roadskel.analysis.labels.street_matrix import place_blocks
from roadskel.analysis.provenance import provenance
from roadskel.analysis.snapping import Snapped, locate
from roadskel.arrays import Floats, Ints
from roadskel.engine.compiling import announce_compiling
from roadskel.errors import RoadskelError, check_type
from roadskel.exports.formats import defuse
from roadskel.exports.square_matrix import write_square
from roadskel.exports.workbooks import check_fits, write_sheets
from roadskel.hints import Hint
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.output_folder import Writer, write_one
from roadskel.progress import progress
from roadskel.storage import PathLike, checked_path
from roadskel.units import Amount

SUFFIXES = (".csv", ".parquet", ".xlsx", ".omx")
STATUSES = ["ok", "unreachable", "too close", "too far"]


@announce_compiling()
def write_matrix(
    labels: HubLabels,
    path: PathLike,
    *,
    origins: Any,
    destinations: Any = None,
    max_distance: Amount = 1000,
    too_far: str = "refuse",
    snap: str = "junction",
    square: bool = False,
    id_column: str | None = None,
    places_layer: str | None = None,
    places_crs: Any = None,
    encoding: str | None = None,
    decimal: str | None = None,
    overwrite: bool = False,
) -> dict[str, Any]:
    """Write the distance of every pair to CSV, Parquet, Excel or OMX, and return a summary.

    The columns are ``from_id``, ``to_id``, the metric, ``status``, and for each end its node and
    the metres that it was moved. The distance is empty unless the status is "ok".

    Parameters
    ----------
    origins, destinations
        A CSV or Excel file with ids and either coordinates or node ids, a GIS layer of points or
        zones, such a frame, or a list of node ids. A zone stands for a point inside it. By default
        the destinations are the origins.
    max_distance, too_far
        A place more than this many metres from any node is an error ("refuse"), or has its pairs
        left empty ("mark").
    snap
        "junction" moves each place to the nearest one. "street" moves it to the nearest point of a
        street with frontage, and counts the part of that street which a trip uses.
    square
        Write a row for each origin and a column for each destination, as OMX always has.
    id_column, places_layer, places_crs, encoding, decimal
        The places' column of ids, their layer or sheet, their coordinate system, and how their text
        is read, where the file does not make these plain.
    """
    index, file = index_of(labels), checked_path(path, SUFFIXES, "A matrix")
    roads, ending = index.roads, file.suffix.lower()
    check_type("square", square, bool, "True or False")
    if square and ending == ".parquet":
        raise RoadskelError(
            option("square", True) + " is for CSV and Excel. Choose one of those, or OMX."
        )
    if isinstance(decimal, str) and destinations is not None:
        decimal = Hint(decimal)
    options = Options(layer=places_layer, crs=places_crs, encoding=encoding, decimal=decimal)

    def snapped(source: Any, name: str) -> Snapped:
        places = locate(roads, source, name, max_distance, too_far, id_column, options, snap)
        if not len(places.ids):
            raise RoadskelError(f"The list of {name} is empty. Name at least one node.")
        return places

    starts = snapped(origins, "the origins")
    ends = starts if destinations is None else snapped(destinations, "the destinations")
    counts, size = Counter[str](), (len(starts.ids), len(ends.ids))
    if ending == ".xlsx":
        check_fits(
            "of this matrix", *((size[0], size[1] + 1) if square else (size[0] * size[1], 1))
        )
    blocks = _blocks(index, starts, ends, counts)
    write: Writer
    if square or ending == ".omx":
        answers = ((first, np.where(status > 0, np.nan, block)) for first, block, status in blocks)
        write = partial(write_square, answers, starts.ids, ends.ids, labels.metric)
    elif ending == ".xlsx":
        pairs = _pairs(index, starts, ends, blocks, is_csv=False)
        write = partial(
            write_sheets, {"matrix": (rows.to_pandas(integer_object_nulls=True) for rows in pairs)}
        )
    else:
        write = partial(
            _stream, _pairs(index, starts, ends, blocks, ending == ".csv"), ending == ".csv"
        )
    write_one(file, write, overwrite=overwrite)
    moved = np.concatenate([side.metres[side.nodes >= 0] for side in (starts, ends)])
    return {
        "origins": len(starts.ids),
        "destinations": len(ends.ids),
        "pairs": {status: counts[status] for status in STATUSES},
        "snap": snap,
        "longest_snap": float(moved.max(initial=0)),
        "metric": labels.metric,
        "unit": index.metric.unit,
        **provenance(roads),
    }


def _stream(blocks: Iterator[Any], is_csv: bool, path: Path) -> None:
    first = next(blocks)
    with path.open("wb") as sink:
        if is_csv:  # Arrow would put quotes around every name in the header
            names = pd.DataFrame(columns=defuse(pd.Index(first.schema.names)))
            sink.write(names.to_csv(index=False, lineterminator="\n").encode())
            options = pa.csv.WriteOptions(include_header=False)
            writer = pa.csv.CSVWriter(sink, first.schema, write_options=options)
        else:
            writer = pa.parquet.ParquetWriter(sink, first.schema)
        with writer:
            for block in chain([first], blocks):
                writer.write_table(block)


def _blocks(
    index: Index, starts: Snapped, ends: Snapped, counts: Counter[str]
) -> Iterator[tuple[int, Floats, Ints]]:
    """Some rows at a time: the number of the first, their distances, and each pair's status."""
    with progress("Matrix", unit="pairs", total=len(starts.ids) * len(ends.ids)) as bar:
        for first, block in place_blocks(index, starts, ends):
            far = (starts.nodes[first : first + len(block), None] < 0) | (ends.nodes < 0)
            status = np.where(far, 3, np.isinf(block) + 2 * np.isnan(block))
            counts.update(dict(zip(STATUSES, np.bincount(status.ravel()).tolist(), strict=False)))
            yield first, block, status
            bar.update(block.size)


def _pairs(
    index: Index,
    starts: Snapped,
    ends: Snapped,
    blocks: Iterator[tuple[int, Floats, Ints]],
    is_csv: bool,
) -> Iterator[Any]:
    sides, width = [_side(index.roads, side, is_csv) for side in (starts, ends)], len(ends.ids)
    for first, block, status in blocks:
        rows, columns = np.divmod(np.arange(block.size) + first * width, width)
        origin, target = sides[0].take(rows), sides[1].take(columns)
        yield pa.table(
            {
                "from_id": origin["id"],
                "to_id": target["id"],
                index.metric.name: pa.array(block.ravel(), mask=status.ravel() > 0),
                "status": pa.array(STATUSES).take(status.ravel()),
                "from_node": origin["node"],
                "to_node": target["node"],
                "from_snap_distance": origin["metres"],
                "to_snap_distance": target["metres"],
            }
        )


def _side(roads: Roads, places: Snapped, is_csv: bool) -> Any:
    def column(ids: pd.Index) -> Any:
        if ids.dtype.kind in "iu":
            return ids.to_numpy()
        texts = pd.Index([str(value) for value in ids], dtype=object)
        return (defuse(texts) if is_csv else texts).to_numpy(object)

    nodes = pa.array(column(roads.ids[places.nodes]), mask=places.nodes < 0)
    return pa.table({"id": column(places.ids), "node": nodes, "metres": places.metres.round(1)})
