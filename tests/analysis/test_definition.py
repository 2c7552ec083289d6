"""Both engines and the single skeleton, against the definition read word for word."""

import random
from collections import Counter
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import shapely
from support import definition
from support.networks import assert_same_analysis, network, random_graph, town_graph

import roadskel as rs
from roadskel.kernels.skeletons.chains import tip

METRICS = ["time", "distance", "hops", "toll"]


def random_settings(seed):
    rng = random.Random(seed)
    return {
        "metric": rng.choice(METRICS),
        "reach_metric": rng.choice(METRICS),
        "alpha": rng.choice(["1/2", "1/2", "1/3", "1", "7/2", "1/1000"]),
        "direction": rng.choice(["out", "in"]),
        "seed": rng.randrange(5),
    }


@pytest.mark.parametrize("engine", ["plain", "fast"])
@pytest.mark.parametrize("seed", range(60))
def test_analysis_equals_the_definition(seed, engine):
    net, settings = network(random_graph(seed)), random_settings(seed)
    reading = definition.Definition(net, **settings)
    skeletons = [reading.intervals(node) for node in net.nodes.index]
    result = rs.analyze(net, engine=engine, **settings)
    assert result.summary()["engine"] == engine
    assert result.nodes["width"].tolist() == list(map(definition.width, skeletons))
    integrated = list(map(definition.integrated_width, skeletons))
    assert result.nodes["integrated_width"].tolist() == pytest.approx(integrated)
    uses = Counter(edge for skeleton in skeletons for edge in skeleton)
    loads = [uses[edge] / len(skeletons) for edge in result.edges.index]
    assert result.edges["skeleton_load"].tolist() == loads
    assert (
        result.dimension == result.nodes["width"][result.widest_node] == result.nodes["width"].max()
    )


@pytest.mark.parametrize("seed", range(100, 140))
def test_skeleton_tree_equals_the_definition(seed):
    net, settings = network(random_graph(seed)), random_settings(seed)
    reading = definition.Definition(net, **settings)
    root = random.Random(seed).choice(net.nodes.index)
    intervals, routes = reading.intervals(root), reading.routes(root)
    tree = rs.skeleton_tree(net, root, **settings)
    assert tree.width == definition.width(intervals) == len(tree.cut())
    assert tree.integrated_width == pytest.approx(definition.integrated_width(intervals))
    found = {row.Index: (row.start, row.end) for row in tree.edges.itertuples()}
    assert found == {edge: tuple(map(float, ends)) for edge, ends in intervals.items()}
    for radius in {end for ends in intervals.values() for end in ends if end}:
        gateways = tree.cut(radius)
        assert set(gateways.index) == definition.cut(intervals, radius)
        behind = [sum(edge in route for route in routes) for edge in gateways.index]
        assert gateways["share"].tolist() == [count / (len(routes) - 1) for count in behind]
    for row in tree.profile.itertuples():
        assert row.width == len(definition.cut(intervals, (row.start + row.end) / 2))


@pytest.mark.parametrize("seed", range(6))
def test_row_order_and_threads_change_nothing(seed):
    graph, settings = town_graph(seed, 12, largest=2), random_settings(seed)
    graph.add_edges_from(
        [(u, v, {**d, "toll": 7}) for u, v, d in list(graph.edges(data=True))[::5]]
    )
    rng, shuffled = random.Random(seed), nx.MultiDiGraph()
    shuffled.add_nodes_from(rng.sample(list(graph.nodes(data=True)), len(graph)))
    shuffled.add_edges_from(rng.sample(list(graph.edges(data=True)), graph.size()))
    assert_same_analysis(
        rs.analyze(network(graph), jobs=1, **settings),
        rs.analyze(network(shuffled), jobs=3, **settings),
    )


def test_ties_follow_the_seed_and_are_alike_in_both_directions():
    net = rs.from_networkx(nx.grid_2d_graph(9, 9))
    widths = {
        (way, seed): rs.analyze(net, metric="hops", direction=way, seed=seed)
        .nodes["width"]
        .tolist()
        for way in ("out", "in")
        for seed in (0, 1)
    }
    assert widths["out", 0] == widths["in", 0] != widths["out", 1] == widths["in", 1]


@pytest.mark.parametrize("direction", ["out", "in"])
def test_a_branch_is_cut_in_the_middle_of_its_street(direction):
    graph = nx.Graph()
    graph.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 0.003, "y": 0})])
    graph.add_edge(1, 2, time=90, name="Long Lane")
    tree = rs.skeleton_tree(rs.from_networkx(graph), 1, direction=direction)
    assert tree.edges.total_bounds[[0, 2]] == pytest.approx([0, 0.002])
    (gateway,) = tree.cut("0.5min").itertuples()
    assert (gateway.name, gateway.share, gateway.geometry.x) == (
        "Long Lane",
        1,
        pytest.approx(0.001),
    )
    assert len(tree.cut(60)) == 1
    assert tree.cut(60.001).empty


