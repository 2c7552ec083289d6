"""The surroundings that an area needs for a horizon."""

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.completeness import LARGEST_GROUP, passing_groups
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.engine.settings import DIRECTIONS
from roadskel.model.boundary import cut_out
from roadskel.model.margins import Margin
from roadskel.model.paths import as_matrix, distances_from
from roadskel.model.roads import Roads


def trim(roads: Roads, margin: Margin | None, *, connected: bool) -> Roads:
    """Keep what a horizon as long as a margin along the roads needs, for the area to be complete.

    With ``connected``, every junction can reach every other, and will still be able to.
    """
    if margin is None or margin.metric is None:
        return roads
    metric = roads.metric(margin.metric)
    steps = np.ceil(margin.units(metric.unit) * metric.scale)
    routings = [routing_graph(roads, metric.name, direction, 0) for direction in DIRECTIONS]
    inner = np.logical_or(*(_deciding(routing, steps) for routing in routings))
    kept = inner.copy()  # with its neighbours, no inner junction is on the map's edge
    kept[roads.head[inner[roads.tail]]] = kept[roads.tail[inner[roads.head]]] = True
    if connected:
        _add_routes(routings, kept)
    return cut_out(roads, kept)


def _deciding(routing: RoutingGraph, steps: float) -> Flags:
    """The junctions within some steps, and all that might be better parents of those beyond."""
    _, tail, head, length, _, destination = routing.graph
    count, area = len(routing.junction), routing.roads.in_area[routing.junction]
    near = np.isfinite(distances_from(as_matrix(count, tail, head, length), area, steps))
    group, span = passing_groups(routing.graph)
    span[np.bincount(group, minlength=count) > LARGEST_GROUP] = 0
    by_group = np.full(count, -np.inf)
    np.maximum.at(by_group, group[head[near[tail]]], length[near[tail]])
    budget = (by_group + span)[group]
    np.maximum.at(budget, head[~destination[tail]], budget[tail[~destination[tail]]])
    deciding = near | _within_budgets(head, tail, length, budget)
    return np.bincount(routing.junction, deciding) > 0


def _within_budgets(tail: Ints, head: Ints, lengths: Ints, budget: Floats) -> Flags:
    """The nodes that some node reaches within its own budget, by way of one extra source."""
    funded = np.flatnonzero(budget >= 0)
    source = len(budget)
    most = budget.max(initial=0)
    matrix = as_matrix(
        source + 1,
        np.append(tail, np.full(len(funded), source)),
        np.append(head, funded),
        np.append(lengths, most - budget[funded]),
    )
    return np.isfinite(dijkstra(matrix, indices=source, limit=most))[:source]


def _add_routes(routings: list[RoutingGraph], kept: Flags) -> None:
    """Keep each junction's best routes from and to one hub, at which every turn is open."""
    roads = routings[0].roads
    restricted = np.isin(np.arange(len(kept)), roads.head[roads.turns.edges]) | roads.centroids
    hub = int(np.lexsort((~roads.in_area, restricted))[0])
    parents, seen = [], [np.zeros(len(routing.junction), bool) for routing in routings]
    for routing in routings:
        graph = routing.graph
        matrix = as_matrix(len(routing.junction), graph.tail, graph.head, graph.length)
        parents.append(dijkstra(matrix, indices=routing.start[hub], return_predecessors=True)[1])
    size = 0
    while size < (size := int(kept.sum())):
        for routing, parent, done in zip(routings, parents, seen, strict=True):
            fresh = routing.end[kept]
            while len(fresh := fresh[(fresh >= 0) & ~done[fresh.clip(0)]]):
                done[fresh] = kept[routing.junction[fresh]] = True
                fresh = np.unique(parent[fresh])
