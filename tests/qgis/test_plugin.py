"""The plugin in a real QGIS, against the command."""

import ast
import json
import sys
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from geopandas.testing import assert_geodataframe_equal

import roadskel as rs

BOX = (-71.262, -29.92, -71.235, -29.895)
BBOX = "--bbox=" + ",".join(map(str, BOX))
EXTENT = "-71.262,-71.235,-29.92,-29.895 [EPSG:4326]"


def assert_same_results(ours, commands, **delivered):
    """``delivered`` has the files that the tool's own outputs went to, by layer."""
    assert sorted(x.name for x in ours.iterdir()) == sorted(x.name for x in commands.iterdir())
    for table in commands.glob("*.csv"):
        assert (ours / table.name).read_text("utf-8") == table.read_text("utf-8")
    for layer, file in delivered.items():
        expected = gpd.read_file(commands / "layers.gpkg", layer=layer)
        assert len(expected)
        assert_geodataframe_equal(gpd.read_file(file), expected, check_dtype=False)


@pytest.fixture
def people(tmp_path):
    """Four zones in a projected system, with two columns of numbers."""
    west, south, east, north = BOX
    xs, ys = np.linspace(west, east, 3), np.linspace(south, north, 3)
    boxes = [shapely.box(xs[i], ys[j], xs[i + 1], ys[j + 1]) for i in (0, 1) for j in (0, 1)]
    columns = {"name": list("ABCD"), "homes": [900, 50, 400, 70], "jobs": [10, 800, 30, 5]}
    gpd.GeoDataFrame(columns, geometry=boxes, crs=4326).to_crs(32719).to_file(tmp_path / "p.gpkg")
    return tmp_path / "p.gpkg"


def test_analyze(qgis, cli, tmp_path):
    files = {name: tmp_path / f"{name}.gpkg" for name in ("nodes", "edges")}
    printed = qgis.run(
        "analyze",
        PLACE="coquimbo",
        EXTENT=EXTENT,
        HORIZON="3min",
        CUT="1min",
        OUTPUT=tmp_path / "ours é",
        **{name.upper(): file for name, file in files.items()},
    )
    cli("analyze", "coquimbo", BBOX, "--horizon=3min", "--cut=1min", "--format=gpkg", "-otheirs")
    assert_same_results(tmp_path / "ours é", tmp_path / "theirs", **files)
    assert f"SKELETON_DIMENSION:\t{pd.read_csv('theirs/nodes.csv')['width'].max()}\n" in printed
    assert "Took a margin of 3 min" in printed


def test_skeleton_by_a_click_in_another_system(qgis, cli, tmp_path):
    click = gpd.GeoSeries.from_xy([24.9457], [60.1677], crs=4326).to_crs(3067)[0]
    files = {name: tmp_path / f"{name}.gpkg" for name in ("skeleton", "gateways")}
    qgis.run(
        "skeleton",
        FILE=Path(__file__).parents[2] / "sample_regions/helsinki.osm.pbf",
        MODE=2,
        POINT=f"{click.x},{click.y} [EPSG:3067]",
        OUTPUT=tmp_path / "ours",
        **{name.upper(): file for name, file in files.items()},
    )
    cli("skeleton", "helsinki", "--mode=walk", "--at=60.1677,24.9457", "--format=gpkg", "-otheirs")
    assert_same_results(tmp_path / "ours", tmp_path / "theirs", **files)


def test_trips(qgis, cli, tmp_path, people):
    qgis.run(
        "trips",
        PLACE="coquimbo",
        EXTENT=EXTENT,
        WEIGHTS=people,
        WEIGHTS_FIELD="homes",
        DESTINATION_WEIGHTS=people,
        DESTINATION_WEIGHTS_FIELD="jobs",
        OUTPUT=tmp_path / "ours",
        EDGES=tmp_path / "edges.gpkg",
        BY_ZONE=tmp_path / "zones.gpkg",
    )
    weights = f"--weights={people}:homes", f"--destination-weights={people}:jobs"
    cli("trips", "coquimbo", BBOX, *weights, "--format=gpkg", "-o", "theirs")
    assert_same_results(tmp_path / "ours", tmp_path / "theirs", edges=tmp_path / "edges.gpkg")
    assert gpd.read_file("zones.gpkg")["name"].tolist() == list("ABCD")


def test_scenario_from_a_table_and_a_layer(qgis, cli, tmp_path, helsinki):
    table = pd.DataFrame({"action": ["close"], "name": ["Kaivokatu"]})
    line = shapely.LineString(helsinki.nodes.geometry.iloc[[0, -1]].tolist())
    link = gpd.GeoDataFrame({"action": ["add"], "speed": [50]}, geometry=[line], crs=4326)
    table.to_csv("table.csv", index=False)
    link.to_file("link.gpkg")
    pyogrio.write_dataframe(table, "both.gpkg", layer="a")
    link.to_file("both.gpkg", layer="b")
    fields = {"CHANGES": tmp_path / "table.csv", "MORE_CHANGES": tmp_path / "link.gpkg"}
    edges = tmp_path / "edges.gpkg"
    for _ in range(2):  # QGIS must not have touched the files of the first run
        qgis.run("scenario", PLACE="helsinki", **fields, OUTPUT=tmp_path / "ours", EDGES=edges)
    cli("scenario", "helsinki", "--changes=both.gpkg", "--format=gpkg", "-o", "theirs")
    assert_same_results(tmp_path / "ours", tmp_path / "theirs", edges=edges)
    assert {"closed", "added"} <= set(gpd.read_file(edges)["status"])


