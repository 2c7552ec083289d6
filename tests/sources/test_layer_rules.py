"""A layer means what an extract would: its tags, and its shared vertices."""

import random

import geopandas as gpd
import networkx as nx
import pytest
from support.layers import layer, read, times
from support.osm import osm_xml

import roadskel as rs

TAGS = {
    "highway": ["primary", "residential", "motorway", "service", "footway", "cycleway", "proposed"],
    "oneway": ["yes", "no", "-1", "reversible"],
    "junction": ["roundabout"],
    "access": ["no", "destination", "private"],
    "motor_vehicle": ["yes", "no"],
    "bicycle": ["yes", "no"],
    "foot": ["yes", "no"],
    "oneway:bicycle": ["no"],
    "cycleway": ["opposite_lane"],
    "maxspeed": ["20", "40 mph"],
    "maxspeed:backward": ["10"],
}


@pytest.mark.parametrize("mode", ["drive", "bike", "walk"])
@pytest.mark.parametrize("packed", [False, True])
def test_tags_in_columns_mean_what_they_do_in_an_extract(tmp_path, mode, packed):
    rng = random.Random(0)
    rows = [
        {
            key: rng.choice(values)
            for key, values in TAGS.items()
            if key == "highway" or rng.random() < 0.25
        }
        for _ in range(300)
    ]
    (tmp_path / "x.osm").write_text(
        osm_xml([([2 * n + 1, 2 * n + 2], tags) for n, tags in enumerate(rows)])
    )
    columns = {key: [tags.get(key) for tags in rows] for key in TAGS}
    if packed:
        columns = {
            "highway": columns["highway"],
            "other_tags": [",".join(f'"{k}"=>"{v}"' for k, v in tags.items()) for tags in rows],
        }
    frame = layer(
        *(f"{2 * n + 1} 0, {2 * n + 2} 0" for n in range(300)),
        **columns,
        a=range(1, 600, 2),
        b=range(2, 601, 2),
    )
    expected = times(rs.read_file(tmp_path / "x.osm", mode=mode, component="all"))
    assert times(read(frame, mode=mode)) == pytest.approx(expected, rel=0.02)


def test_the_class_is_known_by_its_values():
    net = read(layer("0 0, 1 0", "1 0, 2 0", "2 0, 3 0", kind=["primary", "service", "steps"]))
    assert set(net.edges["highway"]) == {"primary", "service"}


def parts(*lines, **columns):
    net = read(layer(*lines, **columns))
    return len(net.nodes), nx.number_weakly_connected_components(net.to_networkx())


ROAD, ACROSS = "0 0, 1 0, 2 0", "1 -1, 1 0, 1 1"
QUARTERS = ("0 0, 1 0", "1 0, 2 0", "1 -1, 1 0", "1 0, 1 1")


@pytest.mark.parametrize(
    ("lines", "columns", "expected"),
    [
        ((ROAD, "1 0, 1 1"), {}, (4, 1)),
        ((ROAD, "1 0.003, 1 1"), {}, (4, 1)),
        ((ROAD, ACROSS), {}, (5, 1)),
        (("0 0, 2 0", "1 -1, 1 1"), {}, (4, 2)),
        ((ROAD, ACROSS), {"bridge": [None, "yes"]}, (4, 2)),
        ((ROAD, ACROSS), {"bridge": ["F", "F"], "tunnel": ["T", "F"]}, (4, 2)),
        ((ROAD, ACROSS), {"layer": [1, 1]}, (5, 1)),
        ((ROAD, ACROSS), {"layer": [0, 2]}, (4, 2)),
        (("0 0 9, 1 0 9, 2 0 9", "1 -1 2, 1 0 2, 1 1 2"), {}, (4, 2)),
        ((ROAD, "1 0, 1 1"), {"bridge": [None, "yes"]}, (4, 1)),
        (QUARTERS, {"bridge": ["no", "no", "yes", "yes"]}, (6, 2)),
        (QUARTERS, {"bridge": ["no", "yes", "no", "yes"]}, (5, 1)),
        (QUARTERS, {"F_ZLEV": [0, 0, 0, 1], "T_ZLEV": [0, 0, 1, 0]}, (6, 2)),
        ((ROAD, "2 0, 1 0, 0 0"), {}, (2, 1)),
        (("0 0, 1 0, 1 0, 2 0, 2 0",), {}, (2, 1)),
        (("0 0, 1 0, 2 0, 2 1, 1 0",), {}, (2, 1)),
    ],
)
def test_where_lines_are_joined(lines, columns, expected):
    assert parts(*lines, **columns) == expected


def test_a_split_line_shares_out_its_time(caplog):
    net = read(layer("0 0, 1 0, 4 0", "1 0, 1 1", time=[100, 7]))
    assert sorted(set(net.edges["time"])) == [7, 25, 75]
    assert "Made 1 join" in caplog.text


def test_an_end_between_two_vertices_is_reported(caplog):
    assert parts("0 0, 2 0", "1 0, 1 1") == (4, 2)
    assert "1 line end on another line" in caplog.text


def test_an_extract_exported_as_lines_gives_the_same_roads(data):
    file = data / "osm/porto-alegre.osm.pbf"
    ours, theirs = rs.read_file(file), rs.from_geodataframe(gpd.read_file(file, layer="lines"))
    assert theirs.edges["time"].sum() == pytest.approx(ours.edges["time"].sum(), rel=0.01)


def test_a_missing_node_id_comes_from_the_geometry(caplog):
    net = read(layer("0 0, 1 0", "1 0, 2 0", a=[7, None], b=[8, None]))
    assert set(times(net)) == {(7, 8), (8, 7), (8, 9), (9, 8)}
    assert "Filled in 2 node ids" in caplog.text
