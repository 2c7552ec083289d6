"""Orders in which things that belong together lie together in memory."""

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.jit import kernel


@kernel
def group(keys: Ints, group_count: int) -> tuple[Ints, Ints]:
    """Counting sort: where each key's group begins, and the items in the order of their keys."""
    first = np.zeros(group_count + 2, np.int32)
    for key in keys:
        first[key + 2] += 1
    for key in range(2, len(first)):
        first[key] += first[key - 1]
    order = np.empty(len(keys), np.int32)
    for item in range(len(keys)):
        order[first[keys[item] + 1]] = item
        first[keys[item] + 1] += 1
    return first[:-1], order


@kernel
def needs_first(first: Ints, needs: Ints, wanted: Ints) -> Ints:
    """Number the wanted items in turn, each just after those that it needs; the rest get -1.

    Item i needs ``needs[first[i]:first[i + 1]]``, and nothing needs itself even indirectly.
    """
    number = np.full(len(first) - 1, -1, np.int32)
    cursor, stack = first[:-1].copy(), np.empty(len(first), np.int32)
    count = 0
    for item in wanted:
        stack[0], size = item, int(number[item] < 0)
        while size:
            top = stack[size - 1]
            if cursor[top] == first[top + 1]:
                number[top] = count
                count += 1
                size -= 1
            else:
                stack[size] = needs[cursor[top]]
                cursor[top] += 1
                size += number[stack[size]] < 0
    return number


@kernel
def extended(rows: Ints, more: Ints) -> Ints:
    """One array after another. Numba's own concatenate is slow both to compile and to run."""
    joined = np.empty((len(rows) + len(more), *rows.shape[1:]), rows.dtype)
    target = joined.reshape(-1)
    first = rows.reshape(-1)
    second = more.reshape(-1)
    for item in range(len(first)):
        target[item] = first[item]
    for item in range(len(second)):
        target[len(first) + item] = second[item]
    return joined
