"""Cutting a sweep down to what can matter to the skeletons of one cell's roots.

A cell is the vertices from ``low`` up to ``high``. A root's route follows, from the first exit of
the cell on, that exit's own route. So an arc can be in a root's tree only if it starts in the cell
or is in an exit's tree, and a state is at least as deep as it is for some exit.
"""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Floats, Ints
from roadskel.kernels.hierarchy.sweeps import Dag, Rows, find_depths, sweep
from roadskel.kernels.jit import inlined, kernel, tight
from roadskel.kernels.lanes import LANES, least, load
from roadskel.kernels.search.graph import Graph

ROOT = 2  # counts as this many ways in, so that a root never passes for having just one


class ExitTrees(NamedTuple):
    """What the exits' trees show."""

    usable: Flags
    """(arcs,)"""
    shallowest: Ints
    """(r, states)"""


@kernel
def find_exits(dag: Dag, graph: Graph, low: int, high: int) -> tuple[Ints, ExitTrees]:
    """The vertices of a cell that have an arc out of it, and room for their trees."""
    exits = np.empty(high - low + 1, np.int32)
    count = 0
    for vertex in range(low, high):
        leaves = False
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            leaves |= (graph.head[arc] < low) | (graph.head[arc] >= high)
        exits[count] = vertex
        count += leaves
    shallowest = np.empty_like(dag.height)
    for metric in range(len(shallowest)):
        for state in range(len(dag.vertex)):
            shallowest[metric, state] = dag.infinity
    return exits[:count], ExitTrees(np.zeros(len(dag.tail), np.bool_), shallowest)


@tight
def sweep_exits(dag: Dag, roots: Ints, rows: Rows, trees: ExitTrees) -> bool:
    """Add these exits' trees. Returns whether a tie survived."""
    for start in range(0, len(roots), LANES):
        if sweep(dag, roots[start : start + LANES], rows):
            return True
        for arc in range(len(dag.tail)):
            trees.usable[arc] |= rows.chosen[arc] != 0
        for metric in range(len(dag.reach)):
            find_depths(dag, metric, rows)
            depth = rows.length if dag.same[metric] else rows.depth
            shallowest = trees.shallowest[metric]
            for state in range(len(dag.vertex)):
                shallowest[state] = min(shallowest[state], least(load(depth, state)))
    return False


def reachable(dag: Dag, horizons: Ints, low: int, high: int) -> Dag:
    """Only the states that a cell's roots can reach, as far as the horizons make them matter."""
    arcs, ways_in = _usable_arcs(dag, np.ones(len(dag.tail), np.bool_), low, high)
    bounded = (horizons < dag.infinity).all()
    kept = _mark_near(dag, arcs, horizons, low, high) if bounded else ways_in
    return _select(dag, kept, arcs, dag.height, low, high)


@kernel
def whole_trees(dag: Dag, seen: Flags, wanted: Flags, horizons: Ints, low: int, high: int) -> Dag:
    """The ``seen`` arcs by which a cell's roots reach ``wanted`` vertices, up to the horizon."""
    arcs = _usable_arcs(dag, seen, low, high)[0]
    kept = _mark_near(dag, arcs, horizons, low, high)
    for state in range(len(kept)):
        kept[state] &= wanted[dag.vertex[state]] & (dag.height[0, state] >= 0)
    for root in range(low, high):
        kept[dag.entry[root - dag.low]] = True
    for arc in arcs[::-1]:
        kept[dag.tail[arc]] |= kept[dag.head[arc]]
    return _select(dag, kept, arcs, dag.height, low, high)


@kernel
def _mark_near(dag: Dag, arcs: Ints, horizons: Ints, low: int, high: int) -> Ints:
    """Every path up to its first destination at a horizon or beyond, and all ways into those."""
    kept = np.zeros(len(dag.vertex), np.int32)
    least_depth = np.empty(len(dag.vertex), np.int64)
    for metric in range(len(horizons)):
        for state in range(len(kept)):
            least_depth[state] = dag.infinity
        for root in range(low, high):
            kept[dag.entry[root - dag.low]], least_depth[dag.entry[root - dag.low]] = True, 0
        for arc in arcs:
            depth, head = least_depth[dag.tail[arc]], dag.head[arc]
            if depth < (
                horizons[metric] if dag.height[metric, dag.tail[arc]] >= 0 else dag.infinity
            ):
                kept[head] = True
                least_depth[head] = min(least_depth[head], depth + dag.reach[metric, arc])
    for arc in arcs[::-1]:
        kept[dag.tail[arc]] |= kept[dag.head[arc]]
    return kept


def narrow(dag: Dag, trees: ExitTrees, alphas: Floats, horizons: Ints, low: int, high: int) -> Dag:
    """A smaller graph that gives the cell's roots the same skeletons, for these α or larger."""
    arcs, ways_in = _usable_arcs(dag, trees.usable, low, high)
    kept, height = _mark_needed(dag, arcs, ways_in, trees.shallowest, alphas, horizons, low, high)
    return _select(dag, kept, arcs, height, low, high)


