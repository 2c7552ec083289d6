"""The file of a prepared network: a layer of edges, and a description that says how to read it."""

import json
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.ids import to_ids
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.sources.assemble import assemble
from roadskel.sources.links.build import build_network
from roadskel.sources.links.frames import frame_links

FORMAT_VERSION = 1
MARKER = "roadskel_network"


def describe(roads: Roads) -> str:
    """What the edges alone cannot say: the source, and the nodes that no edge touches."""
    lone = np.setdiff1d(np.arange(len(roads.ids)), np.concatenate([roads.tail, roads.head]))
    return json.dumps(
        {
            MARKER: FORMAT_VERSION,
            "source": dict(roads.info),
            "lone_nodes": [str(node) for node in roads.ids[lone]],
            "lone_points": None if roads.points is None else roads.points[lone].tolist(),
        }
    )


def parse_description(text: str, name: str) -> Mapping[str, Any] | None:
    """Our description of a file, or None if the file is someone else's."""
    if MARKER not in text[:40]:
        return None
    try:
        description = json.loads(text)
        newer = description[MARKER] > FORMAT_VERSION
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
    lone = description["lone_nodes"]
    if not lone:
        return build_network(frame_links(edges, name, options, "feature"), options, info)
    empty = np.empty(0, np.int32)
    points = None if description["lone_points"] is None else np.empty((0, 2))
    lengths = pd.DataFrame({"time": np.empty(0), "distance": np.empty(0)})
    roads = Roads(pd.Index([]), points, empty, empty, lengths, None, info)
    if len(edges):
        links = frame_links(edges, name, options, "feature")
        roads = roads_of(build_network(links, replace(options, component="all"), info))
    return assemble(_with_nodes(roads, lone, description["lone_points"]), options.component)


def _with_nodes(roads: Roads, ids: list[str], points: list[list[float]] | None) -> Roads:
    known = [str(node) for node in roads.ids]
    new = ~pd.Index(ids).isin(known)
    merged = None
    if roads.points is not None and points is not None:
        merged = np.concatenate([roads.points, np.array(points)[new]])
    return replace(roads, ids=to_ids([*known, *np.array(ids, object)[new]]), points=merged)
