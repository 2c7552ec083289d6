"""From a table of links, with or without lines and nodes, to a network."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Flags, Floats, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import NODE_PAIRS, Column, choose_columns
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import Text, option
from roadskel.model.network import Network
from roadskel.model.roads import CENTROID, DEFAULT_TIME, Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.links import plausibility
from roadskel.sources.links.centroids import connected_centroids
from roadskel.sources.links.directions import allowed_directions
from roadskel.sources.links.geometry import check_lines, join_parts, split_parts
from roadskel.sources.links.lengths import Times, link_distances, link_times
from roadskel.sources.links.merged_tags import one_value_each
from roadskel.sources.links.topology import (
    Nodes,
    Topology,
    align_lines,
    join_by_ids,
    join_by_position,
)
from roadskel.sources.osm.notices import report_default_speeds
from roadskel.sources.osm.rules import barred_classes
from roadskel.units import parse_amount

LINK_OPTIONS = ("mode", "speeds", "columns", "units", "directed", "oneway_values")
DEFAULT_TOLERANCE = 0.5  # metres
# The node columns that a graph's edges are given. The user has never seen them.
GRAPH_ENDS = {"from": "edge start", "to": "edge end"}

# Names that mean something else in our own frames and files.
RESERVED = ("u", "v", "time", "distance", "hops", "name", "highway", "geometry", "directed", "edge")
UNJOINED = (
    "Lines are joined only at their ends. If roads meet in the middle of a line, "
    "split the lines there; if their ends fall short, raise " + option("tolerance") + "."
)


@dataclass(frozen=True)
class Links:
    table: Table
    lines: Shapes | None = None
    """Each row's geometry in degrees."""
    nodes: Nodes | None = None
    lengths_optional: bool = False


def build_network(links: Links, options: Options, info: Mapping[str, Any]) -> Network:
    roads, cause = draft_roads(links, options, info)
    return assemble(roads, options, if_fragmented=cause)


def draft_roads(links: Links, options: Options, info: Mapping[str, Any]) -> tuple[Roads, Text]:
    """The roads in the table's order, and the likely reason should they fall into many pieces."""
    is_graph = (options.columns or {}).get("from") == GRAPH_ENDS["from"]
    if not len(links.table.frame) and not is_graph:
        raise RoadskelError(f"{links.table.name} has no rows. Check that it is the right file.")
    links = replace(links, table=one_value_each(links.table))
    columns = choose_columns(links.table, options)
    links = _usable_rows(links, columns, options)
    if "from" in columns:
        table, share = links.table, np.ones(len(links.table.frame))
        topology, lines = _join_named(links, columns, options)
        joining = f"nodes from {columns['from'].name!r} and {columns['to'].name!r}"
        rows_are = "arcs" if plain_name(columns["from"].name) == "u" else "links"
    else:
        table, lines, share = _pieces(links)
        tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
        metres = float(parse_amount(tolerance, "m", "tolerance")) if tolerance != 0 else 0.0
        topology = join_by_position(lines, metres)
        lines = shapely.force_2d(lines)
        joining, rows_are = "nodes where lines end", "lines"

    nodes, tail, head = topology
    oneway = columns["oneway"].name if "oneway" in columns else None
    forward, backward, directions = allowed_directions(
        table, oneway, (tail, head), options, rows_are=rows_are
    )
    allowed = np.array([forward, backward])
    if closed := int((~allowed.any(axis=0)).sum()):
        notice(f"Left out {count(closed, 'link')} that {oneway!r} marks as closed or reversible.")
    if oneway is None and options.directed is None and "oneway" not in (options.columns or {}):
        plausibility.check_unused_directions(table)
    attributes = _attributes(table, columns)
    surveyed = links.lines is not None
    distances = link_distances(
        table,
        columns.get("distance"),
        lines,
        share,
        surveyed=surveyed,
        optional=links.lengths_optional,
    )
    distance, measuring, _ = distances
    times = link_times(table, columns, distances, attributes["highway"], allowed, options)
    layout = "" if is_graph else f"{joining}; " + directions + "; "
    used = {role: c.name for role, c in columns.items() if c.name != GRAPH_ENDS.get(role)}
    notice(
        f"Read {table.name}: " + layout + f"{measuring}; {times.reading if times else 'no time'}."
    )

    sides, rows = np.nonzero(allowed)
    edges = attributes.iloc[rows].reset_index(drop=True)
    hidden = {}
    info = {"mode": options.mode, **info, "columns": used}
    if distance is not None:
        edges["distance"] = distance[rows]
    if times is not None:
        edges["time"] = (times.seconds * (share if "time" in columns else 1))[sides, rows]
    if times is not None and distance is not None and "time" not in columns:
        info["default_speed_share"] = _default_share(times, distance, allowed, options.mode)
        hidden[DEFAULT_TIME] = (times.seconds * times.default_speed)[sides, rows]
    centroids = nodes.centroids
    if centroids is None or not centroids.any():
        centroids = connected_centroids(attributes["highway"], tail, head, len(nodes.ids))
    ends = np.array([tail, head])
    shapes = np.array([lines, shapely.reverse(lines)])[sides, rows] if surveyed else None
    roads = Roads(
        nodes.ids,
        nodes.points,
        ends[sides, rows],
        ends[1 - sides, rows],
        edges,
        shapes,
        info,
        node_attributes={CENTROID: centroids},
        edge_attributes=hidden,
    )
    cause = UNJOINED if rows_are == "lines" else "Check that the node columns are the right ones."
    if closed > len(table.frame) / 10:
        cause = (
            f"Many links are closed: check what {oneway!r} means, and see "
            + option("oneway_values")
            + "."
        )
    return roads, cause


