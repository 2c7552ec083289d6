"""The paper's random values on subdivided edges, drawn only where they are asked for.

An edge of length l stands for 12 l pieces with independent exponential values. Only its prefix and
suffix minima can ever be the least of a stretch that reaches past its ends. We draw the least
value and its place first, and then work outward: given all that lies further in, the least of the
k pieces that remain on one side is again exponential, above the last, at a uniform place.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Flags, Floats, Ints
from roadskel.kernels.jit import inlined, tight
from roadskel.kernels.search.graph import scramble

PIECES = 12

_mix = inlined(scramble)


class Draws(NamedTuple):
    """For each arc. Its edge's values depend on the ends' keys alone, not on the direction."""

    key: NDArray[np.uint64]
    flipped: Flags
    """Whether the arc runs from the end with the higher key."""
    pieces: Ints
    least: Floats
    place: Ints
    """The number of pieces between the arc's tail and its least one."""


def draw_edges(tail_keys: NDArray[np.uint64], head_keys: NDArray[np.uint64], reach: Ints) -> Draws:
    flipped = tail_keys > head_keys
    key = scramble(scramble(np.minimum(tail_keys, head_keys)) ^ np.maximum(tail_keys, head_keys))
    draws = Draws(key, flipped, PIECES * reach, np.empty(len(key)), np.empty(len(key), np.int64))
    _draw_least(draws)
    return draws


@inlined
def _least_of(key: np.uint64, pieces: int) -> tuple[np.uint64, float, int]:
    """The next key, and the least of some pieces' values with its place."""
    first = _mix(key)  # type: ignore[arg-type]
    second = _mix(first)
    value = -math.log((float(first >> np.uint64(11)) + 0.5) / 2.0**53) / pieces
    return second, value, int(np.int64(second % np.uint64(pieces)))  # type: ignore[return-value]


@tight
def _draw_least(draws: Draws) -> None:
    for arc in range(len(draws.key)):
        _, draws.least[arc], place = _least_of(draws.key[arc], draws.pieces[arc])
        draws.place[arc] = draws.pieces[arc] - 1 - place if draws.flipped[arc] else place


@tight
def outward(
    draws: Draws, arc: int, from_tail: bool, below: float, within: int
) -> tuple[float, int]:
    """Walk an arc's minima toward one end, from its least piece.

    Stops at the first that is among the ``within`` pieces at that end, or before the first that is
    not ``below`` a value. Returns its value and the number of pieces between it and that end.
    """
    value, gap = draws.least[arc], draws.place[arc]
    if not from_tail:
        gap = draws.pieces[arc] - 1 - gap
    key = draws.key[arc] + np.uint64(1 + (from_tail != draws.flipped[arc]))
    while gap >= max(within, 1):
        key, more, place = _least_of(key, gap)
        if value + more >= below:
            break
        value, gap = value + more, place
    return value, gap
