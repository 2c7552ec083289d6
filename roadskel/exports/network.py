"""Saving a prepared network."""

from functools import partial
from pathlib import Path

from roadskel.exports.formats import write_geojson, write_geopackage
from roadskel.model.network import Network, roads_of
from roadskel.output_folder import Writer, write_one
from roadskel.sources.saved import describe, saved_edges
from roadskel.storage import PathLike, checked_path

SUFFIXES = (".gpkg", ".geojson")


def write_file(network: Network, path: PathLike, *, overwrite: bool = False) -> Path:
    """Save a network as a GeoPackage or as GeoJSON, to keep, inspect or edit in a GIS.

    `read_file` reads it back, edits included. Unedited, it gives the same results. A file that
    roadskel did not write, or that was edited since, is replaced only with ``overwrite=True``.
    """
    roads = roads_of(network)
    file = checked_path(path, SUFFIXES, "A network")
    edges = saved_edges(roads)
    write: Writer
    if file.suffix.lower() == ".gpkg":
        layers = {"edges": edges}
        if roads.points is not None:
            layers["nodes"] = network.nodes
        write = partial(write_geopackage, layers, description=describe(roads))
    else:
        write = partial(write_geojson, edges, description=describe(roads))
    return write_one(file, write, overwrite=overwrite)
