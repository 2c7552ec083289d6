"""Choosing a root's hubs on its skeleton, by the paper's two randomised schemes."""

import math
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.hierarchy.sweeps import Dag, Rows
from roadskel.kernels.jit import index, inlined, kernel, tight, wide
from roadskel.kernels.labels.draws import PIECES, Draws, outward
from roadskel.kernels.lanes import LANES
from roadskel.kernels.ordering import extended
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons.branches import (
    DEPTH,
    DISTANCE,
    FAR,
    PARENT,
    VERTEX,
    VIA,
    Bundle,
    bundle_sweep,
    trace,
)
from roadskel.kernels.skeletons.unpacking import Pool, Spans

# The middle sixth of a route of length D is its pieces from 5 D up to 7 D.
OPENS, CLOSES = 5, 7


class Scheme(NamedTuple):
    heavy_light: bool
    shortest: int
    """Routes shorter than this under the reach metric need no hub. At least 1."""
    draws: Draws
    values: Floats
    """(n,) The vertices' random values, for the heavy/light scheme."""


class Picker(NamedTuple):
    """Scratch space for one thread, with a row for each vertex of a skeleton."""

    skeleton: Ints
    value: Floats
    above: Ints
    chosen: Ints
    leaves: Ints


def new_picker(graph: Graph) -> Picker:
    size = len(graph.first)
    rows = (np.empty(size, np.int32) for _ in range(3))
    return Picker(np.empty((size, 6), np.int64), np.empty(size), *rows)


@inlined
def _start(skeleton: Ints, row: int) -> int:
    """The number of pieces before the arc into a row."""
    return PIECES * skeleton[index(skeleton[index(row), PARENT]), DEPTH]


