"""What earlier releases offered and stored still works. The files in ../stored never change."""

import shutil
from pathlib import Path

import pandas as pd
import pytest
from support.interface import flags, public_names
from support.networks import all_distances, assert_same_analysis

import roadskel as rs
from roadskel.sources.osm import servers

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def source():
    return rs.read_file(STORED / "edges.csv", node_table=STORED / "nodes.csv", component="all")


@pytest.fixture
def first(tmp_path):
    return shutil.copytree(STORED / "version-1", tmp_path / "version-1")


def test_no_public_name_argument_default_or_flag_is_lost():
    today = {*public_names(), *(f"roadskel {flag}" for flag in flags())}
    listed = set((STORED / "interface.txt").read_text("utf-8").splitlines())
    assert listed - today == set()
    assert today - listed == set(), "add what is new to interface.txt, if it is to stay for good"


@pytest.mark.parametrize("name", ["network.gpkg", "network.geojson"])
def test_a_saved_network(first, source, name):
    network = rs.read_file(first / name, component="all")
    pd.testing.assert_frame_equal(network.nodes, source.nodes)
    pd.testing.assert_frame_equal(network.edges, source.edges)


def test_saved_labels(first, source):
    labels = rs.read_labels(first / "labels.npz")
    assert (labels.matrix(source.nodes.index).to_numpy() == all_distances(source, "time")).all()
    assert labels.path("004", "001") == ["004", "003", "001"]
    pd.testing.assert_frame_equal(labels.network.edges, source.edges)


def test_a_checkpoint(first, source, caplog):
    assert_same_analysis(rs.analyze(source, checkpoint=first / "checkpoints"), rs.analyze(source))
    assert "Carrying on from a checkpoint" in caplog.text


def test_a_cached_download(first, monkeypatch, caplog):
    monkeypatch.setattr(servers, "fetch_roads", lambda *_: pytest.fail("the cache was not used"))
    options = {"cache": first / "downloads", "overpass_url": "http://127.0.0.1:1"}
    assert set(rs.from_bbox((0, 0, 0.01, 0.01), **options).edges["name"]) == {"High Street"}
    assert "cached without turn restrictions" in caplog.text


def test_the_list_of_our_own_files(first, source):
    rs.hub_labels(source, metric="toll").save(first / "labels.npz")
    assert rs.read_labels(first / "labels.npz").metric == "toll"
