"""The paper's labels, each built from its own node's skeleton."""

import math
import threading
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from roadskel.analysis.labels.index import Index
from roadskel.analysis.labels.store import LabelSettings, gather_labels
from roadskel.arrays import Ints
from roadskel.engine.choice import choose_engine
from roadskel.engine.fast import FastEngine, TieSurvived
from roadskel.engine.measures import one_measure
from roadskel.engine.plain import PlainEngine
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.engine.threads import Threads
from roadskel.errors import RoadskelError
from roadskel.kernels.labels import hub_choice
from roadskel.kernels.labels.draws import PIECES, draw_edges
from roadskel.kernels.labels.queries import LabelSet
from roadskel.kernels.search.dijkstra import new_tree
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons import branches
from roadskel.kernels.skeletons.unpacking import new_pool
from roadskel.messages import option
from roadskel.model.metrics import MAX_TOTAL_LENGTH
from roadskel.model.roads import Roads
from roadskel.progress import progress

# The share of each route in which a scheme's hubs can lie.
KEPT = {"skeleton": (hub_choice.CLOSES, PIECES), "heavy-light": (3, 4)}
MAX_TIE_ATTEMPTS = 20

Batch = tuple[Ints, Ints, Ints]
"""Some roots, the size of each one's label, and their (hub, distance) rows."""


def randomised_labels(roads: Roads, settings: LabelSettings, threads: Threads) -> Index:
    # Both ends of a trip must pick the same route. If a tie survives, other tie lengths serve.
    for attempt in range(MAX_TIE_ATTEMPTS):
        routing = routing_graph(roads, settings.metric, "out", settings.seed + attempt)
        try:
            outbound = _one_side(routing, settings, "outbound", threads)
            inbound = _one_side(routing.reversed(), settings, "inbound", threads)
        except TieSurvived:
            continue
        return Index(roads, settings, outbound, inbound, routing.junction)
    raise RoadskelError(
        "Equal routes could not be told apart. Use " + option("method", "hierarchical") + "."
    )


def _one_side(
    routing: RoutingGraph, settings: LabelSettings, side: str, threads: Threads
) -> LabelSet:
    roads, graph, roots = routing.roads, routing.graph, routing.start
    # A route of length zero would have no middle. Any positive reach gives exact labels.
    reach = np.maximum(routing.lengths(settings.reach_metric), 1)
    if reach.sum(dtype=np.float64) * PIECES >= MAX_TOTAL_LENGTH:
        raise RoadskelError(
            f"The values of {settings.reach_metric!r} are too large to subdivide. Use "
            + option("reach_metric", "hops")
            + " or "
            + option("method", "hierarchical")
            + "."
        )
    measures = one_measure(reach, KEPT[settings.method])
    engine: Any = choose_engine(PlainEngine(graph, measures), roots, "auto", threads)
    fast = isinstance(engine, FastEngine)
    keys = routing.vertex_keys(settings.seed, "hubs")[engine.cells.order if fast else slice(None)]
    scheme = hub_choice.Scheme(
        settings.method == "heavy-light",
        _shortest_reach(graph, reach, settings.min_steps(roads)),
        draw_edges(keys[engine.graph.tail], keys[engine.graph.head], engine.measures.reach[0]),
        keys.astype(np.float64),
    )
    work = partial(_sweep if fast else _search, engine, scheme, threads.stop)
    done = []
    with progress(f"Labels {side}", unit="nodes", total=len(roots)) as bar:
        tasks = engine.tasks(roots, threads.count)
        for part in threads.stream(lambda task: _joined(work(task)), tasks):
            done.append((routing.junction[part[0]], *part[1:]))
            bar.update(len(part[0]))
    return gather_labels(len(roots), done)


def _shortest_reach(graph: Graph, reach: Ints, min_steps: int) -> int:
    """The least reach that a route of at least ``min_steps`` can have."""
    if not min_steps or not graph.length.any():
        return 1
    arc = np.argmax(graph.length / reach)
    ratio = Fraction(int(reach[arc]), int(graph.length[arc]))
    # The slack covers an arc that rounding put in second place.
    return max(1, min(math.ceil(min_steps * ratio * Fraction(10**12 - 1, 10**12)), 2**59))


def _joined(batches: Iterator[Batch]) -> tuple[Ints, Ints, Ints, Ints]:
    empty = (np.empty(0, np.int32), np.empty(0, np.int32), np.empty((0, 2), np.int64))
    roots, sizes, entries = map(np.concatenate, zip(empty, *batches, strict=True))
    length_type = np.int32 if entries[:, 1].max(initial=0) < 2**31 else np.int64
    return roots, sizes, entries[:, 0].astype(np.int32), entries[:, 1].astype(length_type)


def _sweep(
    engine: FastEngine, scheme: hub_choice.Scheme, stop: threading.Event, roots: Ints
) -> Iterator[Batch]:
    graph, order, kept = engine.graph, engine.cells.order, engine.measures.kept[0]
    pool = new_pool(engine.spans)
    bundle, picker = branches.new_bundle(graph), hub_choice.new_picker(graph)
    for dag, rows, positions in engine.batches(engine.position[roots], stop):
        tied, sizes, entries = hub_choice.label_sweeps(
            graph, dag, engine.spans, kept, scheme, positions, rows, pool, bundle, picker
        )
        if tied:
            raise TieSurvived
        entries[:, 0] = order.take(entries[:, 0])
        yield order[positions], sizes, entries


def _search(
    engine: PlainEngine, scheme: hub_choice.Scheme, stop: threading.Event, roots: Ints
) -> Iterator[Batch]:
    graph, reach, kept = engine.graph, engine.measures.reach[0], engine.measures.kept[0]
    tree = new_tree(graph)
    bundle = branches.new_bundle(graph)
    picker = hub_choice.new_picker(graph)
    for root in roots.reshape(-1, 1):
        if stop.is_set():
            return
        count = branches.bundle_search(graph, reach, kept, int(root[0]), tree, bundle)
        if count < 0:
            raise TieSurvived
        yield (
            root,
            *hub_choice.label_bundle(scheme, bundle, count, tree.far.reshape(-1, 1), root, picker),
        )
