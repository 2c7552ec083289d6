"""Ways as directed pieces between neighbouring nodes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints
from roadskel.sources.osm.elements import Ways

# The far side of a barrier is a node of its own, with an id below this that OSM never gives.
FAR_SIDES, MAX_SIDES = -(2**45), 16
BLOCK = 2**16  # segments whose lengths are worked out at once, within the processor's cache


class Segments(NamedTuple):
    """Sorted by tail."""

    tail: Ints
    head: Ints
    way: Ints
    backward: Ints
    """1 where it runs against its way, and else 0."""
    metres: Floats
    seconds: Floats
    default_speed: Flags

    def take(self, rows: Ints) -> "Segments":
        return Segments._make(column[rows] for column in self)


def make_segments(ways: Ways, nodes: Ints, points: Floats) -> Segments:
    """``nodes`` are those of all the ways in turn, and -1 where one is missing."""
    owner, count = ways.owners, len(ways.id)
    start, end = nodes[:-1], nodes[1:]
    real = (owner[:-1] == owner[1:]) & (start >= 0) & (end >= 0) & (start != end)
    start, end, way = start[real], end[real], owner[:-1][real]
    metres = np.empty(len(way))
    for block in (slice(first, first + BLOCK) for first in range(0, len(way), BLOCK)):
        metres[block] = geodesy.great_circle(points[start[block]], points[end[block]])
    speeds, is_default = ways.passages[:, :, 0].copy(), ways.passages[:, :, 1] > 0
    # A duration is for the whole crossing, so it says nothing of one that is cut off.
    pace = 3.6 * np.bincount(way, metres, count) / ways.duration
    timed = (pace > 0) & (np.bincount(owner[nodes < 0], minlength=count) == 0)
    speeds[timed], is_default[timed] = (speeds[timed] > 0) * pace[timed, None], False
    tail = np.concatenate([start, end])
    rows = np.flatnonzero((speeds > 0)[way].T).astype(np.int32)
    rows = rows[np.argsort(tail[rows], kind="stable")]
    tail = tail[rows]
    head = np.concatenate([end, start])[rows]
    backward = (rows >= len(way)).astype(np.int8)
    rows %= max(len(way), 1)
    way, metres = way[rows], metres[rows]
    return Segments(
        tail,
        head,
        way,
        backward,
        metres,
        metres * 3.6 / speeds[way, backward],
        is_default[way, backward],
    )


def split_at_barriers(segments: Segments, ids: Ints, barrier: Flags) -> tuple[Segments, Ints, Ints]:
    """Give each side of a barrier its own node. Also returns all ids, and whose place each has."""
    tail, head = segments.tail.copy(), segments.head.copy()
    leaving, entering = np.flatnonzero(barrier[tail]), np.flatnonzero(barrier[head])
    pairs = np.column_stack(
        [np.append(tail[leaving], head[entering]), np.append(head[leaving], tail[entering])]
    )
    sides, side = np.unique(pairs, axis=0, return_inverse=True)
    rank = pd.Series(sides[:, 0]).groupby(sides[:, 0]).cumcount().to_numpy()
    added = sides[rank > 0, 0]
    renamed = np.where(rank > 0, len(ids) + np.cumsum(rank > 0) - 1, sides[:, 0])[side.ravel()]
    tail[leaving], head[entering] = np.split(renamed, [len(leaving)])
    new_ids = FAR_SIDES - ids[added] % 2**40 * MAX_SIDES - rank[rank > 0]
    if len(added):
        segments = segments._replace(tail=tail, head=head).take(np.argsort(tail, kind="stable"))
    return segments, np.concatenate([ids, new_ids]), np.concatenate([np.arange(len(ids)), added])


def next_to_missing(ways: Ways, nodes: Ints, node_count: int) -> Flags:
    owner = ways.owners
    gaps = np.flatnonzero((owner[:-1] == owner[1:]) & ((nodes[:-1] < 0) != (nodes[1:] < 0)))
    return np.bincount(np.maximum(nodes[gaps], nodes[gaps + 1]), minlength=node_count) > 0
