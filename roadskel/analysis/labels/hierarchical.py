"""Hierarchical labels: the hub of a pair is the most important node on its routes."""

from functools import partial

import numpy as np

from roadskel.analysis.labels.index import Index
from roadskel.analysis.labels.store import LabelSettings, gather_labels
from roadskel.arrays import Ints
from roadskel.engine.fast import Unsuited, contract_in_cells
from roadskel.engine.hierarchy import Hierarchy
from roadskel.engine.routing import routing_graph
from roadskel.engine.threads import Threads
from roadskel.feedback import notice
from roadskel.kernels.hierarchy.core import span_lengths
from roadskel.kernels.labels import hub_order
from roadskel.kernels.labels.pruned_landmarks import (
    NO_HUB,
    GrowingLabels,
    add_entries,
    find_entries,
)
from roadskel.kernels.labels.queries import LabelSet
from roadskel.kernels.search.dijkstra import Tree, new_tree
from roadskel.kernels.search.graph import UNREACHED, Graph, build_graph
from roadskel.model.roads import Roads
from roadskel.progress import progress

# Hubs are searched side by side in waves, each this share of all those before it.
WAVE_SHARE = 0.15
ROOM_STEP = 24
TOP_SIZE = 9  # times the square root of the number of nodes


def hierarchical_labels(roads: Roads, settings: LabelSettings, threads: Threads) -> Index:
    routing = routing_graph(roads, settings.metric, "out", settings.seed)
    graph = routing.graph
    order = _by_importance(graph, threads)
    count = len(order)
    rank = np.argsort(order)
    ends = rank[graph.tail], rank[graph.head]
    # Searches from a hub fill the inbound labels, and searches to it the outbound ones.
    graphs = [build_graph(count, *way, graph.length, graph.tie)[0] for way in (ends[::-1], ends)]
    nothing = np.empty((count, 0), np.int32)
    growing = [
        GrowingLabels(np.zeros(count, np.int32), nothing, nothing.astype(np.int64)) for _ in graphs
    ]
    scratch = partial(_new_scratch, graph)

    def search(task: tuple[int, Ints]) -> tuple[int, int, Ints]:
        side, hubs = task
        found = find_entries(
            graphs[side], growing[1 - side], growing[side], hubs, *threads.own(scratch)
        )
        return side, hubs[0], found

    done = 0
    with progress("Labels", unit="hubs", total=count) as bar:
        while done < count:
            wave = np.arange(done, min(done + 1 + int(done * WAVE_SHARE), count))
            shares = np.array_split(wave, min(len(wave), threads.count))
            found = threads.stream(search, [(side, hubs) for hubs in shares for side in (0, 1)])
            for side, _, entries in sorted(found, key=lambda result: result[:2]):
                while len(entries := entries[add_entries(growing[side], entries) :]):
                    growing[side] = _with_more_room(growing[side])
            done += len(wave)
            bar.update(len(wave))
    outbound = _finished(growing[0], rank[routing.start], order)
    inbound = _finished(growing[1], rank[routing.end], order)
    return Index(roads, settings, outbound, inbound, routing.junction)


def _by_importance(graph: Graph, threads: Threads) -> Ints:
    """The order of a contraction hierarchy, with its top, which fills the labels, done better."""
    try:
        cells, _, renumbered, _, hierarchy = contract_in_cells(graph, threads)
    except Unsuited as reason:
        notice(f"This network's labels will be exact, but larger and slower to build: {reason}.")
        return np.argsort(-np.diff(graph.first), kind="stable").astype(np.int32)
    order = np.argsort(-hierarchy.rank)
    size = min(int(TOP_SIZE * len(order) ** 0.5), len(order), hub_order.MAX_VERTICES)
    top = _top_graph(renumbered, hierarchy, size)
    forest = hub_order.new_forest(size)
    shares = np.array_split(np.arange(size), 4 * threads.count)
    list(threads.stream(lambda roots: hub_order.plant(top, roots, new_tree(top), forest), shares))
    order[:size] = order[hub_order.greedy_order(forest)]
    return cells.order[order]


def _top_graph(graph: Graph, hierarchy: Hierarchy, size: int) -> Graph:
    """The highest nodes, from 0 down, joined by the spans that pass none of them on the way."""
    rank, tail, head, halves, used, _ = hierarchy
    position = len(rank) - 1 - rank
    direct = (used < len(graph.head)) | (position[head[halves[used, 0]]] >= size)
    spans = used[direct & (position[tail[used]] < size) & (position[head[used]] < size)]
    length, tie = span_lengths(np.vstack([graph.length, graph.tie]), halves)[:, spans]
    return build_graph(size, position[tail[spans]], position[head[spans]], length, tie)[0]


def _new_scratch(graph: Graph) -> tuple[Tree, Ints]:
    tree = new_tree(graph)
    tree.key[:] = UNREACHED
    return tree, np.full(len(tree.key), NO_HUB)


def _with_more_room(growing: GrowingLabels) -> GrowingLabels:
    more = ((0, 0), (0, max(ROOM_STEP, growing.hub.shape[1] // 4)))
    return GrowingLabels(growing.size, np.pad(growing.hub, more), np.pad(growing.distance, more))


def _finished(growing: GrowingLabels, rows: Ints, order: Ints) -> LabelSet:
    """The labels in some rows, one for each junction."""
    owner = np.full(len(order), -1, np.int32)
    owner[rows] = np.arange(len(rows))
    wanted = owner >= 0
    used = np.arange(growing.hub.shape[1]) < (growing.size * wanted)[:, None]
    part = owner[wanted], growing.size[wanted], order[growing.hub[used]], growing.distance[used]
    return gather_labels(len(rows), [part])
