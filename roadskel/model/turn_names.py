"""Turns by the ids of their nodes and edges, as users and files name them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise, product
from typing import Any

import numpy as np
import pandas as pd

from roadskel.model.roads import Roads
from roadskel.model.turns import BANNED, Turns, make_turns


class EdgeFinder:
    """Finds edges by their ends, in roads of any order."""

    def __init__(self, roads: Roads) -> None:
        self._count = len(roads.ids)
        pairs = roads.tail.astype(np.int64) * self._count + roads.head
        self._order = np.argsort(pairs, kind="stable")
        self._pairs = pairs[self._order]

    def between(self, tail: int, head: int) -> list[int]:
        pair = int(tail) * self._count + int(head)
        low, high = self._pairs.searchsorted((pair, pair + 1))
        return self._order[low:high].tolist() if min(tail, head) >= 0 else []

    def runs(self, nodes: Sequence[int]) -> list[tuple[int, ...]]:
        """Every run of edges through some nodes; several where edges are parallel."""
        return list(product(*(self.between(*step) for step in pairwise(nodes))))


def turn_frame(roads: Roads) -> pd.DataFrame:
    rows = []
    for run, delay in zip(roads.turns.runs, roads.turns.delay.tolist(), strict=True):
        first, *via, last = roads.ids[[roads.tail[run[0]], *roads.head[list(run)]]].tolist()
        rows.append(
            (
                first,
                via[0] if len(via) == 1 else ";".join(map(str, via)),
                last,
                np.nan if delay == BANNED else delay,
            )
        )
    return pd.DataFrame(rows, columns=["from", "via", "to", "delay"]).astype({"delay": float})


def named_turns(roads: Roads) -> list[list[Any]]:
    """For JSON: each turn's node ids, its edges' keys, and its delay or None."""
    ids, keys = roads.id_texts.to_numpy(), np.asarray(roads.keys)
    return [
        [
            ids[[roads.tail[run[0]], *roads.head[list(run)]]].tolist(),
            keys[list(run)].tolist(),
            None if delay == BANNED else delay,
        ]
        for run, delay in zip(roads.turns.runs, roads.turns.delay.tolist(), strict=True)
    ]


def found_turns(roads: Roads, named: Iterable[Sequence[Any]]) -> Turns:
    """Undoes `named_turns`, less those whose edges are gone."""
    finder, runs, delays = EdgeFinder(roads), [], []
    position = {text: node for node, text in enumerate(roads.id_texts)}
    own_keys = np.asarray(roads.keys)
    for ids, keys, delay in named:
        for run in finder.runs([position.get(text, -1) for text in ids]):
            if own_keys[list(run)].tolist() == keys:
                runs.append(run)
                delays.append(BANNED if delay is None else float(delay))
    return make_turns(runs, delays)
