"""A network as compact arrays for a page. ``assets/data.js`` reads them."""

import base64
import json
import zlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from roadskel.analysis.wording import measure_words, route_words
from roadskel.arrays import Ints
from roadskel.engine import expansion
from roadskel.engine.routing import delay_steps
from roadskel.engine.settings import DIRECTIONS
from roadskel.engine.ties import edge_ties
from roadskel.kernels.search.graph import scramble
from roadskel.maps.streets import main_streets
from roadskel.model.lines import packed
from roadskel.model.metrics import BASE_UNITS
from roadskel.model.roads import Roads

DEGREE = 1_000_000

Variant = tuple[Roads, Ints]
"""A network with some of a page's edges, and the numbers of those edges."""
Variants = Mapping[str, Variant]


class Arrays:
    """Collects arrays of whole numbers into one compressed block.

    Each is stored as differences, with the sign in the lowest bit, one byte plane after another.
    """

    def __init__(self) -> None:
        self._planes: list[bytes] = []
        self._size = 0

    def add(self, values: Any, *, smooth: bool = False) -> dict[str, Any]:
        """Store an array and return its address. Neighbours in ``smooth`` ones are alike."""
        numbers = np.asarray(values, np.int64)
        numbers = np.diff(numbers, prepend=0) if smooth else numbers
        folded = ((numbers << 1) ^ (numbers >> 63)).astype("<u8")
        width = (int(folded.max(initial=0)).bit_length() + 7) // 8
        self._planes.append(folded.view(np.uint8).reshape(-1, 8)[:, :width].T.tobytes())
        address = {"$at": self._size, "count": len(numbers), "width": width, "smooth": smooth}
        self._size += len(self._planes[-1])
        return address

    def to_json(self, content: dict[str, Any]) -> str:
        """The content and its arrays, in characters that mean nothing to HTML or to templates."""
        text = json.dumps(content, allow_nan=False).encode()
        block = zlib.compress(b"".join([*self._planes, text]), 2)
        return json.dumps({"arrayBytes": self._size, "block": base64.b64encode(block).decode()})


def network_payload(
    roads: Roads,
    arrays: Arrays,
    metrics: Iterable[str],
    seed: int,
    variants: Variants | None = None,
) -> dict[str, Any]:
    """All that a page needs to draw the roads and to find skeletons as Python does."""
    points = np.rint(roads.require_points("it cannot be mapped") * DEGREE)
    shape, backward, corners, sizes = _shared_lines(roads)
    names = dict.fromkeys([*(name for name in BASE_UNITS if name in roads.metric_names), *metrics])
    whole_ids = roads.ids.dtype.kind == "i" and np.abs(roads.ids.to_numpy(float)).max() < 2**50
    ties = edge_ties(roads, seed)
    return {
        "name": roads.title,
        "credit": roads.info.get("credit", ""),
        "ids": arrays.add(roads.ids, smooth=True) if whole_ids else list(map(str, roads.ids)),
        "lon": arrays.add(points[:, 0], smooth=True),
        "lat": arrays.add(points[:, 1], smooth=True),
        "inMargin": arrays.add(~roads.in_area),
        "tail": arrays.add(roads.tail, smooth=True),
        "head": arrays.add(roads.head, smooth=True),
        "tie": arrays.add(ties),
        "shape": arrays.add(shape, smooth=True),
        "backward": arrays.add(backward),
        "shapeEnds": arrays.add(np.cumsum(sizes), smooth=True),
        "cornerLon": arrays.add(corners[:, 0], smooth=True),
        "cornerLat": arrays.add(corners[:, 1], smooth=True),
        "street": _texts(roads.table["name"], main_streets(roads), arrays),
        "highway": _texts(
            roads.table["highway"], pd.Index(roads.table["highway"].dropna().unique()), arrays
        ),
        "variants": [
            {
                "name": label,
                "metrics": [_metric(part, name, len(shape), arrays) for name in names],
                "graphs": {way: _graph(roads, ties, part, way, seed, arrays) for way in DIRECTIONS},
            }
            for label, part in (variants or {"": (roads, np.arange(len(shape)))}).items()
        ],
    }


def _shared_lines(roads: Roads) -> tuple[Ints, Ints, Ints, Ints]:
    """One line for both directions of a street.

    Returns each edge's line and whether it runs against it, and the lines' corners and sizes.
    """
    lines = packed(roads.lines() if roads.shapes is None else roads.shapes)
    backward = roads.tail > roads.head
    sizes, owner = lines.sizes, np.repeat(np.arange(len(lines)), lines.sizes)
    starts = np.cumsum(sizes) - sizes
    rank = np.arange(len(owner)) - starts[owner]
    turned = starts[owner] + np.where(backward[owner], sizes[owner] - 1 - rank, rank)
    corners = np.rint(lines.coordinates()[turned] * DEGREE).astype(np.int64)
    hashes = scramble(scramble((corners @ [2**32, 1]).view(np.uint64)) + rank.astype(np.uint64))
    shape = pd.factorize(np.add.reduceat(hashes, starts))[0]
    is_first = np.diff(np.maximum.accumulate(shape), prepend=-1) > 0
    return shape, backward.astype(np.int64), corners[is_first[owner]], sizes[is_first]


def _texts(column: pd.Series, texts: pd.Index, arrays: Arrays) -> dict[str, Any]:
    rows, found = pd.factorize(column)
    codes = np.append(texts.get_indexer(found), -1)[rows]
    return {"codes": arrays.add(codes), "texts": list(texts)}


def _graph(
    roads: Roads, ties: Ints, variant: Variant, direction: str, seed: int, arrays: Arrays
) -> dict[str, Any]:
    """A variant's routing graph. Arcs are stored as they differ from their edges: hardly at all."""
    part, edges = variant
    whole = expansion.expand(part, direction, seed)
    start, end = np.full((2, len(roads.ids)), -1)
    nodes = roads.ids.get_indexer(part.ids)
    start[nodes], end[nodes] = whole.start, whole.end
    edge = np.append(edges, expansion.CONNECTOR)[whole.edge]
    tail, head = (roads.tail, roads.head) if direction == "out" else (roads.head, roads.tail)
    return {
        "vertexCount": len(whole.junction),
        "start": arrays.add(start, smooth=True),
        "end": arrays.add(end - start),
        "edge": arrays.add(edge, smooth=True),
        "tail": arrays.add(whole.tail - np.append(start[tail], 0)[edge]),
        "head": arrays.add(whole.head - np.append(start[head], 0)[edge]),
        "delay": arrays.add(delay_steps(part.metric("time"), whole.delay))
        if whole.delay.any()
        else None,
        "tie": arrays.add(whole.tie - np.append(ties, 0)[edge]),
    }


def _metric(variant: Variant, name: str, edge_count: int, arrays: Arrays) -> dict[str, Any]:
    roads, edges = variant
    metric, lengths = roads.metric(name), np.zeros(edge_count, np.int64)
    lengths[edges] = metric.lengths
    return {
        "name": name,
        "unit": metric.unit,
        "scale": float(metric.scale),
        "lengths": arrays.add(lengths),
        "routeWords": route_words(name),
        "measureWords": measure_words(name),
    }
