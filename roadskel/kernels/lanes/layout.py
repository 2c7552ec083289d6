"""How rows of lanes lie in memory."""

from typing import Any

import numpy as np

from roadskel.arrays import Ints

LANES = 16
CACHE_LINE = 64


def new_lanes(row_count: int, dtype: Any) -> Ints:
    """Uninitialised rows that start on cache lines. Rows that are never used take no memory."""
    size = row_count * LANES * np.dtype(dtype).itemsize
    raw = np.empty(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(row_count, LANES)