def _usable_rows(links: Links, columns: dict[str, Column], options: Options) -> Links:
    """Leave out footways for cars, and the like, unless the source gives its own times."""
    if "highway" not in columns or "time" in columns:
        return links
    classes = links.table.texts(columns["highway"].name).str.lower()
    barred = classes.isin(barred_classes(options.mode)).to_numpy()
    if not barred.any():
        return links
    kinds = ", ".join(sorted(set(classes[barred])))
    if barred.all():
        raise RoadskelError(
            f"{links.table.name} holds no roads to {options.mode} on, only {kinds}. Choose "
            "another " + option("mode") + "."
        )
    notice(
        f"Left out {count(int(barred.sum()), 'link')} of classes that one cannot "
        f"{options.mode} on ({kinds}). See " + option("mode") + "."
    )
    lines = None if links.lines is None else links.lines[~barred]
    return replace(links, table=links.table.take(~barred), lines=lines)


def _join_named(
    links: Links, columns: dict[str, Column], options: Options
) -> tuple[Topology, Shapes | None]:
    if options.tolerance is not None:
        raise RoadskelError(
            option("tolerance")
            + f" does not apply, as {links.table.name} is joined by its node columns. To join "
            "it by line ends, ignore them with " + option("columns", {"from": None}) + "."
        )
    topology = join_by_ids(links.table, columns["from"].name, columns["to"].name, links.nodes)
    nodes, tail, head = topology
    straight = None
    if nodes.points is not None:
        straight = shapely.linestrings(np.stack([nodes.points[tail], nodes.points[head]], axis=1))
    if links.lines is None:
        return topology, straight
    lines = join_parts(check_lines(links.table, links.lines, may_be_missing=straight is not None))
    if straight is not None:
        lines = np.where(shapely.is_missing(lines), straight, lines)
    points, lines = align_lines(topology, lines)
    topology = Topology(nodes._replace(points=points), tail, head)
    if links.nodes is None:
        plausibility.check_node_columns(links.table, columns, topology, lines, options)
    return topology, lines


def _pieces(links: Links) -> tuple[Table, Shapes, Floats]:
    if links.lines is None:
        pairs = ", ".join("/".join(pair) for pair in NODE_PAIRS[:4])
        raise RoadskelError(
            f"{links.table.name} has no pair of node columns such as {pairs}. Name them, "
            "like "
            + option("columns", {"from": "start_id", "to": "end_id"})
            + f". It has: {links.table.listing}."
        )
    lines, rows, share = split_parts(check_lines(links.table, links.lines, may_be_missing=False))
    if split := int((np.bincount(rows) > 1).sum()):
        notice(
            f"Split {count(split, 'line')} into separate parts. The parts share the time "
            "and distance by their lengths, and each repeats the other columns."
        )
    return links.table.take(rows), lines, share


def _attributes(table: Table, columns: dict[str, Column]) -> pd.DataFrame:
    """The columns that edges carry besides their lengths."""
    spent = {column.name for role, column in columns.items() if not role.startswith("speed")}
    kept = {}
    for name in table.frame:
        column = table.attribute(name) if name not in spent else None
        if column is not None and not (name == "hops" and column.astype(str).eq("1").all()):
            kept[f"source_{name}" if str(name).lower() in RESERVED else str(name)] = column
    for role in ("name", "highway"):
        kept[role] = table.texts(columns[role].name) if role in columns else None
    if "osmid" in columns:
        kept["osmid"] = table.attribute(columns["osmid"].name)
    values = {name: None if column is None else column.array for name, column in kept.items()}
    return pd.DataFrame(values, index=range(len(table.frame)))


def _default_share(times: Times, metres: Floats, allowed: Flags, mode: str) -> float:
    lengths = metres * allowed
    share = round(float(lengths[times.default_speed].sum() / (lengths.sum() or 1)), 4)
    report_default_speeds(mode, share)
    return share
