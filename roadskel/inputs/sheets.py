"""Reading Excel workbooks."""

import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

from roadskel.errors import RoadskelError
from roadskel.inputs.archives import check_file
from roadskel.inputs.header import (
    HEADER_WITHIN,
    Row,
    find_header,
    is_filled,
    likely_decimal,
    rows_to_frame,
)
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import advice, option

SHEET_SUFFIXES = (".xlsx", ".xlsm")


def sheet_names(path: Path) -> list[str]:
    with _workbook(path) as book:
        return list(book.sheetnames)


def read_sheet(path: Path, names: set[str], options: Options) -> Table:
    with _workbook(path) as book:
        starts = {s.title: list(islice(_sheet_rows(s), HEADER_WITHIN)) for s in book.worksheets}
        scores = {title: find_header(rows, names)[0][0] for title, rows in starts.items() if rows}
        fitting = [title for title in scores if scores[title] == max(scores.values())]
        if options.layer is not None:
            fitting = [title for title in scores if title.lower() == options.layer.lower()]
        if len(fitting) != 1:
            raise RoadskelError(
                f"It is not clear which sheet of {path} to read. "
                + advice("Choose one with " + option("layer"), otherwise="Keep one")
                + f": {', '.join(scores) or 'all are empty'}."
            )
        name = path.name if len(scores) == 1 else f"{path.name} (sheet {fitting[0]})"
        frame = rows_to_frame(name, _sheet_rows(book[fitting[0]]), names, object)
    return Table(name, frame, "row", options.decimal, likely_decimal(frame, ";"))


@contextmanager
def _workbook(path: Path) -> Iterator[Any]:
    import openpyxl

    check_file(path)
    try:
        with path.open("rb") as file, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we never use
            yield openpyxl.load_workbook(file, read_only=True, data_only=True)
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise RoadskelError(
            f"{path} is not a whole Excel workbook ({error}). Save it again as .xlsx, without a "
            "password."
        ) from error


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet claims is often wrong
    for number, row in enumerate(sheet.iter_rows(), 1):
        cells = [_shown(cell) for cell in row]
        if any(map(is_filled, cells)):
            yield number, cells


def _shown(cell: Any) -> Any:
    """A cell's value, with the leading zeros that its format shows."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}}"
    return cell.value
