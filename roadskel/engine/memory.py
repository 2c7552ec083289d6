"""Saying so, before a long run, if this computer's memory will not suffice."""

import psutil

from roadskel.feedback import notice
from roadskel.kernels.search.graph import Graph
from roadskel.messages import option

# Bytes for each arc, as measured on regions of a million junctions.
PREPARING, SHARED, EACH_THREAD = 450, 250, 200


def needed_bytes(graph: Graph, threads: int) -> int:
    return len(graph.tail) * max(PREPARING, SHARED + EACH_THREAD * threads)


def warn_if_short(graph: Graph, threads: int) -> None:
    needed, free = needed_bytes(graph, threads), psutil.virtual_memory().available
    if needed > free:
        fewer = max((n for n in range(1, threads) if needed_bytes(graph, n) <= free), default=None)
        notice(
            f"Warning: this run needs about {needed / 2**30:.1f} GB more memory, and "
            f"{free / 2**30:.1f} GB are free. "
            + (
                "Use " + option("jobs", fewer) + ", or clip the network."
                if fewer
                else "Clip the network, or use a larger computer."
            )
        )
