"""Moving origins and destinations to their nearest junctions or streets."""

import os
from collections.abc import Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError, check_choice
from roadskel.feedback import count, notice, offering
from roadskel.inputs.options import Options
from roadskel.inputs.places import (
    Places,
    read_places,
)
from roadskel.messages import Message, advice, option
from roadskel.model.roads import Roads
from roadskel.model.streets import OnStreets, nearest_streets
from roadskel.units import Amount, format_amount, parse_amount

TOO_FAR = ("refuse", "mark")
SNAPS = ("junction", "street")


class Snapped(NamedTuple):
    ids: pd.Index
    nodes: Ints
    """-1 for a place that is too far from any."""
    metres: Floats
    streets: OnStreets | None = None
    """Where the places are, if on streets. ``nodes`` then holds the nearer end of each."""


def locate(
    roads: Roads,
    source: Any,
    name: str,
    max_distance: Amount,
    too_far: str = "refuse",
    id_column: str | None = None,
    options: Options | None = None,
    snap: str = "junction",
) -> Snapped:
    """The nodes of a list of node ids, or of the places in a table, a GIS file or a frame."""
    check_choice("too_far", too_far, TOO_FAR)
    check_choice("snap", snap, SNAPS)
    if not isinstance(source, str | os.PathLike | pd.DataFrame | gpd.GeoSeries):
        if not isinstance(source, Iterable):
            raise RoadskelError(f"Give {name} as a list of node ids, a frame or a file.")
        nodes = roads.positions(source)
        return Snapped(roads.ids[nodes], nodes, np.zeros(len(nodes)))
    with offering(crs="places_crs", layer="places_layer", columns=None):
        places = read_places(source, name, id_column, options or Options())
    return _snap(roads, places, max_distance, too_far, snap)


def _snap(roads: Roads, places: Places, max_distance: Amount, too_far: str, snap: str) -> Snapped:
    limit = float(parse_amount(max_distance, "m", "max_distance"))
    table, ids, points, given = places
    if points is None:
        assert given is not None
        return Snapped(ids, roads.positions(given), np.zeros(len(ids)))
    (nodes, metres), streets = roads.snap(points), None
    if snap == "street":
        streets, metres = nearest_streets(roads, points)
        nodes[streets.place] = np.where(
            streets.share < 0.5, roads.tail[streets.edge], roads.head[streets.edge]
        )
    far = metres > limit
    if far.any():
        swapped = points[far, ::-1]
        hint = ""
        if geodesy.on_globe(swapped).all() and (roads.snap(swapped)[1] <= limit).any():
            hint = "Latitude and longitude seem to be swapped. "
        if too_far == "refuse":
            gap = format_amount(metres[far][0], "m")
            table.refuse(
                far,
                f"({ids[far][0]}) is {gap} from the nearest {snap}",
                (
                    f"{hint}Correct it, raise "
                    + option("max_distance")
                    + advice(
                        ", or keep its pairs empty with " + option("too_far", "mark"), otherwise=""
                    )
                    + "."
                ),
            )
        notice(
            f"{hint}Marked {count(int(far.sum()), 'place')} in {table.name} as too far from a road."
        )
    if not far.all():
        typical, most = (format_amount(x, "m") for x in np.quantile(metres[~far], [0.5, 1]))
        notice(
            f"Moved the places in {table.name} to {snap}s: typically {typical}, at most {most}."
            + (Message() if streets else " " + option("snap", "street") + " is more exact.")
        )
    return Snapped(ids, np.where(far, -1, nodes).astype(np.int32), metres, streets)
