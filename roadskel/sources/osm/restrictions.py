"""From OSM's turn restrictions to banned runs of segments, and then of edges."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise, product

import numpy as np

from roadskel.arrays import Flags, Ints
from roadskel.model.turns import Turns, make_turns
from roadskel.sources.osm.elements import Elements, Restriction, Ways
from roadskel.sources.osm.segments import Segments

Run = tuple[int, ...]


class Resolver:
    """Finds the segments that restrictions name, and counts those that it cannot."""

    def __init__(
        self, elements: Elements, ways: Ways, nodes: Ints, ids: Ints, segments: Segments
    ) -> None:
        """``ids`` are sorted, and leave out the far sides of barriers."""
        self.counts: Counter[str] = Counter()
        self.cut_off: list[int] = []
        """The nodes of restrictions that may have been broken by the map's edge."""
        self._restrictions = elements.restrictions
        self._segments = segments
        self._ids = ids
        named = {
            way for r in self._restrictions.values() for way in (*r.start, *r.via_ways, *r.end)
        }
        stops = np.cumsum(ways.node_count)
        is_named = np.isin(ways.id, list(named))
        self._nodes = {
            int(ways.id[way]): nodes[stops[way] - ways.node_count[way] : stops[way]].tolist()
            for way in np.flatnonzero(is_named)
        }
        self._along: dict[int, list[int]] = defaultdict(list)
        for segment in np.flatnonzero(is_named[segments.way]).tolist():
            self._along[int(ways.id[segments.way[segment]])].append(segment)

    def banned_runs(self) -> list[Run]:
        runs: list[Run] = []
        for restriction in self._restrictions.values():
            if not any(
                self._along[way]
                for way in (*restriction.start, *restriction.via_ways, *restriction.end)
            ):
                continue  # it lies elsewhere, or concerns roads that this mode has not
            paths = [] if restriction.conditional else self._paths(restriction)
            self.counts[
                "conditional" if restriction.conditional else "applied" if paths else "broken"
            ] += 1
            runs += self._deviations(paths) if restriction.only else paths
            lines = [self._nodes.get(way, []) for way in (*restriction.via_ways, *restriction.end)]
            if (
                not paths
                and restriction.only
                and restriction.via_ways
                and any(-1 in line for line in lines)
            ):
                self.cut_off += [
                    n for line in lines[: len(restriction.via_ways)] for n in line if n >= 0
                ]
        return runs

    def _paths(self, restriction: Restriction) -> list[Run]:
        """For each pair of from and to ways, the one run that joins them."""
        tail, head = self._segments.tail, self._segments.head
        paths = []
        for start, end in product(restriction.start, restriction.end):
            found = [
                (before, *between, after)
                for first, between, last in self._vias(restriction)
                for before in self._along[start]
                if head[before] == first and before not in between
                for after in self._along[end]
                if tail[after] == last
            ]
            if start == end and not restriction.via_ways and len(found) > 1:  # a U-turn in mid-way
                paths += [run for run in found if tail[run[0]] == head[run[1]]]
            elif len(found) == 1:
                paths += found
        return paths

    def _vias(self, restriction: Restriction) -> Iterator[tuple[int, Run, int]]:
        """Each way to pass the via members: the first node, the segments, and the last node."""
        if len(restriction.via_nodes) == 1 and not restriction.via_ways:
            node = int(self._ids.searchsorted(restriction.via_nodes[0]))
            if node < len(self._ids) and self._ids[node] == restriction.via_nodes[0]:
                yield node, (), node
        elif restriction.via_ways and all(self._nodes.get(way) for way in restriction.via_ways):
            ends = {self._nodes[way][end] for way in restriction.via_ways for end in (0, -1)}
            for first in sorted(ends - {-1}):
                if run := self._chain(first, list(dict.fromkeys(restriction.via_ways))):
                    yield first, run, self._segments.head[run[-1]]

    def _chain(self, node: int, ways: list[int]) -> Run | None:
        """The segments of some ways from end to end, in whatever order they were listed."""
        tail, head = self._segments.tail, self._segments.head
        run = []
        while ways:
            way = next((w for w in ways if node in (self._nodes[w][0], self._nodes[w][-1])), None)
            if way is None:
                return None
            line = self._nodes[way][:: 1 if self._nodes[way][0] == node else -1]
            steps = {(tail[s], head[s]): s for s in self._along[way]}
            run += [steps.get(step, -1) for step in pairwise(line) if step[0] != step[1]]
            node = line[-1]
            ways.remove(way)
        return None if -1 in run else tuple(run)

    def _deviations(self, paths: list[Run]) -> list[Run]:
        """Every way of starting along the paths and then leaving them."""
        allowed = {path[:size] for path in paths for size in range(1, len(path) + 1)}
        tail, head = self._segments.tail, self._segments.head
        return [
            (*begun, other)
            for begun in sorted(allowed - set(paths))
            for other in range(*tail.searchsorted(np.array([0, 1], tail.dtype) + head[begun[-1]]))
            if (*begun, other) not in allowed
        ]


def needed_junctions(
    runs: list[Run], segments: Segments, bend: Flags
) -> tuple[list[Run], list[int]]:
    """The runs that do not turn back at a bend, and the bends that must become junctions."""
    tail, head = segments.tail, segments.head
    runs = [
        run
        for run in runs
        if not any(bend[head[a]] and head[b] == tail[a] for a, b in pairwise(run))
    ]
    return runs, [tail[run[-1]] for run in runs if bend[tail[list(run[1:])]].all()]


def as_turns(runs: list[Run], order: Ints, offsets: Ints) -> Turns:
    """``order`` and ``offsets`` say how the segments were merged into edges."""
    edge, begins = np.empty(len(order), np.int32), np.zeros(len(order), bool)
    edge[order] = np.repeat(np.arange(len(offsets) - 1, dtype=np.int32), np.diff(offsets))
    begins[order[offsets[:-1]]] = True
    return make_turns([edge[run[0]], *(edge[s] for s in run[1:] if begins[s])] for run in runs)
