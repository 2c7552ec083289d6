"""A network's junctions and edges as vertices and arcs, before any metric is chosen."""

from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.engine.ties import edge_ties
from roadskel.model.roads import Roads

CONNECTOR = -1


class Expansion(NamedTuple):
    """A junction has one vertex or several. An edge has any number of arcs, all into one vertex."""

    junction: Ints
    """(vertices,)"""
    start: Ints
    """(junctions,) The vertex where a junction's routes begin."""
    end: Ints
    """(junctions,) The vertex where routes to it end. It can be reached from ``start``."""
    tail: Ints
    head: Ints
    edge: Ints
    """(arcs,) The network's edge, or CONNECTOR for a step of no length within a junction."""
    tie: Ints


def expand(roads: Roads, direction: str, seed: int) -> Expansion:
    """For trips to the root, the arcs run against the edges."""
    tail, head = (roads.tail, roads.head) if direction == "out" else (roads.head, roads.tail)
    each = np.arange(len(roads.ids), dtype=np.int32)
    return Expansion(each, each, each, tail, head, np.arange(len(tail)), edge_ties(roads, seed))
