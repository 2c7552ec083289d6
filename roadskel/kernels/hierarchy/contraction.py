"""Contracting a core in rounds, each of which removes many nodes that are not adjacent."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.kernels.hierarchy.core import HEAD, LINK, TAIL, Core, next_core
from roadskel.kernels.hierarchy.witness import Search, candidates, judge, rate
from roadskel.kernels.jit import kernel, tight

# Arcs × degree² for one call: a fraction of a second between looks at the stop signal.
STEP_WORK = 50_000_000


class Round(NamedTuple):
    nodes: Ints
    """Those that left."""
    halves: Ints
    """(k, 2) The links that each new shortcut joins."""
    retired: Ints
    """(j, 2) The link and the doubt of each arc that left."""


@kernel
def contract(core: Core, spare: int, link_count: int, search: Search) -> tuple[Core, list[Round]]:
    """Do some rounds, at least one, and stop early once no more than ``spare`` nodes are left.

    A node with infinite priority stays. New shortcuts become the links from ``link_count`` on.
    """
    rounds = []
    work = 0.0
    while True:
        work += len(core.arcs) * (len(core.arcs) / len(core.node)) ** 2
        rate(core, search)
        leaving, nodes = pick(core)
        pairs, needed = candidates(core, nodes)
        judge(core, pairs, needed, search)
        core, done = remove(core, leaving, nodes, pairs, needed, link_count)
        rounds.append(done)
        link_count += len(done.halves)
        if work > STEP_WORK or len(core.node) <= spare:
            return core, rounds


@kernel
def pick(core: Core) -> tuple[Flags, Ints]:
    """Flag and list the nodes of below-average priority that come before all their neighbours."""
    leaving, nodes = np.empty(len(core.node), np.bool_), np.empty(len(core.node), np.int32)
    return leaving, nodes[: _pick(core, leaving, nodes)].copy()


@kernel
def remove(
    core: Core, leaving: Flags, nodes: Ints, pairs: Ints, needed: Ints, link_count: int
) -> tuple[Core, Round]:
    """End a round: take the picked nodes out, and join the pairs of arcs that need it."""
    count = 0
    for row in range(len(pairs)):
        pairs[count, 0], pairs[count, 1] = pairs[row, 0], pairs[row, 1]
        count += needed[row]
    pairs = pairs[:count]
    halves, left = np.empty_like(pairs), np.empty_like(nodes)
    for row in range(len(pairs)):
        halves[row, 0] = core.arcs[pairs[row, 0], LINK]
        halves[row, 1] = core.arcs[pairs[row, 1], LINK]
    for row in range(len(nodes)):
        left[row] = core.node[nodes[row]]
    rest, retired = next_core(core, leaving, pairs, link_count)
    return rest, Round(left, halves, retired)


@tight
def _pick(core: Core, leaving: Flags, nodes: Ints) -> int:
    total, free, lowest = 0.0, 0, np.inf
    for priority in core.priority:
        if priority < np.inf:
            total, free, lowest = total + priority, free + 1, min(lowest, priority)
    for node in range(len(leaving)):
        leaving[node] = core.priority[node] <= max(total / free, lowest)
    for arc in range(len(core.arcs)):
        tail, head = core.arcs[arc, TAIL], core.arcs[arc, HEAD]
        tail_first = (core.priority[tail], tail) < (core.priority[head], head)
        leaving[head if tail_first else tail] = False
    count = 0
    for node in range(len(leaving)):
        nodes[count] = node
        count += leaving[node]
    return count
