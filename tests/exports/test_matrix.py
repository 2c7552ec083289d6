import json
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from support.networks import all_distances, network, town_graph

import roadskel as rs
from roadskel.analysis.labels import index

PLACES = "id,lon,lat\n007,24.9441,60.1699\n=1+1,24.95,60.166\n12,24.94,60.167\n"


@pytest.fixture(scope="module")
def labels(helsinki):
    return rs.hub_labels(helsinki, method="hierarchical")


def read_matrix(path="m.csv"):
    return pd.read_csv(path, dtype={"from_id": str, "to_id": str})


def test_every_pair_is_kept_with_the_users_ids(cli):
    Path("places.csv").write_text(PLACES)
    helsinki = rs.sample("helsinki", turns=False)  # as NetworkX routes
    cli("matrix", "helsinki", "--no-turns", "--origins", "places.csv", "-o", "m.csv")
    matrix, ids = read_matrix(), ["007", "'=1+1", "12"]
    assert matrix[["from_id", "to_id"]].to_numpy().tolist() == [[a, b] for a in ids for b in ids]
    rows, columns = (
        helsinki.nodes.index.get_indexer(matrix[end]) for end in ("from_node", "to_node")
    )
    assert np.allclose(matrix["time"], all_distances(helsinki, "time")[rows, columns])
    point = gpd.GeoSeries([shapely.Point(24.9441, 60.1699)], crs=4326).to_crs(3067)[0]
    metres = helsinki.nodes.to_crs(3067).distance(point)
    assert matrix["from_node"][0] == metres.idxmin()
    assert matrix["from_snap_distance"][0] == pytest.approx(metres.min(), rel=0.01)


def test_saved_labels_need_no_source(cli):
    Path("places.csv").write_text(PLACES)
    run = cli("labels", "helsinki", "--at", "60.17,24.945", "--at", "60.166,24.95", "-o", "out")
    assert "Paper's bound" in run.stdout
    sizes, hubs, chosen = (
        gpd.read_file(f"out/{n}.geojson") for n in ("labels", "hubs", "node_labels")
    )
    assert sizes["inbound"].sum() == hubs["inbound"].sum()
    both = sizes.set_index("node")[["outbound", "inbound"]].sum(axis=1)
    assert chosen["node"].value_counts().to_dict() == both[chosen["node"].unique()].to_dict()
    assert chosen["node"].nunique() == 2
    cli("matrix", "out/labels.npz", "--origins", "places.csv", "-o", "saved.csv")
    cli("matrix", "helsinki", "--origins", "places.csv", "-o", "fresh.csv")
    assert Path("saved.csv").read_text() == Path("fresh.csv").read_text()
    for option, words in (
        ("--metric=hops", "holds labels for time"),
        ("--mode=walk", "does not apply"),
    ):
        assert (
            words
            in cli(
                "matrix", "out/labels.npz", "--origins=places.csv", "-om.csv", option, status=2
            ).stderr
        )


def test_a_far_place_is_refused_or_marked(cli):
    Path("places.csv").write_text(PLACES + "sea,60.17,24.94\n")
    command = ["matrix", "helsinki", "--origins", "places.csv", "-o", "m.csv"]
    error = cli(*command, status=2).stderr
    assert all(words in error for words in ("row 5 (sea)", "swapped", "--too-far mark"))
    summary = json.loads(cli(*command, "--too-far", "mark", "--json").stdout)
    matrix = read_matrix()
    assert (summary["pairs"]["too far"], len(matrix)) == (7, 16)
    assert matrix["time"].isna().equals(matrix["status"] == "too far")


def test_a_zone_stands_for_a_point_inside_it(labels, helsinki, tmp_path):
    centre = shapely.Point(24.945, 60.168)
    ring = centre.buffer(0.003).difference(centre.buffer(0.0027))
    zones = gpd.GeoDataFrame({"TAZ": [2**60, 5]}, geometry=[ring, centre.buffer(0.001)], crs=4326)
    zones.to_crs(3067).to_file(tmp_path / "zones.gpkg")
    rs.write_matrix(labels, tmp_path / "m.parquet", origins=tmp_path / "zones.gpkg")
    matrix = pd.read_parquet(tmp_path / "m.parquet")
    assert matrix["to_id"].tolist() == [2**60, 5] * 2
    assert helsinki.nodes.geometry[matrix["from_node"][0]].distance(centre) > 0.0015
    assert (
        labels.matrix(zones.set_index("TAZ")).to_numpy().ravel().tolist() == matrix["time"].tolist()
    )


