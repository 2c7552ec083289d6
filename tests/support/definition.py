"""The definition of a skeleton, read word for word, with exact fractions and NetworkX.

It shares only the tie lengths with the package, since the definition leaves those open.
"""

import math
from fractions import Fraction

import networkx as nx

from roadskel.engine.ties import edge_ties
from roadskel.model.network import roads_of


class Definition:
    def __init__(self, network, *, metric, reach_metric, alpha, direction, seed, horizon=None):
        self.horizon = None if horizon is None else Fraction(str(horizon))
        edges = network.edges.assign(hops=1)
        self.alpha = Fraction(alpha)
        self.reach = [Fraction(str(value)) for value in edges[reach_metric]]
        self.graph = nx.MultiDiGraph()
        self.graph.add_nodes_from(network.nodes.index)
        ties = edge_ties(roads_of(network), seed)
        for edge, (u, v, length) in enumerate(zip(edges.u, edges.v, edges[metric], strict=True)):
            weight = Fraction(str(length)) + Fraction(int(ties[edge]), 10**40)
            self.graph.add_edge(*((u, v) if direction == "out" else (v, u)), edge, weight=weight)

    def routes(self, root):
        """For each node that is reached, the edges of its best route."""
        paths = nx.single_source_dijkstra_path(self.graph, root).values()
        return [[self._best_edge(*step) for step in nx.utils.pairwise(path)] for path in paths]

    def _best_edge(self, u, v):
        return min(self.graph[u][v], key=lambda edge: (self.graph[u][v][edge]["weight"], edge))

    def intervals(self, root):
        return first_parts(self.routes(root), self.reach, self.alpha, self.horizon)


def first_parts(routes, reach, alpha, horizon=None):
    """The union of the routes' first parts, as {edge: (start, end)}."""
    skeleton = {}
    for route in routes:
        length = sum(reach[edge] for edge in route)
        depth, tip = 0, min(length, horizon or length) / (1 + alpha)
        for edge in route:
            end = min(depth + reach[edge], tip)
            if depth < end:
                skeleton[edge] = max(skeleton.get(edge, (0, 0)), (depth, end))
            depth += reach[edge]
    return skeleton


def cut(intervals, radius):
    return {edge for edge, (start, end) in intervals.items() if start < radius <= end}


def width(intervals):
    return max((len(cut(intervals, end)) for _, end in intervals.values()), default=0)


def integrated_width(intervals):
    return sum(math.log(max(end, 1) / max(start, 1)) for start, end in intervals.values())
