"""The vector instructions against their NumPy twins, and products against Python's integers."""

import random

import numba
import numpy as np
import pytest

from roadskel.kernels import lanes
from roadskel.kernels.lanes import LANES, interpreted, new_lanes


def exercise(ops):
    def run(rows, bits):
        one, other = ops.load(rows, 0), ops.load(rows, 1)
        ops.store(rows, 2, ops.where(ops.to_flags(bits), one + 3, other))
        ops.store(rows, 3, ops.minimum(one, other) + ops.maximum(one, 5))
        ops.store(rows, 4, ops.filled(rows, -7))
        flags = ops.to_bits((one < other) | (ops.equal(one, other) & (one < 0)))
        ends = ops.lowest_bit(bits), ops.highest_bit(bits), ops.highest_bit(-bits)
        return flags, ops.least(one), ends

    return run


@pytest.mark.parametrize("kind", [np.int32, np.int64])
def test_both_forms_of_each_operation_agree(kind):
    rng, compiled = np.random.default_rng(0), numba.njit(exercise(lanes))
    for bits in rng.integers(1, 2**LANES, 50):
        rows = new_lanes(5, kind)
        rows[:] = rng.integers(-9, 9, rows.shape)
        twin = rows.copy()
        assert compiled(rows, bits) == exercise(interpreted)(twin, bits)
        np.testing.assert_array_equal(rows, twin)
        assert rows.ctypes.data % 64 == 0


def test_a_weighted_sum():
    rows, factors = np.arange(2**40, 2**40 + LANES)[None], np.linspace(0, 3, LANES)
    compiled = numba.njit(lambda rows, factors: lanes.weighted_sum(lanes.load(rows, 0), factors))
    assert compiled(rows, factors) == sum(int(a * b) for a, b in zip(rows[0], factors, strict=True))


@numba.njit
def less(rows, one, other):
    return lanes.to_bits(lanes.products_less(lanes.load(rows, 0), one, lanes.load(rows, 1), other))


@pytest.mark.parametrize(("kind", "bits", "factor_bits"), [(np.int32, 30, 31), (np.int64, 61, 50)])
def test_products_are_compared_exactly(kind, bits, factor_bits):
    rng = random.Random(0)
    for _ in range(300):
        small, large = sorted(rng.randrange(1, 2**factor_bits) for _ in range(2))
        right = [rng.randrange(2 ** rng.choice([5, bits])) for _ in range(LANES)]
        left = [
            x * small // large + rng.choice([0, 1, -1, 2 ** (bits - 2), -x // 2]) for x in right
        ]
        expected = sum((left[i] * large < right[i] * small) << i for i in range(LANES))
        assert less(np.array([left, right], kind), large, small) == expected
