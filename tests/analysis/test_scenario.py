import random

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from support.networks import all_distances, assert_same_analysis, network, town_graph
from support.osm import osm_xml

import roadskel as rs
from roadskel.analysis.scenarios import mean_trips


def test_no_change_gives_no_difference(helsinki):
    for changes in ([], pd.DataFrame(columns=["action", "name"])):
        result = rs.scenario(helsinki, changes, metric="hops")
        assert_same_analysis(result.before, result.after)
        assert not result.nodes[["width_change", "mean_time_change", "cut_off"]].any(axis=None)
        assert not result.edges["skeleton_load_change"].any()


@pytest.mark.parametrize("seed", range(8))
def test_it_equals_editing_the_graph_by_hand(seed):
    rng = random.Random(seed)
    graph = rs.from_networkx(town_graph(seed, 9, largest=300)).to_networkx()
    for u, v, data in graph.edges(data=True):
        data.update(
            name=f"Street {(u + v) % 11}", highway=["primary", "residential"][min(u, v) % 2]
        )
    net, (a, b) = rs.from_networkx(graph), rng.sample(list(graph), 2)
    changes = [
        {"action": "close", "name": "street 3", "highway": "primary"},
        {"action": "speed", "name": "Street 5; Street 6", "speed": 36},
        {"action": "add", "from": a, "to": b, "time": 7, "distance": 9, "oneway": "yes"},
    ]
    for u, v, key, data in list(graph.edges(keys=True, data=True)):
        if (data["name"], data["highway"]) == ("Street 3", "primary"):
            graph.remove_edge(u, v, key)
        elif data["name"] in ("Street 5", "Street 6"):
            data["time"] = data["distance"] / 10
    graph.add_edge(a, b, time=7, distance=9, hops=1)
    edited, result = rs.from_networkx(graph), rs.scenario(net, changes)

    assert_same_analysis(result.before, rs.analyze(net))
    assert_same_analysis(result.after, rs.analyze(edited))
    stays = net.nodes.index.isin(edited.nodes.index)
    assert result.cut_off.index.equals(net.nodes.index[~stays])
    nodes, edges, pairs = result.nodes, result.edges, stays.sum() - 1
    assert nodes["width_after"].isna().tolist() == (~stays).tolist()
    assert np.allclose(
        nodes["mean_time_after"][stays], all_distances(edited, "time").sum(axis=1) / pairs
    )
    before = all_distances(net, "time")[stays][:, stays].sum(axis=1) / pairs
    assert np.allclose(nodes["mean_time_before"][stays], before)
    assert result.summary()["before"]["mean_time"] == pytest.approx(before.mean())
    for side, analysis in (("before", result.before), ("after", result.after)):
        loads = edges.groupby(["u", "v"])[f"skeleton_load_{side}"].sum()
        expected = analysis.edges.groupby(["u", "v"])["skeleton_load"].sum()
        assert loads.equals(expected.reindex(loads.index, fill_value=0))


def test_a_bridge_is_found_even_as_a_short_part_of_an_edge(tmp_path):
    road = {"highway": "primary", "name": "Long Road"}
    bridge = {"highway": "primary", "name": "Ponte"}
    ways = [([1, 2, 3, 1], road), ([3, 8], road), ([8, 9], bridge), ([1, 4], road), ([2, 5], road)]
    (tmp_path / "town.osm").write_text(osm_xml(ways))
    net = rs.read_file(tmp_path / "town.osm")
    for choice in ({"name": "ponte"}, {"osmid": 3}, {"osmid": "2, 3"}):
        assert rs.scenario(net, {"action": "close", **choice}).cut_off.index.tolist() == [9]


def test_drawn_polygons_and_lines_in_any_crs(helsinki, tmp_path, caplog):
    area = shapely.Point(24.9445, 60.1675).buffer(0.0006)
    ends = helsinki.nodes.iloc[[0, 60]]
    line = shapely.LineString(ends[["lon", "lat"]].to_numpy() + 0.00002)
    drawn = gpd.GeoDataFrame(
        {"action": ["close", "add"], "speed": [None, 72]}, geometry=[area, line], crs=4326
    )
    drawn.to_crs(3067).to_file(tmp_path / "drawn.gpkg")
    drawn.to_wkt().to_csv(tmp_path / "drawn.csv", index=False)
    for changes in (drawn, tmp_path / "drawn.gpkg", tmp_path / "drawn.csv"):
        edges = rs.scenario(helsinki, changes).edges
        assert (edges["status"] == "closed").sum() == helsinki.edges.intersects(area).sum() > 0
        added = edges[edges["status"] == "added"]
        assert set(added.u) == set(ends.index)
        assert np.allclose(added["time"], added["distance"] / 20, atol=0.001)
        assert np.allclose(added["distance"], added.to_crs(3067).length, rtol=0.001)
        assert edges["osmid"].dtype == "Int64"
    assert "2 m from its ends" in caplog.text


