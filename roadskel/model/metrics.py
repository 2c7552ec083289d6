"""Edge lengths as the whole numbers that kernels work on."""

import math
from dataclasses import dataclass

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError

BASE_UNITS = {"time": "s", "distance": "m", "hops": "hops"}
STEPS_PER_UNIT = {"s": 1000, "m": 100, "hops": 1}

# No path is longer than all edges together, and two such lengths must add up within an int64.
MAX_TOTAL_LENGTH = 2**61


@dataclass(frozen=True, eq=False)
class Metric:
    """One length for each edge, counted in steps of ``1 / scale`` units."""

    name: str
    unit: str
    scale: int
    lengths: Ints


def quantise(name: str, unit: str, values: Floats | Ints) -> Metric:
    """Turn finite, non-negative values into a metric."""
    scale = STEPS_PER_UNIT.get(unit) or _decimal_scale(values)
    if float(values.sum(dtype=np.float64)) * scale >= MAX_TOTAL_LENGTH:
        raise RoadskelError(
            f"The values of {name!r} are too large to add up exactly (the largest is "
            f"{values.max():.3g}). Check their unit, and remove closed roads instead of "
            "giving them a huge value."
        )
    steps = np.rint(values * scale) if values.dtype.kind == "f" else values.astype(np.int64) * scale
    return Metric(name, unit, scale, steps.astype(np.int64))


def _decimal_scale(values: Floats | Ints) -> int:
    """The least power of ten that makes all values whole, up to 12 digits of the largest."""
    if values.dtype.kind != "f" or not values.any():
        return 1
    most_decimals = min(max(0, 11 - math.floor(math.log10(values.max()))), 300)
    for decimals in range(most_decimals):
        scaled = values * 10.0**decimals
        if np.allclose(scaled, np.rint(scaled), rtol=1e-14, atol=0):
            return int(10**decimals)
    return int(10**most_decimals)
