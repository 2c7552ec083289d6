"""Line layers and graphs as agencies keep them."""

import zipfile

import networkx as nx
import numpy as np
import osmium
import osmnx
import pandas as pd
import pytest
import shapely
from support.layers import METRES, layer, read, row_of

import roadskel as rs
from roadskel.inputs.samples import sample_folder


def arcs(net):
    return sorted(zip(net.edges.u, net.edges.v, strict=True))


@pytest.mark.parametrize(
    "crs", [4326, 3857, 32631, "+proj=tmerc +lon_0=0 +ellps=WGS84 +units=us-ft"]
)
def test_lengths_are_on_the_ground_in_any_crs(crs):
    frame = layer("0 60000, 0 60001").to_crs(crs)
    frame["Shape_Leng"] = shapely.length(frame.geometry.to_numpy())
    before = frame.copy()
    assert read(frame).edges["distance"].tolist() == [111.41] * 2
    assert frame.equals(before)


@pytest.mark.parametrize(
    ("unit", "size"), [("ft", 0.3048), ("km", 1000), ("mi", 1609.344), ("m", 1)]
)
def test_the_geometry_reveals_the_unit_of_a_length_column(unit, size, caplog):
    net = read(row_of(3, LENGTH=[1.01 * METRES / size] * 3))
    assert np.allclose(net.edges["distance"], 1.01 * METRES, atol=0.01)
    assert f"distance from 'LENGTH' in {unit}" in caplog.text


def test_a_stated_unit_that_the_geometry_contradicts():
    frame = row_of(2, length_mi=[METRES / 0.3048] * 2)
    with pytest.raises(rs.RoadskelError, match='"distance": "ft"'):
        read(frame)
    assert read(frame, units={"distance": "ft"}).edges["distance"][0] == 111.32


def test_lines_join_at_their_ends_and_not_where_they_cross(caplog):
    net = read(layer("0 0, 1 0, 2 0", "1.5 -1, 1.5 1", "2.003 0, 3 0"))
    assert (len(net.nodes), nx.number_weakly_connected_components(net.to_networkx())) == (5, 2)
    assert "Closed 1 gap between line ends, the widest 0.33 m" in caplog.text
    assert len(read(layer("0 0, 2 0", "2.003 0, 3 0"), tolerance=0).nodes) == 4
    assert len(read(layer("0 0, 2 0", "2.03 0, 3 0"), tolerance="5m").nodes) == 3


def test_a_bridge_split_above_a_road_stays_apart():
    lines = ["0 0 9, 1 0 9", "1 0 9, 2 0 9", "1 -1 2, 1 0 2", "1 0 2.4, 1 1 2"]
    net = read(layer(*(f"LINESTRING Z ({line})" for line in lines)))
    assert nx.number_weakly_connected_components(net.to_networkx()) == 2
    assert not net.edges.has_z.any()


def test_multi_part_lines():
    touching = "MULTILINESTRING ((1 0, 2 0), (0 0, 1 0))"
    apart = "MULTILINESTRING ((2 0, 3 0), (5 0, 8 0))"
    net = read(layer(touching, apart, time=[10, 40], oneway=[1, 1]))
    assert net.edges[["u", "v", "time"]].to_numpy().tolist() == [[1, 2, 10], [2, 3, 10], [4, 5, 30]]


@pytest.mark.parametrize("names", [("A", "B"), ("a_node", "b_node"), (" FROM ", "To"), ("u", "v")])
def test_node_columns_join_lines_whichever_way_they_were_drawn(names):
    frame = layer("0 0, 1 0", "2 0, 1 0", "1 1, 1 0", oneway=["no", "yes", "no"])
    frame[names[0]], frame[names[1]] = ["007", "7", "7"], ["7", "x", "y"]
    net = read(frame)
    assert arcs(net) == [("007", "7"), ("7", "007"), ("7", "x"), ("7", "y"), ("y", "7")]
    starts = shapely.get_point(net.edges.geometry.to_numpy(), 0)
    assert shapely.equals(starts, net.nodes.geometry[net.edges.u].to_numpy()).all()
    assert net.nodes.loc["x", "lon"] == 0.002


