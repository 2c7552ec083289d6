"""A program that compiles the kernels of sweeps into the cache, by running them on nothing."""

import numpy as np

from roadskel.kernels.hierarchy.sweeps import Dag, new_rows
from roadskel.kernels.search.graph import UNREACHED, build_graph
from roadskel.kernels.skeletons import by_sweep, narrowing, unpacking
from roadskel.kernels.skeletons.chains import Measures, new_widths


def main() -> None:
    longs, ints, indices = np.zeros(0, np.int64), np.zeros(0, np.int32), np.zeros(0, np.uint32)
    graph, rows = build_graph(0, ints, ints, longs, longs)[0], np.zeros((1, 0), np.int32)
    first = np.zeros(1, np.int32)
    doubt = np.zeros(0, np.uint16)
    same = np.ones(1, bool)
    dag = Dag(
        first, indices, indices, ints, doubt, ints, longs, rows, same, ints, rows, 0, indices, 2**30
    )
    kept, horizon = np.ones((1, 2), np.int64), np.array([UNREACHED])
    measures = Measures(
        longs[None].copy(), np.ones(1), np.zeros(1, np.int64), kept, horizon, kept, ints, longs
    )
    spans = unpacking.Spans(np.zeros((0, 2), np.int32), rows, ints)
    scratch = new_rows(dag)
    pool = unpacking.new_pool(spans)
    chains = by_sweep.new_chains(graph, dag, measures)
    by_sweep.measure_all(
        dag, spans, measures, kept, ints, scratch, pool, chains, new_widths(measures, 0), 0
    )
    exits, trees = narrowing.find_exits(dag, graph, 0, 0)
    narrowing.sweep_exits(dag, exits, scratch, trees)
    narrowing.narrow(dag, trees, np.ones(1), horizon, 0, 0)


if __name__ == "__main__":
    main()
