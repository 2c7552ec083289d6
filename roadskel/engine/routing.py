"""The routing graph: the one place that knows how the searched graph differs from the network."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roadskel.arrays import Floats, Ints
from roadskel.engine import expansion
from roadskel.engine.expansion import CONNECTOR
from roadskel.engine.ties import node_keys
from roadskel.kernels.search.dijkstra import Tree, add_up_subtrees
from roadskel.kernels.search.graph import Graph, build_graph, scramble
from roadskel.model.metrics import Metric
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
    delay: Floats

    def lengths(self, metric: str) -> Ints:
        """(arcs,) In the metric's steps."""
        return arc_lengths(self.roads.metric(metric), self.edge, self.delay)

    def copies(self) -> Ints:
        """(arcs,) A number for each edge that one tree can hold twice, and -1 for the others.

        Empty if there is none, which takes a ban of more than two edges.
        """
        if not (self.roads.turns.sizes > 2).any():
            return np.empty(0, np.int32)
        one_head = np.empty(len(self.roads.tail) + 1, self.graph.head.dtype)
        one_head[self.edge] = self.graph.head
        other_head = one_head[self.edge] != self.graph.head
        twice = np.unique(self.edge[other_head & (self.edge != CONNECTOR)])
        return pd.Index(twice).get_indexer(self.edge).astype(np.int32)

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

    def behind(self, tree: Tree, reached: int, weights: Any = 1) -> NDArray[Any]:
        """(vertices,) The number of junctions in each subtree, or the sum of their weights."""
        totals = self.graph.destination.astype(np.int64) * weights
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
        return replace(
            self,
            graph=graph,
            edge=self.edge[arcs],
            delay=self.delay[arcs],
            start=self.end,
            end=self.start,
        )


def routing_graph(roads: Roads, metric: str, direction: str, seed: int) -> RoutingGraph:
    whole = expansion.expand(roads, direction, seed)
    lengths = arc_lengths(roads.metric(metric), whole.edge, whole.delay)
    graph, arcs = _graph(len(whole.junction), whole.tail, whole.head, lengths, whole.tie, whole.end)
    return RoutingGraph(
        roads, graph, whole.edge[arcs], whole.junction, whole.start, whole.end, whole.delay[arcs]
    )


def arc_lengths(metric: Metric, edge: Ints, delay: Floats) -> Ints:
    lengths = np.append(metric.lengths, 0)[edge]  # CONNECTOR counts from the end
    return (
        lengths + delay_steps(metric, delay) if metric.name == "time" and delay.any() else lengths
    )


def delay_steps(time: Metric, delay: Floats) -> Ints:
    return np.rint(delay * time.scale).astype(np.int64)


def _graph(
    count: int, tail: Ints, head: Ints, length: Ints, tie: Ints, end: Ints
) -> tuple[Graph, Ints]:
    return build_graph(count, tail, head, length, tie, np.bincount(end, minlength=count) > 0)
