"""Other programs' columns and files, each with times worked out by hand."""

import gzip
import json
import sqlite3
import zipfile

import geopandas as gpd
import networkx as nx
import pandas as pd
import pytest
import shapely
from support.layers import METRES, layer, read, row_of, times

import roadskel as rs


@pytest.fixture
def table(tmp_path):
    def table(text, **options):
        (tmp_path / "links.csv").write_text(text.replace(" ", "\n"))
        return rs.read_file(tmp_path / "links.csv", component="all", **options)

    return table


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("from,to,length,freespeed 1,2,500,12.5 2,3,500,25", {(1, 2): 40, (2, 3): 20}),
        ("from,to,length,freespeed,permlanes 1,2,500,10,1", {(1, 2): 50}),
        ("from,to,length,freespeed 1,2,500,30", {(1, 2): 60, (2, 1): 60}),
        ("from,to,length,freespeed,modes 1,2,500,12.5,car 2,3,9,Infinity,pt", {(1, 2): 40}),
        (
            "source,target,cost_s,reverse_cost_s 1,2,7,-7 2,3,-1,9 3,4,1,2",
            {(1, 2): 7, (3, 2): 9, (3, 4): 1, (4, 3): 2},
        ),
        ("source,target,km,kmh,cost,reverse_cost 1,2,1,60,0.017,1000000", {(1, 2): 60}),
        ("from,to,FT_Minutes,TF_Minutes 1,2,1,-1 2,3,1,2", {(1, 2): 60, (2, 3): 60, (3, 2): 120}),
        ("from,to,time_min,time_ba 1,2,1,3", {(1, 2): 60, (2, 1): 180}),
        ("from,to,length,speed_mph,speed_ba 1,2,1609.344,60,30", {(1, 2): 60, (2, 1): 120}),
        (
            "a_node,b_node,direction,distance,modes,speed_ab,travel_time_ab 1,2,-1,500,ct,36, "
            "2,3,0,5,wb,,",
            {(2, 1): 50},
        ),
        ("from,to,travel_tim 1,2,8", {(1, 2): 8, (2, 1): 8}),
    ],
)
def test_a_dialect_is_known_by_its_columns(table, text, expected):
    assert times(table(text)) == expected


def test_a_cost_without_a_unit_is_a_metric_in_each_direction(table):
    edges = table("source,target,cost,reverse_cost 1,2,3,5 2,3,1,-1").edges
    assert edges[["u", "v", "cost"]].to_numpy().tolist() == [[1, 2, 3], [2, 1, 5], [2, 3, 1]]


def test_a_named_column_brings_its_partner(table):
    net = table(
        "a,b,am_ab,am_ba,time_ba 1,2,1,2,9", columns={"time": "am_ab"}, units={"time": "min"}
    )
    assert times(net) == {(1, 2): 60, (2, 1): 120}


def test_one_reversed_row_does_not_silently_turn_a_table_one_way(table, caplog):
    rows = " ".join(f"{n},{n + 1},5" for n in range(1, 9))
    found = times(table(f"from,to,time {rows} 2,1,7"))
    assert (len(found), found[2, 1], found[9, 8]) == (16, 7, 5)
    assert "Warning: 2 of the 9 rows" in caplog.text


@pytest.mark.parametrize(
    ("name", "value"), [("am_time", 5), ("V0PRT", "50km/h"), ("TRAF_DIR", "A"), ("TSysSet", "C")]
)
def test_a_column_that_looks_important_is_named(table, caplog, name, value):
    table(f"from,to,length,{name},pre_dir,edit_time 1,2,500,{value},N,5")
    assert [text.split()[1] for text in caplog.messages if "is not used" in text] == [repr(name)]


def test_an_aequilibrae_project(tmp_path):
    file = tmp_path / "project_database.sqlite"
    links = row_of(
        3,
        a_node=[1, 2, 3],
        b_node=[2, 3, 4],
        direction=0,
        modes=["c", "cw", "w"],
        link_type="service",
    )
    links.to_file(file, layer="links", driver="SQLite")
    gpd.GeoDataFrame(
        {"node_id": [1, 2], "is_centroid": [1, 0]}, geometry=shapely.points([0, 0.001], 0), crs=4326
    ).to_file(file, layer="nodes", driver="SQLite")
    with sqlite3.connect(file) as database:
        database.execute("ALTER TABLE links ADD name NUMERIC DEFAULT 'Ring Road'")
        database.execute("ALTER TABLE links ADD osm_id INTEGER DEFAULT 8000000000")
    net = rs.read_file(tmp_path)
    assert net.nodes["centroid"].to_dict() == {1: True, 2: False, 3: False}
    assert net.edges[["name", "osmid"]].iloc[0].tolist() == ["Ring Road", 8_000_000_000]


