"""Trips and weights, against a brute-force assignment and NetworkX."""

import json
import random
from collections import Counter
from fractions import Fraction

import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from support import definition
from support.networks import network, random_graph, town_graph
from support.turning import Turning, ruled_network

import roadskel as rs
from roadskel.engine import checkpoint, fast


def random_weights(net, rng):
    values = [rng.choice([0, 0, 1, 7, rng.random()]) for _ in net.nodes.index]
    return pd.Series([1, *values[1:]], net.nodes.index)


def assign(reading, weight, horizon, cut):
    """The edges' loads, and for each origin its reach, mean and dependence."""
    loads, rows = Counter(), []
    for origin in reading.leaving:
        routes = {end: route for end, route in reading.routes(origin).items() if end != origin}
        lengths = {end: reading.total(route, reading.metric) for end, route in routes.items()}
        trips = {end: weight(origin, end) for end in routes if lengths[end] <= (horizon or np.inf)}
        for end, (sent, pull) in trips.items():
            for edge in routes[end]:
                loads[edge] += sent * pull
        reached = sum(pull for _, pull in trips.values())
        skeleton = reading.intervals(origin, reading.metric, "1/2", horizon)
        behind = [
            sum(trips[end][1] for end in trips if routes[end][: len(way)] == way)
            for way in definition.cut(skeleton, cut)
        ]
        mean = (
            sum(pull * float(lengths[end]) for end, (_, pull) in trips.items()) / reached
            if reached
            else np.nan
        )
        rows.append(
            (
                reached,
                mean,
                max(behind) / sum(behind) if any(behind) else np.nan,
                reached * weight(origin, origin)[0],
            )
        )
    rows = np.array(rows, float)
    return [loads[edge] / (rows[:, 3].sum() or 1) for edge in reading.edges.index], rows[:, :3]


@pytest.mark.parametrize("seed", range(40))
def test_a_brute_force_assignment(seed):
    rng = random.Random(seed)
    graph = town_graph(seed, 5, largest=4) if seed % 2 else random_graph(seed, nodes=14, largest=4)
    net, *rules = ruled_network(graph, seed) if seed % 3 else (network(graph), [], [])
    people, jobs = random_weights(net, rng), random_weights(net, rng)
    table = pd.DataFrame({end: random_weights(net, rng) for end in net.nodes.index})
    demand, weight = (
        {"weights": people, "destination_weights": jobs},
        lambda s, t: (people[s], jobs[t]),
    )
    if seed % 4 == 0:
        demand, weight = {"table": table}, lambda s, t: (1, table[t][s])
    metric, horizon, cut = (
        rng.choice(["time", "hops"]),
        rng.choice([None, 5, 7.5]),
        Fraction(rng.choice([2, 5]), 2),
    )
    loads, rows = assign(Turning(net, *rules, metric=metric, seed=seed), weight, horizon, cut)
    for engine in ("plain", "fast"):
        for radius in (cut, None):
            result = rs.trips(
                net, metric=metric, horizon=horizon, cut=radius, seed=seed, engine=engine, **demand
            )
            assert result.summary()["engine"] == engine
            assert result.edges["trip_load"].tolist() == pytest.approx(loads, abs=1e-12)
            columns = ["reached", f"mean_{metric}", "dependence"][: 2 + bool(radius)]
            np.testing.assert_allclose(
                result.nodes[columns], rows[result.nodes.index, : len(columns)], rtol=1e-9
            )


def test_networkxs_edge_betweenness():
    graph = nx.DiGraph(town_graph(1, 9, largest=10**6))
    edges = rs.trips(network(graph), engine="fast").edges.set_index(["u", "v"])["trip_load"]
    pairs = sum(len(nx.descendants(graph, node)) for node in graph)
    between = nx.edge_betweenness_centrality(graph, normalized=False, weight="time")
    assert edges.to_dict() == pytest.approx(
        {edge: value / pairs for edge, value in between.items()}
    )


@pytest.mark.parametrize("seed", range(8))
def test_engines_and_cores_agree_through_levels_of_cells(seed, monkeypatch):
    for name, value in {"SMALLEST_CELL": 32, "CELL_GROWTH": 2, "MIN_CELLS": 4}.items():
        monkeypatch.setattr(fast, name, value)
    net = ruled_network(town_graph(seed, 26), seed)[0]
    options = {
        "weights": random_weights(net, random.Random(seed)),
        "horizon": [None, 30][seed % 2],
        "cut": [None, 8][seed > 3],
    }
    plain, one, many = (
        rs.trips(net, engine=e, jobs=j, **options)
        for e, j in (("plain", 2), ("fast", 1), ("fast", 7))
    )
    for name in ("nodes", "edges"):
        pd.testing.assert_frame_equal(getattr(one, name), getattr(many, name), check_exact=True)
        pd.testing.assert_frame_equal(
            getattr(one, name), getattr(plain, name), rtol=1e-9, atol=1e-13
        )


def test_a_run_carries_on_from_a_checkpoint(la_serena, tmp_path, monkeypatch, caplog):
    expected, add = rs.trips(la_serena, weights="coquimbo"), checkpoint.Totals.add

    def add_until_half(self, part):
        if self.done.mean() > 0.4:
            raise KeyboardInterrupt
        add(self, part)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(checkpoint, "WORTH_SAVING", 0)
        patch.setattr(checkpoint.Totals, "add", add_until_half)
        rs.trips(la_serena, weights="coquimbo", checkpoint=tmp_path)
    assert rs.trips(la_serena, weights="coquimbo", checkpoint=tmp_path).edges.equals(expected.edges)
    assert "Carrying on from a checkpoint" in caplog.text


