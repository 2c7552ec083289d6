"""The trips to be made, and what is found for each origin. Weights are whole numbers."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.jit import tight
from roadskel.kernels.search.graph import Graph

# The rows of `Loaded.sums`.
REACHED, LARGEST, ALL_GATEWAYS, GATEWAY = range(4)


class Demand(NamedTuple):
    """By vertex."""

    factor: Floats
    """What an origin's trips are multiplied by."""
    weight: Ints
    """Of a destination. With a table, only whether it is zero counts."""
    own_end: Ints
    """Where routes to an origin's own junction end, which is no trip."""
    first: Ints
    """(vertices + 1,) An origin's entries in the table; empty if there is none."""
    target: Ints
    amount: Ints
    limit: int
    """The least length that is too long for a trip."""
    cut: int
    """The radius of the gateways, rounded up; 0 for none."""
    beyond: int
    """The least far of a gateway."""


class Loaded(NamedTuple):
    sums: Ints
    """(4, roots) The weight reached, behind the largest gateway and behind all; its arc."""
    length: Floats
    """(roots,) The sum of weight times length."""
    load: Ints
    """(arcs,), or (spans,) in the fast engine."""


class Crossings(NamedTuple):
    """Scratch space for one thread: the arcs on which one tree crosses the radius."""

    arcs: Ints
    behind: Ints
    """(arcs,) All -1 between uses."""
    far: Ints


def new_loaded(root_count: int, arc_count: int) -> Loaded:
    return Loaded(
        np.zeros((4, root_count), np.int64), np.zeros(root_count), np.zeros(arc_count, np.int64)
    )


def new_crossings(graph: Graph) -> Crossings:
    count = len(graph.tail)
    return Crossings(np.empty(count, np.int64), np.full(count, -1), np.empty(count, np.int64))


@tight
def cross(crossings: Crossings, count: int, arc: int, behind: int, far: int) -> int:
    """Add a branch that crosses on an arc, and return the new number of arcs."""
    if crossings.behind[arc] < 0:
        crossings.arcs[count], crossings.behind[arc], crossings.far[arc] = arc, 0, far
        count += 1
    crossings.behind[arc] += behind
    crossings.far[arc] = max(crossings.far[arc], far)
    return count


@tight
def sum_gateways(
    graph: Graph, beyond: int, crossings: Crossings, count: int, sums: Ints, column: int
) -> None:
    best = -1
    for arc in crossings.arcs[:count]:
        behind = crossings.behind[arc]
        crossings.behind[arc] = -1
        if crossings.far[arc] >= beyond:
            sums[ALL_GATEWAYS, column] += behind
            most = sums[LARGEST, column]
            # The engines number arcs differently, but share their tie lengths.
            if behind > most or (best >= 0 and behind == most and graph.tie[arc] < graph.tie[best]):
                sums[LARGEST, column], best = behind, arc
    sums[GATEWAY, column] = best
