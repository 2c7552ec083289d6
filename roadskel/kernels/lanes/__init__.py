"""Rows of 16 numbers as single values, so that one instruction serves 16 roots.

A row is loaded from and stored to a C-contiguous (rows, 16) array. Rows and plain numbers mix in
``+`` and ``<``, and a comparison gives a row of flags, which ``&`` and ``|`` combine.
"""

from typing import Any

import numba

from roadskel.kernels.lanes import compiled, interpreted
from roadskel.kernels.lanes.layout import LANES, new_lanes

__all__ = ["LANES", "new_lanes"]

_chosen: Any = interpreted if numba.config.DISABLE_JIT else compiled

load = _chosen.load
store = _chosen.store
filled = _chosen.filled
where = _chosen.where
equal = _chosen.equal
minimum = _chosen.minimum
maximum = _chosen.maximum
least = _chosen.least
products_less = _chosen.products_less
to_bits = _chosen.to_bits
to_flags = _chosen.to_flags
weighted_sum = _chosen.weighted_sum
lowest_bit = _chosen.lowest_bit
highest_bit = _chosen.highest_bit
