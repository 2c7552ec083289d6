"""Turns and centroids in every measure, against a brute-force search over directed edges."""

import random
from collections import Counter
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import definition
from support.networks import assert_same_analysis, network, random_graph, town_graph
from support.turning import Turning, gateways, ruled_network

import roadskel as rs
from roadskel.engine import choice, fast


def small(seed):
    return town_graph(seed, 5, largest=3) if seed % 2 else random_graph(seed, nodes=12)


def all_lengths(reading, nodes):
    found = [reading.routes(node) for node in nodes]
    return np.array(
        [
            [float(reading.total(r[v], reading.metric)) if v in r else np.inf for v in nodes]
            for r in found
        ]
    )


@pytest.mark.parametrize("seed", range(60))
def test_widths_loads_and_gateways(seed):
    rng, (net, *rules) = random.Random(seed), ruled_network(small(seed), seed)
    metric, reach = rng.choice(["time", "time", "hops"]), rng.choice(["time", "distance"])
    settings = {"metric": metric, "direction": rng.choice(["out", "in"]), "seed": seed}
    reading, horizon = Turning(net, *rules, **settings), rng.choice([None, 6])
    skeletons = [reading.intervals(node, reach, "1/2", horizon) for node in net.nodes.index]
    uses = Counter(edge for skeleton in skeletons for edge in {route[-1] for route in skeleton})
    for engine in ("plain", "fast"):
        result = rs.analyze(net, engine=engine, reach_metric=reach, horizon=horizon, **settings)
        assert result.summary()["engine"] == engine
        assert result.nodes["width"].tolist() == list(map(definition.width, skeletons))
        assert result.edges["skeleton_load"].tolist() == [
            uses[e] / len(skeletons) for e in net.edges.index
        ]
    tree = rs.skeleton_tree(net, 3, reach_metric=reach, horizon=horizon, **settings)
    assert sorted(tree.cut(2).index) == gateways(skeletons[3], 2)


def test_an_edge_that_a_skeleton_holds_twice_counts_once():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from(
        [(0, 1, 1), (0, 2, 1), (2, 1, 1), (1, 3, 5), (3, 4, 50), (3, 5, 50)], "time"
    )
    net = rs.from_networkx(graph, component="all", turns=[(0, "1;3", 4)])
    for engine in ("plain", "fast"):
        result = rs.analyze(net, roots=[0], engine=engine)
        assert (result.dimension, result.edges["skeleton_load"].max()) == (2, 1)
    assert rs.skeleton_tree(net, 0).cut(4)["v"].tolist() == [3, 3]


@pytest.mark.parametrize("seed", range(24))
def test_all_pairs_by_each_kind_of_labels(seed, monkeypatch, tmp_path):
    monkeypatch.setattr(choice, "worth_preparing", lambda *_: seed % 4 < 2)
    net, *rules = ruled_network(small(seed), seed)
    method = ["skeleton", "hierarchical", "heavy-light"][seed % 3]
    metric, least = ("hops", 3) if method == "heavy-light" else ("time", None)
    built = rs.hub_labels(net, metric=metric, method=method, min_distance=least)
    labels, nodes = rs.read_labels(built.save(tmp_path / "labels.npz")), net.nodes.index
    reading = Turning(net, *rules, metric=metric)
    expected = all_lengths(reading, nodes)
    expected[(expected > 0) & (expected < (least or 0))] = np.nan
    np.testing.assert_array_equal(labels.matrix(nodes), expected)
    for node, route in reading.routes(0).items() if not least else ():
        assert tuple(labels.route(0, node).index) == route


@pytest.mark.parametrize("seed", range(8))
def test_engines_agree_on_a_town(seed, monkeypatch):
    for name, value in {"SMALLEST_CELL": 48, "CELL_GROWTH": 2, "MIN_CELLS": 4}.items():
        monkeypatch.setattr(fast, name, value)
    net = ruled_network(town_graph(seed, 22), seed)[0]
    if seed % 2:
        net = rs.from_networkx(
            net.to_networkx(), component="all", delays=True, units={"distance": "m"}
        )
    options = {"direction": ["out", "in"][seed % 3 == 0], "horizon": [None, 40][seed > 3]}
    quick = rs.analyze(net, engine="fast", **options)
    assert quick.summary()["engine"] == "fast"
    assert_same_analysis(quick, rs.analyze(net, engine="plain", **options))


