"""Pseudo-random numbers that depend on ids alone: to break ties, draw samples and choose hubs."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roadskel.arrays import Ints
from roadskel.kernels.search.graph import scramble, tie_lengths
from roadskel.model.delays import delays_every_turn
from roadskel.model.ids import id_number, text_hash
from roadskel.model.roads import Roads
from roadskel.model.turns import NO_EDGE

DIRECTION_BITS = 22


def node_keys(ids: pd.Index, seed: int, purpose: str) -> NDArray[np.uint64]:
    """A pseudo-random number for each node, from its id alone and never from its row."""
    if ids.dtype.kind == "i":
        numbers = ids.to_numpy(np.int64).view(np.uint64)
    else:
        numbers = np.array([id_number(str(node)) for node in ids], np.uint64)
    return scramble(scramble(numbers) ^ np.uint64(text_hash(f"{purpose} {seed}")))


def edge_ties(roads: Roads, seed: int) -> Ints:
    keys = node_keys(roads.ids, seed, "tie length")
    tail_keys, head_keys = keys[roads.tail], keys[roads.head]
    ties = tie_lengths(tail_keys, head_keys)
    # A route may go round a block and come back to a junction with turns, and the two ways round
    # must not tie. The difference is too small to matter to any other choice.
    turning = np.full(len(roads.ids), delays_every_turn(roads))
    for column in roads.turns.edges.T[1:]:
        turning[roads.tail[column[column != NO_EDGE]]] = True
    near = np.flatnonzero(turning[roads.tail] | turning[roads.head])
    one_way = scramble(scramble(tail_keys[near]) ^ head_keys[near]) >> np.uint64(
        64 - DIRECTION_BITS
    )
    parallel = 0 if roads.keys is None else roads.keys[near]
    ties[near] += (one_way.astype(np.int64) + 1) * (1 + parallel)
    return ties
