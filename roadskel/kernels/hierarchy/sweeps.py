"""Shortest-path trees of 16 roots in one pass over a hierarchy (PHAST: Delling et al. 2011).

Each vertex has two states: on the way up the hierarchy, and on the way down. Spans and a free step
from up to down, at a route's peak, make them an acyclic graph, which one sweep in order solves.
"""

from typing import Any, NamedTuple

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.kernels.jit import index, kernel, tight, wide
from roadskel.kernels.lanes import (
    equal,
    filled,
    load,
    maximum,
    minimum,
    new_lanes,
    store,
    to_bits,
    to_flags,
    where,
)
from roadskel.kernels.ordering import group, needs_first

PEAK = -1
ALL_LANES = 0xFFFF


class Dag(NamedTuple):
    """States in sweep order, each with the arcs that lead into it."""

    first: Ints
    """(states + 1,)"""
    tail: Ints
    head: Ints
    """Lets a pass run over the arcs in one loop: a loop for each state is often mispredicted."""
    span: Ints
    """The hierarchy's span behind each arc, or PEAK."""
    doubt: Ints
    """All lanes' bits if a tie survived inside the span, or else 0."""
    length: Ints
    tie: Ints
    reach: Ints
    """(r, arcs)"""
    same: Flags
    """(r,) Which reach metrics are the tree metric."""
    vertex: Ints
    """(states,) The vertex."""
    height: Ints
    """(r, states) How far beyond a state some destination is sure to lie. Negative if none is."""
    low: int
    entry: Ints
    """The up state of each vertex from ``low`` on that can be a root."""
    infinity: int


class Rows(NamedTuple):
    """Scratch space for one thread: a row of lanes, or a bit for each lane, by state or by arc."""

    length: Ints
    tie: Ints
    depth: Ints
    far: Ints
    seed: Ints
    doubt: Ints
    chosen: Ints
    """(arcs,) The lanes whose tree has this arc."""


def new_rows(dag: Dag) -> Rows:
    states, lane_type = len(dag.vertex), dag.length.dtype
    return Rows(
        *(new_lanes(states, kind) for kind in (lane_type, np.int64, lane_type, lane_type)),
        *(np.zeros(size, np.uint16) for size in (states, states, len(dag.tail))),
    )


def build_dag(
    rank: Ints,
    tail: Ints,
    head: Ints,
    used: Ints,
    doubtful: Flags,
    length: Ints,
    tie: Ints,
    reach: Ints,
    destination: Flags,
) -> Dag:
    """The whole hierarchy. The three kinds of length are by span."""
    count = len(rank)
    tail, head = tail.take(used), head.take(used)
    rising = rank.take(tail) < rank.take(head)
    vertices = np.arange(count, dtype=np.int32)
    falling = ~rising * np.int32(count)
    tails = np.concatenate([tail + falling, vertices])
    heads = np.concatenate([head + falling, vertices + count])
    # Following the vertices' order, not their ranks, makes a sweep of New York twice as fast.
    first, order = group(heads, 2 * count)
    state = needs_first(first, tails.take(order), np.arange(2 * count, dtype=np.int32))
    up, down = state[:count], state[count:]
    tails, heads = state.take(tails), state.take(heads)
    first, order = group(heads, 2 * count)
    ends = tails.take(order).view(np.uint32), heads.take(order).view(np.uint32)
    span = np.concatenate([used, np.full(count, PEAK, np.int32)]).take(order)
    del tails, heads, order, tail, head, falling
    columns = [
        (row if row.size else np.pad(row, [(0, 0)] * (row.ndim - 1) + [(0, 1)])).take(span, axis=-1)
        for row in (length, tie, reach)
    ]
    for column in columns:
        column[..., span == PEAK] = 0
    vertex = np.empty(2 * count, np.int32)
    vertex[up] = vertex[down] = vertices
    height = np.zeros((len(reach), 2 * count), np.int8)
    height[:, up] = height[:, down[~destination]] = -1
    doubt = np.append(doubtful, False).take(span) * np.uint16(ALL_LANES)
    same = (reach == length).all(axis=1)
    return Dag(
        first,
        *ends,
        span,
        doubt,
        columns[0],
        columns[1],
        columns[2],
        same,
        vertex,
        height,
        0,
        up.view(np.uint32),
        0,
    )


def longest_path(dag: Dag, lengths: Ints) -> float:
    """A bound on every sum of these lengths that a sweep can meet."""
    return _longest(dag.first, dag.tail, lengths)


@kernel
def _longest(first: Ints, tail: Ints, lengths: Ints) -> float:
    longest = np.zeros(len(first) - 1)
    overall = 0.0
    for state in range(len(longest)):
        for arc in range(first[state], first[state + 1]):
            longest[state] = max(longest[state], longest[tail[arc]] + lengths[arc])
        overall = max(overall, longest[state])
    return overall