def test_a_margin_holds_destinations_and_no_origins(helsinki):
    net = rs.sample("helsinki", bbox=(24.941, 60.168, 24.947, 60.172), margin="all")
    area = net.nodes["in_area"].astype(float)
    expected = rs.trips(helsinki, weights=area, destination_weights=area * 0 + 1)
    assert rs.trips(net).edges["trip_load"].equals(expected.edges["trip_load"])
    assert len(rs.trips(net).nodes) == area.sum()


@pytest.mark.parametrize("engine", ["plain", "fast"])
def test_weights_in_the_skeleton_measures(engine):
    net, *rules = ruled_network(town_graph(2, 6), 5)
    people, reading = random_weights(net, random.Random(0)), Turning(net, *rules, metric="time")
    result, bare = rs.analyze(net, weights=people, engine=engine), rs.analyze(net)
    assert result.nodes["width"].equals(bare.nodes["width"])
    assert result.mean_width == pytest.approx(np.average(bare.nodes["width"], weights=people))
    held = {
        node: {route[-1] for route in reading.intervals(node, "time", "1/2")}
        for node in people.index
    }
    loads = [
        sum(people[node] for node in held if edge in held[node]) / people.sum()
        for edge in net.edges.index
    ]
    assert result.edges["skeleton_load"].tolist() == pytest.approx(loads)
    routes, gateways = reading.routes(14), rs.skeleton_tree(net, 14, weights=people).cut(3)
    behind = [sum(people[end] for end in routes if edge in routes[end]) for edge in gateways.index]
    assert gateways["weight"].tolist() == pytest.approx(behind) and behind == sorted(
        behind, reverse=True
    )


@pytest.mark.parametrize("horizon", [None, 1000])
def test_a_scenario_counts_people(horizon):
    graph = nx.Graph([(0, 1), (1, 2), (2, 3), (3, 0), (3, 4)])
    nx.set_edge_attributes(graph, 60, "time")
    closed = [{"action": "close", "from": u, "to": v} for u, v in [(0, 1), (3, 4)]]
    result = rs.scenario(
        rs.from_networkx(graph), closed, weights={0: 100, 1: 50, 4: 7}, horizon=horizon
    )
    summary, edges = result.summary(), result.edges.set_index(["u", "v"])["trip_load_change"]
    assert [
        summary[key] for key in ("weight_cut_off", "person_minutes_lost", "person_minutes_gained")
    ] == [7, 200, 0]
    assert edges[edges != 0].to_dict() == {(0, 1): -0.5, (0, 3): 0.5, (2, 1): 0.5, (3, 2): 0.5}


def test_a_district_that_hangs_on_one_street():
    graph = nx.relabel_nodes(nx.grid_2d_graph(7, 7), lambda xy: 7 * xy[0] + xy[1])
    nx.set_edge_attributes(graph, 30, "time")
    graph.add_edge(24, 100, time=200, name="Bridge")
    graph.add_edges_from([(100, 101), (100, 102)], time=10, name="Island Road")
    people = {**dict.fromkeys(graph, 1), 101: 500, 102: 300}
    result = rs.trips(
        rs.from_networkx(graph), weights=people, destination_weights=dict.fromkeys(graph, 1), cut=60
    )
    assert result.summary()["districts"] == [
        {
            "place": "around Island Road",
            "street": "Bridge",
            "weight": 801,
            "nodes": 3,
            "dependence": 1,
        }
    ]


def test_the_command_runs_on_the_sample_with_its_people(cli, tmp_path):
    summary = json.loads(
        cli("trips", "coquimbo", "--json", "--horizon", "5min", "-o", "out").stdout
    )
    assert round(summary["origin_weight"]) == 451_899
    zones = pd.read_csv(tmp_path / "out/zones.csv")
    assert (len(zones), round(zones["weight"].sum())) == (133, 451_899)


@pytest.mark.parametrize(("model", "least"), [("Anaheim", 0.93), ("ChicagoSketch", 0.93)])
def test_a_models_table_gives_its_published_flows(data, model, least):
    edges = rs.trips(
        rs.read_file(data / f"tntp/{model}_net.tntp"), table=data / f"tntp/{model}_trips.tntp"
    ).edges
    flows = pd.read_csv(data / f"tntp/{model}_flow.tntp", sep=r"\s+").set_index(["From", "To"])[
        "Volume"
    ]
    both = edges.join(flows, on=["u", "v"])
    assert both["trip_load"].corr(both["Volume"], "spearman") > least


@pytest.mark.parametrize("ids", [{"TAZ2010": [2, 1]}, {"TAZ2010": [2, 1], "zone": [7, 7]}])
def test_a_trip_table_is_never_matched_to_zones_by_their_rows(helsinki, tmp_path, ids):
    halves = [shapely.box(24.9, 60.1, 24.944, 60.2), shapely.box(24.944, 60.1, 25, 60.2)]
    gpd.GeoDataFrame(ids, geometry=halves, crs=4326).to_file(file := tmp_path / "zones.gpkg")
    table = pd.DataFrame({"origin": [1], "destination": [2], "trips": [10]})
    with pytest.raises(rs.RoadskelError, match="FILE:COLUMN"):
        rs.trips(helsinki, table=table, zones=file)
    origins = rs.trips(helsinki, table=table, zones=f"{file}:TAZ2010").nodes.query("weight > 0")
    assert origins["lon"].gt(24.944).tolist() == [True]
