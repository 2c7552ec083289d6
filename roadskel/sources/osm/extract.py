"""Reading OSM extracts with pyosmium."""

import re
from array import array
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import osmium
import shapely

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.geodesy import Area
from roadskel.inputs.archives import open_unpacked
from roadskel.inputs.options import Options
from roadskel.model.network import Network
from roadskel.progress import progress
from roadskel.sources.osm.elements import Elements
from roadskel.sources.osm.extent import extent
from roadskel.sources.osm.rules import FERRY
from roadskel.sources.osm.ways import build_network

SUFFIXES = (".pbf", ".osm", ".osm.gz", ".osm.bz2", ".osm.xml")
DEGREE = 10_000_000  # OSM stores coordinates as whole ten-millionths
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


def read_extract(path: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("an OSM file", "mode", "speeds", "ferries")
    elements, wanted = Elements(options), extent(options, GENEROSITY)
    try:
        file, deleted = _open(path), _deleted_in_editor(path)
        covered = _covered(file, options, wanted)
        if wanted is None:
            _read_elements(file, elements, deleted, lambda refs: True)
            ids, points = _locate(file, np.unique(elements.refs))
        else:
            # Only what lies in the area is kept, so memory does not grow with the file.
            west, south, east, north = (side * DEGREE for side in wanted.bounds)
            ids, points = _scan_nodes(
                file, lambda _, x, y: west - 1 <= x <= east + 1 and south - 1 <= y <= north + 1
            )
            near = set(ids.tolist())
            _read_elements(file, elements, deleted, lambda refs: not near.isdisjoint(refs))
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise RoadskelError(
            f"{path} is not a whole OpenStreetMap file ({error}). If it was cut off, download it "
            "again; if it is in another format, give it that format's ending."
        ) from error
    alive = ~np.isin(ids, list(deleted["node"]))
    return build_network(elements, ids[alive], points[alive], info, wanted, covered)


def _deleted_in_editor(path: Path) -> dict[str, set[int]]:
    """Editors keep what was deleted, marked action="delete", which pyosmium does not notice."""
    deleted: dict[str, set[int]] = {"node": set(), "way": set(), "relation": set()}
    with open_unpacked(path) as file:
        text = file.read(BLOCK_BYTES)
        while text and not text.startswith(b"\0\0"):  # which is how a PBF file starts
            if b"delete" in text:
                for kind, number in DELETED.findall(text):
                    deleted[kind.decode()].add(int(number))
            more = file.read(BLOCK_BYTES)
            text = more and text[-TAG_BYTES:] + more
    if total := sum(map(len, deleted.values())):
        notice(f"Left out {count(total, 'object')} that {path.name} marks as deleted.")
    return deleted


def _open(path: Path) -> osmium.io.File:
    """Choose the format by the first bytes, whatever the name says."""
    with path.open("rb") as file:
        start = file.read(16)
    formats = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2", b"\x00\x00": "pbf"}
    # An absolute path can never be taken for an address to fetch.
    return osmium.io.File(str(path.resolve()), formats.get(start[:2], "osm"))


def _covered(file: osmium.io.File, options: Options, wanted: Area | None) -> Area | None:
    """Where the file has every road, going by the box in its header."""
    box = osmium.FileProcessor(file, osmium.osm.NOTHING).header.box()
    if not box.valid():
        return None
    west, south, east, north = (
        box.bottom_left.lon,
        box.bottom_left.lat,
        box.top_right.lon,
        box.top_right.lat,
    )
    stated, across = shapely.box(west, south, east, north), LONG_SEGMENT / np.cos(np.radians(south))
    inner = shapely.box(west + across, south + LONG_SEGMENT, east - across, north - LONG_SEGMENT)
    if (
        options.area is None
        or (wanted is not None and inner.covers(wanted))
        or _sticks_out(file, box)
    ):
        return stated
    # Some programs shorten ways to the box, and leave no trace of where.
    return (
        inner
        if min(east - west - 2 * across, north - south - 2 * LONG_SEGMENT) > 0
        else shapely.Polygon()
    )


def _sticks_out(file: osmium.io.File, box: osmium.osm.Box) -> bool:
    """Whether any road ends outside a box, or at a node that is missing."""
    located = osmium.FileProcessor(file, osmium.osm.NODE | osmium.osm.WAY).with_locations()
    roads = located.with_filter(osmium.filter.EntityFilter(osmium.osm.WAY)).with_filter(
        osmium.filter.KeyFilter("highway")
    )
    ends = (
        way.nodes[end].location
        for way in _objects(roads, "roads")
        if len(way.nodes)
        for end in (0, -1)
    )
    return any(not (end.valid() and box.contains(end)) for end in ends)


def _objects(processor: osmium.FileProcessor, unit: str) -> Iterator[Any]:
    with progress("Reading", unit=unit) as bar:
        for number, item in enumerate(processor, 1):
            if not number % 10_000:
                bar.update(10_000)
            yield item


def _read_elements(
    file: osmium.io.File,
    elements: Elements,
    deleted: dict[str, set[int]],
    wanted: Callable[[list[int]], bool],
) -> None:
    classes = [("highway", name) for name in elements.rules.classes]
    filters = {
        osmium.osm.NODE: osmium.filter.KeyFilter("barrier", "highway", "crossing"),
        osmium.osm.WAY: osmium.filter.TagFilter(*classes, ("route", FERRY)),
        osmium.osm.RELATION: osmium.filter.TagFilter(
            *(("type", kind) for kind in RESTRICTION_TYPES)
        ),
    }
    processor = osmium.FileProcessor(file)
    for kind, test in filters.items():
        test.enable_for(kind)
        processor.with_filter(test)
    for item in _objects(processor, "roads"):
        if item.is_way():
            refs = [node.ref for node in item.nodes]
            if item.visible and item.id not in deleted["way"] and wanted(refs):
                elements.add_way(item.id, dict(item.tags), refs)
        elif item.is_node():
            elements.add_node(item.id, dict(item.tags))
        elif item.is_relation() and item.visible and item.id not in deleted["relation"]:
            members = [(member.type, member.ref, member.role) for member in item.members]
            elements.add_relation(item.id, dict(item.tags), members)


def _locate(file: osmium.io.File, ids: Ints) -> tuple[Ints, Floats]:
    """Find the given nodes, wherever in the file they stand."""
    wanted = set(ids.tolist())
    return _scan_nodes(file, lambda node_id, x, y: node_id in wanted)


def _scan_nodes(file: osmium.io.File, keep: Callable[[int, int, int], bool]) -> tuple[Ints, Floats]:
    found = array("q")
    for node in _objects(osmium.FileProcessor(file, osmium.osm.NODE), "nodes"):
        node_id, location = node.id, node.location
        x, y = location.x, location.y
        if keep(node_id, x, y) and location.valid() and node.visible:
            found.extend((node_id, x, y))
    rows = np.array(found, np.int64).reshape(-1, 3)
    return rows[:, 0], rows[:, 1:] / DEGREE
