"""Loading everyone's trips onto their best routes."""

from typing import Any

import numpy as np
import shapely

from roadskel.analysis.trips.result import Trips
from roadskel.analysis.trips.table import table_weights
from roadskel.analysis.weights import format_weight, place_pair
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import check_cut, check_settings
from roadskel.engine.trips import find_trips
from roadskel.errors import RoadskelError
from roadskel.feedback import notice, offering
from roadskel.hints import TIME
from roadskel.inputs.weights import read_zones
from roadskel.messages import option
from roadskel.model.network import Network, roads_of
from roadskel.storage import PathLike
from roadskel.units import Amount


@offering(reach_metric="metric")
def trips(
    network: Network,
    *,
    weights: Any = None,
    destination_weights: Any = None,
    table: Any = None,
    zones: Any = None,
    metric: str = TIME,
    horizon: Amount | None = None,
    cut: Amount | None = None,
    seed: int = 0,
    jobs: int | None = None,
    engine: str = "auto",
    checkpoint: bool | PathLike = True,
    client: Any = None,
) -> Trips:
    """Send a trip between every two junctions by its best route, and add up who goes where.

    A trip from s to t weighs o(s) w(t), or its entry in a table. An edge's trip load is the share
    of all trips' weight that uses it: all-or-nothing assignment at free flow, and no forecast.

    Parameters
    ----------
    weights
        o, such as people; by default 1. A Series by node id, or a file or frame of points, zones or
        node ids. To choose among its columns, give ``(source, "people")`` or ``"file.csv:people"``.
    destination_weights
        w, such as jobs; by default the same as ``weights``.
    table
        In place of both: a long or square table of trips as a frame, CSV, Excel, TNTP or OMX.
    zones
        Polygons to sum up by. They also locate a table's zones, which are otherwise node ids.
    horizon
        The longest trip that counts.
    cut
        A radius, such as "2min", at which to find each origin's dependence on one gateway. The
        other options are those of `analyze`.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> line = rs.from_networkx(nx.path_graph(3))
    >>> rs.trips(line, metric="hops", weights={0: 3, 2: 1}).edges["trip_load"].tolist()
    [0.5, 0.5, 0.5, 0.5]
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_settings(roads, metric, None, "1/2", "out", seed, horizon)
    radius = None if cut is None else check_cut(roads, settings, cut)
    options = RunOptions(jobs, engine, checkpoint, client)
    areas, origins = None if zones is None else read_zones(zones), roads.in_area
    if table is None:
        demand, facts, own = place_pair(roads, weights, destination_weights)
        areas = areas or own
    elif weights is not None or destination_weights is not None:
        raise RoadskelError("Give " + option("table") + " or " + option("weights") + ", not both.")
    else:
        demand, counted = table_weights(roads, table, areas)
        facts, origins = {"table": counted}, demand.origin > 0
    roots = np.flatnonzero(origins).astype(np.int32)
    found = find_trips(roads, settings, roots, demand, radius, options)
    if table is not None:
        lost = counted["no_route"] = max(
            round(float(demand.table.sum() - found.reached.sum()), 6), 0.0
        )
        if lost:
            notice(
                f"Left out {format_weight(lost)} trips with no "
                f"route{'' if horizon is None else ' within the horizon'}."
            )
    if areas is not None and not (shapely.get_dimensions(areas.shapes) == 2).any():
        areas = None
    return Trips(network, settings, roots, demand, radius, found, facts, areas)
