"""A matrix with a row for each origin and a column for each destination."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from roadskel.arrays import Floats
from roadskel.exports.formats import append_csv
from roadskel.exports.workbooks import write_sheets
from roadskel.inputs.trip_tables import import_omx

Blocks = Iterator[tuple[int, Floats]]
"""Some rows at a time, with the number of the first. NaN where there is no answer."""


def write_square(
    blocks: Blocks, origins: pd.Index, destinations: pd.Index, metric: str, path: Path
) -> None:
    def frames() -> Iterator[pd.DataFrame]:
        for first, block in blocks:
            frame = pd.DataFrame(block, columns=[str(place) for place in destinations])
            ids = origins[first : first + len(block)]
            frame.insert(
                0, "from_id", ids if ids.dtype.kind == "i" else ids.map(str), allow_duplicates=True
            )
            yield frame

    if path.suffix.lower() == ".omx":
        _write_omx(blocks, origins, destinations, metric, path)
    elif path.suffix.lower() == ".xlsx":
        write_sheets({"matrix": frames()}, path)
    else:
        with path.open("wb") as file:
            for number, frame in enumerate(frames()):
                append_csv(frame, file, header=not number)


def _write_omx(
    blocks: Blocks, origins: pd.Index, destinations: pd.Index, metric: str, path: Path
) -> None:
    lookups = (
        {"zone": origins}
        if origins.equals(destinations)
        else {"origin": origins, "destination": destinations}
    )
    with import_omx().open_file(str(path), "w") as file:
        matrix = file.create_matrix(
            metric.replace("/", "_"), shape=(len(origins), len(destinations)), dtype=np.float64
        )
        for first, block in blocks:
            matrix[first : first + len(block)] = block
        for title, ids in lookups.items():
            file.create_mapping(
                title,
                ids.to_numpy()
                if ids.dtype.kind == "i"
                else np.array([str(x).encode() for x in ids]),
            )
