"""Skeletons under a horizon, region by region, in time and memory that grow only with the map.

A region's roots need only the roads near it. Each task cuts those out, and gives them to a fast
engine of their own, so that no hierarchy of the whole network is ever built.
"""

import threading

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.cells import find_cells
from roadskel.engine.completeness import LARGEST_GROUP, passing_groups
from roadskel.engine.fast import Unsuited, fast_engine, measures_on
from roadskel.engine.plain import PlainEngine
from roadskel.engine.tasks import Part
from roadskel.engine.threads import Threads
from roadskel.kernels.search.graph import UNREACHED, Graph, group_starts
from roadskel.model.paths import as_matrix, distances_from
from roadskel.progress import progress, unwatched

REGION_SIZE = 65_536
# Below about two million vertices, one hierarchy of the whole costs less than theirs together.
LEAST_REGIONS = 32
# So it does if regions with their surroundings are more than this many times a region's size.
MOST_OVERLAP = 4
BUDGET_STEP = 4


def regional_engine(plain: PlainEngine, roots: Ints) -> "RegionalEngine | None":
    """None where regions would not pay: a far horizon or very long links make them overlap."""
    graph, measures = plain.graph, plain.measures
    count = len(graph.destination)
    if (
        count < LEAST_REGIONS * REGION_SIZE
        or (measures.horizon >= UNREACHED).any()
        or (measures.reach != graph.length).any()
    ):
        return None
    surroundings = Surroundings(graph, float(measures.horizon.max()))
    if np.bincount(surroundings.group).max() > LARGEST_GROUP:
        return None
    cells, region = find_cells(graph, [REGION_SIZE]), np.empty(count, np.int32)
    for number, (low, high) in enumerate(cells.split(0, 0, count)):
        region[cells.order[low:high]] = number
    needed: dict[int, Ints] = {}
    allowed = count // 4  # the first regions may need more than their share
    with progress("Finding regions", unit="nodes", total=len(roots)) as task:
        for some in _by_region(roots, region):
            needed[region[some[0]]] = vertices = surroundings.of(some)
            allowed += MOST_OVERLAP * REGION_SIZE - len(vertices)
            if allowed < 0:
                return None
            task.update(len(some))
    return RegionalEngine(plain, region, needed)


def _by_region(roots: Ints, region: Ints) -> list[Ints]:
    ordered = roots[np.argsort(region[roots], kind="stable")]
    groups = np.split(ordered, np.flatnonzero(np.diff(region[ordered])) + 1)
    return sorted(groups, key=len, reverse=True)


class Surroundings:
    def __init__(self, graph: Graph, horizon: float) -> None:
        self._graph, self._horizon = graph, horizon
        self.group, self._span = passing_groups(graph)
        ways = ((graph.tail, graph.head), (graph.head, graph.tail))
        self._forward, self._backward = (
            as_matrix(len(self.group), *ends, graph.length) for ends in ways
        )

    def of(self, roots: Ints) -> Ints:
        """The vertices within the horizon, and every way to the first destinations beyond it."""
        graph, sources = self._graph, np.zeros(len(self.group), bool)
        sources[roots] = True
        kept = np.isfinite(distances_from(self._forward, sources, self._horizon))
        # A better route to one of those leaves the horizon no further from it than its budget.
        onward = np.flatnonzero(kept[graph.tail])
        by_group = np.full(len(kept), -np.inf)
        np.maximum.at(by_group, self.group[graph.head[onward]], graph.length[onward])
        budget = (by_group + self._span)[self.group]
        passing = np.flatnonzero((~graph.destination & (budget >= 0))[graph.tail])
        np.maximum.at(budget, graph.head[passing], budget[graph.tail[passing]])
        limit = max(float(np.quantile(budget[budget >= 0], 0.9)), 1) if len(onward) else 1
        last = -1.0
        while last < budget.max():
            kept |= np.isfinite(
                distances_from(self._backward, (last < budget) & (budget <= limit), limit)
            )
            last, limit = limit, limit * BUDGET_STEP
        return np.flatnonzero(kept).astype(np.int32)


class RegionalEngine:
    name = "fast"

    def __init__(self, plain: PlainEngine, region: Ints, needed: dict[int, Ints]) -> None:
        self.graph, self.measures = plain.graph, plain.measures
        self._region, self._needed = region, needed

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        return _by_region(roots, self._region)

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        graph, vertices = self.graph, self._needed[self._region[roots[0]]]
        kept = np.zeros(len(self._region), bool)
        kept[vertices] = True
        arcs = np.flatnonzero(kept[graph.tail] & kept[graph.head])
        tail, head, local = (
            vertices.searchsorted(x).astype(np.int32)
            for x in (graph.tail[arcs], graph.head[arcs], roots)
        )
        piece = Graph(
            group_starts(tail, len(vertices)),
            tail,
            head,
            graph.length[arcs],
            graph.tie[arcs],
            graph.destination[vertices],
        )
        plain = PlainEngine(piece, measures_on(self.measures, vertices, arcs))
        with Threads(1) as threads, unwatched():
            try:
                engine = fast_engine(plain, threads)
                parts = [engine.run(some, stop) for some in engine.tasks(local, 1)]
            except Unsuited:
                parts = [plain.run(local[:0], stop)]
        load = np.zeros((len(parts[0].load), len(arcs)), np.int64)
        for part in parts:
            load[:, part.arcs] += part.load
        by_root = {
            name: np.concatenate([part.by_root[name] for part in parts], axis=-1)
            for name in parts[0].by_root
        }
        return Part(vertices[np.concatenate([part.roots for part in parts])], by_root, arcs, load)
