"""Weights, zones and trip tables, from what planners have."""

import geopandas as gpd
import networkx as nx
import numpy as np
import openmatrix
import pandas as pd
import pytest
import shapely

import roadskel as rs


@pytest.fixture(scope="module")
def graph():
    """Nodes 1 to 5 in a row, 111 m apart. Only a motorway reaches node 5."""
    graph = nx.path_graph(range(1, 6))
    nx.set_edge_attributes(graph, 10, "time")
    graph.edges[4, 5]["highway"] = "motorway"
    graph.add_nodes_from((node, {"x": node / 1000, "y": 0}) for node in range(1, 6))
    return graph


@pytest.fixture(scope="module")
def line(graph):
    return rs.from_networkx(graph)


def boxes(*spans, **columns):
    shapes = [shapely.box(west / 1000, -0.001, east / 1000, 0.001) for west, east in spans]
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=4326)


def placed(net, weights):
    result = rs.trips(net, weights=weights)
    facts = result.summary()["weights"]
    return result.nodes["weight"].tolist(), facts["outside"], facts["blank_cells"]


def test_zones_are_spread_over_the_junctions_that_people_can_live_at(line):
    zones = boxes(
        (0.5, 2.5), (2.6, 2.9), (3.5, 6), (90, 91), (0, 9), people=[10, 3, 8, 5, None]
    ).to_crs(3857)
    assert placed(line, zones) == ([5, 5, 3, 8, 0], 5, 1)


def test_a_zone_goes_to_its_centroid(graph):
    model = rs.from_networkx(graph, centroids=[1, 5])
    assert placed(model, boxes((0, 3), (3, 9), people=[4, 6]))[0] == [4, 0, 0, 0, 6]
    assert placed(model, boxes((2, 3), (3, 4), zone=[5, 1], people=[4, 6]))[0] == [6, 0, 0, 0, 4]


def test_a_clipped_network_takes_only_its_share_of_a_zone(coquimbo, la_serena):
    facts = rs.analyze(la_serena, weights="coquimbo").summary()["weights"]
    whole = rs.trips(coquimbo, weights="coquimbo", horizon=1).nodes["weight"]
    assert facts["placed"] + facts["outside"] == pytest.approx(whole.sum())
    assert facts["placed"] == pytest.approx(whole[la_serena.nodes.index].sum(), rel=0.4)


def test_points_and_node_ids(line, tmp_path):
    (tmp_path / "points.csv").write_text(
        "id;lon;lat;people;jobs\n7;0,0011;0;2,5;1\n8;0,005;0;4;\n9;1;1;6;1\n"
    )
    assert placed(line, f"{tmp_path}/points.csv:People") == ([2.5, 0, 0, 4, 0], 6, 0)
    assert placed(line, (tmp_path / "points.csv", "jobs")) == ([1, 0, 0, 0, 0], 1, 1)
    assert placed(line, pd.DataFrame({"zone": [5, 5, 77], "people": [1, 2, 4]})) == (
        [0, 0, 0, 0, 3],
        4,
        0,
    )
    with pytest.raises(rs.RoadskelError, match="several columns of numbers: people, jobs"):
        rs.trips(line, weights=tmp_path / "points.csv")


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        (pd.Series({1: 2, 3: -1}), "row 3 has '-1' .* negative"),
        (pd.DataFrame({"node": [1, 2, 3], "people": ["4", "many", "5"]}), "row 1 has 'many'"),
        ({1: 0}, "adds up to nothing"),
        ({"x": 5}, "wholly outside"),
        (pd.DataFrame({"people": [1]}), "neither coordinates"),
    ],
)
def test_bad_weights(line, weights, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.analyze(line, weights=weights)


def test_results_by_zone(line):
    zones = boxes((0.5, 2), (2, 4.5), (7, 8), name=["West", "East", "Sea"])
    table = rs.trips(line, weights={1: 1, 2: 3, 4: 4}).by_zone(zones)
    assert table[["nodes", "weight"]].to_numpy().tolist() == [[2, 4], [2, 4], [0, 0]]
    assert table["reached"].tolist() == pytest.approx([(7 + 3 * 5) / 4, 4, np.nan], nan_ok=True)
    assert rs.analyze(line).by_zone(zones)["width"]["West"] == 1.5


def write_table(kind, folder):
    """10 trips from 1 to 3, 30 back, 5 within zone 1, and 2 to a zone that the network lacks."""
    square = pd.DataFrame([[5, 10, 2], [30, 0, 0], [0, 0, 0]], [1, 3, 9], [1, 3, 9])
    long = square.stack().rename_axis(["from", "to"]).reset_index(name="n")
    path = folder / f"trips.{kind.split()[-1]}"
    match kind:
        case "long csv":
            long.to_csv(path, index=False, sep=";")
        case "square csv":
            square.to_csv(path)
        case "totals xlsx":
            square.assign(Total=square.sum(axis=1)).to_excel(path)
        case "tntp":
            path.write_text(
                "<TOTAL OD FLOW> 47\n\nOrigin 1\n 1 : 5.0; 3 : 10;\n9 : 2;\nOrigin 3\n 1 : 3e1;\n"
            )
        case "omx":
            with openmatrix.open_file(str(path), "w") as file:
                file["cars"] = square.to_numpy()
                file.create_mapping("taz", [1, 3, 9])
        case _:
            return {"long": long, "square": square}[kind]
    return path


@pytest.mark.parametrize(
    "kind", ["long csv", "square csv", "totals xlsx", "tntp", "omx", "long", "square"]
)
def test_trip_tables(line, tmp_path, kind):
    result = rs.trips(line, table=write_table(kind, tmp_path))
    assert result.edges["trips"].tolist() == [10, 30, 10, 30, 0, 0, 0, 0]
    facts = result.summary()["table"]
    assert [facts[key] for key in ("total", "within_zone", "unknown_zone", "no_route")] == [
        47,
        5,
        2,
        0,
    ]


def test_a_tables_zones_may_be_polygons_and_its_trips_too_long(line, caplog):
    table = pd.DataFrame({"origin": ["A", "A"], "destination": ["B", "C"], "trips": [6, 4]})
    zones = boxes((0.5, 1.5), (1.5, 2.5), (3.5, 4.5), id=["A", "B", "C"])
    assert rs.trips(line, table=table, zones=zones, horizon=15).edges["trips"].sum() == 6
    assert "4 trips with no route within the horizon" in caplog.text
    with pytest.raises(rs.RoadskelError, match="be located by `zones=`"):
        rs.trips(line, table=table)
