"""From the trees of a sweep to the real arcs of their skeletons."""

from typing import Any, NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.sweeps import PEAK, Dag, Rows
from roadskel.kernels.jit import index, inlined, tight, wide
from roadskel.kernels.lanes import (
    highest_bit,
    load,
    maximum,
    new_lanes,
    products_less,
    store,
    to_bits,
    to_flags,
    where,
)
from roadskel.kernels.ordering import group, needs_first
from roadskel.kernels.search.graph import Graph


class Spans(NamedTuple):
    """The graph's arcs, sorted by tail, and then the shortcuts."""

    halves: Ints
    reach: Ints
    """(r, spans)"""
    arc_tail: Ints


class Pool(NamedTuple):
    """Scratch space for one thread. A span that is waiting has a slot with two rows."""

    waiting: Ints
    """A bit for each span."""
    busy: Ints
    """A bit for each word of ``waiting`` that may have one set, which spares scanning them all."""
    slot: Ints
    depth: Ints
    """The depth of the span's tail."""
    far: Ints
    """The greatest depth beyond the span, or -1 in the lanes whose skeleton lacks it."""
    spare: Ints
    """Slots that were used and are free again, and so still in the cache."""
    counts: Ints
    """(2,) The number of slots ever used, and of spare ones."""
    arcs: Ints
    """The result."""


def local_spans(graph: Graph, tail: Ints, halves: Ints, reach: Ints) -> tuple[Spans, Ints]:
    """The spans, and their new numbers: each shortcut near its halves, which unpacks faster."""
    arc_count = len(graph.tail)
    spans = np.arange(len(halves) + 1, dtype=np.int32)
    by_tail = group(tail[arc_count:], len(graph.first) - 1)[1] + arc_count
    wanted = np.concatenate([spans[:arc_count], by_tail])
    first = 2 * np.maximum(spans - arc_count, 0)
    new = needs_first(first, halves[arc_count:].ravel(), wanted)
    old = np.empty_like(new)
    old[new] = spans[:-1]
    return Spans(new.take(halves.take(old, axis=0)), reach.take(old, axis=1), graph.tail), new


def new_pool(spans: Spans) -> Pool:
    count = len(spans.halves)
    return Pool(
        np.zeros(count // 64 + 1, np.int64),
        np.zeros(count // 64**2 + 1, np.int64),
        np.empty(count, np.int32),
        new_lanes(count, spans.reach.dtype),
        new_lanes(count, spans.reach.dtype),
        np.empty(count, np.int32),
        np.zeros(2, np.int64),
        np.empty(len(spans.arc_tail), np.int32),
    )


@inlined
def on_skeleton(depth: Any, far: Any, kept: Ints) -> Any:
    """The lanes in which a skeleton carries on beyond a depth."""
    return products_less(depth, kept[1], far, kept[0])


@inlined
def _offer(pool: Pool, span: int, lanes: Any, depth: Any, far: Any) -> None:
    word, bit = index(span >> 6), 1 << (span & 63)
    far = where(lanes, far, -1)
    if pool.waiting[word] & bit:
        slot = pool.slot[index(span)]
        depth = where(lanes, depth, load(pool.depth, slot))
        far = maximum(far, load(pool.far, slot))
    else:
        pool.waiting[word] |= bit
        pool.busy[index(span >> 12)] |= 1 << ((span >> 6) & 63)
        if pool.counts[1]:
            pool.counts[1] -= 1
            slot = pool.spare[index(pool.counts[1])]
        else:
            slot = np.int32(pool.counts[0])
            pool.counts[0] += 1
        pool.slot[index(span)] = slot
        depth = where(lanes, depth, 0)
    store(pool.depth, slot, depth)
    store(pool.far, slot, far)


@tight
def unpack(
    dag: Dag, spans: Spans, reach: Ints, depths: Ints, kept: Ints, rows: Rows, pool: Pool
) -> int:
    """List in ``pool.arcs``, by falling tail, the arcs in any lane's skeleton, and count them.

    Shortcuts hand their rows to their halves, newest first, so each span is opened only once.
    """
    pool.counts[0] = pool.counts[1] = 0
    for arc in range(len(dag.tail)):
        # Where there is no destination, far is so negative that multiplying it would wrap around.
        depth = load(depths, dag.tail[arc])
        far = maximum(load(rows.far, dag.head[arc]), -1)
        lanes = to_flags(rows.chosen[arc]) & on_skeleton(depth, far, kept)
        if (to_bits(lanes) != 0) & (dag.span[arc] != PEAK):
            _offer(pool, wide(dag.span[arc]), lanes, depth, far)
    found = 0
    for block in range(len(pool.busy) - 1, -1, -1):
        while pool.busy[index(block)]:
            word = 64 * block + highest_bit(pool.busy[index(block)])
            if not pool.waiting[index(word)]:
                pool.busy[index(block)] ^= 1 << (word & 63)
                continue
            bit = highest_bit(pool.waiting[index(word)])
            pool.waiting[index(word)] ^= 1 << bit
            span = index(64 * word + bit)
            if span < len(spans.arc_tail):
                pool.arcs[index(found)] = span
                found += 1
                continue
            slot = pool.slot[span]
            depth, far = load(pool.depth, slot), load(pool.far, slot)
            pool.spare[index(pool.counts[1])] = slot
            pool.counts[1] += 1
            before, after = wide(spans.halves[span, 0]), wide(spans.halves[span, 1])
            _offer(pool, before, depth < far, depth, far)
            depth = depth + reach[index(before)]
            lanes = on_skeleton(depth, far, kept)
            if to_bits(lanes):
                _offer(pool, after, lanes, depth, far)
    return found
