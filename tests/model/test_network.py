from dataclasses import replace

import networkx as nx
import pytest
from support.networks import assert_same_analysis, network, random_graph

import roadskel as rs
from roadskel.model.network import roads_of
from roadskel.model.selection import subnetwork


def test_the_largest_strong_component_is_kept_and_the_rest_counted(caplog):
    graph = nx.DiGraph([(1, 2), (2, 3), (3, 1), (3, 4), (5, 6), (6, 5)])
    net = rs.from_networkx(graph)
    assert net.nodes.index.tolist() == [1, 2, 3]
    assert (net.source["dropped_nodes"], net.source["dropped_edges"]) == (3, 3)
    assert "dropped 3 nodes (50.0%) and 3 edges" in caplog.text
    assert len(network(graph).nodes) == 6


def test_changing_its_frames_does_not_change_a_network(helsinki):
    before = helsinki.edges, helsinki.nodes
    edges, nodes = helsinki.edges, helsinki.nodes
    edges.loc[0, ["time", "geometry"]] = [-1, None]
    nodes.iloc[0, 0] = 0
    helsinki.source["name"] = "other"
    assert helsinki.edges.equals(before[0])
    assert helsinki.nodes.equals(before[1])
    assert helsinki.source["name"] == "helsinki"


def test_nearest_is_measured_on_the_ground(helsinki):
    points = helsinki.nodes.to_crs(3067)
    for edge in helsinki.edges.iloc[::20].itertuples():
        spot = edge.geometry.interpolate(0.3, normalized=True)
        flat = helsinki.nodes.iloc[:1].set_geometry([spot], crs=4326).to_crs(3067).geometry.iloc[0]
        assert helsinki.nearest(lon=spot.x, lat=spot.y) == points.distance(flat).idxmin()


@pytest.mark.parametrize(
    ("lon", "lat", "words"),
    [
        (60.17, 24.94, "swapped"),
        (25.1, 60.17, r"8.\d km from.*max_distance"),
        (4e5, 6e6, "degrees"),
    ],
)
def test_a_far_point_is_not_snapped(helsinki, lon, lat, words):
    with pytest.raises(rs.RoadskelError, match=words):
        helsinki.nearest(lon=lon, lat=lat)


@pytest.mark.parametrize("seed", range(8))
def test_networkx_round_trip(seed):
    net = network(random_graph(seed))
    again = network(net.to_networkx())
    assert again.metrics == net.metrics
    assert_same_analysis(
        rs.analyze(net, reach_metric="toll"), rs.analyze(again, reach_metric="toll")
    )


def test_a_column_added_to_the_edges_becomes_a_metric(helsinki):
    edges = helsinki.edges
    net = rs.from_geodataframe(edges.assign(effort=edges["distance"] / 1000), turns=helsinki.turns)
    widths = rs.analyze(net, metric="effort").nodes["width"]
    assert widths.equals(rs.analyze(helsinki, metric="distance").nodes["width"])


def test_the_samples(coquimbo):
    assert len(rs.sample("coquimbo", component="all").nodes) == 15_591
    assert "centroid_connector" not in set(coquimbo.edges["highway"])
    assert "OpenStreetMap" in coquimbo.source["credit"]
    with pytest.raises(rs.RoadskelError, match="coquimbo, helsinki"):
        rs.sample("paris")


def test_other_objects_are_not_taken_for_networks():
    with pytest.raises(rs.RoadskelError, match="from_networkx"):
        rs.analyze(nx.path_graph(3))


def test_parallel_edges_keep_their_identity(tmp_path):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from((node, {"x": node / 1000, "y": 0}) for node in range(3))
    for u, v, name, time in [
        (0, 1, "a", 8),
        (0, 1, "b", 9),
        (0, 1, "c", 10),
        (1, 0, "d", 9),
        (1, 2, "e", 9),
        (2, 1, "f", 9),
    ]:
        graph.add_edge(u, v, name=name, time=time)
    net = rs.from_networkx(graph)

    def keys(network):
        return dict(zip(network.edges["name"], roads_of(network).keys.tolist(), strict=True))

    assert keys(net) == {"a": 0, "b": 1, "c": 2, "d": 0, "e": 0, "f": 0}
    saved = rs.write_file(net, tmp_path / "net.gpkg")
    assert keys(rs.read_file(saved, bbox=(-1, -1, 0.0015, 1))) == {"a": 0, "b": 1, "c": 2, "d": 0}
    changes = [
        {"action": "close", "name": "a"},
        {"action": "speed", "name": "c", "speed": 100},
        {"action": "add", "from": 0, "to": 1, "time": 5, "name": "g", "oneway": "yes"},
    ]
    after = rs.scenario(net, changes).after.network
    assert keys(after) == {"b": 1, "c": 2, "g": 3, "d": 0, "e": 0, "f": 0}


def test_attributes_stay_with_their_nodes(helsinki):
    roads = roads_of(helsinki)
    marked = replace(roads, node_attributes={"own id": roads.ids.to_numpy()})
    part = subnetwork(marked, roads.ids % 2 == 0)
    assert part.node_attributes["own id"].tolist() == part.ids.tolist()
