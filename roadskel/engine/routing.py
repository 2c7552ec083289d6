"""The routing graph: the one place that knows how the searched graph differs from the network."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Flags, Ints
from roadskel.engine import expansion
from roadskel.engine.expansion import CONNECTOR
from roadskel.engine.ties import node_keys
from roadskel.kernels.search.dijkstra import Tree, add_up_subtrees
from roadskel.kernels.search.graph import Graph, build_graph, scramble
from roadskel.model.roads import Roads


@dataclass(frozen=True, eq=False)
class RoutingGraph:
    """What kernels search under one metric. The other fields are those of `Expansion`."""

    roads: Roads
    graph: Graph
    edge: Ints
    junction: Ints
    start: Ints
    end: Ints

    def lengths(self, metric: str) -> Ints:
        """(arcs,) In the metric's steps."""
        return _on_arcs(self.roads.metric(metric).lengths, self.edge)

    def on_edges(self, values: NDArray[Any]) -> NDArray[Any]:
        """Values by arc, summed up by edge."""
        totals = np.zeros(len(self.roads.tail) + 1, values.dtype)
        np.add.at(totals, self.edge, values)
        return totals[:CONNECTOR]

    def edges_along(self, arcs: Ints) -> Ints:
        edges = self.edge[arcs]
        return edges[edges != CONNECTOR]

    def arrivals(self, vertices: Ints) -> Ints:
        """The junctions of those vertices that are destinations."""
        return self.junction[vertices[self.graph.destination[vertices]]]

    def behind(self, tree: Tree, reached: int, counted: Flags | bool = True) -> Ints:
        """(vertices,) The number of junctions in each subtree, of those whose end is counted."""
        totals = (self.graph.destination & counted).astype(np.int64)
        add_up_subtrees(self.graph, tree, reached, totals)
        return totals

    def vertex_keys(self, seed: int, purpose: str) -> NDArray[np.uint64]:
        """Like `node_keys`, and different for each vertex of a split junction."""
        keys = node_keys(self.roads.ids, seed, purpose)[self.junction]
        others = np.flatnonzero(np.bincount(self.junction)[self.junction] > 1)
        keys[others] = scramble(keys[others] ^ others.astype(np.uint64))
        return keys

    def reversed(self) -> "RoutingGraph":
        """The same routes through the same vertices, from their other end."""
        _, tail, head, length, tie, _ = self.graph
        graph, arcs = _graph(len(self.junction), head, tail, length, tie, self.start)
        return replace(self, graph=graph, edge=self.edge[arcs], start=self.end, end=self.start)


def routing_graph(roads: Roads, metric: str, direction: str, seed: int) -> RoutingGraph:
    whole = expansion.expand(roads, direction, seed)
    lengths = _on_arcs(roads.metric(metric).lengths, whole.edge)
    graph, arcs = _graph(len(whole.junction), whole.tail, whole.head, lengths, whole.tie, whole.end)
    return RoutingGraph(roads, graph, whole.edge[arcs], whole.junction, whole.start, whole.end)


def _on_arcs(lengths: Ints, edge: Ints) -> Ints:
    return np.append(lengths, 0)[edge]  # CONNECTOR counts from the end


def _graph(
    count: int, tail: Ints, head: Ints, length: Ints, tie: Ints, end: Ints
) -> tuple[Graph, Ints]:
    return build_graph(count, tail, head, length, tie, np.bincount(end, minlength=count) > 0)
