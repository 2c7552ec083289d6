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


def with_rules():
    """All that version 2 added: a ban, a delay, a centroid and a margin."""
    return rs.read_file(
        STORED / "edges.csv",
        node_table=STORED / "nodes.csv",
        turns=[("001", "002", "003"), ("004", "003", "001", 7)],
        centroids=["004"],
        bbox=(-8.63, 41.14, -8.60, 41.17),
        margin="5min",
        component="all",
    )


@pytest.fixture
def second(tmp_path):
    return shutil.copytree(STORED / "version-2", tmp_path / "version-2")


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


@pytest.mark.parametrize("name", ["network.gpkg", "network.geojson", "labels.npz"])
def test_a_network_with_rules(second, name):
    if name == "labels.npz":
        labels = rs.read_labels(second / name)
    else:
        labels = rs.hub_labels(rs.read_file(second / name, component="all"))
    pd.testing.assert_frame_equal(labels.network.nodes, with_rules().nodes)
    pd.testing.assert_frame_equal(labels.network.edges, with_rules().edges)
    assert labels.distance("004", "001") == 180 + 7 + 60
    assert labels.distance("001", "003") == float("inf")
    assert_same_analysis(*(rs.analyze(x, horizon="5min") for x in (labels.network, with_rules())))


def test_a_checkpoint_with_a_horizon(second, caplog):
    settings = {"horizon": "5min", "cut": "1min"}
    resumed = rs.analyze(with_rules(), checkpoint=second / "checkpoints", **settings)
    assert "Carrying on from a checkpoint" in caplog.text
    assert_same_analysis(resumed, rs.analyze(with_rules(), **settings))


def test_a_cached_download_with_a_restriction(second, monkeypatch):
    monkeypatch.setattr(servers, "fetch_roads", lambda *_: pytest.fail("the cache was not used"))
    options = {"cache": second / "downloads", "overpass_url": "http://127.0.0.1:1"}
    assert rs.hub_labels(rs.from_bbox((0, 0, 0.01, 0.01), **options)).path(1, 4) == [1, 2, 3, 2, 4]
