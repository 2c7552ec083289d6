"""The nearest point of a street that places can front on."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints
from roadskel.errors import RoadskelError
from roadskel.messages import option
from roadskel.model.roads import TUNNEL, Roads

NO_FRONTAGE = r"motorway|.*_link|ramp|freeway|ferry"
SAME_SPOT = 1e-8  # degrees


class OnStreets(NamedTuple):
    """A row for each place and each direction of its street, sorted by place."""

    place: Ints
    edge: Ints
    share: Floats
    """How far along the edge."""


def has_frontage(roads: Roads) -> Flags:
    """No motorway, slip road, tunnel, ferry or centroid connector."""
    barred = roads.table["highway"].fillna("").str.lower().str.fullmatch(NO_FRONTAGE).to_numpy(bool)
    tunnel = roads.edge_attributes.get(TUNNEL, 0) > 0
    if TUNNEL in roads.table:
        tunnel = (
            roads.table[TUNNEL]
            .astype("string")
            .str.lower()
            .isin(["yes", "t", "true", "1"])
            .to_numpy()
        )
    return ~(barred | tunnel | roads.centroids[roads.tail] | roads.centroids[roads.head])


def nearest_streets(roads: Roads, points: Floats) -> tuple[OnStreets, Floats]:
    """Also returns the metres from each of the (k, 2) points to its street."""
    squeeze = np.array(
        [np.cos(np.radians(roads.require_points("places cannot be found in it")[:, 1].mean())), 1]
    )
    edges = np.flatnonzero(has_frontage(roads))
    if not len(edges):
        raise RoadskelError(
            "This network has no street with frontage. Use " + option("snap", "junction") + "."
        )
    lines = shapely.transform(roads.lines(edges), lambda xy: xy * squeeze)
    spots = shapely.points(points * squeeze)
    tree = shapely.STRtree(lines)
    nearest = tree.query_nearest(spots, all_matches=False)[1]
    feet = shapely.line_interpolate_point(
        lines[nearest], shapely.line_locate_point(lines[nearest], spots)
    )
    place, line = tree.query(feet, "dwithin", SAME_SPOT)
    # A road that merely crosses there, on a bridge, is not the same street.
    street = np.sort([roads.tail[edges], roads.head[edges]], axis=0)
    same = (street[:, line] == street[:, nearest[place]]).all(axis=0)
    rows = pd.DataFrame({"place": place[same], "line": line[same]}).sort_values(["place", "line"])
    place, line = rows.to_numpy().T
    share = np.nan_to_num(shapely.line_locate_point(lines[line], feet[place], normalized=True))
    metres = geodesy.great_circle(points, shapely.get_coordinates(feet) / squeeze)
    return OnStreets(place, edges[line], share), metres
