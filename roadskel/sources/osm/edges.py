"""What an edge inherits from the segments that it is made of."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from roadskel.arrays import Floats, Ints
from roadskel.model.delays import SIGNALS, STOPS
from roadskel.model.lines import PackedLines
from roadskel.model.roads import DEFAULT_TIME, TUNNEL
from roadskel.sources.osm.elements import Elements, Ways
from roadskel.sources.osm.segments import Segments

# Segments are summed as whole millionths, so that both directions of a street get the same sum.
MILLIONTHS = 1e6
LONGEST_UNDERPASS = 100  # metres; an edge with more of them underground counts as a tunnel


def total(values: Any, offsets: Ints) -> Floats:
    return np.add.reduceat(values, offsets[:-1], dtype=np.float64)


def edge_attributes(
    elements: Elements, ways: Ways, ids: Ints, segments: Segments, offsets: Ints
) -> dict[str, Floats]:
    def passed(facing: Mapping[int, tuple[bool, bool]]) -> Floats:
        by_node = np.array([*facing.values(), (False, False)])[
            pd.Index(list(facing), np.int64).get_indexer(ids)
        ]
        return total(by_node[segments.head, segments.backward], offsets)

    underground = total(segments.metres * ways.tunnel[segments.way], offsets)
    least = np.minimum(total(segments.metres, offsets) / 2, LONGEST_UNDERPASS)
    return {
        DEFAULT_TIME: total(segments.seconds * segments.default_speed, offsets),
        TUNNEL: (underground > least).astype(np.float64),
        SIGNALS: passed(elements.signals),
        STOPS: passed(elements.stops),
    }


def edge_table(ways: Ways, texts: list[str], segments: Segments, offsets: Ints) -> pd.DataFrame:
    """Sum the lengths, and take each tag from the longest way that has it."""
    count, (edge, way) = len(offsets) - 1, _ways_longest_first(ways, segments, offsets)
    longest, named = way[np.diff(edge, prepend=-1) > 0], ways.name[way] >= 0
    name = np.full(count, -1)
    name[edge[named][::-1]] = ways.name[way][named][::-1]  # the last one written stays
    others, words = named & (ways.name[way] != name[edge]), pa.array(texts, pa.large_string())
    spelling = pc.sort_indices(words).to_numpy()
    return pd.DataFrame(
        {
            "time": total(np.rint(segments.seconds * MILLIONTHS), offsets) / MILLIONTHS,
            "distance": total(np.rint(segments.metres * MILLIONTHS), offsets) / MILLIONTHS,
            "name": _as_strings(words.take(pa.array(name, mask=name < 0))),
            "highway": _as_strings(words.take(ways.highway[longest])),
            "osmid": ways.id[longest],
            # A scenario that closes a bridge must find it even where it is a short part of an edge.
            "osm_ways": _listed(
                count,
                edge,
                np.argsort(np.argsort(ways.id))[way],
                pa.array(np.sort(ways.id)).cast(pa.large_string()),
            ),
            "other_names": _listed(
                count,
                edge[others],
                np.argsort(spelling)[ways.name[way][others]],
                words.take(spelling),
            ),
        },
        copy=False,
    )


def _ways_longest_first(ways: Ways, segments: Segments, offsets: Ints) -> tuple[Ints, Ints]:
    """Each pair of an edge and a way that it runs along, by edge."""
    starts = np.append(True, segments.way[1:] != segments.way[:-1])
    starts[offsets[:-1]] = True
    runs = np.flatnonzero(starts)
    metres = np.add.reduceat(np.rint(segments.metres * MILLIONTHS), runs)
    pairs = (np.searchsorted(offsets, runs, "right") - 1) * len(ways.id) + segments.way[runs]
    pairs, part = np.unique(pairs, return_inverse=True)
    edge, way = np.divmod(pairs, len(ways.id))
    order = np.lexsort((ways.id[way], -np.bincount(part, metres), edge))
    return edge[order].astype(np.int32), way[order].astype(np.int32)


def _as_strings(texts: Any) -> Any:
    return pd.arrays.ArrowStringArray(texts)


def _listed(count: int, edge: Ints, rows: Ints, texts: Any) -> Any:
    """For each edge, its distinct rows of ``texts`` in order, between semicolons."""
    edge, rows = np.divmod(np.unique(edge * np.int64(len(texts)) + rows), len(texts))
    offsets = np.searchsorted(edge, np.arange(count + 1))
    lists = pa.LargeListArray.from_arrays(
        offsets, texts.take(rows), mask=pa.array(np.diff(offsets) == 0)
    )
    return _as_strings(pc.binary_join(lists, pa.scalar(";", pa.large_string())))


def edge_lines(points: Floats, segments: Segments, offsets: Ints) -> PackedLines:
    corners = np.insert(segments.head, offsets[:-1], segments.tail[offsets[:-1]])
    return PackedLines(
        points,
        corners,
        offsets[:-1] + np.arange(len(offsets) - 1),
        np.diff(offsets).astype(np.int32) + 1,
    )
