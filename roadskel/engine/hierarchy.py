"""Building a contraction hierarchy (Geisberger, Sanders, Schultes and Delling) on all cores.

The insides of cells are contracted side by side, then those of larger cells. For the few vertices
that remain, the threads share each round. Their number changes nothing.
"""

import threading
from functools import partial
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.engine.threads import Threads
from roadskel.kernels.hierarchy.contraction import Round, contract, pick, remove
from roadskel.kernels.hierarchy.core import HEAD, SPAN, TAIL, Core, first_core, make_core, span_ends
from roadskel.kernels.hierarchy.witness import Search, candidates, judge, new_search, rate
from roadskel.kernels.search.graph import Graph
from roadskel.progress import progress

# A cell stops at this many arcs for each remaining vertex. The whole core goes on, with cheaper
# ratings, unless that would take longer than a plain search from every vertex.
MAX_CORE_DEGREE = 100
RATED_DEGREE = 45  # above it, searches cost ten times more than a better order saves
DEGREE_WEIGHT = 200
PAIR_COST = 20  # of judging a pair of arcs, in arcs of a plain search
# A cell keeps this many vertices for each on its border, so that its main roads still rank high.
SPARE_PER_BORDER_VERTEX = 4
# In a smaller core, a round takes no longer than waking another thread.
LEAST_SHARED_ARCS = 2000


class Hierarchy(NamedTuple):
    """Spans are the graph's arcs, followed by shortcuts, each after its two halves.

    Every shortest route is a chain of the spans in use that rises in rank and then falls.
    """

    rank: Ints
    """(n,)"""
    tail: Ints
    head: Ints
    halves: Ints
    """(spans, 2) For a shortcut, the two spans that it stands for."""
    used: Ints
    """The spans that were not replaced by shorter ones."""
    doubtful: Flags
    """(spans,) Where a tie survived, so that the span stands for one of two equal routes."""


def build_hierarchy(
    graph: Graph, stages: list[list[tuple[int, int]]], threads: Threads
) -> Hierarchy | None:
    """Each stage splits the vertices into ranges. None if the graph is too unlike roads."""
    vertex_count, arc_count = len(graph.first) - 1, len(graph.head)
    core = first_core(graph)
    rounds: list[Round] = []

    def span_count() -> int:
        return arc_count + sum(len(done.halves) for done in rounds)

    with progress("Preparing", unit="nodes", total=vertex_count) as bar:
        for cells in stages:
            core = _run_stage(core, cells, span_count(), rounds, threads, bar)
        core = _share_rounds(core, vertex_count * arc_count, span_count(), rounds, threads, bar)
        core = _run_stage(core, [(0, vertex_count)], span_count(), rounds, threads, bar)
    if len(core.vertex):
        return None
    vertices, shortcuts, retired = map(np.concatenate, zip(*rounds, strict=True))
    rank = np.empty(vertex_count, np.int32)
    rank[vertices] = np.arange(vertex_count)
    halves = np.concatenate([np.zeros((arc_count, 2), np.int32), shortcuts])
    doubtful = np.zeros(len(halves), bool)
    doubtful[retired[:, 0]] = retired[:, 1]
    tail, head = span_ends(graph, halves)
    return Hierarchy(rank, tail, head, halves, retired[:, 0].copy(), doubtful)


