"""Reading OSM extracts."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from roadskel.arrays import Flags, Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.geodesy import Area, inside, on_globe
from roadskel.inputs.archives import open_unpacked
from roadskel.inputs.options import Options
from roadskel.model.network import Network
from roadskel.sources.osm import opl
from roadskel.sources.osm.elements import NAME_KEYS, UNUSABLE, WAY_KEYS, Elements, Ways
from roadskel.sources.osm.extent import extent
from roadskel.sources.osm.rules import FERRY
from roadskel.sources.osm.ways import build_network

SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".osm.xml", ".osh", ".osh.gz", ".osh.bz2")
LONG_SEGMENT = 0.005  # degrees of latitude; mappers rarely leave more between a road's nodes
RESTRICTION_TYPES = [
    "restriction",
    *(f"restriction:{user}" for user in ("motorcar", "motor_vehicle", "vehicle", "bicycle")),
]
GENEROSITY = 3  # reading more of a file costs no one else anything
BLOCK_BYTES, TAG_BYTES = 2**22, 2**12
DELETED = re.compile(
    rb"""<(node|way|relation)(?=[^>]*\saction=["']delete["'])[^>]*\sid=["'](-?\d+)["']"""
)


REMARK = re.compile(rb"<remark>([^<]*)</remark>")
NODE_RULES = "[T,](barrier|highway|crossing)="
Deleted = dict[str, list[int]]


class Nodes(NamedTuple):
    ids: Ints
    points: Floats


def read_extract(path: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("an OSM file", "mode", "speeds", "ferries")
    elements, wanted = Elements(options), extent(options, GENEROSITY)
    tags = [
        *(("highway", name) for name in elements.rules.classes),
        ("route", FERRY),
        *(("type", kind) for kind in RESTRICTION_TYPES),
    ]
    with (
        opl.transcribed(path, "nodes") as node_text,
        opl.transcribed(path, "ways", tags) as way_text,
    ):
        deleted = _scan_xml(path)
        (box, versions) = node_text.header()
        _ = way_text.header()
        covered = shapely.box(*box) if box else None
        if wanted is None:
            ways, carried, _ = _read_ways(way_text, elements, deleted, None, None)
            needed = np.unique(ways.refs)
            nodes = _read_nodes(node_text, elements, deleted, lambda ids, _: _among(ids, needed))
        else:
            # Some programs shorten ways to the header's box, and leave no trace of where. Near its
            # edge it is therefore trusted only if a road goes beyond it, or to a missing node.
            inner = _inner(box) if box and options.area is not None else None
            doubted = inner is not None and not inner.covers(wanted)
            boxed: list[Ints] = [np.empty(0, np.int64)]

            def keep(ids: Ints, points: Floats) -> Flags:
                if doubted:
                    boxed.append(ids[inside(covered, points)])
                return versions | inside(wanted, points)  # so memory hardly grows with the file

            nodes = _read_nodes(node_text, elements, deleted, keep)
            ways, carried, sticks_out = _read_ways(
                way_text,
                elements,
                deleted,
                nodes.ids[inside(wanted, nodes.points)],
                np.sort(np.concatenate(boxed)) if doubted else None,
            )
            if doubted and not sticks_out:
                covered = inner
    ids, points = Nodes._make(map(np.concatenate, zip(nodes, carried, strict=True)))
    del nodes, carried
    return build_network(elements, ways, ids, points, info, wanted, covered)


def _scan_xml(path: Path) -> Deleted:
    """What osmium does not notice: Overpass's remarks, and what an editor marks as deleted."""
    deleted: Deleted = {"node": [], "way": [], "relation": []}
    with open_unpacked(path) as file:
        text = file.read(BLOCK_BYTES)
        while text and not text.startswith(b"\0\0"):  # which is how a PBF file starts
            if b"delete" in text:
                for kind, number in DELETED.findall(text):
                    deleted[kind.decode()].append(int(number))
            if remark := REMARK.search(text):
                raise RoadskelError(
                    f"{path} is incomplete: its server remarks "
                    f"{remark[1].decode(errors='replace').strip()[:200]!r}. Download it again, for "
                    "a smaller area or with a longer timeout."
                )
            more = file.read(BLOCK_BYTES)
            text = more and text[-TAG_BYTES:] + more
    if total := sum(len(set(ids)) for ids in deleted.values()):
        notice(f"Left out {count(total, 'object')} that {path.name} marks as deleted.")
    return deleted


def _inner(box: list[float]) -> Area:
    """The part of a box that no road reaches from outside in a single segment."""
    west, south, east, north = box
    across = LONG_SEGMENT / np.cos(np.radians(south))
    if min(east - west - 2 * across, north - south - 2 * LONG_SEGMENT) <= 0:
        return shapely.Polygon()
    return shapely.box(west + across, south + LONG_SEGMENT, east - across, north - LONG_SEGMENT)


def _among(ids: Ints, ordered: Ints) -> Flags:
    return (
        ordered.take(ordered.searchsorted(ids), mode="clip") == ids
        if len(ordered)
        else np.zeros(len(ids), bool)
    )


def _latest(ids: Ints, versions: Ints) -> Ints:
    """The row of each id's latest version, by id."""
    if (np.diff(ids) > 0).all():
        return np.arange(len(ids))
    order = np.lexsort((-versions, ids))
    return order[np.unique(ids[order], return_index=True)[1]]


def _alive(block: Any, ids: Ints, deleted: list[int]) -> Flags:
    return pc.equal(block["state"], "dV").to_numpy(zero_copy_only=False) & ~np.isin(ids, deleted)


def _read_nodes(
    text: opl.Transcript,
    elements: Elements,
    deleted: Deleted,
    keep: Callable[[Ints, Floats], Flags],
) -> Nodes:
    """Sorted by id. Their tags go to ``elements``."""
    parts: list[tuple[Ints, Ints, Floats]] = [
        (np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 2)))
    ]
    tagged: list[tuple[int, int, str]] = []
    for block in text.blocks():
        ids = opl.whole_numbers(block["id"])
        points = np.column_stack([opl.degrees(opl.bare(block[axis])) for axis in "xy"])
        points[~_alive(block, ids, deleted["node"])] = np.nan
        block = block.filter(kept := keep(ids, points))
        parts.append((ids[kept], opl.whole_numbers(block["version"]), points[kept]))
        ruled = pc.match_substring_regex(block["tags"], NODE_RULES).to_numpy(zero_copy_only=False)
        tagged += zip(
            parts[-1][0][ruled].tolist(),
            parts[-1][1][ruled].tolist(),
            block["tags"].filter(ruled).to_pylist(),
            strict=True,
        )
    ids, versions, points = map(np.concatenate, zip(*parts, strict=True))
    del parts
    rows = _latest(ids, versions)
    ids, versions, points = ids[rows], versions[rows], points[rows]
    for node, version, tags in tagged:
        if versions[ids.searchsorted(node)] == version:
            elements.add_node(node, opl.tag_dict(tags[1:]))
    return Nodes(ids[valid := on_globe(points)], points[valid])


