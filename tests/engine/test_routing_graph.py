"""No measure takes a vertex for a junction or an arc for an edge: splitting changes nothing."""

import numpy as np
import pandas as pd
import pytest
from support.networks import all_distances, assert_same_analysis, network, town_graph
from support.splitting import split_junctions

import roadskel as rs
from roadskel.engine import choice


@pytest.fixture(scope="module")
def town():
    return network(town_graph(3, 18))


def unsplit_and_split(monkeypatch, work):
    unsplit = work()
    split_junctions(monkeypatch)
    return unsplit, work()


@pytest.mark.parametrize("engine", ["plain", "fast"])
@pytest.mark.parametrize(("reach", "direction"), [("time", "out"), ("hops", "in")])
def test_widths_and_loads(monkeypatch, town, engine, reach, direction):
    options = {"engine": engine, "reach_metric": reach, "direction": direction}
    assert_same_analysis(*unsplit_and_split(monkeypatch, lambda: rs.analyze(town, **options)))


def test_one_skeleton(monkeypatch, town):
    one, other = unsplit_and_split(monkeypatch, lambda: rs.skeleton_tree(town, 150))
    pd.testing.assert_frame_equal(one.edges.sort_index(), other.edges.sort_index())
    assert one.summary() == other.summary()


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("method", ["skeleton", "hierarchical", "heavy-light"])
def test_labels(monkeypatch, town, method, fast):
    monkeypatch.setattr(choice, "worth_preparing", lambda *_: fast)
    least = 6 if method == "heavy-light" else None
    one, other = unsplit_and_split(
        monkeypatch, lambda: rs.hub_labels(town, metric="hops", method=method, min_distance=least)
    )
    expected = all_distances(town, "hops")
    expected[(expected > 0) & (expected < (least or 0))] = np.nan
    np.testing.assert_array_equal(other.matrix(town.nodes.index), expected)
    assert other.path(40, 280) == one.path(40, 280) != []
    assert other.hubs["outbound"].sum() == other.sizes["outbound"].sum()
    hub, row = next(other.label(40).query("direction == 'outbound'").iloc[::-1].iterrows())
    assert row["hops"] >= all_distances(town, "hops")[40, hub]


def test_a_packing(monkeypatch, town):
    split_junctions(monkeypatch)
    packing = rs.highway_packing(town, 150, radius=20, effort=0.2)  # it verifies itself
    assert packing.size > 10
    assert set(packing.ball.index) == set(np.flatnonzero(all_distances(town, "time")[150] <= 20))


def test_a_scenario_and_a_comparison(monkeypatch, helsinki):
    def work():
        changed = rs.scenario(helsinki, [{"action": "close", "name": "Unioninkatu"}])
        return changed.nodes, changed.edges, rs.compare(helsinki, metrics=["time"]).arterials

    for one, other in zip(*unsplit_and_split(monkeypatch, work), strict=True):
        pd.testing.assert_frame_equal(one, other)
