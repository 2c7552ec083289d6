"""The fast engine against the plain one, on networks large enough to be narrowed down."""

import itertools
import math
import random
import re
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support.networks import assert_same_analysis, network, town_graph

import roadskel as rs
from roadskel.analysis.widths import analyze_each, choose_roots, engine_of
from roadskel.engine import fast, hierarchy
from roadskel.engine.routing import routing_graph
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import check_settings
from roadskel.engine.threads import Threads
from roadskel.kernels.search import graph as graphs
from roadskel.kernels.skeletons import by_sweep
from roadskel.model.network import roads_of


@pytest.fixture
def small_cells(monkeypatch):
    """So that small towns have several levels of cells."""
    monkeypatch.setattr(fast, "SMALLEST_CELL", 48)
    monkeypatch.setattr(fast, "CELL_GROWTH", 2)
    monkeypatch.setattr(fast, "MIN_CELLS", 4)


def compare_engines(net, **settings):
    """Returns which engine ran when the fast one was asked for."""
    quick, plain = (rs.analyze(net, engine=name, **settings) for name in ("fast", "plain"))
    assert_same_analysis(quick, plain)
    assert plain.summary()["engine"] == "plain"
    return quick.summary()["engine"]


@pytest.mark.parametrize("seed", range(36))
def test_engines_agree(seed, small_cells):
    rng = random.Random(seed)
    metric, reach = list(itertools.product(["time", "distance", "hops"], repeat=2))[seed % 9]
    ran = compare_engines(
        network(town_graph(seed, largest=rng.choice([1, 9, 5000]))),
        metric=metric,
        reach_metric=reach,
        alpha=rng.choice([0.5, 0.5, 0.05, 1, 4, 0.3141592653589793]),
        direction=rng.choice(["out", "in"]),
        sample=rng.choice([None, None, 500]),
        seed=seed,
    )
    assert ran == "fast"


@pytest.mark.parametrize(
    ("metric", "reach"), [("time", "hops"), ("hops", "hops"), ("distance", "time")]
)
def test_engines_agree_on_real_roads(metric, reach):
    net = rs.sample("helsinki", mode="walk", component="all")
    assert compare_engines(net, metric=metric, reach_metric=reach) == "fast"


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


def test_settings_that_share_trees_share_one_preparation(small_cells, monkeypatch):
    net = network(town_graph(5))
    roads, builds = roads_of(net), []
    build = fast.build_hierarchy
    monkeypatch.setattr(fast, "build_hierarchy", lambda *args: builds.append(1) or build(*args))
    pairs = list(itertools.product(["time", "distance", "hops"], ["1/4", "1/2", "2"]))
    settings = [check_settings(roads, "time", reach, alpha, "out", 0) for reach, alpha in pairs]
    results = analyze_each(
        net, settings, choose_roots(roads, None, None, 0), RunOptions(engine="fast")
    )
    assert (len(builds), engine_of(*results)) == (1, "fast")
    for (reach, alpha), result in zip(pairs, results, strict=True):
        assert_same_analysis(
            result, rs.analyze(net, reach_metric=reach, alpha=alpha, engine="plain")
        )


@pytest.mark.parametrize(
    ("factor", "alpha"),
    [(10**9, 0.5), (10**9, "5/7"), (10**14, "999983/1000003"), (10**9, "0.49999999999999")],
)
def test_huge_lengths_are_answered_exactly(small_cells, factor, alpha):
    small, huge = town_graph(2, 20), town_graph(2, 20)
    for _, _, lengths in huge.edges(data=True):
        lengths["toll"] *= factor
    net = network(huge)
    assert compare_engines(net, metric="toll", alpha=alpha) == "fast"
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
def test_ties_that_survive_are_left_to_the_plain_engine(
    small_cells, monkeypatch, caplog, bits, seed
):
    monkeypatch.setattr(graphs, "TIE_BITS", bits)
    ran = compare_engines(network(town_graph(seed)), metric="hops", reach_metric="time")
    assert ran != "fast" or bits == 10
    assert ("could not be told apart" in caplog.text) == (ran != "fast")


@pytest.mark.parametrize(
    "graph",
    [nx.star_graph(700), nx.path_graph(900), nx.cycle_graph(800, nx.DiGraph), nx.empty_graph(600)],
    ids=["star", "path", "one-way ring", "no edges"],
)
def test_shapes_unlike_a_town(graph, small_cells):
    assert compare_engines(network(graph), metric="hops") == "fast"


def test_a_graph_too_dense_to_contract_is_left_to_the_plain_engine(caplog, monkeypatch):
    monkeypatch.setattr(hierarchy, "MAX_CORE_DEGREE", 5)
    assert compare_engines(network(nx.complete_graph(30)), metric="hops") == "plain"
    assert re.search(r"densely connected.* about \d+ s on this computer for 30 nodes", caplog.text)


def test_the_engine_is_picked_by_the_work(coquimbo):
    ran = [rs.analyze(coquimbo, sample=size).summary()["engine"] for size in (30, 2000)]
    assert ran == ["plain", "fast"]


@pytest.mark.parametrize("alpha", ["0.333333333333", "0.49999999999999", "0.50000000000001", 1e-12])
def test_an_alpha_of_many_digits_stays_on_the_fast_engine(small_cells, alpha):
    # Whole hops put many depths exactly where the nearby simple α would cut.
    assert compare_engines(network(town_graph(1)), metric="hops", alpha=alpha) == "fast"


def test_no_ratio_lies_between_a_share_and_its_stand_in():
    rng = random.Random(0)
    for _ in range(300):
        share, limit = Fraction(rng.randrange(1, 10**4), 10**4), rng.randrange(1, 60)
        above = (Fraction(math.ceil(share * bottom), bottom) for bottom in range(1, limit + 1))
        assert Fraction(*fast.least_above(*share.as_integer_ratio(), limit)) == min(above)


def test_narrowing_spares_most_of_the_work(coquimbo, monkeypatch):
    swept, measure_all = [], by_sweep.measure_all

    def counting(dag, spans, measures, thresholds, roots, *scratch):
        swept.append(len(dag.vertex) * len(roots))
        return measure_all(dag, spans, measures, thresholds, roots, *scratch)

    monkeypatch.setattr(by_sweep, "measure_all", counting)
    count = len(rs.analyze(coquimbo, engine="fast").nodes)
    assert 0 < sum(swept) < count**2 / 5  # without narrowing, every root sweeps every vertex


def test_a_dense_core_does_not_throw_the_rest_away(small_cells, monkeypatch):
    monkeypatch.setattr(hierarchy, "MAX_CORE_DEGREE", 6)
    assert compare_engines(network(town_graph(4, 40)), metric="hops") == "fast"
