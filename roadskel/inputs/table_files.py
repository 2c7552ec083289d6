"""The one reader of CSV files and Excel sheets. Cells stay as typed until their use is known."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from roadskel.errors import RoadskelError
from roadskel.inputs.header import (
    HEADER_WITHIN,
    Row,
    as_table,
    find_header,
    rows_to_frame,
)
from roadskel.inputs.options import Options
from roadskel.inputs.sheets import (
    SHEET_SUFFIXES,
    read_sheet,
)
from roadskel.inputs.table import Table, plain_name
from roadskel.inputs.text import read_text

SUFFIXES = (".csv", ".csv.gz", ".tsv", ".txt", *SHEET_SUFFIXES)
DELIMITERS = ",;\t|"
LONGEST_CELL = 2**27  # characters: the outline of a zone may be long


def read_table(path: Path, known: Iterable[str], options: Options) -> Table:
    """Read a table whose header is the first row that has the most of the ``known`` names."""
    names = {plain_name(name) for name in known}
    if path.suffix.lower() in SHEET_SUFFIXES:
        return read_sheet(path, names, options)
    if path.suffix.lower() in (".xls", ".ods", ".numbers"):
        raise RoadskelError(f"{path} is in a format that is not read. Save it as .xlsx or as CSV.")
    text = read_text(path, options.encoding)
    stated = re.match(r'"?sep=(.)"?\r?\n', text)
    delimiters = stated[1] if stated else DELIMITERS
    limit = csv.field_size_limit(LONGEST_CELL)
    try:
        starts = {
            mark: list(islice(_csv_rows(text[: 2**20], mark), HEADER_WITHIN)) for mark in delimiters
        }
        delimiter = max(starts, key=lambda mark: find_header(starts[mark], names)[0])
        rows = _csv_rows(text, delimiter, checked=path)
        frame = rows_to_frame(path.name, islice(rows, bool(stated), None), names, "string")
    finally:
        csv.field_size_limit(limit)
    return as_table(path.name, frame, options.decimal, delimiter)


def _csv_rows(text: str, delimiter: str, checked: Path | None = None) -> Iterator[Row]:
    # Strict reading notices a quote that is never closed, but must not trip over padding.
    padded = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text) if '" ' in text else text
    reader = csv.reader(
        io.StringIO(padded, newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
        strict=bool(checked),
    )
    number = 0
    try:
        for number, cells in enumerate(reader, 1):
            if "".join(cells).strip():
                yield number, cells
    except csv.Error as error:
        raise RoadskelError(
            f"Row {number + 1} of {checked} has a quote that is misplaced or never closed "
            f"({error}). Correct it, or export the file again if it was cut off."
        ) from error
