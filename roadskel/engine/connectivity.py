"""The largest part of a network in which every junction can really reach every other."""

import numpy as np
import pandas as pd

from roadskel.arrays import Flags
from roadskel.engine import expansion
from roadskel.model.boundary import ENTERS, LEAVES, knows_its_edge, with_boundary
from roadskel.model.components import component_labels
from roadskel.model.paths import reachable
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork


def largest_travelled(roads: Roads) -> Flags:
    """Leaving a junction out can strand another, whose only legal way led through it.

    The one-way roads by which a centroid joins are kept, though only its own trips can use them.
    """
    kept = np.ones(len(roads.ids), bool)
    while True:
        whole = expansion.expand(roads, "out", 0)
        heart = _heart(roads, whole)
        joined = _joined(whole, heart, heart)
        if (zones := joined & roads.centroids).any():
            sources, targets = heart.copy(), heart.copy()
            sources[whole.start[zones]] = targets[whole.end[zones]] = True
            joined |= (
                _joined(whole, heart, sources) | _joined(whole, targets, heart)
            ) & ~roads.centroids
        kept[kept] = joined
        if joined.all() or not expansion.has_split_junctions(roads):
            return kept
        roads = subnetwork(roads, joined)


def drop_unconnected(roads: Roads, kept: Flags) -> Roads:
    """Leave out the rest. Roads leave the map at those that a larger map might connect."""
    if knows_its_edge(roads) and not kept.all():
        whole = expansion.expand(roads, "out", 0)
        heart = _heart(roads, whole)
        leaving, entering = (
            roads.node_attributes[name][whole.junction] for name in (LEAVES, ENTERS)
        )
        revived = _joined(whole, heart | leaving, heart | entering) & ~kept
        roads = with_boundary(
            roads, roads.tail[revived[roads.head]], roads.head[revived[roads.tail]]
        )
    return subnetwork(roads, kept)


def _heart(roads: Roads, whole: expansion.Expansion) -> Flags:
    """The strong component with the most vertices in the area; of equals, that of the first."""
    labels = component_labels(len(whole.junction), whole.tail, whole.head, "strong")
    return labels == labels[np.bincount(labels, roads.in_area[whole.junction])[labels].argmax()]


def _joined(whole: expansion.Expansion, targets: Flags, sources: Flags) -> Flags:
    """The junctions that can reach one of some vertices, and be reached from one of some others."""
    leading = reachable(whole.head, whole.tail, targets)
    return leading[whole.start] & reachable(whole.tail, whole.head, sources)[whole.end]


def still_connected(before: Roads, after: Roads) -> Flags:
    """Which junctions can still reach, and be reached from, all that they could before.

    Each separate part is judged by its own largest strong component, or what is left of that.
    """
    part = component_labels(len(before.ids), before.tail, before.head)
    members, facts = np.ones(len(part), bool), []
    for roads in (before, after):
        whole = expansion.expand(roads, "out", 0)
        labels = component_labels(len(whole.junction), whole.tail, whole.head, "strong")
        vertices = pd.DataFrame(
            {
                "part": part[whole.junction],
                "label": labels,
                "counts": (members & roads.in_area)[whole.junction],
            }
        )
        sizes = (
            vertices.groupby(["part", "label"], sort=False)["counts"]
            .sum()
            .sort_values(ascending=False, kind="stable")
        )
        best = sizes.reset_index().drop_duplicates("part").set_index("part")["label"]
        heart = labels == best.sort_index().to_numpy()[part[whole.junction]]
        facts.append(
            np.array(
                [
                    reachable(whole.head, whole.tail, heart)[whole.start],
                    reachable(whole.tail, whole.head, heart)[whole.end],
                ]
            )
        )
        members = facts[0][0] & facts[0][1]
    return np.logical_and(*(facts[1] >= facts[0]))
