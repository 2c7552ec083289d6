"""Which reader a file or folder goes to."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.inputs import layers, table_files
from roadskel.inputs.archives import check_file, unzipped, zipped_layers
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.inputs.xml_files import root_name
from roadskel.model.network import Network
from roadskel.sources import dimacs, saved
from roadskel.sources.links import edge_tables, gmns, graphml, simulators, tntp
from roadskel.sources.links.build import LINK_OPTIONS, build_network
from roadskel.sources.links.centroids import FLAG_NAMES, TYPE_NAMES, marked_centroids
from roadskel.sources.links.edge_tables import NODE_ID_NAMES, NODE_SHEETS
from roadskel.sources.links.frames import frame_links
from roadskel.sources.osm import extract

Reader = Callable[[Path, Options, dict[str, Any]], Network]
PROJECT = "project_database.sqlite"  # AequilibraE's


def is_network_folder(path: Path) -> bool:
    return path.suffix.lower() == ".gdb" or (path / PROJECT).exists() or bool(gmns.gmns_files(path))


def read_path(path: Path, options: Options, info: dict[str, Any]) -> Network:
    if path.is_dir():
        if path.suffix.lower() == ".gdb":
            return _read_lines(path, options, info)
        return (
            _read_lines(path / PROJECT, options, info)
            if (path / PROJECT).exists()
            else gmns.read_gmns(path, options, info)
        )
    check_file(path)
    if path.stem.lower() == "link" and options.node_table is None and gmns.gmns_files(path.parent):
        return gmns.read_gmns(path.parent, options, info)
    if path.suffix.lower() == ".zip" and not zipped_layers(path):
        return _read_zipped(path, options, info)
    for suffixes, reader in READERS:
        if path.name.lower().endswith(suffixes):
            return reader(path, options, info)
    raise RoadskelError(
        f"{path} does not end like a file of roads. Use one of: {', '.join(SUFFIXES)}."
    )


def _read_zipped(path: Path, options: Options, info: dict[str, Any]) -> Network:
    with unzipped(path) as files:
        folders = [
            folder
            for folder in sorted({file.parent for file in files})
            if is_network_folder(folder)
        ]
        named = [
            file
            for file in files
            if file.name.lower().endswith(SUFFIXES) and file.suffix.lower() != ".zip"
        ]
        fitting = folders or [file for file in named if file.suffix.lower() != ".txt"]
        if len(fitting) == 1:
            return read_path(fitting[0], options, info)
    problem = "is not a zip archive with a Shapefile or another file of roads in it"
    if fitting:
        problem = f"holds several files of roads: {', '.join(file.name for file in fitting[:10])}"
    raise RoadskelError(f"{path} {problem}. Unpack it and give the file or folder inside.")


def _read_xml(path: Path, options: Options, info: dict[str, Any]) -> Network:
    root = root_name(path)
    if root not in XML_ROOTS:
        raise RoadskelError(
            f"{path} holds <{root}>, and no network of OpenStreetMap, MATSim, SUMO or GraphML. For "
            "SUMO's plain files, run netconvert first; for GML, end the name in .gml."
        )
    return XML_ROOTS[root](path, options, info)


def _read_lines(path: Path, options: Options, info: dict[str, Any]) -> Network:
    gis_options = ("layer", "crs", "tolerance", "encoding", "decimal")
    options.allow_only("a GIS layer", *LINK_OPTIONS, *gis_options)
    frame = layers.read_layer(path, ("Line",), layer=options.layer, encoding=options.encoding)
    if description := saved.parse_description(frame.attrs["description"], path.name):
        return saved.read_saved(frame, description, options, path.name)
    links = frame_links(frame, path.name, options, "feature")
    return build_network(replace(links, centroid_ids=_centroid_ids(path)), options, info)


def _centroid_ids(path: Path) -> frozenset[str]:
    """Those that a layer of nodes in the same file marks."""
    for name, fields in layers.layer_fields(path).items():
        if name.lower() in NODE_SHEETS and {*FLAG_NAMES, *TYPE_NAMES} & set(
            map(plain_name, fields)
        ):
            nodes = Table(path.name, pd.DataFrame(layers.read_layer(path, (), layer=name)))
            if column := nodes.find(NODE_ID_NAMES):
                return frozenset(nodes.texts(column)[marked_centroids(nodes)].dropna())
    return frozenset()


XML_ROOTS: dict[str, Reader] = {
    "osm": extract.read_extract,
    "network": simulators.read_matsim,
    "net": simulators.read_sumo,
    "graphml": graphml.read_graphml,
}
READERS: list[tuple[tuple[str, ...], Reader]] = [
    (extract.SUFFIXES, extract.read_extract),
    (dimacs.SUFFIXES, dimacs.read_dimacs),
    (tntp.SUFFIXES, tntp.read_tntp),
    (layers.SUFFIXES, _read_lines),
    (table_files.SUFFIXES, edge_tables.read_edge_table),
    (graphml.SUFFIXES, graphml.read_graphml),
    ((".xml", ".xml.gz"), _read_xml),
]
SUFFIXES = tuple(suffix for suffixes, _ in READERS for suffix in suffixes)
