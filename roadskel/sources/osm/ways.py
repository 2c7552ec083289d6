"""From OSM's ways to a network of junctions, whether they were downloaded or read."""

from typing import Any

import numpy as np
import pandas as pd

from roadskel.arrays import Floats, Ints
from roadskel.feedback import offering
from roadskel.geodesy import Area, inside
from roadskel.kernels.search.segments import find_bends, merge_segments
from roadskel.model.boundary import with_boundary
from roadskel.model.clipping import no_roads_error
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.osm.edges import edge_attributes, edge_lines, edge_table, total
from roadskel.sources.osm.elements import REVERSIBLE, ROAD, UNUSED_FERRY, Elements, Ways
from roadskel.sources.osm.notices import (
    default_share_of,
    offer_ferries,
    report_junctions,
    report_ways,
)
from roadskel.sources.osm.restrictions import Resolver, as_turns, needed_junctions
from roadskel.sources.osm.rules import CREDIT
from roadskel.sources.osm.segments import (
    make_segments,
    next_to_missing,
    split_at_barriers,
)


@offering(directed=None)
def build_network(
    elements: Elements,
    ways: Ways,
    ids: Ints,
    points: Floats,
    info: dict[str, Any],
    extent: Area | None,
    covered: Area | None = None,
) -> Network:
    """Join ways at those of the nodes ``ids`` that lie in the extent. Ways break at all others.

    ``covered`` is where the source is known to have every road, if it says so.
    """
    if not (np.diff(ids) > 0).all():
        ids, first_seen = np.unique(ids, return_index=True)
        points = points[first_seen]
    if extent is not None:
        within = inside(extent, points)
        ids, points = ids[within], points[within]
    return assemble(
        _draft(elements, ways, ids, points, info, extent is not None, covered), elements.options
    )


def _draft(
    elements: Elements,
    every: Ways,
    ids: Ints,
    points: Floats,
    info: dict[str, Any],
    clipped: bool,
    covered: Area | None,
) -> Roads:
    options, ways = elements.options, every.take(every.use == ROAD)
    nodes = _positions(ids, points, ways.refs)
    segments = make_segments(ways, nodes, points)
    if not len(segments.tail):
        raise no_roads_error(info["name"], options.area, f"roads to {options.mode} on")
    doubtful = next_to_missing(ways, nodes, len(ids))
    if covered is not None:
        doubtful |= ~inside(covered, points)
    real_ids = ids
    segments, ids, place = split_at_barriers(segments, ids, np.isin(ids, list(elements.barriers)))
    points, doubtful = points[place], doubtful[place]
    if options.component == "largest":
        offer_ferries(every.take(every.use == UNUSED_FERRY), ids, segments)
    resolver = Resolver(elements, ways, nodes, real_ids, segments)
    bend = find_bends(len(ids), segments.tail, segments.head)
    runs, pinned = needed_junctions(resolver.banned_runs(), segments, bend)
    bend[pinned], doubtful[resolver.cut_off] = False, True
    facts = resolver.counts, len(np.unique(place[len(real_ids) :]))
    del resolver, place

    order, offsets = merge_segments(segments.tail, segments.head, bend)
    segments, turns = segments.take(order), as_turns(runs, order, offsets)
    del order
    tail, head = segments.tail[offsets[:-1]], segments.head[offsets[1:] - 1]
    is_junction = np.zeros(len(ids), bool)
    is_junction[tail] = is_junction[head] = True
    number = np.cumsum(is_junction, dtype=np.int32) - 1
    info = {**info, "credit": CREDIT, "mode": options.mode}
    roads = Roads(
        ids=pd.Index(ids[is_junction]),
        points=points[is_junction],
        tail=number[tail],
        head=number[head],
        table=edge_table(ways, list(elements.texts), segments, offsets),
        shapes=edge_lines(points, segments, offsets),
        info=info,
        edge_attributes=edge_attributes(elements, ways, ids, segments, offsets),
        turns=turns,
    )
    # A bend here may be a junction in a larger map, so its whole edge is in doubt.
    touched = np.logical_or.reduceat((doubtful & bend)[segments.tail], offsets[:-1])
    edge = np.concatenate(
        [np.flatnonzero(doubtful[is_junction]), roads.tail[touched], roads.head[touched]]
    )
    if clipped or len(edge):
        roads = with_boundary(roads, edge, edge)
    missing = 0 if clipped else len(np.unique(ways.refs[nodes < 0]))
    share = default_share_of(
        roads, total(segments.metres * segments.default_speed, offsets), options
    )
    info.update(report_ways(options.mode, int((every.use == REVERSIBLE).sum()), missing, share))
    info.update(report_junctions(*facts))
    return roads


def _positions(ids: Ints, points: Floats, refs: Ints) -> Ints:
    """Where some nodes are among the sorted ids; -1 if they are missing."""
    if not len(ids):
        return np.full(len(refs), -1, np.int32)
    nodes = ids.searchsorted(refs).clip(max=len(ids) - 1).astype(np.int32)
    nodes[ids[nodes] != refs] = -1
    # A road across the 180th meridian is mapped as two, which end in the same spot.
    east = {points[node, 1]: node for node in np.flatnonzero(points[:, 0] == 180)}
    for row in np.flatnonzero((points[:, 0] == -180)[nodes] & (nodes >= 0)) if east else ():
        nodes[row] = east.get(points[nodes[row], 1], nodes[row])
    return nodes
