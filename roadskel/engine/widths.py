"""The skeletons of many roots, from the settings to the summed results."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.checkpoint import Totals, keeping_passes
from roadskel.engine.cluster import connected
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.completeness import Completeness, Judge
from roadskel.engine.fast import FastEngine
from roadskel.engine.measures import fixed_scale, measures_for, profile_radii
from roadskel.engine.plain import PlainEngine
from roadskel.engine.profile import Profile, with_cuts
from roadskel.engine.routing import routing_graph
from roadskel.engine.run import RunOptions, finish
from roadskel.engine.settings import Settings
from roadskel.engine.tasks import Part
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons.chains import Measures, new_widths
from roadskel.model.roads import Roads
from roadskel.storage import cache_folder


class Found(NamedTuple):
    width: Ints
    """(roots,)"""
    integrated: Floats
    """(roots,)"""
    load: Floats
    """(edges,) The share of the roots' weight whose skeletons hold each edge."""
    engines: set[str]
    completeness: Completeness
    cut_width: Ints | None
    """(roots,)"""
    profile: Profile | None


class WidthTotals(Totals):
    """Of the cuts it keeps one for each root, and counts for the profile. Version 1 has neither."""

    def __init__(
        self,
        graph: Graph,
        measures: Measures,
        roots: Ints,
        complete: Flags,
        cut: int | None,
        folder: Path | None,
    ) -> None:
        self._complete, self._cut = complete, cut
        arrays = new_widths(measures._replace(radii=measures.radii[:0]), len(roots))._asdict()
        del arrays["cuts"]
        arrays.update(
            cut_width=np.zeros(len(roots), np.int32),
            counts=np.zeros((2, len(measures.radii), 1), np.int64),
        )
        super().__init__(roots, arrays, _deciding(graph, measures, roots, complete, cut), folder)

    def _add(self, part: Part, columns: Ints) -> None:
        cuts = part.by_root.pop("cuts")
        super()._add(part, columns)
        if self._cut is not None:
            self.arrays["cut_width"][columns] = cuts[self._cut]
        if "counts" in self.arrays:
            self.arrays["counts"] = with_cuts(
                self.arrays["counts"], cuts.T, self._complete[columns]
            )


@announce_compiling()
@keeping_passes()
def find_widths(
    roads: Roads,
    settings: list[Settings],
    roots: Ints,
    options: RunOptions,
    cut: Fraction | None = None,
    weights: Floats | None = None,
) -> dict[Settings, Found]:
    """Measure the junctions ``roots`` under each of the settings. Only the first is cut."""
    sharing_trees = defaultdict(list)
    for one in dict.fromkeys(settings):
        sharing_trees[one.metric, one.direction, one.seed].append(one)
    results: dict[Settings, Found] = {}
    with connected(options.client) as client:
        for group in sharing_trees.values():
            results |= _one_pass(
                roads,
                group,
                roots,
                options,
                client,
                weights,
                cut if group[0] == settings[0] else None,
            )
    return results


def _one_pass(
    roads: Roads,
    group: list[Settings],
    roots: Ints,
    options: RunOptions,
    client: Any,
    weights: Floats | None,
    cut: Fraction | None,
) -> dict[Settings, Found]:
    """Settings that have the same trees."""
    first = group[0]
    routing = routing_graph(roads, first.metric, first.direction, first.seed)
    radii = sorted({*profile_radii(roads, first), *([cut] if cut else [])})
    measures = measures_for(routing, group, radii)
    judge = Judge(routing, first.direction, roots)
    whole = len(roots)
    if weights is not None:
        by_vertex = np.zeros(len(routing.junction), np.int64)
        by_vertex[routing.start[roots]] = np.rint(
            weights[roots] * fixed_scale(weights[roots].sum())
        )
        measures = measures._replace(weights=by_vertex)
        whole = int(by_vertex.sum())
    verdicts = cache(judge.completeness)
    # No verdict depends on α.
    completeness = [verdicts(replace(one, alpha=first.alpha)) for one in group]
    totals = WidthTotals(
        routing.graph,
        measures,
        routing.start[roots],
        completeness[0].proven & (first.horizon is not None),
        radii.index(cut) if cut else None,
        cache_folder(options.checkpoint, "checkpoints"),
    )
    plain = PlainEngine(routing.graph, measures)
    finish(totals, plain, FastEngine, options, client, f"Skeletons by {first.metric}")
    arrays = totals.arrays
    return {
        one: Found(
            arrays["width"][row],
            arrays["integrated"][row],
            routing.on_edges(arrays["load"][row]) / whole,
            totals.engines,
            completeness[row],
            arrays["cut_width"] if cut and not row else None,
            None if row or "counts" not in arrays else Profile(radii, arrays["counts"]),
        )
        for row, one in enumerate(group)
    }


def _deciding(
    graph: Graph, measures: Measures, roots: Ints, complete: Flags, cut: int | None
) -> Iterator[NDArray[Any]]:
    """What decides a result. Defaults are left out, so that older checkpoints keep their names."""
    yield from (graph.first, graph.tail, graph.head, graph.length, graph.tie)
    yield from (measures.reach, measures.scale, measures.metric, measures.kept, roots)
    if not graph.destination.all():
        yield from (graph.destination, measures.copies)
    if len(measures.weights):
        yield measures.weights
    if cut is not None or (measures.horizon < UNREACHED).any():
        yield from (
            measures.horizon,
            measures.radii,
            complete,
            np.array(-1 if cut is None else cut),
        )
