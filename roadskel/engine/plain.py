"""The plain engine: one search for each root. It serves few roots, and checks the fast one."""

import threading

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.tasks import Part, widths_part
from roadskel.kernels.search.dijkstra import new_tree
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons.by_search import search_each
from roadskel.kernels.skeletons.chains import Measures, new_marks, new_widths

# Counted in vertices searched: about 0.1 s between looks at the stop signal, and 2 s for a task.
STEP_WORK = 1_000_000
TASK_WORK = 20_000_000


class PlainEngine:
    name = "plain"

    def __init__(self, graph: Graph, measures: Measures) -> None:
        self.graph, self.measures = graph, measures

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        wanted = max(4 * workers, len(roots) * len(self.graph.first) // TASK_WORK)
        return np.array_split(roots, min(wanted, len(roots)))

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        found = new_widths(self.measures, len(roots))
        tree = new_tree(self.graph)
        marks = new_marks(self.measures)
        step = 1 + STEP_WORK // len(self.graph.first)
        for offset in range(0, len(roots), step):
            if stop.is_set():
                break
            search_each(
                self.graph, self.measures, roots[offset:][:step], tree, marks, found, offset
            )
        return widths_part(roots, found)
