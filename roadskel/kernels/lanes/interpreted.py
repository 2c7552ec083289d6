"""Rows as NumPy arrays, so that kernels can be debugged under NUMBA_DISABLE_JIT=1."""

from typing import Any

import numpy as np

from roadskel.arrays import Flags, Floats, Ints
from roadskel.kernels.lanes.layout import LANES

where, equal, minimum, maximum, least = np.where, np.equal, np.minimum, np.maximum, np.min


def load(array: Ints, index: int) -> Ints:
    return array[index].copy()


def store(array: Ints, index: int, row: Any) -> None:
    array[index] = row


def filled(array: Ints, number: int) -> Ints:
    return np.full(LANES, number, array.dtype)


def products_less(left: Ints, left_factor: int, right: Ints, right_factor: int) -> Flags:
    return left.astype(object) * int(left_factor) < right.astype(object) * int(right_factor)


def to_bits(flags: Flags) -> np.int64:
    return (flags << np.arange(LANES)).sum()


def to_flags(bits: int) -> Flags:
    return (int(bits) >> np.arange(LANES)) & 1 == 1


def weighted_sum(row: Ints, factors: Floats) -> np.int64:
    return (row * factors).astype(np.int64).sum()


def lowest_bit(bits: int) -> np.int64:
    return highest_bit(int(bits) & -int(bits))


def highest_bit(bits: int) -> np.int64:
    return np.int64((int(bits) % 2**64).bit_length() - 1)