def _read_ways(
    text: opl.Transcript,
    elements: Elements,
    deleted: Deleted,
    near: Ints | None,
    boxed: Ints | None,
) -> tuple[Ways, Nodes, bool]:
    """Those through any of the nodes ``near``, if given. Both lists of nodes are sorted.

    Also returns the places that ways carry with them, and whether any has a node not in ``boxed``.
    """
    none: Any = np.empty(0, np.int64)
    parts = [elements.make_ways(none, ([], none), ([], none), none, none)]
    seen = [(none, none, none > 0)]
    carried = [Nodes(none, np.empty((0, 2)))]
    relations = dict[int, tuple[int, Any]]()
    sticks_out = False
    for block in text.blocks():
        is_way = pc.starts_with(block["id"], "w")
        for row in block.filter(pc.invert(is_way)).to_pylist():
            number, version = int(row["id"][1:]), int(row["version"][1:])
            if version >= relations.get(number, (0,))[0]:
                relations[number] = version, row if "restriction" in row["tags"] else None
        block = block.filter(is_way)
        ids = opl.whole_numbers(block["id"])
        (items, owner) = opl.listed(block["parts"])
        refs, placed = _split_refs(items)
        tags, names = opl.distinct_tags(block["tags"], WAY_KEYS, NAME_KEYS)
        ways = elements.make_ways(ids, tags, names, np.bincount(owner, minlength=len(ids)), refs)
        kept = (ways.use != UNUSABLE) & _alive(block, ids, deleted["way"])
        if boxed is not None and placed is None:
            sticks_out |= bool((~_among(refs, boxed) & kept[owner]).any())
        if near is not None and placed is None:
            kept &= np.bincount(owner[_among(refs, near)], minlength=len(ids)) > 0
        if placed is not None:
            carried.append(Nodes(refs[rows := kept[owner] & on_globe(placed)], placed[rows]))
        parts.append(ways.take(kept))
        seen.append((ids, opl.whole_numbers(block["version"]), kept))
    for number, (_, row) in relations.items():
        if row and row["state"] == "dV" and number not in deleted["relation"]:
            members = (member.partition("@") for member in row["parts"][1:].split(",") if member)
            elements.add_relation(
                number,
                opl.tag_dict(row["tags"][1:]),
                [(name[0], int(name[1:]), role) for name, _, role in members],
            )
    ids, versions, kept = map(np.concatenate, zip(*seen, strict=True))
    latest = np.bincount(_latest(ids, versions), minlength=len(ids)) > 0
    ways = Ways._make(map(np.concatenate, zip(*parts, strict=True))).take(latest[kept])
    return ways, Nodes._make(map(np.concatenate, zip(*carried, strict=True))), sticks_out


def _split_refs(items: Any) -> tuple[Ints, Floats | None]:
    """Each is like n7xy, or like n7x-8.6y41.1 in a file that has its locations on the ways."""
    if pc.all(pc.ends_with(items, "xy"), min_count=0).as_py():
        return pc.binary_slice(items.cast(pa.binary()), 1, -2).cast(pa.string()).cast(
            pa.int64()
        ).to_numpy(), None
    fields = pc.extract_regex(items, "n(?P<id>[^x]+)x(?P<x>[^y]*)y(?P<y>.*)")
    return fields.field("id").cast(pa.int64()).to_numpy(), np.column_stack(
        [opl.degrees(fields.field(axis)) for axis in "xy"]
    )
