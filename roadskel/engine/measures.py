"""Settings as the whole numbers that kernels count in."""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.expansion import has_split_junctions
from roadskel.engine.routing import RoutingGraph
from roadskel.engine.settings import Settings
from roadskel.kernels.search.graph import UNREACHED
from roadskel.kernels.skeletons.chains import Measures
from roadskel.model.roads import Roads

# The radii of a profile are these in each power of ten, so that all cities share them.
ROUND_NUMBERS = tuple(map(Fraction, (1, 1.25, 1.5, 1.75, 2, 2.5, 3, 3.5, 4, 4.5, 5, 6, 7, 8, 9)))


class Reach(NamedTuple):
    """A reach metric in steps so fine that the horizon is a whole number of them."""

    lengths: Ints
    scale: int
    horizon: int


def reach_for(routing: RoutingGraph, settings: Settings) -> Reach:
    lengths = routing.lengths(settings.reach_metric)
    scale = routing.roads.metric(settings.reach_metric).scale
    if settings.horizon is None:
        return Reach(lengths, scale, UNREACHED)
    horizon, parts = (settings.horizon * scale).as_integer_ratio()
    return Reach(lengths * parts, scale * parts, min(horizon, UNREACHED))


def measures_for(
    routing: RoutingGraph, settings: list[Settings], radii: list[Fraction]
) -> Measures:
    """The first of the settings is also cut at the ``radii``."""
    kinds = {(one.reach_metric, one.horizon): one for one in settings}
    reaches = [reach_for(routing, one) for one in kinds.values()]
    steps = [[r * reaches[0].scale / share for share in (1, settings[0].kept)] for r in radii]
    return Measures(
        reach=np.array([reach.lengths for reach in reaches]),
        scale=np.array([float(reach.scale) for reach in reaches]),
        metric=np.array(
            [list(kinds).index((one.reach_metric, one.horizon)) for one in settings], np.int64
        ),
        kept=np.array([one.kept.as_integer_ratio() for one in settings], np.int64),
        horizon=np.array([reach.horizon for reach in reaches], np.int64),
        radii=np.array(
            [min(math.ceil(x), UNREACHED) for pair in steps for x in pair], np.int64
        ).reshape(-1, 2),
        copies=routing.copies(),
        weights=np.empty(0, np.int64),
    )


def one_measure(reach: Ints, kept: tuple[int, int]) -> Measures:
    """One skeleton, with no horizon and no cuts."""
    rest = np.array([kept], np.int64), np.array([UNREACHED]), np.empty((0, 2), np.int64)
    return Measures(
        reach[None].copy(),
        np.ones(1),
        np.zeros(1, np.int64),
        *rest,
        np.empty(0, np.int32),
        np.empty(0, np.int64),
    )


def profile_radii(roads: Roads, settings: Settings) -> list[Fraction]:
    """Round radii, from about half an edge to the furthest that a skeleton could get."""
    metric = roads.metric(settings.reach_metric)
    lengths = metric.lengths[metric.lengths > 0]
    if not len(lengths):
        return []
    # Turns can lead a route along an edge again, and add their delays.
    last = Fraction(int(lengths.sum()), metric.scale) * settings.kept
    if has_split_junctions(roads):
        last = 10 * last + int(roads.turns.delay[np.isfinite(roads.turns.delay)].sum())
    ends = set()
    if settings.horizon is not None and settings.horizon * settings.kept <= last:
        ends.add(last := settings.horizon * settings.kept)
    first = min(Fraction(int(np.median(lengths)), 2 * metric.scale), last / 20)
    size = 60 if metric.unit == "s" else 1
    powers = range(math.floor(math.log10(first / size)), math.floor(math.log10(last / size)) + 1)
    ladder = (size * lead * Fraction(10) ** power for power in powers for lead in ROUND_NUMBERS)
    return sorted(
        ends | {r for r in ladder if first <= r <= last and (metric.unit != "hops" or r % 1 == 0)}
    )


def fixed_scale(total: float, bits: int = 52) -> float:
    """A power of two that brings weights to whole numbers, whose sums no order can change."""
    return 2.0 ** (bits - math.frexp(total or 1)[1])
