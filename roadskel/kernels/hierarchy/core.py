"""The core: the part of a graph that has yet to be contracted, rebuilt after each round."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Floats, Ints
from roadskel.kernels.jit import inlined, kernel
from roadskel.kernels.ordering import group
from roadskel.kernels.search.graph import Graph, group_starts
from roadskel.kernels.search.heap import shorter

# The columns of `Core.arcs`.
HEAD, LENGTH, TIE, TAIL, HOPS, SPAN, DOUBT = range(7)


class Core(NamedTuple):
    vertex: Ints
    """(c,) The graph's vertex behind each of the core's."""
    level: Ints
    """(c,) The longest chain of contracted vertices below each."""
    priority: Floats
    """(c,) The lowest leave first. NaN where it has to be rated again; infinite if it stays."""
    first: Ints
    """(c + 1,) Rows of ``arcs``, by tail."""
    arcs: Ints
    first_in: Ints
    """(c + 1,) Items of ``incoming``, by head."""
    incoming: Ints


def first_core(graph: Graph) -> Core:
    vertex_count = len(graph.first) - 1
    arcs = np.zeros((len(graph.head), 7), np.int64)
    arcs[:, HEAD], arcs[:, LENGTH], arcs[:, TIE] = graph.head, graph.length, graph.tie
    arcs[:, TAIL], arcs[:, HOPS], arcs[:, SPAN] = graph.tail, 1, np.arange(len(arcs))
    return make_core(
        np.arange(vertex_count, dtype=np.int32), np.zeros(vertex_count, np.int32), arcs
    )


def make_core(vertex: Ints, level: Ints, arcs: Ints) -> Core:
    """An unrated core from arcs that are sorted by tail."""
    first = group_starts(arcs[:, TAIL], len(vertex))
    unrated = np.full(len(vertex), np.nan)
    heads = arcs[:, HEAD].astype(np.int32)
    return Core(vertex, level.copy(), unrated, first, arcs, *group(heads, len(vertex)))


@inlined
def _copy(target: Ints, row: int, source: Ints, source_row: int) -> None:
    for column in range(7):
        target[row, column] = source[source_row, column]


@kernel
def next_core(core: Core, leaving: Flags, pairs: Ints, span_count: int) -> tuple[Core, Ints]:
    """Remove some vertices, and add the shortcuts that join (k, 2) pairs of arcs.

    The shortcuts become the spans from ``span_count`` on. Also returns the (span, doubt) of every
    arc that left with a vertex.
    """
    renamed = np.empty(len(leaving), np.int32)
    stays = np.empty(len(leaving), np.int32)
    count = 0
    for old in range(len(leaving)):
        renamed[old], stays[count] = count, old
        count += not leaving[old]
    retired = np.empty((len(core.arcs), 2), np.int32)
    retired_count = 0
    for arc in range(len(core.arcs)):
        tail, head = core.arcs[arc, TAIL], core.arcs[arc, HEAD]
        if leaving[tail] or leaving[head]:
            gone, neighbour = (tail, head) if leaving[tail] else (head, tail)
            core.level[neighbour] = max(core.level[neighbour], core.level[gone] + 1)
            if core.priority[neighbour] < np.inf:
                core.priority[neighbour] = np.nan
            retired[retired_count, 0] = core.arcs[arc, SPAN]
            retired[retired_count, 1] = core.arcs[arc, DOUBT]
            retired_count += 1

    shortcuts = _join(core.arcs, pairs, span_count)
    first_new, by_tail = group(shortcuts[:, TAIL], len(leaving))
    vertex, level = np.empty(count, np.int32), np.empty(count, np.int32)
    priority, first = np.empty(count), np.zeros(count + 1, np.int32)
    arcs = np.empty((len(core.arcs) - retired_count + len(pairs), 7), np.int64)
    slot = np.full(len(leaving), -1, np.int32)
    size = 0
    for new in range(count):
        old = stays[new]
        vertex[new] = core.vertex[old]
        level[new] = core.level[old]
        priority[new] = core.priority[old]
        for arc in range(core.first[old], core.first[old + 1]):
            if not leaving[core.arcs[arc, HEAD]]:
                slot[core.arcs[arc, HEAD]] = size
                _copy(arcs, size, core.arcs, arc)
                size += 1
        for added in by_tail[first_new[old] : first_new[old + 1]]:
            head = shortcuts[added, HEAD]
            length = shortcuts[added, LENGTH]
            tie = shortcuts[added, TIE]
            rival = slot[head]
            if rival < first[new]:
                slot[head] = size
                _copy(arcs, size, shortcuts, added)
                size += 1
            elif shorter(length, tie, arcs[rival, LENGTH], arcs[rival, TIE]):
                _copy(arcs, rival, shortcuts, added)
            elif length == arcs[rival, LENGTH] and tie == arcs[rival, TIE]:
                arcs[rival, DOUBT] = 1
        for arc in range(first[new], size):
            arcs[arc, TAIL], arcs[arc, HEAD] = new, renamed[arcs[arc, HEAD]]
        first[new + 1] = size
    first_in, incoming = group(arcs[:size, HEAD], count)
    remaining = Core(vertex, level, priority, first, arcs[:size], first_in, incoming)
    return remaining, retired[:retired_count].copy()


@kernel
def _join(arcs: Ints, pairs: Ints, span_count: int) -> Ints:
    shortcuts = np.empty((len(pairs), 7), np.int64)
    for row in range(len(pairs)):
        before, after = pairs[row, 0], pairs[row, 1]
        for column in (LENGTH, TIE, HOPS):
            # Only a detour that no route takes can grow this long. It must not wrap around.
            shortcuts[row, column] = min(arcs[before, column] + arcs[after, column], 2**61)
        shortcuts[row, DOUBT] = arcs[before, DOUBT] | arcs[after, DOUBT]
        shortcuts[row, TAIL], shortcuts[row, HEAD] = arcs[before, TAIL], arcs[after, HEAD]
        shortcuts[row, SPAN] = span_count + row
    return shortcuts


@kernel
def span_ends(graph: Graph, halves: Ints) -> tuple[Ints, Ints]:
    """The tail and the head of every span."""
    tail, head = np.empty(len(halves), np.int32), np.empty(len(halves), np.int32)
    for span in range(len(halves)):
        is_arc = span < len(graph.tail)
        tail[span] = graph.tail[span] if is_arc else tail[halves[span, 0]]
        head[span] = graph.head[span] if is_arc else head[halves[span, 1]]
    return tail, head


@kernel
def span_lengths(arc_lengths: Ints, halves: Ints) -> Ints:
    """Extend (r, arcs) lengths to (r, spans)."""
    lengths = np.empty((len(arc_lengths), len(halves)), np.int64)
    for row in range(len(lengths)):
        for span in range(len(halves)):
            if span < arc_lengths.shape[1]:
                lengths[row, span] = arc_lengths[row, span]
            else:
                whole = lengths[row, halves[span, 0]] + lengths[row, halves[span, 1]]
                lengths[row, span] = min(whole, 2**61)
    return lengths
