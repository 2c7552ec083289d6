"""A binary heap of (length, tie, vertex) rows in a (capacity, 3) int64 array."""

from roadskel.arrays import Ints
from roadskel.kernels.jit import inlined


@inlined
def shorter(length: int, tie: int, other_length: int, other_tie: int) -> bool:
    """Whether one route beats another. Written without branches, which would be mispredicted."""
    return (length < other_length) | ((length == other_length) & (tie < other_tie))


@inlined
def _put(heap: Ints, slot: int, length: int, tie: int, vertex: int) -> None:
    heap[slot, 0] = length
    heap[slot, 1] = tie
    heap[slot, 2] = vertex


@inlined
def push(heap: Ints, size: int, length: int, tie: int, vertex: int) -> int:
    """Add a row, and return the new size."""
    slot = size
    while slot > 0:
        above = (slot - 1) >> 1
        if not shorter(length, tie, heap[above, 0], heap[above, 1]):
            break
        _put(heap, slot, heap[above, 0], heap[above, 1], heap[above, 2])
        slot = above
    _put(heap, slot, length, tie, vertex)
    return size + 1


@inlined
def pop(heap: Ints, size: int) -> int:
    """Remove the least row, which is ``heap[0]``, and return the new size."""
    size -= 1
    slot, below = 0, 1
    while below < size:
        below += shorter(heap[below + 1, 0], heap[below + 1, 1], heap[below, 0], heap[below, 1])
        if below == size:
            break
        _put(heap, slot, heap[below, 0], heap[below, 1], heap[below, 2])
        slot, below = below, 2 * below + 1
    # The last row belongs near the bottom, so it rises from there instead of sinking from the top.
    push(heap, slot, heap[size, 0], heap[size, 1], heap[size, 2])
    return size
