"""Overture's segments, whose nested rules become a row of plain columns for each piece."""

import json
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.arrays import Floats
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.options import Options
from roadskel.inputs.speeds import MPH
from roadskel.inputs.table import Table
from roadskel.sources.links.geometry import check_lines, join_parts
from roadskel.sources.links.rows import Links
from roadskel.sources.osm.rules import ACCESS_TAGS

NESTED = (
    "names",
    "connectors",
    "access_restrictions",
    "speed_limits",
    "level_rules",
    "road_flags",
    "prohibited_transitions",
)
TRAVELLERS = {
    "drive": {"car", "motor_vehicle", "vehicle"},
    "bike": {"bicycle", "vehicle"},
    "walk": {"foot"},
}
HEADINGS = ("forward", "backward")
SAME_PLACE = 0.5  # metres along a line
Rule = dict[str, Any]


def is_overture(table: Table) -> bool:
    return "class" in table.frame and any(name in table.frame for name in ("subtype", *NESTED[1:4]))


def flattened(links: Links, options: Options) -> Links:
    table = links.table
    if links.lines is None or "from" in table.frame:
        return links
    if (
        "subtype" in table.frame
        and (other := table.texts("subtype").isin(["rail", "water"]).to_numpy()).any()
    ):
        notice(f"Left out {count(int(other.sum()), 'segment')} of rail or water.")
        links = links.take(~other)
    if not any(name in table.frame for name in NESTED):
        return links
    assert links.lines is not None
    table = links.table
    lines = join_parts(check_lines(links.table, links.lines, may_be_missing=False))
    nested = [name for name in NESTED if name in table.frame]
    try:
        segments = [
            dict(zip(nested, map(_plain, cells), strict=True))
            for cells in table.frame[nested].to_numpy(object)
        ]
        pieces = [
            {**piece, "row": row}
            for row, (segment, line) in enumerate(zip(segments, lines, strict=True))
            for piece in _pieces(segment, line, f"{table.frame.index[row]}", options.mode)
        ]
        frame = pd.DataFrame(pieces)
        by_id = all(len(segment.get("connectors") or ()) >= 2 for segment in segments)
        bans = (
            list(_bans(table, segments, frame, options.mode))
            if by_id and "id" in table.frame
            else []
        )
    except (KeyError, TypeError, ValueError, AttributeError, IndexError, RecursionError) as error:
        raise RoadskelError(
            f"{table.name} has Overture's columns, but not its rules in them ({error!r}). Export "
            "it again as GeoParquet or GeoJSON."
        ) from error
    notice(
        f"{table.name} has the columns of Overture. Rules for certain hours or vehicles are left "
        "out."
    )
    kept = table.without(*nested).take(frame.pop("row").to_numpy())
    shapes = frame.pop("line").to_numpy()
    columns = {
        name: x.to_numpy() for name, x in frame.items() if by_id or name not in ("from", "to")
    }
    columns["highway"] = kept.texts("class").array
    return replace(
        links, table=kept.without("class").with_columns(columns), lines=shapes, bans=bans
    )


def _plain(cell: Any) -> Any:
    """Each format hands over lists and records in its own way."""
    if isinstance(cell, str) and cell.startswith(("[", "{")):
        return _plain(json.loads(cell))
    if isinstance(cell, dict):
        return {key: plain for key, value in cell.items() if (plain := _plain(value)) is not None}
    if isinstance(cell, list | tuple | np.ndarray):
        return list(map(_plain, cell))
    return None if pd.isna(cell) else cell


def _pieces(segment: Rule, line: Any, label: str, mode: str) -> Iterator[Rule]:
    """Cut at each connector, and wherever a rule for the mode begins or ends."""
    points = shapely.get_coordinates(line)
    along = np.append(0, np.cumsum(geodesy.great_circle(points[:-1], points[1:])))
    length = along[-1] or 1
    stops = {
        connector["at"]: connector["connector_id"]
        for connector in segment.get("connectors") or ()
        if "at" in connector
    }
    access, limits = (
        [rule for rule in segment.get(name) or () if _concerns(rule, mode)] for name in NESTED[2:4]
    )
    for share in (0, 1, *(end for rule in access + limits for end in rule.get("between", ()))):
        if all(abs(share - stop) * length > SAME_PLACE for stop in stops) or (
            share == 1 and len(stops) < 2
        ):
            stops.setdefault(share, f"{label}@{share}")
    for start, end in pairwise(sorted(stops)):
        middle = (start + end) / 2
        piece = {
            "from": stops[start],
            "to": stops[end],
            "line": _part(points, along, start * length, end * length),
        }
        piece.update(name=(segment.get("names") or {}).get("primary"), oneway="no")
        piece["level"] = next(
            (rule["value"] for rule in _at(segment.get("level_rules"), middle)), 0
        )
        flags = {
            flag
            for rule in _at(segment.get("road_flags"), middle)
            for flag in rule.get("values", ())
        }
        piece.update(bridge="is_bridge" in flags, tunnel="is_tunnel" in flags)
        for heading in HEADINGS:
            unbuilt = flags & {"is_under_construction", "is_abandoned"}
            piece[f"{ACCESS_TAGS[mode][0]}:{heading}"] = (
                "no" if unbuilt else _access(_at(access, middle, heading), mode)
            )
            speeds = [
                rule["max_speed"] for rule in _at(limits, middle, heading) if "max_speed" in rule
            ]
            piece[f"maxspeed_{heading}"] = (
                speeds[-1]["value"] * (MPH if speeds[-1].get("unit") == "mph" else 1)
                if speeds
                else np.nan
            )
        yield piece


