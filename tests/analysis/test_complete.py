"""A junction that is called complete has the skeleton that it has in the whole map."""

import random
import re

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pyogrio
import pytest
from support.networks import all_distances, network, town_graph
from support.osm import osm_xml
from support.splitting import split_junctions
from support.turning import ruled_network

import roadskel as rs


def skeleton(net, node, **settings):
    edges = rs.skeleton_tree(net, node, **settings).edges
    return sorted(edges[["u", "v", "start", "end"]].to_numpy().tolist())


def check_against(whole, piece, *, trees=3, **settings):
    """Returns the piece's nodes."""
    nodes = rs.analyze(piece, **settings).nodes
    claimed = nodes[nodes["complete"].fillna(False) & nodes.index.isin(whole.nodes.index)]
    if len(claimed):
        columns = ["width", "integrated_width"]
        expected = rs.analyze(whole, roots=claimed.index, **settings).nodes
        pd.testing.assert_frame_equal(claimed[columns], expected[columns], check_exact=True)
    for node in claimed.nsmallest(trees, "clearance").index:
        assert skeleton(piece, node, **settings) == skeleton(whole, node, **settings)
    return nodes


def random_box(rng, net, least=0.3, most=0.7):
    west, south, east, north = net.nodes.total_bounds
    sides = np.array([east - west, north - south])
    size = sides * rng.uniform(least, most)
    corner = [west, south] + (sides - size) * [rng.random(), rng.random()]
    return (*corner, *(corner + size))


def write(graph, path):
    return rs.write_file(network(graph), path)


def rough_town(seed, side=22):
    """With long and short roads side by side, so that a better parent often lies outside."""
    rng, graph = random.Random(seed), town_graph(seed, side)
    for _, _, lengths in graph.edges(data=True):
        lengths["time"] = rng.choice([0, 1, 1, 2, 3, 5, 25])
    return graph


@pytest.mark.parametrize("seed", range(20))
def test_pieces_of_generated_towns(seed, tmp_path, monkeypatch):
    rng, file, proven = random.Random(seed), write(rough_town(seed), tmp_path / "town.gpkg"), 0
    component = ["largest", "all"][seed % 3 == 0]
    if seed >= 12:
        rs.write_file(ruled_network(rough_town(seed), seed)[0], file)
    whole = rs.read_file(file, component=component)
    if seed % 4 == 1:
        split_junctions(monkeypatch)
    for _ in range(5):
        margin = rng.choice([None, None, "200m", "4s"])
        reading = {"bbox": random_box(rng, whole), "component": component}
        piece, larger = rs.read_file(file, margin=margin, **reading), whole
        if not piece.nodes.index.isin(whole.nodes.index).all():
            # The town has dropped the piece's own largest part, and so is no larger map of it.
            larger = rs.read_file(file, margin="all", **reading)
        for direction in ("out", "in"):
            metric = rng.choice(["time", "time", "hops"])
            settings = {"metric": metric, "direction": direction, "horizon": rng.randint(2, 8)}
            proven += check_against(larger, piece, **settings)["complete"].sum()
    assert proven


@pytest.mark.parametrize(
    ("name", "mode", "horizon"),
    [("helsinki", "walk", 100), ("helsinki", "bike", 40), ("coquimbo", "drive", 120)],
)
def test_pieces_of_real_towns(name, mode, horizon):
    rng, whole, proven = random.Random(0), rs.sample(name, mode=mode), 0
    for direction in ("out", "in", "out"):
        piece = rs.sample(name, mode=mode, bbox=random_box(rng, whole, 0.5, 0.7))
        complete = check_against(whole, piece, horizon=horizon, direction=direction)["complete"]
        proven += complete.sum()
        assert not complete.all()
    assert proven


