"""Merging road segments into edges that run from junction to junction."""

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.kernels.jit import kernel
from roadskel.kernels.search.graph import group_starts


def merge_segments(tail: Ints, head: Ints, bend: Flags) -> tuple[Ints, Ints]:
    """Chain directed segments, sorted by tail, through the nodes that are only bends.

    Returns the segments in the order travelled, and the (edges + 1,) offsets of the edges in it.
    """
    order, offsets = _walk(group_starts(tail, len(bend)), tail, head, bend.copy())
    return order, offsets.astype(np.int64)


def find_bends(node_count: int, tail: Ints, head: Ints) -> Flags:
    """The nodes where one road, one-way or two-way, passes between two different neighbours."""
    leaving, entering = (
        np.bincount(ends, minlength=node_count).clip(max=3).astype(np.int8) for ends in (tail, head)
    )
    low_next, high_next = _extremes(tail, head, node_count)
    low_last, high_last = _extremes(head, tail, node_count)
    one_way = (leaving == 1) & (entering == 1) & (low_next != low_last)
    two_way = (leaving == 2) & (entering == 2) & (low_next != high_next)
    return one_way | (two_way & (low_next == low_last) & (high_next == high_last))


def _extremes(nodes: Ints, neighbours: Ints, node_count: int) -> tuple[Ints, Ints]:
    low, high = (np.full(node_count, x, neighbours.dtype) for x in (node_count, -1))
    np.minimum.at(low, nodes, neighbours)
    np.maximum.at(high, nodes, neighbours)
    return low, high


@kernel
def _walk(first: Ints, tail: Ints, head: Ints, bend: Flags) -> tuple[Ints, Ints]:
    order = np.empty(len(tail), np.int32)
    offsets = np.zeros(len(tail) + 1, np.int32)
    walked = np.zeros(len(tail), np.bool_)
    steps = edges = 0
    for rings in (False, True):
        for start in range(len(tail)):
            if walked[start] or (bend[tail[start]] and not rings):
                continue
            bend[tail[start]] = False  # a ring with no junction keeps its first node
            segment = start
            while True:
                walked[segment] = True
                order[steps] = segment
                steps += 1
                if not bend[head[segment]]:
                    break
                onward = first[head[segment]]
                segment = onward + (head[onward] == tail[segment])
            edges += 1
            offsets[edges] = steps
    return order, offsets[: edges + 1]
