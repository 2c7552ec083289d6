"""A trip table's zones as junctions."""

from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import csr_array

from roadskel import geodesy
from roadskel.analysis.weights import format_weight, share_out
from roadskel.arrays import Ints
from roadskel.engine.trips import Weights
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.trip_tables import read_trip_table
from roadskel.inputs.weights import Zones
from roadskel.messages import option
from roadskel.model.roads import Roads


def table_weights(roads: Roads, source: Any, zones: Zones | None) -> tuple[Weights, dict[str, Any]]:
    """Also returns what became of the table's trips."""
    if zones is not None and not zones.has_ids:
        raise RoadskelError(
            "The zones have no column such as id or zone, filled and without repeats, by which to "
            "find them in the trip table. Name the column, like "
            + option("zones", "FILE:COLUMN")
            + "."
        )
    table = read_trip_table(source)
    junction = roads.id_texts.get_indexer(table.zones)
    if zones is not None:
        junction = np.append(_zone_junctions(roads, zones), -1)[
            pd.Index(zones.ids.map(str)).get_indexer(table.zones)
        ]
    origin, destination = junction[table.origin], junction[table.destination]
    unknown = (origin < 0) | (destination < 0)
    within = ~unknown & (origin == destination)
    in_margin = ~unknown & ~within & ~roads.in_area[origin]
    used = ~(unknown | within | in_margin) & (table.trips > 0)
    left = {"unknown_zone": unknown, "within_zone": within, "from_margin": in_margin}
    facts = {
        name: float(table.trips[rows].sum())
        for name, rows in {"total": slice(None), **left}.items()
    }
    if not used.any():
        raise RoadskelError(
            f"{table.name} has no trips between two zones of this network. Its zones must be node "
            f"ids, such as {roads.ids[0]}, or be located by " + option("zones") + "."
        )
    if (junction < 0).any():
        listed = ", ".join(table.zones[junction < 0][:5])
        notice(
            f"Warning: left out {format_weight(facts['unknown_zone'])} trips of "
            f"{count(int((junction < 0).sum()), 'zone')} that the network lacks, such as {listed}."
        )
    for name, words in {
        "within_zone": "stay within one zone",
        "from_margin": "start in the margin",
    }.items():
        if facts[name]:
            notice(f"Left out {format_weight(facts[name])} trips that {words}.")
    matrix = csr_array(
        (table.trips[used], (origin[used], destination[used])), shape=(len(roads.ids),) * 2
    )
    return Weights(matrix.sum(axis=1), matrix.sum(axis=0), matrix), {"name": table.name, **facts}


def _zone_junctions(roads: Roads, zones: Zones) -> Ints:
    """Of the junctions that would get a zone's weight, the nearest to its middle; -1 for none."""
    shares = share_out(roads, zones.shapes, zones)
    points = roads.require_points("zones cannot be found in it")
    middles = shapely.get_coordinates(shapely.point_on_surface(zones.shapes))
    order = np.argsort(
        -geodesy.great_circle(middles[shares.place], points[shares.junction]), kind="stable"
    )
    junctions = np.full(len(zones.ids), -1)
    junctions[shares.place[order]] = shares.junction[order]  # the last one written stays
    return junctions
