"""Widths and loads for 16 roots at a time."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.sweeps import Dag, Rows, find_depths, find_fars, sweep
from roadskel.kernels.jit import index, inlined, tight, wide
from roadskel.kernels.lanes import (
    LANES,
    equal,
    load,
    lowest_bit,
    maximum,
    minimum,
    new_lanes,
    store,
    to_bits,
)
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons.chains import (
    Measures,
    Widths,
    count_cuts,
    first_copy,
    new_marks,
    overlap,
)
from roadskel.kernels.skeletons.unpacking import Pool, Spans, on_skeleton, unpack


class Chains(NamedTuple):
    """Scratch space for one thread: each lane's chains, down its column."""

    starts: Ints
    fars: Ints
    counts: Ints
    """(2, 16) How many starts and fars each lane has."""
    roots: Ints
    """(1, 16)"""
    marks: Ints
    sums: Ints
    """(2, 256) The weight of any set of the first eight lanes, and of the last."""


def new_chains(graph: Graph, dag: Dag, measures: Measures) -> Chains:
    starts, fars = (new_lanes(len(graph.first), dag.length.dtype) for _ in range(2))
    return Chains(
        starts,
        fars,
        np.zeros((2, LANES), np.int64),
        new_lanes(1, np.int32),
        new_marks(measures),
        np.zeros((2, 256), np.int64),
    )


@inlined
def _append(columns: Ints, counts: Ints, lanes: int, source: Ints, slot: int) -> None:
    while lanes:
        lane = index(lowest_bit(lanes))
        columns[index(counts[lane]), lane] = source[index(slot), lane]
        counts[lane] += 1
        lanes &= lanes - 1


@tight
def _find_chains(
    spans: Spans,
    reach: Ints,
    kept: Ints,
    copies: Ints,
    pool: Pool,
    count: int,
    chains: Chains,
    loads: Ints,
) -> None:
    started, ended = chains.counts[0], chains.counts[1]
    for lane in range(LANES):
        started[lane] = ended[lane] = 0
    for copy in range(len(chains.marks)):
        chains.marks[copy] = 0
    roots = load(chains.roots, 0)
    last_tail, forked = -1, 0
    for row in range(count):
        arc = index(pool.arcs[row])
        slot, tail = pool.slot[arc], spans.arc_tail[arc]
        depth, far = load(pool.depth, slot), load(pool.far, slot)
        lanes = to_bits(depth < far)
        if reach[arc]:
            fresh = first_copy(copies, chains.marks, wide(arc), lanes)
            loads[arc] += chains.sums[0, index(fresh & 255)] + chains.sums[1, index(fresh >> 8)]
        # The first arc out of any vertex but the root carries on the chain that arrives there.
        forked = forked if tail == last_tail else to_bits(equal(roots, tail))
        _append(chains.starts, started, lanes & forked, pool.depth, slot)
        last_tail, forked = tail, forked | lanes
        onward = to_bits(on_skeleton(depth + reach[arc], far, kept))
        _append(chains.fars, ended, lanes & ~onward, pool.far, slot)


@tight
def _sort_columns(columns: Ints, counts: Ints, infinity: int) -> None:
    """Sort all lanes at once, with Batcher's merge exchange, whose steps ignore the data."""
    size = 0
    for count in counts:
        size = max(size, count)
    for lane in range(LANES):
        for row in range(counts[lane], size):
            columns[row, lane] = infinity
    top = 1
    while 2 * top < size:
        top *= 2
    bit = top
    while bit:
        reach, side, gap = top, 0, bit
        while gap:
            for block in range(side, size - gap, 2 * bit):
                for row in range(block, min(block + bit, size - gap)):
                    one, other = load(columns, row), load(columns, row + gap)
                    store(columns, row, minimum(one, other))
                    store(columns, row + gap, maximum(one, other))
            reach, side, gap = reach // 2, bit, reach - bit
        bit //= 2


@tight
def measure_all(
    dag: Dag,
    spans: Spans,
    measures: Measures,
    thresholds: Ints,
    roots: Ints,
    rows: Rows,
    pool: Pool,
    chains: Chains,
    found: Widths,
    offset: int,
) -> bool:
    """Write the roots' results from column ``offset`` on. Returns whether a tie survived.

    ``thresholds`` stands in for ``measures.kept`` in the lanes, which need smaller terms.
    """
    for start in range(0, len(roots), LANES):
        batch = roots[start : start + LANES]
        if sweep(dag, batch, rows):
            return True
        for lane in range(len(batch)):
            chains.roots[0, lane] = batch[lane]
            weight = measures.weights[batch[lane]] if len(measures.weights) else 1
            half, bit = lane >> 3, 1 << (lane & 7)
            for others in range(bit):
                chains.sums[half, bit + others] = chains.sums[half, others] + weight
        for metric in range(len(dag.reach)):
            find_depths(dag, metric, rows)
            reach, depth = spans.reach[metric], rows.length if dag.same[metric] else rows.depth
            find_fars(dag, metric, measures.horizon[metric], depth, rows)
            for row in range(len(measures.metric)):
                if measures.metric[row] != metric:
                    continue
                kept, threshold = measures.kept[row], thresholds[row]
                count = unpack(dag, spans, reach, depth, threshold, rows, pool)
                _find_chains(
                    spans, reach, threshold, measures.copies, pool, count, chains, found.load[row]
                )
                _sort_columns(chains.starts, chains.counts[0], dag.infinity)
                _sort_columns(chains.fars, chains.counts[1], dag.infinity)
                for lane in range(len(batch)):
                    size, column = chains.counts[0, lane], offset + start + lane
                    starts, fars = chains.starts[:size, lane], chains.fars[:size, lane]
                    if row == 0:
                        count_cuts(starts, fars, measures.radii, found.cuts[column])
                    found.width[row, column], found.integrated[row, column] = overlap(
                        starts, fars, kept[0], kept[1], measures.scale[metric]
                    )
    return False
