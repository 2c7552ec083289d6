"""Cutting a network to an area."""

from roadskel.errors import RoadskelError
from roadskel.geodesy import Area, inside
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork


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


def clip(roads: Roads, area: Area | None) -> Roads:
    """The nodes in an area, and the edges between them."""
    if area is None:
        return roads
    kept = subnetwork(roads, inside(area, roads.require_points("it cannot be clipped")))
    if not len(kept.tail):
        raise no_roads_error(roads.info["name"], area, "roads")
    return kept
