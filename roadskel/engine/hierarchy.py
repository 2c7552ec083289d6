"""Building a contraction hierarchy (Geisberger, Sanders, Schultes and Delling) on all cores.

The insides of cells are contracted side by side, then those of larger cells. For the few nodes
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
from roadskel.kernels.hierarchy.core import HEAD, LINK, TAIL, Core, first_core, link_ends, make_core
from roadskel.kernels.hierarchy.witness import Search, candidates, judge, new_search, rate
from roadskel.kernels.search.graph import Graph
from roadskel.progress import progress

# Road networks stay far below this many arcs for each remaining node. Past it, contraction would
# take longer than it saves.
MAX_CORE_DEGREE = 100
# A cell keeps this many nodes for each on its border, so that its main roads still rank high.
SPARE_PER_BORDER_NODE = 4
# In a smaller core, a round takes no longer than waking another thread.
LEAST_SHARED_ARCS = 2000


class Hierarchy(NamedTuple):
    """Links are the graph's arcs, followed by shortcuts, each after its two halves.

    Every shortest route is a chain of the links in use that rises in rank and then falls.
    """

    rank: Ints
    """(n,)"""
    tail: Ints
    head: Ints
    halves: Ints
    """(links, 2) For a shortcut, the two links that it stands for."""
    used: Ints
    """The links that were not replaced by shorter ones."""
    doubtful: Flags
    """(links,) Where a tie survived, so that the link stands for one of two equal routes."""


def build_hierarchy(
    graph: Graph, stages: list[list[tuple[int, int]]], threads: Threads
) -> Hierarchy | None:
    """Each stage splits the nodes into ranges. None if the graph is too unlike a road network."""
    node_count, arc_count = len(graph.first) - 1, len(graph.head)
    core = first_core(graph)
    rounds: list[Round] = []

    def link_count() -> int:
        return arc_count + sum(len(done.halves) for done in rounds)

    with progress("Preparing", unit="nodes", total=node_count) as bar:
        for cells in stages:
            core = _run_stage(core, cells, link_count(), rounds, threads, bar)
        core = _share_rounds(core, link_count(), rounds, threads, bar)
        core = _run_stage(core, [(0, node_count)], link_count(), rounds, threads, bar)
    if len(core.node):
        return None
    nodes, shortcuts, retired = map(np.concatenate, zip(*rounds, strict=True))
    rank = np.empty(node_count, np.int32)
    rank[nodes] = np.arange(node_count)
    halves = np.concatenate([np.zeros((arc_count, 2), np.int32), shortcuts])
    doubtful = np.zeros(len(halves), bool)
    doubtful[retired[:, 0]] = retired[:, 1]
    tail, head = link_ends(graph, halves)
    return Hierarchy(rank, tail, head, halves, retired[:, 0].copy(), doubtful)


def _run_stage(
    core: Core,
    cells: list[tuple[int, int]],
    link_count: int,
    rounds: list[Round],
    threads: Threads,
    bar: Any,
) -> Core:
    """Contract each cell's inside, add to ``rounds``, and return what is left of the core."""
    bounds = np.searchsorted(core.node, [0, *(high for _, high in cells)])
    cell = np.repeat(np.arange(len(cells)), np.diff(bounds))
    inner = cell[core.arcs[:, TAIL]] == cell[core.arcs[:, HEAD]]
    crossing = core.arcs[~inner]
    core.priority[crossing[:, [TAIL, HEAD]]] = np.inf
    work = partial(_contract_cell, core, inner, link_count, threads.stop)
    ranges = sorted(pairwise(bounds), key=lambda ends: ends[0] - ends[1])
    results = []
    for low, rest, done in threads.stream(work, ranges):
        results.append((low, rest, done))
        bar.update(sum(len(one.nodes) for one in done))

    crossing[:, [TAIL, HEAD]] = core.node[crossing[:, [TAIL, HEAD]]]
    arcs, nodes, levels = [crossing], [], []
    shift = 0
    for _, rest, done in sorted(results, key=lambda result: result[0]):
        # Every cell has numbered its shortcuts from the same point.
        own = [rest.arcs[:, LINK], *(x for one in done for x in (one.halves, one.retired[:, 0]))]
        for links in own:
            links += (links >= link_count) * np.int32(shift)
        shift += sum(len(one.halves) for one in done)
        rest.arcs[:, [TAIL, HEAD]] = rest.node[rest.arcs[:, [TAIL, HEAD]]]
        arcs.append(rest.arcs)
        nodes.append(rest.node)
        levels.append(rest.level)
        rounds += done
    node, rows = np.concatenate(nodes), np.concatenate(arcs)
    rows[:, [TAIL, HEAD]] = np.searchsorted(node, rows[:, [TAIL, HEAD]])
    return make_core(node, np.concatenate(levels), rows[np.argsort(rows[:, TAIL], kind="stable")])


def _contract_cell(
    whole: Core, inner: Flags, link_count: int, stop: threading.Event, ends: tuple[int, int]
) -> tuple[int, Core, list[Round]]:
    low, high = ends
    rows = slice(whole.first[low], whole.first[high])
    arcs = whole.arcs[rows].compress(inner[rows], axis=0)
    arcs[:, TAIL] -= low
    arcs[:, HEAD] -= low
    core = make_core(whole.node[low:high], whole.level[low:high], arcs)
    core.priority[:] = whole.priority[low:high]
    spare = SPARE_PER_BORDER_NODE * int(np.isinf(core.priority).sum())
    search = new_search(high - low)
    rounds: list[Round] = []
    while spare < len(core.node) >= len(core.arcs) / MAX_CORE_DEGREE and not stop.is_set():
        core, done = contract(core, spare, link_count, search)
        link_count += sum(len(one.halves) for one in done)
        rounds += done
    return low, core, rounds


def _share_rounds(
    core: Core, link_count: int, rounds: list[Round], threads: Threads, bar: Any
) -> Core:
    """Contract a core that has no cells left, for as long as a round is worth sharing."""
    searches = [new_search(len(core.node)) for _ in range(threads.count)]
    while LEAST_SHARED_ARCS <= len(core.arcs) <= MAX_CORE_DEGREE * len(core.node):
        core, done = _shared_round(core, link_count, searches, threads)
        link_count += len(done.halves)
        rounds.append(done)
        bar.update(len(done.nodes))
    return core


def _shared_round(
    core: Core, link_count: int, searches: list[Search], threads: Threads
) -> tuple[Core, Round]:
    threads.shared(lambda share: rate(core, searches[share]))
    leaving, nodes = pick(core)
    pairs, needed = candidates(core, nodes)
    threads.shared(lambda share: judge(core, pairs, needed, searches[share]))
    return remove(core, leaving, nodes, pairs, needed, link_count)
