"""The files that results and networks become."""

import csv
import json
import sys
from pathlib import Path

import geopandas as gpd
import networkx as nx
import pytest
from support.networks import assert_same_analysis, network, random_graph

import roadskel as rs
from roadskel.exports import formats

NAMES = ["=1+1", "[1]", '{"a": 1}', "2020-01-01", "-A", "@x", 'Rua "São", João\r\n', "+33 1", "007"]


@pytest.fixture
def awkward():
    """Ids past 2^53, names that look like other things, and columns that differ only in case."""
    graph = nx.Graph()
    for i, name in enumerate(NAMES):
        graph.add_edge(2**62 + i, 2**62 + i + 1, name=name, time=1.5, Name=i, FID=1)
    for i, node in enumerate(graph):
        graph.nodes[node].update(x=i / 3000, y=-1 / 3)
    return rs.from_networkx(graph)


def read_json(path):
    return json.loads(path.read_text("utf-8"), parse_constant=lambda word: pytest.fail(word))


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_geojson_follows_rfc_7946_and_keeps_ids_and_names(awkward, tmp_path):
    rs.export(rs.analyze(awkward), tmp_path)
    layer = read_json(tmp_path / "edges.geojson")
    assert (layer["type"], "crs" in layer) == ("FeatureCollection", False)
    assert {f["properties"]["name"] for f in layer["features"]} == {n.strip() for n in NAMES}
    assert layer["features"][0]["properties"]["v"] == str(2**62 + 1)
    assert layer["features"][0]["geometry"]["coordinates"][1] == [0.0003333, -0.3333333]
    assert isinstance(read_json(tmp_path / "summary.json")["widest_node"], str)


def test_csv_never_holds_a_formula_and_keeps_negative_numbers(awkward, tmp_path):
    rs.export(rs.analyze(awkward), tmp_path, format="csv")
    with (tmp_path / "edges.csv").open(encoding="utf-8", newline="") as file:
        names = {row["name"] for row in csv.DictReader(file)}
    assert names == {f"'{name}" if name[0] in "=+-@" else name.strip() for name in NAMES}
    assert f"{2**62},0.0,-0.33" in (tmp_path / "nodes.csv").read_text()


def test_geopackage(awkward, tmp_path):
    result = rs.analyze(awkward)
    rs.export(result, tmp_path, format="gpkg")
    edges = gpd.read_file(tmp_path / "layers.gpkg", layer="edges")
    assert edges["skeleton_load"].tolist() == result.edges["skeleton_load"].tolist()
    assert (edges["u"].iloc[1], edges.crs.to_epsg()) == (2**62 + 1, 4326)


@pytest.mark.parametrize("format", ["geojson", "gpkg", "csv"])
def test_a_skeleton_with_no_gateways(helsinki, tmp_path, format):
    tree = rs.skeleton_tree(helsinki, helsinki.nodes.index[0])
    rs.export(tree, tmp_path, format=format, cut="5h")
    assert read_json(tmp_path / "summary.json")["gateways"] == []


def test_without_coordinates_the_output_says_why_there_is_no_map(tmp_path):
    files = rs.export(rs.analyze(rs.from_networkx(nx.path_graph(4)), metric="hops"), tmp_path)
    assert [file.name for file in files] == [
        "summary.json",
        "nodes.csv",
        "edges.csv",
        "profile.csv",
    ]
    assert "no coordinates" in read_json(files[0])["no_map"]


def test_the_same_input_gives_the_same_bytes(helsinki, tmp_path):
    for name in "ab":
        rs.export(rs.analyze(helsinki), tmp_path / name)
    assert contents(tmp_path / "a") == contents(tmp_path / "b")


