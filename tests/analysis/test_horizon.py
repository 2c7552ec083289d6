"""Horizons, cut widths and profiles, against the definition and across engines."""

import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support import definition
from support.networks import all_distances, assert_same_analysis, network, random_graph, town_graph
from support.splitting import split_junctions

import roadskel as rs
from roadskel.engine import fast
from roadskel.kernels.skeletons import by_sweep
from roadskel.model.network import roads_of

METRICS = ["time", "distance", "hops", "toll"]


def random_settings(seed, horizons):
    rng = random.Random(seed)
    metric = rng.choice(METRICS)
    return {
        "metric": metric,
        "reach_metric": rng.choice([metric, rng.choice(METRICS)]),
        "alpha": rng.choice(["1/2", "1/2", "1/3", "2"]),
        "direction": rng.choice(["out", "in"]),
        "horizon": rng.choice(horizons),
        "seed": seed,
    }


@pytest.mark.parametrize("engine", ["plain", "fast"])
@pytest.mark.parametrize("seed", range(40))
def test_widths_loads_cuts_and_profile_equal_the_definition(seed, engine):
    net = network(random_graph(seed, largest=4))
    settings = random_settings(seed, [1, 2.5, 3, 4.25, 6, 9, 10**6])
    reading = definition.Definition(net, **settings)
    skeletons = [reading.intervals(node) for node in net.nodes.index]
    cut = reading.horizon / (1 + reading.alpha) / (1 + seed % 3)
    result = rs.analyze(net, engine=engine, cut=cut, **settings)
    assert result.summary()["engine"] == engine
    assert result.nodes["width"].tolist() == list(map(definition.width, skeletons))
    integrated = list(map(definition.integrated_width, skeletons))
    assert result.nodes["integrated_width"].tolist() == pytest.approx(integrated)
    uses = Counter(edge for skeleton in skeletons for edge in skeleton)
    assert result.edges["skeleton_load"].tolist() == [
        uses[e] / len(skeletons) for e in net.edges.index
    ]

    def cuts(radius):
        return [len(definition.cut(one, Fraction(radius).limit_denominator())) for one in skeletons]

    assert result.nodes["cut_width"].tolist() == cuts(cut)
    assert len(result.profile) or not any(cuts(cut))
    for radius, row in result.profile.iterrows():
        widths = cuts(radius)
        assert row.tolist() == pytest.approx([np.mean(widths), *np.quantile(widths, [0.5, 0.9, 1])])
    for node, skeleton in zip(net.nodes.index[:3], skeletons, strict=False):
        tree = rs.skeleton_tree(net, node, **settings)
        assert tree.edges["end"].to_dict() == {e: float(end) for e, (_, end) in skeleton.items()}
        assert set(tree.cut(cut).index) == definition.cut(skeleton, cut)


@pytest.mark.parametrize("seed", range(30))
def test_engines_agree_through_levels_of_cells(seed, monkeypatch):
    for name, value in {"SMALLEST_CELL": 48, "CELL_GROWTH": 2, "MIN_CELLS": 4}.items():
        monkeypatch.setattr(fast, name, value)
    net, settings = network(town_graph(seed)), random_settings(seed, [4, 12, 25, 60])
    expected = rs.analyze(net, engine="plain", cut=1, **settings)
    if seed % 2:
        split_junctions(monkeypatch)
    for engine in ("fast", "plain")[: 1 + seed % 2]:
        result = rs.analyze(net, engine=engine, cut=1, **settings)
        assert result.summary()["engine"] == engine
        assert_same_analysis(result, expected)
        pd.testing.assert_frame_equal(result.profile, expected.profile)


def test_a_horizon_spares_work(coquimbo, monkeypatch):
    swept, measure_all = [], by_sweep.measure_all

    def counting(dag, spans, measures, thresholds, roots, *scratch):
        swept.append(len(dag.vertex) * len(roots))
        return measure_all(dag, spans, measures, thresholds, roots, *scratch)

    monkeypatch.setattr(by_sweep, "measure_all", counting)
    rs.analyze(coquimbo)
    without, swept[:] = sum(swept), []
    rs.analyze(coquimbo, horizon="1min")
    assert sum(swept) < 0.8 * without


def test_gateways_count_the_destinations_within_the_horizon():
    tree = rs.skeleton_tree(rs.from_networkx(nx.path_graph(30)), 2, metric="hops", horizon=6)
    assert tree.cut(1)["destinations"].tolist() == [6, 2]
    assert tree.summary()["destinations"] == 8


