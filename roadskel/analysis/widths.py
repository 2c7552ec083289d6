"""The skeletons of all junctions: their widths, the load on each road, and the dimension."""

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.analysis.coverage import complete_facts, report_coverage
from roadskel.analysis.provenance import node_facts, provenance
from roadskel.analysis.weights import Placed, place_origins
from roadskel.analysis.wording import caveat, horizon_words
from roadskel.analysis.zones import Zoned
from roadskel.arrays import Ints
from roadskel.engine.choice import engine_name
from roadskel.engine.profile import Profile
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import Alpha, Settings, check_cut, check_settings
from roadskel.engine.ties import node_keys
from roadskel.engine.widths import Found, find_widths
from roadskel.errors import RoadskelError, whole_number
from roadskel.feedback import notice
from roadskel.hints import TIME
from roadskel.messages import option
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.storage import PathLike
from roadskel.units import Amount


def analyze(
    network: Network,
    *,
    metric: str = TIME,
    reach_metric: str | None = None,
    alpha: Alpha = 0.5,
    direction: str = "out",
    horizon: Amount | None = None,
    cut: Amount | None = None,
    weights: Any = None,
    roots: Iterable[Hashable] | None = None,
    sample: int | None = None,
    seed: int = 0,
    jobs: int | None = None,
    engine: str = "auto",
    checkpoint: bool | PathLike = True,
    client: Any = None,
) -> "Analysis":
    """Find the width of every node's skeleton, each edge's skeleton load, and the dimension.

    A node's width is the largest number of branches that its skeleton has at one radius, and the
    skeleton dimension is the largest width (Kosowski and Viennot 2016, section 2.1).

    Parameters
    ----------
    metric, reach_metric, alpha, direction, horizon
        As in `skeleton_tree`. Without a horizon, widths depend on where the map ends.
    cut
        A radius, such as "2min", at which to count every node's gateways as its ``cut_width``.
    weights
        People or the like, as in `trips`. They weigh the mean width and the skeleton load.
    roots
        The ids of the nodes to measure; by default all but those in a margin.
    sample
        Measure only this many of them, chosen at random. The dimension is then a lower bound.
    seed
        Chooses the sample, and between routes of exactly equal length.
    jobs
        How many cores to use; by default all.
    engine
        "plain" searches from each root in turn, "fast" shares the work between roots, and "auto"
        picks the quicker. All give the same result.
    checkpoint
        Where a long run saves its progress, so that the same call carries on after an
        interruption: True for the user's cache folder, a folder, or False for nowhere.
    client
        A ``dask.distributed.Client``, or a scheduler's address, to run on a cluster.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> result = rs.analyze(rs.from_networkx(nx.star_graph(5)), metric="hops")
    >>> result.dimension, result.widest_node
    (5, 0)
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_settings(roads, metric, reach_metric, alpha, direction, seed, horizon)
    radius = None if cut is None else check_cut(roads, settings, cut)
    options = RunOptions(jobs, engine, checkpoint, client)
    chosen = choose_roots(roads, roots, sample, settings.seed)
    placed = None if weights is None else place_origins(roads, weights)
    (result,) = analyze_each(network, [settings], chosen, options, radius, placed)
    report_coverage(roads, settings, found_of(result).completeness)
    return result


def analyze_each(
    network: Network,
    settings: list[Settings],
    roots: Ints,
    options: RunOptions,
    cut: Fraction | None = None,
    weights: Placed | None = None,
) -> list["Analysis"]:
    """One result for each of the settings. Those with the same trees share the work."""
    if weights is not None and not weights.values[roots].any():
        raise RoadskelError("None of the nodes to measure has any weight. Measure more of them.")
    found = find_widths(
        roads_of(network), settings, roots, options, cut, weights and weights.values
    )
    return [Analysis(network, one, roots, found[one], cut, weights) for one in settings]


def choose_roots(
    roads: Roads, roots: Iterable[Hashable] | None, sample: int | None, seed: int
) -> Ints:
    """The dense indices of the nodes to measure, in order."""
    chosen = np.flatnonzero(roads.in_area).astype(np.int32)
    if roots is not None:
        if isinstance(roots, str) or not isinstance(roots, Iterable):
            raise RoadskelError(
                option("roots") + f" must be a list of node ids, such as [{roots!r}]."
            )
        chosen = np.unique(roads.positions(roots))
        if not len(chosen):
            raise RoadskelError(
                option("roots") + " is empty. Name a node, or leave it out for all nodes."
            )
        if not (within := roads.in_area[chosen]).all():
            raise RoadskelError(
                f"Node {roads.ids[chosen[within.argmin()]]} lies in the margin, which gets no "
                "results. Leave it out of " + option("roots") + ", or widen the area."
            )
    if sample is not None and whole_number("sample", sample, least=1) < len(chosen):
        draws = node_keys(roads.ids[chosen], seed, "sample")
        notice(
            f"Measuring a sample of {sample:,} of {len(chosen):,} nodes: the skeleton dimension "
            "found is a lower bound."
        )
        chosen = np.sort(chosen[np.argsort(draws)[:sample]])
    return chosen


class Analysis(Zoned):
    """The result of `analyze`."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        roots: Ints,
        found: Found,
        cut: Fraction | None = None,
        weights: Placed | None = None,
    ) -> None:
        self._cut, self._weights, self._zones = cut, weights, weights and weights.zones
        self._network, self._roads = network, roads_of(network)
        self._settings, self._roots, self._found = settings, roots, found

    def __repr__(self) -> str:
        bound = "" if self.exact else "at least "
        horizon = (
            "" if self._settings.horizon is None else f", horizon {horizon_words(self.summary())}"
        )
        return (
            f"<Analysis of {self._roads.info['name']!r}: skeleton dimension {bound}"
            f"{self.dimension}, mean width {self.mean_width:.1f}{horizon}>"
        )

    @property
    def network(self) -> Network:
        return self._network

    @property
    def dimension(self) -> int:
        """The skeleton dimension k: the largest width. A lower bound unless `exact`."""
        return int(self._found.width.max())

    @property
    def exact(self) -> bool:
        """Whether every node of the area was measured."""
        return len(self._roots) == int(self._roads.in_area.sum())

    @property
    def mean_width(self) -> float:
        """With weights, the mean width that a resident has."""
        return self._mean(self._found.width)

    def _mean(self, values: Any) -> float:
        return float(
            np.average(values, weights=self._weights and self._weights.values[self._roots])
        )

    @property
    def widest_node(self) -> Hashable:
        """The id of the first node whose width is the dimension."""
        return self._roads.node_id(self._widest)

    @property
    def _widest(self) -> int:
        return int(self._roots[self._found.width.argmax()])

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """Each measured node's ``width``, ``integrated_width`` and any ``cut_width``, by id.

        ``complete`` says whether its skeleton is provably the same in any larger map, and
        ``clearance`` how far it is from a road that leaves the map. Either may be unknown.
        """
        found = self._found
        columns: dict[str, Any] = {
            "width": found.width.astype(np.int64),
            "integrated_width": found.integrated,
        }
        if found.cut_width is not None:
            columns["cut_width"] = found.cut_width.astype(np.int64)
        columns.update(found.completeness._asdict())
        if self._weights is not None:
            columns["weight"] = self._weights.values[self._roots]
        return self._roads.node_frame(self._roots, **columns)

    @property
    def profile(self) -> pd.DataFrame:
        """By ``radius``: the ``mean``, ``median``, ``p90`` and ``max`` of the nodes' cut widths."""
        return profile_of(self).table()

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges with ``skeleton_load``: the share of the skeletons, or of their
        roots' weight, that each is in.
        """
        return self._roads.edge_frame(skeleton_load=self._found.load)

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        found = self._found
        return {
            "median_width": float(np.median(found.width)),
            "mean_width": self.mean_width,
            "skeleton_dimension": self.dimension,
            "exact": self.exact,
            **complete_facts(found.completeness, found.width),
            "cut": self._cut and float(self._cut),
            "mean_cut_width": None if found.cut_width is None else self._mean(found.cut_width),
            "unit": self._roads.metric(self._settings.reach_metric).unit,
            "mean_integrated_width": float(self._found.integrated.mean()),
            **node_facts(self._roads, self._widest, "widest_node"),
            "roots": len(self._roots),
            "weights": self._weights and self._weights.facts,
            **({"unweighted_mean_width": float(found.width.mean())} if self._weights else {}),
            **self._settings.as_dict(),
            "engine": engine_of(self),
            **provenance(self._roads),
            "note": caveat(self._weights is not None),
        }


def engine_of(*results: Analysis) -> str | None:
    return engine_name(*(result._found.engines for result in results))


def found_of(result: Analysis) -> Found:
    return result._found


def profile_of(result: Analysis) -> Profile:
    if result._found.profile is None:
        notice("Measuring the profile, which the first pass did not record.")
        again = find_widths(
            result._roads, [result._settings], result._roots, RunOptions(checkpoint=False)
        )
        result._found = result._found._replace(profile=again[result._settings].profile)
    assert result._found.profile is not None
    return result._found.profile


def settings_of(result: Analysis) -> Settings:
    return result._settings


def placed_of(result: Analysis) -> Placed | None:
    return result._weights
