"""Measuring a network before and after some changes."""

from typing import Any

import numpy as np

from roadskel.analysis.coverage import report_coverage
from roadskel.analysis.scenarios.editing import apply_changes
from roadskel.analysis.scenarios.mean_trips import mean_trips
from roadskel.analysis.scenarios.result import Scenario
from roadskel.analysis.weights import Placed, place_pair
from roadskel.analysis.widths import analyze_each, choose_roots, found_of
from roadskel.engine.checkpoint import keeping_passes
from roadskel.engine.connectivity import drop_unconnected, largest_travelled, still_connected
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Alpha, check_settings
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.hints import TIME
from roadskel.inputs.changes import read_changes
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.network import Network, roads_of
from roadskel.model.selection import take_edges
from roadskel.storage import PathLike
from roadskel.units import Amount


@keeping_passes()
def scenario(
    network: Network,
    changes: Any,
    *,
    metric: str = TIME,
    reach_metric: str | None = None,
    alpha: Alpha = 0.5,
    direction: str = "out",
    horizon: Amount | None = None,
    weights: Any = None,
    destination_weights: Any = None,
    sample: int | None = None,
    seed: int = 0,
    max_distance: Amount = 200,
    encoding: str | None = None,
    decimal: str | None = None,
    jobs: int | None = None,
    engine: str = "auto",
    checkpoint: bool | PathLike = True,
    client: Any = None,
) -> Scenario:
    """Close roads, change their speeds or add links, and compare the skeletons before and after.

    Parameters
    ----------
    changes
        A CSV, Excel or GIS file, a frame, or a list of dicts, with a row for each change. Its
        ``action`` is "close", "speed" or "add". The first two apply to the roads that fit all of
        ``name``, ``osmid``, ``highway``, ``from``, ``to`` and a polygon in ``geometry`` that are
        given. "add" takes ``from`` and ``to`` or a line in ``geometry``, a ``speed`` or a ``time``,
        and optionally ``oneway``. "ban" and "allow" take a turn's ``from``, ``via`` and ``to``. A
        change that matches no road is an error.
    weights, destination_weights
        As in `trips`. They give the people cut off, the person-minutes lost and gained, and the
        change in trip load.
    max_distance
        How many metres the end of a drawn link may be from the junction that it joins.
    encoding, decimal
        For a file of changes, as in `read_file`. The other options are those of `analyze`.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> ring = rs.from_networkx(nx.cycle_graph(6))
    >>> result = rs.scenario(ring, [{"action": "add", "from": 0, "to": 3}], metric="hops")
    >>> result.before.dimension, result.after.dimension
    (2, 3)
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_settings(roads, metric, reach_metric, alpha, direction, seed, horizon)
    options = RunOptions(jobs, engine, checkpoint, client)
    rows = read_changes(changes, roads.metric_names, Options(encoding=encoding, decimal=decimal))
    edited = apply_changes(roads, rows, max_distance)
    opened = take_edges(edited.roads, np.flatnonzero(edited.status != "closed"))
    kept = (
        largest_travelled(opened)
        if largest_travelled(roads).all()
        else still_connected(roads, opened)
    )
    if kept.sum() < min(2, len(kept)):
        raise RoadskelError("These changes leave no two junctions connected. Close fewer roads.")
    if cut_off := int((~kept & roads.in_area).sum()):
        notice(f"The changes cut off {count(cut_off, 'node')}, left out afterwards.")
    changed = drop_unconnected(opened, kept)
    check_settings(changed, metric, reach_metric, alpha, direction, seed)

    roots = choose_roots(roads, None, sample, settings.seed)
    renumbered = (np.cumsum(kept) - 1).astype(np.int32)
    if not kept[roots].any():
        raise RoadskelError(
            "The changes cut off every node of the sample. Raise " + option("sample") + "."
        )
    demand = placed = None
    if weights is not None or destination_weights is not None:
        demand, facts, zones = place_pair(roads, weights, destination_weights)
        placed = Placed(demand.origin, facts["weights"] or facts["destination_weights"], zones)
    (before,) = analyze_each(network, [settings], roots, options, None, placed)
    remaining = placed and placed._replace(values=placed.values[kept])
    (after,) = analyze_each(
        Network(changed), [settings], renumbered[roots[kept[roots]]], options, None, remaining
    )
    report_coverage(roads, settings, found_of(before).completeness)
    trips = mean_trips(roads, changed, kept, settings, demand, options)
    return Scenario(settings, before, after, edited, kept, trips)
