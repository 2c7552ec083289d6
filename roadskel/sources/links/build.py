"""From a table of links, with or without lines and nodes, to a network."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Flags, Floats
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import (
    Column,
    choose_columns,
    known_names,
    with_whole_names,
)
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import Text, option
from roadskel.model.network import Network
from roadskel.model.roads import CENTROID, DEFAULT_TIME, Roads
from roadskel.model.turn_names import EdgeFinder
from roadskel.model.turns import make_turns
from roadskel.sources.assemble import assemble
from roadskel.sources.links.access import by_modes, by_tags, with_class_column
from roadskel.sources.links.centroids import connected_centroids
from roadskel.sources.links.dialects import in_dialect, recognise
from roadskel.sources.links.directions import allowed_directions
from roadskel.sources.links.joining import join_lines, join_named
from roadskel.sources.links.lengths import Times, link_distances, link_times
from roadskel.sources.links.merged_tags import one_value_each, with_other_tags
from roadskel.sources.links.overture import flattened, is_overture
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import (
    Topology,
)
from roadskel.sources.links.unused import warn_of_unused
from roadskel.sources.osm.notices import report_default_speeds
from roadskel.sources.osm.rules import RULE_KEYS

LINK_OPTIONS = ("mode", "speeds", "columns", "units", "directed", "oneway_values")
# The node columns that a graph's edges are given. The user has never seen them.
GRAPH_ENDS = {"from": "edge start", "to": "edge end"}
# Names that mean something else in our own frames and files.
RESERVED = ("u", "v", "time", "distance", "hops", "name", "highway", "geometry", "directed", "edge")
OUR_OWN = {"u", "v", "time", "distance", "name", "highway"}
TAGS = [
    *RULE_KEYS,
    "oneway",
    "maxspeed",
    "maxspeed:forward",
    "maxspeed:backward",
    "bridge",
    "tunnel",
    "layer",
]
UNJOINED = (
    "Lines are joined only where they share a vertex. If roads meet elsewhere, split the lines "
    "there; if their ends fall short, raise " + option("tolerance") + "."
)


def build_network(links: Links, options: Options, info: Mapping[str, Any]) -> Network:
    roads, cause = draft_roads(links, options, info)
    return assemble(roads, options, if_fragmented=cause)


def draft_roads(links: Links, options: Options, info: Mapping[str, Any]) -> tuple[Roads, Text]:
    """The roads in the table's order, and the likely reason should they fall into many pieces."""
    is_graph = (options.columns or {}).get("from") == GRAPH_ENDS["from"]
    if not len(links.table.frame) and not is_graph:
        raise RoadskelError(f"{links.table.name} has no rows. Check that it is the right file.")
    links, columns, options = _usable_links(links, options, is_graph=is_graph)
    surveyed = links.lines is not None
    if "from" in columns:
        topology, lines = join_named(links, columns, options)
        joining = f"nodes from {columns['from'].name!r} and {columns['to'].name!r}"
        rows_are = "arcs" if plain_name(columns["from"].name) == "u" else "links"
    else:
        topology, links = join_lines(links, options)
        lines, joining, rows_are = links.lines, "nodes where lines meet", "lines"
    (nodes, tail, head), table = topology, links.table
    oneway = columns["oneway"].name if "oneway" in columns else None
    forward, backward, directions = allowed_directions(
        links, oneway, (tail, head), options, rows_are=rows_are
    )
    allowed = np.array([forward, backward])
    if (closed := int((~allowed.any(axis=0)).sum())) and oneway:
        notice(
            f"Left out {count(closed, 'link')} that {oneway.strip()!r} marks as closed or "
            "reversible."
        )

    attributes = _attributes(table, columns)
    distances = link_distances(
        table,
        columns.get("distance"),
        lines,
        links.shares,
        surveyed=surveyed,
        optional=links.lengths_optional,
    )
    distance, measuring, _ = distances
    times = link_times(table, columns, distances, attributes["highway"], allowed, options)
    layout = "" if is_graph else f"{joining}; " + directions + "; "
    notice(
        f"Read {table.name}: " + layout + f"{measuring}; {times.reading if times else 'no time'}."
    )
    warn_of_unused(links, columns, options)

    sides, rows = np.nonzero(allowed)
    edges, hidden = attributes.iloc[rows].reset_index(drop=True), {}
    if {"cost", "reverse_cost"} <= set(edges) and not links.chosen:
        costs = edges[["cost", "reverse_cost"]].to_numpy()
        edges[["cost", "reverse_cost"]] = np.where(sides[:, None], costs[:, ::-1], costs)
    used = {role: c.name for role, c in columns.items() if c.name != GRAPH_ENDS.get(role)}
    info = {"mode": options.mode, **info, "columns": used}
    if distance is not None:
        edges["distance"] = distance[rows]
    if times is not None:
        edges["time"] = (times.seconds * (links.shares if "time" in columns else 1))[sides, rows]
    if times is not None and distance is not None and "time" not in columns:
        info["default_speed_share"] = _default_share(times, distance, allowed, options.mode)
        hidden[DEFAULT_TIME] = (times.seconds * times.default_speed)[sides, rows]
    ends = np.array([tail, head])
    roads = Roads(
        nodes.ids,
        nodes.points,
        ends[sides, rows],
        ends[1 - sides, rows],
        edges,
        np.array([lines, shapely.reverse(lines)])[sides, rows] if surveyed else None,
        info,
        node_attributes={CENTROID: _centroids(links, topology, attributes["highway"])},
        edge_attributes=hidden,
    )
    cause = UNJOINED if rows_are == "lines" else "Check that the node columns are the right ones."
    if closed > len(table.frame) / 10:
        cause = (
            f"Many links are closed: check what {oneway!r} means, and see "
            + option("oneway_values")
            + "."
        )
    return _with_bans(roads, links.bans) if options.turns is not False else roads, cause


