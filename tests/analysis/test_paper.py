"""The paper's examples and claims."""

import math
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
from support.networks import all_distances, network, random_graph, town_graph

import roadskel as rs
from roadskel.analysis.highway.verify import find_fault
from roadskel.model.network import roads_of


def undirected_town(seed):
    return rs.from_networkx(nx.Graph(town_graph(seed, 14, largest=50)))


@pytest.mark.parametrize(("levels", "dimension"), [(3, 12), (4, 17), (5, 23)])
def test_the_artery_grid(levels, dimension):
    grid = rs.artery_grid(levels)
    assert [rs.analyze(grid, seed=seed).dimension for seed in (0, 1)] == [dimension] * 2


def test_the_artery_grid_has_unique_routes_with_the_fewest_edges():
    graph = rs.artery_grid(3).to_networkx()
    for root in graph:
        parents, _ = nx.dijkstra_predecessor_and_distance(graph, root, weight="time")
        assert max(map(len, parents.values())) == 1
        hops = nx.shortest_path_length(graph, root)
        assert all(hops[node] == hops[up[0]] + 1 for node, up in parents.items() if up)


def test_a_fast_diagonal_makes_the_dimension_grow_with_the_side():
    small, middle, large = (rs.analyze(rs.diagonal_grid(side)).dimension for side in (16, 32, 64))
    assert middle >= 1.6 * small
    assert large >= 1.6 * middle
    assert large > 1.5 * rs.analyze(rs.artery_grid(6)).dimension


def test_the_grids_packing_doubles_with_its_side():
    sizes = [rs.highway_packing(rs.artery_grid(levels), effort=0.2).size for levels in (3, 4, 5)]
    assert all(size >= 2**levels for size, levels in zip(sizes, (3, 4, 5), strict=True))
    assert sizes[2] > rs.analyze(rs.artery_grid(5)).dimension


@pytest.mark.parametrize("seed", range(8))
def test_a_ball_is_covered_by_2k_plus_1_balls_of_half_its_radius(seed):
    net, rng = undirected_town(seed), np.random.default_rng(seed)
    distances, widths = all_distances(net, "time"), rs.analyze(net).nodes["width"]
    for centre in rng.integers(len(widths), size=6):
        radius = int(rng.integers(1, distances[centre].max() + 2))
        cover = widths.index.get_indexer(rs.ball_cover(net, widths.index[centre], radius=radius))
        assert len(cover) <= 2 * widths.iloc[centre] + 1
        assert (distances[cover].min(axis=0)[distances[centre] <= radius] <= radius / 2).all()


@pytest.mark.parametrize("seed", range(5))
def test_the_dimension_falls_as_alpha_grows_within_the_papers_bounds(seed):
    net = undirected_town(seed)
    alphas = [Fraction(1, 7), Fraction(1, 3), Fraction(1, 2), Fraction(1), Fraction(3)]
    k = {alpha: rs.analyze(net, alpha=alpha).dimension for alpha in alphas}
    assert k[alphas[0]] > k[alphas[-1]]
    for i, alpha in enumerate(alphas):
        assert alpha >= 1 or k[alpha] <= k[1] ** math.ceil(math.log2(1 + 1 / alpha))
        for beta in alphas[i + 1 :]:
            rest = rs.analyze(net, alpha=(beta + 1) / (beta / alpha - 1)).dimension
            assert k[beta] <= k[alpha] <= k[beta] * rest


@pytest.mark.parametrize("reach", ["time", "hops"])
def test_hubs_lie_on_the_skeleton_and_number_at_most_16_integrated_widths(la_serena, reach):
    labels = rs.hub_labels(la_serena, reach_metric=reach)
    for node in la_serena.nodes.index[::60]:
        label = labels.label(node)
        for side, direction in (("outbound", "out"), ("inbound", "in")):
            edges = rs.skeleton_tree(la_serena, node, reach_metric=reach, direction=direction).edges
            assert set(label.index[label["direction"] == side]) <= {*edges.u, *edges.v}
    bound = 16 * rs.analyze(la_serena, reach_metric=reach).nodes["integrated_width"].mean()
    assert (
        labels.sizes["outbound"].mean() <= bound == pytest.approx(labels.summary()["paper_bound"])
    )


@pytest.mark.parametrize("seed", range(16))
def test_a_packing_is_one_by_networkx(seed):
    net = network(random_graph(seed) if seed % 2 else town_graph(seed, 10))
    metric = ["time", "hops", "toll"][seed % 3]
    packing = rs.highway_packing(net, metric=metric, effort=0.1, seed=seed)
    graph, radius = net.to_networkx(), packing.radius
    ball = nx.single_source_dijkstra_path_length(graph, packing.node, radius, metric)
    assert set(packing.ball.index) == set(ball)
    nodes = [node for path in packing.paths["nodes"] for node in path]
    assert len(nodes) == len(set(nodes))
    assert seed % 2 or packing.size > 5
    for path in packing.paths.itertuples():
        shortest = nx.shortest_path_length(graph, path.u, path.v, metric)
        assert (
            radius / 2
            < nx.path_weight(graph, path.nodes, metric)
            == shortest
            == path.length
            <= radius
        )
        assert ball.keys() & path.nodes


def test_a_given_centre_or_radius_is_kept_and_threads_change_nothing(helsinki):
    node = helsinki.nodes.index[7]
    one, three = (rs.highway_packing(helsinki, node, effort=0.2, jobs=jobs) for jobs in (1, 3))
    assert one.node == node
    assert one.paths.equals(three.paths)
    assert rs.highway_packing(helsinki, radius="0.5min", effort=0.2).radius == 30


@pytest.mark.parametrize(
    ("paths", "fault"),
    [
        ([[0, 1, 2], [3, 4, 5]], None),
        ([[0, 1]], "too short"),
        ([[0, 1, 2, 3, 4]], "too long"),
        ([[0, 1, 2], [2, 3, 4]], "shares a node"),
        ([[4, 5, 6]], "misses the ball"),
        ([[0, 1, 2, 1]], "not a shortest"),
        ([[0, 1, None, 3, 4]], "gap"),
    ],
)
def test_the_check_of_a_packing_finds_each_fault(paths, fault):
    net = rs.from_networkx(nx.path_graph(9))
    edge = {(row.u, row.v): row.Index for row in net.edges.itertuples()}
    listed = [
        np.array([edge[step] for step in nx.utils.pairwise(path) if step in edge]) for path in paths
    ]
    found = find_fault(roads_of(net), roads_of(net).metric("hops"), 0, 3, listed)
    assert found is None if fault is None else fault in found
