"""Finding the roads that a change names."""

import difflib
import re
import unicodedata

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Flags
from roadskel.inputs.changes import Change
from roadskel.model.roads import Roads

SAME_LINE = 5e-6  # degrees, about half a metre
# For each way of choosing roads, its columns. The second lists what a merged edge also runs along.
SELECTORS = {
    "name": ("name", "other_names"),
    "osmid": ("osmid", "osm_ways"),
    "highway": ("highway",),
}


def chosen_edges(roads: Roads, change: Change) -> Flags:
    """The edges that fit all that a change says."""
    takes = {*SELECTORS, "from", "to", *([] if change.action == "close" else ["speed"])}
    stray = sorted(set(change.values) - takes) or ["oneway"] * (not all(change.directions))
    if stray:
        change.refuse(f"gives {stray[0]!r}, which {change.action!r} cannot use. Leave it empty.")
    tests = [_having(roads, change, role) for role in SELECTORS if role in change.values]
    for role, ends in (("from", roads.tail), ("to", roads.head)):
        if role in change.values:
            tests.append(ends == roads.positions([change.values[role]])[0])
    if change.shape is not None:
        tests.append(_drawn(roads, change))
    if not tests:
        change.refuse("chooses no roads. Give a name, an osmid, a highway class or a polygon.")
    chosen = np.logical_and.reduce(tests)
    if not chosen.any():
        change.refuse(f"({change.described}) matches no road. Check it against the map.")
    return chosen


def _drawn(roads: Roads, change: Change) -> Flags:
    """The edges that touch a polygon, or that lie along a line."""
    dimensions = shapely.get_dimensions(change.shape)
    if dimensions == 0:
        change.refuse("has a point. Choose roads by drawing a polygon, or by copying their lines.")
    roads.require_points("roads cannot be chosen by drawing")
    is_line = dimensions == 1
    area = shapely.buffer(change.shape, SAME_LINE) if is_line else shapely.make_valid(change.shape)
    shapely.prepare(area)
    return (shapely.covers if is_line else shapely.intersects)(area, roads.lines())


def _having(roads: Roads, change: Change, role: str) -> Flags:
    text = change.values[role]
    listed = re.split(";" if role == "name" else "[;,]", text)
    wanted = {_simple(part) for part in [text, *listed] if part.strip()}
    found, present = np.zeros(len(roads.tail), bool), set[str]()
    for column in SELECTORS[role]:
        if column in roads.table:
            codes, cells = pd.factorize(roads.table[column].astype("string"))
            parts = [{cell, *cell.split(";")} for cell in cells]
            fits = [not wanted.isdisjoint(map(_simple, some)) for some in parts]
            found |= np.array([*fits, False])[codes]
            present.update(*parts)
    known = {_simple(value): value for value in present}
    missing = [] if _simple(text) in known else sorted(wanted - {_simple(text)} - set(known))
    if missing or not found.any():
        value = missing[0] if missing else text
        close = difflib.get_close_matches(_simple(value), known, 3) if role != "osmid" else []
        guesses = " or ".join(repr(known[x]) for x in close)
        guess = f"Did you mean {guesses}?" if close else "Check it."
        change.refuse(f"matches no road: none has the {role} {value!r}. {guess}")
    return found


def _simple(text: str) -> str:
    return unicodedata.normalize("NFC", " ".join(text.split())).casefold()