@inlined
def _in_cell(dag: Dag, state: int, low: int, high: int) -> bool:
    return (low <= dag.vertex[state]) & (dag.vertex[state] < high)


@kernel
def _usable_arcs(dag: Dag, seen: Flags, low: int, high: int) -> tuple[Ints, Ints]:
    """The arcs that the cell's roots may use, and how many lead into each state."""
    arcs = np.empty(len(seen) + 1, np.uint32)
    ways_in = np.zeros(len(dag.vertex), np.int32)
    for root in range(low, high):
        ways_in[dag.entry[root - dag.low]] = ROOT
    count = 0
    for arc in range(len(seen)):
        tail = dag.tail[arc]
        usable = (seen[arc] | _in_cell(dag, tail, low, high)) & (ways_in[tail] > 0)
        ways_in[dag.head[arc]] += usable
        arcs[count] = arc
        count += usable
    return arcs[:count], ways_in


@kernel
def _mark_needed(
    dag: Dag,
    arcs: Ints,
    ways_in: Ints,
    shallowest: Ints,
    alphas: Floats,
    horizons: Ints,
    low: int,
    high: int,
) -> tuple[Ints, Ints]:
    """The states to keep, given the usable ``arcs``, and heights that stand in for the others."""
    count = len(ways_in)
    height, kept = dag.height.copy(), np.zeros(count, np.int32)
    # Beyond each state: the furthest that any root's destination can lie, and how far one must
    # lie to lengthen a branch of a skeleton.
    most, needed = np.empty(count, np.int64), np.empty(count, np.int64)
    for metric in range(len(height)):
        reach, sure = dag.reach[metric], height[metric]
        for state in range(count):
            most[state], needed[state] = sure[state], dag.infinity
        for root in range(low, high):
            kept[dag.entry[root - dag.low]], needed[dag.entry[root - dag.low]] = True, -dag.infinity
        for arc in arcs[::-1]:
            tail, head = dag.tail[arc], dag.head[arc]
            most[tail] = max(most[tail], most[head] + reach[arc])
            # With only one way in, a state hangs below the same parent for every root.
            certain = (
                sure[head] + reach[arc]
                if (ways_in[head] == 1) & (sure[head] >= 0)
                else -dag.infinity
            )
            sure[tail] = max(sure[tail], certain)
        alpha = alphas[metric] * (1 - 1e-9) - 1e-15  # rounding must err towards keeping
        last_radius = horizons[metric] / (1 + alpha)
        for arc in arcs:
            tail, head = dag.tail[arc], dag.head[arc]
            depth = shallowest[metric, tail] * (1 - _in_cell(dag, tail, low, high))
            beyond, to_beat = most[head] + reach[arc], max(needed[tail], sure[tail])
            to_beat = dag.infinity if depth + sure[tail] >= horizons[metric] else to_beat
            in_skeleton = (beyond > alpha * depth) & (depth < last_radius)
            kept[head] |= in_skeleton | (beyond > to_beat)
            needed[head] = min(needed[head], -dag.infinity if in_skeleton else to_beat - reach[arc])
    for arc in arcs[::-1]:
        kept[dag.tail[arc]] |= kept[dag.head[arc]]
    return kept, height


@kernel
def _select(dag: Dag, kept: Ints, arcs: Ints, height: Ints, low: int, high: int) -> Dag:
    """The states where ``kept`` is not zero, and those of ``arcs`` that lead into them."""
    renamed, states = np.empty(len(kept), np.uint32), np.empty(len(kept) + 1, np.uint32)
    count = size = 0
    for state in range(len(kept)):
        renamed[state], states[count] = count, state
        count += kept[state] != 0
    for arc in arcs:
        arcs[size] = arc
        size += kept[dag.head[arc]] != 0
    states, arcs = states[:count], arcs[:size]
    head = _take(renamed, _take(dag.head, arcs))
    first = np.zeros(count + 1, np.int32)
    for arc in range(size):
        first[head[arc] + 1] = arc + 1
    for state in range(count):
        first[state + 1] = max(first[state], first[state + 1])
    return Dag(
        first,
        _take(renamed, _take(dag.tail, arcs)),
        head,
        _take(dag.span, arcs),
        _take(dag.doubt, arcs),
        _take(dag.length, arcs),
        _take(dag.tie, arcs),
        _take_columns(dag.reach, arcs),
        dag.same,
        _take(dag.vertex, states),
        _take_columns(height, states),
        low,
        _take(renamed, dag.entry[low - dag.low : high - dag.low]),
        dag.infinity,
    )


@kernel
def _take(values: Ints, rows: Ints) -> Ints:
    taken = np.empty(len(rows), values.dtype)
    for row in range(len(rows)):
        taken[row] = values[rows[row]]
    return taken


@kernel
def _take_columns(values: Ints, columns: Ints) -> Ints:
    taken = np.empty((len(values), len(columns)), values.dtype)
    for row in range(len(values)):
        for column in range(len(columns)):
            taken[row, column] = values[row, columns[column]]
    return taken
