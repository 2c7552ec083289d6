"""Places on streets, against a network in which they are nodes."""

import random
from itertools import pairwise

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from support.networks import network
from support.turning import Turning, random_rules

import roadskel as rs


def town(seed):
    rng, graph = random.Random(seed), nx.MultiDiGraph()
    for (a, b), (c, d) in nx.grid_2d_graph(4, 4).edges:
        for u, v in [(4 * a + b, 4 * c + d), (4 * c + d, 4 * a + b)][rng.choice([0, 0, 0, 1]) :]:
            graph.add_edge(u, v, time=4 * rng.randint(1, 9))
    for node in graph:
        graph.add_node(node, x=node // 4 / 100, y=node % 4 / 100)
    return graph


@pytest.mark.parametrize("seed", range(12))
def test_parts_of_edges_one_way_streets_and_turns(seed):
    rng, graph = random.Random(seed), town(seed)
    rows = random_rules(graph, seed, long=False)[0] if seed % 3 else []
    streets = rng.sample(sorted({tuple(sorted(edge)) for edge in graph.edges()}), 4)
    spots = {
        100 + 3 * i + k: (street, (k + 1) / 4) for i, street in enumerate(streets) for k in range(3)
    }
    xy = {node: np.array([data["x"], data["y"]]) for node, data in graph.nodes(data=True)}
    points = {p: xy[u] + share * (xy[v] - xy[u]) for p, ((u, v), share) in spots.items()} | {
        5: xy[5]
    }
    places = pd.DataFrame(points, ["lon", "lat"]).T.rename_axis("id")
    net = rs.from_networkx(graph, component="all", turns=rows)
    found = rs.hub_labels(net, method="hierarchical").matrix(places, snap="street")

    def stops(u, v):
        on = [p for p, (street, _) in spots.items() if set(street) == {u, v}]
        return [u, *(on if u < v else on[::-1]), v]

    divided = nx.MultiDiGraph()
    for u, v, time in graph.edges(data="time"):
        divided.add_edges_from(pairwise(stops(u, v)), time=time / (len(stops(u, v)) - 1))
    rules = [(stops(a, int(b))[-2], b, stops(int(b), c)[1], delay) for a, b, c, delay in rows]
    rules += [(a, b, a, None) for a, b in divided.edges() if b in spots]  # no U-turn in mid-street
    reading = Turning(network(divided), rules, [], metric="time")
    for origin in points:
        routes = reading.routes(origin)
        expected = [
            float(reading.total(routes[end], "time")) if end in routes else np.inf for end in points
        ]
        assert found.loc[origin].tolist() == pytest.approx(expected, abs=0.002)


@pytest.mark.parametrize(
    "kind", [{"highway": "motorway"}, {"highway": "primary_link"}, {"tunnel": "yes"}]
)
def test_a_place_skips_roads_without_frontage(kind, cli, tmp_path):
    graph = nx.Graph([(0, 1, {"time": 10, **kind}), (1, 2, {"time": 10}), (2, 3, {"time": 80})])
    for node, (x, y) in enumerate([(0, 0), (0.004, 0), (0.004, 0.001), (0, 0.001)]):
        graph.add_node(node, x=x, y=y)
    rs.write_file(rs.from_networkx(graph), "net.gpkg")
    (tmp_path / "places.csv").write_text("id,lon,lat\na,0.001,0.0001\nb,0.003,0.001\n")
    arguments = ["matrix", "net.gpkg", "--origins", "places.csv", "-o", "m.csv"]
    assert "--snap street" in cli(*arguments).stderr
    assert "from street to" in cli(*arguments, "--snap", "street").stdout
    assert pd.read_csv("m.csv").loc[1, ["time", "from_snap_distance"]].tolist() == [40, 100.1]
