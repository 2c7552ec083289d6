"""A user's table: finding its columns, and reading its cells as numbers, ids or text."""

import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from roadskel.arrays import Flags, Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.hints import Hint
from roadskel.messages import Text, advice, guess, option
from roadskel.model.ids import WHOLE_NUMBER, to_ids

# What people type between the thousands, besides the mark that is not their decimal one.
SPACERS = " \u00a0\u202f'’"
BLANKS = ("", "na", "n/a", "#n/a", "nan", "null", "none", "-")


def plain_name(name: Hashable) -> str:
    """A column's name without its letter case and punctuation.

    >>> plain_name(" Length (km) ")
    'length_km'
    """
    return re.sub(r"[\W_]+", "_", str(name).lower()).strip("_")


def _number_pattern(decimal: str) -> str:
    groups = f"[{SPACERS}{',' if decimal == '.' else '.'}]"
    whole = rf"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}[0-9]{{3}})+)"
    return rf"[+-]?(?:{whole}(?:[{decimal}][0-9]*)?|[{decimal}][0-9]+)(?:[eE][+-]?[0-9]+)?"


@dataclass(frozen=True)
class Table:
    """Rows from one source. The frame's index holds what messages call each row."""

    name: str
    frame: pd.DataFrame
    row_word: str = "row"
    decimal: str | None = None
    """The decimal mark, if the user has stated it."""
    likely_decimal: str | None = "."
    """The mark that settles numbers like 1.234, or None if they are to be refused."""
    decimal_shown: bool = False
    """Whether the table's other numbers show that mark."""

    def take(self, rows: Ints | Flags) -> "Table":
        return replace(self, frame=self.frame.iloc[rows])

    def without(self, *columns: str) -> "Table":
        return replace(self, frame=self.frame.drop(columns=list(columns)))

    def refuse(self, bad: Flags, problem: str, remedy: Text) -> NoReturn:
        """Raise an error about the first of the flagged rows."""
        others = int(bad.sum()) - 1
        more = f" {others:,} more {'is' if others == 1 else 'are'} like it." if others else ""
        row = f"{self.row_word} {self.frame.index[int(bad.argmax())]}"
        raise RoadskelError(f"In {self.name}, {row} {problem}.{more} " + remedy)

    def refuse_cells(self, bad: Flags, column: str, problem: str, remedy: Text) -> NoReturn:
        value = self.frame[column].iloc[int(bad.argmax())]
        self.refuse(bad, f"has {str(value)[:60]!r} in {column!r}, {problem}", remedy)

    def find(self, names: Iterable[str]) -> str | None:
        """The column that has the earliest of these plain names."""
        for name in names:
            found = self._by_plain_name.get(name, [])
            if name in found or len(found) == 1:
                return name if name in found else found[0]
            if found:
                raise RoadskelError(
                    f"{self.name} has both {found[0]!r} and {found[1]!r}. Rename one"
                    + advice(", or say which is meant with " + option("columns"), otherwise="")
                    + "."
                )
        return None

    @cached_property
    def _by_plain_name(self) -> dict[str, list[str]]:
        columns: dict[str, list[str]] = {}
        for column in self.frame:
            columns.setdefault(plain_name(column), []).append(column)
        return columns

    def with_columns(self, columns: Mapping[str, Any]) -> "Table":
        frame = self.frame.copy(deep=False)
        for name, values in columns.items():
            frame[name] = values
        return replace(self, frame=frame)

    def only(self, column: str) -> "Table":
        """Taking rows of all columns, for each column, would take quadratic time."""
        return replace(self, frame=self.frame[[column]])

    def is_blank(self, column: str) -> bool:
        cells = self.frame[column].dropna()
        first = Table(self.name, cells.iloc[:1].to_frame())
        return all(x.texts(column).fillna("").str.lower().isin(BLANKS).all() for x in (first, self))

    def named(self, name: str) -> str:
        """The column that the user named."""
        found = name if name in self.frame else self.find([plain_name(name)])
        if found is None:
            raise RoadskelError(f"{self.name} has no column {name!r}. It has: {self.listing}.")
        return found

    @property
    def listing(self) -> str:
        return ", ".join(map(str, self.frame.columns[:30])) or "no columns"

    def texts(self, column: str) -> pd.Series:
        """Trimmed text, missing where the cell is empty."""
        cells = self.frame[column]
        is_text = cells.dtype == object and pd.api.types.infer_dtype(cells) in ("string", "empty")
        if not is_text and (cells.dtype == object or cells.dtype.kind == "f"):
            cells = pd.Series([_cell_text(cell) for cell in cells], cells.index, dtype=object)
        texts = cells.astype("string").str.strip()
        return texts.mask(texts.fillna("") == "")

    def numbers(self, column: str) -> Floats:
        """Numbers, NaN where the cell is empty."""
        cells = self.frame[column]
        if cells.dtype.kind in "iuf":
            return cells.to_numpy(np.float64, na_value=np.nan, copy=True)
        if (plain := self._plain_numbers(column)) is not None:
            return plain.cast(pa.float64(), safe=False).to_numpy(
                zero_copy_only=False, writable=True
            )
        values = np.full(len(cells), np.nan)
        typed = np.zeros(len(cells), bool)
        if cells.dtype == object:  # a spreadsheet's own numbers need no decimal mark
            typed = np.array([isinstance(cell, float) for cell in cells], bool)
            values[typed] = cells[typed]
        values[~typed] = self.only(column).take(~typed)._parse_numbers(column)
        return values

    def _plain_numbers(self, column: str) -> Any:
        """A column of text as an Arrow array, if no rule about marks or zeros can apply to it."""
        cells = self.frame[column]
        if not isinstance(cells.dtype, pd.StringDtype) or not len(cells):
            return None
        texts = pa.array(cells)
        texts = texts.combine_chunks() if isinstance(texts, pa.ChunkedArray) else texts
        texts = pc.if_else(pc.equal(texts, ""), None, texts)
        patterns = {r"^(0|-?[1-9][0-9]{0,17})$": pa.int64()}
        if self.decimal == "." or (
            self.decimal is None and self.decimal_shown and self.likely_decimal == "."
        ):
            patterns[r"^-?(0|[1-9][0-9]{0,14})(\.[0-9]+)?$"] = pa.float64()
        for pattern, kind in patterns.items():
            if pc.all(pc.match_substring_regex(texts, pattern)).as_py():
                return texts.cast(kind)
        return None

    def _parse_numbers(self, column: str) -> Floats:
        texts = self.texts(column).fillna("").str.replace("\u2212", "-")
        blank = texts.str.lower().isin(BLANKS).to_numpy()
        marks = ".," if self.decimal is None or isinstance(self.decimal, Hint) else self.decimal
        fits = {m: texts.str.fullmatch(_number_pattern(m)).to_numpy(bool) | blank for m in marks}
        readings = {m: _to_floats(texts.mask(blank), m) for m in marks if fits[m].all()}
        if not readings:
            bad = ~max(fits.values(), key=np.count_nonzero)
            hint = ", with one decimal mark throughout" if self.decimal is None else ""
            remedy = f"Write plain numbers without units{hint}."
            self.refuse_cells(bad, column, "which is not a number", remedy)
        if len(readings) == 1:
            return next(iter(readings.values()))
        differ = (readings["."] != readings[","]) & ~blank
        has_comma = texts.str.contains(",", regex=False).any()
        settled = self.likely_decimal == "," or (self.likely_decimal and not has_comma)
        whole = ~differ & ~blank
        if settled and differ.any() and whole.any() and not self.decimal_shown:
            # 1.200 among 850 and 400 is nearer to them as thousands.
            fractions = readings[self.likely_decimal or "."]
            settled = np.median(fractions[whole]) <= 1000**0.5 * np.median(fractions[differ])
        if not settled and self.decimal:
            return readings[self.decimal]
        if differ.any() and not settled:
            likelier = "," if has_comma == (self.likely_decimal is None) else "."
            marks_named = (
                guess("decimal", likelier) + " or " + option("decimal", ".,".replace(likelier, ""))
            )
            choice = advice(
                "Say which mark is the decimal one, with " + marks_named + ".",
                otherwise="Write the numbers without separators of thousands.",
            )
            self.refuse_cells(differ, column, "which may be a fraction or thousands", choice)
        return readings[self.likely_decimal or "."]

    def lengths(self, column: str, *, may_be_empty: bool = False) -> Floats:
        """Numbers from zero up."""
        values = self.numbers(column)
        remedy = "Give it a number, zero or more, or remove it."
        if np.isnan(values).any() and not may_be_empty:
            self.refuse(np.isnan(values), f"has no value in {column!r}", remedy)
        if (bad := (values < 0) | np.isinf(values)).any():
            self.refuse_cells(bad, column, "which is negative or infinite", remedy)
        return values

    def is_numeric(self, column: str) -> bool:
        """A column with a few bad cells is still meant as numbers; those are refused by row."""
        cells = self.texts(column).dropna()
        return bool(cells.str.fullmatch(r"[-+\d\s.,eE']+").astype(float).mean() > 0.5)

    def ids(self, column: str) -> pd.Series:
        """Ids as text, which `to_ids` turns into numbers if they all are."""
        texts = self.texts(column)
        if texts.isna().any():
            self.refuse(texts.isna().to_numpy(), f"has no id in {column!r}", "Fill it in.")
        spoiled = texts.str.fullmatch(r"[1-9][.,][0-9]+[eE]\+[0-9]+").to_numpy(bool)
        if spoiled.any():
            remedy = "Export the table again with that column as text."
            self.refuse_cells(spoiled, column, "an id that has lost its last digits", remedy)
        return texts

    def unique_ids(self, column: str) -> pd.Series:
        ids = self.ids(column)
        if ids.duplicated().any():
            remedy = "Give every row an id of its own."
            self.refuse_cells(ids.duplicated().to_numpy(), column, "as an earlier one has", remedy)
        return ids

    def attribute(self, column: str) -> pd.Series:
        """A column to carry along: as numbers if it holds only numbers, and else as text."""
        cells = self.frame[column]
        if cells.dtype.kind in "iufb":
            return cells.astype(np.int64) if cells.dtype == np.int32 else cells
        if (plain := self._plain_numbers(column)) is not None:
            gapped = plain.null_count and plain.type == pa.int64()
            return pd.Series(
                pd.array(plain.to_pylist(), "Int64")
                if gapped
                else plain.to_numpy(zero_copy_only=False),
                cells.index,
            )
        texts = self.texts(column)
        known = texts.dropna()
        if known.empty or known.str.match(r"0[0-9]").any():
            return texts
        if known.str.fullmatch(WHOLE_NUMBER).all():
            fits = to_ids(known).dtype.kind == "i"
            return texts.astype("Int64" if texts.hasnans else np.int64) if fits else texts
        if not known.iloc[:50].str.lower().str.contains(r"^[+\-\u2212]?[0-9.,]").any():
            return texts
        try:
            return pd.Series(self.numbers(column), cells.index)
        except RoadskelError:
            return texts


def _cell_text(cell: Any) -> str | None:
    if isinstance(cell, list | tuple | set | np.ndarray):
        return ";".join(sorted({text for part in cell if (text := _cell_text(part))})) or None
    if cell is None or cell is pd.NA or cell != cell:
        return None
    if isinstance(cell, float) and cell.is_integer():
        # Past 2^53 a float no longer holds every digit, which its text must not hide.
        return str(int(cell)) if abs(cell) < 2**53 else f"{cell:.15e}"
    return str(cell)


def _to_floats(texts: pd.Series, decimal: str) -> Floats:
    bare = texts.str.replace(f"[{SPACERS}{',' if decimal == '.' else '.'}]", "", regex=True)
    return np.array(bare.str.replace(",", ".").fillna("nan").tolist(), np.float64)
