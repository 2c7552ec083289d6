"""OSM's tags and files."""

import bz2
import gzip
import random

import networkx as nx
import numpy as np
import osmium
import osmnx
import pytest
import shapely
from support.osm import osm_xml

import roadskel as rs
from roadskel.inputs.samples import sample_folder
from roadskel.inputs.speeds import parse_maxspeed

HELSINKI = sample_folder() / "helsinki.osm.pbf"
STREET = {"highway": "residential"}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "roads.osm"
        path.write_text(content if isinstance(content, str) else osm_xml(content), "utf-8")
        return rs.read_file(path, **{"component": "all", **options})

    return read


@pytest.mark.parametrize(
    ("tag", "limit"),
    [
        *((tag, 48.28032) for tag in ("30 mph", "30mph", "30 MPH", "GB:zone30")),
        *(
            (tag, 30)
            for tag in ("DE:zone30", "DE:zone:30", "50;30", "50|30", "none;30", "BE-BRU:urban")
        ),
        *((tag, 50) for tag in ("50", "50 km/h", "DE:urban", "BE-VLG:urban")),
        *(
            (tag, None)
            for tag in ("0", "999", "none", "signals", "", "-5", "DE:motorway", "5 yards")
        ),
        ("5 knots", 9.26),
        ("GB:nsl_single", 96.56064),
        ("RU:urban", 60),
        ("walk", 5),
    ],
)
def test_speed_limits(tag, limit):
    assert parse_maxspeed(tag) == pytest.approx(limit)


@pytest.mark.parametrize(
    ("mode", "tags", "forward", "backward"),
    [
        ("drive", "", 30, 30),
        ("drive", "highway=living_street maxspeed=none", 10, 10),
        ("drive", "maxspeed=60 maxspeed:backward=40", 60, 40),
        ("drive", "maxspeed:forward=70", 70, 30),
        ("drive", "oneway=yes", 30, None),
        ("drive", "oneway=-1 maxspeed:backward=20", None, 20),
        ("drive", "oneway=alternating", 30, 30),
        ("drive", "oneway=reversible", None, None),
        ("drive", "junction=circular", 30, None),
        ("drive", "junction=roundabout oneway=no", 30, 30),
        ("drive", "highway=motorway", 100, None),
        ("drive", "highway=motorway oneway=no", 100, 100),
        ("drive", "access=no", None, None),
        ("drive", "access=no motor_vehicle=yes", 30, 30),
        ("drive", "vehicle=yes motorcar=private", None, None),
        ("drive", "access=destination", 30, 30),
        ("drive", "highway=busway", None, None),
        ("drive", "highway=footway", None, None),
        ("drive", "area=yes", None, None),
        ("bike", "oneway=yes maxspeed=50", 15, None),
        ("bike", "oneway=yes oneway:bicycle=no maxspeed=10", 10, 10),
        ("bike", "highway=footway", None, None),
        ("bike", "highway=footway bicycle=yes", 10, 10),
        ("bike", "highway=trunk motorroad=yes", None, None),
        ("bike", "motor_vehicle=no", 15, 15),
        ("walk", "oneway=yes maxspeed=50", 5, 5),
        ("walk", "highway=motorway", None, None),
        ("walk", "highway=steps access=private foot=yes", 2.5, 2.5),
    ],
)
def test_who_may_go_which_way_and_how_fast(read, mode, tags, forward, backward):
    tags = {**STREET, **dict(pair.split("=") for pair in tags.split())}
    edges = read([([1, 2], tags), ([8, 9], STREET)], mode=mode).edges
    speeds = {(e.u, e.v): round(e.distance / e.time * 3.6, 1) for e in edges.itertuples()}
    assert (speeds.get((1, 2)), speeds.get((2, 1))) == (forward, backward)


def test_merged_ways_add_their_times_and_take_the_longest_ones_tags(read, caplog):
    ways = [
        ([1, 2], {"highway": "primary", "name": "Short", "maxspeed": "100"}),
        ([2, 3, 5], {"highway": "tertiary", "name": "Long"}),
        ([7, 8], {**STREET, "oneway": "reversible"}),
    ]
    net = read(ways, speeds={"tertiary": 10})
    edge = net.edges.iloc[0]
    assert net.nodes.index.tolist() == [1, 5]
    assert edge["time"] == pytest.approx(111.195 * 3.6 * (1 / 100 + 3 / 10), abs=0.01)
    assert edge[["name", "highway", "osmid", "osm_ways"]].tolist() == ["Long", "tertiary", 2, "1;2"]
    assert (net.source["default_speed_share"], net.source["reversible_ways"]) == (0.75, 1)
    assert "75.0% of the road length" in caplog.text
    assert "Left out 1 way" in caplog.text


def test_ways_break_at_missing_nodes(read):
    net = read(osm_xml([([1, 2, 3, 4, 5], STREET)], {n: (n / 1000, 0) for n in (1, 2, 4, 5)}))
    assert set(zip(net.edges.u, net.edges.v, strict=True)) == {(1, 2), (2, 1), (4, 5), (5, 4)}
    assert net.source["missing_nodes"] == 1


def test_a_ring_without_junctions_keeps_one_node(read):
    assert read([([3, 1, 2, 3], STREET)]).edges[["u", "v"]].to_numpy().tolist() == [[1, 1], [1, 1]]


