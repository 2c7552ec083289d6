"""The turns and centroids that the user names, on top of a source's own."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from roadskel.arrays import Flags
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.options import Options
from roadskel.inputs.turn_table import read_turn_table
from roadskel.messages import option
from roadskel.model.ids import as_known
from roadskel.model.roads import CENTROID, Roads
from roadskel.model.turn_names import EdgeFinder
from roadskel.model.turns import BANNED, make_turns


def with_turns(draft: Roads, options: Options) -> Roads:
    if options.turns is False:
        return replace(draft, turns=make_turns())
    if options.turns is True or options.turns is None:
        return draft
    table, nodes, delay = read_turn_table(options.turns, options)
    position, finder = {text: node for node, text in enumerate(draft.id_texts)}, EdgeFinder(draft)
    nodes = [[as_known(text, position) for text in ids] for ids in nodes]
    runs = [finder.runs([position.get(text, -1) for text in ids]) for ids in nodes]
    unknown = np.array([not position.keys() >= set(ids) for ids in nodes], bool)
    # An extract is clipped while it is read, so the rest of it is not there to check against.
    outside = unknown & (options.area is not None and "missing_nodes" in draft.info)
    if (bad := np.array([not some for some in runs], bool) & ~outside).any():
        problem = (
            "names a node that the network lacks"
            if unknown[bad][0]
            else "names nodes that no edges join in that order"
        )
        table.refuse(
            bad,
            f"({', '.join(nodes[bad.argmax()])}) {problem}",
            "Give neighbouring junctions, in the direction of travel.",
        )
    if ((delay > 0) & (delay < BANNED)).any() and "time" not in draft.table:
        raise RoadskelError(
            f"{table.name} has delays, but the network has no times. Leave them out."
        )
    bans = int((delay[~outside] == BANNED).sum())
    left = f" {outside.sum():,} lie outside the area." if outside.any() else ""
    notice(
        f"Read {table.name}: {count(bans, 'banned turn')}, and {(~outside).sum() - bans:,} with a "
        f"delay.{left}"
    )
    given = make_turns(
        (run for some in runs for run in some), np.repeat(delay, list(map(len, runs)))
    )
    return replace(draft, turns=draft.turns.joined(given))


def with_centroids(draft: Roads, named: Any) -> Roads:
    """``named`` is None for the source's own, False for none, or node ids."""
    flags = draft.centroids if named is None or named is True else _named_nodes(draft, named)
    if named is None and 2 * (flags[draft.tail] & flags[draft.head]).sum() > len(draft.tail):
        notice("Most links join two of the file's centroids, so routes may pass through them.")
        flags = np.zeros_like(flags)
    attributes = {name: x for name, x in draft.node_attributes.items() if name != CENTROID}
    if flags.any():
        attributes[CENTROID] = flags
        notice(
            f"No route passes through the {count(int(flags.sum()), 'centroid')}. See "
            + option("centroids")
            + "."
        )
    return replace(draft, node_attributes=attributes)


def _named_nodes(draft: Roads, named: Any) -> Flags:
    flags = np.zeros(len(draft.ids), bool)
    if named is False or (isinstance(named, str) and named.lower() == "none"):
        return flags
    if not isinstance(named, Iterable):
        raise RoadskelError(option("centroids") + f" must be a list of node ids, not {named!r}.")
    ids = []
    for part in [text.strip() for text in named.split(",")] if isinstance(named, str) else named:
        span = (
            re.fullmatch(r"(\d+)-(\d+)", part)
            if isinstance(named, str) and draft.ids.dtype.kind == "i"
            else None
        )
        if span:
            flags |= (draft.ids >= int(span[1])) & (draft.ids <= int(span[2]))
        else:
            ids.append(part)
    flags[draft.positions(ids)] = True
    return flags
