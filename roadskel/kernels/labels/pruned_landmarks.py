"""Hierarchical labels by pruned searches (Akiba, Iwata and Yoshida 2013).

Vertices are numbered by importance, the most important first, and become hubs in that order.
"""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import index, inlined, kernel, tight
from roadskel.kernels.ordering import extended
from roadskel.kernels.search.dijkstra import Tree
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.search.heap import pop, push

# Two of these still add up within an int64.
NO_HUB = UNREACHED - 1


class GrowingLabels(NamedTuple):
    """Labels that are still growing."""

    size: Ints
    hub: Ints
    """(n, room)"""
    distance: Ints


@inlined
def _answered(labels: GrowingLabels, vertex: int, via: Ints, length: int) -> bool:
    for entry in range(labels.size[vertex]):
        if via[index(labels.hub[vertex, entry])] + labels.distance[vertex, entry] <= length:
            return True
    return False


@kernel
def find_entries(
    graph: Graph, own: GrowingLabels, other: GrowingLabels, hubs: Ints, tree: Tree, via: Ints
) -> Ints:
    """The (vertex, hub, distance) entries that these hubs add to the ``other`` direction's labels.

    ``via`` is all NO_HUB and ``tree.key`` all UNREACHED, before and after.
    """
    length, heap, covered, seen = tree.key, tree.heap, tree.arc, tree.order
    entries: Ints = np.empty((1024, 3), np.int64)
    count = 0
    for hub in hubs:
        for entry in range(own.size[hub]):
            via[own.hub[hub, entry]] = own.distance[hub, entry]
        length[hub, 0], covered[hub], seen[0] = 0, 0, hub
        size, seen_count = push(heap, 0, 0, 0, hub), 1
        while size:
            distance, vertex = heap[0, 0], heap[0, 2]
            size = pop(heap, size)
            if distance > length[vertex, 0] or _answered(other, vertex, via, distance):
                continue
            # Hubs that are being searched at the same time are not in the labels yet.
            covered[vertex] |= vertex < hub
            if not covered[vertex]:
                if count == len(entries):
                    entries = extended(entries, entries)
                entries[count, 0], entries[count, 1], entries[count, 2] = vertex, hub, distance
                count += 1
            for arc in range(graph.first[vertex], graph.first[vertex + 1]):
                head, onward = graph.head[arc], distance + graph.length[arc]
                if length[head, 0] == UNREACHED:
                    seen[seen_count] = head
                    seen_count += 1
                if onward < length[head, 0]:
                    length[head, 0], covered[head] = onward, covered[vertex]
                    size = push(heap, size, onward, 0, head)
                elif onward == length[head, 0]:
                    covered[head] |= covered[vertex]
        for vertex in seen[:seen_count]:
            length[vertex, 0] = UNREACHED
        for entry in range(own.size[hub]):
            via[own.hub[hub, entry]] = NO_HUB
    return entries[:count]


@tight
def add_entries(labels: GrowingLabels, entries: Ints) -> int:
    """Add entries until a label is full, and return how many were added."""
    for row in range(len(entries)):
        vertex = entries[row, 0]
        slot = labels.size[vertex]
        if slot == labels.hub.shape[1]:
            return row
        labels.hub[vertex, slot], labels.distance[vertex, slot] = entries[row, 1], entries[row, 2]
        labels.size[vertex] += 1
    return len(entries)
