"""The file of a prepared network: a layer of edges, and a description that says how to read it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from operator import itemgetter
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.options import Options
from roadskel.messages import Message, option
from roadskel.model.boundary import ENTERS, LEAVES, knows_its_edge
from roadskel.model.ids import to_ids
from roadskel.model.network import Network
from roadskel.model.roads import DEFAULT_TIME, IN_AREA, TUNNEL, Roads
from roadskel.model.turn_names import found_turns, named_turns
from roadskel.sources.assemble import assemble
from roadskel.sources.links.build import draft_roads
from roadskel.sources.links.frames import frame_links

FORMAT_VERSION = 2
MARKER = "roadskel_network"
# Columns that hold what a network knows about its edges and does not show.
PREFIX = "roadskel_"
EDGE_ATTRIBUTES = (DEFAULT_TIME, TUNNEL)
FIELDS = ("source", "lone_nodes", "lone_points", "node_count", "node_lists", "turns")
# The description lists the nodes that differ from this, so one that is drawn in a GIS is in the
# area.
USUAL = {IN_AREA: True}


def saved_edges(roads: Roads) -> gpd.GeoDataFrame:
    hidden = {"key": roads.keys, **roads.edge_attributes}
    columns: dict[str, Any] = {PREFIX + name: values for name, values in hidden.items()}
    return roads.edge_frame(directed=True, **columns).rename_axis(None)


def describe(roads: Roads) -> str:
    """What the edges alone cannot say: the source, and facts about nodes."""
    ids = roads.id_texts
    lone = np.setdiff1d(np.arange(len(ids)), np.concatenate([roads.tail, roads.head]))
    return json.dumps(
        {
            MARKER: FORMAT_VERSION,
            "source": dict(roads.info),
            "lone_nodes": ids[lone].tolist(),
            "lone_points": None if roads.points is None else roads.points[lone].tolist(),
            "node_count": len(ids),
            "turns": named_turns(roads),
            "node_lists": {
                name: ids[flags != USUAL.get(name, False)].tolist()
                for name, flags in roads.node_attributes.items()
            },
        }
    )


def parse_description(text: str, name: str) -> Mapping[str, Any] | None:
    """Our description of a file, or None if the file is someone else's."""
    if MARKER not in text[:40]:
        return None
    try:
        description = json.loads(text)
        newer = description[MARKER] > FORMAT_VERSION
        if not newer:
            itemgetter(*FIELDS[: 3 if description[MARKER] == 1 else None])(description)
    except (ValueError, KeyError, TypeError) as error:
        raise RoadskelError(
            f"The description in {name} is damaged. Save the network again, or export its edges "
            "to a new file in a GIS."
        ) from error
    if newer:
        raise RoadskelError(f"{name} was written by a newer roadskel. Upgrade to read it.")
    return description


def read_saved(
    edges: gpd.GeoDataFrame, description: Mapping[str, Any], options: Options, name: str
) -> Network:
    """Read the edges as any line layer, so that edits made in a GIS are checked and count."""
    info = {**description["source"], "file": name}
    if options.mode not in ("drive", info.get("mode")):
        raise RoadskelError(
            f"{name} was prepared as a {info.get('mode', 'plain')} network, and "
            + option("mode")
            + " cannot change that. Prepare another from its source."
        )
    if options.speeds:
        raise RoadskelError(
            f"{name} was prepared with its times, and "
            + option("speeds")
            + " cannot change them. Prepare another from its source, or change the speeds in "
            "a scenario."
        )
    exact = {"time": "s", "distance": "m"}
    units = {**{k: v for k, v in exact.items() if k in edges}, **(options.units or {})}
    # Naming the node columns vouches for them, however far a source's lines end from its nodes.
    ends = {"from": "u", "to": "v"} if {"u", "v"} <= set(edges) else None
    options = replace(options, mode="drive", units=units, columns=options.columns or ends)
    lone, cause = description["lone_nodes"], Message()
    if lone and not len(edges):
        empty = np.empty(0, np.int32)
        points = None if description["lone_points"] is None else np.empty((0, 2))
        lengths = pd.DataFrame({"time": np.empty(0), "distance": np.empty(0)})
        roads = Roads(pd.Index([]), points, empty, empty, lengths, None, info)
    else:
        links = replace(frame_links(edges, name, options, "feature"), chosen=True)
        roads, reason = draft_roads(links.understanding(*links.table.frame), options, info)
        cause += reason
    roads = replace(roads, node_attributes={})  # only the description says what nodes are
    if lone:
        roads = _with_nodes(roads, lone, description["lone_points"])
    if description[MARKER] > 1:
        roads = _with_node_lists(_with_hidden_columns(roads), description, name)
        roads = replace(roads, turns=found_turns(roads, description["turns"]))
        if lost := len(description["turns"]) - len(roads.turns.delay):
            notice(f"Left out {count(lost, 'turn')} whose edges are no longer in {name}.")
    was_cut = "bounds" in info or info.get("missing_nodes")
    if options.area is not None and was_cut and not knows_its_edge(roads):
        roads = replace(roads, info={**roads.info, "edge_unknown": True})
    return assemble(roads, options, if_fragmented=cause)


def _with_hidden_columns(roads: Roads) -> Roads:
    """An edge that was drawn or copied in a GIS has these empty or repeated."""
    table, attributes = roads.table.copy(), {}
    for name in (PREFIX + "key", *(PREFIX + name for name in EDGE_ATTRIBUTES)):
        if name in table:
            attributes[name.removeprefix(PREFIX)] = pd.to_numeric(table.pop(name), errors="coerce")
    keys = attributes.pop("key", pd.Series(np.nan, table.index))
    repeated = pd.DataFrame({"tail": roads.tail, "head": roads.head, "key": keys}).duplicated()
    usable = keys.between(0, 2**30) & (keys % 1 == 0) & ~repeated
    return replace(
        roads,
        table=table,
        keys=keys.where(usable.fillna(False), -1).to_numpy(np.int32),
        edge_attributes={name: x.fillna(0).to_numpy(np.float64) for name, x in attributes.items()},
    )


def _with_node_lists(roads: Roads, description: Mapping[str, Any], name: str) -> Roads:
    ids, lists = roads.id_texts, dict(description["node_lists"])
    if LEAVES in lists and len(ids) < description["node_count"]:
        notice(f"Nodes were deleted from {name}, so it no longer knows where roads leave the map.")
        del lists[LEAVES], lists[ENTERS]
    attributes = {key: ids.isin(nodes) != USUAL.get(key, False) for key, nodes in lists.items()}
    if IN_AREA in attributes and not attributes[IN_AREA].any():
        raise RoadskelError(f"{name} has only its margin left. Save the network again.")
    return replace(roads, node_attributes=attributes)


def _with_nodes(roads: Roads, ids: list[str], points: list[list[float]] | None) -> Roads:
    known = roads.id_texts
    new = ~pd.Index(ids).isin(known)
    merged = None
    if roads.points is not None and points is not None:
        merged = np.concatenate([roads.points, np.array(points)[new]])
    return replace(roads, ids=to_ids([*known, *np.array(ids, object)[new]]), points=merged)
