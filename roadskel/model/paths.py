"""Distances to and from many nodes at once, by SciPy."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, dijkstra

from roadskel.arrays import Flags, Floats, Ints


def as_matrix(count: int, tail: Ints, head: Ints, lengths: Ints | Floats) -> Any:
    """Built row by row, since SciPy would otherwise add up parallel edges."""
    order = np.argsort(tail, kind="stable")
    first = np.append(0, np.bincount(tail, minlength=count).cumsum()).astype(np.int32)
    columns = head[order].astype(np.int32)
    return csr_array((lengths[order].astype(np.float64), columns, first), shape=(count, count))


def distances_from(matrix: Any, sources: Flags, limit: float = np.inf) -> Floats:
    """From the nearest source; infinite past the limit."""
    if not sources.any():
        return np.full(len(sources), np.inf)
    return dijkstra(matrix, indices=np.flatnonzero(sources), min_only=True, limit=limit)


def reachable(tail: Ints, head: Ints, sources: Flags) -> Flags:
    extra, starts = len(sources), np.flatnonzero(sources)  # one more node leads to all sources
    ends = np.append(tail, np.full(len(starts), extra)), np.append(head, starts)
    matrix = csr_array((np.ones(len(ends[0])), ends), shape=(extra + 1, extra + 1))
    reached = np.zeros(extra + 1, bool)
    reached[breadth_first_order(matrix, extra, return_predecessors=False)] = True
    return reached[:extra]