def test_files_saved_by_editors(read):
    text = """<osm version="0.6" generator="JOSM">
      <way id="-7"><nd ref="-1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
      <way id="8" action="delete"><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
      <way id="9" visible="false"><nd ref="2"/><nd ref="4"/><tag k="highway" v="primary"/></way>
      <way id='10' action='modify'><nd ref="2"/><nd ref="5"/><tag k="highway" v="primary"/></way>
      <node id="2" lon="0.001" lat="0"/><node id="-1" lon="0" lat="0"/>
      <node id="3" lon="0.002" lat="0"/><node id="4" lon="0.001" lat="0.001"/>
      <node action='delete' id='5' lon="0.001" lat="-0.001"/></osm>"""
    assert read(text).nodes.index.tolist() == [-1, 2]
    assert read(text, bbox=(-1, -1, 1, 1)).nodes.index.tolist() == [-1, 2]


@pytest.mark.parametrize("seed", range(25))
def test_junctions_and_lengths_are_those_of_osmnx(read, tmp_path, seed):
    rng = random.Random(seed)
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(6, 6), 1, label_attribute="xy")
    ways = [
        (rng.sample(ends, 2), {**STREET, "oneway": rng.choice(["no", "no", "yes"])})
        for ends in grid.edges
        if rng.random() < 0.6
    ]
    nodes = {n: (x / 1000, 50 + y / 1000) for n, (x, y) in grid.nodes(data="xy")}
    ours = read(osm_xml(ways, nodes), component="largest").edges
    graph = osmnx.graph_from_xml(tmp_path / "roads.osm", retain_all=True)
    graph = graph.subgraph(
        max(nx.strongly_connected_components(graph), key=lambda c: (len(c), -min(c)))
    )
    theirs = sorted(graph.edges(data="length"))
    assert ours[["u", "v", "distance"]].to_numpy().ravel() == pytest.approx(
        np.ravel(theirs), abs=0.006
    )


def test_every_format_and_order_gives_the_same_network(tmp_path, helsinki):
    with osmium.SimpleWriter(tmp_path / "plain.osm") as writer:
        osmium.apply(HELSINKI, osmium.filter.EntityFilter(osmium.osm.NODE | osmium.osm.WAY), writer)
    text = (tmp_path / "plain.osm").read_bytes()
    start, *ways = text.removesuffix(b"</osm>\n").split(b"<way ")
    (tmp_path / "backwards.osm").write_bytes(b"<way ".join([start, *ways[::-1]]) + b"</osm>")
    (tmp_path / "packed.osm.gz").write_bytes(gzip.compress(text, 1))
    (tmp_path / "packed.OSM.bz2").write_bytes(bz2.compress(text, 1))
    (tmp_path / "unpacked-by-a-browser.osm.gz").write_bytes(text)
    for path in tmp_path.iterdir():
        assert rs.read_file(path).edges.equals(helsinki.edges), path.name


def test_clipping_to_a_box_or_a_boundary(tmp_path, helsinki):
    box = (24.94, 60.165, 24.95, 60.172)
    clipped = rs.read_file(HELSINKI, bbox=box)
    assert 10 < len(clipped.nodes) < len(helsinki.nodes)
    assert clipped.edges.within(shapely.box(*box)).all()
    outline = helsinki.nodes.iloc[:1].set_geometry([shapely.box(*box)], crs=4326)
    outline.to_file(tmp_path / "outline.gpkg")
    assert rs.read_file(HELSINKI, boundary=tmp_path / "outline.gpkg").edges.equals(clipped.edges)
    assert len(rs.read_file(HELSINKI, boundary=outline.to_crs(3067)).edges) == len(clipped.edges)


@pytest.mark.parametrize(
    ("file", "nodes"),
    [
        ("monaco.osm.gz", 300),
        ("campo-grande.osm.gz", 7_500),
        ("porto-alegre.osm.pbf", 7_600),
        ("porto.osm.pbf", 50_500),
    ],
)
def test_real_extracts_run(data, file, nodes):
    result = rs.analyze(rs.read_file(data / "osm" / file))
    assert len(result.nodes) == pytest.approx(nodes, rel=0.05)
    assert 1 <= result.nodes["width"].min() < result.mean_width < result.dimension < 100


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.osm.pbf", b"", "is empty"),
        ("a.osm.pbf", HELSINKI.read_bytes()[:300_000], "not a whole OpenStreetMap file"),
        ("a.osm.pbf", b"<html>404</html>", "not a whole OpenStreetMap file"),
        ("a.osm", osm_xml([([1, 2], STREET)]).encode()[:-9], "not a whole OpenStreetMap file"),
        ("a.osm.gz", gzip.compress(osm_xml([([1, 2], STREET)]).encode(), mtime=0)[:-9], "cut off"),
        ("a.osm.bz2", bz2.compress(osm_xml([([1, 2], STREET)]).encode())[:-9], "cut off"),
        ("a.osm", osm_xml([([1, 2], {"building": "yes"})]).encode(), "no roads to drive on"),
        ("a.docx", b"text", "does not end like a file of roads"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_files_are_explained(tmp_path, name, content, words):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(rs.RoadskelError, match=f"{name}.*{words}"):
        rs.read_file(tmp_path / name)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"bbox": (60.1, 24.9, 60.2, 25)}, "no roads.*swapped"),
        ({"bbox": (25, 60, 24, 61)}, "west below east"),
        ({"boundary": shapely.Point(25, 60)}, "no polygon"),
        ({"mode": "fly"}, "drive, bike, walk"),
        ({"speeds": {"residental": 20}}, "residental.*not a class"),
        ({"speeds": {"primary": 0}}, "above zero"),
        ({"layer": "roads"}, "does not apply to an OSM file"),
    ],
)
def test_bad_options_are_explained(options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.read_file(HELSINKI, **options)
