"""Labels with their network, answering questions about dense indices."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from roadskel.analysis.labels.store import LabelSettings
from roadskel.arrays import Floats, Ints
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.kernels.labels.queries import LabelSet, by_hub, fill_rows
from roadskel.kernels.search.dijkstra import grow, new_tree
from roadskel.kernels.search.graph import UNREACHED
from roadskel.model.metrics import Metric
from roadskel.model.roads import Roads

BLOCK_CELLS = 1_000_000


def entries(labels: LabelSet, node: int) -> tuple[Ints, Ints]:
    """One label's hubs, and the steps to each."""
    rows = slice(labels.first[node], labels.first[node + 1])
    return labels.hub[rows], labels.distance[rows].astype(np.int64)


@dataclass(frozen=True, eq=False)
class Index:
    roads: Roads
    settings: LabelSettings
    outbound: LabelSet
    inbound: LabelSet
    hub_junction: Ints
    """Where each hub is. A junction that is split into several vertices can hold several hubs."""

    @property
    def sides(self) -> dict[str, LabelSet]:
        return {"outbound": self.outbound, "inbound": self.inbound}

    @cached_property
    def metric(self) -> Metric:
        return self.roads.metric(self.settings.metric)

    @cached_property
    def min_steps(self) -> int:
        return self.settings.min_steps(self.roads)

    @cached_property
    def _routing(self) -> RoutingGraph:
        return routing_graph(self.roads, self.settings.metric, "out", self.settings.seed)

    def hub_uses(self, labels: LabelSet) -> Ints:
        """(junctions,) How many label entries lead to each."""
        uses = np.bincount(labels.hub, minlength=len(self.hub_junction))
        return np.bincount(self.hub_junction, uses, len(self.roads.ids)).astype(np.int64)

    def too_close(self, start: int) -> Ints:
        """The nodes below the minimum distance. Labels alone cannot tell, as they overestimate."""
        if not self.min_steps:
            return np.empty(0, np.int32)
        routing, tree = self._routing, new_tree(self._routing.graph)
        reached = grow(routing.graph, int(routing.start[start]), self.min_steps, tree)
        near = routing.arrivals(tree.order[:reached])
        return near[near != start]

    def steps(self, start: int, end: int) -> int | None:
        """The length of a best route, or None if there is none."""
        if start == end:
            return 0
        out_hubs, out_steps = entries(self.outbound, start)
        in_hubs, in_steps = entries(self.inbound, end)
        _, out_rows, in_rows = np.intersect1d(out_hubs, in_hubs, return_indices=True)
        totals = out_steps[out_rows] + in_steps[in_rows]
        return int(totals.min()) if len(totals) else None

    def route(self, start: int, end: int, steps: int, *via: int) -> Ints:
        """The edges of a best route, through any hubs given. Searches stop at its known length."""
        stops = [self._routing.start[start], *via, self._routing.end[end]]
        return np.concatenate([self._leg(int(a), b, steps) for a, b in pairwise(stops)])

    def _leg(self, start: int, end: int, steps: int) -> Ints:
        routing, graph = self._routing, self._routing.graph
        tree, arcs = new_tree(graph), []
        grow(graph, start, min(steps + 1, UNREACHED), tree)
        while end != start:
            arcs.append(tree.arc[end])
            end = graph.tail[arcs[-1]]
        return routing.edges_along(np.array(arcs[::-1], np.int64))

    def matrix_blocks(self, starts: Ints, ends: Ints) -> Iterator[tuple[int, Floats]]:
        """A matrix in the metric's unit, some rows at a time, each with its first row's number."""
        buckets = by_hub(self.inbound, ends, len(self.hub_junction))
        best = np.empty(len(ends), np.int64)
        step = max(1, BLOCK_CELLS // max(len(ends), 1))
        for first in range(0, len(starts), step):
            some = starts[first : first + step]
            block = np.empty((len(some), len(ends)))
            fill_rows(self.outbound, some, buckets, float(self.metric.scale), best, block)
            if self.min_steps:
                for row, start in enumerate(some.tolist()):
                    block[row, np.isin(ends, self.too_close(start))] = np.nan
            block[some[:, None] == ends] = 0
            yield first, block
