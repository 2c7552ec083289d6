"""OSMnx lists the tags of the ways that it merged into one edge, in any order, or as text."""

import ast
import warnings
from dataclasses import replace
from typing import Any

import numpy as np

from roadskel.inputs.table import Table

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
    return replace(table, frame=table.frame.assign(**changes)) if changes else table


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
