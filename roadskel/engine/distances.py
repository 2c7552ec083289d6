"""The distances from some junctions to many, a few at a time."""

from collections.abc import Callable
from contextlib import suppress

import numpy as np
from scipy.sparse.csgraph import dijkstra

from roadskel.arrays import Floats, Ints
from roadskel.engine.choice import worth_preparing
from roadskel.engine.fast import Unsuited, fast_engine
from roadskel.engine.measures import one_measure
from roadskel.engine.plain import PlainEngine
from roadskel.engine.routing import RoutingGraph
from roadskel.engine.threads import Threads
from roadskel.kernels.hierarchy.distances import sweep_distances
from roadskel.kernels.lanes import LANES, new_lanes
from roadskel.model.paths import as_matrix


def distances_to(
    routing: RoutingGraph, ends: Ints, root_count: int, threads: Threads
) -> Callable[[Ints], Floats]:
    """A function from up to 16 junctions to (ends, junctions) steps, which threads may share."""
    graph = routing.graph
    if worth_preparing(graph, root_count):
        with suppress(Unsuited):
            engine = fast_engine(PlainEngine(graph, one_measure(graph.length, (1, 1))), threads)
            dag, arrival = engine.dag, np.empty(len(graph.destination), np.int32)
            final = np.flatnonzero(dag.height[0] >= 0)
            arrival[dag.vertex[final]] = final
            states = arrival[engine.position[routing.end[ends]]]

            def scratch() -> Ints:
                return new_lanes(len(dag.vertex), dag.length.dtype)

            def swept(roots: Ints) -> Floats:
                found = np.empty((len(ends), LANES))
                sweep_distances(
                    dag, engine.position[routing.start[roots]], states, threads.own(scratch), found
                )
                return found[:, : len(roots)]

            return swept
    matrix = as_matrix(len(graph.destination), graph.tail, graph.head, graph.length)
    return lambda roots: dijkstra(matrix, indices=routing.start[roots])[:, routing.end[ends]].T
