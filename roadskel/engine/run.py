"""One run over many roots, from the settings to the summed results."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.engine.checkpoint import Totals
from roadskel.engine.cluster import connected, run_on_cluster
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.fast import fast_engine
from roadskel.engine.plain import PlainEngine
from roadskel.engine.routing import RoutingGraph, routing_graph
from roadskel.engine.settings import Settings
from roadskel.engine.tasks import Engine
from roadskel.engine.threads import Threads, core_count
from roadskel.errors import check_choice
from roadskel.kernels.search.graph import Graph
from roadskel.kernels.skeletons.chains import Measures
from roadskel.model.roads import Roads
from roadskel.progress import progress
from roadskel.storage import PathLike, cache_folder

ENGINES = ("auto", "plain", "fast")
# The fast engine's preparation costs about as much as this many plain searches.
BREAK_EVEN_ROOTS = 400
# Below this many roots × nodes the plain engine needs a second or so, and far less compiling.
BREAK_EVEN_WORK = 5_000_000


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
                _complete(totals, graph, measures, options, client, f"Skeletons by {metric}")
            passes.append(totals)
            for row, one in enumerate(group):
                load = routing.on_edges(totals.found.load[row])
                results[one] = Found(totals.found.width[row], totals.found.integrated[row], load)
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
    totals: Totals, graph: Graph, measures: Measures, options: RunOptions, client: Any, task: str
) -> None:
    roots = totals.roots[~totals.done]
    with Threads(options.jobs) as threads:
        engine = choose_engine(graph, measures, len(roots), options.engine, threads)
        parts: Any
        if client is None:
            tasks = engine.tasks(roots, threads.count)
            parts = threads.stream(lambda some: engine.run(some, threads.stop), tasks)
        else:
            parts = run_on_cluster(client, engine, roots)
        done = int(totals.done.sum())
        try:
            with (
                closing(parts),
                progress(task, unit="nodes", total=len(totals.done), initial=done) as bar,
            ):
                for part in parts:
                    totals.add(part)
                    bar.update(len(part.roots))
        except BaseException:
            totals.interrupted()
            raise
    totals.finished()


def choose_engine(
    graph: Graph, measures: Measures, root_count: int, choice: str, threads: Threads
) -> Engine:
    many = root_count > BREAK_EVEN_ROOTS and root_count * len(graph.first) > BREAK_EVEN_WORK
    plain = PlainEngine(graph, measures)
    if choice == "fast" or (choice == "auto" and many):
        return fast_engine(plain, threads) or plain
    return plain
