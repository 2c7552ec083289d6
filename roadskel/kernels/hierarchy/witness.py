"""Which shortcuts a vertex's removal needs: those for which no shorter way round is found."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.core import HEAD, HOPS, LENGTH, TAIL, TIE, Core
from roadskel.kernels.jit import kernel, tight, wide
from roadskel.kernels.search.graph import UNREACHED
from roadskel.kernels.search.heap import pop, push, shorter

# How many vertices a search may settle. Giving up early only adds a needless shortcut.
RATING_EFFORT = 6
DENSE_RATING_EFFORT = 1  # a dense core has a direct arc for most witnesses
DENSE_DEGREE = 7
REMOVAL_EFFORT = 60
EFFORT_PER_DEGREE = 5  # in a dense core, a needless shortcut soon costs more than a longer search
MOST_PAIRS = 250_000
HEAP_ROWS = 4096
TAKEN, BLANK = -1, -2


class Search(NamedTuple):
    """Scratch space for one thread."""

    state: Ints
    """(n, 4) Length, tie, the number of the search that set them, and whether a witness is due."""
    heap: Ints
    searches: Ints
    """(1,) The number of the latest search."""


def new_search(vertex_count: int) -> Search:
    return Search(
        np.zeros((vertex_count, 4), np.int64),
        np.empty((HEAP_ROWS, 3), np.int64),
        np.zeros(1, np.int64),
    )


@tight
def _search(core: Core, into: int, effort: int, search: Search) -> None:
    """Leave ``state[w, 3]`` set for each successor w best reached by going on from arc ``into``."""
    arcs, state, heap = core.arcs, search.state, search.heap
    source, via = arcs[into, TAIL], arcs[into, HEAD]
    search.searches[0] += 1
    number = search.searches[0]
    due = bound = 0
    for arc in range(core.first[via], core.first[via + 1]):
        target = arcs[arc, HEAD]
        state[target, 0] = arcs[into, LENGTH] + arcs[arc, LENGTH]
        state[target, 1] = arcs[into, TIE] + arcs[arc, TIE]
        state[target, 2], state[target, 3] = number, target != source
        if target != source:
            due += 1
            bound = max(bound, state[target, 0])
    for vertex in (source, via):
        state[vertex, 0], state[vertex, 1], state[vertex, 2], state[vertex, 3] = 0, 0, number, 0
    size = push(heap, 0, 0, 0, source)
    while size and due and effort:
        length, tie, vertex = heap[0, 0], heap[0, 1], heap[0, 2]
        size = pop(heap, size)
        if tie != state[vertex, 1]:
            continue
        effort -= 1
        for arc in range(core.first[vertex], core.first[vertex + 1]):
            head = arcs[arc, HEAD]
            new_length, new_tie = length + arcs[arc, LENGTH], tie + arcs[arc, TIE]
            if new_length > bound:
                continue
            if state[head, 2] != number:
                state[head, 0], state[head, 2], state[head, 3] = UNREACHED, number, 0
            if shorter(new_length, new_tie, state[head, 0], state[head, 1]):
                due -= state[head, 3]
                state[head, 0], state[head, 1], state[head, 3] = new_length, new_tie, 0
                if size < HEAP_ROWS - 1:
                    size = push(heap, size, new_length, new_tie, head)


@tight
def rate(core: Core, search: Search) -> None:
    """Set priorities: low where removal adds few, short shortcuts, and stacks on little.

    Threads may do this at once. Each marks the vertex that it takes; if two take the same one, they
    come to the same priority.
    """
    arcs = core.arcs
    effort = DENSE_RATING_EFFORT if len(arcs) > DENSE_DEGREE * len(core.vertex) else RATING_EFFORT
    for vertex in range(len(core.vertex)):
        if not np.isnan(core.priority[vertex]):
            continue
        core.priority[vertex] = TAKEN
        leaving, entering = core.first[vertex + 1] - core.first[vertex], 0
        pairs = wide(leaving) * (core.first_in[vertex + 1] - core.first_in[vertex])
        if pairs > MOST_PAIRS:  # a hub goes last whatever its searches would find
            core.priority[vertex] = core.level[vertex] + 2 * pairs**0.5
            continue
        removed_hops = added = added_hops = 0
        for arc in range(core.first[vertex], core.first[vertex + 1]):
            removed_hops += arcs[arc, HOPS]
        for into in core.incoming[core.first_in[vertex] : core.first_in[vertex + 1]]:
            entering += 1
            removed_hops += arcs[into, HOPS]
            _search(core, wide(into), effort, search)
            for arc in range(core.first[vertex], core.first[vertex + 1]):
                needed = search.state[arcs[arc, HEAD], 3]
                added += needed
                added_hops += needed * (arcs[into, HOPS] + arcs[arc, HOPS])
        growth = added / max(leaving + entering, 1) + added_hops / max(removed_hops, 1)
        # Without the jitter, only one end of a row of equals would leave in a round.
        jitter = (wide(core.vertex[vertex]) * 2654435761 % 65536) / 65536e3
        core.priority[vertex] = core.level[vertex] + 2 * growth + jitter


@kernel
def candidates(core: Core, vertices: Ints) -> tuple[Ints, Ints]:
    """The (k, 2) pairs of arcs into and out of these vertices, and a blank verdict on each."""
    most = 0
    for vertex in vertices:
        entering = core.first_in[vertex + 1] - core.first_in[vertex]
        most += entering * (core.first[vertex + 1] - core.first[vertex])
    pairs = np.empty((most, 2), np.int32)
    count = 0
    for vertex in vertices:
        for into in core.incoming[core.first_in[vertex] : core.first_in[vertex + 1]]:
            for arc in range(core.first[vertex], core.first[vertex + 1]):
                pairs[count, 0], pairs[count, 1] = into, arc
                count += 1
    return pairs, np.full(most, BLANK, np.int8)


@tight
def judge(core: Core, pairs: Ints, needed: Ints, search: Search) -> None:
    """Say which pairs need a shortcut. Threads may do this at once, as in `rate`.

    A witness must be strictly shorter, so every shortest route survives, even when many vertices
    leave at once.
    """
    start, effort = 0, max(REMOVAL_EFFORT, EFFORT_PER_DEGREE * len(core.arcs) // len(core.vertex))
    while start < len(pairs):
        into = wide(pairs[start, 0])
        via = core.arcs[into, HEAD]
        stop = start + core.first[via + 1] - core.first[via]
        if needed[start] == BLANK:
            needed[start] = TAKEN
            _search(core, into, wide(effort), search)
            for pair in range(start, stop):
                needed[pair] = search.state[core.arcs[pairs[pair, 1], HEAD], 3]
        start = stop
