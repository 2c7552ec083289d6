"""Measuring a network before and after some changes."""

from typing import Any

import numpy as np

from roadskel.analysis.labels.build import hub_labels
from roadskel.analysis.labels.result import index_of
from roadskel.analysis.scenarios.editing import apply_changes
from roadskel.analysis.scenarios.result import MeanTrips, Scenario
from roadskel.analysis.widths import analyze_each, choose_roots
from roadskel.arrays import Floats, Ints
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Alpha, Settings, check_settings
from roadskel.engine.ties import node_keys
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.changes import read_changes
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.components import largest_component
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork, take_edges
from roadskel.progress import progress
from roadskel.storage import PathLike
from roadskel.units import Amount

# Mean travel times are exact up to this many pairs, and else taken to a sample of destinations.
MAX_PAIRS = 300_000_000
MIN_DESTINATIONS = 1000


def scenario(
    network: Network,
    changes: Any,
    *,
    metric: str = "time",
    reach_metric: str | None = None,
    alpha: Alpha = 0.5,
    direction: str = "out",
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
        and optionally ``oneway``. A change that matches no road is an error.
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
    settings = check_settings(roads, metric, reach_metric, alpha, direction, seed)
    options = RunOptions(jobs, engine, checkpoint, client)
    rows = read_changes(changes, roads.metric_names, Options(encoding=encoding, decimal=decimal))
    edited = apply_changes(roads, rows, max_distance)
    opened = take_edges(edited.roads, np.flatnonzero(edited.status != "closed"))
    connected = largest_component(roads, "strong")
    staying = connected & largest_component(opened, "strong")
    if staying.sum() < min(2, connected.sum()):
        raise RoadskelError("These changes leave no two junctions connected. Close fewer roads.")
    kept = staying | ~connected
    if not kept.all():
        notice(f"The changes cut off {count(int((~kept).sum()), 'node')}, left out afterwards.")
    changed = subnetwork(opened, kept)
    check_settings(changed, metric, reach_metric, alpha, direction, seed)

    roots = choose_roots(roads, None, sample, settings.seed)
    renumbered = (np.cumsum(kept) - 1).astype(np.int32)
    if not kept[roots].any():
        raise RoadskelError(
            "The changes cut off every node of the sample. Raise " + option("sample") + "."
        )
    (before,) = analyze_each(network, [settings], roots, options)
    (after,) = analyze_each(Network(changed), [settings], renumbered[roots[kept[roots]]], options)
    trips = _trips(roads, changed, np.flatnonzero(staying), renumbered, settings, jobs)
    return Scenario(settings, before, after, edited, kept, trips)


def _trips(
    roads: Roads,
    changed: Roads,
    staying: Ints,
    renumbered: Ints,
    settings: Settings,
    jobs: int | None,
) -> MeanTrips:
    """The mean trips among the nodes that stay connected, over the same pairs before and after."""
    metric = "time" if "time" in roads.metric_names else settings.metric
    origins = staying.astype(np.int32)
    draws = node_keys(roads.ids[origins], settings.seed, "destinations")
    targets = origins[np.argsort(draws)[: max(MAX_PAIRS // len(origins), MIN_DESTINATIONS)]]
    if len(targets) < len(origins):
        notice(f"Mean trips are estimated from a sample of {len(targets):,} destinations.")
    means = np.full((2, len(roads.ids)), np.nan)
    means[0, origins] = _mean_trips(roads, origins, targets, metric, jobs)
    means[1, origins] = _mean_trips(changed, renumbered[origins], renumbered[targets], metric, jobs)
    return MeanTrips(metric, means, len(targets))


def _mean_trips(
    roads: Roads, origins: Ints, targets: Ints, metric: str, jobs: int | None
) -> Floats:
    """The mean length of the best routes from each origin to the targets other than itself."""
    labels = hub_labels(Network(roads), metric=metric, method="hierarchical", jobs=jobs)
    totals = np.empty(len(origins))
    with progress("Travel times", unit="nodes", total=len(origins)) as bar:
        for first, block in index_of(labels).matrix_blocks(origins, targets):
            totals[first : first + len(block)] = block.sum(axis=1)
            bar.update(len(block))
    return totals / np.maximum(len(targets) - np.isin(origins, targets), 1)