@pytest.mark.parametrize("direction", ["out", "in"])
@pytest.mark.parametrize("seed", range(4))
def test_a_margin_as_long_as_the_horizon_completes_the_area(seed, tmp_path, direction):
    file = write(rough_town(seed, 50), tmp_path / "town.gpkg")
    whole = rs.read_file(file)
    piece = rs.read_file(file, bbox=random_box(random.Random(seed), whole, 0.1, 0.15), margin="6s")
    assert len(piece.nodes) < len(whole.nodes)
    assert check_against(whole, piece, horizon=6, direction=direction)["complete"].all()


def test_porto_with_a_margin_is_as_in_the_whole_extract(data):
    file = data / "osm/porto.osm.pbf"
    piece = rs.read_file(file, bbox=(-8.69, 41.138, -8.553, 41.186), margin="3min")
    assert check_against(rs.read_file(file), piece, horizon="3min")["complete"].mean() >= 0.95


def line(tmp_path, edges, outside):
    """Saves directed (u, v, seconds) edges, and reads them whole and without some nodes."""
    graph = nx.MultiDiGraph()
    graph.add_weighted_edges_from(edges, "time")
    for node in graph:
        graph.add_node(node, x=node / 1000, y=0.002 if node in outside else 0)
    file = write(graph, tmp_path / "line.gpkg")
    return rs.read_file(file), rs.read_file(file, bbox=(-1, -1, 1, 0.001))


def both_ways(*edges):
    return [*edges, *((v, u, seconds) for u, v, seconds in edges)]


def test_a_node_beyond_the_horizon_may_find_a_better_parent(tmp_path):
    whole, piece = line(
        tmp_path, both_ways((0, 1, 1), (1, 2, 50), (0, 3, 12), (3, 9, 1), (9, 2, 1)), {9}
    )
    root = rs.analyze(piece, horizon=10).nodes.loc[0]
    assert skeleton(piece, 0, horizon=10) != skeleton(whole, 0, horizon=10)
    assert (root["clearance"], root["complete"]) == (12, False)


def test_a_road_into_a_dropped_part_leaves_the_map_only_if_that_part_does(tmp_path):
    ring = [(0, 7, 2), (7, 9, 2), (9, 3, 2)]
    whole, piece = line(
        tmp_path, [*both_ways((0, 1, 30), (1, 2, 30), (2, 3, 30)), *ring, (2, 8, 1)], {9}
    )
    assert list(piece.nodes.index) == [0, 1, 2, 3]
    nodes = check_against(whole, piece, horizon=10)
    assert nodes["clearance"].tolist() == [0, 30, 60, 90]
    assert not nodes["complete"][0]
    assert nodes["complete"][3]
    assert rs.analyze(piece, direction="in").nodes["clearance"].tolist() == [90, 60, 30, 0]


def test_clearance_is_the_distance_to_the_nearest_road_that_was_cut(tmp_path):
    file = write(town_graph(1, 12), tmp_path / "town.gpkg")
    piece = rs.read_file(file, bbox=(-1, -1, 0.0075, 1), component="all")
    edges, ids = rs.read_file(file, component="all").edges, piece.nodes.index
    exits = ids.isin(edges["u"][~edges["v"].isin(ids)])
    expected = all_distances(piece, "time")[:, exits].min(axis=1)
    assert rs.analyze(piece).nodes["clearance"].tolist() == expected.tolist()


def test_it_is_null_where_the_edge_is_unknown_or_the_proof_does_not_apply(coquimbo, la_serena):
    for net, options in ((coquimbo, {}), (la_serena, {"reach_metric": "hops"})):
        result = rs.analyze(net, horizon=10, sample=50, **options)
        assert result.nodes["complete"].isna().all()
        assert result.summary()["complete_share"] is None
    assert not rs.analyze(la_serena).nodes["complete"].any()


