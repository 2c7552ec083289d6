"""The labels file: a NumPy archive without pickle, which holds the network too."""

import hashlib
import json
import zipfile
import zlib
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.analysis.labels.index import Index
from roadskel.analysis.labels.store import LabelSettings, check_label_settings
from roadskel.arrays import Ints
from roadskel.errors import RoadskelError
from roadskel.inputs.archives import check_file
from roadskel.kernels.labels.queries import LabelSet
from roadskel.model.canonical import with_keys
from roadskel.model.metrics import MAX_TOTAL_LENGTH
from roadskel.model.roads import Roads
from roadskel.model.turns import NO_EDGE, Turns, make_turns

FORMAT_VERSION = 2
KIND = "roadskel labels"


def write_index(index: Index, path: Path) -> None:
    roads, settings = index.roads, index.settings
    arrays: dict[str, Any] = {"tail": roads.tail, "head": roads.head, "keys": roads.keys}
    arrays.update(turns=roads.turns.edges, delays=roads.turns.delay)
    arrays["hub_junction"] = index.hub_junction
    arrays.update({f"node_{name}": flags for name, flags in roads.node_attributes.items()})
    arrays.update({f"edge_{name}": values for name, values in roads.edge_attributes.items()})
    for side, labels in index.sides.items():
        arrays.update({f"{side}_{name}": array for name, array in labels._asdict().items()})
    if roads.points is not None:
        arrays["points"] = roads.points
    if roads.shapes is not None:
        arrays["corners"], arrays["corner_edges"] = shapely.get_coordinates(
            roads.lines(), return_index=True
        )
    columns = {}
    for number, (name, column) in enumerate(roads.table.items()):
        arrays[f"column_{number}"], values = pd.factorize(column)
        columns[name] = {"type": str(column.dtype), "values": values.tolist()}
    header = {
        "kind": KIND,
        "format_version": FORMAT_VERSION,
        "settings": {**vars(settings), "min_distance": str(settings.min_distance)},
        "source": dict(roads.info),
        "ids": roads.ids.tolist() if roads.ids.dtype.kind == "i" else list(map(str, roads.ids)),
        "columns": columns,
    }
    arrays["header"] = np.frombuffer(json.dumps(header).encode(), np.uint8)
    with path.open("wb") as file:
        np.savez(file, **arrays, checksum=np.frombuffer(_checksum(arrays), np.uint8))


