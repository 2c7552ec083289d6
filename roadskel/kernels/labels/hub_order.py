"""Ordering the nodes of a small graph so that hub labels come out short (Delling et al. 2014)."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel, tight, wide
from roadskel.kernels.search.dijkstra import Tree, grow
from roadskel.kernels.search.graph import UNREACHED, Graph

MAX_NODES = 4000  # the forest takes 8 bytes for each pair of nodes


class Forest(NamedTuple):
    """Every node's tree, as (roots, nodes) arrays with -1 for none."""

    parent: Ints
    child: Ints
    sibling: Ints
    routes: Ints
    """How many of the root's routes that still lack a hub pass through the node."""


def new_forest(size: int) -> Forest:
    links = (np.full((size, size), -1, np.int16) for _ in range(3))
    return Forest(next(links), next(links), next(links), np.zeros((size, size), np.int16))


@tight
def plant(graph: Graph, roots: Ints, tree: Tree, forest: Forest) -> None:
    for root in roots:
        for rank in range(grow(graph, wide(root), wide(UNREACHED), tree) - 1, -1, -1):
            node = tree.order[rank]
            forest.routes[root, node] += 1
            if rank:
                parent = forest.parent[root, node] = graph.tail[tree.arc[node]]
                forest.routes[root, parent] += forest.routes[root, node]
                forest.sibling[root, node] = forest.child[root, parent]
                forest.child[root, parent] = node


@kernel
def greedy_order(forest: Forest) -> Ints:
    """Again and again, take the node that serves the most routes for each label that it enters."""
    size, routes = len(forest.routes), forest.routes
    served, trees = np.zeros(size, np.int64), np.zeros(size, np.int64)
    for root in range(size):
        for node in range(size):
            served[node] += routes[root, node]
            trees[node] += routes[root, node] > 0
    order, stack = np.empty(size, np.int32), np.empty(size, np.int64)
    for rank in range(size):
        best, best_gain = 0, 0.0
        for node in range(size):
            if trees[node] and served[node] > best_gain * (trees[node] + routes[node, node]):
                best, best_gain = node, served[node] / (trees[node] + routes[node, node])
        order[rank] = best
        for root in range(size):
            lost = routes[root, best]
            if not lost:
                continue
            node = forest.parent[root, best]
            while node >= 0:
                routes[root, node] -= lost
                served[node] -= lost
                node = forest.parent[root, node]
            stack[0], waiting = best, 1
            while waiting:
                waiting -= 1
                node = stack[waiting]
                served[node] -= routes[root, node]
                trees[node] -= 1
                routes[root, node] = 0
                node = forest.child[root, node]
                while node >= 0:
                    stack[waiting] = node
                    waiting += routes[root, node] > 0
                    node = forest.sibling[root, node]
    return order
