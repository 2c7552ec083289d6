"""Contracting a core in rounds, each of which removes many vertices that are not adjacent."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.kernels.hierarchy.core import HEAD, SPAN, TAIL, Core, next_core
from roadskel.kernels.hierarchy.witness import Search, candidates, judge, rate
from roadskel.kernels.jit import kernel, tight

# Arcs × degree² for one call: a fraction of a second between looks at the stop signal.
STEP_WORK = 50_000_000


class Round(NamedTuple):
    vertices: Ints
    """Those that left."""
    halves: Ints
    """(k, 2) The spans that each new shortcut joins."""
    retired: Ints
    """(j, 2) The span and the doubt of each arc that left."""


@kernel
def contract(core: Core, spare: int, span_count: int, search: Search) -> tuple[Core, list[Round]]:
    """Do some rounds, at least one, and stop early once no more than ``spare`` vertices are left.

    A vertex with infinite priority stays. New shortcuts become the spans from ``span_count`` on.
    """
    rounds = []
    work = 0.0
    while True:
        work += len(core.arcs) * (len(core.arcs) / len(core.vertex)) ** 2
        rate(core, search)
        leaving, vertices = pick(core)
        pairs, needed = candidates(core, vertices)
        judge(core, pairs, needed, search)
        core, done = remove(core, leaving, vertices, pairs, needed, span_count)
        rounds.append(done)
        span_count += len(done.halves)
        if work > STEP_WORK or len(core.vertex) <= spare:
            return core, rounds


@kernel
def pick(core: Core) -> tuple[Flags, Ints]:
    """Flag and list the vertices of below-average priority that precede all their neighbours."""
    leaving, vertices = np.empty(len(core.vertex), np.bool_), np.empty(len(core.vertex), np.int32)
    return leaving, vertices[: _pick(core, leaving, vertices)].copy()


@kernel
def remove(
    core: Core, leaving: Flags, vertices: Ints, pairs: Ints, needed: Ints, span_count: int
) -> tuple[Core, Round]:
    """End a round: take the picked vertices out, and join the pairs of arcs that need it."""
    count = 0
    for row in range(len(pairs)):
        pairs[count, 0], pairs[count, 1] = pairs[row, 0], pairs[row, 1]
        count += needed[row]
    pairs = pairs[:count]
    halves, left = np.empty_like(pairs), np.empty_like(vertices)
    for row in range(len(pairs)):
        halves[row, 0] = core.arcs[pairs[row, 0], SPAN]
        halves[row, 1] = core.arcs[pairs[row, 1], SPAN]
    for row in range(len(vertices)):
        left[row] = core.vertex[vertices[row]]
    rest, retired = next_core(core, leaving, pairs, span_count)
    return rest, Round(left, halves, retired)


@tight
def _pick(core: Core, leaving: Flags, vertices: Ints) -> int:
    total, free, lowest = 0.0, 0, np.inf
    for priority in core.priority:
        if priority < np.inf:
            total, free, lowest = total + priority, free + 1, min(lowest, priority)
    for vertex in range(len(leaving)):
        leaving[vertex] = core.priority[vertex] <= max(total / free, lowest)
    for arc in range(len(core.arcs)):
        tail, head = core.arcs[arc, TAIL], core.arcs[arc, HEAD]
        tail_first = (core.priority[tail], tail) < (core.priority[head], head)
        leaving[head if tail_first else tail] = False
    count = 0
    for vertex in range(len(leaving)):
        vertices[count] = vertex
        count += leaving[vertex]
    return count
