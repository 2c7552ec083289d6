"""How long each node's trips are, before and after some changes."""

import numpy as np

from roadskel.analysis.labels.build import hub_labels
from roadskel.analysis.labels.result import index_of
from roadskel.analysis.scenarios.result import MeanTrips
from roadskel.arrays import Ints
from roadskel.engine.settings import Settings
from roadskel.engine.ties import node_keys
from roadskel.feedback import notice
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.progress import progress

# Mean travel times are exact up to this many pairs, and else taken to a sample of destinations.
MAX_PAIRS = 300_000_000
MIN_DESTINATIONS = 1000


def mean_trips(
    roads: Roads,
    changed: Roads,
    staying: Ints,
    renumbered: Ints,
    settings: Settings,
    jobs: int | None,
) -> MeanTrips:
    """Over the same pairs both times: those that stay connected, and were within the horizon."""
    metric = "time" if "time" in roads.metric_names else settings.metric
    metric = metric if settings.horizon is None else settings.reach_metric
    origins = staying[roads.in_area[staying]].astype(np.int32)
    draws = node_keys(roads.ids[staying], settings.seed, "destinations")
    wanted = max(MAX_PAIRS // max(len(origins), 1), MIN_DESTINATIONS)
    targets = staying[np.argsort(draws)[:wanted]].astype(np.int32)
    if len(targets) < len(staying):
        notice(f"Mean trips are estimated from a sample of {len(targets):,} destinations.")
    before, after = (
        index_of(hub_labels(Network(side), metric=metric, method="hierarchical", jobs=jobs))
        for side in (roads, changed)
    )
    blocks = (
        before.matrix_blocks(origins, targets),
        after.matrix_blocks(renumbered[origins], renumbered[targets]),
    )
    means = np.full((2, len(roads.ids)), np.nan)
    with progress("Travel times", unit="nodes", total=len(origins)) as task:
        for (first, old), (_, new) in zip(*blocks, strict=True):
            some = origins[first : first + len(old)]
            counted = (
                (some[:, None] != targets)
                & (old <= float(settings.horizon or np.inf))
                & np.isfinite(old + new)
            )
            pairs = counted.sum(axis=1)
            pairs = (
                np.maximum(pairs, 1) if settings.horizon is None else np.where(pairs, pairs, np.nan)
            )
            means[:, some] = [block.sum(axis=1, where=counted) / pairs for block in (old, new)]
            task.update(len(some))
    return MeanTrips(metric, means, len(targets), len(targets) == len(staying))
