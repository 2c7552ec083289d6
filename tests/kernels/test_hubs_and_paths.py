"""The kernels of labels and packings, on networks small enough for the interpreter."""

import numpy as np
import pytest
from support.networks import all_distances, network, town_graph

import roadskel as rs
from roadskel.engine import choice
from roadskel.kernels.labels import draws, queries


def test_a_query_takes_the_best_shared_hub():
    outbound = queries.LabelSet(np.array([0, 2]), np.array([0, 2], np.int32), np.array([5, 1]))
    inbound = queries.LabelSet(
        np.array([0, 2, 3]), np.array([0, 2, 1], np.int32), np.array([1, 7, 0])
    )
    ends, matrix = np.arange(2, dtype=np.int32), np.empty((1, 2))
    buckets = queries.by_hub(inbound, ends, 3)
    queries.fill_rows(outbound, ends[:1], buckets, 2.0, np.empty(2, np.int64), matrix)
    assert matrix.tolist() == [[3, np.inf]]


def test_an_edge_has_the_same_least_piece_in_both_directions():
    keys, reach = np.array([3, 99], np.uint64), np.array([5, 5])
    both = draws.draw_edges(keys, keys[::-1], reach)
    assert both.least[0] == both.least[1]
    assert both.place.sum() == 5 * draws.PIECES - 1


@pytest.mark.parametrize("fast", [False, True])
@pytest.mark.parametrize("method", ["skeleton", "hierarchical", "heavy-light"])
def test_labels_are_exact(monkeypatch, method, fast):
    monkeypatch.setattr(choice, "worth_preparing", lambda *_: fast)
    net, least = network(town_graph(1, 5)), 2 if method == "heavy-light" else None
    labels = rs.hub_labels(net, metric="hops", method=method, min_distance=least, jobs=1)
    expected = all_distances(net, "hops")
    expected[(expected > 0) & (expected < (least or 0))] = np.nan
    np.testing.assert_array_equal(labels.matrix(net.nodes.index), expected)


def test_a_path_of_nine_nodes_packs_three_paths():
    graph = town_graph(0, 3)
    graph.clear_edges()
    graph.add_edges_from([(u, v) for u in range(9) for v in range(9) if abs(u - v) == 1])
    assert rs.highway_packing(network(graph), 4, radius=3, metric="hops", effort=0.003).size == 3
