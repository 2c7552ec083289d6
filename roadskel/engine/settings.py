"""What defines a skeleton, besides its root."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np

from roadskel.errors import RoadskelError, check_choice, whole_number
from roadskel.messages import option
from roadskel.model.metrics import MAX_TOTAL_LENGTH, Metric
from roadskel.model.roads import Roads
from roadskel.units import Amount, format_amount, parse_length, typed_amount

Alpha: TypeAlias = float | str | Fraction

DIRECTIONS = ("out", "in")
MAX_ALPHA_TERMS = 10**15  # keeps `tip` exact
SIMPLE_DENOMINATOR = 10_000
# How far some steps of arithmetic move a float of each size, as a share of its value.
SLACK_64, SLACK_32 = 1e-14, 2e-7


@dataclass(frozen=True)
class Settings:
    metric: str
    reach_metric: str
    alpha: Fraction
    direction: str
    seed: int
    horizon: Fraction | None = None
    """In the reach metric's unit."""

    @property
    def kept(self) -> Fraction:
        """The share of each route that belongs to the skeleton."""
        return 1 / (1 + self.alpha)

    def as_dict(self) -> dict[str, Any]:
        return {
            **vars(self),
            "alpha": float(self.alpha),
            "alpha_fraction": str(self.alpha),
            "horizon": self.horizon and float(self.horizon),
        }


def check_settings(
    roads: Roads,
    metric: str,
    reach_metric: str | None,
    alpha: Alpha,
    direction: str,
    seed: int,
    horizon: Amount | None = None,
) -> Settings:
    reach_metric = metric if reach_metric is None else reach_metric
    roads.metric(metric)
    reach = roads.metric(reach_metric)
    check_choice("direction", direction, DIRECTIONS)
    seed = whole_number("seed", seed, least=0)
    exact = None if horizon is None else _parse_horizon(horizon, reach)
    return Settings(metric, reach_metric, parse_alpha(alpha), direction, seed, exact)


def _parse_horizon(value: Amount, reach: Metric) -> Fraction:
    """Times and distances are rounded like the edges' own. Coarser steps are subdivided."""
    steps = parse_length(value, reach.name, reach.unit, "horizon") * reach.scale
    room = MAX_TOTAL_LENGTH // (int(reach.lengths.sum()) + 1)
    finest = 1 if reach.unit in ("s", "m") else max(1, min(SIMPLE_DENOMINATOR, room))
    return max(steps.limit_denominator(finest), Fraction(1, finest)) / reach.scale


def check_cut(roads: Roads, settings: Settings, value: Amount) -> Fraction:
    """A radius at which skeletons can have gateways."""
    unit = roads.metric(settings.reach_metric).unit
    radius = parse_length(value, settings.reach_metric, unit, "cut")
    if settings.horizon is not None and radius > settings.horizon * settings.kept:
        end, needed = settings.horizon * settings.kept, radius / settings.kept
        raise RoadskelError(
            option("cut")
            + f" is {format_amount(float(radius), unit)}, but with this horizon skeletons end at "
            f"{format_amount(float(end), unit)}. Cut no further out, or pass "
            + option("horizon", typed_amount(needed, unit))
            + "."
        )
    return radius


def parse_alpha(value: Alpha) -> Fraction:
    """α as an exact fraction. A float stands for a simple fraction that is all but equal to it.

    >>> parse_alpha(1 / 3), parse_alpha("0.1"), parse_alpha(0.1 + 0.2)
    (Fraction(1, 3), Fraction(1, 10), Fraction(3, 10))
    """
    try:
        is_float = not isinstance(value, str | Fraction)
        sized = not isinstance(value, bool) and ("/" in str(value) or 0 < float(value) < math.inf)
        alpha = Fraction(float(value) if is_float else value) if sized else Fraction(0)
    except (TypeError, ValueError, ZeroDivisionError, OverflowError):
        alpha = Fraction(0)
    if alpha <= 0:
        raise RoadskelError(
            option("alpha")
            + f" must be a number or fraction above zero, such as 0.5 or 1/3, not {value!r}."
        )
    printed_float = isinstance(value, str) and "/" not in value and _too_fine(alpha)
    if is_float or printed_float:
        alpha = _meant(alpha, SLACK_32 if isinstance(value, np.float32) else SLACK_64)
    if _too_fine(alpha):
        raise RoadskelError(
            option("alpha")
            + f" is {value}, which has too many digits to compute with exactly. Round it to "
            "14 digits, counting the zeros."
        )
    return alpha


def _too_fine(alpha: Fraction) -> bool:
    return alpha.numerator + alpha.denominator > MAX_ALPHA_TERMS


def _meant(rounded: Fraction, slack: float) -> Fraction:
    for digits in range(16):
        guess = rounded.limit_denominator(10**digits)
        near = 10**digits <= SIMPLE_DENOMINATOR and abs(guess / rounded - 1) <= slack
        if near or float(guess) == float(rounded):
            return guess
    return rounded
