import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import roadskel as rs


def test_analyze_writes_its_files_and_explains_itself(cli, helsinki):
    result, run = rs.analyze(helsinki), cli("analyze", "helsinki")
    folder = Path("helsinki-analyze")
    written = {file.name for file in folder.glob("[!.]*")}
    assert written == {
        "summary.json",
        "nodes.csv",
        "profile.csv",
        "nodes.geojson",
        "edges.geojson",
        "map.html",
    }
    summary = json.loads((folder / "summary.json").read_text("utf-8"))
    assert summary == result.summary()
    assert (summary["nodes"], summary["edges"]) == (len(helsinki.nodes), len(helsinki.edges))
    nodes = pd.read_csv(folder / "nodes.csv", index_col="node")
    assert nodes["width"].equals(result.nodes["width"])
    edges = helsinki.edges
    assert edges["name"][edges["u"] == result.widest_node].dropna().iloc[0] in run.stdout
    assert f"Skeleton dimension   {result.dimension}\n" in run.stdout
    assert "not traffic forecasts" in run.stdout.replace("\n", " ")
    assert "--component all keeps them" in run.stderr
    assert "dropped" not in run.stdout


def test_options_mirror_the_python_arguments(cli):
    flags = "--metric hops --reach-metric distance --alpha 1/3 --direction in --seed 4 --sample 50"
    roads = "--mode bike --component all --speed cycleway=20"
    run = cli("analyze", "helsinki", *flags.split(), *roads.split(), "--json", "-q", "--no-map")
    net = rs.sample("helsinki", mode="bike", component="all", speeds={"cycleway": 20})
    settings = {"metric": "hops", "reach_metric": "distance", "alpha": 1 / 3, "direction": "in"}
    summary = json.loads(run.stdout)
    assert not any(file.endswith(".html") for file in summary.pop("files"))
    assert summary == rs.analyze(net, **settings, seed=4, sample=50).summary()
    assert run.stderr == ""


def test_skeleton_by_point_or_by_id(cli, helsinki):
    node = helsinki.nearest(lon=24.945, lat=60.17)
    run = cli("skeleton", "helsinki", "--at", "60.17,24.945", "--cut", "1min", "-o", "a")
    assert f"is node {node}" in run.stderr
    cli("skeleton", "helsinki", "--node", node, "--cut", "60", "-o", "b")
    gateways = Path("a/gateways.geojson").read_text("utf-8")
    assert gateways == Path("b/gateways.geojson").read_text("utf-8")
    assert (
        len(json.loads(gateways)["features"]) == len(rs.skeleton_tree(helsinki, node).cut(60)) > 0
    )


def test_a_saved_network_gives_the_same_results(cli):
    cli("network", "helsinki", "--mode", "bike", "-o", "bike.gpkg")
    cli("analyze", "bike.gpkg")
    cli("analyze", "helsinki", "--mode", "bike", "-o", "helsinki")
    cli("analyze", "helsinki", "--mode", "bike", "-o", "helsinki")  # the folder is no SOURCE
    assert Path("bike-analyze/nodes.csv").read_text() == Path("helsinki/nodes.csv").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze", "Name the roads"),
        ("analyze missing.osm.pbf", "There is no file missing.osm.pbf"),
        ("analyze empty.osm", "empty.osm is empty"),
        ("analyze helsinki --alpha 0", "--alpha must be"),
        ("analyze helsinki --metric speed", "no metric 'speed'"),
        ("analyze helsinki --bbox 0,0,1,1", "no roads"),
        ("analyze helsinki --bbox 0,0,1", "is not W,S,E,N"),
        ("analyze helsinki --speed primary", "CLASS=KMH"),
        ("analyze helsinki --crs 3067", "--crs does not apply to a sample"),
        ("analyze helsinki --around 60.17,24.945", "LAT,LON,RADIUS"),
        ("analyze helsinki -o empty.osm", "empty.osm is a file, where a folder is needed"),
        ("analyze helsinki -o empty.osm/results", "Cannot write to empty.osm"),
        ("analyze helsinki -o results.gpkg", "--format gpkg"),
        ("skeleton helsinki", "--at LAT,LON or --node ID"),
        ("skeleton helsinki --node 12", "no node 12"),
        ("skeleton helsinki --at 61,25", "raise --max-distance"),
        ("skeleton helsinki --at 24.945,60.17", "swapped"),
        ("skeleton helsinki --at 60.17,24.945 --cut 2km", "--cut must be a time"),
        ("network helsinki -o net.txt", ".gpkg or .geojson"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_remedy(cli, arguments, words):
    Path("empty.osm").touch()
    run = cli(*arguments.split(), status=2)
    assert words in run.stderr
    assert run.stdout == ""
    assert [file.name for file in Path().iterdir()] == ["empty.osm"]


def test_a_foreign_file_is_noticed_before_any_work(cli):
    Path("map.html").write_text("mine")
    assert cli("analyze", "helsinki", "-o", ".", status=2).stderr.startswith(
        "Error: map.html exists"
    )
    cli("analyze", "helsinki", "-o", ".", "--overwrite")


def test_help_loads_no_heavy_library():
    program = (
        "import sys, roadskel.cli.main; print({'numpy', 'pandas', 'numba'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "set()"


def test_every_public_name_exists_and_is_documented():
    assert all(getattr(rs, name).__doc__ for name in rs.__all__)


def test_a_folders_name_never_goes_to_the_geocoder(cli):
    Path("results").mkdir()
    assert "results is a folder without" in cli("analyze", "results", status=2).stderr


def test_files_left_from_an_earlier_run_are_named(cli):
    assert (
        "earlier run" not in cli("analyze", "helsinki").stderr + cli("analyze", "helsinki").stderr
    )
    assert "still holds map.html from" in cli("analyze", "helsinki", "--no-map").stderr


def test_a_saved_network_refuses_new_speeds(cli):
    cli("network", "helsinki", "-o", "saved.gpkg")
    result = cli("analyze", "saved.gpkg", "--speed", "residential=5", status=2)
    assert "--speed cannot change them" in result.stderr


@pytest.mark.parametrize("area", ["--around=60.17,24.94,1km", "--bbox=24,60,25,61"])
def test_saved_labels_cannot_be_clipped(cli, helsinki, area):
    rs.hub_labels(helsinki, method="hierarchical").save("labels.npz")
    Path("places.csv").write_text("id,lon,lat\n1,24.94,60.17\n")
    refusal = cli("matrix", "labels.npz", area, "--origins", "places.csv", "-o", "m.csv", status=2)
    assert f"{area.partition('=')[0]} does not apply to saved labels" in refusal.stderr


def test_the_busiest_streets_are_listed_in_the_order_of_their_figures(cli, tmp_path):
    (links := tmp_path / "links.csv").write_text(
        "from,to,time,distance,name\n1,2,600,9000,Long\n2,3,9,90,Short\n3,4,9,90,\n"
    )
    printed = cli("trips", links, "-o", tmp_path / "out").stdout
    assert printed.index("Short (up to 33.3%") < printed.index("Long (up to 25.0%")
