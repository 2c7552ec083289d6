"""Taking some of a network's nodes or edges."""

from dataclasses import replace

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.model.roads import Roads
from roadskel.model.turns import NO_EDGE


def subnetwork(roads: Roads, nodes: Flags) -> Roads:
    """The flagged nodes, and the edges between them."""
    edges = np.flatnonzero(nodes[roads.tail] & nodes[roads.head])
    return take_nodes(take_edges(roads, edges), np.flatnonzero(nodes))


def take_edges(roads: Roads, edges: Ints) -> Roads:
    number = np.full(len(roads.tail), NO_EDGE)
    number[edges] = np.arange(len(edges))
    return replace(
        roads,
        turns=roads.turns.renumbered(number),
        tail=roads.tail[edges],
        head=roads.head[edges],
        table=roads.table.iloc[edges].reset_index(drop=True),
        keys=None if roads.keys is None else roads.keys[edges],
        edge_attributes={name: values[edges] for name, values in roads.edge_attributes.items()},
        shapes=None if roads.shapes is None else roads.shapes[edges],
    )


def take_nodes(roads: Roads, nodes: Ints) -> Roads:
    position = np.full(len(roads.ids), -1, np.int32)
    position[nodes] = np.arange(len(nodes))
    return replace(
        roads,
        ids=roads.ids[nodes],
        points=None if roads.points is None else roads.points[nodes],
        tail=position[roads.tail],
        head=position[roads.head],
        node_attributes={name: values[nodes] for name, values in roads.node_attributes.items()},
    )
