"""The fast engine against the plain one, on networks large enough to be narrowed down."""

import itertools
import random

import networkx as nx
import numpy as np
import pytest
from support.networks import assert_same_analysis, network, town_graph

import roadskel as rs
from roadskel.analysis.widths import analyze_each, choose_roots
from roadskel.engine import fast, hierarchy
from roadskel.engine.plain import PlainEngine
from roadskel.engine.routing import routing_graph
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import check_settings
from roadskel.engine.threads import Threads
from roadskel.kernels.search import graph as graphs
from roadskel.model.network import roads_of


@pytest.fixture
def plain_roots(monkeypatch):
    """Makes cells small, so that small towns have several levels, and records any falling back."""
    monkeypatch.setattr(fast, "SMALLEST_CELL", 48)
    monkeypatch.setattr(fast, "CELL_GROWTH", 2)
    monkeypatch.setattr(fast, "MIN_CELLS", 4)
    seen, run = [], PlainEngine.run
    monkeypatch.setattr(
        PlainEngine, "run", lambda self, r, stop: seen.extend(r) or run(self, r, stop)
    )
    return seen


def compare_engines(net, plain_roots, **settings):
    """Returns how many roots the fast engine left to the plain one."""
    plain_roots.clear()
    quick = rs.analyze(net, engine="fast", **settings)
    fallen = len(plain_roots)
    assert_same_analysis(quick, rs.analyze(net, engine="plain", **settings))
    return fallen


@pytest.mark.parametrize("seed", range(36))
def test_engines_agree(seed, plain_roots):
    rng = random.Random(seed)
    metric, reach = list(itertools.product(["time", "distance", "hops"], repeat=2))[seed % 9]
    fallen = compare_engines(
        network(town_graph(seed, largest=rng.choice([1, 9, 5000]))),
        plain_roots,
        metric=metric,
        reach_metric=reach,
        alpha=rng.choice([0.5, 0.5, 0.05, 1, 4, 0.3141592653589793]),
        direction=rng.choice(["out", "in"]),
        sample=rng.choice([None, None, 500]),
        seed=seed,
    )
    assert fallen == 0


@pytest.mark.parametrize(
    ("metric", "reach"), [("time", "hops"), ("hops", "hops"), ("distance", "time")]
)
def test_engines_agree_on_real_roads(metric, reach):
    net = rs.sample("helsinki", mode="walk", component="all")
    assert_same_analysis(
        *(rs.analyze(net, metric=metric, reach_metric=reach, engine=e) for e in ("fast", "plain"))
    )


def test_threads_that_race_through_a_round_build_the_same_hierarchy(coquimbo, monkeypatch):
    # With no cells to contract first, every round is shared, and long enough for all to join.
    monkeypatch.setattr(hierarchy, "LEAST_SHARED_ARCS", 1)
    graph = routing_graph(roads_of(coquimbo), "hops", "out", 0).graph
    built = []
    for jobs in (1, 2, 3, 8):
        with Threads(jobs) as threads:
            built.append(hierarchy.build_hierarchy(graph, [], threads))
    for other in built[1:]:
        for expected, found in zip(built[0], other, strict=True):
            np.testing.assert_array_equal(found, expected)


def test_settings_that_share_trees_share_one_preparation(plain_roots, monkeypatch):
    net = network(town_graph(5))
    roads, builds = roads_of(net), []
    build = fast.build_hierarchy
    monkeypatch.setattr(fast, "build_hierarchy", lambda *args: builds.append(1) or build(*args))
    pairs = list(itertools.product(["time", "distance", "hops"], ["1/4", "1/2", "2"]))
    settings = [check_settings(roads, "time", reach, alpha, "out", 0) for reach, alpha in pairs]
    results = analyze_each(
        net, settings, choose_roots(roads, None, None, 0), RunOptions(engine="fast")
    )
    assert (len(builds), plain_roots) == (1, [])
    for (reach, alpha), result in zip(pairs, results, strict=True):
        assert_same_analysis(
            result, rs.analyze(net, reach_metric=reach, alpha=alpha, engine="plain")
        )


@pytest.mark.parametrize(
    ("factor", "alpha", "falls_back"),
    [(10**9, 0.5, False), (10**9, "5/7", False), (10**14, "999983/1000003", True)],
)
def test_huge_lengths_are_answered_exactly(plain_roots, factor, alpha, falls_back):
    small, huge = town_graph(2, 20), town_graph(2, 20)
    for _, _, lengths in huge.edges(data=True):
        lengths["toll"] *= factor
    net = network(huge)
    assert bool(compare_engines(net, plain_roots, metric="toll", alpha=alpha)) == falls_back
    widths = [
        rs.analyze(one, metric="toll", alpha=alpha, engine="fast").nodes["width"]
        for one in (network(small), net)
    ]
    assert widths[0].equals(widths[1])


def test_lengths_too_large_to_add_are_refused():
    with pytest.raises(rs.RoadskelError, match="too large"):
        rs.analyze(network(nx.Graph([(1, 2, {"toll": 1e30})])), metric="toll")


@pytest.mark.parametrize("bits", [1, 6, 10])
@pytest.mark.parametrize("seed", range(4))
def test_ties_that_survive_are_left_to_the_plain_engine(plain_roots, monkeypatch, bits, seed):
    monkeypatch.setattr(graphs, "TIE_BITS", bits)
    fallen = compare_engines(
        network(town_graph(seed)), plain_roots, metric="hops", reach_metric="time"
    )
    assert fallen or bits == 10


@pytest.mark.parametrize(
    "graph",
    [nx.star_graph(700), nx.path_graph(900), nx.cycle_graph(800, nx.DiGraph), nx.empty_graph(600)],
    ids=["star", "path", "one-way ring", "no edges"],
)
def test_shapes_unlike_a_town(graph, plain_roots):
    compare_engines(network(graph), plain_roots, metric="hops")


def test_a_graph_too_dense_to_contract_is_left_to_the_plain_engine(plain_roots, monkeypatch):
    monkeypatch.setattr(hierarchy, "MAX_CORE_DEGREE", 5)
    assert compare_engines(network(nx.complete_graph(30)), plain_roots, metric="hops") == 30


def test_the_engine_is_picked_by_the_work(coquimbo, plain_roots):
    rs.analyze(coquimbo, sample=30)
    assert len(plain_roots) == 30
    rs.analyze(coquimbo, sample=2000)
    assert len(plain_roots) == 30
