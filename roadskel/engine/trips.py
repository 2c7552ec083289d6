"""The trips of many origins, on either engine."""

import math
import threading
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from roadskel.arrays import Floats, Ints
from roadskel.engine.checkpoint import Totals, keeping_passes
from roadskel.engine.cluster import connected
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.completeness import Completeness, Judge
from roadskel.engine.fast import FastEngine, TieSurvived
from roadskel.engine.measures import fixed_scale, one_measure
from roadskel.engine.plain import STEP_WORK, PlainEngine
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.engine.run import RunOptions, finish
from roadskel.engine.settings import Settings
from roadskel.engine.tasks import Part, as_part
from roadskel.kernels.hierarchy.sweeps import Dag
from roadskel.kernels.search.dijkstra import new_tree
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons import narrowing
from roadskel.kernels.trips import by_search, by_sweep
from roadskel.kernels.trips.demand import GATEWAY, Demand, Loaded, new_crossings, new_loaded
from roadskel.model.roads import Roads
from roadskel.storage import cache_folder


class Weights(NamedTuple):
    """By junction. A trip weighs the product of the first two, or else its entry in the table."""

    origin: Floats
    destination: Floats
    table: Any = None
    """A SciPy sparse array."""


class FoundTrips(NamedTuple):
    reached: Floats
    """(roots,)"""
    mean_length: Floats
    dependence: Floats
    gateway: Ints
    """(roots,) The edge of the largest, or -1."""
    load: Floats
    """(edges,) The weight of the trips on each."""
    engines: set[str]
    completeness: Completeness


def _part(roots: Ints, found: Loaded) -> Part:
    return as_part(roots, found.load[None], sums=found.sums, length=found.length)


class TripSearches(PlainEngine):
    def __init__(self, graph: Graph, demand: Demand) -> None:
        super().__init__(graph, one_measure(graph.length, (1, 1)))
        self.demand = demand

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        found = new_loaded(len(roots), len(self.graph.tail))
        scratch = (new_tree(self.graph), new_crossings(self.graph))
        step = 1 + STEP_WORK // len(self.graph.first)
        for offset in range(0, len(roots), step):
            if not stop.is_set():
                by_search.load_each(
                    self.graph, self.demand, roots[offset:][:step], *scratch, found, offset
                )
        return _part(roots, found)


class TripSweeps(FastEngine):
    """Trips need whole trees, so narrowing keeps every arc that a cell's roots can use."""

    unused_levels = 1  # the smallest cells would spare less than their exits cost

    @cached_property
    def demand(self) -> Demand:
        assert isinstance(self.plain, TripSearches)
        given, order = self.plain.demand, self.cells.order
        demand = given._replace(
            factor=given.factor[order],
            weight=given.weight[order],
            own_end=self.position[given.own_end[order]],
        )
        if not len(given.first):
            return demand
        table = csr_array((given.amount, given.target, given.first), shape=(len(order),) * 2)[order]
        return demand._replace(
            first=table.indptr.astype(np.int64),
            target=self.position[table.indices],
            amount=table.data,
        )

    def _reachable(self, low: int, high: int) -> Dag:
        return self._keeping(self.dag, np.ones(len(self.dag.tail), bool), low, high)

    def _narrowed(self, dag: Dag, trees: narrowing.ExitTrees, low: int, high: int) -> Dag:
        return self._keeping(dag, trees.usable, low, high)

    def _keeping(self, dag: Dag, seen: Any, low: int, high: int) -> Dag:
        # Gateways are those of the skeleton, which every destination shapes, whatever its weight.
        wanted = (self.demand.weight > 0) | (self.demand.cut > 0)
        return narrowing.whole_trees(
            dag, seen, wanted, np.array([min(self.demand.limit, dag.infinity)]), low, high
        )

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        found = new_loaded(len(roots), len(self.spans.halves))
        crossings = new_crossings(self.graph)
        offset = 0
        try:
            for dag, rows, positions in self.batches(self.position[roots], stop):
                if by_sweep.load_all(
                    self.graph,
                    dag,
                    self.spans,
                    self.demand,
                    positions,
                    rows,
                    crossings,
                    found,
                    offset,
                ):
                    raise TieSurvived
                offset += len(positions)
        except TieSurvived:
            return _part(roots[:0], new_loaded(0, 0))
        by_sweep.unpack_loads(self.spans, found.load)
        found.sums[GATEWAY] = np.append(self.arcs, -1)[found.sums[GATEWAY]]
        part = _part(roots, found._replace(load=found.load[: len(self.arcs)]))
        return part._replace(arcs=self.arcs[part.arcs])


