"""Trying many balls briefly, and the promising ones for longer."""

import math
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Ints
from roadskel.engine.routing import RoutingGraph
from roadskel.engine.threads import Threads
from roadskel.kernels.highway.local_search import Ball, improve, new_packing
from roadskel.kernels.search.dijkstra import grow, new_tree
from roadskel.kernels.search.graph import UNREACHED
from roadskel.progress import progress

# Work is counted in nodes searched. One share of it grows with the network, within these bounds.
WORK_PER_NODE, LEAST_SHARE, LARGEST_SHARE = 60, 40_000, 2_500_000
STEP_WORK = 500_000
# For each round: how many balls carry on, how many new ones join them, and each one's shares.
ROUNDS = [(0, 40, 1), (6, 14, 2), (6, 0, 6), (2, 0, 30)]
SMALLEST_BALL, LARGEST_BALL = 12, 10_000  # nodes
HOTTEST, COLDEST = 0.3, 0.05


class Attempt:
    """One ball, and the best packing found for it so far."""

    def __init__(
        self, routing: RoutingGraph, backward: Any, centre: int, radius: int, seed: int
    ) -> None:
        graph = self.graph = routing.graph
        self.centre, self.members = centre, _nearest(routing, centre, radius + 1)[0]
        inside = np.isin(routing.junction, self.members)
        # A path need not carry on for long past half the radius, but its last edge may be long.
        lead = dijkstra(
            backward, indices=np.flatnonzero(inside), min_only=True, limit=0.55 * radius
        )
        near = np.isfinite(lead)
        near[graph.tail[inside[graph.head]]] = True
        starts = routing.start[near[routing.start]].astype(np.int64)
        self.ball = Ball(radius, routing.junction, inside, starts)
        self.packing = new_packing(len(inside), seed)

    @property
    def size(self) -> int:
        return int(self.packing.state[0])

    def improve(self, work: int, stop: threading.Event) -> None:
        tree = new_tree(self.graph)
        tree.key[:] = UNREACHED
        steps = max(4, work // STEP_WORK)
        for heat in np.geomspace(HOTTEST, COLDEST, steps).tolist():
            if stop.is_set():
                return
            improve(self.graph, self.ball, 1 + work // steps, heat, self.packing, tree)

    def paths(self) -> Iterator[Ints]:
        """The arcs of each path, in order."""
        owner, arc_into = self.packing.owner, self.packing.arc
        for node in np.unique(owner[owner >= 0]):
            arcs = []
            while arc_into[node] >= 0:
                arcs.append(arc_into[node])
                node = self.graph.tail[arcs[-1]]
            yield np.array(arcs[::-1])


def best_attempt(
    routing: RoutingGraph,
    centre: int | None,
    radius: int | None,
    effort: float,
    seed: int,
    threads: Threads,
) -> Attempt:
    """Search over whichever of centre and radius is None. The threads' number changes nothing."""
    graph, count = routing.graph, len(routing.start)
    area = np.flatnonzero(routing.roads.in_area)
    rng = np.random.default_rng(seed)
    backward = csr_array(
        (graph.length.astype(float), (graph.head, graph.tail)), shape=(len(routing.junction),) * 2
    )
    share = effort * min(max(WORK_PER_NODE * count, LEAST_SHARE), LARGEST_SHARE)
    rounds = ROUNDS if centre is None or radius is None else [(0, 2, ROUNDS[-1][2])]

    def propose(parent: Attempt | None) -> tuple[int, float, int]:
        """A centre, the number of nodes for its ball, and a seed: at random, or near a good one."""
        if parent is None:
            largest = min(count, LARGEST_BALL)
            smallest = min(max(SMALLEST_BALL, largest / 30), largest)
            node = area[rng.integers(len(area))]
            nodes = math.exp(rng.uniform(math.log(smallest), math.log(largest)))
        else:
            node = rng.choice(parent.members[: 1 + len(parent.members) // 3])
            nodes = len(parent.members) * rng.uniform(0.6, 1.7)
        return int(node) if centre is None else centre, nodes, int(rng.integers(2**62))

    def advance(task: tuple[int, Any, int]) -> tuple[int, Attempt]:
        number, attempt, work = task
        if not isinstance(attempt, Attempt):
            node, nodes, own_seed = attempt
            attempt = Attempt(
                routing, backward, node, radius or _radius(routing, node, nodes), own_seed
            )
        attempt.improve(work, threads.stop)
        return number, attempt

    ranked: list[Attempt] = []
    total = sum((old + new) * shares for old, new, shares in rounds)
    with progress("Packing paths", unit="steps", total=total) as bar:
        for old, new, shares in rounds:
            kept = ranked[:old]
            fresh = [propose(kept[i % len(kept)] if kept else None) for i in range(new)]
            tasks = [(i, item, int(share * shares)) for i, item in enumerate([*kept, *fresh])]
            done = []
            for result in threads.stream(advance, tasks):
                done.append(result)
                bar.update(shares)
            ranked = [attempt for _, attempt in sorted(done, key=lambda x: (-x[1].size, x[0]))]
    return ranked[0]


def _nearest(routing: RoutingGraph, centre: int, limit: int) -> tuple[Ints, Ints]:
    """The junctions nearer than a limit, nearest first, and how far each is."""
    tree = new_tree(routing.graph)
    reached = grow(routing.graph, int(routing.start[centre]), limit, tree)
    junctions = routing.arrivals(tree.order[:reached])
    return junctions, tree.key[routing.end[junctions], 0]


def _radius(routing: RoutingGraph, centre: int, nodes: float) -> int:
    """A radius of three digits, so that it can be retyped, for a ball of about so many nodes."""
    length = int(_nearest(routing, centre, UNREACHED)[1][: int(nodes) + 1][-1])
    return max(1, round(length, 3 - len(str(length))))