@pytest.mark.parametrize(
    ("column", "values"),
    [
        ("oneway", ["yes", "-1", "no"]),
        ("ONE_WAY", ["FT", "TF", None]),
        ("oneway", ["F", "T", "B"]),
        ("Dir", [1, -1, 0]),
        ("direction", [" Forward", "BACKWARD", "Both"]),
        ("OneWay", [1.0, -1.0, np.nan]),
    ],
)
def test_spellings_of_one_way(column, values):
    assert arcs(read(row_of(3, **{column: values}))) == [(1, 2), (3, 2), (3, 4), (4, 3)]


@pytest.mark.parametrize(
    ("column", "values"), [("oneway", ["T", "F"]), ("dir", ["N", "S"]), ("dir", [2, 1])]
)
def test_unclear_directions_are_settled_by_an_option(column, values):
    frame = row_of(2, **{column: values})
    with pytest.raises(rs.RoadskelError, match=r"row 0.*oneway_values"):
        read(frame)
    meanings = dict(zip(values, ["forward", "both"], strict=True))
    assert arcs(read(frame, oneway_values=meanings)) == [(1, 2), (2, 3), (3, 2)]
    assert len(read(frame, columns={"oneway": None}).edges) == 4


@pytest.mark.parametrize(
    ("columns", "options", "speed"),
    [
        ({"SPEED": [50]}, {}, 50),
        ({"Speed (mph)": [50]}, {}, 80.467),
        ({"speed_limit": ["50 mph"]}, {}, 80.467),
        ({"vmax": ["12,5"]}, {"columns": {"speed": "VMAX"}, "units": {"speed": "m/s"}}, 45),
        ({"maxspeed": ["DE:rural"]}, {}, 100),
        ({"maxspeed": [0], "fclass": ["primary"]}, {}, 60),
        ({"speed": [None], "class": ["lane"]}, {"speeds": {"lane": 12}}, 12),
        ({"speed": [50]}, {"mode": "walk"}, 5),
        ({"minutes": [METRES / 1000]}, {}, 60),
    ],
)
def test_spellings_of_speed(columns, options, speed):
    edge = read(row_of(1, **columns), **options).edges.iloc[0]
    assert edge["distance"] / edge["time"] * 3.6 == pytest.approx(speed, rel=0.001)


def test_each_direction_may_have_its_own_speed():
    edges = read(row_of(1, speed_ab=[60], speed_ba=[30])).edges
    assert edges["time"][1] == pytest.approx(2 * edges["time"][0], abs=0.002)


def test_footways_are_not_driven_on(caplog):
    assert len(read(row_of(2, fclass=["primary", "footway"])).edges) == 2
    assert "Left out 1 link" in caplog.text


def test_a_layer_in_pieces_gets_a_warning_with_its_likely_cause(caplog):
    rs.from_geodataframe(layer("0 0, 9 0", "1 0, 1 1", "2 0, 2 1"))
    assert "only 33% of the network is left. Lines are joined only where they share" in caplog.text
    rs.from_geodataframe(row_of(4, u=[1, 2, 3, 4], v=[2, 3, 4, 5]))
    assert "directions are the likely cause" in caplog.text


