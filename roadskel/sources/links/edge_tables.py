"""Networks from a table of edges in CSV or Excel, with or without a table of nodes."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from roadskel.errors import RoadskelError
from roadskel.feedback import notice, offering
from roadskel.inputs.columns import known_names
from roadskel.inputs.coordinates import COORDINATE_NAMES, coordinate_columns, table_points
from roadskel.inputs.features import read_features
from roadskel.inputs.options import Options
from roadskel.inputs.sheets import SHEET_SUFFIXES, sheet_names
from roadskel.messages import option
from roadskel.model.ids import to_ids, without_points
from roadskel.model.network import Network
from roadskel.sources.links.build import LINK_OPTIONS, build_network
from roadskel.sources.links.centroids import marked_centroids
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import Nodes

TEXT_OPTIONS = ("crs", "encoding", "decimal")
NODE_ID_NAMES = ["node_id", "node", "id", "nodeid", "n", "no", "osmid"]
NODE_SHEETS = ("nodes", "node")


def read_edge_table(path: Path, options: Options, info: dict[str, Any]) -> Network:
    is_book = path.suffix.lower() in SHEET_SUFFIXES
    allowed = [*LINK_OPTIONS, *TEXT_OPTIONS, "node_table", "tolerance", *["layer"] * is_book]
    options.allow_only("a table", *allowed)
    table, lines = read_features(path, path.name, known_names(options), ("Line",), options)
    nodes = None
    if options.node_table is not None:
        nodes = read_nodes(options.node_table, replace(options, layer=None))
    elif is_book and (sheets := [s for s in sheet_names(path) if s.lower() in NODE_SHEETS]):
        nodes = read_nodes(path, replace(options, layer=sheets[0]))
    elif lines is None:
        notice(
            f"{path.name} has no coordinates. For a map, give a table of nodes with "
            + option("node_table")
            + "."
        )
    return build_network(Links(table, lines, nodes), options, info)


@offering(layer=None, columns=None)
def read_nodes(source: Any, options: Options) -> Nodes:
    """Ids and coordinates from a table, a layer of points or a frame."""
    known = [*NODE_ID_NAMES, *COORDINATE_NAMES]
    if getattr(getattr(source, "index", None), "name", None) in NODE_ID_NAMES:
        source = source.reset_index()
    table, shapes = read_features(source, "the nodes", known, ("Point",), options)
    column, pair = table.find(NODE_ID_NAMES), coordinate_columns(table)
    if column is None or (pair is None and shapes is None):
        raise RoadskelError(
            f"{table.name} needs a column of ids called node or id, and coordinates called lon "
            f"and lat or x and y. Rename its columns. It has: {table.listing}."
        )
    ids = to_ids(table.with_columns({column: without_points(table.ids(column))}).unique_ids(column))
    if pair and (shapes is None or not shapely.get_num_coordinates(shapes).all()):
        return Nodes(ids, table_points(table, pair, options.crs), marked_centroids(table))
    if (other := np.asarray(shapely.get_num_coordinates(shapes) != 1)).any():
        table.refuse(other, "is not one point", "Give a layer of points.")
    return Nodes(ids, shapely.get_coordinates(shapes), marked_centroids(table))
