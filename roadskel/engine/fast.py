"""The fast engine: sweeps of a hierarchy, 16 roots at a time, narrowed down cell by cell.

Every route that leaves a cell does so through one of its exits, so the trees of the few exits
show which links any root in the cell can use. Most of the network then turns out not to matter to
the cell's skeletons, and is dropped. Smaller cells narrow down what is left in the same way.
"""

import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.cells import Cells, find_cells
from roadskel.engine.hierarchy import Hierarchy, build_hierarchy
from roadskel.engine.plain import PlainEngine
from roadskel.engine.tasks import Part, as_part
from roadskel.engine.threads import Threads
from roadskel.kernels.hierarchy import sweeps
from roadskel.kernels.hierarchy.core import link_lengths
from roadskel.kernels.hierarchy.sweeps import Dag
from roadskel.kernels.lanes import LANES
from roadskel.kernels.search.graph import Graph, build_graph
from roadskel.kernels.skeletons import by_sweep, narrowing, unpacking
from roadskel.kernels.skeletons.chains import Measures, new_widths

SMALLEST_CELL = 256
CELL_GROWTH = 6
LARGEST_CELL = 65_536
MIN_CELLS = 12
# States × batches for one kernel call: about 0.1 s between looks at the stop signal.
STEP_WORK = 3_000_000


class TieSurvived(Exception):
    """Two routes are equal even in their tie lengths. Only the plain engine can choose."""


def fast_engine(plain: PlainEngine, threads: Threads) -> "FastEngine | None":
    """Prepare the engine, or return None if it cannot serve this graph exactly and quickly."""
    cells, place, graph, arcs, hierarchy = contract_in_cells(plain.graph, threads)
    if hierarchy is None:
        return None
    measures = plain.measures._replace(reach=np.ascontiguousarray(plain.measures.reach[:, arcs]))
    layers = _dag_and_links(graph, measures, hierarchy, threads)
    return layers and FastEngine(plain, cells, place, graph, arcs, measures, *layers)


def contract_in_cells(
    graph: Graph, threads: Threads
) -> tuple[Cells, Ints, Graph, Ints, Hierarchy | None]:
    """The cells, each node's place in them, the graph so renumbered, its old arcs, a hierarchy."""
    cells = find_cells(graph, _cell_sizes(len(graph.first) - 1))
    place = np.empty_like(cells.order)
    place[cells.order] = np.arange(len(place))
    placed, arcs = build_graph(
        len(place), place[graph.tail], place[graph.head], graph.length, graph.tie
    )
    return cells, place, placed, arcs, build_hierarchy(placed, cells.stages(), threads)


