"""A city's streets: how long they are, and which carry more than their class."""

import numpy as np
import pandas as pd

from roadskel.analysis.widths import Analysis
from roadskel.arrays import Floats, Ints
from roadskel.engine.routing import routing_graph
from roadskel.engine.settings import Settings
from roadskel.engine.ties import node_keys
from roadskel.kernels.search import dijkstra as trees
from roadskel.kernels.search.graph import UNREACHED
from roadskel.model.components import component_labels
from roadskel.model.roads import Roads

# What makes a street stand out from its class.
LEAST_RATIO, LEAST_LOAD, LEAST_METRES = 3, 0.05, 300
# The only road to a remote place is in every skeleton, but leads to hardly any destinations.
LEAST_SERVED, SAMPLED_ROOTS = 0.005, 100
TOP_CLASSES = ("motorway", "motorway_link", "trunk", "trunk_link")  # arterials by any account
COLUMNS = ["name", "highway", "length", "skeleton_load", "class_load", "ratio", "lon", "lat"]
SAME_PIECE = ["low", "high", "length"]


def arterials(roads: Roads, result: Analysis, settings: Settings) -> pd.DataFrame:
    """Named streets whose load is far above that of their class, both weighted by length."""
    pieces = _pieces(roads).assign(load=result.edges["skeleton_load"])
    pieces = pieces.sort_values("load", kind="stable").drop_duplicates(SAME_PIECE, keep="last")
    pieces["weighted"] = pieces["load"] * pieces["length"]
    classes = pieces.groupby("highway")[["weighted", "length"]].sum()
    class_loads = classes["weighted"] / classes["length"]
    named = pieces.dropna(subset=["name", "highway"])
    named = named[~named["highway"].isin(TOP_CLASSES)]
    if named.empty:
        return pd.DataFrame(columns=COLUMNS)
    named = named.assign(trips=_trip_shares(roads, settings)[named.index] * named["length"])
    groups = named.groupby(_street_numbers(named, len(roads.ids)))
    sums = groups[["length", "weighted", "trips"]].sum()
    table = groups[["name", "highway", "low"]].last().join(sums)
    table["skeleton_load"] = table["weighted"] / table["length"]
    table["class_load"] = table["highway"].map(class_loads).astype(float)
    table["ratio"] = table["skeleton_load"] / table["class_load"]
    table[["lon", "lat"]] = np.nan if roads.points is None else roads.points[table["low"]]
    long_enough = table["length"] >= (LEAST_METRES if _in_metres(roads) else 0)
    busy = (table["ratio"] >= LEAST_RATIO) & (table["skeleton_load"] >= LEAST_LOAD)
    busy &= table["trips"] >= LEAST_SERVED * table["weighted"]
    excess = (table["skeleton_load"] - table["class_load"])[long_enough & busy]
    return table.loc[excess.sort_values(ascending=False, kind="stable").index, COLUMNS]


def road_kilometres(roads: Roads) -> float:
    """The length of all streets, two-way ones counted once; NaN if it is not known."""
    if not _in_metres(roads):
        return np.nan
    return _pieces(roads).drop_duplicates(SAME_PIECE)["length"].sum() / 1000


def _trip_shares(roads: Roads, settings: Settings) -> Floats:
    """The share of all best routes that use each edge, estimated from some roots."""
    routing = routing_graph(roads, settings.metric, settings.direction, settings.seed)
    roots = np.argsort(node_keys(roads.ids, settings.seed, "trips"))[:SAMPLED_ROOTS]
    tree, routes = trees.new_tree(routing.graph), np.zeros(len(routing.edge))
    for root in routing.start[roots].tolist():
        reached = trees.grow(routing.graph, root, UNREACHED, tree)
        vertices = tree.order[1:reached]
        routes[tree.arc[vertices]] += routing.behind(tree, reached)[vertices]
    return routing.on_edges(routes) / (len(roots) * len(roads.ids))


def _street_numbers(pieces: pd.DataFrame, node_count: int) -> Ints:
    """Far-apart streets often share a name, so only pieces that touch count as one street."""
    kind = pieces.groupby(["name", "highway"]).ngroup().to_numpy()
    ends = np.concatenate([kind * node_count + pieces[end] for end in ("low", "high")])
    numbers, distinct = pd.factorize(ends)
    start, end = np.split(numbers, 2)
    return component_labels(len(distinct), start, end)[start]


def _in_metres(roads: Roads) -> bool:
    return "distance" in roads.table and not roads.info.get("unitless")


def _pieces(roads: Roads) -> pd.DataFrame:
    """The edges, such that the two directions of a street have the same ends and length."""
    return roads.table[["name", "highway"]].assign(
        low=np.minimum(roads.tail, roads.head),
        high=np.maximum(roads.tail, roads.head),
        length=roads.table.get("distance", 1),
    )
