"""The surroundings of a study area, which carry its routes but get no results."""

from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Flags, Floats, Ints
from roadskel.model.paths import as_matrix, distances_from
from roadskel.model.roads import Roads
from roadskel.units import Amount, parse_length


class Margin(NamedTuple):
    """As far as an amount along the roads or, with no metric, in metres as the crow flies."""

    amount: Amount
    metric: str | None
    option: str = "margin"
    """The argument that it came from."""

    def units(self, unit: str) -> float:
        return float(parse_length(self.amount, str(self.metric), unit, self.option))


WHOLE_FILE = Margin("all", None)


def within_margin(roads: Roads, margin: Margin, *, connected: bool) -> Flags:
    """The nodes that a horizon as long as the margin needs, for the area to be complete.

    With ``connected``, the network is strongly connected and the nodes chosen will be too.
    """
    metric = roads.metric(str(margin.metric))
    steps = np.ceil(margin.units(metric.unit) * metric.scale)
    ways = [(roads.tail, roads.head), (roads.head, roads.tail)]
    inner = np.logical_or(*(_deciding(roads.in_area, *way, metric.lengths, steps) for way in ways))
    kept = inner.copy()  # with its neighbours, no inner node is on the map's edge
    for tail, head in ways:
        kept[head[inner[tail]]] = True
    if not connected:
        return kept
    hub = int(np.flatnonzero(roads.in_area)[0])
    return np.logical_or(*(_with_routes(kept, hub, *way, metric.lengths) for way in ways))


def _deciding(area: Flags, tail: Ints, head: Ints, lengths: Ints, steps: float) -> Flags:
    """The nodes within some steps, and all that might be better parents of those just beyond."""
    near = np.isfinite(distances_from(as_matrix(len(area), tail, head, lengths), area, steps))
    budget = np.full(len(area), -np.inf)
    np.maximum.at(budget, head[near[tail]], lengths[near[tail]])
    return near | _within_budgets(head, tail, lengths, budget)


def _within_budgets(tail: Ints, head: Ints, lengths: Ints, budget: Floats) -> Flags:
    """The nodes that some node reaches within its own budget, by way of one extra source."""
    funded, source, most = np.flatnonzero(budget >= 0), len(budget), budget.max(initial=0)
    matrix = as_matrix(
        source + 1,
        np.append(tail, np.full(len(funded), source)),
        np.append(head, funded),
        np.append(lengths, most - budget[funded]),
    )
    return np.isfinite(dijkstra(matrix, indices=source, limit=most))[:source]


def _with_routes(nodes: Flags, hub: int, tail: Ints, head: Ints, lengths: Ints) -> Flags:
    """Some nodes, and those on their best routes from a hub."""
    matrix = as_matrix(len(nodes), tail, head, lengths)
    parent = dijkstra(matrix, indices=hub, return_predecessors=True)[1]
    nodes, fresh = nodes.copy(), np.flatnonzero(nodes)
    while len(fresh):
        above = np.unique(parent[fresh])
        fresh = above[(above >= 0) & ~nodes[above.clip(0)]]
        nodes[fresh] = True
    return nodes
