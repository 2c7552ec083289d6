"""The inside of a network: dense arrays, in an order that does not depend on the input's."""

import difflib
import re
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import scipy
import shapely
from numpy.typing import NDArray

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.hints import Hint
from roadskel.messages import Text, option
from roadskel.model.ids import as_known
from roadskel.model.lines import PackedLines
from roadskel.model.metrics import BASE_UNITS, Metric, quantise
from roadskel.model.turns import Turns, make_turns

NOT_METRICS = ("osmid",)
IN_AREA, CENTROID = "in_area", "centroid"
TUNNEL = "tunnel"  # 1 for an edge that runs underground
DEFAULT_TIME = "default_time"  # the seconds of an edge's time that rest on a default speed
FILE_ENDING = r"(\.(osm|gr|csv|geojson|graphml))?\.[a-z][a-z0-9]{1,9}$"


@dataclass(frozen=True, eq=False)
class Roads:
    """A directed multigraph of n nodes, sorted by id, and m edges, sorted by tail and head."""

    ids: pd.Index
    """(n,) The source's node ids."""
    points: Floats | None
    """(n, 2) Longitude and latitude, if the source has them."""
    tail: Ints
    head: Ints
    table: pd.DataFrame
    """(m rows) Lengths, ``name``, ``highway`` and the source's other columns."""
    shapes: Shapes | PackedLines | None
    """(m,) Lines from tail to head, or None when they are all straight."""
    info: Mapping[str, Any]
    """Where the data came from, and what was dropped or assumed on the way."""
    keys: Ints | None = None
    """(m,) With the ids of its ends, an edge's identity. Only a draft has None, or -1 for some."""
    node_attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """(n,) each: IN_AREA, CENTROID, and those of `boundary`."""
    edge_attributes: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """(m,) each. Unlike the table's columns, they are not shown."""
    turns: Turns = field(default_factory=make_turns)

    @property
    def centroids(self) -> Flags:
        return self.node_attributes.get(CENTROID, np.zeros(len(self.ids), bool))

    @property
    def in_area(self) -> Flags:
        """The nodes that are not in the margin."""
        return self.node_attributes.get(IN_AREA, np.ones(len(self.ids), bool))

    @property
    def has_margin(self) -> bool:
        return IN_AREA in self.node_attributes

    @property
    def title(self) -> str:
        """The source's name, less a file's ending."""
        return re.sub(FILE_ENDING, "", self.info["name"]) or self.info["name"]

    @property
    def metric_names(self) -> tuple[str, ...]:
        numeric = [
            name
            for name, dtype in self.table.dtypes.items()
            if dtype.kind in "iuf" and name not in NOT_METRICS
        ]
        return tuple(dict.fromkeys([*(n for n in BASE_UNITS if n in [*numeric, "hops"]), *numeric]))

    def usual_metric(self, name: str) -> str:
        """A metric that the user left at its default gives way to distance if there is no time."""
        if isinstance(name, Hint) and name not in self.table and "distance" in self.table:
            notice("This network has no times, so routes go by distance.")
            return "distance"
        return str(name) if isinstance(name, Hint) else name

    def metric(self, name: str) -> Metric:
        """The lengths in one column, checked and made whole."""
        if isinstance(name, str) and name in self.table and self.table[name].dtype == "string":
            texts = self.table[name].fillna("")
            edge = int(pd.to_numeric(texts, errors="coerce").isna().to_numpy().argmax())
            raise self._no_metric(name, edge, repr(texts[edge]))
        if not isinstance(name, str) or name not in self.metric_names:
            close = difflib.get_close_matches(str(name).lower(), self.metric_names, 1)
            guess = f" Did you mean {close[0]!r}?" if close else ""
            raise RoadskelError(
                f"This network has no metric {name!r}.{guess} "
                f"Its metrics are: {', '.join(self.metric_names)}."
            )
        if name == "hops":
            return quantise(name, "hops", np.ones(len(self.tail), np.int64))
        column = self.table[name]
        values = column.to_numpy(np.float64, na_value=np.nan)
        unusable = np.flatnonzero(~(np.isfinite(values) & (values >= 0)))
        if len(unusable):
            raise self._no_metric(name, int(unusable[0]), str(values[unusable[0]]))
        unit = "" if self.info.get("unitless") else BASE_UNITS.get(name, "")
        delays = self.turns.delay[np.isfinite(self.turns.delay)]
        if name == "time" and not unit and (delays % 1).any():  # they need fine enough steps too
            both = quantise(name, unit, np.append(values, delays))
            return replace(both, lengths=both.lengths[: len(values)])
        return quantise(name, unit, values if column.dtype.kind == "f" else column.to_numpy())

    def _no_metric(self, name: str, edge: int, value: str) -> RoadskelError:
        return RoadskelError(
            f"{name!r} cannot be a metric: it is {value} on the edge from "
            f"{self.ids[self.tail[edge]]} to {self.ids[self.head[edge]]}. "
            "Give every edge a number, zero or more."
        )

    @cached_property
    def id_texts(self) -> pd.Index:
        return pd.Index([str(node) for node in self.ids.tolist()], dtype=object)

    def positions(self, nodes: Iterable[Hashable]) -> Ints:
        """The dense indices of node ids. An id may also be given as its text."""
        wanted = pd.Index(list(nodes), dtype=object, tupleize_cols=False)
        try:
            # With ids of another type, pandas would first convert all of the network's.
            if all(isinstance(node, str) for node in wanted):
                found = self.id_texts.get_indexer(wanted)
            else:
                found = self.ids.get_indexer(wanted.infer_objects())
        except TypeError:
            found = np.full(len(wanted), -1)
        if (missing := found < 0).any():
            texts = [as_known(str(node), self.id_texts) for node in wanted[missing]]
            found[missing] = self.id_texts.get_indexer(texts)
        if (found < 0).any():
            raise RoadskelError(self._unknown_node(wanted[np.argmax(found < 0)]))
        return found.astype(np.int32)

    def _unknown_node(self, node: Hashable) -> Text:
        examples = ", ".join(str(known) for known in self.ids[:3])
        message: Text = (
            f"There is no node {node} in this network. Use one of its ids, such as {examples}"
        )
        if self.info.get("dropped_nodes"):
            message += ", or keep the nodes outside its largest component with " + option(
                "component", "all"
            )
        return message + "."

    def node_id(self, position: int) -> Hashable:
        """A node's id as a plain Python value."""
        return self.ids[position : position + 1].tolist()[0]

    def require_points(self, purpose: str) -> Floats:
        if self.points is None:
            raise RoadskelError(
                f"This network has no coordinates, so {purpose}. Read it from a source that has "
                "them, such as a .gr file with its .co file beside it."
            )
        return self.points

    def snap(self, points: Floats) -> tuple[Ints, Floats]:
        """For each of (k, 2) points, the nearest node and the metres to it."""
        nodes = self.require_points("places cannot be found in it")
        nearest = self._point_index.query(geodesy.unit_vectors(points))[1]
        return nearest, geodesy.great_circle(points, nodes[nearest])

    @cached_property
    def _point_index(self) -> "scipy.spatial.KDTree":
        assert self.points is not None
        return scipy.spatial.KDTree(geodesy.unit_vectors(self.points))

    def lines(self, edges: Ints | slice = slice(None)) -> Shapes:
        """The geometry of some edges; all None without coordinates."""
        if self.shapes is not None:
            return np.array(self.shapes[edges])
        if self.points is None:
            return np.full(len(self.tail[edges]), None)
        ends = [self.points[self.tail[edges]], self.points[self.head[edges]]]
        return shapely.linestrings(np.stack(ends, axis=1))

    def node_frame(self, nodes: Ints | slice = slice(None), **columns: Any) -> gpd.GeoDataFrame:
        """A new frame of some nodes, indexed by id, with their coordinates and ``columns``."""
        index = self.ids[nodes].rename("node")
        if self.points is None:
            points, shapes = np.full((len(index), 2), np.nan), np.full(len(index), None)
        else:
            points, shapes = self.points[nodes], shapely.points(self.points[nodes])
        data = {"lon": points[:, 0], "lat": points[:, 1], **columns}
        frame = pd.DataFrame(data, index=index, copy=True)
        return gpd.GeoDataFrame(frame, geometry=shapes, crs=geodesy.WGS84)

    def edge_frame(
        self, edges: Ints | slice = slice(None), shapes: Shapes | None = None, **columns: Any
    ) -> gpd.GeoDataFrame:
        """A new frame of some edges, with their ends, attributes and ``columns``."""
        # A source's own column of the same name stays, under another.
        frame = self.table.iloc[edges].rename(columns={name: f"source_{name}" for name in columns})
        ends = {"u": self.ids[self.tail[edges]], "v": self.ids[self.head[edges]]}
        geometry = gpd.GeoSeries(
            self.lines(edges) if shapes is None else shapes, frame.index, geodesy.WGS84
        )
        parts = [
            pd.DataFrame(ends, frame.index),
            frame,
            pd.DataFrame(columns, frame.index, copy=True),
            geometry.rename("geometry"),
        ]
        return gpd.GeoDataFrame(pd.concat(parts, axis=1).rename_axis("edge"))

    def streets_at(self, node: int) -> list[str]:
        """The names of the streets that meet at a node."""
        names = self.table["name"][(self.tail == node) | (self.head == node)]
        return sorted(set(names.dropna()))

    def describe_node(self, node: int) -> str:
        """Where a node is, in street names if it or a node nearby has any."""
        if streets := self.streets_at(node):
            return " / ".join(streets)
        named = np.unique(self.tail[self.table["name"].notna().to_numpy()])
        if self.points is None or not len(named):
            return f"node {self.ids[node]}"
        metres = geodesy.great_circle(self.points[[node]], self.points[named])
        streets = self.streets_at(named[metres.argmin()])
        return f"an unnamed junction {metres.min():,.0f} m from {' / '.join(streets)}"
