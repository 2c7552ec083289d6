"""Connected components."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from roadskel.arrays import Flags, Ints
from roadskel.model.roads import Roads


def component_labels(node_count: int, tail: Ints, head: Ints, connection: str = "weak") -> Ints:
    """Number the weak or strong components of a graph."""
    matrix = coo_array((np.ones(len(tail), bool), (tail, head)), shape=(node_count, node_count))
    return connected_components(matrix, connection=connection)[1]


def largest_component(roads: Roads, connection: str) -> Flags:
    """The component with the most nodes of the area; of equals, the one with the first node."""
    labels = component_labels(len(roads.ids), roads.tail, roads.head, connection)
    return labels == labels[np.bincount(labels, roads.in_area)[labels].argmax()]


COMPONENTS = ("largest", "all")
