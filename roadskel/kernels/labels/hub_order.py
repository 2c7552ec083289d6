"""Ordering the vertices of a small graph for short hub labels (Delling et al. 2014)."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel, tight, wide
from roadskel.kernels.search.dijkstra import Tree, grow
from roadskel.kernels.search.graph import UNREACHED, Graph

MAX_VERTICES = 4000  # the forest takes 8 bytes for each pair of vertices


class Forest(NamedTuple):
    """Every vertex's tree, as (roots, vertices) arrays with -1 for none."""

    parent: Ints
    child: Ints
    sibling: Ints
    routes: Ints
    """How many of the root's routes that still lack a hub pass through the vertex."""


def new_forest(size: int) -> Forest:
    pointers = (np.full((size, size), -1, np.int16) for _ in range(3))
    return Forest(next(pointers), next(pointers), next(pointers), np.zeros((size, size), np.int16))


@tight
def plant(graph: Graph, roots: Ints, tree: Tree, forest: Forest) -> None:
    for root in roots:
        for rank in range(grow(graph, wide(root), wide(UNREACHED), tree) - 1, -1, -1):
            vertex = tree.order[rank]
            forest.routes[root, vertex] += 1
            if rank:
                parent = forest.parent[root, vertex] = graph.tail[tree.arc[vertex]]
                forest.routes[root, parent] += forest.routes[root, vertex]
                forest.sibling[root, vertex] = forest.child[root, parent]
                forest.child[root, parent] = vertex


@kernel
def greedy_order(forest: Forest) -> Ints:
    """Again and again, take the vertex that serves the most routes for each label it enters."""
    size, routes = len(forest.routes), forest.routes
    served, trees = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for root in range(size):
        for vertex in range(size):
            served[vertex] += routes[root, vertex]
            trees[vertex] += routes[root, vertex] > 0
    order, stack = np.empty(size, np.int32), np.empty(size, np.int64)
    for rank in range(size):
        best, best_gain = 0, 0.0
        for vertex in range(size):
            if trees[vertex] and served[vertex] > best_gain * (
                trees[vertex] + routes[vertex, vertex]
            ):
                best, best_gain = vertex, served[vertex] / (trees[vertex] + routes[vertex, vertex])
        order[rank] = best
        for root in range(size):
            lost = routes[root, best]
            if not lost:
                continue
            vertex = forest.parent[root, best]
            while vertex >= 0:
                routes[root, vertex] -= lost
                served[vertex] -= lost
                vertex = forest.parent[root, vertex]
            stack[0], waiting = best, 1
            while waiting:
                waiting -= 1
                vertex = stack[waiting]
                served[vertex] -= routes[root, vertex]
                trees[vertex] -= 1
                routes[root, vertex] = 0
                vertex = forest.child[root, vertex]
                while vertex >= 0:
                    stack[waiting] = vertex
                    waiting += routes[root, vertex] > 0
                    vertex = forest.sibling[root, vertex]
    return order