def test_a_large_network_samples_its_destinations_and_says_so(la_serena, monkeypatch):
    exact = rs.scenario(la_serena, []).summary()
    monkeypatch.setattr(mean_trips, "MAX_PAIRS", 0)
    monkeypatch.setattr(mean_trips, "MIN_DESTINATIONS", 300)
    sampled = rs.scenario(la_serena, []).summary()
    assert (exact["trips_exact"], sampled["trips_exact"]) == (True, False)
    assert sampled["after"]["mean_time"] == pytest.approx(exact["after"]["mean_time"], rel=0.03)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (
            {"action": "close", "name": "Manerheimintie"},
            "row 1.*matches no road.*'Mannerheimintie'",
        ),
        ({"action": "close", "name": "Mannerheimintie; Nowhere"}, "none has the name 'nowhere'"),
        (
            {"action": "close", "name": "Mannerheimintie", "highway": "residential"},
            "matches no road",
        ),
        ({"action": "close", "osmid": 1}, "none has the osmid"),
        ({"action": "close", "geometry": shapely.box(0, 0, 1, 1)}, "matches no road"),
        ({"action": "close", "geometry": shapely.box(24, 60, 25, 61)}, "no two junctions"),
        ({"action": "close"}, "chooses no roads"),
        ({"action": "close", "highway": "primary", "naem": "x"}, "'naem'.*not understood"),
        ({"action": "close", "highway": "primary", "speed": 20}, "'close' cannot use"),
        ({"action": "shut", "highway": "primary"}, "close, speed, limit, add"),
        ({"action": "speed", "highway": "primary"}, "needs a speed"),
        ({"action": "speed", "highway": "primary", "speed": 0}, "use the action 'close'"),
        ({"action": "speed", "highway": "primary", "speed": "fast"}, "not a speed"),
        ({"action": "add", "speed": 50}, "without saying where"),
        ({"action": "add", "speed": 50, "from": 1, "to": 2}, "no node 1"),
        (
            {"action": "add", "speed": 50, "geometry": "LINESTRING (24.94 60.17, 25 60)"},
            "joins no road",
        ),
        ({"action": "close", "geometry": "POINT (24.94 60.17)"}, "has a point"),
        ({"action": "close", "geometry": "POINT (385000 6672000)"}, "Give longitude and latitude"),
        ({"name": "Mannerheimintie"}, "no column 'action'"),
    ],
)
def test_bad_changes_are_explained(helsinki, change, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.scenario(helsinki, [change])


def test_a_new_link_needs_a_value_for_the_metric_in_use():
    net = rs.from_networkx(nx.Graph([(1, 2, {"toll": 1}), (2, 3, {"toll": 1})]))
    link = {"action": "add", "from": 1, "to": 3}
    with pytest.raises(rs.RoadskelError, match="edge from 1 to 3"):
        rs.scenario(net, link, metric="toll")
    assert (
        rs.scenario(net, {**link, "toll": 0.5}, metric="toll").summary()["after"]["mean_toll"] < 1
    )


def test_remarks_and_a_trailing_semicolon_do_no_harm(helsinki):
    change = {"action": "close", "name": "Kaivokatu;", "Remarks": "tram works"}
    closed = rs.scenario(helsinki, [change]).edges.query("status == 'closed'")
    assert "Kaivokatu" in set(closed["name"])


@pytest.fixture
def link(helsinki):
    return {"action": "add", "from": helsinki.nodes.index[0], "to": helsinki.nodes.index[60]}


def test_edges_keep_their_numbers_when_a_link_is_added(helsinki, link):
    edges, before = rs.scenario(helsinki, {**link, "speed": 50}).edges, rs.analyze(helsinki).edges
    assert edges.index.tolist() == list(range(len(before) + 2))
    assert edges[["u", "v", "time"]][:-2].equals(before[["u", "v", "time"]])
    assert edges["skeleton_load_before"][:-2].tolist() == before["skeleton_load"].tolist()
    assert edges["status"][-2:].tolist() == ["added"] * 2


def test_a_links_length_in_the_wrong_unit_is_noticed(helsinki, link, caplog):
    plain = rs.scenario(helsinki, {**link, "speed": 50}).edges
    assert rs.scenario(helsinki, {**link, "speed": 50, "Shape_Leng": 0.01}).edges.equals(plain)
    assert "Warning" not in caplog.text
    rs.scenario(helsinki, [{**link, "speed": 50, "distance": 0.5}, {**link, "time": 1}])
    assert "distance_km" in caplog.text
    assert "time_min" in caplog.text
    with pytest.raises(rs.RoadskelError, match="both a speed and a time"):
        rs.scenario(helsinki, {**link, "speed": 50, "time": 60})


def test_a_limit_only_slows_roads_and_a_speed_says_when_it_does_not(caplog):
    graph = nx.DiGraph([(1, 2, {"time": 200}), (2, 1, {"time": 50})])
    nx.set_edge_attributes(graph, 1000, "distance")
    nx.set_edge_attributes(graph, "Main", "name")
    for action, times in (("limit", [200, 100]), ("speed", [100, 100])):
        change = {"action": action, "name": "Main", "speed": 36}
        assert rs.scenario(rs.from_networkx(graph), change).edges["time"].tolist() == times
        assert ("1 of them now faster" in caplog.text) == (action == "speed")


def test_roads_copied_in_a_gis_and_changes_in_several_layers(helsinki, tmp_path):
    edges, file = rs.analyze(helsinki).edges, tmp_path / "changes.gpkg"
    copied = edges[edges["distance"] > 100].iloc[[3, 20]]
    area = shapely.Point(24.9445, 60.1675).buffer(0.0006)
    copied.assign(action="close").to_crs(3067).to_file(file, layer="closed")
    zone = gpd.GeoDataFrame({"Action": ["limit"], "speed": [10]}, geometry=[area], crs=4326)
    zone.to_file(file, layer="zone")
    helsinki.nodes.to_file(file, layer="for orientation")
    status = rs.scenario(helsinki, file).edges["status"]
    both_ways = [any(line.equals(other) for other in copied.geometry) for line in edges.geometry]
    assert (status == "closed").tolist() == both_ways
    assert (status == "changed").any()


@pytest.mark.parametrize("seed", range(25))
def test_a_network_in_several_parts_against_networkx(seed):
    rng = random.Random(seed)
    graph = nx.disjoint_union(town_graph(seed, 4), town_graph(seed + 99, 3))
    net, closed = network(graph), rng.sample(sorted(graph.edges()), 4)
    result = rs.scenario(net, [{"action": "close", "from": u, "to": v} for u, v in closed])
    after = graph.copy()
    after.remove_edges_from(closed)
    lost = set(result.cut_off.index)
    for part in nx.weakly_connected_components(graph):
        heart = max(
            sorted(nx.strongly_connected_components(graph.subgraph(part)), key=min), key=len
        )
        pieces = [piece for piece in nx.strongly_connected_components(after) if piece <= heart]
        assert heart - lost in pieces
        assert len(heart - lost) == max(map(len, pieces))
    after.remove_nodes_from(lost)
    old, new = (
        dict(nx.all_pairs_dijkstra_path_length(side, weight="time")) for side in (graph, after)
    )
    for node, row in result.nodes.drop(index=lost).iterrows():
        others = set(new[node]) - {node}
        means = [
            np.mean([side[node][other] for other in others]) if others else np.nan
            for side in (old, new)
        ]
        assert [row["mean_time_before"], row["mean_time_after"]] == pytest.approx(
            means, nan_ok=True
        )


def test_a_sources_own_status_stays():
    graph = nx.cycle_graph(4)
    nx.set_edge_attributes(graph, "planned", "status")
    result = rs.scenario(
        rs.from_networkx(graph), [{"action": "close", "from": 0, "to": 1}], metric="hops"
    )
    assert set(result.edges["source_status"]) == {"planned"}
