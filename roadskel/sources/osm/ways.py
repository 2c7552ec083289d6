"""From OSM's ways to a network of junctions, whether they were downloaded or read."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Floats, Ints, Shapes
from roadskel.feedback import offering
from roadskel.geodesy import Area, inside
from roadskel.kernels.search.segments import find_bends, merge_segments
from roadskel.model.boundary import with_boundary
from roadskel.model.clipping import no_roads_error
from roadskel.model.delays import SIGNALS, STOPS
from roadskel.model.network import Network
from roadskel.model.roads import DEFAULT_TIME, TUNNEL, Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.osm.elements import Elements, Way
from roadskel.sources.osm.notices import (
    default_share_of,
    offer_ferries,
    report_junctions,
    report_ways,
)
from roadskel.sources.osm.restrictions import Resolver, as_turns, needed_junctions
from roadskel.sources.osm.rules import CREDIT
from roadskel.sources.osm.segments import (
    Segments,
    make_segments,
    next_to_missing,
    split_at_barriers,
)

# Segments are summed as whole millionths, so that both directions of a street get the same sum.
MILLIONTHS = 1e6
LONGEST_UNDERPASS = 100  # metres; an edge with more of them underground counts as a tunnel


@offering(directed=None)
def build_network(
    elements: Elements,
    ids: Ints,
    points: Floats,
    info: dict[str, Any],
    extent: Area | None,
    covered: Area | None = None,
) -> Network:
    """Join ways at those of the nodes ``ids`` that lie in the extent. Ways break at all others.

    ``covered`` is where the source is known to have every road, if it says so.
    """
    options, ways = elements.options, elements.ways
    ids, first_seen = np.unique(ids, return_index=True)
    points = points[first_seen]
    if extent is not None:
        within = inside(extent, points)
        ids, points = ids[within], points[within]
    nodes = pd.Index(ids).get_indexer(elements.refs)
    segments = make_segments(ways, nodes, points)
    if not len(segments.tail):
        raise no_roads_error(info["name"], options.area, f"roads to {options.mode} on")
    doubtful = next_to_missing(ways, nodes, len(ids))
    if covered is not None:
        doubtful |= ~inside(covered, points)
    real_nodes = len(ids)
    segments, ids, place = split_at_barriers(segments, ids, np.isin(ids, list(elements.barriers)))
    points, doubtful = points[place], doubtful[place]
    offer_ferries(elements, ids, segments)

    resolver, bend = (
        Resolver(elements, nodes, ids, segments),
        find_bends(len(ids), segments.tail, segments.head),
    )
    runs, pinned = needed_junctions(resolver.banned_runs(), segments, bend)
    bend[pinned], doubtful[resolver.cut_off] = False, True
    order, offsets = merge_segments(segments.tail, segments.head, bend)
    segments = segments.take(order)
    tail, head = segments.tail[offsets[:-1]], segments.head[offsets[1:] - 1]
    junctions, ends = np.unique(np.concatenate([tail, head]), return_inverse=True)
    info = {**info, "credit": CREDIT, "mode": options.mode}
    roads = Roads(
        ids=pd.Index(ids[junctions]),
        points=points[junctions],
        tail=ends[: len(tail)],
        head=ends[len(tail) :],
        table=_edge_table(ways, segments, offsets),
        shapes=_edge_lines(points, segments, offsets),
        info=info,
        edge_attributes=_edge_attributes(elements, ids, segments, offsets),
        turns=as_turns(runs, order, offsets),
    )
    # A bend here may be a junction in a larger map, so its whole edge is in doubt.
    touched = np.logical_or.reduceat((doubtful & bend)[segments.tail], offsets[:-1])
    edge = np.concatenate(
        [np.flatnonzero(doubtful[junctions]), roads.tail[touched], roads.head[touched]]
    )
    if extent is not None or len(edge):
        roads = with_boundary(roads, edge, edge)
    missing = len(np.unique(elements.refs[nodes < 0])) if extent is None else 0
    info.update(
        report_ways(elements.rules, missing, default_share_of(roads, segments, offsets, options))
    )
    info.update(report_junctions(resolver.counts, len(np.unique(place[real_nodes:]))))
    return assemble(roads, options)


def _edge_attributes(
    elements: Elements, ids: Ints, segments: Segments, offsets: Ints
) -> dict[str, Floats]:
    def total(values: Any) -> Floats:
        return np.add.reduceat(np.asarray(values, np.float64), offsets[:-1])

    def passed(facing: dict[int, tuple[bool, bool]]) -> Floats:
        table = np.array([*facing.values(), (False, False)])
        return total(
            table[
                pd.Index(list(facing), np.int64).get_indexer(ids)[segments.head], segments.backward
            ]
        )

    underground = total(
        segments.metres * np.array([way.tunnel for way in elements.ways])[segments.way]
    )
    return {
        DEFAULT_TIME: total(segments.seconds * segments.default_speed),
        TUNNEL: (underground > np.minimum(total(segments.metres) / 2, LONGEST_UNDERPASS)).astype(
            np.float64
        ),
        SIGNALS: passed(elements.signals),
        STOPS: passed(elements.stops),
    }


def _edge_table(ways: list[Way], segments: Segments, offsets: Ints) -> pd.DataFrame:
    """Sum the lengths, and take each tag from the longest way that has it."""
    facts = pd.DataFrame(ways)[["id", "name", "highway"]]
    whole = pd.DataFrame(
        {
            "edge": np.repeat(np.arange(len(offsets) - 1), np.diff(offsets)),
            "way": segments.way,
            "time": np.rint(segments.seconds * MILLIONTHS).astype(np.int64),
            "distance": np.rint(segments.metres * MILLIONTHS).astype(np.int64),
        }
    )
    parts = whole.groupby(["edge", "way"], as_index=False).sum().join(facts, on="way")
    by_edge = parts.sort_values(["edge", "distance", "id"], ascending=[1, 0, 1]).groupby("edge")
    table = by_edge[["time", "distance"]].sum() / MILLIONTHS
    table[["name", "highway", "osmid"]] = by_edge[["name", "highway", "id"]].first()
    # A scenario that closes a bridge must find it even where it is a short part of an edge.
    table["osm_ways"] = _listed(parts, "id")
    named = parts.dropna(subset="name")
    others = named["name"].to_numpy(object) != table["name"].to_numpy(object)[named["edge"]]
    table["other_names"] = _listed(named[others], "name")
    return table.reset_index(drop=True)


def _listed(parts: pd.DataFrame, column: str) -> pd.Series:
    """For each edge, its parts' distinct values in order, between semicolons."""
    parts = parts[["edge", column]].drop_duplicates().sort_values(["edge", column])
    firsts = np.flatnonzero(np.diff(parts["edge"], prepend=-1))
    joined = np.add.reduceat(np.array([f"{x};" for x in parts[column].tolist()], object), firsts)
    return pd.Series([text[:-1] for text in joined], parts["edge"].to_numpy()[firsts], "string")


def _edge_lines(points: Floats, segments: Segments, offsets: Ints) -> Shapes:
    vertices = np.insert(segments.head, offsets[:-1], segments.tail[offsets[:-1]])
    edges = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets) + 1)
    return shapely.linestrings(points[vertices], indices=edges)
