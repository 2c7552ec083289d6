"""Labels in memory: the settings that they were built with, and their arrays."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from roadskel.arrays import Ints
from roadskel.errors import RoadskelError, check_choice, whole_number
from roadskel.kernels.labels.queries import LabelSet, place_entries
from roadskel.kernels.search.graph import UNREACHED
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.units import Amount, parse_amount

METHODS = ("skeleton", "hierarchical", "heavy-light")


@dataclass(frozen=True)
class LabelSettings:
    method: str
    metric: str
    reach_metric: str
    min_distance: Fraction
    """In the metric's unit; 0 if every pair is answered."""
    seed: int

    def min_steps(self, roads: Roads) -> int:
        return min(math.ceil(self.min_distance * roads.metric(self.metric).scale), UNREACHED)

    def as_dict(self) -> dict[str, Any]:
        return {**vars(self), "min_distance": float(self.min_distance) or None}


def check_label_settings(
    roads: Roads,
    method: str,
    metric: str,
    reach_metric: str | None,
    min_distance: Amount | None,
    seed: int,
) -> LabelSettings:
    check_choice("method", method, METHODS)
    unit = roads.metric(metric).unit
    reach = roads.metric(metric if reach_metric is None else reach_metric).name
    if method == "heavy-light" and (metric != "hops" or min_distance is None):
        raise RoadskelError(
            "Heavy/light labels count hops between distant pairs. Pass "
            + option("metric", "hops")
            + " and a number of hops as "
            + option("min_distance")
            + "."
        )
    if method != "skeleton" and reach != metric:
        raise RoadskelError(
            option("reach_metric")
            + " applies only to "
            + option("method", "skeleton")
            + ". Leave it out."
        )
    if method == "hierarchical" and min_distance is not None:
        raise RoadskelError(
            "Hierarchical labels answer every pair. Leave out " + option("min_distance") + "."
        )
    least = (
        Fraction(0) if min_distance is None else parse_amount(min_distance, unit, "min_distance")
    )
    return LabelSettings(method, metric, reach, least, whole_number("seed", seed, least=0))


def gather_labels(node_count: int, parts: list[tuple[Ints, Ints, Ints, Ints]]) -> LabelSet:
    """Put parts of (nodes, label sizes, hubs, distances) in the order of the nodes."""
    first = np.zeros(node_count + 1, np.int64)
    for nodes, sizes, _, _ in parts:
        first[nodes + 1] = sizes
    np.cumsum(first, out=first)
    narrow = max(distances.max(initial=0) for *_, distances in parts) < 2**31
    distance = np.empty(first[-1], np.int32 if narrow else np.int64)
    labels = LabelSet(first, np.empty(first[-1], np.int32), distance)
    while parts:  # letting go of each part keeps the peak of memory low
        nodes, _, hubs, distances = parts.pop()
        place_entries(labels, nodes, hubs, distances.astype(distance.dtype, copy=False))
    return labels
