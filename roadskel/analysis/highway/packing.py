"""Packings of disjoint shortest paths."""

import math
from collections.abc import Hashable
from fractions import Fraction
from functools import cached_property
from numbers import Real
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from roadskel.analysis.highway.search import best_attempt
from roadskel.analysis.highway.verify import find_fault
from roadskel.analysis.provenance import node_facts, provenance
from roadskel.analysis.skeleton import SkeletonTree
from roadskel.arrays import Ints
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.routing import routing_graph
from roadskel.engine.settings import Settings, check_settings
from roadskel.engine.threads import Threads
from roadskel.errors import RoadskelError
from roadskel.geodesy import WGS84
from roadskel.hints import TIME
from roadskel.messages import option
from roadskel.model.network import Network, roads_of
from roadskel.plotting import Plottable
from roadskel.units import Amount, parse_amount

MAX_EXACT = 2**52  # the independent check adds in floating point


@announce_compiling()
def highway_packing(
    network: Network,
    node: Hashable | None = None,
    *,
    radius: Amount | None = None,
    metric: str = TIME,
    effort: float = 1,
    seed: int = 0,
    jobs: int | None = None,
) -> "HighwayPacking":
    """Find many shortest paths that share no node, which bounds the highway dimension from below.

    Each path is longer than r / 2, at most r long, and meets the ball of radius r around a node.
    The highway dimension is the number of nodes needed to hit all such paths (Kosowski and Viennot
    2016, section 1.3), so it is at least their number. The result is always verified.

    Parameters
    ----------
    node, radius
        The ball's centre and r. Whichever is left out is searched for.
    effort
        Multiplies the work spent searching. More may find more paths.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> rs.highway_packing(rs.from_networkx(nx.path_graph(9)), 4, radius=3, metric="hops").size
    3
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_settings(roads, metric, None, Fraction(1, 2), "out", seed)
    measure = roads.metric(metric)
    if not isinstance(effort, Real) or not 0 < effort < math.inf:
        raise RoadskelError(option("effort") + f" must be a number above zero, not {effort!r}.")
    steps = None
    if radius is not None:
        steps = int(parse_amount(radius, measure.unit, "radius") * measure.scale)
    if (steps or int(measure.lengths.sum())) >= MAX_EXACT or steps == 0:
        raise RoadskelError(
            f"The radius or the values of {metric!r} are out of the range that can be "
            "verified. Give a " + option("radius") + " of about the length of a trip."
        )
    centre = None if node is None else int(roads.positions([node])[0])
    routing = routing_graph(roads, metric, "out", settings.seed)
    with Threads(jobs) as threads:
        best = best_attempt(routing, centre, steps, effort, settings.seed, threads)
    paths = [routing.edges_along(arcs) for arcs in best.paths()]
    if fault := find_fault(roads, measure, best.centre, best.ball.radius, paths):
        raise AssertionError(f"The search broke its own rules: {fault}. Please report this.")
    lengths = [int(routing.graph.length[arcs].sum()) / measure.scale for arcs in best.paths()]
    exact = Fraction(best.ball.radius, measure.scale)
    return HighwayPacking(
        network, settings, best.centre, exact, np.sort(best.members), paths, lengths
    )


class HighwayPacking(Plottable):
    """The result of `highway_packing`."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        centre: int,
        radius: Fraction,
        ball: Ints,
        paths: list[Ints],
        lengths: list[float],
    ) -> None:
        self._lengths = lengths
        self._network, self._roads, self._settings = network, roads_of(network), settings
        self._centre, self._radius, self._ball, self._paths = centre, radius, ball, paths

    def __repr__(self) -> str:
        return f"<HighwayPacking of {self.size} paths around node {self.node}>"

    @property
    def network(self) -> Network:
        return self._network

    @property
    def size(self) -> int:
        """The number of paths: the highway dimension is at least this."""
        return len(self._paths)

    @property
    def node(self) -> Hashable:
        """The id of the ball's centre."""
        return self._roads.node_id(self._centre)

    @property
    def radius(self) -> float:
        """In the metric's unit."""
        return float(self._radius)

    @property
    def ball(self) -> gpd.GeoDataFrame:
        """The nodes that are within the radius from the centre."""
        return self._roads.node_frame(self._ball)

    @property
    def paths(self) -> gpd.GeoDataFrame:
        """A row for each path, with its ends ``u`` and ``v``, its ``length`` and its ``nodes``."""
        roads, rows = self._roads, []
        for edges, length in zip(self._paths, self._lengths, strict=True):
            nodes = roads.ids[[roads.tail[edges[0]], *roads.head[edges]]].tolist()
            line = None
            if roads.points is not None:
                line = shapely.remove_repeated_points(
                    shapely.LineString(shapely.get_coordinates(roads.lines(edges)))
                )
            rows.append((nodes[0], nodes[-1], length, nodes, line))
        columns = ["u", "v", "length", "nodes", "geometry"]
        frame = gpd.GeoDataFrame(rows, columns=columns, geometry="geometry", crs=WGS84)
        return frame.rename_axis("path")

    @cached_property
    def tree(self) -> SkeletonTree:
        """The centre's skeleton."""
        return SkeletonTree(self._network, self._centre, self._settings)

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        return {
            "paths": self.size,
            **node_facts(self._roads, self._centre, "node"),
            "radius": self.radius,
            "unit": self._roads.metric(self._settings.metric).unit,
            "ball_nodes": len(self._ball),
            "width": self.tree.width,
            "gateways": len(self.tree.cut(self._radius)),
            **self._settings.as_dict(),
            **provenance(self._roads),
        }
