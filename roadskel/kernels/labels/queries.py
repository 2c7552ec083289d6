"""Distances from hub labels."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.jit import index, kernel, tight
from roadskel.kernels.search.graph import UNREACHED


class LabelSet(NamedTuple):
    """One direction's labels. Junction j's hubs, which are vertices, begin at entry first[j]."""

    first: Ints
    hub: Ints
    distance: Ints


@kernel
def by_hub(labels: LabelSet, junctions: Ints, hub_count: int) -> LabelSet:
    """Some junctions' labels turned inside out: for each hub, which of ``junctions`` have it."""
    first = np.zeros(hub_count + 2, np.int64)
    for junction in junctions:
        for hub in labels.hub[labels.first[junction] : labels.first[junction + 1]]:
            first[hub + 2] += 1
    for hub in range(2, len(first)):
        first[hub] += first[hub - 1]
    columns, distances = np.empty(first[-1], np.int32), np.empty(first[-1], labels.distance.dtype)
    for column in range(len(junctions)):
        for entry in range(labels.first[junctions[column]], labels.first[junctions[column] + 1]):
            slot = first[labels.hub[entry] + 1]
            columns[slot], distances[slot] = column, labels.distance[entry]
            first[labels.hub[entry] + 1] += 1
    return LabelSet(first[:-1], columns, distances)


@tight
def fill_rows(
    outbound: LabelSet, origins: Ints, buckets: LabelSet, scale: float, best: Ints, matrix: Floats
) -> None:
    """A row of ``matrix`` for each origin, in units. ``buckets`` is the destinations' `by_hub`."""
    for row in range(len(origins)):
        for column in range(len(best)):
            best[column] = UNREACHED
        for entry in range(outbound.first[origins[row]], outbound.first[origins[row] + 1]):
            hub, distance = outbound.hub[entry], np.int64(outbound.distance[entry])
            for slot in range(np.uint64(buckets.first[hub]), np.uint64(buckets.first[hub + 1])):
                column = index(buckets.hub[slot])
                best[column] = min(best[column], distance + buckets.distance[slot])
        for column in range(len(best)):
            matrix[row, column] = best[column] / scale if best[column] < UNREACHED else np.inf


@tight
def place_entries(labels: LabelSet, junctions: Ints, hubs: Ints, distances: Ints) -> None:
    """Fill in the labels of some junctions from their entries, one junction's after another's."""
    row = 0
    for junction in junctions:
        for entry in range(labels.first[junction], labels.first[junction + 1]):
            labels.hub[entry], labels.distance[entry] = hubs[row], distances[row]
            row += 1
