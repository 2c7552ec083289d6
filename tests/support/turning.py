"""Routes with turns and centroids by brute force: a search over the last few edges travelled."""

import heapq
import random
from fractions import Fraction

import networkx as nx

import roadskel as rs
from roadskel.engine.ties import edge_ties
from roadskel.model.network import roads_of
from support.definition import cut


def random_rules(graph, seed, *, long=True):
    """Rows for ``turns=``, and some centroids."""
    rng, rows = random.Random(seed), []
    for _ in range(rng.choice([1, len(graph), 3 * len(graph)])):
        nodes = [rng.choice(list(graph))]
        for _ in range(rng.choice([2, 2, 2, 3, 4] if long else [2])):
            nodes.append(rng.choice(list(graph.successors(nodes[-1])) or [None]))
            if nodes[-1] is None:
                break
        else:
            delay = rng.choice([None, None, 1, 2.5]) if len(nodes) == 3 else None
            rows.append((nodes[0], ";".join(map(str, nodes[1:-1])), nodes[-1], delay))
    return rows, rng.sample(list(graph), rng.choice([0, 0, len(graph) // 6]))


def ruled_network(graph, seed, component="all", **options):
    rows, centroids = random_rules(graph, seed, **options)
    units = {"distance": "m"} if nx.get_edge_attributes(graph, "distance") else None
    net = rs.from_networkx(graph, component=component, units=units, turns=rows, centroids=centroids)
    return net, rows, centroids


class Turning:
    """It shares only the tie lengths with the package."""

    def __init__(self, net, rows, centroids, *, metric, direction="out", seed=0):
        edges = net.edges.assign(hops=1)
        self.metric, self.centroids, self.edges = metric, set(centroids), edges
        self.ties = edge_ties(roads_of(net), seed).tolist()
        step = 1 if direction == "out" else -1
        self.ends = [ends[::step] for ends in zip(edges.u, edges.v, strict=True)]
        self.values = {name: [Fraction(str(x)) for x in edges[name]] for name in net.metrics}
        self.rules = {}
        for first, via, last, delay in rows:
            nodes = (first, *map(int, str(via).split(";")), last)[::step]
            self.rules[nodes] = max(
                self.rules.get(nodes, 0), float("inf") if delay is None else delay
            )
        self.memory = max([2, *(len(nodes) - 1 for nodes in self.rules)]) - 1
        self.leaving = {node: [] for node in net.nodes.index}
        for edge, (tail, _) in enumerate(self.ends):
            self.leaving[tail].append(edge)

    def _delay(self, route):
        recent = route[-self.memory - 1 :]
        nodes = (self.ends[recent[0]][0], *(self.ends[edge][1] for edge in recent))
        return max(self.rules.get(nodes[skipped:], 0) for skipped in range(len(nodes)))

    def length(self, route, metric):
        """That of a route's last edge, with the turn onto it."""
        return self.values[metric][route[-1]] + (
            Fraction(self._delay(route)) if metric == "time" else 0
        )

    def routes(self, root):
        """For each node that is reached, the edges of its first arrival."""
        heap, seen, best = [(0, 0, ())], set(), {}
        while heap:
            length, tie, route = heapq.heappop(heap)
            node = self.ends[route[-1]][1] if route else root
            if route[-self.memory :] in seen:
                continue
            seen.add(route[-self.memory :])
            best.setdefault(node, route)
            for edge in self.leaving[node] if not (route and node in self.centroids) else ():
                if self._delay(onward := (*route, edge)) < float("inf"):
                    heapq.heappush(
                        heap,
                        (length + self.length(onward, self.metric), tie + self.ties[edge], onward),
                    )
        return best

    def total(self, route, metric):
        return sum(self.length(route[: size + 1], metric) for size in range(len(route)))

    def intervals(self, root, reach, alpha, horizon=None):
        """{beginning of a route: (start, end)}, for each that is part of the skeleton."""
        skeleton = {}
        for route in self.routes(root).values():
            whole = self.total(route, reach)
            depth, tip = 0, min(whole, horizon or whole) / (1 + Fraction(alpha))
            for size in range(1, len(route) + 1):
                step = self.length(route[:size], reach)
                if depth < min(depth + step, tip):
                    skeleton[route[:size]] = max(
                        skeleton.get(route[:size], (0, 0)), (depth, min(depth + step, tip))
                    )
                depth += step
        return skeleton


def gateways(skeleton, radius):
    return sorted(route[-1] for route in cut(skeleton, radius))
