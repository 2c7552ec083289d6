"""Opening an Excel workbook, and the rows of its sheets as people see them."""

import io
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from roadskel.errors import RoadskelError
from roadskel.inputs.archives import check_file
from roadskel.inputs.header import MAX_COLUMNS, Row, is_filled

# Formatting leaves these behind by the million. Those that state their position can go.
EMPTY_CELL = re.compile(rb'<(?:\w+:)?c r="[^"]*"[^<>]*?(?:/>|></(?:\w+:)?c>)')
EMPTY_ROW = re.compile(rb'<(?:\w+:)?row r="[^"]*"[^<>]*?(?:/>|></(?:\w+:)?row>)')
MERGED = re.compile(rb"""<(?:\w+:)?mergeCell\s+ref=["']([A-Z]+\d+:[A-Z]+\d+)""")


class Sheet(NamedTuple):
    title: str
    visible: bool
    cells: Any
    merged: list[tuple[int, int, int, int]]
    """The first column and row of each range, and the last, counted from 1."""

    def rows(self) -> Iterator[Row]:
        """A merged cell holds for its whole range, but a title across the page stays one cell."""
        self.cells.reset_dimensions()  # the size that a sheet claims is often wrong
        waiting, spreading = sorted(self.merged, key=lambda span: -span[1]), []
        for number, row in enumerate(self.cells.iter_rows(), 1):
            cells = [_shown(cell) for cell in row]
            filled = sum(map(is_filled, cells))
            while waiting and waiting[-1][1] <= number:
                left, _, right, last = waiting.pop()
                if left <= len(cells) and (filled > 1 or last > number):
                    spreading.append((left, min(right, MAX_COLUMNS), last, cells[left - 1]))
            spreading = [span for span in spreading if span[2] >= number]
            if filled:
                for left, right, _, value in spreading:
                    cells += [None] * (right - len(cells))
                    cells[left - 1 : right] = [value] * (right - left + 1)
                yield number, cells


@contextmanager
def open_sheets(path: Path) -> Iterator[list[Sheet]]:
    import openpyxl
    from openpyxl.utils import range_boundaries

    check_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions that we never use
            trimmed, merged = _trimmed(path)
            book = openpyxl.load_workbook(trimmed, read_only=True, data_only=True)
            yield [
                Sheet(
                    sheet.title,
                    sheet.sheet_state == "visible",
                    sheet,
                    [range_boundaries(span.decode()) for span in merged[sheet._worksheet_path]],
                )
                for sheet in book.worksheets
            ]
    except (zipfile.BadZipFile, zlib.error, KeyError, ValueError, SyntaxError, OSError) as error:
        raise RoadskelError(
            f"{path} is not a whole Excel workbook ({error}). Save it again as .xlsx, without a "
            "password."
        ) from error


def _trimmed(path: Path) -> tuple[io.BytesIO, dict[str, list[bytes]]]:
    """The workbook without its empty cells, and the merged ranges in each of its parts."""
    trimmed, merged = io.BytesIO(), {}
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(trimmed, "w") as copy:
        for name in dict.fromkeys(source.namelist()):
            data = source.read(name)
            merged[name] = MERGED.findall(data, max(data.rfind(b"sheetData>"), 0))
            copy.writestr(
                name,
                EMPTY_ROW.sub(b"", EMPTY_CELL.sub(b"", data)) if b"sheetData" in data else data,
            )
    return trimmed, merged


def _shown(cell: Any) -> Any:
    """A cell's value, with the leading zeros that its format shows."""
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format or ""):
        return f"{cell.value:0{len(cell.number_format)}}"
    return cell.value
