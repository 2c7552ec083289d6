"""Matrices between points on streets, with the parts of their edges counted."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import dijkstra

from roadskel.analysis.labels.index import BLOCK_CELLS, Index
from roadskel.analysis.snapping import Snapped
from roadskel.arrays import Floats, Ints
from roadskel.engine import expansion
from roadskel.engine.routing import arc_lengths
from roadskel.model.paths import as_matrix

AT_JUNCTION = 1e-9  # of an edge


class Doors(NamedTuple):
    """The vertices by which routes leave or reach places: one or more for each, in order."""

    place: Ints
    vertex: Ints
    steps: Floats
    """Between the place and the vertex."""


def place_blocks(index: Index, starts: Snapped, ends: Snapped) -> Iterator[tuple[int, Floats]]:
    """Like `Index.matrix_blocks`. The rows and columns of places that are too far mean nothing."""
    if starts.streets is None and ends.streets is None:
        yield from index.matrix_blocks(starts.nodes.clip(0), ends.nodes.clip(0))
        return
    whole = expansion.expand(index.roads, "out", index.settings.seed)
    lengths = arc_lengths(index.metric, whole.edge, whole.delay)
    leaving, arriving = (
        _doors(index, whole, lengths, side, outward)
        for side, outward in ((starts, True), (ends, False))
    )
    between = _Between(index, whole, lengths, leaving.vertex, arriving.vertex)
    step = max(1, BLOCK_CELLS // len(arriving.place))
    for first in range(0, len(starts.ids), step):
        rows = slice(*np.searchsorted(leaving.place, [first, first + step]))
        steps = between.steps(leaving.vertex[rows]) + leaving.steps[rows, None] + arriving.steps
        for axis, place in enumerate((leaving.place[rows], arriving.place)):
            steps = np.minimum.reduceat(steps, np.flatnonzero(np.diff(place, prepend=-1)), axis)
        _along_one_edge(index, starts, ends, first, steps)
        yield first, steps.round(0 if index.metric.unit in ("s", "m") else 3) / index.metric.scale


def _doors(
    index: Index, whole: expansion.Expansion, lengths: Ints, places: Snapped, outward: bool
) -> Doors:
    roads, own = index.roads, whole.start if outward else whole.end
    if places.streets is None:
        return Doors(np.arange(len(places.ids)), own[places.nodes], np.zeros(len(places.ids)))
    place, edge, share = places.streets
    at_end = (share < AT_JUNCTION) | (share > 1 - AT_JUNCTION)
    junctions = np.where(share < 0.5, roads.tail[edge], roads.head[edge])[at_end]
    arcs = pd.DataFrame({"edge": whole.edge, "arc": np.arange(len(whole.edge))})
    if outward:  # from its tail's own vertex, an edge leads to the vertex that knows its turns
        arcs = arcs.drop_duplicates("edge")
    rows, arc = (
        pd.DataFrame({"edge": edge, "row": np.arange(len(edge))})[~at_end]
        .merge(arcs)[["row", "arc"]]
        .to_numpy()
        .T
    )
    rest = (1 - share[rows]) * index.metric.lengths[edge[rows]]
    vertex, steps = (whole.head[arc], rest) if outward else (whole.tail[arc], lengths[arc] - rest)
    doors = (
        np.append(place[at_end], place[rows]),
        np.append(own[junctions], vertex),
        np.append(np.zeros(len(junctions)), steps),
    )
    return Doors(*(column[np.argsort(doors[0], kind="stable")] for column in doors))


class _Between:
    """Steps from vertices to some others: by labels where those have them, and else by searches."""

    def __init__(
        self, index: Index, whole: expansion.Expansion, lengths: Ints, sources: Ints, targets: Ints
    ) -> None:
        self._index, self._junction, self._targets = index, whole.junction, targets
        self._forward = as_matrix(len(whole.junction), whole.tail, whole.head, lengths)
        vertices = np.arange(len(whole.junction))
        self._has_label = np.isin(vertices, whole.start) & (not index.min_steps)
        unlabelled = np.flatnonzero(~np.isin(targets, whole.end))
        self._sources = np.unique(sources[self._has_label[sources]])
        if len(unlabelled) > len(self._sources):
            self._has_label[:], unlabelled = False, unlabelled[:0]
        backward = as_matrix(len(whole.junction), whole.head, whole.tail, lengths)
        self._searched = {
            column: dijkstra(backward, indices=targets[column])[self._sources]
            for column in unlabelled
        }

    def steps(self, sources: Ints) -> Floats:
        steps = np.empty((len(sources), len(self._targets)))
        labelled = np.flatnonzero(self._has_label[sources])
        for first, block in self._index.matrix_blocks(
            self._junction[sources[labelled]], self._junction[self._targets]
        ):
            steps[labelled[first : first + len(block)]] = block * self._index.metric.scale
        for column, found in self._searched.items():
            steps[labelled, column] = found[np.searchsorted(self._sources, sources[labelled])]
        for row in np.flatnonzero(~self._has_label[sources]):
            steps[row] = dijkstra(self._forward, indices=sources[row])[self._targets]
        return steps


def _along_one_edge(
    index: Index, starts: Snapped, ends: Snapped, first: int, steps: Floats
) -> None:
    if starts.streets is None or ends.streets is None:
        return
    origins = pd.DataFrame(starts.streets._asdict()).query(
        f"{first} <= place < {first + len(steps)}"
    )
    pairs = origins.merge(pd.DataFrame(ends.streets._asdict()), on="edge").query(
        "share_x <= share_y"
    )
    direct = (pairs["share_y"] - pairs["share_x"]) * index.metric.lengths[pairs["edge"]]
    np.minimum.at(steps, (pairs["place_x"] - first, pairs["place_y"]), direct.to_numpy())
