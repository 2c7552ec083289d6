"""From OSM's ways to a network of junctions, whether they were downloaded or read."""

from array import array
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.feedback import count, notice, offering
from roadskel.geodesy import Area, inside
from roadskel.inputs.options import Options
from roadskel.kernels.search.segments import merge_segments
from roadskel.messages import option
from roadskel.model.boundary import with_boundary
from roadskel.model.clipping import no_roads_error
from roadskel.model.components import largest_component
from roadskel.model.network import Network
from roadskel.model.roads import DEFAULT_TIME, Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.osm.rules import CREDIT, Passage, Rules

# Segments are summed as whole millionths, so that both directions of a street get the same sum.
MILLIONTHS = 1e6


class Way(NamedTuple):
    id: int
    name: str | None
    highway: str
    passages: tuple[Passage, Passage]
    node_count: int


class Segments(NamedTuple):
    """Directed pieces of road between neighbouring OSM nodes, sorted by tail."""

    tail: Ints
    head: Ints
    way: Ints
    metres: Floats
    seconds: Floats
    default_speed: Flags


class Ways:
    """Collects the ways that a mode can use."""

    def __init__(self, options: Options) -> None:
        self.rules = Rules(options.mode, options.speeds)
        self.ways: list[Way] = []
        self._refs = array("q")
        self._seen: set[int] = set()

    def add(self, way_id: int, tags: Mapping[str, str], refs: Iterable[int]) -> None:
        """Take a way if it is usable. Overlapping downloads and merged files repeat ways."""
        if way_id in self._seen:
            return
        self._seen.add(way_id)
        if passages := self.rules.passages(tags):
            before = len(self._refs)
            self._refs.extend(refs)
            name = tags.get("name") or tags.get("ref")
            self.ways.append(Way(way_id, name, tags["highway"], passages, len(self._refs) - before))

    @property
    def refs(self) -> Ints:
        """The node ids of all the ways, one way after another."""
        return np.array(self._refs, np.int64)


@offering(directed=None)
def build_network(
    ways: Ways,
    ids: Ints,
    points: Floats,
    options: Options,
    info: dict[str, Any],
    extent: Area | None,
    covered: Area | None = None,
) -> Network:
    """Join ways at those of the nodes ``ids`` that lie in the extent. Ways break at all others.

    ``covered`` is where the source is known to have every road, if it says so.
    """
    ids, first_seen = np.unique(ids, return_index=True)
    points = points[first_seen]
    if extent is not None:
        within = inside(extent, points)
        ids, points = ids[within], points[within]
    nodes = pd.Index(ids).get_indexer(ways.refs)
    segments = _segments(ways.ways, nodes, points)
    if not len(segments.tail):
        raise no_roads_error(info["name"], options.area, f"roads to {options.mode} on")

    order, offsets = merge_segments(len(ids), segments.tail, segments.head)
    segments = Segments._make(column[order] for column in segments)
    tail, head = segments.tail[offsets[:-1]], segments.head[offsets[1:] - 1]
    junctions, ends = np.unique(np.concatenate([tail, head]), return_inverse=True)
    info = {**info, "credit": CREDIT, "mode": options.mode}
    roads = Roads(
        ids=pd.Index(ids[junctions]),
        points=points[junctions],
        tail=ends[: len(tail)],
        head=ends[len(tail) :],
        table=_edge_table(ways.ways, segments, offsets),
        shapes=_edge_lines(points, segments, offsets),
        info=info,
    )
    seconds = np.add.reduceat(segments.seconds * segments.default_speed, offsets[:-1])
    roads = replace(roads, edge_attributes={DEFAULT_TIME: seconds})
    doubtful = _doubtful_nodes(ways.ways, nodes, points, covered)
    if extent is not None or doubtful[segments.tail].any() or doubtful[junctions].any():
        # A bend here may be a junction in a larger map, so the whole edge is in doubt.
        bends = doubtful[segments.tail]
        bends[offsets[:-1]] = False
        touched = np.logical_or.reduceat(bends, offsets[:-1])
        edge = np.concatenate(
            [np.flatnonzero(doubtful[junctions]), roads.tail[touched], roads.head[touched]]
        )
        roads = with_boundary(roads, edge, edge)
    missing = len(np.unique(ways.refs[nodes < 0])) if extent is None else 0
    info.update(_report(ways.rules, missing, _default_share(roads, segments, offsets, options)))
    return assemble(roads, options)


def _doubtful_nodes(ways: list[Way], nodes: Ints, points: Floats, covered: Area | None) -> Flags:
    """The nodes that may have roads which the source lacks."""
    way = np.repeat(np.arange(len(ways)), [way.node_count for way in ways])
    gaps = np.flatnonzero((way[:-1] == way[1:]) & ((nodes[:-1] < 0) != (nodes[1:] < 0)))
    doubtful = np.bincount(np.maximum(nodes[gaps], nodes[gaps + 1]), minlength=len(points)) > 0
    if covered is None:
        return doubtful
    return doubtful | ~inside(covered, points)


def _segments(ways: list[Way], nodes: Ints, points: Floats) -> Segments:
    way = np.repeat(np.arange(len(ways)), [way.node_count for way in ways])
    start, end = nodes[:-1], nodes[1:]
    real = (way[:-1] == way[1:]) & (start >= 0) & (end >= 0) & (start != end)
    start, end, way = start[real], end[real], way[:-1][real]
    metres = np.tile(geodesy.great_circle(points[start], points[end]), 2)
    passages = np.array([way.passages for way in ways], np.float64).reshape(-1, 2, 2)
    speed, is_default = np.concatenate([passages[way, 0], passages[way, 1]]).T
    tail, head = np.concatenate([start, end]), np.concatenate([end, start])
    allowed = np.flatnonzero(speed > 0)
    order = allowed[np.argsort(tail[allowed], kind="stable")]
    seconds = metres[order] * 3.6 / speed[order]
    way = np.tile(way, 2)[order]
    return Segments(tail[order], head[order], way, metres[order], seconds, is_default[order] > 0)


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


def _default_share(roads: Roads, segments: Segments, offsets: Ints, options: Options) -> float:
    """The share of the kept length, each direction counted, that has a default speed."""
    metres = segments.metres
    if options.component == "largest":
        kept = largest_component(roads, "strong")
        metres = metres * np.repeat(kept[roads.tail] & kept[roads.head], np.diff(offsets))
    return round(float(metres[segments.default_speed].sum() / (metres.sum() or 1)), 4)


def _report(rules: Rules, missing: int, default_share: float) -> dict[str, Any]:
    reversible = rules.left_out["reversible"]
    if missing:
        notice(f"The file lacks {count(missing, 'node')} that its roads name; roads break there.")
    if reversible:
        notice(f"Left out {count(reversible, 'way')} whose direction changes with the time of day.")
    report_default_speeds(rules.mode, default_share)
    return {
        "missing_nodes": missing,
        "reversible_ways": reversible,
        "default_speed_share": default_share,
    }


def report_default_speeds(mode: str, share: float) -> None:
    if share:
        reason = "has no usable speed limit and gets" if mode == "drive" else "gets"
        notice(
            f"{share:.1%} of the road length {reason} its class's default speed. "
            + option("speeds")
            + " changes the defaults."
        )
