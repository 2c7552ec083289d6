"""The XML networks of MATSim and SUMO, as tables of links."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Floats
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.coordinates import table_points
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.inputs.xml_files import elements, xml_bytes
from roadskel.messages import option
from roadskel.model.ids import to_ids
from roadskel.model.network import Network
from roadskel.sources.assemble import assemble
from roadskel.sources.links.build import build_network, draft_roads
from roadskel.sources.links.movements import FIELDS, with_movements
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import Nodes

OPTIONS = ("mode", "speeds", "crs", "columns", "units")
MATSIM_ATTRIBUTES = {
    "type": "highway",
    "osm:way:highway": "highway",
    "name": "name",
    "osm:way:name": "name",
}
MATSIM_MODES = {"drive": "car", "bike": "bike", "walk": "walk"}
SUMO_CLASSES = {"drive": "passenger", "bike": "bicycle", "walk": "pedestrian"}
NO_CRS = ("!", "-", ".", "Atlantis")


def read_matsim(path: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("a MATSim network", *OPTIONS)
    nodes, links, crs, forbidden = [], [], None, {}
    attributes: dict[str, str] = {}
    for element in elements(xml_bytes(path), path.name, {"node", "link", "attribute"}):
        if element.tag == "attribute":
            attributes[element.get("name", "")] = (element.text or "").strip()
            continue
        crs = attributes.get("coordinateReferenceSystem", crs)
        if element.tag == "node":
            nodes.append(dict(element.attrib))
        else:
            named = {
                ours: attributes[key]
                for key, ours in MATSIM_ATTRIBUTES.items()
                if key in attributes
            }
            links.append({"permlanes": "1", **element.attrib, **named})
            forbidden[element.get("id")] = attributes.get("disallowedNextLinks")
        attributes = {}
    table = _table(path.name, links, "link", ("from", "to", "length", "freespeed"))
    rows = Links(
        table, None, _nodes(_table(path.name, nodes, "node", ("x", "y")), options.crs or crs)
    )
    rows = replace(rows, bans=_matsim_bans(table, forbidden, MATSIM_MODES[options.mode]))
    options = replace(options, units={"distance": "m", **(options.units or {})})
    return build_network(rows, options, info)


def _matsim_bans(table: Table, forbidden: dict[Any, str | None], mode: str) -> list[list[str]]:
    tail, head = (table.frame[end].to_dict() for end in ("from", "to"))
    try:
        return [
            [tail[link], head[link], *(head.get(onward, "") for onward in run)]
            for link, text in forbidden.items()
            for run in json.loads(text or "{}").get(mode, ())
        ]
    except (ValueError, TypeError, AttributeError, RecursionError) as error:
        raise RoadskelError(
            f"A disallowedNextLinks in {table.name} is damaged. Save the network again."
        ) from error


def read_sumo(path: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("a SUMO network", *OPTIONS)
    found: dict[str, list[dict[str, Any]]] = {
        tag: [] for tag in ("location", "junction", "edge", "connection")
    }
    barred = 0
    for element in elements(xml_bytes(path), path.name, set(found)):
        row: dict[str, Any] = dict(element.attrib)
        if row.get("id", row.get("from", "")).startswith(":"):
            continue  # inside a junction
        if element.tag == "edge":
            lanes = [
                lane.attrib
                for lane in element.iter("lane")
                if _lets(lane, SUMO_CLASSES[options.mode])
            ]
            if not lanes:
                barred += 1
                continue
            fastest = max(lanes, key=lambda lane: pd.to_numeric(lane.get("speed"), errors="coerce"))
            row.update(
                {key: fastest.get(key) for key in ("speed", "length")}, lanes=str(len(lanes))
            )
            row["highway"] = row.pop("type", "").removeprefix("highway.").partition("|")[0]
        found[element.tag].append(row)
    table = _table(path.name, found["edge"], f"edge to {options.mode} on", ("from", "to", "speed"))
    if barred:
        notice(f"Left out {count(barred, 'edge')} with no lane to {options.mode} on.")
    notice(
        "SUMO's lengths leave out the insides of junctions. "
        + option("delays", True)
        + " adds time there."
    )
    location = next(iter(found["location"]), {})
    crs = options.crs or location.get("projParameter")
    offset = _pairs(location.get("netOffset", "0,0"), path.name)
    ends = {*table.frame["from"], *table.frame["to"]}
    found["junction"] = [row for row in found["junction"] if row.get("id") in ends]
    nodes = _nodes(_table(path.name, found["junction"], "junction", ("x", "y")), crs, offset)
    lines = None
    if "shape" in table.frame:
        lines = None if nodes.points is None else _sumo_lines(table, crs, offset)
        table = table.without("shape")
    columns = {"oneway": None, **(options.columns or {})}
    units = {"distance": "m", "speed": "m/s", **(options.units or {})}
    options = replace(
        options, columns=columns, units=units, directed=None if options.mode == "walk" else True
    )
    table = table.with_columns({"id": "#" + table.frame["id"]})  # which keeps them text
    roads, cause = draft_roads(
        Links(replace(table, row_word="edge"), lines, nodes, chosen=True), options, info
    )
    roads.table["id"] = roads.table["id"].str[1:]
    if found["connection"] and options.turns is not False and options.mode != "walk":
        # Every edge is listed once more with no way on, so that it goes on by its connections
        # alone.
        heads = table.frame["to"].to_dict()
        listed = [
            (heads[c["from"]], c["from"], c.get("to", "-"))
            for c in found["connection"]
            if c.get("from") in heads
        ]
        movements = pd.DataFrame(
            [*dict.fromkeys(listed), *((node, edge, " -") for edge, node in heads.items())],
            columns=FIELDS,
        )
        roads = with_movements(
            roads, roads.table["id"], Table(path.name, movements), np.ones(len(movements), bool)
        )
    return assemble(roads, options, if_fragmented=cause)


def _lets(lane: Element, traveller: str) -> bool:
    names = {traveller, "all"}
    if allowed := lane.get("allow"):
        return bool(names & set(allowed.split()))
    return not names & set(lane.get("disallow", "").split())


def _sumo_lines(table: Table, crs: Any, offset: Floats) -> Any:
    shapes = [_pairs(text, table.name) for text in table.texts("shape").fillna("")]
    drawn = [row for row, points in enumerate(shapes) if len(points) > 1]
    lines = np.full(len(shapes), None)
    if drawn:
        corners = pd.DataFrame(
            np.concatenate([shapes[row] for row in drawn]) - offset, columns=["x", "y"]
        )
        owner = np.repeat(drawn, [len(shapes[row]) for row in drawn])
        shapely.linestrings(
            table_points(Table(table.name, corners), ("x", "y"), crs), indices=owner, out=lines
        )
    return lines


def _pairs(text: str, name: str) -> Floats:
    try:
        return np.array([point.split(",")[:2] for point in text.split()], np.float64).reshape(-1, 2)
    except ValueError as error:
        raise RoadskelError(
            f"{name} has {text[:40]!r} where points belong. Save the network again."
        ) from error


def _table(name: str, rows: list[dict[str, Any]], what: str, needed: tuple[str, ...]) -> Table:
    frame = pd.DataFrame(rows, dtype="string")
    if missing := [key for key in ("id", *needed) if key not in frame]:
        raise RoadskelError(
            f"{name} has no {what}{f' with {missing[0]!r}' if rows else ''}. Check that it is the "
            "right file."
        )
    table = Table(name, frame, what, ".")
    return replace(table, frame=frame.set_axis(table.unique_ids("id").to_numpy(object)))


def _nodes(table: Table, crs: Any, offset: Any = 0) -> Nodes:
    ids = to_ids(table.frame.index)
    if crs is None or crs in NO_CRS:
        notice(
            f"{table.name} names no coordinate system. For a map, give it with "
            + option("crs")
            + "."
        )
        return Nodes(ids, None)
    x, y = (np.column_stack([table.numbers(axis) for axis in "xy"]) - offset).T
    return Nodes(ids, table_points(table.with_columns({"x": x, "y": y}), ("x", "y"), crs))
