"""The skeletons of all junctions: their widths, the load on each road, and the dimension."""

from collections.abc import Hashable, Iterable
from typing import Any

import geopandas as gpd
import numpy as np

from roadskel.analysis.provenance import node_facts, provenance
from roadskel.analysis.wording import CAVEAT
from roadskel.arrays import Ints
from roadskel.engine.run import Found, RunOptions, engine_name, find_widths
from roadskel.engine.settings import Alpha, Settings, check_settings
from roadskel.engine.ties import node_keys
from roadskel.errors import RoadskelError, whole_number
from roadskel.feedback import notice
from roadskel.messages import option
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.storage import PathLike


def analyze(
    network: Network,
    *,
    metric: str = "time",
    reach_metric: str | None = None,
    alpha: Alpha = 0.5,
    direction: str = "out",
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
    metric, reach_metric, alpha, direction
        As in `skeleton_tree`.
    roots
        The ids of the nodes to measure; by default all.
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
    settings = check_settings(roads, metric, reach_metric, alpha, direction, seed)
    options = RunOptions(jobs, engine, checkpoint, client)
    chosen = choose_roots(roads, roots, sample, settings.seed)
    return analyze_each(network, [settings], chosen, options)[0]


def analyze_each(
    network: Network, settings: list[Settings], roots: Ints, options: RunOptions
) -> list["Analysis"]:
    """One result for each of the settings. Those with the same trees share the work."""
    found = find_widths(roads_of(network), settings, roots, options)
    return [Analysis(network, one, roots, found[one]) for one in settings]


def choose_roots(
    roads: Roads, roots: Iterable[Hashable] | None, sample: int | None, seed: int
) -> Ints:
    """The dense indices of the nodes to measure, in order."""
    chosen = np.arange(len(roads.ids), dtype=np.int32)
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
    if sample is not None and whole_number("sample", sample, least=1) < len(chosen):
        draws = node_keys(roads.ids[chosen], seed, "sample")
        notice(
            f"Measuring a sample of {sample:,} of {len(chosen):,} nodes: the skeleton dimension "
            "found is a lower bound."
        )
        chosen = np.sort(chosen[np.argsort(draws)[:sample]])
    return chosen


class Analysis:
    """The result of `analyze`."""

    def __init__(self, network: Network, settings: Settings, roots: Ints, found: Found) -> None:
        self._network, self._roads = network, roads_of(network)
        self._settings, self._roots, self._found = settings, roots, found

    def __repr__(self) -> str:
        bound = "" if self.exact else "at least "
        return (
            f"<Analysis of {self._roads.info['name']!r}: skeleton dimension {bound}"
            f"{self.dimension}, mean width {self.mean_width:.1f}>"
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
        """Whether every node was measured."""
        return len(self._roots) == len(self._roads.ids)

    @property
    def mean_width(self) -> float:
        return float(self._found.width.mean())

    @property
    def widest_node(self) -> Hashable:
        """The id of the first node whose width is the dimension."""
        return self._roads.node_id(self._widest)

    @property
    def _widest(self) -> int:
        return int(self._roots[self._found.width.argmax()])

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """``width`` and ``integrated_width`` for each node measured, indexed by id."""
        width, integrated = self._found.width, self._found.integrated
        return self._roads.node_frame(
            self._roots, width=width.astype(np.int64), integrated_width=integrated
        )

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges with ``skeleton_load``: the share of the skeletons each is in."""
        return self._roads.edge_frame(skeleton_load=self._found.load / len(self._roots))

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return {
            "skeleton_dimension": self.dimension,
            "exact": self.exact,
            "mean_width": self.mean_width,
            "mean_integrated_width": float(self._found.integrated.mean()),
            **node_facts(self._roads, self._widest, "widest_node"),
            "roots": len(self._roots),
            **self._settings.as_dict(),
            "engine": engine_of(self),
            **provenance(self._roads),
            "note": CAVEAT,
        }


def engine_of(*results: Analysis) -> str | None:
    return engine_name(*(result._found for result in results))
