"""Choosing among a workbook's sheets, and reading one as a table."""

from itertools import islice
from pathlib import Path

from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.inputs.header import HEADER_WITHIN, as_table, find_header, rows_to_frame
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.inputs.workbooks import Sheet, open_sheets
from roadskel.messages import advice, guess

SHEET_SUFFIXES = (".xlsx", ".xlsm")
IN_ANY_TABLE = {"id", "name", "code"}
LINK_SHEETS = ("links", "link", "edges", "edge", "roads", "network")


def sheet_names(path: Path) -> list[str]:
    """The visible ones."""
    with open_sheets(path) as sheets:
        return [sheet.title for sheet in sheets if sheet.visible]


def sheets_with_column(path: Path, column: str) -> list[str]:
    with open_sheets(path) as sheets:
        fitting = [sheet for sheet in sheets if _header(sheet, {column})]
    for sheet in fitting:
        if not sheet.visible:
            notice(f"Left out the hidden sheet {sheet.title!r} of {path.name}.")
    return [sheet.title for sheet in fitting if sheet.visible]


def read_sheet(path: Path, names: set[str], options: Options) -> Table:
    with open_sheets(path) as every:
        sheets = [sheet for sheet in every if next(sheet.rows(), None)]
        if options.layer is None:
            fitting = _fitting([sheet for sheet in sheets if sheet.visible], names)
        elif isinstance(options.layer, str):
            fitting = [sheet for sheet in sheets if sheet.title.lower() == options.layer.lower()]
        else:
            fitting = [sheet for number, sheet in enumerate(every) if number == options.layer]
        if len(fitting) != 1:
            titles = [sheet.title for sheet in fitting or sheets]
            raise RoadskelError(
                f"It is not clear which sheet of {path} to read. "
                + advice(
                    "Choose one, like " + guess("layer", next(iter(titles), "Sheet1")),
                    otherwise="Keep one",
                )
                + f". It has: {', '.join(titles) or 'only empty ones'}."
            )
        name = path.name if len(sheets) == 1 else f"{path.name} (sheet {fitting[0].title})"
        frame = rows_to_frame(name, fitting[0].rows(), names, object)
    return as_table(name, frame, options.decimal, ";")


def _fitting(sheets: list[Sheet], names: set[str]) -> list[Sheet]:
    """The sheet with the most known columns, and any other that is of the same kind."""
    known = {sheet.title: _header(sheet, names) for sheet in sheets}
    best = max(known.values(), key=len, default=set())
    telling = best - IN_ANY_TABLE
    fitting = [
        sheet
        for sheet in sheets
        if len(known[sheet.title]) == len(best)
        or len(known[sheet.title] & telling) >= max(min(len(telling), 2), 1)
    ]
    named = [sheet for sheet in fitting if plain_name(sheet.title) in LINK_SHEETS]
    return named if named and "length" in names else fitting


def _header(sheet: Sheet, names: set[str]) -> set[str]:
    rows = list(islice(sheet.rows(), HEADER_WITHIN))
    return names & set(map(plain_name, rows[find_header(rows, names)[1]][1])) if rows else set()