def _part(points: Floats, along: Floats, start: float, end: float) -> Any:
    nearest = [along[np.abs(along - metres).argmin()] for metres in (start, end)]
    start, end = (
        vertex if abs(vertex - metres) <= SAME_PLACE else metres
        for vertex, metres in zip(nearest, (start, end), strict=True)
    )
    stations = np.concatenate([[start], along[(along > start) & (along < end)], [end]])
    return shapely.linestrings(*(np.interp(stations, along, axis) for axis in points.T))


def _concerns(rule: Rule, mode: str) -> bool:
    when = rule.get("when", {})
    return not (when.get("during") or when.get("vehicle")) and bool(
        TRAVELLERS[mode].intersection(when.get("mode") or TRAVELLERS[mode])
    )


def _at(rules: list[Rule] | None, share: float, heading: str | None = None) -> list[Rule]:
    return [
        rule
        for rule in rules or ()
        if rule.get("between", (0, 1))[0] <= share <= rule.get("between", (0, 1))[1]
        and rule.get("when", {}).get("heading", heading) == heading
    ]


def _access(rules: list[Rule], mode: str) -> str | None:
    """The last rule decides, as the value that OpenStreetMap's tag for the mode would have."""
    value = None
    for rule in rules:
        when, denied = rule.get("when", {}), rule["access_type"] == "denied"
        if mode == "walk" and "heading" in when and not when.get("mode"):
            continue  # a one-way street
        if when.get("recognized") or when.get("using"):
            if not denied and not (value == "no" and "heading" not in when and _is_one_way(rules)):
                value = (
                    None if {"at_destination", "as_customer"} & set(when.get("using", ())) else "no"
                )
        else:
            value = "no" if denied else "yes" if when.get("mode") else None
    return value


def _is_one_way(rules: list[Rule]) -> bool:
    return any(
        rule["access_type"] == "denied" and "heading" in rule.get("when", {}) for rule in rules
    )


def _bans(
    table: Table, segments: list[Rule], pieces: pd.DataFrame, mode: str
) -> Iterator[list[str]]:
    """The nodes along each prohibited transition whose segments are all in the file."""
    ids, stops = table.texts("id").tolist(), defaultdict[str, list[str]](list)
    for row, start, end in pieces[["row", "from", "to"]].itertuples(index=False):
        stops[ids[row]] += [end] if stops[ids[row]] else [start, end]

    def beside(segment: str, node: str, step: int) -> list[str]:
        line = stops[segment][::step]
        return line[line.index(node) + 1 :][:1] if node in line else []

    for own, segment in zip(ids, segments, strict=True):
        for rule in segment.get("prohibited_transitions") or ():
            if mode == "walk" or not _concerns(rule, mode):
                continue
            steps = [(step["connector_id"], step["segment_id"]) for step in rule["sequence"]]
            if not all(node in stops[name] for node, name in steps):
                continue
            via = [steps[0][0]]
            for (node, name), (onward, _) in pairwise(steps):
                line = (
                    stops[name]
                    if onward in stops[name][stops[name].index(node) :]
                    else stops[name][::-1]
                )
                via += (
                    line[line.index(node) + 1 : line.index(onward) + 1] if onward in line else [""]
                )
            last = beside(steps[-1][1], via[-1], 1 if rule["final_heading"] == "forward" else -1)
            for heading, step in zip(HEADINGS, (-1, 1), strict=True):
                if last and rule.get("when", {}).get("heading", heading) == heading:
                    yield from ([first, *via, *last] for first in beside(own, via[0], step))