def test_a_bent_street_is_cut_by_its_length_on_the_ground():
    bend = shapely.LineString([(0, 60), (0.02, 60), (0.02, 60.01)])  # two legs of equal length
    graph = nx.DiGraph([(1, 2, {"time": 90, "geometry": bend})])
    point = rs.skeleton_tree(network(graph), 1).cut(45).geometry.iloc[0]
    assert (point.x, point.y) == pytest.approx((0.02, 60), abs=1e-5)


def test_tip_is_exact_where_floats_and_products_are_not():
    rng = random.Random(0)
    for _ in range(3000):
        far = rng.randrange(2 ** rng.randint(1, 61))
        whole = rng.randint(2, 10 ** rng.randint(1, 15))
        kept = rng.randrange(1, whole)
        assert tip(far, kept, whole) == -(-far * kept // whole)


def test_a_float_alpha_means_its_fraction():
    net = network(town_graph(1, 8))
    assert_same_analysis(rs.analyze(net, alpha=1 / 3), rs.analyze(net, alpha=Fraction(1, 3)))


def test_a_float_that_arithmetic_has_moved_means_its_fraction(helsinki):
    def read(values):
        return [rs.analyze(helsinki, alpha=x, sample=1).summary()["alpha_fraction"] for x in values]

    tenths, steps = [str(Fraction(i, 10)) for i in range(1, 21)], np.linspace(0.1, 2, 20)
    for values in (steps, steps.astype(np.float32), np.cumsum([0.1] * 20), map(str, steps)):
        assert read(values) == tenths
    assert read([0.333333333333]) == ["333333333333/1000000000000"]


def test_a_sample_is_seeded_and_says_that_it_is_a_lower_bound(helsinki, caplog):
    whole, some = rs.analyze(helsinki), rs.analyze(helsinki, sample=20, seed=3)
    assert "lower bound" in caplog.text
    assert (whole.exact, some.exact, len(some.nodes)) == (True, False, 20)
    assert some.nodes.index.equals(rs.analyze(helsinki, sample=20, seed=3).nodes.index)
    assert not some.nodes.index.equals(rs.analyze(helsinki, sample=20, seed=4).nodes.index)
    assert_same_analysis(some, rs.analyze(helsinki, roots=some.nodes.index[::-1], seed=3))
    assert rs.analyze(helsinki, sample=10**6).exact


@pytest.mark.parametrize("reach", ["time", "distance", "hops"])
@pytest.mark.parametrize(
    ("city", "dimensions"),
    [
        ("poa", {"time": 33, "distance": 26, "hops": 29}),
        ("porto", {"time": 51, "distance": 36, "hops": 177}),
    ],
)
def test_reference_widths(request, data, city, dimensions, reach):
    net = request.getfixturevalue(city)
    expected = pd.read_csv(data / f"reference/widths.{city.upper()}.csv", index_col=0)[reach]
    result = rs.analyze(net, reach_metric=reach)
    assert result.dimension == dimensions[reach]
    assert np.array_equal(result.nodes["width"][expected.index], expected)
    some = expected.sample(100, random_state=0).sort_index()
    plain = rs.analyze(net, reach_metric=reach, roots=some.index, engine="plain")
    assert np.array_equal(plain.nodes["width"], some)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        *(
            ({"alpha": bad}, "alpha.*above zero")
            for bad in (0, -1, "x", "1/0", np.nan, np.inf, None)
        ),
        ({"alpha": "1e-99999999"}, "alpha.*above zero"),
        ({"alpha": 1e-30}, "too many digits"),
        ({"metric": "tiem"}, "Did you mean 'time'"),
        ({"reach_metric": "osmid"}, "metrics are: time, distance, hops"),
        ({"direction": "both"}, "out, in"),
        ({"roots": [1]}, "no node 1.*component"),
        ({"roots": []}, "empty"),
        ({"roots": 5}, "list of node ids"),
        ({"sample": 0}, "sample.*from 1 up"),
        ({"jobs": 0}, "jobs"),
        ({"seed": 1.5}, "seed"),
        ({"engine": "turbo"}, "auto, plain, fast"),
    ],
)
def test_bad_settings_are_explained(helsinki, options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.analyze(helsinki, **options)
