"""From a network to the graph that kernels search, with its ties broken."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from roadskel.arrays import Ints
from roadskel.kernels.search.graph import Graph, build_graph, scramble, tie_lengths
from roadskel.model.ids import id_number, text_hash
from roadskel.model.roads import Roads


class Routing(NamedTuple):
    graph: Graph
    edges: Ints
    """The network's edge behind each arc."""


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


def routing(roads: Roads, metric: str, direction: str, seed: int) -> Routing:
    """For trips to the root, the arcs run against the edges."""
    tail, head = (roads.tail, roads.head) if direction == "out" else (roads.head, roads.tail)
    lengths = roads.metric(metric).lengths
    return Routing(*build_graph(len(roads.ids), tail, head, lengths, edge_ties(roads, seed)))
