"""Skeletons as explicit trees, from either engine, for the kernels that choose hubs on them."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.sweeps import Dag, Rows, find_depths, find_fars, sweep
from roadskel.kernels.jit import index, tight, wide
from roadskel.kernels.lanes import load, to_bits
from roadskel.kernels.search.dijkstra import Tree, grow, measure
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons.chains import tip
from roadskel.kernels.skeletons.unpacking import Pool, Spans, unpack

# The columns of `Bundle.rows`.
ARC, TAIL, HEAD, LANES_IN, SLOT, LENGTH, REACH = range(7)
# The columns of a skeleton, which has a row for each vertex, parents first and the root in row 0.
VERTEX, PARENT, VIA, DEPTH, DISTANCE, FAR = range(6)


class Bundle(NamedTuple):
    """Scratch space for one thread: the arcs of up to 16 skeletons, grouped by tail."""

    rows: Ints
    first: Ints
    """(n,) A vertex's first row. It is stale unless that row's TAIL is the vertex."""
    stack: Ints


def new_bundle(graph: Graph) -> Bundle:
    vertices, arcs = len(graph.first), len(graph.head)
    return Bundle(
        np.full((arcs + 1, 7), -1, np.int64),
        np.zeros(vertices, np.int32),
        np.empty(vertices, np.int32),
    )


@tight
def _add_row(
    graph: Graph, reach: Ints, bundle: Bundle, row: int, arc: int, lanes: int, slot: int
) -> None:
    rows, tail = bundle.rows, graph.tail[arc]
    if row == 0 or rows[row - 1, TAIL] != tail:
        bundle.first[tail] = row
    rows[row, ARC], rows[row, TAIL], rows[row, HEAD] = arc, tail, graph.head[arc]
    rows[row, LANES_IN], rows[row, SLOT] = lanes, slot
    rows[row, LENGTH], rows[row, REACH] = graph.length[arc], reach[arc]


@tight
def bundle_sweep(
    graph: Graph,
    dag: Dag,
    spans: Spans,
    kept: Ints,
    roots: Ints,
    rows: Rows,
    pool: Pool,
    bundle: Bundle,
) -> int:
    """Bundle the skeletons of up to 16 roots, with their fars in ``pool.far``.

    Returns the number of rows, or -1 if a tie survived.
    """
    if sweep(dag, roots, rows):
        return -1
    find_depths(dag, wide(0), rows)
    depth = rows.length if dag.same[0] else rows.depth
    find_fars(dag, wide(0), wide(UNREACHED), depth, rows)
    count = unpack(dag, spans, spans.reach[0], depth, kept, rows, pool)
    for row in range(count):
        arc = wide(pool.arcs[row])
        slot = wide(pool.slot[arc])
        lanes = to_bits(load(pool.depth, slot) < load(pool.far, slot))
        _add_row(graph, spans.reach[0], bundle, row, arc, lanes, slot)
    return count


@tight
def bundle_search(
    graph: Graph, reach: Ints, kept: Ints, root: int, tree: Tree, bundle: Bundle
) -> int:
    """Like `bundle_sweep`, for one root by a plain search, with the fars in ``tree.far``."""
    reached = grow(graph, root, wide(UNREACHED), tree)
    measure(graph, reach, wide(UNREACHED), tree, reached)
    count = 0
    for vertex in tree.order[:reached]:
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            head = wide(graph.head[arc])
            if tree.arc[head] == arc and tree.depth[vertex] < tip(tree.far[head], kept[0], kept[1]):
                _add_row(graph, reach, bundle, count, wide(arc), wide(1), head)
                count += 1
    return -1 if tree.tied[0] else count


@tight
def trace(bundle: Bundle, row_count: int, fars: Ints, lane: int, root: int, skeleton: Ints) -> int:
    """Write one lane's skeleton, and return its number of vertices."""
    rows, stack = bundle.rows, bundle.stack
    skeleton[0, VERTEX], skeleton[0, PARENT], skeleton[0, VIA] = root, -1, -1
    skeleton[0, DEPTH] = skeleton[0, DISTANCE] = skeleton[0, FAR] = stack[0] = 0
    size = waiting = 1
    while waiting:
        waiting -= 1
        parent = index(stack[index(waiting)])
        vertex = skeleton[parent, VERTEX]
        row = wide(bundle.first[index(vertex)])
        while row < row_count and rows[index(row), TAIL] == vertex:
            at, new = index(row), index(size)
            # The row is written in any case, and counts only if it is in the lane.
            skeleton[new, VERTEX], skeleton[new, PARENT] = rows[at, HEAD], parent
            skeleton[new, VIA] = rows[at, ARC]
            skeleton[new, FAR] = fars[index(rows[at, SLOT]), index(lane)]
            skeleton[new, DEPTH] = skeleton[parent, DEPTH] + rows[at, REACH]
            skeleton[new, DISTANCE] = skeleton[parent, DISTANCE] + rows[at, LENGTH]
            stack[index(waiting)] = size
            counts = (rows[at, LANES_IN] >> lane) & 1
            size, waiting, row = size + counts, waiting + counts, row + 1
    return size
