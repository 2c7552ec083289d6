"""Ways as directed pieces between neighbouring nodes."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints
from roadskel.sources.osm.elements import Way

# The far side of a barrier is a node of its own, with an id below this that OSM never gives.
FAR_SIDES, MAX_SIDES = -(2**45), 16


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


def way_of_refs(ways: list[Way]) -> Ints:
    return np.repeat(np.arange(len(ways)), [way.node_count for way in ways])


def make_segments(ways: list[Way], nodes: Ints, points: Floats) -> Segments:
    """``nodes`` are those of all the ways in turn, and -1 where one is missing."""
    owner = way_of_refs(ways)
    start, end = nodes[:-1], nodes[1:]
    real = (owner[:-1] == owner[1:]) & (start >= 0) & (end >= 0) & (start != end)
    start, end, way = start[real], end[real], owner[:-1][real]
    metres = geodesy.great_circle(points[start], points[end])
    passages = np.array([way.passages for way in ways], np.float64).reshape(-1, 2, 2)
    # A duration is for the whole crossing, so it says nothing of one that is cut off.
    pace = 3.6 * np.bincount(way, metres, len(ways)) / [way.duration for way in ways]
    timed = (pace > 0) & (np.bincount(owner[nodes < 0], minlength=len(ways)) == 0)
    passages[timed, :, 0] = (passages[timed, :, 0] > 0) * pace[timed, None]
    passages[timed, :, 1] = False
    speed, is_default = np.concatenate([passages[way, 0], passages[way, 1]]).T
    tail, head = np.concatenate([start, end]), np.concatenate([end, start])
    rows = np.flatnonzero(speed > 0)
    rows = rows[np.argsort(tail[rows], kind="stable")]
    backward, piece = np.divmod(rows, max(len(way), 1))
    seconds = metres[piece] * 3.6 / speed[rows]
    return Segments(
        tail[rows], head[rows], way[piece], backward, metres[piece], seconds, is_default[rows] > 0
    )


def split_at_barriers(segments: Segments, ids: Ints, barrier: Flags) -> tuple[Segments, Ints, Ints]:
    """Give each side of a barrier its own node. Also returns all ids, and whose place each has."""
    ends, others = (
        np.concatenate([segments.tail, segments.head]),
        np.concatenate([segments.head, segments.tail]),
    )
    at = np.flatnonzero(barrier[ends])
    sides, side = np.unique(np.column_stack([ends[at], others[at]]), axis=0, return_inverse=True)
    rank = pd.Series(sides[:, 0]).groupby(sides[:, 0]).cumcount().to_numpy()
    added = sides[rank > 0, 0]
    ends[at] = np.where(rank > 0, len(ids) + np.cumsum(rank > 0) - 1, sides[:, 0])[side.ravel()]
    new_ids = FAR_SIDES - ids[added] % 2**40 * MAX_SIDES - rank[rank > 0]
    tail, head = np.split(ends, 2)
    split = segments._replace(tail=tail, head=head).take(np.argsort(tail, kind="stable"))
    return split, np.concatenate([ids, new_ids]), np.concatenate([np.arange(len(ids)), added])


def next_to_missing(ways: list[Way], nodes: Ints, node_count: int) -> Flags:
    owner = way_of_refs(ways)
    gaps = np.flatnonzero((owner[:-1] == owner[1:]) & ((nodes[:-1] < 0) != (nodes[1:] < 0)))
    return np.bincount(np.maximum(nodes[gaps], nodes[gaps + 1]), minlength=node_count) > 0
