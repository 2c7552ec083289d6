"""The skeleton of one junction."""

import math
from collections.abc import Hashable
from fractions import Fraction
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadskel.analysis.provenance import node_facts, provenance
from roadskel.analysis.weights import Placed, place_weights
from roadskel.analysis.wording import caveat
from roadskel.arrays import Floats, Ints, Shapes
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.completeness import Judge
from roadskel.engine.measures import reach_for
from roadskel.engine.routing import routing_graph
from roadskel.engine.settings import Alpha, Settings, check_cut, check_settings
from roadskel.geodesy import line_part
from roadskel.hints import TIME
from roadskel.kernels.search import dijkstra as trees
from roadskel.kernels.search.graph import UNREACHED
from roadskel.model.network import Network, roads_of
from roadskel.plotting import Plottable
from roadskel.units import Amount


def skeleton_tree(
    network: Network,
    node: Hashable,
    *,
    metric: str = TIME,
    reach_metric: str | None = None,
    alpha: Alpha = 0.5,
    direction: str = "out",
    horizon: Amount | None = None,
    weights: Any = None,
    seed: int = 0,
) -> "SkeletonTree":
    """The skeleton of one node: the first 1 / (1 + α) of every best route from it.

    With d(v) the depth of v in the tree of best routes and far(v) the greatest depth at or beyond
    v, the tree's edge p→v gives the skeleton the depths (d(p), min(d(v), far(v) / (1 + α))].
    This is the definition of Kosowski and Viennot (2016), section 2.1.

    Parameters
    ----------
    node
        The root's id; see `Network.nearest`.
    metric
        What a best route minimises: "time", "distance", "hops" or another numeric column.
    reach_metric
        What depth is measured in. By default the same as ``metric``.
    alpha
        How far a route must carry on beyond a point, for each unit up to it, to keep the point.
    direction
        "out" for trips from the root, "in" for trips to it.
    horizon
        The most that far(v) can be, such as "10min". The skeleton then ends at horizon / (1 + α),
        and only the destinations within the horizon are counted.
    weights
        People or the like, as in `trips`. Gateways then give the ``weight`` behind them, and their
        share is of that.
    seed
        Chooses between routes of exactly equal length.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> tree = rs.skeleton_tree(rs.from_networkx(nx.path_graph(7)), 3, metric="hops")
    >>> tree.width, tree.edges["end"].max().item()
    (2, 2.0)
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_settings(roads, metric, reach_metric, alpha, direction, seed, horizon)
    root = int(roads.positions([node])[0])
    return SkeletonTree(
        network, root, settings, None if weights is None else place_weights(roads, weights)
    )


class SkeletonTree(Plottable):
    """The result of `skeleton_tree`. Radii are in the unit of the reach metric."""

    @announce_compiling()
    def __init__(
        self, network: Network, root: int, settings: Settings, weights: Placed | None = None
    ) -> None:
        self._weights = weights
        self._network, self._roads = network, roads_of(network)
        self._root, self._settings = root, settings
        self._reach = self._roads.metric(settings.reach_metric)
        routing = routing_graph(self._roads, settings.metric, settings.direction, settings.seed)
        graph, tree = routing.graph, trees.new_tree(routing.graph)
        reached = trees.grow(graph, int(routing.start[root]), UNREACHED, tree)
        reach = reach_for(routing, settings)
        trees.measure(graph, reach.lengths, reach.horizon, tree, reached)
        behind = routing.behind(tree, reached, tree.depth <= reach.horizon)
        self._completeness = Judge(routing, settings.direction, np.array([root])).completeness(
            settings
        )

        vertices = tree.order[1:reached]
        starts = tree.depth[graph.tail[tree.arc[vertices]]]
        # Python's integers keep depths exact in steps of 1 / (scale × the denominator).
        kept = settings.kept
        tips = tree.far[vertices].astype(object) * kept.numerator
        starts, stops = (
            x.astype(object) * kept.denominator for x in (starts, tree.depth[vertices])
        )
        rows = np.flatnonzero(starts < np.minimum(stops, tips))
        self._steps = reach.scale * kept.denominator
        self._starts, self._stops = starts[rows], stops[rows]
        self._ends = np.minimum(stops, tips)[rows]
        self._edges = routing.edge[tree.arc[vertices[rows]]]
        self._behind = behind[vertices[rows]]
        heft = behind.astype(np.float64)
        if weights is not None:
            others = np.where(np.arange(len(weights.values)) == root, 0, weights.values)
            heft = routing.behind(
                tree, reached, others[routing.junction] * (tree.depth <= reach.horizon)
            )
        self._heft, self._whole = heft[vertices[rows]], heft[tree.order[0]] - (weights is None)
        self._destinations = int(behind[tree.order[0]]) - 1
        self._radii = np.unique(np.concatenate([self._starts, self._ends]))
        begun, ended = (
            np.searchsorted(np.sort(x), self._radii, "right") for x in (self._starts, self._ends)
        )
        changes = np.flatnonzero(np.diff(begun - ended, prepend=-1))
        self._radii, self._widths = self._radii[changes], (begun - ended)[changes][:-1]

    def __repr__(self) -> str:
        return f"<SkeletonTree of node {self.node}: width {self.width}>"

    @property
    def network(self) -> Network:
        return self._network

    @property
    def node(self) -> Hashable:
        """The root's id."""
        return self._roads.node_id(self._root)

    @property
    def width(self) -> int:
        """The most branches that the skeleton has at any one radius."""
        return int(self._widths.max(initial=0))

    @property
    def integrated_width(self) -> float:
        """The integral of width(r) / r from r = 1 outward."""
        return float(self._widths @ np.diff(np.log(np.maximum(self._units(self._radii), 1))))

    @property
    def profile(self) -> pd.DataFrame:
        """The ``width`` at every radius above ``start`` up to and including ``end``."""
        radii = self._units(self._radii)
        return pd.DataFrame({"start": radii[:-1], "end": radii[1:], "width": self._widths})

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """The skeleton's streets, each cut where the skeleton ends.

        Besides the network's columns, which describe the whole edge, each has the radii ``start``
        and ``end``, the number of ``destinations`` behind it and their ``share`` of all.
        """
        rows = np.arange(len(self._edges))
        shapes = self._shapes(rows, self._starts, self._ends)
        return self._frame(
            rows, shapes, start=self._units(self._starts), end=self._units(self._ends)
        )

    def cut(self, radius: Amount | None = None) -> gpd.GeoDataFrame:
        """The gateways: the points where the skeleton crosses a radius, the busiest first.

        ``radius`` is a number, or text such as ``"10min"`` or ``"2km"``. Without one, the cut is
        taken where the skeleton is widest.
        """
        depth = self._radius(radius) * self._steps
        rows = np.flatnonzero((self._starts < depth) & (depth <= self._ends))
        rows = rows[np.lexsort((self._edges[rows], -self._heft[rows]))]
        depths = np.full(len(rows), depth)
        shapes = self._shapes(rows, depths, depths)
        return self._frame(rows, shapes, radius=self._units(depths))

    def summary(self, *, cut: Amount | None = None) -> dict[str, Any]:
        """The contents of ``summary.json``, with the gateways at the radius ``cut``."""
        gateways = self.cut(cut)
        (complete,), (clearance,) = self._completeness
        return {
            **node_facts(self._roads, self._root, "node"),
            "width": self.width,
            "integrated_width": self.integrated_width,
            "widest_radius": float(self._radius(None)),
            "longest_radius": float(self._units(self._radii).max(initial=0)),
            "radius": float(self._radius(cut)),
            "unit": self._reach.unit,
            "destinations": self._destinations,
            "complete": None if pd.isna(complete) else bool(complete),
            "clearance": float(clearance) if np.isfinite(clearance) else None,
            "gateways": [
                {**row, "name": None if pd.isna(row["name"]) else row["name"]}
                for row in gateways[["name", "share", *["weight"] * bool(self._weights)]].to_dict(
                    "records"
                )
            ],
            **self._settings.as_dict(),
            **provenance(self._roads),
            "weights": self._weights and self._weights.facts,
            "note": caveat(self._weights is not None),
        }

    def _radius(self, radius: Amount | None) -> Fraction:
        if radius is not None:
            return check_cut(self._roads, self._settings, radius)
        if not self.width:
            return Fraction(0)
        widest = int(self._widths.argmax())
        return _roundest(*(Fraction(r, self._steps) for r in self._radii[widest : widest + 2]))

    def _units(self, depths: Any) -> Floats:
        return (depths / self._steps).astype(np.float64)

    def _frame(self, rows: Ints, shapes: Shapes, **columns: Any) -> gpd.GeoDataFrame:
        columns.update(destinations=self._behind[rows], share=self._heft[rows] / (self._whole or 1))
        if self._weights is not None:
            columns["weight"] = self._heft[rows]
        return self._roads.edge_frame(self._edges[rows], shapes, **columns)

    def _shapes(self, rows: Ints, starts: Any, ends: Any) -> Shapes:
        """The stretch of each row's line between two depths."""
        lines = self._roads.lines(self._edges[rows])
        base, span = self._starts[rows], self._stops[rows] - self._starts[rows]
        for row in np.flatnonzero((ends - starts < span) & ~shapely.is_missing(lines)):
            shares = [float((depth[row] - base[row]) / span[row]) for depth in (starts, ends)]
            if self._settings.direction == "in":
                shares = [1 - shares[1], 1 - shares[0]]
            lines[row] = line_part(lines[row], *shares)
        return lines


def _roundest(low: Fraction, high: Fraction) -> Fraction:
    """The number with the fewest digits above ``low`` up to ``high``, so that it can be retyped."""
    step = Fraction(10) ** math.ceil(math.log10(high))
    while high // step * step <= low:
        step /= 10
    return high // step * step


def tree_weights(tree: SkeletonTree) -> Floats | None:
    return tree._weights and tree._weights.values
