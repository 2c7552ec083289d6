"""Widths and loads by one Dijkstra search for each root."""

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel, tight, wide
from roadskel.kernels.search.bounded import grow_to_horizon
from roadskel.kernels.search.dijkstra import Tree, grow, measure
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons.chains import Measures, Widths, count_cuts, first_copy, overlap, tip


@tight
def _find_chains(
    graph: Graph,
    tree: Tree,
    reached: int,
    kept: Ints,
    copies: Ints,
    marks: Ints,
    chains: Ints,
    weight: int,
    load: Ints,
) -> int:
    """Write starts and fars to ``chains[0]`` and ``chains[1]``, and return their number."""
    continues = chains[2]  # whether a chain arrives at a vertex and has yet to be carried on
    continues[tree.order[0]] = 0
    started = ended = 0
    for copy in range(len(marks)):
        marks[copy] = 0
    for rank in range(1, reached):
        vertex = tree.order[rank]
        arc = tree.arc[vertex]
        parent = graph.tail[arc]
        end = tip(tree.far[vertex], kept[0], kept[1])
        if tree.depth[parent] >= end:
            continue
        load[arc] += weight * first_copy(
            copies, marks, wide(arc), wide(tree.depth[vertex] > tree.depth[parent])
        )
        if not continues[parent]:
            chains[0, started] = tree.depth[parent]
            started += 1
        continues[parent] = 0
        continues[vertex] = tree.depth[vertex] < end
        if not continues[vertex]:
            chains[1, ended] = tree.far[vertex]
            ended += 1
    return ended


@tight
def _heap_sort(values: Ints) -> None:
    """Sort in place. Numba's own sort takes several seconds more to compile."""
    size = len(values)
    for step in range(size + size // 2 - 1, 0, -1):
        slot, end = max(step - size, 0), min(step, size)
        if step < size:
            values[0], values[end] = values[end], values[0]
        while 2 * slot + 1 < end:
            child = 2 * slot + 1
            child += child + 1 < end and values[child + 1] > values[child]
            if values[child] <= values[slot]:
                break
            values[slot], values[child] = values[child], values[slot]
            slot = child


@kernel
def search_each(
    graph: Graph,
    measures: Measures,
    roots: Ints,
    tree: Tree,
    marks: Ints,
    found: Widths,
    offset: int,
) -> None:
    """The plain engine: one search for each root. Results start at column ``offset``."""
    chains = np.empty((3, len(tree.order)), np.int64)
    flags = np.empty((2, len(tree.order)), np.int8)
    bounded = len(measures.reach) == 1 and measures.horizon[0] < UNREACHED
    for vertex in range(len(tree.key)):
        tree.key[vertex, 0] = UNREACHED
    for column in range(offset, offset + len(roots)):
        root = wide(roots[column - offset])
        weight = measures.weights[root] if len(measures.weights) else 1
        if bounded:
            reached = grow_to_horizon(
                graph, measures.reach[0], measures.horizon[0], root, tree, flags
            )
        else:
            reached = grow(graph, root, wide(UNREACHED), tree)
        for metric in range(len(measures.reach)):
            measure(graph, measures.reach[metric], measures.horizon[metric], tree, reached)
            for row in range(len(measures.metric)):
                if measures.metric[row] != metric:
                    continue
                kept = measures.kept[row]
                count = _find_chains(
                    graph,
                    tree,
                    reached,
                    kept,
                    measures.copies,
                    marks,
                    chains,
                    weight,
                    found.load[row],
                )
                starts, fars = chains[0, :count], chains[1, :count]
                _heap_sort(starts)
                _heap_sort(fars)
                if row == 0:
                    count_cuts(starts, fars, measures.radii, found.cuts[column])
                found.width[row, column], found.integrated[row, column] = overlap(
                    starts, fars, kept[0], kept[1], measures.scale[metric]
                )
