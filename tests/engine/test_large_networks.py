"""What keeps a country within reach: regions, narrow lanes, dense cores and hubs."""

import os
import subprocess
import sys

import networkx as nx
import numpy as np
import pytest
from support.networks import assert_same_analysis, network, town_graph
from support.turning import random_rules

import roadskel as rs
from roadskel.engine import fast, hierarchy, memory, regions


@pytest.fixture
def engines(monkeypatch):
    """Collects the fast engines that are made."""
    made, begin = [], fast.FastEngine.__init__
    monkeypatch.setattr(
        fast.FastEngine, "__init__", lambda self, *parts: made.append(self) or begin(self, *parts)
    )
    return made


@pytest.fixture
def small_regions(monkeypatch):
    monkeypatch.setattr(regions, "REGION_SIZE", 100)
    monkeypatch.setattr(regions, "LEAST_REGIONS", 3)


def check(net, **settings):
    result = rs.analyze(net, engine="fast", **settings)
    assert result.summary()["engine"] == "fast"
    assert_same_analysis(result, rs.analyze(net, engine="plain", **settings))


@pytest.mark.parametrize("seed", range(8))
def test_regions_give_what_the_whole_does(seed, small_regions, engines, monkeypatch):
    monkeypatch.setattr(regions, "MOST_OVERLAP", 100)
    rng, graph = np.random.default_rng(seed), town_graph(seed, 36)
    for _, _, lengths in graph.edges(data=True):
        lengths["time"] = int(rng.choice([0, 1, 1, 2, 3, 5, 25]))
    net = network(graph)
    if seed % 2:  # few enough rules that the split junctions stay in small groups
        rows, centroids = random_rules(graph, seed)
        net = rs.from_networkx(
            graph, component="all", units={"distance": "m"}, turns=rows[:150], centroids=centroids
        )
    weights = dict(zip(net.nodes.index, rng.random(len(net.nodes)), strict=True))
    check(net, horizon=3 + seed, cut=2, weights=weights, direction=["out", "in"][seed // 4])
    sizes = [len(engine.position) for engine in engines]
    assert len(sizes) > 5
    rs.analyze(net, engine="fast", sample=1)  # with no horizon, on the whole routing graph
    assert min(sizes) < len(engines[-1].position)


def test_no_regions_where_every_junction_is_split(small_regions, engines, monkeypatch):
    monkeypatch.setattr(regions, "MOST_OVERLAP", 100)
    graph = town_graph(0, 20)
    turns = [(u, v, w, 1) for u, v in set(graph.edges()) for w in graph.successors(v) if u < w]
    check(rs.from_networkx(graph, units={"distance": "m"}, turns=turns), horizon=5)
    assert len(engines) == 1


@pytest.mark.parametrize("ferries", [0, 80])
def test_no_regions_where_long_links_make_them_overlap(ferries, small_regions, engines):
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(40, 40))
    nx.set_edge_attributes(graph, 1, "time")
    graph.add_edges_from([(20 * k, (20 * k + 810) % 1600) for k in range(ferries)], time=45)
    check(rs.from_networkx(graph), horizon=3)
    assert (len(engines) > 1) == (not ferries)


def test_lanes_stay_narrow_where_only_a_detour_is_long(engines):
    graph = town_graph(3, 20)
    graph = nx.MultiDiGraph(graph.subgraph(max(nx.strongly_connected_components(graph), key=len)))
    graph.add_edge(min(graph), max(graph), time=10**8, distance=1, toll=1)
    check(network(graph))
    assert engines[0].dag.length.dtype == np.int32


def test_lanes_widen_where_a_route_is_long(engines):
    graph = town_graph(3, 20)
    graph.add_node(-1, x=0, y=0)
    graph.add_edges_from([(-1, 210), (210, -1)], time=10**8, distance=1, toll=1)
    check(network(graph))
    assert engines[0].dag.length.dtype == np.int64


@pytest.mark.parametrize("metric", ["time", "hops"])
def test_a_dense_core_is_ordered_by_degree(metric, monkeypatch):
    monkeypatch.setattr(hierarchy, "MAX_CORE_DEGREE", 6)
    monkeypatch.setattr(hierarchy, "RATED_DEGREE", 4)
    check(network(town_graph(1, 45)), metric=metric, sample=300)


def test_a_hub_and_many_islands():
    graph = nx.disjoint_union_all([nx.star_graph(900), *[nx.path_graph(3)] * 300])
    check(rs.from_networkx(graph, component="all"), metric="hops")


def test_a_want_of_memory_is_announced_before_the_run(la_serena, monkeypatch, caplog):
    rs.analyze(la_serena, engine="fast")
    assert "memory" not in caplog.text
    monkeypatch.setattr(memory, "PREPARING", 2**50)
    rs.analyze(la_serena, engine="fast")
    assert "GB are free" in caplog.text


def test_the_helper_compiles_the_sweeps_for_the_types_in_use(tmp_path):
    program = """
import roadskel as rs
from roadskel.kernels.skeletons import by_sweep, narrowing
rs.analyze(rs.sample("coquimbo"), jobs=2)
for kernel in (by_sweep.measure_all, narrowing.sweep_exits, narrowing._select):
    assert kernel.stats.cache_hits and not kernel.stats.cache_misses, kernel.__name__
"""
    subprocess.run(
        [sys.executable, "-c", program],
        env={**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)},
        check=True,
    )
