"""From rows of cells to a frame: finding the header, and the decimal mark in use."""

from collections.abc import Iterator
from itertools import chain, islice
from typing import Any

import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.inputs.table import Table, plain_name

HEADER_WITHIN = 50  # rows
CHUNK_ROWS = 100_000
MAX_COLUMNS = 2_000
Row = tuple[int, list[Any]]
"""A row's number as a spreadsheet shows it, and its cells."""


def find_header(rows: list[Row], names: set[str]) -> tuple[tuple[int, int], int]:
    """How well the best row does as a header, and which row it is."""
    scores = [
        # A square table's corner is empty.
        (sum(plain_name(cell) in names for cell in cells), sum(map(is_filled, cells[1:])) + 1)
        for _, cells in rows
    ]
    best = max(scores, default=(0, 0))
    return best, scores.index(best) if scores else 0


def is_filled(cell: Any) -> bool:
    return cell is not None and bool(str(cell).strip())


def rows_to_frame(name: str, rows: Iterator[Row], names: set[str], dtype: Any) -> pd.DataFrame:
    start = list(islice(rows, HEADER_WITHIN))
    if not start:
        raise RoadskelError(f"{name} is empty. Give a header, and a row for each item.")
    position = find_header(start, names)[1]
    if position:
        notice(
            f"The header of {name} is its row {start[position][0]}; what is above it is skipped."
        )
    titles = [str(cell).strip() if is_filled(cell) else "" for cell in start[position][1]]
    while not titles[-1]:
        titles.pop()
    header = [title or f"column {number}" for number, title in enumerate(titles, 1)]
    if len(header) > MAX_COLUMNS:
        raise RoadskelError(f"{name} has over {MAX_COLUMNS:,} columns. Give one row for each item.")
    if len(set(header)) < len(header):
        twice = next(title for title in header if header.count(title) > 1)
        raise RoadskelError(f"There are two columns called {twice!r} in {name}. Rename one.")
    rows, chunks = chain(start[position + 1 :], rows), list[pd.DataFrame]()
    while (chunk := list(islice(rows, CHUNK_ROWS))) or not chunks:
        cells = [c if len(c) == len(header) else _fitted(name, n, c, len(header)) for n, c in chunk]
        chunks.append(pd.DataFrame(cells, [n for n, _ in chunk], header, dtype))
    frame = pd.concat(chunks)
    for title in set(header) - set(titles):  # a margin, unless it holds something
        if not any(map(is_filled, frame[title].dropna())):
            del frame[title]
    if dtype == "string":  # ="007" is how people stop Excel from dropping zeros
        for title in frame:
            if frame[title].str.startswith('="').any():
                frame[title] = frame[title].str.replace(r'^="(.*)"$', r"\1", regex=True)
    return frame


def _fitted(name: str, number: int, cells: list[Any], width: int) -> list[Any]:
    if any(map(is_filled, cells[width:])):
        raise RoadskelError(
            f"Row {number} of {name} has more cells than the header's {width}. Put quotes around "
            "text and numbers that hold the separator, or give the extra column a name."
        )
    return (cells + [None] * width)[:width]


def as_table(name: str, frame: pd.DataFrame, stated: str | None, delimiter: str) -> Table:
    """With the decimal mark that the table's own unambiguous numbers use."""
    typed = frame.iloc[: max(10, min(2000, 100_000 // frame.shape[1]))].to_numpy(object).ravel()
    cells = pd.Series([cell.strip() for cell in typed if isinstance(cell, str)], dtype="string")
    used = [
        mark
        for mark in ".,"
        if cells.str.fullmatch(
            rf"-?(?:\d+[{mark}](?:\d{{1,2}}|\d{{4,}})|(?:0|\d{{4,}})[{mark}]\d+)"
        ).any()
    ]
    if len(used) == 1:
        return Table(name, frame, "row", stated, used[0], decimal_shown=True)
    return Table(name, frame, "row", stated, None if used or delimiter == ";" else ".")
