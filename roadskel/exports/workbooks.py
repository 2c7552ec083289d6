"""Tables as an Excel workbook, in which ids and accents survive a double click."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.exports.formats import plain_table
from roadskel.exports.layers import Layer, as_layer
from roadskel.feedback import count, notice
from roadskel.progress import progress

MAX_ROWS, MAX_COLUMNS, MAX_LETTERS = 1_048_576, 16_384, 32_767
EXACT_DIGITS = 15


def check_fits(name: str, rows: int, columns: int) -> None:
    if rows >= MAX_ROWS or columns > MAX_COLUMNS:
        raise RoadskelError(
            f"The table {name} has {rows:,} rows and {columns:,} columns, and a sheet holds "
            f"{MAX_ROWS - 1:,} by {MAX_COLUMNS:,}. Choose another format, such as CSV."
        )


def write_tables(tables: Mapping[str, pd.DataFrame | Layer], path: Path) -> None:
    layers = {name: as_layer(table) for name, table in tables.items()}
    for name, layer in layers.items():
        check_fits(name, layer.size, layer.rows(slice(0)).shape[1])
    write_sheets({name: map(plain_table, layer.parts()) for name, layer in layers.items()}, path)


def write_sheets(sheets: Mapping[str, Iterable[pd.DataFrame]], path: Path) -> None:
    """Each sheet's rows come in blocks with the same columns."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

    book, spoiled = Workbook(write_only=True), set[str]()

    def cell(value: Any) -> Any:
        if isinstance(value, int) and abs(value) >= 10**EXACT_DIGITS:
            value = str(value)
        if not isinstance(value, str):
            return value
        text = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)[:MAX_LETTERS])
        if text.value != value:
            spoiled.add(value)
        text.data_type = "s"  # never a formula
        return text

    with progress(f"Writing {path.name}", unit="rows") as task:
        for name, blocks in sheets.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes = "A2"
            for number, block in enumerate(blocks):
                if not number:
                    sheet.append([cell(str(title)) for title in block.columns])
                for row in block.astype(object).where(block.notna(), None).to_numpy().tolist():
                    sheet.append(list(map(cell, row)))
                    task.update(1)
    book.save(path)
    if spoiled:
        notice(
            f"Warning: changed {count(len(spoiled), 'text')} in {path.name} that Excel cannot hold."
        )
