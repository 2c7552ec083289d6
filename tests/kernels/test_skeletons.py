"""Hierarchies, sweeps, narrowing and widths, on graphs small enough for the interpreter."""

import threading
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support import definition
from support.graphs import as_networkx, small_graph

from roadskel.engine import fast
from roadskel.engine.measures import one_measure
from roadskel.engine.plain import PlainEngine
from roadskel.engine.threads import Threads
from roadskel.kernels.hierarchy import sweeps
from roadskel.kernels.skeletons import by_sweep, chains, narrowing, unpacking


def prepared(graph, reach):
    with Threads(1) as threads:
        return fast.fast_engine(PlainEngine(graph, one_measure(reach, (2, 3))), threads)


def by_definition(graph, reach, roots):
    """Each root's width, and each arc's load."""
    searched, widths, loads = as_networkx(graph), [], Counter()
    for root in roots.tolist():
        paths = nx.single_source_dijkstra_path(searched, root)
        routes = [
            [searched.edges[step]["arc"] for step in nx.utils.pairwise(path)]
            for end, path in paths.items()
            if graph.destination[end]
        ]
        skeleton = definition.first_parts(routes, reach.tolist(), Fraction(1, 2))
        widths.append(definition.width(skeleton))
        loads.update(skeleton.keys())
    return widths, loads


def test_the_width_is_the_most_chains_at_one_radius():
    # With two thirds kept, the chains are (0, 2], (0, 6] and (2, 4].
    width, integrated = chains.overlap(np.array([0, 0, 2]), np.array([3, 6, 9]), 2, 3, 1.0)
    assert (width, integrated) == (2, pytest.approx(np.log(2 * 6 * 2)))


@pytest.mark.parametrize("seed", range(2))
def test_a_sweep_gives_every_distance(seed):
    graph = small_graph(seed)
    engine = prepared(graph, graph.length)
    dag, rows, roots = engine.dag, sweeps.new_rows(engine.dag), np.arange(9, dtype=np.int32)
    assert not sweeps.sweep(dag, roots, rows)
    down = np.flatnonzero(dag.height[0] == 0)
    for root in roots.tolist():
        weights = nx.single_source_dijkstra_path_length(as_networkx(engine.graph), root)
        found = {dag.vertex[s]: rows.length[s, root] for s in down}
        assert {v: d for v, d in found.items() if d < dag.infinity} == {
            vertex: weight >> 64 for vertex, weight in weights.items()
        }


@pytest.mark.parametrize(("seed", "destinations"), [(0, 1), (1, 0.5), (2, 0.1)])
def test_both_engines_follow_the_definition(seed, destinations):
    graph = small_graph(seed, destinations=destinations)
    reach = np.random.default_rng(seed).integers(5, size=len(graph.tail))
    engine = prepared(graph, reach)
    for one in (engine.plain, engine):
        part = one.run(engine.cells.order, threading.Event())
        loads = dict(zip(part.arcs.tolist(), part.load[0].tolist(), strict=True))
        assert (part.by_root["width"][0].tolist(), loads) == by_definition(graph, reach, part.roots)


@pytest.mark.parametrize(("seed", "destinations"), [(0, 1), (1, 0.5)])
def test_narrowing_drops_states_and_keeps_the_skeletons(seed, destinations):
    graph = small_graph(seed, 10, destinations)
    engine = prepared(graph, graph.length)
    graph, low, high = engine.graph, 30, 42
    whole = narrowing.reachable(engine.dag, engine.measures.horizon, low, high)
    rows, (exits, trees) = sweeps.new_rows(whole), narrowing.find_exits(whole, graph, low, high)
    assert not narrowing.sweep_exits(whole, exits, rows, trees)
    dag = narrowing.narrow(whole, trees, engine.least_alpha, engine.measures.horizon, low, high)
    assert len(dag.vertex) < len(whole.vertex)

    roots, found = np.arange(low, high, dtype=np.int32), chains.new_widths(engine.measures, 12)
    scratch = (
        rows,
        unpacking.new_pool(engine.spans),
        by_sweep.new_chains(graph, dag, engine.measures),
    )
    assert not by_sweep.measure_all(
        dag, engine.spans, engine.measures, engine.thresholds, roots, *scratch, found, 0
    )
    loads = {arc: load for arc, load in enumerate(found.load[0].tolist()) if load}
    assert (found.width[0].tolist(), loads) == by_definition(graph, graph.length, roots)