@pytest.mark.parametrize("suffix", [".csv", ".parquet"])
def test_a_matrix_is_streamed_in_blocks_with_empty_cells_where_there_is_no_answer(
    tmp_path, monkeypatch, suffix
):
    monkeypatch.setattr(index, "BLOCK_CELLS", 500)
    net = network(town_graph(0, 10))
    labels, nodes = rs.hub_labels(net, min_distance=10), pd.DataFrame({"node": net.nodes.index})
    rs.write_matrix(labels, tmp_path / f"m{suffix}", origins=nodes, destinations=nodes.iloc[::2])
    matrix = (pd.read_csv if suffix == ".csv" else pd.read_parquet)(tmp_path / f"m{suffix}")
    expected = all_distances(net, "time")[:, ::2].ravel()
    close = (expected < 10) & (matrix["from_id"] != matrix["to_id"])
    assert (
        matrix["status"].tolist()
        == np.select([close, np.isinf(expected)], ["too close", "unreachable"], "ok").tolist()
    )
    assert set(matrix["status"]) == {"ok", "too close", "unreachable"}
    assert np.array_equal(
        matrix["time"], np.where(matrix["status"] == "ok", expected, np.nan), equal_nan=True
    )


def test_a_spreadsheets_csv_in_projected_coordinates(cli):
    Path("places.csv").write_text(PLACES)
    points = gpd.GeoSeries.from_xy([24.9441, 24.95, 24.94], [60.1699, 60.166, 60.167], crs=4326)
    rows = [
        f"Töölö {i};{p.x:.2f};{p.y:.2f}".replace(".", ",")
        for i, p in enumerate(points.to_crs(3067))
    ]
    Path("excel.csv").write_text("\n".join(["Schools;;", ";;", " Koulu ; X ; Y ", *rows]), "cp1252")
    command = ["matrix", "helsinki", "--origins", "excel.csv", "-o", "excel-m.csv"]
    for option, value in (
        ("--encoding", "cp1252"),
        ("--places-crs", "EPSG:3067"),
        ("--id-column", "koulu"),
    ):
        assert option in cli(*command, status=2).stderr
        command += [option, value]
    cli(*command)
    cli("matrix", "helsinki", "--origins", "places.csv", "-o", "m.csv")
    assert read_matrix("excel-m.csv")["time"].equals(read_matrix()["time"])
    assert read_matrix("excel-m.csv")["from_id"][0] == "Töölö 0"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (PLACES + "12,24.94,60.17\n", "row 5 has '12' in 'id', as an earlier"),
        (PLACES + "13,24.94,\n", "row 5 lacks"),
        (PLACES + ",24.94,60.17\n", "row 5 has no id"),
        ("id,lon,lat\n", "no places"),
        ("id,east,north\n1,2,3\n", "neither coordinates"),
        ("id,node\n1,2\n", "no node 2"),
    ],
)
def test_bad_places_are_explained(labels, tmp_path, text, words):
    (tmp_path / "places.csv").write_text(text)
    with pytest.raises(rs.RoadskelError, match=words):
        rs.write_matrix(labels, tmp_path / "m.csv", origins=tmp_path / "places.csv")
    assert not (tmp_path / "m.csv").exists()


def test_ids_and_files_serve_in_memory_and_on_disk_alike(labels, helsinki, tmp_path):
    nodes = helsinki.nodes.iloc[:3]
    nodes[["lon", "lat"]].to_csv(tmp_path / "places.csv")
    rs.write_matrix(labels, tmp_path / "times.csv", origins=nodes.index)
    written = pd.read_csv(tmp_path / "times.csv")["time"].tolist()
    assert labels.matrix(tmp_path / "places.csv").to_numpy().ravel().tolist() == written
