"""Banning a turn, or lifting a ban."""

from itertools import product

import numpy as np

from roadskel.analysis.scenarios.choosing import chosen_edges
from roadskel.arrays import Flags
from roadskel.inputs.changes import Change
from roadskel.inputs.turn_table import via_ids
from roadskel.model.roads import Roads
from roadskel.model.turn_names import EdgeFinder
from roadskel.model.turns import BANNED, Turns, make_turns

TURN_ACTIONS = ("ban", "allow")


def changed_turns(
    roads: Roads, turns: Turns, change: Change
) -> tuple[Turns, list[tuple[int, ...]]]:
    """The turns after a change, and the runs of edges that it concerns."""
    runs = _named_runs(roads, change)
    if change.action == "ban":
        return turns.joined(make_turns(runs)), runs
    lifted = np.array([run in runs for run in turns.runs], bool) & (turns.delay == BANNED)
    if not lifted.any():
        change.refuse(
            f"({change.described}) lifts no ban: there is none. A network's bans are in its table "
            "of turns."
        )
    return turns.take(~lifted), turns.take(lifted).runs


def _named_runs(roads: Roads, change: Change) -> list[tuple[int, ...]]:
    """``from`` and ``to`` are each a neighbouring junction or the name of a street."""
    values = change.values
    if set(values) - {"via"} != {"from", "to"} or change.shape is not None:
        change.refuse("is about a turn. Give its from, via and to, and nothing else.")
    ids = roads.id_texts
    if "via" not in values and (values["from"] in ids or values["to"] in ids):
        change.refuse("needs the junction of its turn in 'via'.")
    arriving, leaving = (
        ends == ids.get_loc(values[role]) if values[role] in ids else _street(roads, change, role)
        for role, ends in (("from", roads.tail), ("to", roads.head))
    )
    paths = [[node] for node in np.intersect1d(roads.head[arriving], roads.tail[leaving])]
    if "via" in values:
        paths = [roads.positions(via_ids(values["via"])).tolist()]
    finder = EdgeFinder(roads)
    runs = [
        (before, *between, after)
        for path in paths
        for before, between, after in product(
            np.flatnonzero(arriving & (roads.head == path[0])).tolist(),
            finder.runs(path),
            np.flatnonzero(leaving & (roads.tail == path[-1])).tolist(),
        )
    ]
    if not runs:
        change.refuse(
            f"({change.described}) matches no turn. Give neighbouring junctions or streets that "
            "meet, in the direction of travel."
        )
    return runs


def _street(roads: Roads, change: Change, role: str) -> Flags:
    return chosen_edges(roads, change._replace(values={"name": change.values[role]}))