def test_the_two_ways_round_a_block_do_not_tie():
    graph = nx.Graph([(0, 1), (1, 2), (1, 3), (3, 4), (4, 5), (5, 1)])
    u_turns = [(a, b, a) for a, b in graph.to_directed().edges]
    net = rs.from_networkx(graph, turns=[(0, 1, 2), *u_turns])
    assert rs.analyze(net, metric="hops", engine="fast").summary()["engine"] == "fast"
    assert rs.hub_labels(net, metric="hops").path(0, 2) in (
        [0, 1, 3, 4, 5, 1, 2],
        [0, 1, 5, 4, 3, 1, 2],
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_largest_component_can_be_travelled(seed):
    net, rows, centroids = ruled_network(town_graph(seed, 6), seed, "largest")
    assert len(net.nodes) > 5
    ends = net.nodes.index.intersection(centroids) if centroids else net.nodes.index
    assert np.isfinite(all_lengths(Turning(net, rows, centroids, metric="hops"), ends)).all()


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "networkx"])
def test_a_network_keeps_its_rules(tmp_path, ending):
    net = ruled_network(random_graph(5, nodes=30), 5)[0]
    net = rs.from_networkx(
        net.to_networkx(), component="all", centroids=[1, 2], units={"distance": "m"}
    )
    if ending == "networkx":
        again = rs.from_networkx(net.to_networkx(), component="all", units={"distance": "m"})
    else:
        again = rs.read_file(rs.write_file(net, tmp_path / f"net.{ending}"), component="all")
    assert len(net.turns) > 10
    pd.testing.assert_frame_equal(again.turns, net.turns)
    assert again.nodes["centroid"].equals(net.nodes["centroid"])
    assert_same_analysis(rs.analyze(again), rs.analyze(net))


def test_the_roads_by_which_a_centroid_joins_are_kept():
    feeders = [(9, 5), (5, 0), (1, 6), (6, 9)]
    graph = nx.DiGraph([(0, 1), (1, 0), (1, 2), (2, 1), *feeders, (9, 7), (7, 9)])
    assert list(rs.from_networkx(graph, centroids=[9]).nodes.index) == [0, 1, 2, 5, 6, 9]


def test_a_packing_takes_only_legal_best_routes():
    net, *rules = ruled_network(town_graph(3, 10), 3, long=False)
    reading = Turning(net, *rules, metric="time")
    paths = rs.highway_packing(net, 45, radius=20, effort=0.2).paths
    assert len(paths) > 3
    for path in paths.itertuples():
        route = reading.routes(path.u)[path.v]
        assert (path.length, path.nodes[1:]) == (
            reading.total(route, "time"),
            [reading.ends[e][1] for e in route],
        )


class TestScenarios:
    @pytest.fixture
    def grid(self):
        graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(3, 3))
        for u, v, data in graph.edges(data=True):
            data.update(time=10, name=f"Row {u // 3}" if v == u + 1 else f"Column {u % 3}")
        return graph

    def test_a_ban_and_its_lifting(self, grid):
        turn = {"from": 3, "via": 4, "to": 5}
        free, banned = rs.from_networkx(grid), rs.from_networkx(grid, turns=[turn])
        result = rs.scenario(free, [{"action": "ban", **turn}])
        assert_same_analysis(result.after, rs.analyze(banned))
        assert result.nodes["mean_time_change"].to_dict() == {n: 2.5 * (n == 3) for n in grid}
        assert (result.edges["status"] == "turn changed").sum() == 2
        assert_same_analysis(
            rs.scenario(banned, [{"action": "allow", **turn}]).after, rs.analyze(free)
        )

    def test_a_turn_by_its_streets(self, grid):
        result = rs.scenario(
            rs.from_networkx(grid), [{"action": "ban", "from": "Row 1", "to": "Column 0"}]
        )
        assert result.after.network.turns.iloc[:, :3].to_numpy().tolist() == [[4, 3, 0], [4, 3, 6]]

    @pytest.mark.parametrize(
        ("change", "words"),
        [
            ({"action": "allow", "from": 3, "via": 4, "to": 5}, "lifts no ban"),
            ({"action": "ban", "from": 0, "via": 4, "to": 5}, "matches no turn"),
            ({"action": "ban", "from": 3, "to": 5}, "needs the junction"),
            ({"action": "ban", "name": "Row 1"}, "about a turn"),
            ({"action": "close", "from": 3, "via": 4, "to": 5}, "cannot use"),
        ],
    )
    def test_bad_changes(self, grid, change, words):
        with pytest.raises(rs.RoadskelError, match=words):
            rs.scenario(rs.from_networkx(grid), [change])

    def test_other_changes_leave_the_turns_on_their_edges(self, grid):
        net = rs.from_networkx(grid, turns=[(3, 4, 5), (7, 4, 1)])
        changes = [
            {"action": "close", "from": 7, "to": 4},
            {"action": "add", "from": 0, "to": 8, "time": 5},
        ]
        assert rs.scenario(net, changes).after.network.turns.iloc[:, :3].to_numpy().tolist() == [
            [3, 4, 5]
        ]