@pytest.mark.parametrize(
    ("frame", "options", "words"),
    [
        (layer("0 0, 1 0", "POINT (1 1)"), {}, "row 1 is a Point"),
        (
            row_of(2).assign(geometry=[shapely.LineString([(0, 0), (1, 0)]), None]),
            {},
            "row 1 has no geometry",
        ),
        (
            row_of(1)
            .to_crs(3857)
            .translate(5e5)
            .to_frame("geometry")
            .set_crs(None, allow_override=True),
            {},
            "crs=",
        ),
        (layer("35000 139000, 35000 139001"), {}, "swapped"),
        (row_of(1), {"crs": "nonsense"}, "coordinate system"),
        (row_of(1), {"columns": {"speed": "v"}}, "no column 'v'"),
        (row_of(1), {"columns": {"pace": "v"}}, "no role 'pace'"),
        (row_of(1), {"units": {"time": "min"}}, "no such column"),
        (row_of(1, speed=[-1]), {}, "negative"),
        (row_of(1, u=[2.0**60], v=[1.0]), {}, "lost its last digits"),
        (row_of(1, SPEED=[1], Speed=[2]), {}, "say which is meant with `columns=`"),
        (row_of(1).iloc[:0], {}, "no lines"),
    ],
)
def test_bad_layers_are_explained(frame, options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        read(frame, **options)


def test_a_file_with_several_layers(tmp_path):
    path = tmp_path / "city.gpkg"
    layer("POINT (0 0)").to_file(path, layer="stops")
    row_of(1).to_file(path, layer="roads")
    assert len(rs.read_file(path).nodes) == 2
    row_of(2).to_file(path, layer="rivers")
    with pytest.raises(rs.RoadskelError, match=r"layer=.*roads, rivers"):
        rs.read_file(path)
    assert len(rs.read_file(path, layer="rivers").nodes) == 3


def test_a_shapefiles_code_page(tmp_path):
    row_of(1, name=["Невский"]).to_file(tmp_path / "roads.shp", encoding="cp1251")
    assert rs.read_file(tmp_path / "roads.shp").edges["name"][0] == "Невский"
    (tmp_path / "roads.cpg").unlink()
    assert rs.read_file(tmp_path / "roads.shp").edges["name"][0] == "Невский"
    assert rs.read_file(tmp_path / "roads.shp", encoding="cp1251").edges["name"][0] == "Невский"
    row_of(1, name=["Невский"]).to_file(tmp_path / "roads.shp", encoding="utf-8")
    (tmp_path / "roads.cpg").unlink()
    assert rs.read_file(tmp_path / "roads.shp").edges["name"][0] == "Невский"


@pytest.mark.parametrize("name", ["a.gpkg", "a.geojson", "a.parquet", "a.fgb", "a.shp"])
@pytest.mark.parametrize("share", [0.1, 0.6, 0.95])
def test_a_file_that_is_cut_off_is_refused(tmp_path, name, share):
    path, frame = tmp_path / name, row_of(400, speed=range(1, 401))
    frame.to_parquet(path) if name.endswith("parquet") else frame.to_file(path)
    path.write_bytes(path.read_bytes()[: int(share * path.stat().st_size)])
    with pytest.raises(rs.RoadskelError, match=name):
        rs.read_file(path)


def test_a_zip_without_a_layer(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("notes.txt", "hello")
    with pytest.raises(rs.RoadskelError, match="not a zip archive with a Shapefile"):
        rs.read_file(tmp_path / "a.zip")


@pytest.fixture(scope="module")
def osmnx_graph(tmp_path_factory):
    """Helsinki's streets as OSMnx builds them, with lists for the tags of merged ways."""
    path = tmp_path_factory.mktemp("osmnx") / "streets.osm"
    source = sample_folder() / "helsinki.osm.pbf"
    classes = [
        ("highway", name)
        for name in ("primary", "secondary", "tertiary", "residential", "unclassified")
    ]
    streets = (
        osmium.FileProcessor(source)
        .with_locations()
        .with_filter(osmium.filter.EntityFilter(osmium.osm.WAY))
    )
    with osmium.BackReferenceWriter(path, source) as writer:
        for way in streets.with_filter(osmium.filter.TagFilter(*classes)):
            if all(node.location.valid() for node in way.nodes):
                writer.add(way)
    graph = osmnx.graph_from_xml(path)
    assert any(isinstance(name, list) for _, _, name in graph.edges(data="name"))
    return osmnx.add_edge_travel_times(osmnx.add_edge_speeds(graph))


@pytest.mark.parametrize("project", [False, True])
def test_an_osmnx_graph_in_all_its_forms(osmnx_graph, tmp_path, project):
    graph = osmnx.project_graph(osmnx_graph) if project else osmnx_graph.copy()
    before = repr(list(graph.edges(data=True)))
    osmnx.save_graphml(graph, tmp_path / "roads.graphml")
    osmnx.save_graph_geopackage(graph, tmp_path / "roads.gpkg", directed=True)
    expected = pd.DataFrame(
        [
            (u, v, round(d["travel_time"], 3), round(d["length"], 2))
            for u, v, d in graph.edges(data=True)
        ]
    )
    for net in (
        rs.from_networkx(graph, component="all"),
        rs.from_geodataframe(osmnx.graph_to_gdfs(graph, nodes=False), component="all"),
        rs.read_file(tmp_path / "roads.graphml", component="all"),
        rs.read_file(tmp_path / "roads.gpkg", component="all"),
    ):
        found = net.edges[["u", "v", "time", "distance"]].to_numpy().tolist()
        assert np.allclose(sorted(found), sorted(expected.to_numpy().tolist()), rtol=0, atol=0.011)
        degrees = [osmnx_graph.nodes[node]["x"] for node in net.nodes.index]
        assert np.allclose(net.nodes["lon"], degrees, rtol=0, atol=1e-7)
        assert not net.edges["name"].str.contains("[", regex=False).any()
    assert repr(list(graph.edges(data=True))) == before


def test_an_osmnx_graph_without_times_gets_them_from_its_tags():
    graph = nx.MultiDiGraph(crs="epsg:4326")
    graph.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 0.009, "y": 0})])
    graph.add_edge(1, 2, length=1000, maxspeed=["60", "36"], highway="primary", oneway=False)
    graph.add_edge(2, 1, length=1000, highway=["primary", "tertiary"], oneway=False)
    assert rs.from_networkx(graph).edges["time"].tolist() == [100, 60]


