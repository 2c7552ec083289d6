"""From the trees of a sweep to the real arcs of their skeletons."""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import leading_zeros

from roadskel.arrays import Ints
from roadskel.kernels.hierarchy.sweeps import TURN, Dag, Rows
from roadskel.kernels.jit import index, inlined, tight, wide
from roadskel.kernels.lanes import (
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


class Links(NamedTuple):
    """The graph's arcs, sorted by tail, and then the shortcuts."""

    halves: Ints
    reach: Ints
    """(r, links)"""
    arc_tail: Ints


class Pool(NamedTuple):
    """Scratch space for one thread. A link that is waiting has a slot with two rows."""

    waiting: Ints
    """A bit for each link."""
    slot: Ints
    depth: Ints
    """The depth of the link's tail."""
    far: Ints
    """The greatest depth beyond the link, or -1 in the lanes whose skeleton lacks it."""
    spare: Ints
    """Slots that were used and are free again, and so still in the cache."""
    counts: Ints
    """(2,) The number of slots ever used, and of spare ones."""
    arcs: Ints
    """The result."""


def local_links(graph: Graph, tail: Ints, halves: Ints, reach: Ints) -> tuple[Links, Ints]:
    """The links, and their new numbers: each shortcut near its halves, which unpacks faster."""
    arc_count = len(graph.tail)
    links = np.arange(len(halves) + 1, dtype=np.int32)
    by_tail = group(tail[arc_count:], len(graph.first) - 1)[1] + arc_count
    wanted = np.concatenate([links[:arc_count], by_tail])
    first = 2 * np.maximum(links - arc_count, 0)
    new = needs_first(first, halves[arc_count:].ravel(), wanted)
    old = np.empty_like(new)
    old[new] = links[:-1]
    return Links(new.take(halves.take(old, axis=0)), reach.take(old, axis=1), graph.tail), new


def new_pool(links: Links) -> Pool:
    count = len(links.halves)
    return Pool(
        np.zeros(count // 64 + 1, np.int64),
        np.empty(count, np.int32),
        new_lanes(count, links.reach.dtype),
        new_lanes(count, links.reach.dtype),
        np.empty(count, np.int32),
        np.zeros(2, np.int64),
        np.empty(len(links.arc_tail), np.int32),
    )


@inlined
def on_skeleton(depth: Any, far: Any, kept: Ints) -> Any:
    """The lanes in which a skeleton carries on beyond a depth."""
    return products_less(depth, kept[1], far, kept[0])


@inlined
def _offer(pool: Pool, link: int, lanes: Any, depth: Any, far: Any) -> None:
    word, bit = index(link >> 6), 1 << (link & 63)
    far = where(lanes, far, -1)
    if pool.waiting[word] & bit:
        slot = pool.slot[index(link)]
        depth = where(lanes, depth, load(pool.depth, slot))
        far = maximum(far, load(pool.far, slot))
    else:
        pool.waiting[word] |= bit
        if pool.counts[1]:
            pool.counts[1] -= 1
            slot = pool.spare[index(pool.counts[1])]
        else:
            slot = np.int32(pool.counts[0])
            pool.counts[0] += 1
        pool.slot[index(link)] = slot
        depth = where(lanes, depth, 0)
    store(pool.depth, slot, depth)
    store(pool.far, slot, far)


@tight
def unpack(
    dag: Dag, links: Links, reach: Ints, depths: Ints, kept: Ints, rows: Rows, pool: Pool
) -> int:
    """List in ``pool.arcs``, by falling tail, the arcs in any lane's skeleton, and count them.

    Shortcuts hand their rows to their halves, newest first, so each link is opened only once.
    """
    pool.counts[0] = pool.counts[1] = 0
    for arc in range(len(dag.tail)):
        # Where there is no destination, far is so negative that multiplying it would wrap around.
        depth, far = load(depths, dag.tail[arc]), maximum(load(rows.far, dag.head[arc]), -1)
        lanes = to_flags(rows.chosen[arc]) & on_skeleton(depth, far, kept)
        if (to_bits(lanes) != 0) & (dag.link[arc] != TURN):
            _offer(pool, wide(dag.link[arc]), lanes, depth, far)
    found = 0
    for word in range(len(pool.waiting) - 1, -1, -1):
        while pool.waiting[index(word)]:
            bit = 63 - leading_zeros(pool.waiting[index(word)])
            pool.waiting[index(word)] ^= 1 << bit
            link = index(64 * word + bit)
            if link < len(links.arc_tail):
                pool.arcs[index(found)] = link
                found += 1
                continue
            slot = pool.slot[link]
            depth, far = load(pool.depth, slot), load(pool.far, slot)
            pool.spare[index(pool.counts[1])] = slot
            pool.counts[1] += 1
            before, after = wide(links.halves[link, 0]), wide(links.halves[link, 1])
            _offer(pool, before, depth < far, depth, far)
            depth = depth + reach[index(before)]
            lanes = on_skeleton(depth, far, kept)
            if to_bits(lanes):
                _offer(pool, after, lanes, depth, far)
    return found
