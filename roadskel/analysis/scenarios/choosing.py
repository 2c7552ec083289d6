"""Finding the roads that a change names."""

import difflib
import re
import unicodedata
from collections import defaultdict
from functools import cached_property, reduce

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Ints
from roadskel.inputs.changes import Change
from roadskel.model.roads import Roads
from roadskel.model.turn_names import EdgeFinder

SAME_LINE = 5e-6  # degrees, about half a metre
# For each way of choosing roads, its columns. The second lists what a merged edge also runs along.
SELECTORS = {
    "name": ("name", "other_names"),
    "osmid": ("osmid", "osm_ways"),
    "highway": ("highway",),
}


class Chooser:
    """Indexes a network as changes need it, so that each costs no more than the roads it names."""

    def __init__(self, roads: Roads) -> None:
        self.roads = roads
        self._values: dict[str, dict[str, tuple[str, list[Ints]]]] = {}

    @cached_property
    def finder(self) -> EdgeFinder:
        return EdgeFinder(self.roads)

    @cached_property
    def _by_end(self) -> dict[str, tuple[Ints, Ints]]:
        sides = {"from": self.roads.tail, "to": self.roads.head}
        return {
            role: (np.sort(ends).astype(np.int64), np.argsort(ends, kind="stable"))
            for role, ends in sides.items()
        }

    @cached_property
    def _lines(self) -> shapely.STRtree:
        self.roads.require_points("roads cannot be chosen by drawing")
        return shapely.STRtree(self.roads.lines())

    def edges(self, change: Change) -> Ints:
        """The edges that fit all that a change says, in order."""
        takes = {*SELECTORS, "from", "to", *([] if change.action == "close" else ["speed"])}
        stray = sorted(set(change.values) - takes) or ["oneway"] * (not all(change.directions))
        if stray:
            change.refuse(
                f"gives {stray[0]!r}, which {change.action!r} cannot use. Leave it empty."
            )
        tests = [self._having(change, role) for role in SELECTORS if role in change.values]
        tests += [
            self.at(role, change.values[role]) for role in ("from", "to") if role in change.values
        ]
        if change.shape is not None:
            tests.append(self._drawn(change))
        if not tests:
            change.refuse("chooses no roads. Give a name, an osmid, a highway class or a polygon.")
        chosen = reduce(np.intersect1d, tests)
        if not len(chosen):
            change.refuse(f"({change.described}) matches no road. Check it against the map.")
        return chosen

    def at(self, role: str, node: str) -> Ints:
        """The edges "from" or "to" a node."""
        (position,), (ends, edges) = self.roads.positions([node]).tolist(), self._by_end[role]
        return edges[slice(*ends.searchsorted((position, position + 1)))]

    def _drawn(self, change: Change) -> Ints:
        """The edges that touch a polygon, or that lie along a line."""
        dimensions = shapely.get_dimensions(change.shape)
        if dimensions == 0:
            change.refuse(
                "has a point. Choose roads by drawing a polygon, or by copying their lines."
            )
        is_line = dimensions == 1
        area = (
            shapely.buffer(change.shape, SAME_LINE) if is_line else shapely.make_valid(change.shape)
        )
        return np.sort(self._lines.query(area, "covers" if is_line else "intersects"))

    def _having(self, change: Change, role: str) -> Ints:
        text, known = change.values[role], self._known(role)
        listed = re.split(";" if role == "name" else "[;,]", text)
        wanted = {_simple(part) for part in listed if part.strip()}
        missing = [] if _simple(text) in known else sorted(x for x in wanted if x not in known)
        found = [
            edges
            for value in {_simple(text), *wanted}
            if value in known
            for edges in known[value][1]
        ]
        if missing or not found:
            value = missing[0] if missing and len(wanted) > 1 else text
            close = difflib.get_close_matches(_simple(value), known, 3) if role != "osmid" else []
            guesses = " or ".join(repr(known[x][0]) for x in close)
            guess = f"Did you mean {guesses}?" if close else "Check it."
            change.refuse(f"matches no road: none has the {role} {value!r}. {guess}")
        return np.unique(np.concatenate(found))

    def _known(self, role: str) -> dict[str, tuple[str, list[Ints]]]:
        """Each value in its simple form, with one spelling and its edges."""
        if role not in self._values:
            spelled, edges = {}, defaultdict(list)
            for column in (name for name in SELECTORS[role] if name in self.roads.table):
                cells = self.roads.table[column].astype("string")
                for cell, rows in pd.Series(cells).groupby(cells, sort=False).indices.items():
                    for value in {cell, *cell.split(";")}:
                        spelled[simple := _simple(value)] = value
                        edges[simple].append(rows)
            self._values[role] = {
                simple: (value, edges[simple]) for simple, value in spelled.items()
            }
        return self._values[role]


def _simple(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()
