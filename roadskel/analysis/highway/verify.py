"""Checking a packing from the network's own edges, with SciPy and none of the search's code."""

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Ints
from roadskel.model.roads import Roads


def find_fault(
    roads: Roads, lengths: Ints, centre: int, radius: int, paths: list[Ints]
) -> str | None:
    """What keeps these paths, each a list of edges, from being a packing; None if nothing does."""
    count = len(roads.ids)
    least = pd.Series(lengths, dtype=float).groupby([roads.tail, roads.head]).min()
    ends = tuple(least.index.get_level_values(level).to_numpy() for level in (0, 1))
    matrix = csr_array((least.to_numpy(), ends), shape=(count, count))
    in_ball = dijkstra(matrix, indices=centre, limit=radius) <= radius
    taken = np.zeros(count, bool)
    for number, edges in enumerate(paths, 1):
        nodes = np.append(roads.tail[edges[:1]], roads.head[edges])
        length = int(lengths[edges].sum())
        if not radius < 2 * length <= 2 * radius:
            return f"path {number} is too short or too long"
        if (roads.tail[edges] != nodes[:-1]).any():
            return f"path {number} has a gap"
        if not in_ball[nodes].any():
            return f"path {number} misses the ball"
        if taken[nodes].any():
            return f"path {number} shares a node with another"
        if dijkstra(matrix, indices=nodes[0], limit=length)[nodes[-1]] != length:
            return f"path {number} is not a shortest path"
        taken[nodes] = True
    return None
