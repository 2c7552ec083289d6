"""Where roads leave the map. A network that lacks these attributes knows nothing of its edge."""

from dataclasses import replace

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork

# The nodes that a missing road may lead out of, and those that one may lead into.
LEAVES, ENTERS = "leaves", "enters"


def knows_its_edge(roads: Roads) -> bool:
    return LEAVES in roads.node_attributes


def with_boundary(roads: Roads, leaves: Ints, enters: Ints) -> Roads:
    """Add to the nodes on the map's edge, unless part of that edge is lost beyond recall."""
    if roads.info.get("edge_unknown"):
        return roads
    attributes = dict(roads.node_attributes)
    for name, nodes in ((LEAVES, leaves), (ENTERS, enters)):
        attributes[name] = attributes.get(name, np.zeros(len(roads.ids), bool)).copy()
        attributes[name][nodes] = True
    return replace(roads, node_attributes=attributes)


def cut_out(roads: Roads, kept: Flags) -> Roads:
    """A piece of the map, which knows the roads that were cut."""
    leaves, enters = roads.tail[~kept[roads.head]], roads.head[~kept[roads.tail]]
    return subnetwork(with_boundary(roads, leaves, enters), kept)
