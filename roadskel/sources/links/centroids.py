"""Recognising a planning model's centroids."""

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Ints
from roadskel.inputs.table import Table

FLAG_NAMES = ["is_centroid", "centroid", "iscentroid", "is_zone"]
TYPE_NAMES = ["node_type", "nodetype", "type"]
CONNECTOR_CLASSES = r"(?i)((zon(e|al)|centroid|taz)[ _-]?)?connectors?|centroid([ _-]?link)?"


def marked_centroids(nodes: Table) -> Flags | None:
    """Those that a table of nodes marks, by a flag or by their type."""
    if column := nodes.find(FLAG_NAMES):
        return nodes.texts(column).str.lower().isin(["1", "true", "yes", "y", "t"]).to_numpy()
    if column := nodes.find(TYPE_NAMES):
        return nodes.texts(column).fillna("").str.contains("centroid", case=False).to_numpy(bool)
    return None


def connected_centroids(classes: pd.Series, tail: Ints, head: Ints, node_count: int) -> Flags:
    """The nodes whose links are all of a class of connectors."""
    connector = classes.astype("string").fillna("").str.fullmatch(CONNECTOR_CLASSES).to_numpy(bool)
    ends, connector = np.concatenate([tail, head]), np.tile(connector, 2)
    on_roads = np.bincount(ends[~connector], minlength=node_count) > 0
    centroids = (np.bincount(ends[connector], minlength=node_count) > 0) & ~on_roads
    return centroids & on_roads.any()
