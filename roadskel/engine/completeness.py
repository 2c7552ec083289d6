"""Which roots' skeletons are provably the same in any larger map; see docs/horizon.md."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.routing import RoutingGraph
from roadskel.engine.settings import Settings
from roadskel.kernels.search.graph import Graph
from roadskel.model.boundary import ENTERS, LEAVES, knows_its_edge
from roadskel.model.components import component_labels
from roadskel.model.paths import as_matrix, distances_from

# Roots are judged by this many thresholds of excess, each twice the last, with a search for each.
THRESHOLDS = 6
# Among more split junctions than this, side by side, the bound on a branch is too loose to judge
# by.
LARGEST_GROUP = 200
EXACT_FLOATS = 2**53


class Completeness(NamedTuple):
    complete: Any
    """(roots,) A pandas array of booleans, null where nothing can be said."""
    clearance: Floats
    """(roots,) In the metric's unit. Infinite if no road leaves the map; NaN if none is known."""

    @property
    def proven(self) -> Flags:
        return self.complete.to_numpy(bool, na_value=False)


class Judge:
    """Judges some roots of one routing graph, under any settings that share it."""

    def __init__(self, routing: RoutingGraph, direction: str, roots: Ints) -> None:
        self._routing, self._starts = routing, routing.start[roots]
        self._clearance = np.full(len(roots), np.nan)
        if knows_its_edge(routing.roads):
            graph = routing.graph
            self._backward = as_matrix(len(routing.junction), graph.head, graph.tail, graph.length)
            leaving = self._flagged(LEAVES if direction == "out" else ENTERS)
            self._clearance = distances_from(self._backward, leaving)[self._starts]

    def _flagged(self, name: str) -> Flags:
        return self._routing.roads.node_attributes[name][self._routing.junction]

    def completeness(self, settings: Settings) -> Completeness:
        clearance, scale = self._clearance, self._routing.roads.metric(settings.metric).scale
        complete, unknown = np.isinf(clearance), np.isnan(clearance)
        if settings.horizon is not None and np.isfinite(clearance).any():
            if settings.metric != settings.reach_metric:
                unknown = ~complete
            else:
                complete, unknown = self._within(float(settings.horizon * scale))
        return Completeness(pd.arrays.BooleanArray(complete, unknown), clearance / scale)

    def _within(self, horizon: float) -> tuple[Flags, Flags]:
        """A root is complete if its clearance exceeds the horizon by every excess within it."""
        graph = self._routing.graph
        rounding = 1e-9 * (graph.length.sum(dtype=np.float64) >= EXACT_FLOATS)
        spare = self._clearance * (1 - rounding) - horizon
        excess, loose = _excess(graph, self._flagged(LEAVES) | self._flagged(ENTERS))
        complete = spare >= excess.max(initial=0)
        usual = excess[excess <= spare[np.isfinite(spare)].max()].max(initial=0)
        for threshold in (0, *(usual / 2.0 ** np.arange(THRESHOLDS))):
            if (~complete & (spare >= threshold)).any():
                nearest = distances_from(self._backward, excess > threshold, horizon)
                complete |= (spare >= threshold) & (nearest[self._starts] >= horizon)
        return complete, loose & ~complete & (spare >= 0)


def _excess(graph: Graph, boundary: Flags) -> tuple[Floats, bool]:
    """By how much a branch from each vertex may overshoot a way back in from the map's edge.

    A branch is settled at its first destination, which may lie beyond a group of vertices that are
    none. Also returns whether such a group is too large for the bound to be of use.
    """
    count, tail, head = len(boundary), graph.tail, graph.head
    inland = distances_from(as_matrix(count, tail, head, graph.length), boundary)
    passing = ~graph.destination[tail]
    (group, span), nearest = passing_groups(graph), np.full(count, np.inf)
    np.minimum.at(nearest, group, inland)
    np.minimum.at(nearest, group[tail[passing]], inland[head[passing]])
    beyond = span - nearest
    excess = np.zeros(count)
    np.maximum.at(excess, tail, graph.length + beyond[group[head]])
    return excess, bool(np.bincount(group).max() > LARGEST_GROUP)


def passing_groups(graph: Graph) -> tuple[Ints, Floats]:
    """Each vertex's group, and a bound on the length of a route through each group.

    Neighbouring vertices that are no destinations form a group. A destination is alone in its own.
    """
    count, passing = len(graph.destination), ~graph.destination[graph.tail]
    joined = passing & ~graph.destination[graph.head]
    group = component_labels(count, graph.tail[joined], graph.head[joined])
    longest = np.zeros(count)
    np.maximum.at(longest, graph.tail[passing], graph.length[passing])
    return group, np.bincount(group, longest, count).astype(np.float64)
