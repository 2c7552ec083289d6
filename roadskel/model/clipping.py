"""Cutting a network to an area."""

from dataclasses import replace

import numpy as np

from roadskel.errors import RoadskelError
from roadskel.geodesy import Area, inside, widened
from roadskel.messages import option
from roadskel.model.boundary import cut_out
from roadskel.model.margins import WHOLE_FILE, Margin
from roadskel.model.roads import IN_AREA, Roads


def no_roads_error(name: str, area: Area | None, what: str) -> RoadskelError:
    if area is None:
        return RoadskelError(
            f"{name} holds no {what}. Check the file, or try another " + option("mode") + "."
        )
    west, south, east, north = area.bounds
    return RoadskelError(
        f"{name} has no {what} in the area from longitude {west:g} to {east:g} and latitude "
        f"{south:g} to {north:g}. Check that the two are not swapped, or choose a larger area."
    )


def clip(roads: Roads, area: Area | None, margin: Margin | None) -> Roads:
    """Mark an area's nodes, and keep those within a straight-line margin or with none.

    A margin along the roads is cut later, by `trim`.
    """
    if area is None:
        return roads
    points = roads.require_points("it cannot be clipped")
    within = inside(area, points)
    touching = np.logical_and if margin is None else np.logical_or
    if not touching(within[roads.tail], within[roads.head]).any():
        raise no_roads_error(roads.info["name"], area, "roads")
    attributes = {name: x for name, x in roads.node_attributes.items() if name != IN_AREA}
    if margin is None:
        return cut_out(replace(roads, node_attributes=attributes), within)
    roads = replace(roads, node_attributes={**attributes, IN_AREA: within})
    if margin.metric is not None or margin == WHOLE_FILE:
        return roads
    return cut_out(roads, inside(widened(area, float(margin.amount)), points))
