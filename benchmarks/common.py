"""What the benchmarks share: the networks, clocks, the SciPy baseline and the report's form."""

import logging
import multiprocessing
import os
import platform
import re
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import roadskel as rs
from roadskel.model.network import roads_of

DIMACS = {"POA": "OSM-road-t.POA", "PORTO": "OSM-road-t.PORTO", "NY": "USA-road-t.NY"}


def begin(title: str) -> None:
    logging.getLogger("roadskel").setLevel(logging.ERROR)
    print(f"{title}: {platform.machine()}, {os.cpu_count()} cores, roadskel {rs.__version__}")


def data_file(name: str) -> Path:
    folder = os.environ.get("ROADSKEL_TEST_DATA")
    if not folder:
        raise SystemExit("Set ROADSKEL_TEST_DATA to the folder that docs/development.md describes.")
    return Path(folder) / name


def city(name: str) -> rs.Network:
    return rs.read_file(data_file(f"dimacs/{DIMACS[name]}.gr.gz"))


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The least of several times, which other programs disturb least, and the last result."""
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return min(seconds), result


def alone(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    """The result of some work in a process of its own, and that process's peak MB (Linux)."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_with_peak, work, *arguments).result()


def _with_peak(work: Callable[..., Any], *arguments: Any) -> tuple[Any, float]:
    logging.getLogger("roadskel").setLevel(logging.ERROR)
    result = work(*arguments)
    return result, int(
        re.findall(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())[0]
    ) / 1024


def scipy_graph(network: rs.Network, metric: str = "time") -> csr_array:
    """The network as SciPy searches it, with the nodes in their order."""
    roads = roads_of(network)
    least = (
        pd.Series(roads.metric(metric).lengths, dtype=float).groupby([roads.tail, roads.head]).min()
    )
    rows = tuple(least.index.get_level_values(level).to_numpy(np.int32) for level in (0, 1))
    return csr_array((least.to_numpy(), rows), shape=(len(roads.ids),) * 2)


def scipy_tree_seconds(network: rs.Network, metric: str = "time") -> float:
    """SciPy's time for one shortest-path tree, from about a second's worth of random roots."""
    graph = scipy_graph(network, metric)
    count = graph.shape[0]
    roots = np.random.default_rng(0).integers(count, size=max(4, 5_000_000 // count))
    return timed(lambda: dijkstra(graph, indices=roots, return_predecessors=True), 3)[0] / len(
        roots
    )


def verdict(value: float, *, least: float | None = None, most: float | None = None) -> str:
    if least is not None:
        return f"(target at least {least:g}: {'met' if value >= least else 'MISSED'})"
    return f"(target at most {most:g}: {'met' if value <= most else 'MISSED'})"
