"""The fast engine: sweeps of a hierarchy, 16 roots at a time, narrowed down cell by cell.

Every route that leaves a cell does so through one of its exits, so the trees of the few exits
show which spans any root in the cell can use. Most of the network then turns out not to matter to
the cell's skeletons, and is dropped. Smaller cells narrow down what is left in the same way.
"""

import threading
from collections.abc import Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.cells import Cells, find_cells
from roadskel.engine.hierarchy import Hierarchy, build_hierarchy
from roadskel.engine.plain import PlainEngine
from roadskel.engine.tasks import Part, widths_part
from roadskel.engine.threads import Threads
from roadskel.kernels.hierarchy import sweeps
from roadskel.kernels.hierarchy.core import span_lengths
from roadskel.kernels.hierarchy.sweeps import Dag
from roadskel.kernels.lanes import LANES
from roadskel.kernels.search.graph import Graph, build_graph
from roadskel.kernels.skeletons import by_sweep, narrowing, unpacking
from roadskel.kernels.skeletons.chains import Measures, new_widths
from roadskel.model.components import component_labels
from roadskel.model.paths import as_matrix, distances_from

SMALLEST_CELL = 256
CELL_GROWTH = 6
LARGEST_CELL = 65_536
MIN_CELLS = 12
# States × batches for one kernel call: about 0.1 s between looks at the stop signal.
STEP_WORK = 3_000_000
# Below this length lanes have 32 bits, which makes them twice as fast.
NARROW_LANES, LONGEST = 2**30 - 1, 2**61


class TieSurvived(Exception):
    """Two routes are equal even in their tie lengths. Only the plain engine can choose."""


class Unsuited(Exception):
    """The fast engine cannot serve a graph. The message says why, to a user."""


def fast_engine(
    plain: PlainEngine, threads: Threads, kind: "type[FastEngine] | None" = None
) -> "FastEngine":
    cells, position, graph, arcs, hierarchy = contract_in_cells(plain.graph, threads)
    measures = measures_on(plain.measures, cells.order, arcs)
    layers = _dag_and_spans(graph, measures, hierarchy, threads)
    return (kind or FastEngine)(plain, cells, position, graph, arcs, measures, *layers)


def measures_on(measures: Measures, vertices: Ints, arcs: Ints) -> Measures:
    """For a graph of these vertices and arcs, in this order."""
    return measures._replace(
        reach=np.ascontiguousarray(measures.reach[:, arcs]),
        copies=measures.copies[arcs] if len(measures.copies) else measures.copies,
        weights=measures.weights[vertices] if len(measures.weights) else measures.weights,
    )


def contract_in_cells(graph: Graph, threads: Threads) -> tuple[Cells, Ints, Graph, Ints, Hierarchy]:
    """Cells, each vertex's position in them, the renumbered graph, its old arcs, a hierarchy."""
    cells = find_cells(graph, _cell_sizes(len(graph.first) - 1))
    position = np.empty_like(cells.order)
    position[cells.order] = np.arange(len(position))
    renumbered, arcs = build_graph(
        len(position),
        position[graph.tail],
        position[graph.head],
        graph.length,
        graph.tie,
        graph.destination[cells.order],
    )
    hierarchy = build_hierarchy(renumbered, cells.stages(), threads)
    if hierarchy is None:
        raise Unsuited("it is far more densely connected than roads are")
    return cells, position, renumbered, arcs, hierarchy


