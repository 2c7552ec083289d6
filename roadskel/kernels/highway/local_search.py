"""Packing disjoint shortest paths around a ball, by local search.

A move looks from a random vertex for a path with few vertices that crosses at most one packed path.
One that crosses none is added. One that crosses one takes its place if it has not many more
vertices (the ``heat`` says how many), which keeps the packing moving and frees room for more.
"""

import math
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.kernels.jit import inlined, tight, wide
from roadskel.kernels.search.dijkstra import Tree
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.search.heap import pop, push, shorter

FREE, BLOCKED = -1, -2


class Ball(NamedTuple):
    radius: int
    junction: Ints
    """(n,) Paths may share no junction, whichever of its vertices they pass."""
    inside: Flags
    starts: Ints
    """The vertices from which a path may reach the ball."""


class Packing(NamedTuple):
    """Paths are named by their last vertex."""

    owner: Ints
    """The path through each junction, or FREE."""
    arc: Ints
    """(n,) The path's arc into each vertex, or -1 at its first."""
    crossed: Ints
    """(n,) Scratch: the one path crossed on the way to a vertex, FREE, or BLOCKED for several."""
    cost: Ints
    """(n,) Scratch: the number of vertices on that way."""
    met: Flags
    """(n,) Scratch: whether it meets the ball."""
    state: Ints
    """(2,) The number of paths, and the state of the random numbers."""


def new_packing(vertex_count: int, seed: int) -> Packing:
    owner, arc, crossed, cost = (np.full(vertex_count, FREE, np.int32) for _ in range(4))
    state = np.array([0, seed % 2**62], np.int64)
    return Packing(owner, arc, crossed, cost, np.zeros(vertex_count, bool), state)


@inlined
def _random(packing: Packing) -> float:
    packing.state[1] = packing.state[1] * 6364136223846793005 + 1442695040888963407
    return (((packing.state[1] >> 24) & (2**40 - 1)) + 0.5) / 2**40


@inlined
def _enter(packing: Packing, ball: Ball, vertex: int, crossed: int, cost: int, met: bool) -> None:
    owner = packing.owner[ball.junction[vertex]]
    if owner != FREE and owner != crossed:
        crossed = owner if crossed == FREE else BLOCKED
    packing.crossed[vertex], packing.cost[vertex] = crossed, cost + 1
    packing.met[vertex] = met | ball.inside[vertex]


@tight
def _path_cost(graph: Graph, packing: Packing, last: int) -> int:
    cost = 1
    while packing.arc[last] >= 0:
        last = graph.tail[packing.arc[last]]
        cost += 1
    return cost


@tight
def _look(graph: Graph, ball: Ball, start: int, packing: Packing, tree: Tree) -> tuple[int, int]:
    """The last vertex of the best path from ``start``, or -1, and how many the search saw."""
    key, heap, crossed = tree.key, tree.heap, packing.crossed
    key[start, 0], key[start, 1], tree.arc[start], tree.order[0] = 0, 0, -1, start
    _enter(packing, ball, start, wide(FREE), wide(0), False)
    size, seen, hopeful = push(heap, 0, 0, 0, start), 1, 1
    best, best_loss = -1, math.inf
    # Blocked vertices are still searched through, since only then are the other paths shortest.
    while size and hopeful:
        length, tie, vertex = heap[0, 0], heap[0, 1], heap[0, 2]
        size = pop(heap, size)
        if tie != key[vertex, 1] or length != key[vertex, 0]:
            continue
        if crossed[vertex] != BLOCKED:
            hopeful -= 1
            if 2 * length > ball.radius and packing.met[vertex] and graph.destination[vertex]:
                rival = wide(crossed[vertex])
                loss = packing.cost[vertex] - (
                    1e9 if rival == FREE else _path_cost(graph, packing, rival)
                )
                if loss < best_loss:
                    best, best_loss = vertex, loss
                crossed[vertex] = BLOCKED  # going further would only take more room
        for arc in range(graph.first[vertex], graph.first[vertex + 1]):
            head = wide(graph.head[arc])
            onward = length + graph.length[arc]
            onward_tie = tie + graph.tie[arc]
            if onward > ball.radius or not shorter(onward, onward_tie, key[head, 0], key[head, 1]):
                continue
            if key[head, 0] == UNREACHED:
                tree.order[seen] = head
                seen += 1
            else:
                hopeful -= crossed[head] != BLOCKED
            key[head, 0], key[head, 1], tree.arc[head] = onward, onward_tie, arc
            _enter(
                packing,
                ball,
                head,
                wide(crossed[vertex]),
                wide(packing.cost[vertex]),
                packing.met[vertex],
            )
            hopeful += crossed[head] != BLOCKED
            size = push(heap, size, onward, onward_tie, head)
    for vertex in tree.order[:seen]:
        key[vertex, 0] = UNREACHED
    return best, seen


@tight
def improve(graph: Graph, ball: Ball, work: int, heat: float, packing: Packing, tree: Tree) -> None:
    """Make moves until the searches have seen ``work`` vertices. No move loses a path.

    ``tree.key`` is all UNREACHED before and after.
    """
    while work > 0:
        start = wide(ball.starts[int(_random(packing) * len(ball.starts))])
        last, seen = _look(graph, ball, start, packing, tree)
        work -= seen + 5
        if last < 0:
            continue
        rival, vertex = FREE, last
        while vertex >= 0:
            rival = max(rival, packing.owner[ball.junction[vertex]])
            vertex = graph.tail[tree.arc[vertex]] if vertex != start else -1
        if rival != FREE:
            old = _path_cost(graph, packing, wide(rival))
            if packing.cost[last] > old * (1 - heat * math.log(_random(packing))):
                continue
            vertex = rival
            while vertex >= 0:
                packing.owner[ball.junction[vertex]] = FREE
                vertex = graph.tail[packing.arc[vertex]] if packing.arc[vertex] >= 0 else -1
        packing.state[0] += rival == FREE
        vertex = last
        while vertex >= 0:
            packing.owner[ball.junction[vertex]], packing.arc[vertex] = last, tree.arc[vertex]
            vertex = graph.tail[tree.arc[vertex]] if vertex != start else -1