def test_centroids_that_are_the_junctions_too_do_not_block_routes(tmp_path):
    graph = nx.path_graph(4)
    nx.set_node_attributes(graph, 1, "is_centroid")
    assert len(rs.from_networkx(graph).nodes) == 4


@pytest.mark.parametrize(
    "links",
    [
        "link_id,from_node_id,to_node_id,length,free_speed,free_speed_raw\n1,1,2,1609.344,30,30 "
        "mph",
        "link_id,from_node_id,to_node_id,dir_flag,length,free_speed,osm_way_id\n1,1,2,1,1600,48,7",
        "link_id,from_node_,to_node_id,directed,length,free_speed\n1,1,2,1,1609.344,30 mph",
    ],
)
def test_gmns_as_converters_write_it(tmp_path, links):
    with zipfile.ZipFile(tmp_path / "model.zip", "w") as archive:
        archive.writestr("model/link.csv", links)
        archive.writestr("model/node.csv", "node_id,x_coord,y_coord\n1,0,0\n2,0.0143,0")
    assert times(rs.read_file(tmp_path / "model.zip", component="all")) == {(1, 2): 120}


MATSIM = """<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE network SYSTEM "http://127.0.0.1:1/network_v2.dtd">
<network><attributes><attribute name="coordinateReferenceSystem">EPSG:3857</attribute></attributes>
<nodes><node id="a" x="0" y="0"/><node id="b" x="500" y="0"/><node id="c" x="900" y="0"/></nodes>
<links><link id="1" from="a" to="b" length="500" freespeed="10" modes="car,bus"><attributes>
<attribute name="disallowedNextLinks">{"car":[["2"]]}</attribute>
<attribute name="osm:way:name">Højvej</attribute></attributes></link>
<link id="2" from="b" to="c" length="400" freespeed="20" modes="car"/>
<link id="3" from="c" to="a" length="900" freespeed="20" modes="rail"/></links></network>"""
SUMO = """<net><location netOffset="-1000,0" projParameter="EPSG:3857"/>
<edge id=":b_0" function="internal"><lane speed="5" length="4"/></edge>
<edge id="01" from="a" to="b" name="Højvej" type="highway.primary" shape="0,0 250,9 500,0">
<lane allow="bus" speed="50" length="500"/><lane disallow="tram" speed="10" length="500"/></edge>
<edge id="1" from="b" to="c"><lane speed="20" length="400"/></edge>
<edge id="2" from="c" to="a"><lane allow="pedestrian" speed="2" length="900"/></edge>
<junction id="a" x="0" y="0"/><junction id="b" x="500" y="0"/><junction id="c" x="900" y="0"/>
<connection from="1" to="2"/></net>"""


@pytest.mark.parametrize(("text", "east"), [(MATSIM, 500), (SUMO, 1500)], ids=["MATSim", "SUMO"])
def test_a_simulators_xml(tmp_path, text, east):
    (tmp_path / "net.xml.gz").write_bytes(gzip.compress(text.encode()))
    net = rs.read_file(tmp_path / "net.xml.gz", component="all")
    assert times(net) == {("a", "b"): 50, ("b", "c"): 20}
    assert net.turns[["from", "via", "to"]].to_numpy().tolist() == [["a", "b", "c"]]
    assert net.edges["name"][0] == "Højvej"
    assert net.nodes["lon"]["b"] == pytest.approx(east / METRES / 1000)


def overture():
    def stops(*pairs):
        return [{"connector_id": name, "at": at} for name, at in pairs]

    backward = {"access_type": "denied", "when": {"heading": "backward"}}
    cycles = {"access_type": "allowed", "when": {"heading": "backward", "mode": ["bicycle"]}}
    nights = {"access_type": "denied", "when": {"during": "22:00-06:00"}}
    ban = {
        "sequence": [{"connector_id": "b", "segment_id": "s2"}],
        "final_heading": "forward",
        "when": {"heading": "forward"},
    }
    limits = [
        {"max_speed": {"value": value, "unit": "km/h"}, "between": span}
        for value, span in ((36, [0, 0.5]), (72, [0.5, 1]))
    ]
    return layer(
        "0 0, 1 0, 2 0",
        "1 0, 1 1",
        "1 1, 2 1",
        "0 0, 2 1",
        id=["s1", "s2", "s3", "s4"],
        subtype=["road", "road", "road", "rail"],
        names=[{"primary": "High Street"}, None, None, None],
        connectors=[
            stops(("a", 0), ("b", 0.5), ("c", 1)),
            stops(("b", 0), ("d", 1)),
            stops(("d", 0), ("e", 1)),
            stops(("a", 0), ("e", 1)),
        ],
        access_restrictions=[
            [nights],
            [backward, cycles],
            [{"access_type": "allowed", "when": {"recognized": ["as_private"]}}],
            None,
        ],
        speed_limits=[limits, None, None, None],
        prohibited_transitions=[[ban], None, None, None],
        **{"class": ["primary", "residential", "residential", "tram"]},
    )


