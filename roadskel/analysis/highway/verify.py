"""Checking a packing from its edges alone, with SciPy and none of the search's code."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Ints
from roadskel.engine import expansion
from roadskel.engine.routing import arc_lengths
from roadskel.model.metrics import Metric
from roadskel.model.paths import as_matrix
from roadskel.model.roads import Roads


def find_fault(
    roads: Roads, metric: Metric, centre: int, radius: int, paths: list[Ints]
) -> str | None:
    """What keeps these paths, each a list of edges, from being a packing; None if nothing does."""
    whole = expansion.expand(roads, "out", 0)
    lengths = arc_lengths(metric, whole.edge, whole.delay)
    matrix = as_matrix(len(whole.junction), whole.tail, whole.head, lengths)
    in_ball = dijkstra(matrix, indices=whole.start[centre], limit=radius)[whole.end] <= radius
    taken = np.zeros(len(roads.ids), bool)
    for number, edges in enumerate(paths, 1):
        nodes = np.append(roads.tail[edges[:1]], roads.head[edges])
        if (roads.tail[edges] != nodes[:-1]).any():
            return f"path {number} has a gap"
        length = _walked_length(whole, lengths, nodes[0], edges)
        if length is None:
            return f"path {number} takes a forbidden turn"
        if not radius < 2 * length <= 2 * radius:
            return f"path {number} is too short or too long"
        if not in_ball[nodes].any():
            return f"path {number} misses the ball"
        if taken[nodes].any():
            return f"path {number} shares a node with another"
        if (
            dijkstra(matrix, indices=whole.start[nodes[0]], limit=length)[whole.end[nodes[-1]]]
            != length
        ):
            return f"path {number} is not a shortest path"
        taken[nodes] = True
    return None


def _walked_length(
    whole: expansion.Expansion, lengths: Ints, start: int, edges: Ints
) -> int | None:
    """None if one of the edges may not follow the last."""
    usable = np.flatnonzero(np.isin(whole.edge, edges) | (whole.edge == expansion.CONNECTOR))
    vertices, total = whole.start[[start]], 0
    for edge in edges:
        while (
            len(onward := usable[np.isin(whole.tail[usable], vertices)])
            and not (whole.edge[onward] == edge).any()
        ):
            vertices = whole.head[onward[whole.edge[onward] == expansion.CONNECTOR]]
        arcs = onward[whole.edge[onward] == edge]
        if not len(arcs):
            return None
        vertices, total = whole.head[arcs[:1]], total + int(lengths[arcs[0]])
    return total
