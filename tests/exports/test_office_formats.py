"""Workbooks, square matrices and OMX; and several runs in one folder."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openmatrix
import openpyxl
import pandas as pd
import pytest
from support.layers import read, row_of

import roadskel as rs
from roadskel.output_folder import write_one


def test_a_workbook_keeps_text_as_text(tmp_path):
    net = read(row_of(2, a=["007", "8"], b=["8", "9"], name=["=1+1", "Łódź"], self="me"))
    rs.export(rs.analyze(net), tmp_path, format="xlsx")
    book = openpyxl.load_workbook(tmp_path / "tables.xlsx")
    assert book.sheetnames == ["nodes", "edges", "profile"]
    assert book["nodes"]["A2"].value == "007"
    names = [cell for (cell,) in book["edges"]["F2:F5"]]
    assert {(cell.value, cell.data_type) for cell in names} == {("=1+1", "s"), ("Łódź", "s")}
    rs.export(rs.analyze(net), tmp_path / "csv", format="csv")
    assert set(pd.read_csv(tmp_path / "csv/edges.csv")["self"]) == {"me"}


@pytest.mark.parametrize("ids", [["007", "é", "=A"], [5, -1, 2**40]])
def test_every_form_of_a_matrix_has_the_same_numbers(tmp_path, helsinki, ids):
    labels, nodes = rs.hub_labels(helsinki), helsinki.nodes.index[[0, 50, 99]]
    places, expected = pd.DataFrame({"id": ids, "node": nodes}), labels.matrix(nodes).to_numpy()
    for name, square in {"m.csv": True, "m.xlsx": True, "long.xlsx": False, "m.omx": False}.items():
        rs.write_matrix(labels, tmp_path / name, origins=places, square=square)
    sheet = pd.read_excel(tmp_path / "m.xlsx", index_col=0, dtype=object)
    assert list(sheet.index) == ids
    with openmatrix.open_file(str(tmp_path / "m.omx")) as file:
        omx, zones = np.array(file["time"]), file.map_entries("zone")
    assert [zone.decode() if isinstance(zone, bytes) else zone for zone in zones] == ids
    long = pd.read_excel(tmp_path / "long.xlsx")["time"].to_numpy().reshape(3, 3)
    for found in (sheet, omx, long, pd.read_csv(tmp_path / "m.csv", index_col=0)):
        assert np.allclose(np.asarray(found, float), expected)


def test_runs_into_one_folder_all_stay_on_the_list(tmp_path):
    def write(number):
        write_one(tmp_path / f"{number}.txt", lambda path: path.write_text("x"), overwrite=False)

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(40)))
    assert len(json.loads((tmp_path / ".roadskel-files.json").read_text())["files"]) == 40


def test_what_a_killed_run_left_is_cleared_away(tmp_path, helsinki):
    program = (
        "import os, pathlib; from roadskel.output_folder import write_one;"
        "write_one(pathlib.Path('a.csv'), lambda path: os._exit(9), overwrite=False)"
    )
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=False)
    assert [path for path in tmp_path.iterdir() if path.is_dir()]
    rs.write_file(helsinki, tmp_path / "net.geojson")
    assert not [path for path in tmp_path.iterdir() if path.is_dir()]


def test_a_full_disk_under_a_geopackage_is_named(tmp_path, helsinki):
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, before[1]))
    try:
        with pytest.raises(rs.RoadskelError, match="File too large"):
            rs.write_file(helsinki, tmp_path / "net.gpkg")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("name", ["net.gpkg", "net.geojson"])
def test_a_folder_with_marks_that_gdal_would_misread(tmp_path, helsinki, name):
    file = rs.write_file(helsinki, tmp_path / "Łódź é!" / name)
    assert rs.read_file(file).edges["time"].equals(helsinki.edges["time"])
