"""How long each node's trips are, and where they go, before and after some changes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadskel.analysis.labels.build import hub_labels
from roadskel.analysis.labels.result import index_of
from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Settings
from roadskel.engine.ties import node_keys
from roadskel.engine.trips import Weights, find_trips
from roadskel.feedback import notice
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.progress import progress

# Pair by pair, mean trips are exact up to this many, and else taken to a sample of destinations.
MAX_PAIRS = 300_000_000
MIN_DESTINATIONS = 1000


class MeanTrips(NamedTuple):
    metric: str
    means: Floats
    """(2, nodes) Each node's mean trip before and after; NaN if it has none that stays possible."""
    destinations: int
    exact: bool
    loads: list[Floats]
    """With weights, the trip load on the edges of the network before, and of the one after."""


def mean_trips(
    roads: Roads,
    changed: Roads,
    kept: Flags,
    settings: Settings,
    weights: Weights | None,
    options: RunOptions,
) -> MeanTrips:
    """Over the same pairs both times: those that stay connected, and were within the horizon."""
    metric = "time" if "time" in roads.metric_names else settings.metric
    metric = metric if settings.horizon is None else settings.reach_metric
    settings = replace(settings, metric=metric, reach_metric=metric, direction="out")
    origins = np.flatnonzero(kept & roads.in_area)
    pull: Floats = np.where(kept, weights.destination if weights else 1.0, 0.0)
    renumbered, means = np.cumsum(kept) - 1, np.full((2, len(roads.ids)), np.nan)
    loads, reached = [], []
    if weights is not None:
        before = roads, origins, Weights(weights.origin, pull)
        after = changed, renumbered[origins], Weights(weights.origin[kept], pull[kept])
        for side, (network, roots, demand) in enumerate([before, after]):
            found = find_trips(network, settings, roots, demand, None, options)
            means[side, origins] = found.mean_length
            loads.append(found.load / (weights.origin[origins] @ found.reached or 1))
            reached.append(found.reached)
    targets = np.flatnonzero(pull)
    if reached and settings.horizon is None and np.allclose(reached[0], reached[1], rtol=1e-12):
        return MeanTrips(metric, means, len(targets), True, loads)
    draws = node_keys(roads.ids[targets], settings.seed, "destinations")
    some = targets[np.argsort(draws)[: max(MAX_PAIRS // max(len(origins), 1), MIN_DESTINATIONS)]]
    if len(some) < len(targets):
        notice(f"Mean trips are estimated from a sample of {len(some):,} destinations.")
    means[:, origins] = _pair_by_pair(
        roads, changed, origins, some, pull[some], renumbered, settings, options.jobs
    )
    return MeanTrips(metric, means, len(some), len(some) == len(targets), loads)


def _pair_by_pair(
    roads: Roads,
    changed: Roads,
    origins: Ints,
    targets: Ints,
    pull: Floats,
    renumbered: Ints,
    settings: Settings,
    jobs: int | None,
) -> Floats:
    before, after = (
        index_of(
            hub_labels(Network(side), metric=settings.metric, method="hierarchical", jobs=jobs)
        ).matrix_blocks(number[origins].astype(np.int32), number[targets].astype(np.int32))
        for side, number in ((roads, np.arange(len(roads.ids))), (changed, renumbered))
    )
    means = np.empty((2, len(origins)))
    with progress("Travel times", unit="nodes", total=len(origins)) as task:
        for (first, old), (_, new) in zip(before, after, strict=True):
            rows = slice(first, first + len(old))
            counted = (
                (origins[rows, None] != targets)
                & (old <= float(settings.horizon or np.inf))
                & np.isfinite(old + new)
            )
            whole = counted @ pull
            whole[whole == 0] = np.nan
            means[:, rows] = [np.where(counted, block, 0) @ pull / whole for block in (old, new)]
            task.update(len(old))
    return means
