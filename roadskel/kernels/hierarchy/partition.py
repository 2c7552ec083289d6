"""Merging neighbouring cells of vertices up to a size."""

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel


def merge_cells(sizes: Ints, ends: Ints, roads: Ints, limit: int) -> tuple[Ints, Ints, Ints, Ints]:
    """Pair up cells, again and again, until no two neighbours fit together within the limit.

    ``roads[i]`` arcs join the cells ``ends[i]``. Returns the new cell of each old one, and
    the new sizes, ends and roads.
    """
    merged: Ints = np.arange(len(sizes), dtype=np.int32)
    ends, roads, appeal = _borders(merged, sizes, ends, roads)
    while True:
        paired, new_sizes = _pair_up(sizes, ends, np.argsort(appeal, kind="stable"), limit)
        # Around a hub only one pair forms in a round, and more rounds would gain next to nothing.
        stalled = len(new_sizes) >= 0.98 * len(sizes)
        merged, sizes = paired[merged], new_sizes
        ends, roads, appeal = _borders(paired, sizes, ends, roads)
        if stalled:
            return merged, sizes, ends, roads


@kernel
def _pair_up(sizes: Ints, ends: Ints, by_appeal: Ints, limit: int) -> tuple[Ints, Ints]:
    mate = np.full(len(sizes), -1, np.int32)
    for border in by_appeal[::-1]:
        one, other = ends[border, 0], ends[border, 1]
        if mate[one] < 0 and mate[other] < 0 and sizes[one] + sizes[other] <= limit:
            mate[one], mate[other] = other, one
    paired = np.empty(len(sizes), np.int32)
    new_sizes = np.zeros(len(sizes), np.int32)
    count = 0
    for cell in range(len(sizes)):
        if 0 <= mate[cell] < cell:
            paired[cell] = paired[mate[cell]]
        else:
            paired[cell] = count
            count += 1
        new_sizes[paired[cell]] += sizes[cell]
    return paired, new_sizes[:count]


@kernel
def _borders(renamed: Ints, sizes: Ints, ends: Ints, roads: Ints) -> tuple[Ints, Ints, Ints]:
    """One row for each pair of neighbours, and how much merging them appeals."""
    last = np.full(len(sizes), -1, np.int32)  # each cell's rows, as a linked list
    previous = np.empty(len(ends), np.int32)
    for row in range(len(ends)):
        low = min(renamed[ends[row, 0]], renamed[ends[row, 1]])
        previous[row], last[low] = last[low], row
    new_ends, new_roads = np.empty_like(ends), np.zeros_like(roads)
    appeal = np.empty(len(ends), np.int16)  # few enough values for a radix sort
    slot = np.full(len(sizes), -1, np.int32)
    count = 0
    for low in range(len(sizes)):
        row, begun = last[low], count
        while row >= 0:
            high = max(renamed[ends[row, 0]], renamed[ends[row, 1]])
            if high != low:
                if slot[high] < begun:
                    slot[high] = count
                    new_ends[count, 0], new_ends[count, 1] = low, high
                    count += 1
                new_roads[slot[high]] += roads[row]
            row = previous[row]
        for border in range(begun, count):
            smallness = 1 / np.sqrt(sizes[low]) + 1 / np.sqrt(sizes[new_ends[border, 1]])
            appeal[border] = min(new_roads[border] * smallness * 1000, 32_000)
    return new_ends[:count], new_roads[:count], appeal[:count]
