"""Skeletons under a horizon, region by region, in time and memory that grow only with the map.

A region's roots need only the roads near it. Each task cuts those out, and gives them to a fast
engine of their own, so that no hierarchy of the whole network is ever built.
"""

import threading

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.engine.cells import find_cells
from roadskel.engine.completeness import LARGEST_GROUP, passing_groups
from roadskel.engine.fast import Unsuited, fast_engine, measures_on
from roadskel.engine.plain import PlainEngine
from roadskel.engine.tasks import Part
from roadskel.engine.threads import Threads
from roadskel.kernels.search.graph import UNREACHED, Graph, group_starts
from roadskel.model.paths import as_matrix, distances_from
from roadskel.progress import unwatched

REGION_SIZE = 65_536
LEAST_REGIONS = 3
# Regions pay if one, with its surroundings, is at most this share of the network.
LARGEST_SHARE = 0.5
BUDGET_STEP = 4


def regional_engine(plain: PlainEngine, roots: Ints) -> "RegionalEngine | None":
    graph, measures = plain.graph, plain.measures
    count = len(graph.destination)
    if (
        count < LEAST_REGIONS * REGION_SIZE
        or (measures.horizon >= UNREACHED).any()
        or (measures.reach != graph.length).any()
    ):
        return None
    group, span = passing_groups(graph)
    if np.bincount(group).max() > LARGEST_GROUP:
        return None
    engine = RegionalEngine(plain, group, span)
    return engine if engine.needed(engine.tasks(roots, 1)[0]).mean() <= LARGEST_SHARE else None


class RegionalEngine:
    name = "fast"

    def __init__(self, plain: PlainEngine, group: Ints, span: np.ndarray) -> None:
        self.graph = plain.graph
        self.measures = plain.measures
        self._group = group
        self._span = span
        _, tail, head, length, _, _ = plain.graph
        self._forward, self._backward = (
            as_matrix(len(group), *ends, length) for ends in ((tail, head), (head, tail))
        )
        cells = find_cells(plain.graph, [REGION_SIZE])
        self._region = np.empty(len(group), np.int32)
        for number, (low, high) in enumerate(cells.split(0, 0, len(group))):
            self._region[cells.order[low:high]] = number

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        ordered = roots[np.argsort(self._region[roots], kind="stable")]
        groups = np.split(ordered, np.flatnonzero(np.diff(self._region[ordered])) + 1)
        return sorted(groups, key=len, reverse=True)

    def needed(self, roots: Ints) -> Flags:
        """The vertices within the horizon, and every way to the first destinations beyond it."""
        graph, sources = self.graph, np.zeros(len(self._group), bool)
        sources[roots] = True
        kept = np.isfinite(
            distances_from(self._forward, sources, float(self.measures.horizon.max()))
        )
        # A better route to one of those leaves the horizon no further from it than its budget.
        onward = np.flatnonzero(kept[graph.tail])
        by_group = np.full(len(kept), -np.inf)
        np.maximum.at(by_group, self._group[graph.head[onward]], graph.length[onward])
        budget = (by_group + self._span)[self._group]
        passing = np.flatnonzero((~graph.destination & (budget >= 0))[graph.tail])
        np.maximum.at(budget, graph.head[passing], budget[graph.tail[passing]])
        limit = max(float(np.quantile(budget[budget >= 0], 0.9)), 1) if len(onward) else 1
        last = -1.0
        while last < budget.max():
            kept |= np.isfinite(
                distances_from(self._backward, (last < budget) & (budget <= limit), limit)
            )
            last, limit = limit, limit * BUDGET_STEP
        return kept

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        graph, kept = self.graph, self.needed(roots)
        vertices, arcs = np.flatnonzero(kept), np.flatnonzero(kept[graph.tail] & kept[graph.head])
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
