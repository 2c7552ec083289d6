"""Seeded random networks with everything awkward in them."""

import random

import networkx as nx
import numpy as np
import pandas as pd

import roadskel as rs


def random_graph(seed, *, nodes=None, largest=None):
    """One-way, parallel and zero-length edges, loops, many ties and often several components."""
    rng = random.Random(seed)
    nodes = nodes or rng.choice([1, 2, 3, 6, 12, 20, 30])
    largest = largest or rng.choice([1, 3, 1000])
    graph = nx.MultiDiGraph()
    for node in range(nodes):
        graph.add_node(node, x=rng.randrange(10**4) / 1e6, y=rng.randrange(10**4) / 1e6)
    for _ in range(1 + int(nodes * rng.uniform(0.8, 2.2))):
        u = rng.randrange(nodes)
        v = (u + rng.choice([0, 1, 1, 2, 3, rng.randrange(nodes)])) % nodes
        lengths = {name: rng.randint(0, largest) for name in ("time", "distance", "toll")}
        graph.add_edge(u, v, **lengths)
        if rng.random() < 0.7:
            graph.add_edge(v, u, **lengths)
    return graph


def town_graph(seed, side=30, *, largest=9, factor=1):
    """A grid with gaps, one-way streets, zero lengths and islands."""
    rng = random.Random(seed)
    graph = nx.MultiDiGraph()
    for x in range(side):
        for y in range(side):
            graph.add_node(x * side + y, x=x / 1000, y=y / 1000)
    for (ax, ay), (bx, by) in nx.grid_2d_graph(side, side).edges:
        ends = rng.sample([ax * side + ay, bx * side + by], 2)
        lengths = {name: factor * rng.randint(0, largest) for name in ("time", "distance", "toll")}
        for u, v in [ends, ends[::-1]][: rng.choice([0, 1, 2, 2, 2, 2])]:
            graph.add_edge(u, v, **lengths)
    return graph


def network(graph):
    """Random distances have nothing to do with the coordinates, so their unit must be stated."""
    units = {"distance": "m"} if nx.get_edge_attributes(graph, "distance") else None
    return rs.from_networkx(graph, component="all", units=units)


def assert_same_analysis(one, other):
    columns = [name for name in ("width", "integrated_width", "cut_width") if name in one.nodes]
    pd.testing.assert_frame_equal(one.nodes[columns], other.nodes[columns], check_exact=True)
    columns = ["u", "v", "skeleton_load"]
    pd.testing.assert_frame_equal(one.edges[columns], other.edges[columns], check_exact=True)


def all_distances(net, metric):
    """Every pair's distance by NetworkX, in the order of the nodes."""
    graph = net.to_networkx()
    found = dict(nx.all_pairs_dijkstra_path_length(graph, weight=metric))
    return np.array([[found[u].get(v, np.inf) for v in graph] for u in graph], float)
