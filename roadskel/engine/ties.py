"""Pseudo-random numbers that depend on ids alone: to break ties, draw samples and choose hubs."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roadskel.arrays import Ints
from roadskel.kernels.search.graph import scramble, tie_lengths
from roadskel.model.ids import id_number, text_hash
from roadskel.model.roads import Roads


def node_keys(ids: pd.Index, seed: int, purpose: str) -> NDArray[np.uint64]:
    """A pseudo-random number for each node, from its id alone and never from its row."""
    if ids.dtype.kind == "i":
        numbers = ids.to_numpy(np.int64).view(np.uint64)
    else:
        numbers = np.array([id_number(str(node)) for node in ids], np.uint64)
    return scramble(scramble(numbers) ^ np.uint64(text_hash(f"{purpose} {seed}")))


def edge_ties(roads: Roads, seed: int) -> Ints:
    keys = node_keys(roads.ids, seed, "tie length")
    return tie_lengths(keys[roads.tail], keys[roads.head])
