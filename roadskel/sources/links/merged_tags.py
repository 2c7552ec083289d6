"""Tags that share a cell: OSMnx's lists for merged ways, and GDAL's column of other tags."""

import ast
import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np

from roadskel.inputs.table import Table, plain_name

TAGS = ("name", "highway", "maxspeed", "osmid")
# Where the values that do not become the tag's one value are kept, for scenarios to find.
REMAINDERS = {"name": "other_names", "osmid": "osm_ways"}


def one_value_each(table: Table) -> Table:
    """Give each tag its least value. Speed limits stay lists, of which the lowest counts."""
    changes = {}
    for tag in TAGS:
        if tag in table.frame and table.frame[tag].dtype.kind not in "iufb":
            cells = table.frame[tag].tolist()
            lists = list(map(_as_list, cells))
            if any(lists):
                chosen = lists if tag == "maxspeed" else [values and values[0] for values in lists]
                changes[tag] = [new or old for new, old in zip(chosen, cells, strict=True)]
                if tag in REMAINDERS:
                    changes[REMAINDERS[tag]] = [values[1:] for values in lists]
    return table.with_columns(changes) if changes else table


def _as_list(cell: Any) -> list[str]:
    """A cell's values in order, if it has several."""
    if isinstance(cell, str) and cell.startswith("[") and "," in cell:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                cell = ast.literal_eval(cell)
        except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
            return []
    return sorted(map(str, cell)) if isinstance(cell, list | np.ndarray) else []


def with_other_tags(table: Table, keys: Iterable[str]) -> Table:
    """Give a column to each of some tags that GDAL has packed like "oneway"=>"yes"."""
    if "other_tags" not in table.frame:
        return table
    packed, columns = table.texts("other_tags").fillna(""), {}
    for key in keys:
        if (
            not table.find([plain_name(key)])
            and packed.str.contains(f'"{key}"=>', regex=False).any()
        ):
            columns[key] = packed.str.extract(f'"{key}"=>"([^"]*)"', expand=False).array
    return table.with_columns(columns)
