"""Banning a turn, or lifting a ban."""

from itertools import product

import numpy as np

from roadskel.analysis.scenarios.choosing import Chooser
from roadskel.engine.expansion import Run
from roadskel.inputs.changes import Change
from roadskel.inputs.turn_table import via_ids
from roadskel.model.ids import as_known
from roadskel.model.turns import BANNED

TURN_ACTIONS = ("ban", "allow")


def change_turns(chooser: Chooser, delays: dict[Run, float], change: Change) -> list[Run]:
    """Edit the delays of turns, and return the runs of edges that the change concerns."""
    runs = _named_runs(chooser, change)
    if change.action == "ban":
        delays.update(dict.fromkeys(runs, BANNED))
        return runs
    lifted = [run for run in runs if delays.get(run) == BANNED]
    if not lifted:
        change.refuse(
            f"({change.described}) lifts no ban: there is none. A network's bans are in its table "
            "of turns."
        )
    for run in lifted:
        del delays[run]
    return lifted


def _named_runs(chooser: Chooser, change: Change) -> list[Run]:
    """``from`` and ``to`` are each a neighbouring junction or the name of a street."""
    roads, values = chooser.roads, change.values
    if set(values) - {"via"} != {"from", "to"} or change.shape is not None:
        change.refuse("is about a turn. Give its from, via and to, and nothing else.")
    ids = roads.id_texts
    values = {role: as_known(text, ids) for role, text in values.items()}
    if "via" not in values and (values["from"] in ids or values["to"] in ids):
        change.refuse("needs the junction of its turn in 'via'.")
    arriving, leaving = (
        chooser.at(role, values[role])
        if values[role] in ids
        else chooser.edges(change._replace(values={"name": values[role]}))
        for role in ("from", "to")
    )
    paths = [[node] for node in np.intersect1d(roads.head[arriving], roads.tail[leaving])]
    if "via" in values:
        paths = [roads.positions(via_ids(values["via"])).tolist()]
    runs = [
        (before, *between, after)
        for path in paths
        for before, between, after in product(
            arriving[roads.head[arriving] == path[0]].tolist(),
            chooser.finder.runs(path),
            leaving[roads.tail[leaving] == path[-1]].tolist(),
        )
    ]
    if not runs:
        change.refuse(
            f"({change.described}) matches no turn. Give neighbouring junctions or streets that "
            "meet, in the direction of travel."
        )
    return runs
