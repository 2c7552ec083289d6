"""Planning models in the format of Transportation Networks for Research (TNTP)."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.inputs.tntp import Document, read_document
from roadskel.messages import guess, option
from roadskel.model.network import Network
from roadskel.model.roads import CENTROID
from roadskel.sources.assemble import assemble
from roadskel.sources.links.build import draft_roads
from roadskel.sources.links.edge_tables import read_nodes
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import Nodes
from roadskel.units import UNITS

SUFFIXES = (".tntp", ".tntp.gz")
# The columns, whose order the format fixes.
FIELDS = (
    "init_node",
    "term_node",
    "capacity",
    "length",
    "free_flow_time",
    "b",
    "power",
    "speed",
    "toll",
    "link_type",
)
COLUMNS = {
    "from": "init_node",
    "to": "term_node",
    "distance": "length",
    "time": "free_flow_time",
    "speed": None,
    "highway": None,
}
# For each role: its base unit, how headers name it, and an example.
STATED = {"time": ("s", r"time|fftt?", "min"), "distance": ("m", r"length|distance", "mi")}


def read_tntp(path: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("a TNTP file", "units", "columns", "crs", "node_table", "encoding")
    document = read_document(path, options.encoding)
    table = _rows(document, FIELDS, least=5)
    announced = document.number("NUMBER OF LINKS")
    if announced is None:
        raise RoadskelError(
            f"{path} has no <NUMBER OF LINKS>. Name the file whose name ends in _net.tntp."
        )
    if announced != len(table.frame):
        raise RoadskelError(
            f"{path} has {len(table.frame):,} links where {announced:,} are announced. It may be "
            "cut off: download it again."
        )
    columns = {**COLUMNS, **(options.columns or {})}
    options = replace(
        options, columns=columns, units=_units(document, columns, options), directed=True
    )
    info = {**info, "zones": document.number("NUMBER OF ZONES") or 0}
    roads, cause = draft_roads(Links(table, None, _nodes(path, options)), options, info)
    if roads.ids.dtype.kind != "i":
        raise RoadskelError(f"The nodes in {path} are not all whole numbers. Correct them.")
    centroids = np.asarray(roads.ids < (document.number("FIRST THRU NODE") or 1))
    return assemble(
        replace(roads, node_attributes={CENTROID: centroids}), options, if_fragmented=cause
    )


def _rows(document: Document, fields: tuple[str, ...], *, least: int) -> Table:
    rows = {number: line.replace(";", " ").split() for number, line in document.lines}
    rows = {number: cells for number, cells in rows.items() if cells}
    if rows and not next(iter(rows.values()))[0].isdecimal():  # a header without its mark
        del rows[next(iter(rows))]
    width = min(max([least, *map(len, rows.values())]), len(fields))
    frame = pd.DataFrame(
        [(cells + [None] * width)[:width] for cells in rows.values()],
        list(rows),
        fields[:width],
        "string",
    )
    return Table(document.name, frame, "line", ".")


def _units(document: Document, columns: dict[str, str | None], options: Options) -> dict[str, str]:
    """The format has no units, but a header may state them, like "Length (ft)"."""
    units = dict(options.units or {})
    for role, (base, words, _) in STATED.items():
        stated = re.findall(rf"(?:{words})\s*[(\[]\s*([a-z]+)\.?\s*[)\]]", document.remarks.lower())
        if known := [unit for unit in stated if unit in UNITS[base]]:
            units.setdefault(role, known[0])
    if missing := {role: STATED[role][2] for role in STATED if columns[role] and role not in units}:
        raise RoadskelError(
            f"{document.name} does not state the unit of its {' or '.join(missing)}. Look it up in "
            "the model's notes, and give it like " + guess("units", missing) + "."
        )
    return {role: unit for role, unit in units.items() if columns.get(role)}


def _nodes(path: Path, options: Options) -> Nodes | None:
    """From the table that is given, or else from the model's own file beside it."""
    stem = re.sub(r"(?i)[_-]?net(work)?\.tntp(\.gz)?$", "", path.name).lower()
    pattern = rf"{re.escape(stem)}[_-]?nodes?\.(tntp|geojson)"
    beside = sorted(
        file for file in path.parent.iterdir() if re.fullmatch(pattern, file.name.lower())
    )
    source = next(iter(beside), None) if options.node_table is None else options.node_table
    if source is None:
        notice(
            f"{path.name} has no file of nodes beside it. For a map, give one with "
            + option("node_table")
            + "."
        )
        return None
    if isinstance(source, str | Path) and str(source).lower().endswith(SUFFIXES):
        table = _rows(read_document(Path(source), options.encoding), ("node", "x", "y"), least=3)
        points = np.column_stack([table.numbers(axis) for axis in "xy"])
        # A sketch's small whole numbers would pass for degrees, thousands of kilometres apart.
        in_degrees = (
            geodesy.on_globe(points).all()
            and np.ptp(points, axis=0).max() < 20
            and (points % 1).any()
        )
        if options.crs is None and not in_degrees:
            notice(
                f"The coordinates in {table.name} are not in degrees. For a map, name their "
                + option("crs")
                + "."
            )
            return None
        source = table.frame
    return read_nodes(source, replace(options, columns=None))