@tight
def _holds_a_middle(scheme: Scheme, picker: Picker, row: int, end: int, blocker: int) -> bool:
    """Whether a route's middle sixth fits in the stretch around an arc that has nothing lower.

    The stretch ends before piece ``end``, or at a lower piece in the arc into row ``blocker``.
    """
    skeleton, value, above = picker.skeleton, picker.value[row], picker.above[row]
    route = max(scheme.shortest, skeleton[row, DEPTH])
    if above:
        _, gap = outward(scheme.draws, skeleton[above, VIA], False, value, wide(0))
        route = max(route, (PIECES * skeleton[above, DEPTH] - 1 - gap) // OPENS + 1)
    if blocker:
        _, gap = outward(scheme.draws, skeleton[blocker, VIA], True, value, wide(0))
        end = _start(skeleton, blocker) + gap
    return CLOSES * route <= end and OPENS * route < PIECES * skeleton[row, DEPTH]


@inlined
def _consider(scheme: Scheme, picker: Picker, row: int, end: int, blocker: int) -> None:
    skeleton, above = picker.skeleton, picker.above[index(row)]
    # Nearly all arcs fail this test, which needs no draws.
    may_fit = not above or CLOSES * (_start(skeleton, above) // OPENS) <= end
    if may_fit and not picker.chosen[index(row)]:
        picker.chosen[index(row)] = _holds_a_middle(scheme, picker, row, end, blocker)


@tight
def _choose_middles(scheme: Scheme, picker: Picker, size: int) -> None:
    """Choose every arc that holds the least piece of the middle sixth of some possible route.

    If any of an arc's pieces is the least of a stretch, that stretch lies within the one around the
    arc's least piece. So one value for each arc is enough, and ``above`` points from it to the
    nearest lower one on the way to the root.
    """
    skeleton, value, above, draws = picker.skeleton, picker.value, picker.above, scheme.draws
    value[0] = -1
    for row in range(1, size):
        at = index(row)
        arc, stop, end = skeleton[at, VIA], PIECES * skeleton[at, DEPTH], CLOSES * skeleton[at, FAR]
        value[at] = draws.least[index(arc)]
        if end < stop:  # the skeleton ends inside this arc
            value[at] = outward(draws, arc, True, math.inf, end - _start(skeleton, row))[0]
        higher = skeleton[at, PARENT]
        while value[index(higher)] > value[at]:
            _consider(scheme, picker, higher, min(stop, end), wide(row))
            higher = wide(above[index(higher)])
        above[at] = higher
        higher = wide(row) if end <= stop else 0
        while higher:
            _consider(scheme, picker, higher, end, wide(0))
            higher = wide(above[index(higher)])
    # A hub is a vertex: the same end of the chosen edge, whichever way it is travelled.
    for row in range(1, size):
        if picker.chosen[row] and not draws.flipped[skeleton[row, VIA]]:
            picker.chosen[row], picker.chosen[skeleton[row, PARENT]] = 0, 1


@tight
def _choose_heavy_and_light(scheme: Scheme, picker: Picker, size: int) -> None:
    """For each range of hops, all heavy vertices and the least of each window of light ones."""
    skeleton, leaves, run = picker.skeleton, picker.leaves, picker.above
    for row in range(size):
        picker.value[row] = scheme.values[skeleton[row, VERTEX]]
        skeleton[0, FAR] = max(skeleton[0, FAR], skeleton[row, FAR])
    low = scheme.shortest
    while low <= skeleton[0, FAR]:
        high, last = 5 * low // 4, (3 * low + 3) // 4
        # The two ends' trees share at least 2 last - high + 1 vertices of a route. Those fall into
        # at most three stretches, by whether they are heavy for one end, for neither or for the
        # other.
        window = (2 * last - high + 3) // 3
        for row in range(size):
            leaves[row] = skeleton[row, DEPTH] == last and skeleton[row, FAR] >= low
        for row in range(size - 1, 0, -1):
            leaves[skeleton[row, PARENT]] += leaves[row]
        for row in range(size):
            if leaves[row] >= low:
                picker.chosen[row], run[row] = 1, 0
            elif leaves[row]:
                run[row] = 1 + (run[skeleton[row, PARENT]] if row else 0)
                if run[row] >= window:
                    least = other = row
                    for _ in range(window - 1):
                        other = skeleton[other, PARENT]
                        least = other if picker.value[other] < picker.value[least] else least
                    picker.chosen[least] = 1
        low = high + 1


@kernel
def label_bundle(
    scheme: Scheme, bundle: Bundle, row_count: int, fars: Ints, roots: Ints, picker: Picker
) -> tuple[Ints, Ints]:
    """Each root's number of hubs, and the (hub, distance) rows of one root after another."""
    sizes = np.zeros(len(roots), np.int32)
    entries = np.empty((len(roots) * (row_count + 1), 2), np.int64)
    count = 0
    for lane in range(len(roots)):
        size = trace(bundle, row_count, fars, lane, wide(roots[lane]), picker.skeleton)
        for row in range(size):
            picker.chosen[row] = 0
        if scheme.heavy_light:
            _choose_heavy_and_light(scheme, picker, size)
        else:
            _choose_middles(scheme, picker, size)
        for row in range(size):
            entries[count, 0] = picker.skeleton[row, VERTEX]
            entries[count, 1] = picker.skeleton[row, DISTANCE]
            count += picker.chosen[row]
            sizes[lane] += picker.chosen[row]
    return sizes, entries[:count].copy()


@kernel
def label_sweeps(
    graph: Graph,
    dag: Dag,
    spans: Spans,
    kept: Ints,
    scheme: Scheme,
    roots: Ints,
    rows: Rows,
    pool: Pool,
    bundle: Bundle,
    picker: Picker,
) -> tuple[bool, Ints, Ints]:
    """Whether a tie survived, and `label_bundle` for any number of roots of the fast engine."""
    sizes: Ints = np.empty(0, np.int32)
    entries: Ints = np.empty((0, 2), np.int64)
    for start in range(0, len(roots), LANES):
        batch = roots[start : start + LANES]
        row_count = bundle_sweep(graph, dag, spans, kept, batch, rows, pool, bundle)
        if row_count < 0:
            return True, sizes, entries
        more_sizes, more = label_bundle(scheme, bundle, row_count, pool.far, batch, picker)
        sizes, entries = extended(sizes, more_sizes), extended(entries, more)
    return False, sizes, entries
