"""One horizon for each reach metric, the same in every city."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

from roadskel.arrays import Floats
from roadskel.engine.measures import reach_for
from roadskel.engine.routing import routing_graph
from roadskel.engine.settings import Settings, check_settings
from roadskel.engine.ties import node_keys
from roadskel.errors import RoadskelError
from roadskel.kernels.search import dijkstra
from roadskel.kernels.search.graph import UNREACHED
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.units import METRIC_OF, Amount, unit_of

Horizons: TypeAlias = Amount | Mapping[str, Amount]

SAMPLED_ROOTS = 30


def given_horizons(horizon: Horizons, metrics: list[str]) -> dict[str, Amount]:
    """Each amount belongs to the metric that its unit names, or else to the main one."""
    if isinstance(horizon, Mapping):
        pairs = list(horizon.items())
    else:
        values = horizon.split(",") if isinstance(horizon, str) else [horizon]
        named = (METRIC_OF.get(unit_of(value) or "") for value in values)
        pairs = [
            (name if name in metrics else metrics[0], x)
            for name, x in zip(named, values, strict=True)
        ]
    if not pairs or len(dict(pairs)) < len(pairs) or set(dict(pairs)) - set(metrics):
        raise RoadskelError(
            option("horizon")
            + f" takes one amount, or one each for {', '.join(metrics)}, not {horizon!r}."
        )
    return dict(pairs)


def all_horizons(
    cities: list[tuple[Roads, list[str]]], horizon: Horizons, direction: str, seed: int
) -> dict[str, Amount]:
    """A metric with none of its own gets what trips within the first horizon typically cover."""
    metrics = list(dict.fromkeys(name for _, names in cities for name in names))
    horizons = given_horizons(horizon, metrics)
    base, amount = next(iter(horizons.items()))
    settings = [
        check_settings(roads, base, None, 1, direction, seed, amount) for roads, _ in cities
    ]
    for name in set(metrics) - set(horizons):
        sums = sum(
            (
                _covered(roads, one, name)
                for (roads, names), one in zip(cities, settings, strict=True)
                if name in names
            ),
            np.zeros(2),
        )
        equal = float(f"{float(settings[0].horizon or 0) * sums[1] / (sums[0] or 1):.2g}") or 1
        horizons[name] = max(round(equal), 1) if name == "hops" else equal
    return horizons


def _covered(roads: Roads, settings: Settings, other: str) -> Floats:
    """The summed lengths of some trips within the horizon, in its metric and in another."""
    routing = routing_graph(roads, settings.metric, settings.direction, settings.seed)
    graph = routing.graph
    tree = dijkstra.new_tree(routing.graph)
    reach = reach_for(routing, settings)
    own, theirs = roads.metric(settings.metric), roads.metric(other)
    area, lengths = np.flatnonzero(roads.in_area), routing.lengths(other)
    sums = np.zeros(2)
    for root in area[
        np.argsort(node_keys(roads.ids[area], settings.seed, "horizon"))[:SAMPLED_ROOTS]
    ]:
        limit = reach.horizon * own.scale // reach.scale
        reached = dijkstra.grow(graph, int(routing.start[root]), min(limit + 1, UNREACHED), tree)
        dijkstra.measure(graph, lengths, UNREACHED, tree, reached)
        ends = routing.end[routing.arrivals(tree.order[:reached])]
        sums += [tree.key[ends, 0].sum(dtype=float), tree.depth[ends].sum(dtype=float)]
    if not sums[0]:  # the horizon is shorter than an edge
        sums += [own.lengths.sum(), theirs.lengths.sum()]
    return sums / [float(own.scale), float(theirs.scale)]
