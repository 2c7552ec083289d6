"""What a margin keeps, and who gets results."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely
from support.networks import all_distances
from support.osm import StandIn

import roadskel as rs
from roadskel.sources import samples

BOX = (24.941, 60.168, 24.947, 60.172)
FLAGS = ["--bbox", ",".join(map(str, BOX))]


@pytest.fixture(scope="module")
def server():
    with StandIn(samples.sample_folder() / "helsinki.osm.pbf") as server:
        server.places["Kluuvi"] = shapely.box(*BOX)
        yield server
        server.shutdown()


def test_a_time_holds_all_within_it_in_either_direction():
    helsinki = rs.sample("helsinki", turns=False)  # as NetworkX routes
    nodes = rs.sample("helsinki", bbox=BOX, margin="20s", turns=False).nodes
    area = helsinki.nodes.intersects(shapely.box(*BOX)).to_numpy()
    times = all_distances(helsinki, "time")
    near = np.minimum(times[area].min(axis=0), times[:, area].min(axis=1)) <= 20
    assert set(helsinki.nodes.index[near]) <= set(nodes.index) < set(helsinki.nodes.index)
    assert list(nodes.index[nodes["in_area"]]) == list(helsinki.nodes.index[area])


def test_a_distance_is_as_the_crow_flies():
    box = (-71.262, -29.92, -71.235, -29.895)
    whole = rs.sample("coquimbo", component="all").nodes
    outline = gpd.GeoSeries([shapely.box(*box).segmentize(0.001)], crs=4326).to_crs(32719)[0]
    metres = whole.to_crs(32719).distance(outline)
    kept = set(rs.sample("coquimbo", bbox=box, margin="1km", component="all").nodes.index)
    assert set(whole.index[metres < 995]) <= kept <= set(whole.index[metres < 1005])


def test_only_the_area_gets_results(helsinki):
    net = rs.sample("helsinki", bbox=BOX, margin="all")
    area, result = net.nodes.query("in_area").index, rs.analyze(net)
    assert result.exact
    assert result.nodes["width"].equals(rs.analyze(helsinki).nodes["width"][area])
    assert result.edges["skeleton_load"].equals(
        rs.analyze(helsinki, roots=area).edges["skeleton_load"]
    )
    assert rs.scenario(net, [{"action": "close", "name": "Kaivokatu"}]).nodes.index.equals(area)
    with pytest.raises(rs.RoadskelError, match="lies in the margin"):
        rs.analyze(net, roots=net.nodes.query("not in_area").index[:1])


def test_a_download_has_the_extracts_margin(server):
    downloaded = rs.from_bbox(BOX, margin="20s", overpass_url=server.url, cache=False)
    assert downloaded.nodes.equals(rs.sample("helsinki", bbox=BOX, margin="20s").nodes)


def test_the_command_takes_the_margin_that_its_horizon_needs(cli, server):
    urls = ["--overpass-url", server.url, "--nominatim-url", server.url]
    for source in (["helsinki", *FLAGS], ["Kluuvi", *urls], [*FLAGS, *urls]):
        printed = cli("analyze", *source, "--horizon", "15s", "--json", "--no-map", "-o", "out")
        assert "Took a margin of 15 s along the roads" in printed.stderr
        summary = json.loads(printed.stdout)
        assert summary["roots"] == summary["area_nodes"] < summary["nodes"]
    bare = cli("analyze", "helsinki", *FLAGS, "--horizon", "15s", "--margin", "0")
    assert "Read the source with --margin 15s" in bare.stderr


def test_a_margin_too_large_to_download_is_refused_with_one_that_fits(cli, server):
    server.requests.clear()
    arguments = ["analyze", *FLAGS, "--overpass-url", server.url, "--horizon"]
    assert "--horizon 30min would fit" in cli(*arguments, "2h", status=2).stderr
    assert "must be a time" in cli(*arguments, "2km", status=2).stderr
    assert server.requests == []


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"margin": "2min"}, "none is given. Name one with `bbox=`"),
        ({"margin": "wide", "bbox": BOX}, "a time such as 10min, a distance such as 2km, or all"),
        ({"margin": -5, "bbox": BOX}, "a time such as"),
        ({"margin": "1km", "bbox": (0, 0, 1, 1)}, "no roads"),
    ],
)
def test_bad_margins_get_a_remedy(options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.sample("helsinki", **options)


def test_a_download_has_no_whole_file():
    with pytest.raises(rs.RoadskelError, match="is for files"):
        rs.from_place("Anywhere", margin="all")
