"""The heap, the graph, one search, and the orders that they rest on."""

import networkx as nx
import numpy as np
import pytest
from support.graphs import as_networkx, small_graph

from roadskel.kernels import ordering
from roadskel.kernels.search import dijkstra, heap
from roadskel.kernels.search.graph import UNREACHED, build_graph
from roadskel.kernels.search.segments import find_bends, merge_segments


def test_the_heap_sorts_by_length_and_then_by_tie():
    keys = np.random.default_rng(0).integers(5, size=(40, 2)).tolist()
    rows, size, popped = np.zeros((42, 3), np.int64), 0, []
    for vertex, key in enumerate(keys):
        size = heap.push(rows, size, *key, vertex)
    while size:
        popped.append(rows[0, :2].tolist())
        size = heap.pop(rows, size)
    assert popped == sorted(keys)


def test_a_graph_keeps_the_first_shortest_of_parallel_arcs_and_no_loop():
    tail, head, length = np.array([[1, 0, 0, 0, 1], [0, 1, 1, 1, 1], [4, 3, 2, 2, 0]])
    graph, rows = build_graph(3, tail, head, length, np.ones(5, np.int64))
    assert (rows.tolist(), graph.first.tolist()) == ([2, 0], [0, 1, 2, 2])


@pytest.mark.parametrize("limit", [12, UNREACHED])
@pytest.mark.parametrize("seed", range(3))
def test_a_search_finds_networkxs_routes(seed, limit):
    graph = small_graph(seed)
    tree = dijkstra.new_tree(graph)
    for root in (0, 20, 7):
        reached = dijkstra.grow(graph, root, limit, tree)
        weights, paths = nx.single_source_dijkstra(as_networkx(graph), root)
        assert tree.order[:reached].tolist() == [v for v in weights if weights[v] >> 64 < limit]
        for vertex in tree.order[1:reached]:
            assert graph.tail[tree.arc[vertex]] == paths[vertex][-2]


def test_segments_merge_through_bends_but_not_through_forks():
    tail, head = np.array([[0, 1, 2, 2], [1, 2, 3, 4]], np.int32)
    order, offsets = merge_segments(tail, head, find_bends(5, tail, head))
    assert [part.tolist() for part in np.split(order, offsets[1:-1])] == [[0, 1], [2], [3]]


def test_grouping_is_stable():
    first, order = ordering.group(np.array([2, 0, 2, 0], np.int32), 4)
    assert (first.tolist(), order.tolist()) == ([0, 2, 2, 4, 4], [1, 3, 0, 2])


def test_each_wanted_item_follows_what_it_needs():
    first, needs, wanted = (np.array(x, np.int32) for x in ([0, 1, 1, 2, 2], [2, 3], [0]))
    assert ordering.needs_first(first, needs, wanted).tolist() == [2, -1, 1, 0]
