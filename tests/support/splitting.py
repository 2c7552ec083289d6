"""A routing graph that is as unlike the network as can be, and has the same routes."""

import numpy as np

from roadskel.engine import expansion


def split_junctions(monkeypatch):
    """Give every vertex an entrance, an exit and a dead end, and shuffle the vertices."""
    expand = expansion.expand

    def split(*arguments):
        whole = expand(*arguments)
        count = len(whole.junction)
        shuffled = np.random.default_rng(0).permutation(3 * count).astype(np.int32)
        entrance, leaving, dead_end = shuffled.reshape(3, count)
        junction = np.empty(3 * count, np.int32)
        junction[shuffled] = np.tile(whole.junction, 3)
        return expansion.Expansion(
            junction,
            leaving[whole.start],
            dead_end[whole.end],
            np.concatenate([leaving[whole.tail], entrance, leaving]),
            np.concatenate([entrance[whole.head], leaving, dead_end]),
            np.pad(whole.edge, (0, 2 * count), constant_values=expansion.CONNECTOR),
            np.pad(whole.tie, (0, 2 * count)),
            np.pad(whole.delay, (0, 2 * count)),
        )

    monkeypatch.setattr(expansion, "expand", split)