def _usable_links(
    links: Links, options: Options, *, is_graph: bool
) -> tuple[Links, dict[str, Column], Options]:
    """Work out what the columns mean, and keep the rows that the mode may use."""
    table = with_whole_names(links.table, [*known_names(options), *map(plain_name, TAGS)], options)
    links, dialect = replace(links, table=one_value_each(with_other_tags(table, TAGS))), None
    if OUR_OWN.issubset(
        table.frame
    ):  # a network's own edges, which still carry its source's columns
        links = replace(links, chosen=True).understanding(*table.frame)
    elif is_overture(table):
        links = flattened(links, options)
    elif not is_graph and (dialect := recognise(table)):
        links, options = in_dialect(links, options, dialect)
    if not is_graph:
        links = by_modes(links, dialect.mode_letters if dialect else None, options)
    columns = with_class_column(links.table, choose_columns(links.table, options), options)
    return by_tags(links, columns, options, is_graph=is_graph), columns, options


def _centroids(links: Links, topology: Topology, classes: pd.Series) -> Flags:
    nodes, tail, head = topology
    marked = nodes.ids.map(str).isin(links.centroid_ids) if links.centroid_ids else nodes.centroids
    if marked is not None and marked.any():
        return marked
    return connected_centroids(classes, tail, head, len(nodes.ids))


def _with_bans(roads: Roads, bans: list[list[str]]) -> Roads:
    if not bans:
        return roads
    finder, position = EdgeFinder(roads), {text: node for node, text in enumerate(roads.id_texts)}
    runs = [finder.runs([position.get(text, -1) for text in ban]) for ban in bans]
    notice(
        f"Applied {count(sum(map(bool, runs)), 'turn restriction')}. "
        + option("turns", False)
        + " ignores them."
    )
    return replace(roads, turns=make_turns(run for some in runs for run in some))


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
