"""Forbidden and delayed turns, each a run of two edges or more."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Floats, Ints

NO_EDGE = -1
BANNED = np.inf


class Turns(NamedTuple):
    edges: Ints
    """(k, 2 or more) From, any edges in between, and to. Shorter runs end in NO_EDGE."""
    delay: Floats
    """(k,) In the unit of time, or BANNED. Only a run of two edges can have a delay."""

    @property
    def runs(self) -> list[tuple[int, ...]]:
        return [tuple(edge for edge in row if edge != NO_EDGE) for row in self.edges.tolist()]

    @property
    def sizes(self) -> Ints:
        return (self.edges != NO_EDGE).sum(axis=1)

    def take(self, rows: Ints | Flags) -> "Turns":
        return Turns(self.edges[rows], self.delay[rows])

    def renumbered(self, new: Ints) -> "Turns":
        """With each edge's new number. A turn goes with any edge whose number is NO_EDGE."""
        edges = np.append(new, NO_EDGE)[self.edges].astype(np.int32)
        return Turns(edges, self.delay).take((edges != NO_EDGE).sum(axis=1) == self.sizes)

    def reversed(self) -> "Turns":
        columns = self.sizes[:, None] - 1 - np.arange(self.edges.shape[1])
        edges = np.take_along_axis(self.edges, columns, axis=1)  # negative columns hold NO_EDGE
        return Turns(edges, self.delay)

    def joined(self, other: "Turns") -> "Turns":
        """Both, sorted. Of two that are about the same run, the longer delay counts."""
        width = max(self.edges.shape[1], other.edges.shape[1])
        edges = np.concatenate(
            [
                np.pad(x.edges, ((0, 0), (0, width - x.edges.shape[1])), constant_values=NO_EDGE)
                for x in (self, other)
            ]
        )
        edges, row = np.unique(edges, axis=0, return_inverse=True)
        delay = np.zeros(len(edges))
        np.maximum.at(delay, row.ravel(), np.concatenate([self.delay, other.delay]))
        return Turns(edges, delay).take(delay > 0)


def make_turns(runs: Iterable[Sequence[int]] = (), delay: Iterable[float] | None = None) -> Turns:
    """Without delays, all the runs are banned."""
    listed = list(runs)
    edges = np.full((len(listed), max([2, *map(len, listed)])), NO_EDGE, np.int32)
    for row, run in zip(edges, listed, strict=True):
        row[: len(run)] = run
    return Turns(
        edges, np.full(len(listed), BANNED) if delay is None else np.fromiter(delay, float)
    )
