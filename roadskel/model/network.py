"""The network as users see it: the source's ids, and frames that are theirs to change."""

import copy
from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel import geodesy
from roadskel.errors import RoadskelError
from roadskel.feedback import count
from roadskel.messages import Text, option
from roadskel.model.roads import CENTROID, IN_AREA, Roads
from roadskel.model.turn_names import named_turns, turn_frame
from roadskel.plotting import Plottable
from roadskel.units import Amount, format_amount, parse_amount

if TYPE_CHECKING:
    import networkx as nx


class Network(Plottable):
    """A road network: a directed multigraph that never changes.

    Get one from `read_file`, `sample` or a ``from_*`` function.

    Examples
    --------
    >>> import roadskel as rs
    >>> net = rs.sample("helsinki")
    >>> net.metrics
    ('time', 'distance', 'hops')
    >>> net.nearest(lon=24.9441, lat=60.1699) in net.nodes.index
    True
    """

    def __init__(self, roads: Roads) -> None:
        if not isinstance(roads, Roads):
            raise _not_a_network(roads)
        self._roads = roads

    def __repr__(self) -> str:
        roads = self._roads
        size = f"{count(len(roads.ids), 'node')}, {count(len(roads.tail), 'edge')}"
        area = f"; {roads.in_area.sum():,} nodes in the area" if roads.has_margin else ""
        return f"<Network {roads.info['name']!r}: {size}{area}>"

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """Junctions and dead ends, indexed by the source's ids, with ``lon`` and ``lat``.

        With a margin, ``in_area`` tells the study area's from the rest. In a model's network,
        ``centroid`` marks those that no route passes through.
        """
        return self._roads.node_frame(**self._shown)

    @property
    def _shown(self) -> dict[str, Any]:
        known = self._roads.node_attributes
        return {name: known[name] for name in (IN_AREA, CENTROID) if name in known}

    @property
    def turns(self) -> pd.DataFrame:
        """The nodes ``from``, ``via`` and ``to`` of each banned or delayed turn.

        ``delay`` is in seconds, and empty for a ban. Several ``via`` nodes stand between
        semicolons.
        """
        return turn_frame(self._roads)

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """One row for each direction of travel, from ``u`` to ``v``.

        Has ``time`` (seconds), ``distance`` (metres), ``name``, ``highway`` and the source's other
        columns. To add a metric, add a column to this frame and pass it to `from_geodataframe`.
        """
        return self._roads.edge_frame()

    @property
    def metrics(self) -> tuple[str, ...]:
        """The names that ``metric=`` and ``reach_metric=`` accept."""
        return self._roads.metric_names

    @property
    def source(self) -> dict[str, Any]:
        """Where the data came from, its credit, and what was dropped or assumed."""
        return copy.deepcopy(dict(self._roads.info))

    def nearest(self, *, lon: float, lat: float, max_distance: Amount = 1000) -> Hashable:
        """The id of the node nearest to a point, which must lie within ``max_distance`` metres."""
        point = geodesy.check_point(lon, lat)
        limit = float(parse_amount(max_distance, "m", "max_distance"))
        (node,), (metres,) = self._roads.snap(point)
        if metres <= limit:
            return self._roads.node_id(node)
        swapped = point[:, ::-1]
        if geodesy.on_globe(swapped)[0] and self._roads.snap(swapped)[1][0] <= limit:
            remedy: Text = (
                "Latitude and longitude seem to be swapped: try them the other way round."
            )
        else:
            remedy = (
                "Choose a point in the network's area, or raise " + option("max_distance") + "."
            )
        raise RoadskelError(
            f"Latitude {lat}, longitude {lon} is {format_amount(metres, 'm')} from the nearest "
            f"junction of this network. " + remedy
        )

    def to_networkx(self) -> "nx.MultiDiGraph":
        """A new graph in OSMnx's style: ``length`` and ``travel_time`` stand beside our names.

        NetworkX's own routes ignore turns and centroids, but `from_networkx` restores them.
        """
        import networkx as nx

        roads = self._roads
        graph = nx.MultiDiGraph(roadskel=self.source)
        graph.add_nodes_from(roads.ids.tolist())
        if roads.points is not None:
            graph.graph["crs"] = geodesy.WGS84
            for node, (x, y) in zip(roads.ids.tolist(), roads.points.tolist(), strict=True):
                graph.nodes[node].update(x=x, y=y)
        for name, flags in self._shown.items():
            nx.set_node_attributes(
                graph, dict(zip(roads.ids.tolist(), flags.tolist(), strict=True)), name
            )
        if len(roads.turns.delay):
            graph.graph["roadskel_turns"] = named_turns(roads)
        edges = pd.DataFrame(self.edges).assign(hops=1)
        for ours, theirs in (("distance", "length"), ("time", "travel_time")):
            if ours in edges:
                # The third copy tells `from_networkx` which of the two was edited.
                edges[theirs] = edges[f"roadskel_{ours}"] = edges[ours]
        for row, key in zip(edges.to_dict("records"), np.asarray(roads.keys).tolist(), strict=True):
            u, v = row.pop("u"), row.pop("v")
            graph.add_edges_from([(u, v, key, {k: x for k, x in row.items() if not pd.isna(x)})])
        return graph


def roads_of(network: Network) -> Roads:
    """Open a network for the layers above, refusing anything else."""
    if not isinstance(network, Network):
        raise _not_a_network(network)
    return network._roads


def _not_a_network(thing: object) -> RoadskelError:
    return RoadskelError(
        f"Expected a roadskel network, but got {type(thing).__name__}. Make one with "
        "read_file, sample, from_place, from_networkx or from_geodataframe."
    )
