"""How long each node's trips are, and where they go, before and after some changes."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.distances import distances_to
from roadskel.engine.routing import routing_graph
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Settings
from roadskel.engine.threads import Threads
from roadskel.engine.ties import node_keys
from roadskel.engine.trips import Weights, find_trips
from roadskel.feedback import notice
from roadskel.kernels.lanes import LANES
from roadskel.model.roads import Roads
from roadskel.progress import progress

# Pair by pair, mean trips are exact up to this many, and else taken to a sample of destinations.
MAX_PAIRS = 300_000_000
MIN_DESTINATIONS = 1000
TASK_TARGETS = 4 * LANES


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


@announce_compiling()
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
    scales = [side.metric(settings.metric).scale for side in (roads, changed)]
    horizon = np.inf if settings.horizon is None else float(settings.horizon * scales[0])
    sums = np.zeros((3, len(origins)))
    with Threads(jobs) as threads:
        before, after = (
            distances_to(routing_graph(side, settings.metric, "in", 0), ends, len(targets), threads)
            for side, ends in ((roads, origins), (changed, renumbered[origins]))
        )

        def add_up(first: int) -> tuple[int, Floats]:
            """The lengths before and after, and the weight, of the trips to some targets."""
            total = np.zeros_like(sums)
            for start in range(first, min(first + TASK_TARGETS, len(targets)), LANES):
                some, weight = targets[start : start + LANES], pull[start : start + LANES]
                old, new = before(some), after(renumbered[some])
                if horizon == np.inf and np.isfinite(old.max() + new.max()):
                    total[2] += weight.sum()
                else:
                    counted = (old <= horizon) & np.isfinite(old + new)
                    old, new = np.where(counted, old, 0), np.where(counted, new, 0)
                    total[2] += np.einsum("ij,j", counted, weight)
                total[0] += np.einsum("ij,j", old, weight)
                total[1] += np.einsum("ij,j", new, weight)
            return first, total

        with progress("Travel times", unit="nodes", total=len(targets)) as task:
            ready, due = {}, 0
            for first, total in threads.stream(add_up, range(0, len(targets), TASK_TARGETS)):
                ready[first] = total
                while due in ready:  # in order, so that the number of cores changes no digit
                    sums += ready.pop(due)
                    due += TASK_TARGETS
                task.update(min(TASK_TARGETS, len(targets) - first))
    own = np.bincount(targets, pull, len(roads.ids))[origins]
    whole = np.where(sums[2] - own > 1e-9 * sums[2], sums[2] - own, np.nan)
    return sums[:2] / whole / np.array(scales)[:, None]
