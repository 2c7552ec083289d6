"""Networks from NetworkX graphs, OSMnx's among them."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from roadskel.arrays import Floats
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice, offering
from roadskel.geodesy import on_globe
from roadskel.inputs.coordinates import coordinate_columns, in_degrees, table_points
from roadskel.inputs.delays import Delays
from roadskel.inputs.features import split_geometry
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import option
from roadskel.model.canonical import with_keys
from roadskel.model.network import Network
from roadskel.model.roads import IN_AREA
from roadskel.model.turn_names import found_turns
from roadskel.sources.assemble import assemble
from roadskel.sources.links.build import GRAPH_ENDS, draft_roads
from roadskel.sources.links.centroids import marked_centroids
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import Nodes
from roadskel.sources.osm.rules import CREDIT
from roadskel.sources.questions import asking_once

if TYPE_CHECKING:
    import networkx as nx


def from_networkx(
    graph: "nx.Graph",
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    turns: Any = True,
    centroids: Any = None,
    delays: Delays = False,
    crs: Any = None,
    columns: Mapping[str, str | None] | None = None,
    units: Mapping[str, str] | None = None,
) -> Network:
    """Make a network from a NetworkX graph, such as one from OSMnx, projected or not.

    Nodes keep their ids and are not simplified. An undirected edge runs both ways. Distance comes
    from ``length``, and time from ``travel_time``, or else from ``speed_kph``, ``maxspeed`` or the
    road's class. The options are those of `read_file`.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> rs.from_networkx(nx.grid_2d_graph(3, 3)).metrics
    ('hops',)
    """
    import networkx as nx

    if not isinstance(graph, nx.Graph):
        raise RoadskelError(f"Expected a NetworkX graph, but got {type(graph).__name__}.")
    options = Options(
        mode,
        component,
        speeds,
        turns=turns,
        centroids=centroids,
        delays=delays,
        crs=crs,
        columns=columns,
        units=units,
    )
    ids = _node_ids(graph)
    return asking_once(lambda x: graph_network(graph, ids, x, {"name": "the graph"}), options)


@offering(layer=None, decimal=None, directed=None)
def graph_network(
    graph: "nx.Graph", ids: pd.Index, options: Options, info: dict[str, Any]
) -> Network:
    """``ids`` are the ids to give the graph's nodes, in its order."""
    name = info["name"]
    if len(set(map(str, ids))) < len(ids):
        raise RoadskelError(f"Two nodes of {name} are written alike. Give all ids the same type.")
    crs = options.crs or graph.graph.get("crs")
    edges = _listed_edges(graph)
    frame = pd.DataFrame([data for _, _, data in edges], dtype=object).rename(columns=str)
    frame = frame.reindex(range(len(edges))).infer_objects()
    frame.index = pd.Index([f"{u} to {v}" for u, v, _ in edges])
    for end, column in enumerate(GRAPH_ENDS.values()):
        frame[column] = [str(edge[end]) for edge in edges]
    index = pd.Index([str(node) for node in graph])
    attributes = pd.DataFrame([data for _, data in graph.nodes(data=True)], index=index)
    points = _node_points(attributes, name, crs)
    centroids = marked_centroids(Table(name, attributes.rename(columns=str), "node"))
    table, lines = split_geometry(Table(name, frame, "the edge from"), crs)

    saved = graph.graph.get("roadskel")
    table = _with_edits(table, "roadskel" in graph.graph)
    if isinstance(saved, dict):
        info = {**saved, "name": saved.get("name", name)}
    elif "osmid" in frame:
        info = {**info, "credit": CREDIT}
    columns = {**GRAPH_ENDS, "oneway": None, **(options.columns or {})}
    if "speed_kph" in frame:
        columns.setdefault("speed", "speed_kph")
    directed: bool | None = graph.is_directed()
    if not directed and {"oneway", "from", "to"} <= set(frame):
        columns["oneway"], directed = (options.columns or {}).get("oneway", "oneway"), None
    options = replace(options, columns=columns, directed=directed)
    links = Links(table, lines, Nodes(ids, points, centroids)).understanding(
        "speed_kph", "maxspeed"
    )
    roads, cause = draft_roads(links.understanding(*table.frame) if saved else links, options, info)
    if "margin" in info:
        margin = [
            str(node) for node, within in graph.nodes(data=IN_AREA, default=True) if not within
        ]
        roads = replace(
            roads, node_attributes={**roads.node_attributes, IN_AREA: ~roads.id_texts.isin(margin)}
        )
    if "roadskel_turns" in graph.graph and graph.is_multigraph() and graph.is_directed():
        keys = [key if isinstance(key, int) else -1 for _, _, key in graph.edges(keys=True)]
        roads = (
            replace(roads, keys=np.array(keys, np.int32))
            if len(keys) == len(roads.tail)
            else with_keys(roads)
        )
        roads = replace(roads, turns=found_turns(roads, graph.graph["roadskel_turns"]))
    return assemble(roads, options, if_fragmented=cause)


def _listed_edges(graph: "nx.Graph") -> list[tuple[Any, Any, dict[str, Any]]]:
    """OSMnx's undirected graphs still say from which end a one-way street runs."""
    directed = graph.is_directed()
    return [
        (v, u, data)
        if not directed and "oneway" in data and str(data.get("from")) == str(v)
        else (u, v, data)
        for u, v, data in graph.edges(data=True)
    ]


def _with_edits(table: Table, is_ours: bool) -> Table:
    """`to_networkx` gives each length two names. The one that was edited counts."""
    for ours, theirs in {"time": "travel_time", "distance": "length"}.items():
        if is_ours and {ours, theirs} <= set(table.frame):
            one, other, marker = table.numbers(ours), table.numbers(theirs), f"roadskel_{ours}"
            original = table.numbers(marker) if marker in table.frame else one
            edited = np.isnan(one) | ((one == original) & ~np.isnan(other))
            if clashes := int(
                (~edited & (other != original) & (other != one) & ~np.isnan(other)).sum()
            ):
                notice(
                    f"Warning: {count(clashes, 'edge')} got a new {ours!r} and another {theirs!r}. "
                    "The first counts."
                )
            table = table.with_columns({ours: np.where(edited, other, one)}).without(theirs)
    return table.without(*{"roadskel_time", "roadskel_distance"} & set(table.frame))


def _node_ids(graph: "nx.Graph") -> pd.Index:
    nodes = list(graph)
    if all(isinstance(n, int | np.integer) and -(2**63) <= n < 2**63 for n in nodes):
        return pd.Index(nodes, dtype=np.int64)
    return pd.Index(nodes, dtype=object, tupleize_cols=False)


def _node_points(frame: pd.DataFrame, name: str, crs: Any) -> Floats | None:
    if "pos" in frame and crs is not None:
        frame[["x", "y"]] = frame["pos"].apply(pd.Series).iloc[:, :2]
    # A projected OSMnx graph keeps its old lon and lat beside x and y; its crs is about the latter.
    if crs is not None and {"x", "y"} <= set(frame):
        frame = frame[["x", "y"]]
    table = Table(name, frame.rename(columns=str), "node")
    pair = coordinate_columns(table)
    if pair is None:
        return None
    planar = not on_globe(np.nan_to_num(np.column_stack([table.numbers(c) for c in pair]))).all()
    if planar and crs is None and not in_degrees(pair):
        notice(
            f"The coordinates of {name} are not in degrees. For a map, name their "
            + option("crs")
            + "."
        )
        return None
    return table_points(table, pair, crs)