def _cell_sizes(vertex_count: int) -> list[int]:
    largest = min(max(vertex_count // MIN_CELLS, SMALLEST_CELL), LARGEST_CELL)
    levels = 1 + round(np.log(largest / SMALLEST_CELL) / np.log(CELL_GROWTH))
    return np.geomspace(SMALLEST_CELL, largest, levels).astype(int).tolist()[::-1]


def _dag_and_spans(
    graph: Graph, measures: Measures, hierarchy: Hierarchy, threads: Threads
) -> tuple[Dag, unpacking.Spans]:
    rank, tail, head, halves, used, doubtful = hierarchy
    length, tie = (span_lengths(row[None], halves)[0] for row in (graph.length, graph.tie))
    same = (measures.reach == graph.length).all(axis=1)
    reach = length[None] if same.tolist() == [True] else span_lengths(measures.reach, halves)
    dag, local = threads.both(
        lambda: sweeps.build_dag(
            rank, tail, head, used, doubtful, length, tie, reach, graph.destination
        ),
        lambda: unpacking.local_spans(graph, tail, halves, reach),
    )
    spans, renumbered = local
    dag = dag._replace(span=np.append(renumbered, np.int32(sweeps.PEAK)).take(dag.span))
    longest = sweeps.longest_path(dag, dag.length)
    if longest >= NARROW_LANES:
        longest = min(longest, longest_route(graph))
    longest = max([longest, *(sweeps.longest_path(dag, row) for row in dag.reach[~dag.same])])
    if max(longest, sweeps.longest_path(dag, dag.tie)) >= LONGEST:
        raise Unsuited("its routes are too long to add up in 64 bits")
    dag = sweeps.with_lane_type(dag, np.int32 if longest < NARROW_LANES else np.int64)
    return dag, spans._replace(reach=sweeps.in_lanes(spans.reach, dag.length.dtype))


def longest_route(graph: Graph) -> float:
    """A bound on every best route: to and from one vertex of the largest part, and all the rest."""
    count = len(graph.destination)
    labels = component_labels(count, graph.tail, graph.head, "strong")
    inner = labels == np.bincount(labels).argmax()
    hub = np.arange(count) == inner.argmax()
    ways = ((graph.tail, graph.head), (graph.head, graph.tail))
    radii = (
        distances_from(as_matrix(count, *ends, graph.length), hub)[inner].max() for ends in ways
    )
    return sum(radii) + graph.length[~(inner[graph.tail] & inner[graph.head])].sum(dtype=np.float64)


class FastEngine:
    """Inside, vertices are numbered by their position in the cells' order, and arcs to match."""

    name = "fast"
    unused_levels = 0

    def __init__(
        self,
        plain: PlainEngine,
        cells: Cells,
        position: Ints,
        graph: Graph,
        arcs: Ints,
        measures: Measures,
        dag: Dag,
        spans: unpacking.Spans,
    ) -> None:
        self.plain, self.cells, self.position, self.graph = plain, cells, position, graph
        self.arcs, self.measures, self.dag, self.spans = arcs, measures, dag, spans
        # A reach metric's skeleton for its least α holds all its others.
        alphas = measures.kept[:, 1] / measures.kept[:, 0] - 1
        rows = range(len(measures.reach))
        self.least_alpha = np.array([alphas[measures.metric == row].min() for row in rows])
        self.thresholds = measures.kept
        if dag.length.dtype == np.int32:
            self.thresholds = np.array(
                [least_above(a, b, 2**31 - 1) for a, b in measures.kept.tolist()]
            )

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        positions = np.sort(self.position[roots])
        for level in range(len(self.cells.sizes)):
            cells = self.cells.split(level, 0, len(self.position))
            if len(cells) >= 4 * workers:
                break
        groups = np.split(positions, np.searchsorted(positions, [high for _, high in cells[:-1]]))
        # Longest first, so that all workers finish together.
        return [self.cells.order[g] for g in sorted(groups, key=len, reverse=True) if len(g)]

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        """Does none of the roots if a tie survives."""
        found = new_widths(self.measures, len(roots))
        pool = unpacking.new_pool(self.spans)
        chains = by_sweep.new_chains(self.graph, self.dag, self.measures)
        offset = 0
        try:
            for dag, rows, positions in self.batches(self.position[roots], stop):
                if by_sweep.measure_all(
                    dag,
                    self.spans,
                    self.measures,
                    self.thresholds,
                    positions,
                    rows,
                    pool,
                    chains,
                    found,
                    offset,
                ):
                    raise TieSurvived
                offset += len(positions)
        except TieSurvived:
            return widths_part(roots[:0], new_widths(self.measures, 0))
        part = widths_part(roots, found)
        return part._replace(arcs=self.arcs[part.arcs])

    def batches(self, positions: Ints, stop: threading.Event) -> Iterator[tuple[Dag, Any, Ints]]:
        """For a task's sorted positions: a narrowed graph, scratch rows, and those it serves."""
        level, low, high = -1, 0, len(self.position)
        while level + 1 < len(self.cells.sizes):
            cells = self.cells.split(level + 1, low, high)
            holding = [
                cell for cell in cells if cell[0] <= positions[0] and positions[-1] < cell[1]
            ]
            if not holding:
                break
            level, (low, high) = level + 1, holding[0]
        dag = self._reachable(low, high)
        yield from self._descend(dag, sweeps.new_rows(dag), positions, level, low, high, stop)

    def _reachable(self, low: int, high: int) -> Dag:
        return narrowing.reachable(self.dag, self.measures.horizon, low, high)

    def _narrowed(self, dag: Dag, trees: narrowing.ExitTrees, low: int, high: int) -> Dag:
        return narrowing.narrow(dag, trees, self.least_alpha, self.measures.horizon, low, high)

    def _descend(
        self, dag: Dag, rows: Any, positions: Ints, level: int, low: int, high: int, stop: Any
    ) -> Iterator[tuple[Dag, Any, Ints]]:
        exits, trees = narrowing.find_exits(dag, self.graph, low, high)
        if len(positions) > 1.5 * len(exits) + LANES:
            for some in _steps(exits, dag, stop):
                if narrowing.sweep_exits(dag, some, rows, trees):
                    raise TieSurvived
            dag = self._narrowed(dag, trees, low, high)
            if level + 1 < len(self.cells.sizes) - self.unused_levels:
                for cell in self.cells.split(level + 1, low, high):
                    inside = positions[slice(*np.searchsorted(positions, cell))]
                    if len(inside) and not stop.is_set():
                        yield from self._descend(dag, rows, inside, level + 1, *cell, stop)
                return
        for some in _steps(positions, dag, stop):
            yield dag, rows, some


def _steps(positions: Ints, dag: Dag, stop: threading.Event) -> Iterator[Ints]:
    step = LANES * (1 + STEP_WORK // (len(dag.vertex) + 10_000))
    for start in range(0, len(positions), step):
        if stop.is_set():
            return
        yield positions[start : start + step]


def least_above(numerator: int, denominator: int, limit: int) -> tuple[int, int]:
    """The least fraction, with a denominator up to ``limit``, that is not below the given one.

    No ratio of two lengths up to that limit lies between them, so both give the same skeletons.

    >>> least_above(2, 3, 10), least_above(667, 1000, 10)
    ((2, 3), (7, 10))
    """
    low, high = Fraction(numerator, denominator).limit_denominator(limit).as_integer_ratio()
    if low * denominator >= numerator * high:
        return low, high
    # The next fraction in the Farey sequence.
    bottom = limit - (limit + pow(low, -1, high)) % high
    return (1 + low * bottom) // high, bottom
