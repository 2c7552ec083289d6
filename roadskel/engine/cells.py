"""Nested cells of nearby vertices, with few roads between them."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.partition import merge_cells
from roadskel.kernels.lanes import LANES
from roadskel.kernels.search.graph import Graph


class Cells(NamedTuple):
    """An order of the vertices in which every cell is a range."""

    order: Ints
    sizes: list[int]
    """For each level from the coarsest, the most vertices in a cell."""
    starts: list[Ints]
    """For each level, where its cells begin in the order, and then the number of vertices."""

    def split(self, level: int, low: int, high: int) -> list[tuple[int, int]]:
        """A level's cells within a range. Scraps, such as islands, join their neighbour."""
        starts = self.starts[level]
        cuts = [low]
        inner = starts[np.searchsorted(starts, low, "right") : np.searchsorted(starts, high) + 1]
        for start, end in pairwise(inner.tolist()):
            if min(start - cuts[-1], end - start) > self.sizes[level] // 8 or (
                end - cuts[-1] > self.sizes[level]
            ):
                cuts.append(start)
        return list(pairwise([*cuts, high]))

    def stages(self) -> list[list[tuple[int, int]]]:
        """Ever larger ranges to contract side by side: the top cells, then groups of them."""
        cells = self.split(0, 0, len(self.order))
        bounds = np.array([0, *(high for _, high in cells)])
        stages = [cells]
        for power in range(len(cells).bit_length() - 3, 0, -1):
            even = np.linspace(0, len(self.order), 2**power + 1)
            nearest = np.unique(bounds[np.abs(bounds - even[:, None]).argmin(axis=1)])
            stages.append(list(pairwise(nearest.tolist())))
        return stages


def find_cells(graph: Graph, sizes: list[int]) -> Cells:
    """Grow cells from single vertices by merging those that share the most roads. Needs no map."""
    vertex_count = len(graph.first) - 1
    weights: Ints = np.ones(vertex_count, np.int32)
    roads: Ints = np.ones(len(graph.tail), np.int32)
    ends = np.column_stack([graph.tail, graph.head])
    cell: Ints = np.arange(vertex_count)
    levels = []
    # The levels above the top one only put neighbouring cells next to each other.
    above = [sizes[0] << doubling for doubling in range(1, (vertex_count // sizes[0]).bit_length())]
    for size in [LANES, *reversed(sizes), *above]:
        merged, weights, ends, roads = merge_cells(weights, ends, roads, size)
        cell = merged[cell]
        levels.append(cell)
    order = np.lexsort(levels).astype(np.int32)
    starts: list[Ints] = [
        np.flatnonzero(np.diff(level[order], prepend=-1, append=-1)) for level in levels
    ]
    return Cells(order, sizes, starts[len(sizes) : 0 : -1])
