"""Time that is lost at junctions, and to driving below the limit."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.messages import option
from roadskel.model.roads import DEFAULT_TIME, Roads

# How many of each an edge passes. Only a draft has these attributes.
SIGNALS, STOPS = "signals", "stops"
TURN_DELAYS = ("near_turn", "far_turn", "u_turn")
# In degrees from straight on.
LEAST_TURN, LEAST_U_TURN = 40, 160


def with_delays(draft: Roads, delays: Mapping[str, Any] | None) -> Roads:
    """Add to the edges' times, and note the delays of turns, which the routing graph adds."""
    attributes = dict(draft.edge_attributes)
    signals, stops = attributes.pop(SIGNALS, 0), attributes.pop(STOPS, 0)
    if delays is None:
        return replace(draft, edge_attributes=attributes)
    if "delays" in draft.info or "time" not in draft.table or draft.info.get("unitless"):
        problem = "has its delays already" if "delays" in draft.info else "has no times in seconds"
        raise RoadskelError(f"{draft.info['name']} {problem}. Leave out " + option("delays") + ".")
    if any(delays[name] for name in TURN_DELAYS):
        draft.require_points("the angles of its turns are unknown")
    time = draft.table["time"].to_numpy(np.float64)
    at_limit = time - attributes.get(DEFAULT_TIME, time)
    time = (
        time
        + at_limit * (1 / delays["factor"] - 1)
        + signals * delays["signal"]
        + stops * delays["stop"]
    )
    info = {**draft.info, "delays": dict(delays)}
    return replace(
        draft, table=draft.table.assign(time=time), edge_attributes=attributes, info=info
    )


def delays_every_turn(roads: Roads) -> bool:
    return any(roads.info.get("delays", {}).get(name) for name in TURN_DELAYS)


def angle_delays(roads: Roads, before: Ints, after: Ints) -> Floats:
    """The seconds for some turns from one edge to the next. A bend with no choice costs none."""
    if not delays_every_turn(roads):
        return np.zeros(len(before))
    delays, (leaving, arriving) = roads.info["delays"], _bearings(roads)
    right = (leaving[after] - arriving[before] + 180) % 360 - 180
    towards_kerb = right if delays["side"] == "right" else -right
    pairs = np.unique(np.sort([roads.tail, roads.head], axis=0).T @ [len(roads.ids), 1])
    neighbours = np.bincount(np.concatenate(np.divmod(pairs, len(roads.ids))))
    is_junction = neighbours[roads.head[before]] > 2
    back = (np.abs(right) >= LEAST_U_TURN) & (
        is_junction | (roads.head[after] == roads.tail[before])
    )
    cases = [
        back,
        is_junction & (towards_kerb >= LEAST_TURN),
        is_junction & (towards_kerb <= -LEAST_TURN),
    ]
    return np.select(cases, [float(delays[name]) for name in ("u_turn", "near_turn", "far_turn")])


def _bearings(roads: Roads) -> tuple[Floats, Floats]:
    """Clockwise from north, along each edge's first and last piece that has a length."""
    points, edge = shapely.get_coordinates(roads.lines(), return_index=True)
    east, north = np.diff(points, axis=0).T
    pieces = np.flatnonzero((edge[:-1] == edge[1:]) & ((east != 0) | (north != 0)))
    bearing = np.degrees(np.arctan2(east * np.cos(np.radians(points[1:, 1])), north))[pieces]
    first, last = np.zeros((2, len(roads.tail)))
    first[edge[pieces[::-1]]], last[edge[pieces]] = (
        bearing[::-1],
        bearing,
    )  # the last one written stays
    return first, last
