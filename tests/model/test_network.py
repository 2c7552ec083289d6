import networkx as nx
import pytest
from support.networks import assert_same_analysis, network, random_graph

import roadskel as rs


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
    net = rs.from_geodataframe(edges.assign(effort=edges["distance"] / 1000))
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
