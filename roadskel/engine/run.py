"""One run over many roots, from the settings to the summed results."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from roadskel.arrays import Floats, Ints
from roadskel.engine.checkpoint import Totals
from roadskel.engine.choice import (
    ENGINES,
    announce_plain,
    choose_engine,
)
from roadskel.engine.cluster import connected, run_on_cluster
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.completeness import Completeness, Judge
from roadskel.engine.measures import measures_for, profile_radii
from roadskel.engine.plain import PlainEngine
from roadskel.engine.profile import Profile
from roadskel.engine.routing import routing_graph
from roadskel.engine.settings import Settings
from roadskel.engine.tasks import Engine
from roadskel.engine.threads import Threads, core_count
from roadskel.errors import check_choice
from roadskel.model.roads import Roads
from roadskel.progress import progress
from roadskel.storage import PathLike, cache_folder


@dataclass(frozen=True)
class RunOptions:
    """How to run; none of it changes a result. See `analyze`."""

    jobs: int | None = None
    engine: str = "auto"
    checkpoint: bool | PathLike = True
    client: Any = None

    def __post_init__(self) -> None:
        core_count(self.jobs)
        check_choice("engine", self.engine, ENGINES)


class Found(NamedTuple):
    width: Ints
    """(roots,)"""
    integrated: Floats
    """(roots,)"""
    load: Ints
    """(edges,) In how many of the roots' skeletons each edge is."""
    engines: set[str]
    completeness: Completeness
    cut_width: Ints | None
    """(roots,)"""
    profile: Profile | None


@announce_compiling()
def find_widths(
    roads: Roads,
    settings: list[Settings],
    roots: Ints,
    options: RunOptions,
    cut: Fraction | None = None,
) -> dict[Settings, Found]:
    """Measure the junctions ``roots`` under each of the settings. Only the first is cut."""
    sharing_trees = defaultdict(list)
    for one in dict.fromkeys(settings):
        sharing_trees[one.metric, one.direction, one.seed].append(one)
    results, passes = {}, []
    with connected(options.client) as client:
        for group in sharing_trees.values():
            found, totals = _one_pass(
                roads, group, roots, options, client, cut if group[0] == settings[0] else None
            )
            results.update(found)
            passes.append(totals)
    for totals in passes:
        totals.discard()
    return results


def _one_pass(
    roads: Roads,
    group: list[Settings],
    roots: Ints,
    options: RunOptions,
    client: Any,
    cut: Fraction | None,
) -> tuple[dict[Settings, Found], Totals]:
    """Settings that have the same trees."""
    first = group[0]
    routing = routing_graph(roads, first.metric, first.direction, first.seed)
    radii = sorted({*profile_radii(roads, first), *([cut] if cut else [])})
    measures, judge = measures_for(routing, group, radii), Judge(routing, first.direction, roots)
    verdicts = cache(judge.completeness)
    # No verdict depends on α.
    completeness = [verdicts(replace(one, alpha=first.alpha)) for one in group]
    totals = Totals(
        routing.graph,
        measures,
        routing.start[roots],
        completeness[0].proven & (first.horizon is not None),
        radii.index(cut) if cut else None,
        cache_folder(options.checkpoint, "checkpoints"),
    )
    if not totals.done.all():
        _finish(
            totals,
            PlainEngine(routing.graph, measures),
            options,
            client,
            f"Skeletons by {first.metric}",
        )
    found = {
        one: Found(
            totals.width[row],
            totals.integrated[row],
            routing.on_edges(totals.load[row]),
            totals.engines,
            completeness[row],
            totals.cut_width if cut and not row else None,
            None if row or totals.counts is None else Profile(radii, totals.counts),
        )
        for row, one in enumerate(group)
    }
    return found, totals


def _finish(
    totals: Totals, plain: PlainEngine, options: RunOptions, client: Any, name: str
) -> None:
    with Threads(options.jobs) as threads:
        try:
            engine = choose_engine(plain, totals.waiting, options.engine, threads)
            _run(engine, totals, threads, client, name)
            if len(totals.waiting):
                announce_plain(
                    "some equal routes could not be told apart", plain, totals.waiting, threads
                )
                _run(plain, totals, threads, client, name)
        except BaseException:
            totals.interrupted()
            raise
    totals.finished()


def _run(engine: Engine, totals: Totals, threads: Threads, client: Any, name: str) -> None:
    parts: Any
    if client is None:
        tasks = engine.tasks(totals.waiting, threads.count)
        parts = threads.stream(lambda some: engine.run(some, threads.stop), tasks)
    else:
        parts = run_on_cluster(client, engine, totals.waiting)
    done = int(totals.done.sum())
    with closing(parts), progress(name, unit="nodes", total=len(totals.done), initial=done) as task:
        for part in parts:
            if len(part.roots):
                totals.engines.add(engine.name)
                totals.add(part)
                task.update(len(part.roots))


def engine_name(*results: Found) -> str | None:
    """Which engine did the work: "fast", "plain" or "mixed". An old checkpoint does not say."""
    names = set[str]().union(*(found.engines for found in results))
    return "mixed" if len(names) > 1 else next(iter(names), None)
