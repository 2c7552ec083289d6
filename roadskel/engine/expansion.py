"""A network's junctions and edges as vertices and arcs, before any metric is chosen.

Vertex j is junction j, with every turn open. An edge that restricts or delays the next turn leads
to a vertex of its own instead, and so does each step along a ban of more than two edges. A junction
with such vertices gets one more, where routes end. So does a centroid, and its edges lead only
there.
"""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.ties import edge_ties
from roadskel.kernels.search.graph import group_starts
from roadskel.model.delays import angle_delays, delays_every_turn
from roadskel.model.roads import Roads
from roadskel.model.turns import BANNED, Turns

CONNECTOR = -1
Run = tuple[int, ...]


class Expansion(NamedTuple):
    """A junction has one vertex or several. An edge has an arc from each that may go on to it."""

    junction: Ints
    """(vertices,)"""
    start: Ints
    """(junctions,) The vertex where a junction's routes begin."""
    end: Ints
    """(junctions,) The vertex where routes to it end. It can be reached from ``start``."""
    tail: Ints
    head: Ints
    edge: Ints
    """(arcs,) The network's edge, or CONNECTOR for a step of no length within a junction."""
    tie: Ints
    delay: Floats
    """(arcs,) That of the turn onto the edge, in the unit of time."""


def expand(roads: Roads, direction: str, seed: int) -> Expansion:
    """For trips to the root, the arcs run against the edges."""
    outward, count = direction == "out", len(roads.ids)
    tail, head = (roads.tail, roads.head) if outward else (roads.head, roads.tail)
    turns, ties = roads.turns if outward else roads.turns.reversed(), edge_ties(roads, seed)
    start, edges = np.arange(count, dtype=np.int32), np.arange(len(tail))
    if not has_split_junctions(roads):
        return Expansion(start, start, start, tail, head, edges, ties, np.zeros(len(tail)))

    special = np.full(len(tail), delays_every_turn(roads))
    special[turns.edges[:, 0]] = True
    special = np.flatnonzero(special & ~roads.centroids[head])
    states = _states(turns, roads.centroids[head])
    arrival = np.array([state[-1] for state in states], np.int64)
    arrival = np.concatenate([special, arrival])  # the edge that leads to each added vertex
    split = np.union1d(head[arrival], np.flatnonzero(roads.centroids))
    junction = np.concatenate([start, head[arrival], split]).astype(np.int32)
    end = start.copy()
    end[split] = np.arange(len(junction) - len(split), len(junction))
    target = np.where(roads.centroids[head], end[head], head)
    target[special] = count + np.arange(len(special))

    source, onward = _exits(tail, head[arrival], count)
    before = arrival[source]
    delay = angle_delays(roads, *((before, onward) if outward else (onward, before)))
    delay += _listed_delays(turns, before, onward, len(tail))
    into = target[onward]
    _follow_long_bans(turns, special, states, count, source, onward, into, delay)
    allowed = delay < BANNED

    passing = np.concatenate([split, count + np.arange(len(arrival))])
    edge = np.concatenate([edges, onward[allowed], np.full(len(passing), CONNECTOR)])
    return Expansion(
        junction,
        start,
        end,
        np.concatenate([tail, count + source[allowed], passing]),
        np.concatenate([target, into[allowed], end[junction[passing]]]),
        edge,
        np.append(ties, 0)[edge],
        np.concatenate([np.zeros(len(tail)), delay[allowed], np.zeros(len(passing))]),
    )


def has_split_junctions(roads: Roads) -> bool:
    return bool(len(roads.turns.delay) or roads.centroids.any() or delays_every_turn(roads))


def _exits(tail: Ints, junctions: Ints, count: int) -> tuple[Ints, Ints]:
    """Each edge out of each of some junctions, with that junction's place in the list."""
    first, by_tail = group_starts(tail, count), np.argsort(tail, kind="stable")
    degree = np.diff(first)[junctions]
    source = np.repeat(np.arange(len(junctions)), degree)
    rank = np.arange(len(source)) - np.repeat(np.cumsum(degree) - degree, degree)
    return source, by_tail[first[junctions][source] + rank]


def _listed_delays(turns: Turns, before: Ints, onward: Ints, edge_count: int) -> Floats:
    pairs = turns.take(turns.sizes == 2)
    listed = pd.Series(pairs.delay, pairs.edges[:, :2].astype(np.int64) @ [edge_count, 1])
    return (
        listed.groupby(level=0)
        .max()
        .reindex(before * edge_count + onward, fill_value=0.0)
        .to_numpy()
    )


def _states(turns: Turns, ends_routes: Flags) -> list[Run]:
    """The beginnings of long bans that a route must remember."""
    runs = turns.take(turns.sizes > 2).runs
    beginnings = {run[:size] for run in runs for size in range(2, len(run))}
    return sorted(run for run in beginnings if not ends_routes[list(run)].any())


def _follow_long_bans(
    turns: Turns,
    special: Ints,
    states: list[Run],
    count: int,
    source: Ints,
    onward: Ints,
    into: Ints,
    delay: Floats,
) -> None:
    """Ban each arc, or lead it to the longest beginning of a ban, as Aho and Corasick would."""
    banned = set(turns.take(turns.sizes > 2).runs)
    vertex = {state: count + len(special) + number for number, state in enumerate(states)}
    concerned = np.append(
        np.isin(special, [state[0] for state in states]), np.ones(len(states), bool)
    )
    for arc in np.flatnonzero(concerned[source]).tolist():
        number = source[arc] - len(special)
        run = (*(states[number] if number >= 0 else [int(special[source[arc]])]), int(onward[arc]))
        endings = [run[skipped:] for skipped in range(len(run) - 1)]
        if banned.intersection(endings):
            delay[arc] = BANNED
        into[arc] = next((vertex[ending] for ending in endings if ending in vertex), into[arc])
