"""The graph that searches run on, and the rule that makes its shortest paths unique."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Flags, Ints

UNREACHED = 2**62

# Two routes of equal length also tie in this second length about once in 10^12 times, and the
# sum over a route of 8 million rows still fits an int64.
TIE_BITS = 40


class Graph(NamedTuple):
    """Arcs grouped by tail, without loops or parallels. Routes compare by (length, tie)."""

    first: Ints
    """(n + 1,) The arcs that leave vertex v are first[v] to first[v + 1]."""
    tail: Ints
    head: Ints
    length: Ints
    tie: Ints
    """At least 1 on a road, so that even one of length zero makes a route longer."""
    destination: Flags
    """(n,) Where routes may end."""


def scramble(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    """The SplitMix64 step: a fixed, well-mixed hash of each value."""
    values = values + np.uint64(0x9E3779B97F4A7C15)
    values = (values ^ (values >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    values = (values ^ (values >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return values ^ (values >> np.uint64(31))


def tie_lengths(tail_keys: NDArray[np.uint64], head_keys: NDArray[np.uint64]) -> Ints:
    """Each edge's second length, from the hashes of its two ends in either order."""
    low = np.minimum(tail_keys, head_keys)
    high = np.maximum(tail_keys, head_keys)
    return (scramble(scramble(low) ^ high) >> np.uint64(64 - TIE_BITS)).astype(np.int64) + 1


def group_starts(groups: Ints, group_count: int) -> Ints:
    """Where each group begins once items are sorted by group; (group_count + 1,)."""
    starts = np.zeros(group_count + 1, np.int32)
    np.cumsum(np.bincount(groups, minlength=group_count), out=starts[1:])
    return starts


def build_graph(
    vertex_count: int,
    tail: Ints,
    head: Ints,
    length: Ints,
    tie: Ints,
    destination: Flags | None = None,
) -> tuple[Graph, Ints]:
    """Return the graph of these arcs, and which of them it kept. By default routes end anywhere.

    Of parallel arcs only the shortest can be on a route; among equals, the first is taken.
    """
    pair = tail.astype(np.int64) * vertex_count + head
    order = np.argsort(pair, kind="stable")
    order = order[(tail != head)[order]]
    leads = np.diff(pair[order], prepend=-1) != 0
    group = np.cumsum(leads) - 1
    shortest = np.ones(len(order), bool)
    for key in (length[order], tie[order]) if not leads.all() else ():
        least = np.minimum.reduceat(np.where(shortest, key, UNREACHED), np.flatnonzero(leads))
        shortest &= key == least[group]
    rows = order[shortest][np.diff(group[shortest], prepend=-1) != 0]
    graph = Graph(
        group_starts(tail[rows], vertex_count),
        tail[rows].astype(np.int32),
        head[rows].astype(np.int32),
        length[rows],
        tie[rows],
        np.ones(vertex_count, bool) if destination is None else destination,
    )
    return graph, rows
