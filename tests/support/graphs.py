"""Small graphs as kernels see them."""

import networkx as nx
import numpy as np

from roadskel.kernels.search.graph import build_graph


def small_graph(seed, side=6, destinations=1.0):
    """A grid that lacks some arcs, in which the given share of the vertices are destinations."""
    rng = np.random.default_rng(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(side, side)).to_directed()
    tail, head = np.array([arc for arc in grid.edges if rng.random() < 0.85]).T
    length, tie = rng.integers(9, size=len(tail)), rng.integers(1, 2**40, len(tail))
    return build_graph(side**2, tail, head, length, tie, rng.random(side**2) < destinations)[0]


def as_networkx(graph):
    """A weight has the length in its high bits and the tie length in its low 64."""
    found = nx.empty_graph(len(graph.first) - 1, nx.DiGraph)
    for arc, ends in enumerate(zip(graph.tail.tolist(), graph.head.tolist(), strict=True)):
        found.add_edge(*ends, arc=arc, weight=(int(graph.length[arc]) << 64) + int(graph.tie[arc]))
    return found