@pytest.mark.parametrize("ending", ["parquet", "geojson", "gpkg"])
def test_overture(tmp_path, ending):
    frame, file = overture(), tmp_path / f"segments.{ending}"
    if ending == "parquet":
        frame.to_parquet(file)
    elif ending == "geojson":
        file.write_text(frame.to_json(drop_id=True))
    else:
        nested = [name for name in frame if any(isinstance(x, list | dict) for x in frame[name])]
        frame.assign(
            **{name: frame[name].map(json.dumps, na_action="ignore") for name in nested}
        ).to_file(file)
    net = rs.read_file(file, component="all")
    assert times(net) == {
        ("a", "b"): 11.1,
        ("b", "a"): 11.1,
        ("b", "c"): 5.6,
        ("c", "b"): 5.6,
        ("b", "d"): 13.3,
    }
    assert net.turns[["from", "via", "to"]].to_numpy().tolist() == [["a", "b", "d"]]
    assert net.edges["name"][0] == "High Street"
    for mode in ("bike", "walk"):
        assert ("d", "b") in times(rs.read_file(file, component="all", mode=mode))


def test_an_undirected_graph_from_osmnx_keeps_its_one_way_streets(tmp_path):
    graph = nx.MultiGraph(crs="{'init': 'epsg:4326'}")
    graph.add_nodes_from((n, {"x": n / 1000, "y": 0}) for n in (1, 2, 3))
    graph.add_edge(1, 2, length=111, oneway=True, **{"from": 2, "to": 1})
    graph.add_edge(2, 3, length=111, oneway=False, **{"from": 2, "to": 3})
    nx.write_graphml(graph, tmp_path / "g.graphml")
    with zipfile.ZipFile(tmp_path / "g.zip", "w") as archive:
        archive.write(tmp_path / "g.graphml", "g.graphml")
    for net in (
        rs.from_networkx(graph, component="all"),
        rs.read_file(tmp_path / "g.zip", component="all"),
    ):
        assert set(times(net)) == {(2, 1), (2, 3), (3, 2)}


@pytest.mark.parametrize(
    ("name", "metric"), [("travel_time", "time"), ("time", "time"), ("length", "distance")]
)
def test_an_edit_after_to_networkx_counts(helsinki, name, metric):
    graph = helsinki.to_networkx()
    next(iter(graph.edges(data=True)))[2][name] = 999
    expected = helsinki.edges
    expected.loc[0, metric] = 999
    pd.testing.assert_frame_equal(rs.from_networkx(graph).edges, expected)


DRIVERS = {"r.gdb": "OpenFileGDB", "r.kml": "KML", "r.sqlite": "SQLite"}


@pytest.mark.parametrize("name", [*DRIVERS, "r.gml", "r.tab", "r.geojsonl"])
def test_any_line_layer(tmp_path, name):
    row_of(2, name=["A", "B"]).to_file(tmp_path / name, driver=DRIVERS.get(name))
    before = set(tmp_path.iterdir())
    assert rs.read_file(tmp_path / name).edges["name"].tolist() == ["A", "A", "B", "B"]
    assert set(tmp_path.iterdir()) == before


def test_lines_as_postgis_exports_them(table):
    shape = shapely.set_srid(shapely.LineString([(0, 0), (0.001, 0)]), 4326)
    net = table(f"source,target,the_geom 1,2,{shapely.to_wkb(shape, hex=True, include_srid=True)}")
    assert net.edges["distance"][0] == round(METRES, 2)


def test_straight_links_show_that_their_lengths_are_feet():
    net = read(row_of(3, length=[METRES * bend / 0.3048 for bend in (1, 1.1, 1.2)]))
    assert net.edges["distance"][0] == round(METRES, 2)


def test_a_network_without_times_goes_by_distance(tmp_path, caplog):
    (tmp_path / "x-d.gr").write_text("p sp 2 2\na 1 2 5\na 2 1 5\n")
    net = rs.read_file(tmp_path / "x-d.gr")
    assert rs.analyze(net).summary()["metric"] == rs.hub_labels(net).metric == "distance"
    assert "no times" in caplog.text
    with pytest.raises(rs.RoadskelError, match="no metric 'time'"):
        rs.analyze(net, metric="time")
