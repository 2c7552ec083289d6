"""From a skeleton's branches to its width.

A skeleton splits into chains. Each starts at the root or at a fork, at a whole depth, and ends at
far / (1 + α). Width and integrated width depend only on the starts and the fars, each sorted on
its own, so every engine that finds those gives the same numbers to the last bit.
"""

import math
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.jit import inlined, tight


class Measures(NamedTuple):
    """The s skeletons wanted of each tree, under r reach metrics."""

    reach: Ints
    """(r, arcs) Arc lengths."""
    scale: Floats
    """(r,) Steps in one unit."""
    metric: Ints
    """(s,) Each skeleton's row of ``reach``."""
    kept: Ints
    """(s, 2) The share of a route that is kept, 1 / (1 + α), as numerator and denominator."""
    horizon: Ints
    """(r,) The greatest far, or UNREACHED."""
    radii: Ints
    """(c, 2) Where to cut the first skeleton, in rising order: r and r (1 + α), each rounded up."""
    copies: Ints
    """(arcs,) or empty. Arcs with the same number from 0 up add to a skeleton's load only once."""
    weights: Ints
    """(vertices,) What each root adds to a load, or empty for 1."""


class Widths(NamedTuple):
    """What is found for k roots."""

    width: Ints
    """(s, k)"""
    integrated: Floats
    """(s, k)"""
    load: Ints
    """(s, arcs) The weight of the roots whose skeletons hold each arc."""
    cuts: Ints
    """(k, c) The first skeleton's width at each of the radii."""


def new_widths(measures: Measures, root_count: int) -> Widths:
    count = len(measures.metric)
    return Widths(
        np.zeros((count, root_count), np.int32),
        np.zeros((count, root_count)),
        np.zeros((count, measures.reach.shape[1]), np.int64),
        np.zeros((root_count, len(measures.radii)), np.int32),
    )


@inlined
def tip(far: int, numerator: int, denominator: int) -> int:
    """far * numerator / denominator, rounded up: a depth is on the skeleton if it is below this.

    The products may wrap around. Their difference is small, and therefore still exact.
    """
    estimate = int(far * (numerator / denominator))
    excess = far * numerator - estimate * denominator
    if 0 <= excess < denominator:
        return estimate + (excess > 0)
    return estimate - (-excess // denominator)


@tight
def overlap(
    starts: Ints, fars: Ints, numerator: int, denominator: int, scale: float
) -> tuple[int, float]:
    """The width and the integrated width of chains, from their sorted starts and fars."""
    share = numerator / denominator
    width = begun = 0
    integral, product = 0.0, 1.0
    for ended in range(len(fars)):
        end = tip(fars[ended], numerator, denominator)
        while begun < len(starts) and starts[begun] < end:
            begun += 1
        width = max(width, begun - ended)
        # Multiplying the ratios spares nearly all the logarithms.
        product *= max(fars[ended] * share, scale) / max(float(starts[ended]), scale)
        if product > 1e250:
            integral, product = integral + math.log(product), 1.0
    return width, integral + math.log(product)


@tight
def count_cuts(starts: Ints, fars: Ints, radii: Ints, cuts: Ints) -> None:
    """Write the number of chains that cross each radius, up to the end of the last chain."""
    begun = ended = 0
    for cut in range(len(radii)):
        while begun < len(starts) and starts[begun] < radii[cut, 0]:
            begun += 1
        while ended < len(fars) and fars[ended] < radii[cut, 1]:
            ended += 1
        if ended == len(fars):
            return
        cuts[cut] = begun - ended


def new_marks(measures: Measures) -> Ints:
    """Scratch space for `first_copy`."""
    return np.zeros(measures.copies.max(initial=-1) + 1, np.int64)


@inlined
def first_copy(copies: Ints, marks: Ints, arc: int, lanes: int) -> int:
    """The lanes in which no other copy of an arc was met since ``marks`` was cleared."""
    if not len(copies) or copies[arc] < 0:
        return lanes
    fresh = lanes & ~marks[copies[arc]]
    marks[copies[arc]] |= lanes
    return fresh
