"""The edges of a link that a change adds."""

from typing import Any

import numpy as np
import shapely

from roadskel import geodesy
from roadskel.arrays import Ints
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.geodesy import ground_lengths
from roadskel.inputs.changes import Change
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.sources.links.plausibility import FASTEST
from roadskel.units import Amount


def new_link(roads: Roads, change: Change, max_distance: Amount) -> list[dict[str, Any]]:
    """A row for each direction of a new link, with its ``tail``, ``head`` and ``geometry``."""
    if "via" in change.values:
        change.refuse("gives 'via', which only a turn can use. Leave it empty.")
    ends, line = _link_ends(roads, change, max_distance), None
    if roads.points is not None:
        between = shapely.get_coordinates(change.shape)
        corners = np.concatenate([roads.points[ends[:1]], between, roads.points[ends[1:]]])
        line = shapely.LineString(corners)
    values = {k: v for k, v in change.values.items() if k in roads.table and k != "osmid"}
    if "distance" in roads.table and "distance" not in values:
        if line is None or roads.info.get("unitless"):
            change.refuse("needs a distance, which cannot be measured in this network. Give one.")
        values["distance"] = round(ground_lengths(np.array([line]))[0], 2)
    if "time" in roads.table and "time" not in values:
        values["time"] = travel_seconds(roads, change, values.get("distance"))
    _check_link(roads, change, ends, values)
    ways = [(*ends, line), (*ends[::-1], shapely.reverse(line))]
    rows = [way for way, allowed in zip(ways, change.directions, strict=True) if allowed]
    return [{**values, "tail": tail, "head": head, "geometry": shape} for tail, head, shape in rows]


def _check_link(roads: Roads, change: Change, ends: Ints, values: dict[str, Any]) -> None:
    """Catch a length in kilometres or a time in minutes."""
    if {"speed", "time"} <= set(change.values):
        change.refuse("gives both a speed and a time. Leave one of them empty.")
    if roads.info.get("unitless") or "distance" not in values:
        return
    metres, seconds = values["distance"], values.get("time", np.inf)
    if roads.points is not None:
        straight = geodesy.great_circle(roads.points[ends[:1]], roads.points[ends[1:]])[0]
        if metres < 0.9 * straight:
            notice(
                f"Warning: the link in {change.row} is {metres:g} m long, yet its ends are "
                f"{straight:,.0f} m apart. For kilometres, call the column distance_km."
            )
    if metres * 3.6 > FASTEST["drive"] * seconds:
        notice(
            f"Warning: the link in {change.row} takes {seconds:g} s for {metres:,.0f} m. "
            "For minutes, call the column time_min."
        )


def travel_seconds(roads: Roads, change: Change, metres: Any) -> Any:
    """The time that some metres take at a change's speed."""
    if "speed" not in change.values:
        change.refuse("needs a speed in km/h" + (", or a time." if change.action == "add" else "."))
    if roads.info.get("unitless") or not {"time", "distance"} <= set(roads.table):
        change.refuse("gives a speed, but this network is not in seconds and metres.")
    return np.round(metres * 3.6 / change.values["speed"], 3)


def _link_ends(roads: Roads, change: Change, max_distance: Amount) -> Ints:
    shape = change.shape
    if shape is not None and (
        shapely.get_dimensions(shape) != 1 or shapely.get_num_geometries(shape) != 1
    ):
        change.refuse(f"has a {shape.geom_type}. Draw a new link as one line.")
    if {"from", "to"} <= set(change.values):
        ends = roads.positions([change.values["from"], change.values["to"]])
    elif shape is None:
        change.refuse("adds a link without saying where. Give 'from' and 'to' nodes, or a line.")
    else:
        ends = _snapped_ends(roads, change, max_distance)
    if ends[0] == ends[1]:
        change.refuse(f"joins node {roads.ids[ends[0]]} to itself. Draw it between two junctions.")
    return ends


def _snapped_ends(roads: Roads, change: Change, max_distance: Amount) -> Ints:
    points, network = shapely.get_coordinates(change.shape)[[0, -1]], Network(roads)
    try:
        start, end = (network.nearest(lon=x, lat=y, max_distance=max_distance) for x, y in points)
    except RoadskelError as error:
        change.refuse("has an end that joins no road. " + error.message)
    ends, gaps = roads.snap(points)
    notice(
        f"Joined a new link to nodes {start} and {end}, {gaps[0]:,.0f} m and {gaps[1]:,.0f} m "
        "from its ends."
    )
    return ends