@pytest.mark.parametrize("suffix", [".gpkg", ".geojson"])
class TestSavedNetworks:
    def test_real_roads_read_back(self, helsinki, tmp_path, suffix):
        again = rs.read_file(rs.write_file(helsinki, tmp_path / f"net{suffix}"))
        assert again.edges.equals(helsinki.edges)
        assert again.nodes.equals(helsinki.nodes)
        assert again.source["credit"] == helsinki.source["credit"]

    @pytest.mark.parametrize("seed", range(10))
    def test_random_networks_read_back(self, tmp_path, suffix, seed):
        graph = random_graph(seed)
        if seed % 2:
            graph = nx.relabel_nodes(graph, "{:03}".format)
        if seed % 3 == 0:
            for _, data in graph.nodes(data=True):
                data.clear()
        net = network(graph)
        again = rs.read_file(rs.write_file(net, tmp_path / f"net{suffix}"), component="all")
        assert_same_analysis(*(rs.analyze(one, reach_metric="toll") for one in (net, again)))

    def test_awkward_ids_and_names_read_back(self, awkward, tmp_path, suffix):
        again = rs.read_file(rs.write_file(awkward, tmp_path / f"net{suffix}"))
        assert again.edges[["u", "v", "name"]].equals(awkward.edges[["u", "v", "name"]])

    def test_one_node_reads_back(self, tmp_path, suffix):
        again = rs.read_file(rs.write_file(network(nx.empty_graph(1)), tmp_path / f"net{suffix}"))
        assert rs.analyze(again, metric="hops").dimension == 0

    def test_weights_without_a_unit_stay_so(self, tmp_path, suffix):
        (tmp_path / "a.gr").write_text("p sp 2 2\na 1 2 30\na 2 1 60\n")
        net = rs.read_file(tmp_path / "a.gr")
        again = rs.read_file(rs.write_file(net, tmp_path / f"net{suffix}"))
        assert rs.skeleton_tree(again, 1).summary()["unit"] == ""
        assert_same_analysis(rs.analyze(net), rs.analyze(again))

    def test_edits_in_a_gis_count(self, helsinki, tmp_path, suffix):
        path = rs.write_file(helsinki, tmp_path / f"net{suffix}")
        edges = gpd.read_file(path, layer=0)
        edges.assign(time=2 * edges["time"]).to_file(tmp_path / f"edited{suffix}")
        again = rs.read_file(tmp_path / f"edited{suffix}")
        assert again.edges["time"].equals(2 * helsinki.edges["time"])


def test_a_network_from_a_newer_release_is_refused(helsinki, tmp_path):
    path = rs.write_file(helsinki, tmp_path / "net.geojson")
    path.write_bytes(path.read_bytes().replace(b'network\\": 2', b'network\\": 3'))
    with pytest.raises(rs.RoadskelError, match="newer roadskel"):
        rs.read_file(path)


def test_only_our_own_unedited_files_are_replaced(helsinki, tmp_path):
    result = rs.analyze(helsinki)
    rs.export(result, tmp_path)
    rs.export(rs.analyze(helsinki, alpha=2), tmp_path)
    (tmp_path / "nodes.csv").write_text("my notes")
    before = contents(tmp_path)
    with pytest.raises(rs.RoadskelError, match=r"nodes\.csv exists.*overwrite"):
        rs.export(result, tmp_path)
    assert contents(tmp_path) == before
    rs.export(result, tmp_path, overwrite=True)
    assert (tmp_path / "nodes.csv").read_text().startswith("node,lon,lat,width,integrated_width")


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
@pytest.mark.parametrize("format", ["geojson", "gpkg"])
def test_a_full_disk_leaves_earlier_results_whole(helsinki, tmp_path, format):
    import resource

    rs.export(rs.analyze(helsinki), tmp_path, format=format)
    before, other = contents(tmp_path), rs.analyze(helsinki, alpha=2)
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (110_000, limits[1]))
    try:
        with pytest.raises(rs.RoadskelError, match="Cannot write"):
            rs.export(other, tmp_path, format=format, map=False)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert contents(tmp_path) == before


def interrupt(*arguments, **options):
    raise KeyboardInterrupt


def test_an_interruption_while_writing_leaves_earlier_results_whole(
    helsinki, tmp_path, monkeypatch
):
    rs.export(rs.analyze(helsinki), tmp_path)
    before = contents(tmp_path)
    monkeypatch.setattr(formats, "write_geojson", interrupt)
    with pytest.raises(KeyboardInterrupt):
        rs.export(rs.analyze(helsinki, alpha=2), tmp_path)
    assert contents(tmp_path) == before


def test_an_interruption_while_moving_mixes_no_results(helsinki, tmp_path, monkeypatch):
    rs.export(rs.analyze(helsinki), tmp_path / "out")
    other, move = rs.analyze(helsinki, alpha=2), Path.replace
    rs.export(other, tmp_path / "expected")
    moves = iter([move, move, interrupt, *[move] * 9])
    monkeypatch.setattr(Path, "replace", lambda *paths: next(moves)(*paths))
    with pytest.raises(KeyboardInterrupt):
        rs.export(other, tmp_path / "out")
    for name in ("summary.json", "edges.geojson", "map.html"):
        assert contents(tmp_path / "out")[name] == contents(tmp_path / "expected")[name]
