"""Errors and notices name options as data, and only options that their caller has."""

import ast
import inspect
import pickle
import re
from pathlib import Path

import geopandas as gpd
import pytest
import shapely

import roadskel as rs

PLACES = {
    "projected": b"id,x,y\n1,385000,6672000\n",
    "no ids": b"lon,lat\n24.94,60.17\n",
    "far": b"id,lon,lat\n1,25.5,60.17\n",
    "two ids": b"ID,Id,lon,lat\n1,1,24.94,60.17\n",
}


def error_of(function, *arguments, **options):
    with pytest.raises(rs.RoadskelError) as caught:
        function(*arguments, **options)
    assert {name for name, _ in caught.value.options} <= set(inspect.signature(function).parameters)
    return caught.value


def test_an_error_lists_its_options_and_can_be_sent_to_another_process(helsinki):
    error = error_of(rs.hub_labels, helsinki, method="heavy-light")
    assert error.options == [("metric", "hops"), ("min_distance", ...)]
    assert 'Pass `metric="hops"`' in str(error)
    copy = pickle.loads(pickle.dumps(error))
    assert (str(copy), copy.options) == (str(error), error.options)


@pytest.mark.parametrize("fault", PLACES)
def test_places_are_given_remedies_that_exist(helsinki, tmp_path, fault):
    labels, places = rs.hub_labels(helsinki, method="hierarchical"), tmp_path / "places.csv"
    places.write_bytes(PLACES[fault])
    error_of(labels.matrix, places)
    error = error_of(rs.write_matrix, labels, tmp_path / "out.csv", origins=places)
    assert (("places_crs", "EPSG:NUMBER") in error.options) == (fault == "projected")


def test_a_boundary_is_not_told_to_use_the_networks_options():
    boundary = gpd.GeoSeries([shapely.box(385000, 6672000, 386000, 6673000)])
    error = error_of(rs.sample, "helsinki", boundary=boundary)
    assert "Give longitude and latitude" in str(error)


def test_a_users_text_is_never_taken_for_an_option(cli):
    Path("changes.csv").write_text("action,name\nclose,`mode=x`\n")
    assert "`mode=x`" in cli("scenario", "helsinki", "--changes", "changes.csv", status=2).stderr


def test_no_message_spells_an_option_by_itself():
    for file in Path(rs.__file__).parent.rglob("*.py"):
        nodes = list(ast.walk(ast.parse(file.read_text("utf-8"))))
        docstrings = {id(node.value) for node in nodes if isinstance(node, ast.Expr)}
        for node in nodes:
            if isinstance(node, ast.Constant) and id(node) not in docstrings:
                assert not re.search(r"`\w+=", str(node.value)), f"{file}:{node.lineno}"
