"""Graphs in the format of the 9th DIMACS Implementation Challenge."""

import io
import re
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.feedback import notice, offering
from roadskel.inputs.archives import check_size, read_bytes
from roadskel.inputs.options import Options
from roadskel.inputs.text import marked_encoding
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.osm.rules import CREDIT

SUFFIXES = (".gr", ".gr.gz")
METRIC_MARKS = {"t": "time", "d": "distance"}


class Arcs(NamedTuple):
    node_count: int
    ends: Ints
    weights: Ints
    comments: str


@offering(directed=None)
def read_dimacs(path: Path, options: Options, info: dict[str, Any]) -> Network:
    """Read a graph, with the other metric's file and the coordinates if they lie beside it."""
    options.allow_only("a DIMACS file")
    stem = re.sub(r"(?i)\.gr(\.gz)?$", "", path.name)
    marked = re.fullmatch(r"(.*-)([td])((?:\..*)?)", stem)
    stems = {name: marked[1] + m + marked[3] for m, name in METRIC_MARKS.items()} if marked else {}
    metric = METRIC_MARKS[marked[2]] if marked else "time"
    arcs = _read_arcs(path)
    table = {metric: arcs.weights}
    used = [f"{path.name} as {metric}"]
    for other, other_stem in stems.items():
        if other != metric and (twin := _beside(path, [other_stem], ".gr")):
            table[other] = _matching_weights(path, arcs, twin)
            used.append(f"{twin.name} as {other}")
    points = None
    if coordinates := _beside(path, [stem, *stems.values()], ".co"):
        points = _read_points(coordinates, arcs.node_count)
        used.append(f"{coordinates.name} as coordinates")
    notice(f"Read {', '.join(used)}. DIMACS weights have no unit.")
    info = {**info, "unitless": True}
    if "OpenStreetMap" in arcs.comments:
        info["credit"] = CREDIT
    ids = pd.Index(np.arange(1, arcs.node_count + 1))
    tail, head = arcs.ends.T - 1
    roads = Roads(ids, points, tail, head, pd.DataFrame(table), None, info)
    return assemble(roads, options)


def _beside(path: Path, stems: list[str], suffix: str) -> Path | None:
    paths = (path.with_name(stem + suffix + packed) for stem in stems for packed in ("", ".gz"))
    return next((candidate for candidate in paths if candidate.is_file()), None)


def _read_text(path: Path) -> str:
    data = read_bytes(path)
    # Only comments can hold anything but ASCII, so their code page does not matter.
    text = data.decode(marked_encoding(data) or "utf-8", errors="replace").lstrip("\ufeff")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _read_arcs(path: Path) -> Arcs:
    text = _read_text(path)
    header = re.search(r"(?m)^\s*p\s+sp\s+(\d{1,30})\s+(\d{1,30})\s*$", text[:100_000])
    if not header:
        raise RoadskelError(
            f"{path} is not a DIMACS graph: it lacks the line 'p sp NODES ARCS'. Check the file."
        )
    node_count, arc_count = int(header[1]), int(header[2])
    if node_count > 2 * arc_count + 1_000_000:
        raise RoadskelError(
            f"{path} claims {node_count:,} nodes for {arc_count:,} arcs. Check its 'p sp' line."
        )
    check_size(str(path), node_count, "node")
    check_size(str(path), arc_count, "edge")
    rows = _read_rows(path, text, "a", arc_count)
    _check_nodes(path, text, "a", rows[:, :2], node_count)
    if (rows[:, 2] < 0).any():
        _refuse_row(path, text, "a", np.argmax(rows[:, 2] < 0), "has a negative weight")
    return Arcs(node_count, rows[:, :2], rows[:, 2], text[: header.start()])


def _matching_weights(path: Path, arcs: Arcs, twin: Path) -> Ints:
    other = _read_arcs(twin)
    if not np.array_equal(arcs.ends, other.ends):
        raise RoadskelError(
            f"{twin} does not list the same arcs in the same order as {path.name}. "
            "Use the matching file, or move this one away to do without it."
        )
    return other.weights


def _read_points(path: Path, node_count: int) -> Floats:
    text = _read_text(path)
    rows = _read_rows(path, text, "v", node_count)
    _check_nodes(path, text, "v", rows[:, :1], node_count)
    points = np.full((node_count, 2), np.nan)
    points[rows[:, 0] - 1] = rows[:, 1:] / 1e6
    if not (valid := geodesy.on_globe(points)).all():
        raise RoadskelError(
            f"{path} gives node {valid.argmin() + 1} no longitude and latitude in millionths of "
            "a degree. Correct it, or move the file away to do without a map."
        )
    return points


def _read_rows(path: Path, text: str, letter: str, expected: int) -> Ints:
    """The three whole numbers on each line that starts with ``letter``."""
    body = re.sub(r"(?m)^[ \t]*[cp].*", "", text)
    if stray := re.search(rf"(?m)^(?![ \t]*(?:{letter}(?:[ \t]+-?\d{{1,18}}){{3}})?[ \t]*$)", body):
        _refuse_line(path, text, stray, body, f"is not '{letter}' and three whole numbers")
    found = body.count(letter)
    if found != expected:
        raise RoadskelError(
            f"{path} has {found:,} '{letter}' lines where {expected:,} are announced. "
            "It may be cut off, or belong to another graph: download it again."
        )
    if not found:
        return np.empty((0, 3), np.int64)
    rows = pd.read_csv(io.StringIO(body), sep=r"\s+", header=None, usecols=[1, 2, 3])
    return rows.to_numpy(np.int64)


def _check_nodes(path: Path, text: str, letter: str, nodes: Ints, node_count: int) -> None:
    outside = ((nodes < 1) | (nodes > node_count)).any(axis=1)
    if outside.any():
        _refuse_row(path, text, letter, outside.argmax(), f"names a node outside 1 to {node_count}")


def _refuse_row(path: Path, text: str, letter: str, row: Any, problem: str) -> NoReturn:
    lines = enumerate(re.finditer(rf"(?m)^[ \t]*{letter}", text))
    _refuse_line(path, text, next(line for number, line in lines if number == row), text, problem)


def _refuse_line(path: Path, text: str, at: re.Match[str], searched: str, problem: str) -> NoReturn:
    number = searched.count("\n", 0, at.start())
    line = text.split("\n", number + 1)[number].strip()[:60]
    raise RoadskelError(
        f"Line {number + 1} of {path}, {line!r}, {problem}. Correct it, or download the file again."
    )
