"""One run over many roots, from the settings to the summed results."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.engine.checkpoint import Totals
from roadskel.engine.choice import (
    ENGINES,
    announce_plain,
    choose_engine,
)
from roadskel.engine.cluster import connected, run_on_cluster
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.plain import PlainEngine
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.engine.settings import Settings
from roadskel.engine.tasks import Engine
from roadskel.engine.threads import Threads, core_count
from roadskel.errors import check_choice
from roadskel.kernels.skeletons.chains import Measures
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


@announce_compiling()
def find_widths(
    roads: Roads, settings: list[Settings], roots: Ints, options: RunOptions
) -> dict[Settings, Found]:
    """Measure the junctions ``roots`` under each of the settings."""
    sharing_trees = defaultdict(list)
    for one in dict.fromkeys(settings):
        sharing_trees[one.metric, one.direction, one.seed].append(one)
    results, passes = {}, []
    with connected(options.client) as client:
        for (metric, direction, seed), group in sharing_trees.items():
            routing = routing_graph(roads, metric, direction, seed)
            graph, measures = routing.graph, measures_for(routing, group)
            folder = cache_folder(options.checkpoint, "checkpoints")
            totals = Totals(graph, measures, routing.start[roots], folder)
            if not totals.done.all():
                _complete(
                    totals, PlainEngine(graph, measures), options, client, f"Skeletons by {metric}"
                )
            passes.append(totals)
            for row, one in enumerate(group):
                load = routing.on_edges(totals.found.load[row])
                results[one] = Found(
                    totals.found.width[row], totals.found.integrated[row], load, totals.engines
                )
    for totals in passes:
        totals.discard()
    return results


def measures_for(routing: RoutingGraph, settings: list[Settings]) -> Measures:
    names = list(dict.fromkeys(one.reach_metric for one in settings))
    return Measures(
        reach=np.array([routing.lengths(name) for name in names]),
        scale=np.array([float(routing.roads.metric(name).scale) for name in names]),
        metric=np.array([names.index(one.reach_metric) for one in settings], np.int64),
        kept=np.array([one.kept.as_integer_ratio() for one in settings], np.int64),
    )


def _complete(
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