def test_without_a_horizon_one_sentence_names_it(cli, helsinki, caplog):
    rs.analyze(helsinki)
    assert caplog.text.count('`horizon="10min"`') == 1
    printed = cli("analyze", "helsinki")
    assert (printed.stdout + printed.stderr).count("--horizon") == 1
    assert "where the map ends" not in cli("analyze", "helsinki", "--horizon", "1min").output


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (
            {"horizon": "5km"},
            'a time such as 10min, not 5km.* in time.* pass `reach_metric="distance"`',
        ),
        ({"horizon": "5min", "metric": "hops"}, "must be a number of hops"),
        ({"horizon": 0}, "above zero"),
        ({"horizon": True}, "above zero"),
        ({"cut": "2km"}, "must be a time"),
        ({"horizon": "3min", "cut": "4min"}, 'end at 2 min.*`horizon="6min"`'),
    ],
)
def test_bad_amounts_get_a_remedy(helsinki, options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.analyze(helsinki, **options)


def test_a_scenario_takes_the_trips_that_were_within_the_horizon():
    helsinki = rs.sample("helsinki", turns=False)  # which NetworkX would ignore
    result = rs.scenario(
        helsinki, [{"action": "speed", "highway": "primary", "speed": 5}], horizon=60
    )
    before, after = (all_distances(side.network, "time") for side in (result.before, result.after))
    counted = (before <= 60) & ~np.eye(len(before), dtype=bool)
    expected = (after * counted).sum(axis=1) / counted.sum(axis=1)
    assert result.nodes["mean_time_after"].tolist() == pytest.approx(expected.tolist())
    assert_same_analysis(result.after, rs.analyze(result.after.network, horizon=60))


class TestComparison:
    def test_each_reach_metric_has_its_stated_horizon(self, la_serena):
        result = rs.compare(la_serena, horizon="2min", alphas=[0.5], seeds=1)
        horizons = result.table.groupby("reach_metric")["horizon"].first()
        assert horizons["time"] == 120
        assert 700 < horizons["distance"] < 2000  # between 21 and 60 km/h
        assert (
            f"2 min by travel time, {horizons['distance'] / 1000:g} km by distance"
            in result.findings[1]
        )
        complete = rs.analyze(la_serena, horizon=120).nodes["complete"]
        counted = complete if complete.any() else ~complete
        for row in result.table.itertuples():
            alone = rs.analyze(
                la_serena, metric=row.metric, reach_metric=row.reach_metric, horizon=row.horizon
            )
            assert row.mean_width == alone.nodes["width"][counted].mean()

    @pytest.mark.parametrize(
        "horizon", ["1min,500m,9hops", {"time": 60, "distance": 500, "hops": 9}]
    )
    def test_horizons_can_be_given_for_each(self, helsinki, horizon):
        table = rs.compare(helsinki, horizon=horizon, alphas=[0.5], seeds=1).table
        assert table["horizon"].tolist() == [60, 500, 9] * 3

    def test_cities_are_ranked_only_at_a_horizon_and_on_complete_junctions(
        self, la_serena, helsinki
    ):
        cities = {
            "A": la_serena,
            "B": rs.sample("coquimbo", bbox=(-71.35, -29.98, -71.32, -29.95)),
            "C": helsinki,
        }
        options = {"metrics": ["time"], "alphas": [0.5], "seeds": 1}
        assert "not ranked" in rs.compare(cities, **options).findings[0]
        result = rs.compare(cities, horizon=30, **options)
        nodes = rs.analyze(la_serena, horizon=30, cut=15).nodes
        complete = nodes[nodes["complete"]]
        assert 0 < len(complete) < len(nodes)
        assert f"{complete['width'].mean():.1f} in A" in result.findings[0]
        assert result.cities["dimension"][0] == complete["width"].max()
        profile = result.profile.set_index(["city", "radius"])
        assert profile.loc[("A", 15), "mean"] == pytest.approx(complete["cut_width"].mean())

    def test_the_spread_over_default_speeds(self, la_serena):
        row = rs.compare(la_serena, metrics=["time"], alphas=[0.5], seeds=1).table.iloc[0]
        edges = la_serena.edges
        assumed = roads_of(la_serena).edge_attributes["default_time"] > 0
        means = [row.mean_width]
        for factor in (0.75, 1.25):
            edges["time"] = la_serena.edges["time"] / np.where(assumed, factor, 1)
            means.append(rs.analyze(rs.from_geodataframe(edges, directed=True)).mean_width)
        assert len(set(means)) == 3
        assert [row.speeds_mean_width_min, row.speeds_mean_width_max] == pytest.approx(
            [min(means), max(means)], abs=0.02
        )

    def test_times_of_ones_own_have_no_spread(self):
        result = rs.compare(network(town_graph(0, 6)), metrics=["time"], alphas=[0.5], seeds=1)
        assert result.summary()["table"][0]["speeds_dimension_min"] is None