def test_a_missing_weight_is_not_counted_as_one():
    with pytest.raises(rs.RoadskelError, match="edge from 2 to 3 has no value in 'length'"):
        rs.from_networkx(nx.Graph([(1, 2, {"length": 5}), (2, 3, {})]))


def test_a_graph_drawn_on_a_plane_is_still_measured(caplog):
    graph = nx.path_graph(3)
    nx.set_node_attributes(graph, {n: {"x": 500.0 * n, "y": 700} for n in graph})
    assert rs.analyze(rs.from_networkx(graph), metric="hops").dimension == 2
    assert "crs=" in caplog.text


def test_graphml_that_is_cut_off_or_expands_without_end(tmp_path):
    path = tmp_path / "a.graphml"
    nx.write_graphml(nx.path_graph(3), path)
    whole = path.read_text()
    for text, words in (
        (whole[:-30], "not a whole"),
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + whole, "entities"),
    ):
        path.write_text(text)
        with pytest.raises(rs.RoadskelError, match=words):
            rs.read_file(path)


@pytest.mark.parametrize("name", ["roads.geojson", "roads.zip"])
@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"Feature",', '"feature",', 'feature 1 lacks "type"'),
        ("[0.0, 0.0]", '["0", "0"]', "feature 1 has a malformed geometry"),
    ],
)
def test_no_geojson_feature_is_dropped_silently(tmp_path, name, old, new, words):
    text = row_of(3, u=[1, 2, 3], v=[2, 3, 4]).to_json().replace(old, new, 1)
    (tmp_path / "roads.geojson").write_text(text)
    with zipfile.ZipFile(tmp_path / "roads.zip", "w") as archive:
        archive.writestr("roads.geojson", text)
    with pytest.raises(rs.RoadskelError, match=words):
        rs.read_file(tmp_path / name)


@pytest.mark.parametrize(
    ("code", "option"), [("utf-16", None), ("utf-8-sig", None), ("cp932", "cp932")]
)
def test_geojson_in_other_encodings(tmp_path, code, option):
    text = row_of(1, name=["表参道"], coordinates=["none"]).to_json(ensure_ascii=False)
    (tmp_path / "roads.geojson").write_bytes(text.encode(code))
    assert set(rs.read_file(tmp_path / "roads.geojson", encoding=option).edges["name"]) == {
        "表参道"
    }
