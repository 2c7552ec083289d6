"""Trips by one search for each origin."""

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel, wide
from roadskel.kernels.search.bounded import grow_to_horizon
from roadskel.kernels.search.dijkstra import Tree, add_up_subtrees, measure
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.trips.demand import REACHED, Crossings, Demand, Loaded, cross, sum_gateways


@kernel
def load_each(
    graph: Graph,
    demand: Demand,
    roots: Ints,
    tree: Tree,
    crossings: Crossings,
    found: Loaded,
    offset: int,
) -> None:
    flags = np.empty((2, len(tree.order)), np.int8)
    behind = np.zeros(len(tree.order), np.int64)
    for vertex in range(len(tree.key)):
        tree.key[vertex, 0] = UNREACHED
    for column in range(offset, offset + len(roots)):
        root = wide(roots[column - offset])
        reached = grow_to_horizon(graph, graph.length, demand.limit, root, tree, flags)
        measure(graph, graph.length, wide(UNREACHED), tree, reached)
        for vertex in tree.order[:reached]:
            behind[vertex] = 0 if len(demand.first) else demand.weight[vertex]
        if len(demand.first):
            for entry in range(demand.first[root], demand.first[root + 1]):
                behind[demand.target[entry]] = demand.amount[entry]
        behind[demand.own_end[root]] = 0
        for vertex in tree.order[:reached]:
            behind[vertex] *= tree.depth[vertex] < demand.limit
            found.length[column] += float(behind[vertex]) * tree.depth[vertex]
        add_up_subtrees(graph, tree, reached, behind)
        found.sums[REACHED, column], count = behind[root], wide(0)
        for vertex in tree.order[1:reached]:
            arc = wide(tree.arc[vertex])
            found.load[arc] += int(behind[vertex] * demand.factor[root])
            if tree.depth[graph.tail[arc]] < demand.cut <= tree.depth[vertex]:
                count = cross(crossings, count, arc, behind[vertex], tree.far[vertex])
        sum_gateways(graph, demand.beyond, crossings, count, found.sums, column)
