"""Distances alone, for 16 roots at a time, which needs no ties and no trees."""

from roadskel.arrays import Floats, Ints
from roadskel.kernels.hierarchy.sweeps import Dag
from roadskel.kernels.jit import index, tight
from roadskel.kernels.lanes import LANES, filled, load, minimum, store

INFINITE = float("inf")


@tight
def sweep_distances(dag: Dag, roots: Ints, states: Ints, lengths: Ints, found: Floats) -> None:
    """Fill the (states, 16) ``found``, with ``lengths`` as scratch space. Unreached is infinite."""
    for state in range(len(dag.vertex)):
        store(lengths, state, filled(lengths, dag.infinity))
    for lane in range(len(roots)):
        lengths[dag.entry[roots[lane] - dag.low], lane] = 0
    for arc in range(len(dag.tail)):
        onward = load(lengths, dag.tail[arc]) + dag.length[arc]
        store(lengths, dag.head[arc], minimum(load(lengths, dag.head[arc]), onward))
    for row in range(len(states)):
        state = index(states[row])
        for lane in range(LANES):
            length = lengths[state, lane]
            found[row, lane] = length if length < dag.infinity else INFINITE
