"""Running an engine over the roots that are still waiting, on threads or on a cluster."""

from contextlib import closing
from dataclasses import dataclass
from typing import Any

from roadskel.engine.checkpoint import Totals
from roadskel.engine.choice import (
    ENGINES,
    announce_plain,
    choose_engine,
)
from roadskel.engine.cluster import run_on_cluster
from roadskel.engine.fast import FastEngine
from roadskel.engine.plain import PlainEngine
from roadskel.engine.tasks import Engine
from roadskel.engine.threads import Threads, core_count
from roadskel.errors import check_choice
from roadskel.progress import progress
from roadskel.storage import PathLike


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


def finish(
    totals: Totals,
    plain: PlainEngine,
    fast: type[FastEngine],
    options: RunOptions,
    client: Any,
    name: str,
) -> None:
    if not totals.done.all():
        _run_waiting(totals, plain, fast, options, client, name)
    totals.finished()


def _run_waiting(
    totals: Totals,
    plain: PlainEngine,
    fast: type[FastEngine],
    options: RunOptions,
    client: Any,
    name: str,
) -> None:
    with Threads(options.jobs) as threads:
        try:
            engine = choose_engine(plain, totals.waiting, options.engine, threads, fast)
            _run(engine, totals, threads, client, name)
            if len(totals.waiting):
                announce_plain(
                    "some equal routes could not be told apart", plain, totals.waiting, threads
                )
                _run(plain, totals, threads, client, name)
        except BaseException:
            totals.interrupted()
            raise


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