def _cell_sizes(node_count: int) -> list[int]:
    largest = min(max(node_count // MIN_CELLS, SMALLEST_CELL), LARGEST_CELL)
    levels = 1 + round(np.log(largest / SMALLEST_CELL) / np.log(CELL_GROWTH))
    return np.geomspace(SMALLEST_CELL, largest, levels).astype(int).tolist()[::-1]


def _dag_and_links(
    graph: Graph, measures: Measures, hierarchy: Hierarchy, threads: Threads
) -> tuple[Dag, unpacking.Links] | None:
    rank, tail, head, halves, used, doubtful = hierarchy
    lengths = link_lengths(np.vstack([graph.length, graph.tie, measures.reach]), halves)
    dag, local = threads.both(
        lambda: sweeps.build_dag(rank, tail, head, used, doubtful, lengths),
        lambda: unpacking.local_links(graph, tail, halves, lengths[2:]),
    )
    links, renumbered = local
    dag = dag._replace(link=np.append(renumbered, np.int32(sweeps.TURN)).take(dag.link))
    longest = sweeps.longest_path(dag)
    if max(longest, sweeps.largest_tie_sum(dag)) * 1.0 >= 2**61 or (
        longest * float(measures.kept.max()) >= 2**62
    ):
        return None
    # Narrow lanes halve the memory traffic.
    dag = sweeps.with_lane_type(dag, np.int32 if longest < 2**30 - 1 else np.int64)
    return dag, links._replace(reach=links.reach.astype(dag.length.dtype))


class FastEngine:
    """Inside, nodes are numbered by their place in the cells' order, and arcs to match."""

    def __init__(
        self,
        plain: PlainEngine,
        cells: Cells,
        place: Ints,
        graph: Graph,
        arcs: Ints,
        measures: Measures,
        dag: Dag,
        links: unpacking.Links,
    ) -> None:
        self.plain, self.cells, self.place, self.graph = plain, cells, place, graph
        self.arcs, self.measures, self.dag, self.links = arcs, measures, dag, links
        # A reach metric's skeleton for its least α holds all its others.
        alphas = measures.kept[:, 1] / measures.kept[:, 0] - 1
        rows = range(len(measures.reach))
        self.least_alpha = np.array([alphas[measures.metric == row].min() for row in rows])

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        places = np.sort(self.place[roots])
        for level in range(len(self.cells.sizes)):
            cells = self.cells.split(level, 0, len(self.place))
            if len(cells) >= 4 * workers:
                break
        groups = np.split(places, np.searchsorted(places, [high for _, high in cells[:-1]]))
        # Longest first, so that all workers finish together.
        return [self.cells.order[g] for g in sorted(groups, key=len, reverse=True) if len(g)]

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        found = new_widths(self.measures, len(roots))
        pool = unpacking.new_pool(self.links)
        chains = by_sweep.new_chains(self.graph, self.dag)
        offset = 0
        try:
            for dag, rows, places in self.batches(self.place[roots], stop):
                if by_sweep.measure_all(
                    dag, self.links, self.measures, places, rows, pool, chains, found, offset
                ):
                    raise TieSurvived
                offset += len(places)
        except TieSurvived:
            return self.plain.run(roots, stop)
        part = as_part(roots, found)
        return part._replace(arcs=self.arcs[part.arcs])

    def batches(self, places: Ints, stop: threading.Event) -> Iterator[tuple[Dag, Any, Ints]]:
        """For a task's sorted places: a narrowed graph, scratch rows, and the places it serves."""
        level, low, high = -1, 0, len(self.place)
        while level + 1 < len(self.cells.sizes):
            cells = self.cells.split(level + 1, low, high)
            holding = [cell for cell in cells if cell[0] <= places[0] and places[-1] < cell[1]]
            if not holding:
                break
            level, (low, high) = level + 1, holding[0]
        dag = narrowing.reachable(self.dag, low, high)
        yield from self._descend(dag, sweeps.new_rows(dag), places, level, low, high, stop)

    def _descend(
        self, dag: Dag, rows: Any, places: Ints, level: int, low: int, high: int, stop: Any
    ) -> Iterator[tuple[Dag, Any, Ints]]:
        exits, survey = narrowing.begin_survey(dag, self.graph, low, high)
        if len(places) > 1.5 * len(exits) + LANES:
            for some in _steps(exits, dag, stop):
                if narrowing.sweep_exits(dag, some, rows, survey):
                    raise TieSurvived
            dag = narrowing.narrow(dag, survey, self.least_alpha, low, high)
            if level + 1 < len(self.cells.sizes):
                for cell in self.cells.split(level + 1, low, high):
                    inside = places[slice(*np.searchsorted(places, cell))]
                    if len(inside) and not stop.is_set():
                        yield from self._descend(dag, rows, inside, level + 1, *cell, stop)
                return
        for some in _steps(places, dag, stop):
            yield dag, rows, some


def _steps(places: Ints, dag: Dag, stop: threading.Event) -> Iterator[Ints]:
    step = LANES * (1 + STEP_WORK // (len(dag.place) + 10_000))
    for start in range(0, len(places), step):
        if stop.is_set():
            return
        yield places[start : start + step]