def test_a_saved_network_keeps_its_turns_or_says_that_it_does_not(qgis, helsinki, tmp_path):
    file = rs.write_file(helsinki, tmp_path / "saved.gpkg")
    whole, selected = qgis.inside("whole_and_selected", f"{file}|layername=edges")
    assert whole == [pytest.approx(rs.analyze(helsinki).mean_width), False]
    assert selected[0] != whole[0]
    assert selected[1]


def test_matrix(qgis, cli, tmp_path, helsinki):
    places = helsinki.nodes.iloc[::40][["geometry"]].assign(code=["007", "b", "ö", "=1"])
    places.to_file(file := tmp_path / "places.gpkg", index=False)
    qgis.run("matrix", PLACE="helsinki", ORIGINS=file, ID_FIELD="code", OUTPUT=tmp_path / "a.csv")
    cli("matrix", "helsinki", "--origins", file, "--id-column=code", "-o", "b.csv")
    assert Path("a.csv").read_bytes() == Path("b.csv").read_bytes()
    assert len(pd.read_csv("a.csv")) == 16
    fields = json.dumps({"PLACE": "helsinki", "ORIGINS": str(file), "ID_FIELD": "code"})
    assert qgis.inside("first_pair", fields) == ["007", 0]


def test_errors_name_the_dialogs_fields(qgis, tmp_path, people):
    out = {"OUTPUT": tmp_path / "out", "fails": True}
    for fields, words in [
        ({"PLACE": "helsinki", "HORIZON": "soon"}, "“Longest trip that counts”"),
        ({"PLACE": "coquimbo", "EXTENT": EXTENT, "WEIGHTS": people}, "“Field with their number”"),
        ({"PLACE": "helsinki", "FILE": people}, "Fill in one of"),
        ({"PLACE": "helsinki", "EXTRA": "-o elsewhere"}, "Take -o out of “Other options”"),
    ]:
        error = qgis.run("analyze", **fields, **out).rpartition("ERROR:")[2]
        assert words in error
        assert "--" not in error.partition("\n---")[0]


def test_a_selection_with_unsaved_edits(qgis, tmp_path):
    x, y = 500_000, 4_000_000
    lines = [
        shapely.LineString([(x + 100 * i, y + 100 * j), (x + 100 * (i + a), y + 100 * (j + b))])
        for i in range(4)
        for j in range(4)
        for a, b in ((1, 0), (0, 1))
        if max(i + a, j + b) < 4
    ]
    kinds = ["track" if n in (5, 12) else "street" for n in range(len(lines))]
    roads = gpd.GeoDataFrame(
        {"kmh": 30.0 + np.arange(24), "kind": kinds}, geometry=lines, crs=32630
    )
    roads.to_file(file := tmp_path / "roads.gpkg")
    log = qgis.inside("edited_selection", file, tmp_path / "out")
    assert log["shares"][-1] == 100
    assert any("'kmh' in km/h" in line for line in log["lines"])
    assert_geodataframe_equal(gpd.read_file(file), roads)

    roads.loc[0, "kmh"] /= 2
    roads.loc[24] = [90, "new", shapely.LineString([(x, y), (x + 300, y + 300)])]
    edited = roads[roads["kind"] != "track"].set_crs(32630, allow_override=True)
    net = rs.from_geodataframe(edited, columns={"speed": "kmh"}, units={"speed": "km/h"})
    found = gpd.read_file(tmp_path / "out/layers.gpkg", layer="edges")
    assert len(found) == 2 * 23
    assert sorted(found["time"]) == sorted(net.edges["time"])


def test_results_load_styled_and_feed_a_model(qgis, helsinki):
    layers = qgis.inside("loaded", "analyze", json.dumps({"PLACE": "helsinki"}), "NODES", "EDGES")
    widths = rs.analyze(helsinki).nodes["width"]
    assert layers["Junctions by width"][-1][0].endswith(str(widths.max()))
    assert layers["Streets by skeleton load"][-1][0] == "50% or more"
    assert qgis.inside("in_a_model", "helsinki", 8) == sorted(widths.index[widths >= 8])


def test_cancel_stops_the_command(qgis, tmp_path):
    assert qgis.inside("cancelled", tmp_path / "out") == {"results": {}, "stopped": True}
    assert not list(tmp_path.rglob("*.*"))


def test_a_missing_or_other_installation_is_explained(qgis, tmp_path):
    (other := tmp_path / "roadskel").write_text("#!/bin/sh\necho roadskel, version 99.0\n")
    other.chmod(0o755)
    ours = Path(sys.executable).with_name("roadskel")
    missing, mismatched, fine = qgis.inside("with_programs", tmp_path / "gone", other, ours)
    assert "was not found" in missing
    assert "pipx install" in missing
    assert "is 99.0" in mismatched
    assert mismatched.endswith(f"{other} qgis -o plugin.zip")
    assert fine is None


def test_the_plugin_suits_an_old_python_and_never_imports_the_package(cli):
    cli("qgis", "-o", "plugin.zip")
    with zipfile.ZipFile("plugin.zip") as archive:
        sources = [archive.read(name) for name in archive.namelist() if name.endswith(".py")]
    imported = set()
    for node in (x for text in sources for x in ast.walk(ast.parse(text, feature_version=(3, 9)))):
        if isinstance(node, ast.Import):
            imported |= {alias.name.partition(".")[0] for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and not node.level:
            imported.add(node.module.partition(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}