@pytest.mark.parametrize("evidence", ["missing node", "stated box"])
def test_an_extract_shows_its_own_edge(tmp_path, evidence):
    road = {"highway": "residential"}
    ways = [([n, n + 1], road) for n in range(1, 30)] + [([n, 100 + n], road) for n in range(1, 30)]
    nodes = {n: (n % 100 / 1000, n // 100 / 1000) for refs, _ in ways for n in refs}
    if evidence == "missing node":
        del nodes[30]
    text = osm_xml(ways, nodes)
    if evidence == "stated box":
        text = text.replace(
            "<node", '<bounds minlon="0" minlat="-1" maxlon="0.0295" maxlat="1"/><node', 1
        )
    (tmp_path / "cut.osm").write_text(text)
    complete = rs.analyze(rs.read_file(tmp_path / "cut.osm"), horizon=40).nodes["complete"]
    assert complete[[5, 20, 28]].tolist() == [True, True, False]


@pytest.mark.parametrize("ending", ["gpkg", "geojson"])
def test_a_saved_network_remembers_its_area_and_its_edge(tmp_path, ending):
    net = rs.sample("coquimbo", bbox=(-71.262, -29.92, -71.235, -29.895), margin="1min")
    saved = rs.read_file(rs.write_file(net, tmp_path / f"net.{ending}"))
    labels = rs.read_labels(rs.hub_labels(net, method="hierarchical").save(tmp_path / "l.npz"))
    expected = rs.analyze(net, horizon=90).nodes.drop(columns=["geometry", "lon", "lat"])
    assert expected["complete"].nunique() == 2
    for other in (saved, labels.network):
        pd.testing.assert_frame_equal(
            rs.analyze(other, horizon=90).nodes[expected.columns], expected
        )
    again = rs.from_networkx(net.to_networkx())
    assert again.nodes["in_area"].equals(net.nodes["in_area"])


def test_a_saved_network_that_was_cut_in_a_gis_forgets_its_edge(tmp_path, la_serena, caplog):
    file = rs.write_file(la_serena, tmp_path / "net.gpkg")
    edges, description = gpd.read_file(file, layer="edges"), pyogrio.read_info(file, layer="edges")
    edges.cx[:-71.245, :].to_file(file, layer="edges", layer_metadata=description["layer_metadata"])
    assert rs.analyze(rs.read_file(file), horizon=20).nodes["complete"].isna().all()
    assert "no longer knows" in caplog.text


def test_an_extract_whose_ways_were_shortened_to_its_box(tmp_path):
    road = {"highway": "residential"}
    ways = [([n, n + 1], road) for n in range(1, 30)] + [([n, 100 + n], road) for n in range(1, 30)]
    text = osm_xml(ways, {n: (n % 100 / 1000, n // 100 / 1000) for refs, _ in ways for n in refs})
    box = '<bounds minlon="-1" minlat="-1" maxlon="0.031" maxlat="1"/>'
    (file := tmp_path / "cut.osm").write_text(text.replace("<node", box + "<node", 1))
    assert rs.analyze(rs.read_file(file), horizon=40).nodes["complete"].isna().all()
    clipped = rs.analyze(rs.read_file(file, bbox=(-1, -1, 1, 1)), horizon=40)
    assert clipped.nodes["complete"][[5, 28]].tolist() == [True, False]


@pytest.mark.parametrize("far_end", ["missing", "beyond"])
def test_an_extract_with_a_road_past_its_box_was_not_shortened(tmp_path, far_end):
    road = {"highway": "residential"}
    ways = [([n, n + 1], road) for n in range(1, 30)] + [([n, 100 + n], road) for n in range(1, 30)]
    points = {n: (n % 100 / 1000, n // 100 / 1000) for refs, _ in ways for n in refs}
    text = osm_xml([*ways, ([998, 999], road)], {**points, 998: (0.03, 0.5), 999: (0.04, 0.5)})
    if far_end == "missing":
        text = re.sub(r'<node id="999"[^>]*?(/>|>.*?</node>)', "", text)
    box = '<bounds minlon="-1" minlat="-1" maxlon="0.031" maxlat="1"/>'
    (file := tmp_path / "cut.osm").write_text(text.replace("<node", box + "<node", 1))
    clipped = rs.analyze(rs.read_file(file, bbox=(-1, -1, 1, 0.4)), horizon=40)
    assert clipped.nodes["complete"].all()
