"""Which engine does a run, and telling the user when it has to be the slow one."""

import math
import time
from contextlib import nullcontext

from roadskel.arrays import Ints
from roadskel.engine.compiling import compiling_sweeps_beside
from roadskel.engine.fast import FastEngine, Unsuited, fast_engine
from roadskel.engine.memory import warn_if_short
from roadskel.engine.plain import PlainEngine
from roadskel.engine.regions import regional_engine
from roadskel.engine.tasks import Engine
from roadskel.engine.threads import Threads
from roadskel.feedback import count, notice
from roadskel.kernels.search.graph import Graph
from roadskel.units import format_amount

ENGINES = ("auto", "plain", "fast")
# The fast engine's preparation costs about as much as this many plain searches.
BREAK_EVEN_ROOTS = 400
# Below this many roots × nodes the plain engine needs a second or so, and far less compiling.
BREAK_EVEN_WORK = 5_000_000
TIMED_ROOTS = 3


def worth_preparing(graph: Graph, root_count: int) -> bool:
    return root_count > BREAK_EVEN_ROOTS and root_count * len(graph.first) > BREAK_EVEN_WORK


def choose_engine(
    plain: PlainEngine,
    roots: Ints,
    choice: str,
    threads: Threads,
    fast: type[FastEngine] = FastEngine,
) -> Engine:
    if choice == "plain" or (choice == "auto" and not worth_preparing(plain.graph, len(roots))):
        return plain
    if fast is FastEngine and (regional := regional_engine(plain, roots)):
        return regional
    warn_if_short(plain.graph, threads.count)
    try:
        with (
            compiling_sweeps_beside() if fast is FastEngine and threads.count > 1 else nullcontext()
        ):
            return fast_engine(plain, threads, fast)
    except Unsuited as reason:
        announce_plain(str(reason), plain, roots, threads)
        return plain


def announce_plain(reason: str, plain: PlainEngine, roots: Ints, threads: Threads) -> None:
    """Say why the plain engine takes over, and how long it will need, from a few timed searches."""
    plain.run(roots[:1], threads.stop)  # which compiles it
    some, began = roots[:: -(-len(roots) // TIMED_ROOTS)], time.perf_counter()
    plain.run(some, threads.stop)
    seconds = (time.perf_counter() - began) / len(some) * len(roots) / threads.count
    wait = (
        f"{seconds / 3600:,.0f} hours" if seconds > 7200 else format_amount(math.ceil(seconds), "s")
    )
    notice(
        f"The fast engine cannot serve this network: {reason}. The plain engine gives the same "
        f"result, and will take about {wait} on this computer for {count(len(roots), 'node')}."
    )


def engine_name(*engines: set[str]) -> str | None:
    """Which engine did the work: "fast", "plain" or "mixed". An old checkpoint does not say."""
    names = set[str]().union(*engines)
    return "mixed" if len(names) > 1 else next(iter(names), None)
