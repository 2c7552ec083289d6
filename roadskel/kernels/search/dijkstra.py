"""One shortest-path tree, by Dijkstra's algorithm."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import tight
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.search.heap import pop, push, shorter


class Tree(NamedTuple):
    """Scratch space for one thread, which holds the tree of the last search."""

    key: Ints
    """(n, 2) The length and the tie length of the route to each vertex."""
    arc: Ints
    """(n,) The last arc of that route."""
    order: Ints
    """(n,) The vertices reached, the root first and parents before their children."""
    depth: Ints
    far: Ints
    heap: Ints
    tied: Ints
    """(1,) Whether a tie has survived in any search."""


def new_tree(graph: Graph) -> Tree:
    vertices = len(graph.first) - 1
    return Tree(
        np.empty((vertices, 2), np.int64),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int32),
        np.empty(vertices, np.int64),
        np.empty(vertices, np.int64),
        np.empty((len(graph.head) + 2, 3), np.int64),
        np.zeros(1, np.int64),
    )


@tight
def grow(graph: Graph, root: int, limit: int, tree: Tree) -> int:
    """Fill ``key``, ``arc`` and ``order`` for the vertices nearer than ``limit``; count them."""
    key, heap = tree.key, tree.heap
    for vertex in range(len(key)):
        key[vertex, 0] = UNREACHED
    key[root, 0] = key[root, 1] = 0
    tree.arc[root] = -1
    size = push(heap, 0, 0, 0, root)
    reached = 0
    while size and heap[0, 0] < limit:
        length, tie, vertex = heap[0, 0], heap[0, 1], heap[0, 2]
        size = pop(heap, size)
        if length != key[vertex, 0] or tie != key[vertex, 1]:
            continue
        tree.order[reached] = vertex
        reached += 1
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            head = graph.head[arc]
            new_length, new_tie = length + graph.length[arc], tie + graph.tie[arc]
            if shorter(new_length, new_tie, key[head, 0], key[head, 1]):
                key[head, 0], key[head, 1] = new_length, new_tie
                tree.arc[head] = arc
                size = push(heap, size, new_length, new_tie, head)
            elif new_length == key[head, 0] and new_tie == key[head, 1]:
                tree.arc[head] = min(arc, tree.arc[head])  # a tie survived: stay deterministic
                tree.tied[0] = 1
    return reached


@tight
def measure(graph: Graph, reach: Ints, horizon: int, tree: Tree, reached: int) -> None:
    """Fill ``depth`` and ``far`` under the arc lengths ``reach``. With nowhere to go, far is -1."""
    depth, far = tree.depth, tree.far
    depth[tree.order[0]] = far[tree.order[0]] = 0
    for rank in range(1, reached):
        vertex = tree.order[rank]
        arc = tree.arc[vertex]
        depth[vertex] = depth[graph.tail[arc]] + reach[arc]
        far[vertex] = min(depth[vertex], horizon) if graph.destination[vertex] else -1
    for rank in range(reached - 1, 0, -1):
        vertex = tree.order[rank]
        parent = graph.tail[tree.arc[vertex]]
        far[parent] = max(far[parent], far[vertex])


@tight
def add_up_subtrees(graph: Graph, tree: Tree, reached: int, totals: Ints) -> None:
    """Replace each vertex's value in ``totals`` by the sum over its subtree."""
    for rank in range(reached - 1, 0, -1):
        vertex = tree.order[rank]
        totals[graph.tail[tree.arc[vertex]]] += totals[vertex]
