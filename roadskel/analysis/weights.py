"""Placing people, jobs or other weights on junctions, with their total kept."""

from typing import Any, NamedTuple

import numpy as np
import shapely

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.engine.trips import Weights
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.weights import Zones, read_weights
from roadskel.messages import option
from roadskel.model.ids import without_points
from roadskel.model.roads import Roads
from roadskel.model.streets import has_frontage
from roadskel.units import format_amount

# How far a weight may be moved, in metres. What a clip has cut away must not pile up at its edge.
FURTHEST, FURTHEST_IF_CLIPPED = 1000, 250
FRINGE = 0.0005  # degrees around the outermost junctions, for the houses along their streets


class Placed(NamedTuple):
    values: Floats
    """(junctions,)"""
    facts: dict[str, Any]
    zones: Zones | None


class Shares(NamedTuple):
    """A row for each part of a place that goes to a junction."""

    place: Ints
    junction: Ints
    share: Floats
    metres: Floats


def place_weights(roads: Roads, source: Any, argument: str = "weights") -> Placed:
    rows = read_weights(source, argument)
    blank, values = int(np.isnan(rows.values).sum()), np.nan_to_num(rows.values)
    if rows.shapes is None:
        assert rows.nodes is not None
        nodes: Ints = roads.id_texts.get_indexer(rows.nodes)
        nodes[nodes < 0] = roads.id_texts.get_indexer(without_points(rows.nodes))[nodes < 0]
        known = np.flatnonzero(nodes >= 0)
        shares = Shares(known, nodes[known], np.ones(len(known)), np.zeros(len(known)))
    else:
        shares = share_out(roads, rows.shapes, rows.zones)
    parts = values[shares.place] * shares.share
    placed = float(parts.sum())
    outside = float(values @ (1 - np.bincount(shares.place, shares.share, len(values))).round(12))
    if not placed:
        problem = "adds up to nothing" if not values.any() else "lies wholly outside the network"
        hint = (
            "its node ids" if rows.shapes is None else "that longitude and latitude are not swapped"
        )
        raise RoadskelError(
            f"{rows.column!r} in {rows.table.name} {problem}. Check "
            + option(argument)
            + (f", and {hint}." if values.any() else ".")
        )
    moved, furthest = float(parts @ shares.metres / placed), float(shares.metres[parts > 0].max())
    junctions = np.bincount(shares.junction, parts, len(roads.ids)).astype(np.float64)
    notice(
        f"Placed {format_weight(placed)} of {rows.column!r} in {rows.table.name} on "
        f"{count(int((junctions > 0).sum()), 'junction')}"
        + (
            f", moved by {format_amount(moved, 'm')} on average and {format_amount(furthest, 'm')} "
            "at most."
            if furthest
            else "."
        )
        + (f" {format_weight(outside)} lay outside the network." if outside else "")
        + (f" Counted {count(blank, 'blank cell')} as 0." if blank else "")
    )
    facts = {
        "name": rows.table.name,
        "column": rows.column,
        "placed": placed,
        "outside": outside,
        "blank_cells": blank,
        "mean_move": moved,
        "longest_move": furthest,
    }
    return Placed(junctions, facts, rows.zones)


def format_weight(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def habitable(roads: Roads) -> Flags:
    """The junctions on a street with frontage."""
    streets = has_frontage(roads)
    flags = (
        np.bincount(
            np.concatenate([roads.tail[streets], roads.head[streets]]), minlength=len(roads.ids)
        )
        > 0
    )
    return flags if flags.any() else ~flags


def share_out(roads: Roads, shapes: Shapes, zones: Zones | None) -> Shares:
    """A zone goes to its centroid, or evenly to its junctions. All else goes to the nearest."""
    points = roads.require_points("weights cannot be placed by their positions")
    clipped = "bounds" in roads.info
    is_zone = shapely.get_dimensions(shapes) == 2
    takers = np.flatnonzero(
        roads.centroids
        if roads.centroids.any() and is_zone.any()
        else habitable(roads) | roads.centroids
    )
    polygons = shapes.copy()
    polygons[~is_zone] = None
    place, taker = shapely.STRtree(shapely.points(points[takers])).query(polygons, "intersects")
    junction = takers[taker]
    if zones is not None and roads.centroids.any():
        own = roads.id_texts[takers].get_indexer(zones.ids.map(str))
        if (own >= 0).all():  # a centroid need not lie in its zone
            place, junction = np.arange(len(own)), takers[own]
    share = 1 / np.bincount(place, minlength=len(shapes))[place]
    on_map = np.ones(len(shapes))
    if clipped and not roads.centroids.any():
        mapped = shapely.buffer(shapely.convex_hull(shapely.multipoints(points)), FRINGE)
        on_map[is_zone] = shapely.area(
            shapely.intersection(shapes[is_zone], mapped)
        ) / shapely.area(shapes[is_zone])
    rest = np.setdiff1d(np.arange(len(shapes)), place)
    nearest = takers[_nearest(shapes[rest], points[takers])]
    gaps = shapely.get_coordinates(
        shapely.shortest_line(shapes[rest], shapely.points(points[nearest]))
    )[::2]
    metres = geodesy.great_circle(gaps, points[nearest])
    near = metres <= (FURTHEST_IF_CLIPPED if clipped else FURTHEST)
    return Shares(
        np.append(place, rest[near]),
        np.append(junction, nearest[near]),
        np.append(share * on_map[place], on_map[rest[near]]),
        np.append(np.zeros(len(place)), metres[near]),
    )


def place_origins(roads: Roads, source: Any) -> Placed:
    placed = place_weights(roads, source)
    if not placed.values[roads.in_area].any():
        raise RoadskelError("All of " + option("weights") + " lies in the margin. Widen the area.")
    return placed


def place_pair(
    roads: Roads, origins: Any, destinations: Any
) -> tuple[Weights, dict[str, Any], Zones | None]:
    """The weights of both ends of trips, what to say about them, and any zones that they are in."""
    starts = (
        Placed(np.ones(len(roads.ids)), {}, None)
        if origins is None
        else place_origins(roads, origins)
    )
    ends = (
        starts
        if destinations is None
        else place_weights(roads, destinations, "destination_weights")
    )
    facts = {"weights": starts.facts or None, "destination_weights": ends.facts or None}
    return Weights(starts.values, ends.values), facts, starts.zones or ends.zones


def _nearest(shapes: Shapes, points: Floats) -> Ints:
    """For each shape, the point that is nearest to any part of it."""
    squeeze = np.array([np.cos(np.radians(np.median(points[:, 1]))), 1])
    tree = shapely.STRtree(shapely.points(points * squeeze))
    found = np.zeros(len(shapes), np.int64)
    place, point = tree.query_nearest(
        shapely.transform(shapes, lambda xy: xy * squeeze), all_matches=False
    )
    found[place] = point
    return found