class TestDelays:
    """Node 0 is a crossroads, with 1 to its south, 2 east, 3 north and 4 west."""

    @pytest.fixture
    def cross(self):
        graph = nx.star_graph(4)
        for node, (x, y) in enumerate([(0, 0), (0, -1), (1, 0), (0, 1), (-1, 0)]):
            graph.add_node(node, x=x / 1000, y=50 + y / 1000)
        nx.set_edge_attributes(graph, 10, "time")
        return graph

    @pytest.mark.parametrize(("side", "seconds"), [("right", [23, 20, 27]), ("left", [27, 20, 23])])
    def test_turns_cost_by_their_angle_and_the_driving_side(self, cross, side, seconds):
        net = rs.from_networkx(cross, delays={"near_turn": 3, "far_turn": 7, "side": side})
        assert rs.hub_labels(net).matrix([1], [2, 3, 4]).iloc[0].tolist() == seconds
        arriving = rs.skeleton_tree(net, 2, direction="in", alpha="1/1000").edges
        assert arriving.query("u == 1")["end"].item() == pytest.approx(seconds[0] / 1.001)

    @pytest.mark.parametrize(
        "delays", [{"signals": 3}, "signal=soon", {"factor": 0}, {"side": "up"}, 5]
    )
    def test_bad_delays(self, cross, delays):
        with pytest.raises(rs.RoadskelError, match="`delays=`"):
            rs.from_networkx(cross, delays=delays)

    def test_a_saved_network_keeps_them_and_takes_no_more(self, tmp_path):
        net = rs.sample("helsinki", delays=True)
        file = rs.write_file(net, tmp_path / "net.geojson")
        assert_same_analysis(rs.analyze(rs.read_file(file)), rs.analyze(net))
        with pytest.raises(rs.RoadskelError, match="has its delays already"):
            rs.read_file(file, delays=True)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([(0, 1, 9)], r"row 1 \(0, 1, 9\) names a node that the network lacks"),
        ([(0, 1, 2), (0, 2, 1)], "row 2 .* no edges join"),
        ([(0, 1, 2, 5)], "has no times"),
        ([(0, 1, 2, -3)], "negative"),
        ([(0, "1;2", 1, 3)], "several via nodes"),
        (pd.DataFrame({"from": [0], "to": [2]}), "from, via and to"),
    ],
)
def test_a_bad_table_of_turns(rows, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.from_networkx(nx.path_graph(3), turns=rows)


def test_the_command_reads_turns_and_centroids(cli, tmp_path):
    rs.write_file(network(town_graph(1, 6)), "town.gpkg")
    a, b, c = next((a, b, c) for (a, b), (_, c) in pairwise(nx.dfs_edges(town_graph(1, 6), 14)))
    (tmp_path / "turns.csv").write_text(f"From;Via;To;Delay (min)\n{a};{b};{c};0,5\n")
    cli(
        "network",
        "town.gpkg",
        "--turns",
        "turns.csv",
        "--centroids",
        "0-2,5",
        "--component",
        "all",
        "-o",
        "out.gpkg",
    )
    saved = rs.read_file("out.gpkg", component="all")
    assert saved.turns.to_numpy().tolist() == [[a, b, c, 30]]
    assert list(saved.nodes.query("centroid").index) == [0, 1, 2, 5]
    assert rs.read_file("out.gpkg", turns=False, centroids=False).turns.empty