def with_lane_type(dag: Dag, lane_type: Any) -> Dag:
    """What is further than the lanes can hold counts as unreached, so no best route may be."""
    infinity = (int(np.iinfo(lane_type).max) + 1) // 2
    return dag._replace(
        length=in_lanes(dag.length, lane_type),
        reach=in_lanes(dag.reach, lane_type),
        height=dag.height.astype(lane_type) * infinity,
        infinity=infinity,
    )


def in_lanes(lengths: Ints, lane_type: Any) -> Ints:
    return np.minimum(
        lengths,
        np.iinfo(lane_type).max // 2,
        out=np.empty(lengths.shape, lane_type),
        casting="unsafe",
    )


@tight
def sweep(dag: Dag, roots: Ints, rows: Rows) -> bool:
    """Fill ``length`` and ``chosen`` for up to 16 roots. Returns whether a tie survived."""
    for lane in range(len(roots)):
        rows.seed[dag.entry[roots[lane] - dag.low]] |= 1 << lane
    unreached, no_tie = filled(rows.length, dag.infinity), filled(rows.tie, 0)
    trouble = 0
    for state in range(len(dag.vertex)):
        at = index(state)
        start, stop = index(dag.first[at]), index(dag.first[at + index(1)])
        if stop - start == 1 and not rows.seed[at]:  # most states, which have nothing to choose
            length = load(rows.length, dag.tail[start]) + dag.length[start]
            rows.chosen[start] = wins = to_bits(length < unreached)
            store(rows.length, state, minimum(length, unreached))
            store(rows.tie, state, load(rows.tie, dag.tail[start]) + dag.tie[start])
            rows.doubt[at] = doubt = (rows.doubt[dag.tail[start]] | dag.doubt[start]) & wins
            trouble |= doubt if dag.height[0, at] >= 0 else 0
            continue
        best, best_tie = where(to_flags(rows.seed[at]), 0, unreached), no_tie
        doubt = 0
        for arc in range(start, stop):
            length = load(rows.length, dag.tail[arc]) + dag.length[arc]
            tie = load(rows.tie, dag.tail[arc]) + dag.tie[arc]
            level = equal(length, best)
            better = (length < best) | (level & (tie < best_tie))
            wins = to_bits(better)
            inherited = rows.doubt[dag.tail[arc]] | dag.doubt[arc]
            doubt = (doubt & ~wins) | (inherited & wins) | to_bits(level & equal(tie, best_tie))
            best, best_tie = where(better, length, best), where(better, tie, best_tie)
            rows.chosen[arc] = wins
        store(rows.length, state, best)
        store(rows.tie, state, best_tie)
        taken = wide(0)
        for back in range(start, stop):  # in each lane, only the last arc that won stays
            arc = index(start + stop - index(1) - back)
            rows.chosen[arc] &= ALL_LANES ^ taken
            taken |= rows.chosen[arc]
        rows.doubt[at] = doubt & taken
        # On the way up, a tie counts only once a route to a destination inherits it.
        trouble |= doubt & taken if dag.height[0, at] >= 0 else 0
    for root in roots:
        rows.seed[dag.entry[root - dag.low]] = 0
    return trouble != 0


@tight
def find_depths(dag: Dag, metric: int, rows: Rows) -> None:
    """Fill ``depth`` after `sweep`, unless ``length`` already holds this reach metric's."""
    if dag.same[metric]:
        return
    reach, unreached = dag.reach[metric], filled(rows.depth, dag.infinity)
    for state in range(len(dag.vertex)):
        store(rows.depth, state, where(load(rows.length, state) < unreached, 0, unreached))
    for arc in range(len(dag.tail)):
        onward = load(rows.depth, dag.tail[arc]) + reach[arc]
        depth = load(rows.depth, dag.head[arc])
        store(rows.depth, dag.head[arc], where(to_flags(rows.chosen[arc]), onward, depth))


@tight
def find_fars(dag: Dag, metric: int, horizon: int, depth: Ints, rows: Rows) -> None:
    """Fill ``far``, after `find_depths`, by sweeping back."""
    height, cap = dag.height[metric], min(horizon, dag.infinity)
    for state in range(len(dag.vertex)):
        store(rows.far, state, minimum(load(depth, state) + height[state], cap))
    for back in range(len(dag.tail) - 1, -1, -1):
        arc = index(back)
        far, beyond = load(rows.far, dag.tail[arc]), load(rows.far, dag.head[arc])
        store(rows.far, dag.tail[arc], where(to_flags(rows.chosen[arc]), maximum(far, beyond), far))