def _run_stage(
    core: Core,
    cells: list[tuple[int, int]],
    span_count: int,
    rounds: list[Round],
    threads: Threads,
    bar: Any,
) -> Core:
    """Contract each cell's inside, add to ``rounds``, and return what is left of the core."""
    bounds = np.searchsorted(core.vertex, [0, *(high for _, high in cells)])
    cell = np.repeat(np.arange(len(cells)), np.diff(bounds))
    inner = cell[core.arcs[:, TAIL]] == cell[core.arcs[:, HEAD]]
    crossing = core.arcs[~inner]
    core.priority[crossing[:, [TAIL, HEAD]]] = np.inf
    work = partial(_contract_cell, core, inner, span_count, threads.stop)
    ranges = sorted(pairwise(bounds), key=lambda ends: ends[0] - ends[1])
    results = []
    for low, rest, done in threads.stream(work, ranges):
        results.append((low, rest, done))
        bar.update(sum(len(one.vertices) for one in done))

    crossing[:, [TAIL, HEAD]] = core.vertex[crossing[:, [TAIL, HEAD]]]
    arcs, vertices, levels = [crossing], [], []
    shift = 0
    for _, rest, done in sorted(results, key=lambda result: result[0]):
        # Every cell has numbered its shortcuts from the same point.
        own = [rest.arcs[:, SPAN], *(x for one in done for x in (one.halves, one.retired[:, 0]))]
        for spans in own:
            spans += (spans >= span_count) * np.int32(shift)
        shift += sum(len(one.halves) for one in done)
        rest.arcs[:, [TAIL, HEAD]] = rest.vertex[rest.arcs[:, [TAIL, HEAD]]]
        arcs.append(rest.arcs)
        vertices.append(rest.vertex)
        levels.append(rest.level)
        rounds += done
    vertex, rows = np.concatenate(vertices), np.concatenate(arcs)
    rows[:, [TAIL, HEAD]] = np.searchsorted(vertex, rows[:, [TAIL, HEAD]])
    return make_core(vertex, np.concatenate(levels), rows[np.argsort(rows[:, TAIL], kind="stable")])


def _contract_cell(
    whole: Core, inner: Flags, span_count: int, stop: threading.Event, ends: tuple[int, int]
) -> tuple[int, Core, list[Round]]:
    low, high = ends
    rows = slice(whole.first[low], whole.first[high])
    arcs = whole.arcs[rows].compress(inner[rows], axis=0)
    arcs[:, TAIL] -= low
    arcs[:, HEAD] -= low
    core = make_core(whole.vertex[low:high], whole.level[low:high], arcs)
    core.priority[:] = whole.priority[low:high]
    spare = SPARE_PER_BORDER_VERTEX * int(np.isinf(core.priority).sum())
    search = new_search(high - low)
    rounds: list[Round] = []
    while spare < len(core.vertex) >= len(core.arcs) / MAX_CORE_DEGREE and not stop.is_set():
        core, done = contract(core, spare, span_count, search)
        span_count += sum(len(one.halves) for one in done)
        rounds += done
    return low, core, rounds


def _share_rounds(
    core: Core, plain_work: int, span_count: int, rounds: list[Round], threads: Threads, bar: Any
) -> Core:
    """Contract a core that has no cells left, for as long as a round is worth sharing."""
    searches = [new_search(len(core.vertex)) for _ in range(threads.count)]
    while len(core.vertex):
        degree = len(core.arcs) / len(core.vertex)
        dense = degree > MAX_CORE_DEGREE
        if (
            (PAIR_COST * len(core.vertex) * degree**2 > plain_work)
            if dense
            else len(core.arcs) < LEAST_SHARED_ARCS
        ):
            break
        if degree > RATED_DEGREE:
            _rate_by_degree(core)
        core, done = _shared_round(core, span_count, searches, threads)
        span_count += len(done.halves)
        rounds.append(done)
        bar.update(len(done.vertices))
    return core


def _rate_by_degree(core: Core) -> None:
    """Searches would re-rate nearly all of a dense core after every round."""
    degree = np.diff(core.first) + np.diff(core.first_in)
    core.priority[:] = core.level + DEGREE_WEIGHT * degree / degree.mean()


def _shared_round(
    core: Core, span_count: int, searches: list[Search], threads: Threads
) -> tuple[Core, Round]:
    threads.shared(lambda share: rate(core, searches[share]))
    leaving, vertices = pick(core)
    pairs, needed = candidates(core, vertices)
    threads.shared(lambda share: judge(core, pairs, needed, searches[share]))
    return remove(core, leaving, vertices, pairs, needed, span_count)