@announce_compiling()
@keeping_passes()
def find_trips(
    roads: Roads,
    settings: Settings,
    roots: Ints,
    weights: Weights,
    cut: Fraction | None,
    options: RunOptions,
) -> FoundTrips:
    routing = routing_graph(roads, settings.metric, settings.direction, settings.seed)
    graph, starts = routing.graph, routing.start[roots]
    demand, weight_scale, factor_scale = _demand(routing, settings, roots, weights, cut)
    arrays = new_loaded(len(roots), len(graph.tail))._asdict()
    arrays["load"] = arrays["load"][None]
    deciding = (*graph, *(np.array(part, ndmin=1) for part in demand), starts)
    totals = Totals(starts, arrays, deciding, cache_folder(options.checkpoint, "checkpoints"))
    with connected(options.client) as client:
        finish(totals, TripSearches(graph, demand), TripSweeps, options, client, "Trips")
    reached, largest, behind, gateway = totals.arrays["sums"]
    with np.errstate(invalid="ignore"):
        return FoundTrips(
            reached / weight_scale,
            totals.arrays["length"] / reached / roads.metric(settings.metric).scale,
            largest / behind,
            np.append(routing.edge, -1)[np.where(behind > 0, gateway, -1)],
            routing.on_edges(totals.arrays["load"][0]) / (weight_scale * factor_scale),
            totals.engines,
            Judge(routing, settings.direction, roots).completeness(settings),
        )


def _demand(
    routing: RoutingGraph, settings: Settings, roots: Ints, weights: Weights, cut: Fraction | None
) -> tuple[Demand, float, float]:
    """Also returns what the destinations' weights and the origins' factors were multiplied by."""
    count, table = len(routing.junction), weights.table
    weight_scale = fixed_scale(weights.destination.sum() if table is None else table.sum())
    factor_scale = fixed_scale(weights.origin[roots].sum(), 9) if table is None else 1.0
    factor, weight = np.zeros(count), np.zeros(count, np.int64)
    factor[routing.start] = weights.origin * factor_scale if table is None else 1
    weight[routing.end] = np.rint(weights.destination * weight_scale)
    entries = np.empty(0, np.int64), np.empty(0, np.int32), np.empty(0, np.int64)
    if table is not None:
        pairs = table.tocoo()
        amounts = np.rint(pairs.data * weight_scale).astype(np.int64)
        rows = csr_array(
            (amounts, (routing.start[pairs.row], routing.end[pairs.col])), shape=(count, count)
        )
        entries = rows.indptr.astype(np.int64), rows.indices.astype(np.int32), rows.data
        weight = np.bincount(rows.indices, minlength=count)
    scale = routing.roads.metric(settings.metric).scale
    limit = UNREACHED if settings.horizon is None else math.floor(settings.horizon * scale) + 1
    radii = (math.ceil((cut or 0) * scale / share) for share in (1, settings.kept))
    lengths = [min(steps, UNREACHED) for steps in (limit, *radii)]
    demand = Demand(
        factor, weight, routing.end[routing.junction], *entries, lengths[0], lengths[1], lengths[2]
    )
    return demand, weight_scale, factor_scale
