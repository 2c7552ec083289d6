"""The plain engine: one search for each root. It serves few roots, and checks the fast one."""

import threading
from typing import NamedTuple, Protocol

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.search.dijkstra import new_tree
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons.by_search import search_each
from roadskel.kernels.skeletons.chains import Measures, Widths, new_widths

# Counted in nodes searched: about 0.1 s between looks at the stop signal, and 2 s for a task.
STEP_WORK = 1_000_000
TASK_WORK = 20_000_000


class Part(NamedTuple):
    """What one task found for s skeletons of k roots, with loads only where there are any."""

    roots: Ints
    width: Ints
    integrated: Floats
    arcs: Ints
    load: Ints


class Engine(Protocol):
    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        """Share out the roots."""

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        """Do one task. Once ``stop`` is set, its result is of no use."""


def as_part(roots: Ints, found: Widths) -> Part:
    arcs = np.flatnonzero(found.load.any(axis=0))
    return Part(roots, found.width, found.integrated, arcs, found.load[:, arcs])


class PlainEngine:
    def __init__(self, graph: Graph, measures: Measures) -> None:
        self.graph, self.measures = graph, measures

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        wanted = max(4 * workers, len(roots) * len(self.graph.first) // TASK_WORK)
        return np.array_split(roots, min(wanted, len(roots)))

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        found, tree = new_widths(self.measures, len(roots)), new_tree(self.graph)
        step = 1 + STEP_WORK // len(self.graph.first)
        for offset in range(0, len(roots), step):
            if stop.is_set():
                break
            search_each(self.graph, self.measures, roots[offset:][:step], tree, found, offset)
        return as_part(roots, found)
