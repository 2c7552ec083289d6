"""Reading a table of turns: from, via, to, and perhaps a delay."""

import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Floats
from roadskel.errors import RoadskelError
from roadskel.feedback import notice, offering
from roadskel.inputs.features import read_features
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.model.turns import BANNED

NODE_COLUMNS = [
    ("from", "via", "to"),
    ("from_node", "via_node", "to_node"),
    ("from_node_id", "via_node_id", "to_node_id"),
    ("fromnodeno", "vianodeno", "tonodeno"),
    ("from", "at", "to"),
    ("a", "b", "c"),
]
DELAY_COLUMNS = {
    f"{name}{ending}": size
    for name in ("delay", "penalty", "time")
    for ending, size in {
        "": 1,
        "_s": 1,
        "_sec": 1,
        "_seconds": 1,
        "_min": 60,
        "_minutes": 60,
    }.items()
}
BAN_WORDS = r"(?i)ban(ned)?|forbidden|prohibited|no|inf(inity)?|-1"
REMARKS = ("id", "fid", "name", "note", "notes", "comment", "description")


class TurnRows(NamedTuple):
    table: Table
    nodes: list[list[str]]
    delay: Floats


def via_ids(text: str) -> list[str]:
    return re.split(r"\s*;\s*", text)


@offering(layer=None, columns=None, crs=None)
def read_turn_table(source: Any, options: Options) -> TurnRows:
    """A row with no delay is a ban."""
    if isinstance(source, list | tuple):
        if not all(
            isinstance(row, dict) or (isinstance(row, list | tuple) and 3 <= len(row) <= 4)
            for row in source
        ):
            raise RoadskelError(
                "Each of the turns must be like (from, via, to), with perhaps a delay."
            )
        names = ["from", "via", "to", "delay"]
        rows = [x if isinstance(x, dict) else dict(zip(names, x, strict=False)) for x in source]
        source = pd.DataFrame(rows, range(1, len(rows) + 1), None if rows else names, dtype=object)
    known = [*(name for names in NODE_COLUMNS for name in names), *DELAY_COLUMNS]
    table, _ = read_features(source, "the turns", known, (), Options(encoding=options.encoding))
    found = next(
        (names for names in NODE_COLUMNS if all(table.find([name]) for name in names)), None
    )
    if found is None:
        raise RoadskelError(
            f"{table.name} needs columns of node ids called from, via and to. It has: "
            f"{table.listing}."
        )
    columns, timed = [table.named(name) for name in found], table.find(DELAY_COLUMNS)
    if unused := [
        name
        for name in table.frame
        if name not in (*columns, timed) and plain_name(name) not in REMARKS
    ]:
        notice(
            f"Warning: {', '.join(unused)} in {table.name} is not used. A turn with no delay is "
            "banned."
        )
    delay = np.full(len(table.frame), BANNED)
    if timed:
        numeric = ~table.texts(timed).fillna("ban").str.fullmatch(BAN_WORDS).to_numpy(bool)
        delay[numeric] = table.take(numeric).lengths(timed) * DELAY_COLUMNS[plain_name(timed)]
    nodes = [[a, *via_ids(via), b] for a, via, b in zip(*map(table.ids, columns), strict=True)]
    if (long := np.array([len(ids) > 3 for ids in nodes], bool) & (delay < BANNED)).any():
        table.refuse(long, "has a delay and several via nodes", "Give the delay to one turn.")
    return TurnRows(table, nodes, delay)
