"""Applying changes to a network's edges."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadskel.analysis.scenarios.choosing import Chooser
from roadskel.analysis.scenarios.new_links import new_link, travel_seconds
from roadskel.analysis.scenarios.turn_changes import TURN_ACTIONS, change_turns
from roadskel.arrays import Floats, Ints
from roadskel.feedback import count, notice
from roadskel.inputs.changes import Change
from roadskel.model.canonical import edge_order, tidy_table, with_keys
from roadskel.model.roads import DEFAULT_TIME, Roads
from roadskel.model.selection import take_edges
from roadskel.model.turns import make_turns
from roadskel.units import Amount

ANNOUNCED = 20  # changes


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
    table = roads.table.copy()
    status = np.full(len(roads.tail), "unchanged", object)
    new_links, log, chooser = [], [], Chooser(roads)
    delays = dict(zip(roads.turns.runs, roads.turns.delay.tolist(), strict=True))
    lengths = {
        name: table[name].to_numpy(np.float64, copy=True)
        for name in ("time", "distance")
        if name in table
    }
    for change in changes:
        effect = ""
        if change.action == "add":
            new_links.append(new_link(roads, change, max_distance))
            edges = len(new_links[-1])
        elif change.action in TURN_ACTIONS:
            runs = change_turns(chooser, delays, change)
            touched = np.unique(np.concatenate(runs))
            edges, effect = len(touched), f", {count(len(runs), 'turn')}"
            status[touched[status[touched] == "unchanged"]] = "turn changed"
        else:
            chosen = chooser.edges(change)
            edges = len(chosen)
            if change.action == "close":
                status[chosen] = "closed"
            else:
                effect = _set_speed(roads, lengths, chosen, change)
                status[chosen[status[chosen] != "closed"]] = "changed"
        log.append((change.action, change.described, edges))
        if len(log) <= ANNOUNCED:
            notice(
                f"From {change.row}: {change.action} {change.described} "
                f"({count(edges, 'edge')}{effect})."
            )
    if len(log) > ANNOUNCED:
        notice(f"And {count(len(log) - ANNOUNCED, 'more change')}, which the summary lists.")
    if (status == "changed").any():
        table["time"] = lengths["time"]
    edited = replace(
        roads, table=table, turns=make_turns(delays, delays.values()).joined(make_turns())
    )
    if DEFAULT_TIME in roads.edge_attributes:
        assumed = roads.edge_attributes[DEFAULT_TIME] * (status != "changed")
        edited = replace(edited, edge_attributes={**roads.edge_attributes, DEFAULT_TIME: assumed})
    if new_links:
        added = pd.DataFrame([row for rows in new_links for row in rows])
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


def _set_speed(roads: Roads, lengths: dict[str, Floats], chosen: Ints, change: Change) -> str:
    """Change the chosen edges' times in ``lengths``, and say if some get faster."""
    new = travel_seconds(
        roads, change, lengths["distance"][chosen] if "distance" in lengths else None
    )
    old = lengths["time"][chosen]
    # Rounding alone moves a time by a few milliseconds.
    faster = int((new < 0.999 * old - 0.005).sum())
    lengths["time"][chosen] = np.maximum(new, old) if change.action == "limit" else new
    if change.action == "limit" or not faster:
        return ""
    return f", {faster:,} of them now faster; the action 'limit' only slows roads down"


def _nullable(table: pd.DataFrame, added: pd.DataFrame) -> pd.DataFrame:
    """Whole numbers, such as ids, must not turn into floats where a new link has none."""
    return table.astype(
        {name: "Int64" for name in table.select_dtypes("integer") if name not in added}
    )
