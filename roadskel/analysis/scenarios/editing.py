"""Applying changes to a network's edges."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadskel.analysis.scenarios.choosing import chosen_edges
from roadskel.analysis.scenarios.new_links import new_link, travel_seconds
from roadskel.analysis.scenarios.turn_changes import TURN_ACTIONS, changed_turns
from roadskel.arrays import Flags, Ints
from roadskel.feedback import count, notice
from roadskel.inputs.changes import Change
from roadskel.model.canonical import edge_order, tidy_table, with_keys
from roadskel.model.roads import DEFAULT_TIME, Roads
from roadskel.model.selection import take_edges
from roadskel.units import Amount


class Edited(NamedTuple):
    roads: Roads
    """The old edges, closed ones too, and the new ones."""
    status: Any
    """(edges,) "unchanged", "closed", "changed", "turn changed" or "added"."""
    log: pd.DataFrame
    old: Ints
    """Where each edge of the old network is."""


def apply_changes(roads: Roads, changes: list[Change], max_distance: Amount) -> Edited:
    """Apply the changes in order. They choose among the roads that were there before."""
    table, status = roads.table.copy(), np.full(len(roads.tail), "unchanged", object)
    new_links, log, turns = [], [], roads.turns
    for change in changes:
        effect = ""
        if change.action == "add":
            new_links.append(new_link(roads, change, max_distance))
            edges = len(new_links[-1])
        elif change.action in TURN_ACTIONS:
            turns, runs = changed_turns(roads, turns, change)
            touched = np.unique(np.concatenate(runs))
            edges, effect = len(touched), f", {count(len(runs), 'turn')}"
            status[touched[status[touched] == "unchanged"]] = "turn changed"
        else:
            chosen = chosen_edges(roads, change)
            edges = int(chosen.sum())
            if change.action == "close":
                status[chosen] = "closed"
            else:
                effect = _set_speed(roads, table, chosen, change)
                status[chosen & (status != "closed")] = "changed"
        log.append((change.action, change.described, edges))
        notice(
            f"From {change.row}: {change.action} {change.described} "
            f"({count(edges, 'edge')}{effect})."
        )
    edited = replace(roads, table=table, turns=turns)
    if DEFAULT_TIME in roads.edge_attributes:
        assumed = roads.edge_attributes[DEFAULT_TIME] * (status != "changed")
        edited = replace(edited, edge_attributes={**roads.edge_attributes, DEFAULT_TIME: assumed})
    if new_links:
        added = pd.concat(new_links, ignore_index=True)
        shapes = added.pop("geometry").to_numpy()
        edited = replace(
            edited,
            tail=np.concatenate([roads.tail, added.pop("tail")]),
            head=np.concatenate([roads.head, added.pop("head")]),
            keys=np.pad(np.asarray(roads.keys), (0, len(added)), constant_values=-1),
            edge_attributes={
                name: np.pad(x, (0, len(added))) for name, x in edited.edge_attributes.items()
            },
            table=pd.concat([_nullable(table, added), added], ignore_index=True),
            shapes=None if roads.points is None else np.concatenate([roads.lines(), shapes]),
        )
        status = np.concatenate([status, ["added"] * len(added)])
    edited = with_keys(replace(edited, table=tidy_table(edited)))
    order, old = edge_order(edited), slice(len(roads.tail))
    table = pd.DataFrame(log, columns=["action", "roads", "edges"])
    return Edited(take_edges(edited, order), status[order], table, np.argsort(order)[old])


def _set_speed(roads: Roads, table: pd.DataFrame, chosen: Flags, change: Change) -> str:
    """Change the chosen edges' times in ``table``, and say if some get faster."""
    new = travel_seconds(roads, change, table.get("distance"))[chosen]
    old = table["time"][chosen]
    # Rounding alone moves a time by a few milliseconds.
    faster = int((new < 0.999 * old - 0.005).sum())
    table.loc[chosen, "time"] = np.maximum(new, old) if change.action == "limit" else new
    if change.action == "limit" or not faster:
        return ""
    return f", {faster:,} of them now faster; the action 'limit' only slows roads down"


def _nullable(table: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Whole numbers, such as ids, must not turn into floats where a new link has none."""
    return table.astype(
        {name: "Int64" for name in table.select_dtypes("integer") if name not in added}
    )
