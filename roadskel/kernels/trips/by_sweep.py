"""Trips for 16 origins at a time. Loads gather on spans, and are unpacked once at the end."""

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.hierarchy.sweeps import PEAK, Dag, Rows, find_fars, sweep
from roadskel.kernels.jit import index, kernel, tight, wide
from roadskel.kernels.lanes import (
    LANES,
    filled,
    load,
    store,
    to_bits,
    to_flags,
    weighted_sum,
    where,
)
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons.unpacking import Spans
from roadskel.kernels.trips.demand import REACHED, Crossings, Demand, Loaded, cross, sum_gateways


@kernel
def load_all(
    graph: Graph,
    dag: Dag,
    spans: Spans,
    demand: Demand,
    roots: Ints,
    rows: Rows,
    crossings: Crossings,
    found: Loaded,
    offset: int,
) -> bool:
    """Write the roots' results from column ``offset`` on. Returns whether a tie survived."""
    spare = len(dag.vertex)
    state_of = np.full(len(demand.weight), spare, np.int32)
    weight = np.zeros(spare, np.int64)
    for state in range(spare):
        if dag.height[0, state] >= 0:
            state_of[dag.vertex[state]], weight[state] = state, demand.weight[dag.vertex[state]]
    factors, lengths = np.zeros(LANES), np.zeros(LANES)
    loads = np.zeros(len(dag.tail), np.int64)
    listed = np.empty((len(dag.tail), 2), np.int64)
    behind = rows.tie  # which a sweep no longer needs once it is over
    for start in range(0, len(roots), LANES):
        batch, column = roots[start : start + LANES], offset + start
        if sweep(dag, batch, rows):
            return True
        _weigh(dag, demand, batch, state_of, weight, rows, lengths)
        for lane in range(len(batch)):
            factors[lane], found.length[column + lane] = demand.factor[batch[lane]], lengths[lane]
        _gather(dag, rows, factors, loads)
        for lane in range(len(batch)):
            found.sums[REACHED, column + lane] = behind[dag.entry[batch[lane] - dag.low], lane]
        if demand.cut:
            _find_gateways(
                graph, dag, spans, demand, len(batch), rows, listed, crossings, found.sums, column
            )
    for arc in range(len(loads)):
        if dag.span[arc] != PEAK:
            found.load[dag.span[arc]] += loads[arc]
    return False


@tight
def _weigh(
    dag: Dag, demand: Demand, roots: Ints, state_of: Ints, weight: Ints, rows: Rows, lengths: Floats
) -> None:
    """Give each state the weight of the trips that end there, and sum up their lengths."""
    behind, limit, tabled = rows.tie, min(demand.limit, dag.infinity), len(demand.first) > 0
    for state in range(len(weight)):
        near = load(rows.length, state) < limit
        store(behind, state, where(near, filled(behind, 0 if tabled else weight[state]), 0))
    for lane in range(len(roots)):
        root = roots[lane]
        if tabled:
            for entry in range(demand.first[root], demand.first[root + 1]):
                state = state_of[demand.target[entry]]
                if state < len(weight) and rows.length[state, lane] < limit:
                    behind[state, lane] = demand.amount[entry]
        if state_of[demand.own_end[root]] < len(weight):
            behind[state_of[demand.own_end[root]], lane] = 0
    for lane in range(LANES):
        lengths[lane] = 0
    for state in range(len(weight)):
        if weight[state]:
            for lane in range(LANES):
                lengths[lane] += float(behind[index(state), lane]) * rows.length[index(state), lane]


@tight
def _gather(dag: Dag, rows: Rows, factors: Floats, loads: Ints) -> None:
    """Sweep back, so that each state has the weight of its subtree."""
    behind = rows.tie
    for back in range(len(dag.tail) - 1, -1, -1):
        arc = index(back)
        if rows.chosen[arc]:
            passing = where(to_flags(rows.chosen[arc]), load(behind, dag.head[arc]), 0)
            store(behind, dag.tail[arc], load(behind, dag.tail[arc]) + passing)
            loads[arc] += weighted_sum(passing, factors)


@tight
def _find_gateways(
    graph: Graph,
    dag: Dag,
    spans: Spans,
    demand: Demand,
    lanes: int,
    rows: Rows,
    listed: Ints,
    crossings: Crossings,
    sums: Ints,
    column: int,
) -> None:
    """Several spans of a tree may cross the radius on the same arc."""
    find_fars(dag, wide(0), wide(UNREACHED), rows.length, rows)
    size, cut = 0, min(demand.cut, dag.infinity)
    for arc in range(len(dag.tail)):
        inside = to_bits(load(rows.length, dag.tail[arc]) < cut) & ~to_bits(
            load(rows.length, dag.head[arc]) < cut
        )
        listed[size, 0], listed[size, 1] = arc, inside & rows.chosen[arc]
        size += listed[size, 1] != 0
    for lane in range(lanes):
        count = wide(0)
        for row in range(size):
            arc = listed[row, 0]
            if (listed[row, 1] >> lane) & 1:
                span, depth = wide(dag.span[arc]), wide(rows.length[dag.tail[arc], lane])
                while span >= len(graph.tail):
                    middle = depth + spans.reach[0, spans.halves[span, 0]]
                    span = wide(spans.halves[span, wide(middle < cut)])
                    depth = middle if middle < cut else depth
                head = dag.head[arc]
                count = cross(
                    crossings, count, span, rows.tie[head, lane], wide(rows.far[head, lane])
                )
        sum_gateways(graph, demand.beyond, crossings, count, sums, column + lane)


@tight
def unpack_loads(spans: Spans, loads: Ints) -> None:
    for span in range(len(loads) - 1, len(spans.arc_tail) - 1, -1):
        loads[spans.halves[span, 0]] += loads[span]
        loads[spans.halves[span, 1]] += loads[span]