def _checksum(arrays: dict[str, Any]) -> bytes:
    digest = hashlib.sha256()
    for name, array in sorted(arrays.items()):
        digest.update(f"{name} {array.dtype.str} {array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.digest()


def read_index(path: Path) -> Index:
    """Read a file and check all of it, since kernels trust their indices."""
    check_file(path)
    try:
        with path.open("rb") as file:
            _require(zipfile.is_zipfile(file), "it is not a NumPy archive")
            with np.lib.npyio.NpzFile(file, allow_pickle=False) as archive:
                header = json.loads(archive["header"].tobytes())
                _require(header["kind"] == KIND, "it holds something else")
                if header["format_version"] > FORMAT_VERSION:
                    raise RoadskelError(
                        f"{path} was written by a newer roadskel. Upgrade to read it."
                    )
                arrays = dict(archive)
        _require(arrays.pop("checksum").tobytes() == _checksum(arrays), "its checksum is wrong")
        roads = _roads(header, arrays)
        hubs = arrays.get("hub_junction", np.arange(len(roads.ids)))  # version 1 has none
        hubs = _within(hubs, 0, len(roads.ids), len(hubs))
        outbound, inbound = (
            _labels(arrays, side, len(roads.ids), len(hubs)) for side in ("outbound", "inbound")
        )
        return Index(roads, _settings(roads, header["settings"]), outbound, inbound, hubs)
    except (
        *(OSError, EOFError, ValueError, LookupError, TypeError, AttributeError, MemoryError),
        *(RuntimeError, zipfile.BadZipFile, zlib.error, shapely.GEOSException),
    ) as error:
        raise RoadskelError(
            f"{path} is cut off, altered or not a file of hub labels ({error}). "
            "Copy it again, or build the labels again."
        ) from error


def _require(condition: Any, otherwise: str) -> None:
    if not condition:
        raise ValueError(otherwise)


def _within(array: Any, low: int, high: int, length: int) -> Ints:
    _require(array.dtype.kind == "i" and array.shape == (length,), "an array is misshapen")
    _require(not length or low <= array.min() <= array.max() < high, "an array is out of range")
    return array.astype(array.dtype.newbyteorder("="), copy=False)


def _settings(roads: Roads, saved: dict[str, Any]) -> LabelSettings:
    least = None if saved["min_distance"] == "0" else saved["min_distance"]
    try:
        return check_label_settings(roads, **{**saved, "min_distance": least})
    except RoadskelError as error:
        raise ValueError("its settings do not fit its network") from error


def _roads(header: dict[str, Any], arrays: dict[str, Any]) -> Roads:
    ids = pd.Index(header["ids"], dtype=np.int64 if isinstance(header["ids"][0], int) else object)
    edge_count = len(arrays["tail"])
    tail, head = (_within(arrays[end], 0, len(ids), edge_count) for end in ("tail", "head"))
    table = pd.DataFrame(index=range(edge_count))
    for number, (name, column) in enumerate(header["columns"].items()):
        codes = _within(arrays[f"column_{number}"], -1, len(column["values"]), edge_count)
        table[name] = pd.array(column["values"], column["type"]).take(codes, allow_fill=True)
    points, shapes = arrays.get("points"), None
    _require(ids.is_unique and {"name", "highway"} <= set(table), "its network is not whole")
    if points is not None:
        _require(points.shape == (len(ids), 2), "an array is misshapen")
        _require(geodesy.on_globe(points).all(), "a point is off the globe")
    if "corners" in arrays:
        owners = _within(arrays["corner_edges"], 0, edge_count, len(arrays["corners"]))
        shapes = shapely.linestrings(
            arrays["corners"], indices=owners, out=np.full(edge_count, None)
        )
    keys = _within(arrays["keys"], 0, 2**31, edge_count) if "keys" in arrays else None
    hidden = _named(arrays, "node_", "b", len(ids)), _named(arrays, "edge_", "f", edge_count)
    return with_keys(
        Roads(
            ids,
            points,
            tail,
            head,
            table,
            shapes,
            dict(header["source"]),
            keys,
            *hidden,
            _turns(arrays, tail, head),
        )
    )


def _named(arrays: dict[str, Any], prefix: str, kind: str, length: int) -> dict[str, Any]:
    found = {name.removeprefix(prefix): x for name, x in arrays.items() if name.startswith(prefix)}
    _require(
        all((x.dtype.kind, x.shape) == (kind, (length,)) for x in found.values()),
        "an array is misshapen",
    )
    return found


def _labels(arrays: dict[str, Any], side: str, node_count: int, hub_count: int) -> LabelSet:
    total = len(arrays[f"{side}_hub"])
    first = _within(arrays[f"{side}_first"], 0, total + 1, node_count + 1)
    _require((np.diff(first) >= 0).all(), "its labels are out of order")
    hub = _within(arrays[f"{side}_hub"], 0, hub_count, total)
    return LabelSet(first, hub, _within(arrays[f"{side}_distance"], 0, MAX_TOTAL_LENGTH, total))


def _turns(arrays: dict[str, Any], tail: Ints, head: Ints) -> Turns:
    if "turns" not in arrays:
        return make_turns()
    edges, delay = arrays["turns"], arrays["delays"]
    turns = Turns(
        _within(edges.ravel(), NO_EDGE, len(tail), edges.size).reshape(len(delay), edges.shape[1]),
        delay,
    )
    joined = (edges[:, 1:] == NO_EDGE) | (
        (edges[:, :-1] != NO_EDGE) & (head[edges[:, :-1]] == tail[edges[:, 1:]])
    )
    _require(joined.all() and (turns.sizes > 1).all() and (delay > 0).all(), "a turn is not whole")
    return turns
