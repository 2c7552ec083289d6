"""Which files each kind of result becomes."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from roadskel.analysis.comparison.result import Comparison
from roadskel.analysis.highway.packing import HighwayPacking
from roadskel.analysis.labels.file import write_index
from roadskel.analysis.labels.result import HubLabels, index_of
from roadskel.analysis.provenance import provenance
from roadskel.analysis.scenarios.result import Scenario
from roadskel.analysis.skeleton import SkeletonTree
from roadskel.analysis.trips.result import Trips, loads_of
from roadskel.analysis.widths import Analysis, found_of
from roadskel.errors import check_choice
from roadskel.exports import formats
from roadskel.exports.layers import Layer, edge_layer
from roadskel.exports.styles import add_styles
from roadskel.exports.workbooks import write_tables
from roadskel.feedback import notice
from roadskel.maps.explore import check_view, make_map, page_of, zone_frame
from roadskel.maps.figures import FIGURE_FORMATS, figure_writers, require_matplotlib
from roadskel.maps.page import OSM_TILES
from roadskel.maps.report import render_report
from roadskel.maps.themes import Theme
from roadskel.maps.views.labels import chosen_nodes
from roadskel.model.network import Network, roads_of
from roadskel.output_folder import Writer, check_folder_name, own_files, write_files
from roadskel.storage import PathLike, as_path
from roadskel.units import Amount

FORMATS = ("geojson", "gpkg", "csv", "xlsx")


@dataclass
class Contents:
    summary: dict[str, Any]
    layers: dict[str, gpd.GeoDataFrame | Layer]
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    others: dict[str, Writer] = field(default_factory=dict)


def export(
    result: Any,
    folder: PathLike,
    *,
    format: str = "geojson",
    map: bool = True,
    figure: str | None = None,
    cut: Amount | None = None,
    nodes: Sequence[Hashable] | None = None,
    zones: Any = None,
    tiles: str | None = OSM_TILES,
    overwrite: bool = False,
) -> list[Path]:
    """Write a result's files, the same as its command does, and return their paths.

    Either all are written or, after an error or an interruption, none.

    Parameters
    ----------
    format
        For the layers: "geojson", "gpkg" for one GeoPackage with styles, or for tables alone "csv",
        or "xlsx" for one Excel workbook.
    map
        Whether to write ``map.html`` too. A comparison has ``report.html`` in any case.
    figure
        "png", "svg" or "pdf": also write each layer of the map as a figure, as ``plot`` draws it.
    cut
        For a skeleton, the radius of its gateways; by default where it is widest.
    nodes
        For hub labels, the nodes whose whole labels are written. The map shows the first two.
    zones
        Polygons by which to sum up the junctions' values; by default those of the weights.
    tiles
        The map's basemap, as in `explore`.
    overwrite
        Replace even files that roadskel did not write, or that were edited since.
    """
    check_choice("format", format, FORMATS)
    if figure is not None:
        check_choice("figure", figure, FIGURE_FORMATS)
        require_matplotlib()
    place, view = as_path(folder), check_view(result, cut=cut, nodes=nodes)
    check_folder_name(place)
    contents = CONTENTS[type(result)](result, **view)
    by_zone = zone_frame(result, zones)
    if by_zone is not None:
        contents.layers["zones"] = contents.tables["zones"] = by_zone
    network = result if isinstance(result, Network) else getattr(result, "network", None)
    if network is not None and roads_of(network).points is None:
        reason = "The network has no coordinates, so there is no map and the layers are tables."
        notice(reason)
        contents.summary["no_map"] = reason
        format, map = "xlsx" if format == "xlsx" else "csv", False
    writers = _writers(contents, format)
    if "layers.gpkg" in writers:
        writers["layers.gpkg"] = partial(
            _styled, writers["layers.gpkg"], page_of(result, view, by_zone).themes
        )
    if figure is not None and "no_map" not in contents.summary:
        writers.update(figure_writers(result, view, by_zone, figure))
    if map and network is not None:
        writers["map.html"] = _page(
            lambda: make_map(result, view, by_zone, tiles).get_root().render()
        )
    earlier = own_files(place)
    files = write_files(place, writers, overwrite=overwrite)
    if "summary.json" in earlier and (stale := sorted(earlier.keys() - writers.keys())):
        notice(f"Warning: {place} still holds {', '.join(stale)} from an earlier run.")
    return files


def _styled(write: Writer, themes: list[Theme], path: Path) -> None:
    write(path)
    add_styles(path, themes)


def _page(render: Callable[[], str]) -> Writer:
    return lambda path: path.write_text(render(), encoding="utf-8")


def _writers(contents: Contents, format: str) -> dict[str, Writer]:
    credit = contents.summary.get("source", {}).get("credit", "")
    writers: dict[str, Writer] = {"summary.json": partial(formats.write_json, contents.summary)}
    tables = {**contents.layers, **contents.tables} if format == "csv" else contents.tables
    if format == "xlsx":
        writers["tables.xlsx"], tables = partial(write_tables, {**contents.layers, **tables}), {}
    for name, table in tables.items():
        writers[f"{name}.csv"] = partial(formats.write_csv, table)
    if format == "geojson":
        for name, layer in contents.layers.items():
            writers[f"{name}.geojson"] = partial(formats.write_geojson, layer, description=credit)
    elif format == "gpkg" and contents.layers:
        layers = contents.layers
        writers["layers.gpkg"] = partial(formats.write_geopackage, layers, description=credit)
    return {**writers, **contents.others}


def _network(network: Network) -> Contents:
    layers = {"nodes": network.nodes, "edges": edge_layer(roads_of(network))}
    return Contents(provenance(roads_of(network)), layers, {"nodes": layers["nodes"]})


def _analysis(result: Analysis) -> Contents:
    nodes = result.nodes
    tables = {"nodes": nodes, "profile": result.profile}
    edges = edge_layer(roads_of(result.network), skeleton_load=found_of(result).load)
    return Contents(result.summary(), {"nodes": nodes, "edges": edges}, tables)


def _trips(result: Trips) -> Contents:
    summary = result.summary()
    edges = edge_layer(roads_of(result.network), **loads_of(result))
    layers = {"nodes": result.nodes, "edges": edges}
    if summary["cut"] is not None:
        layers["districts"] = result.districts
    return Contents(summary, layers, {"nodes": layers["nodes"]})


def _skeleton(tree: SkeletonTree, cut: Amount | None = None) -> Contents:
    layers = {"skeleton": tree.edges, "gateways": tree.cut(cut)}
    return Contents(tree.summary(cut=cut), layers, {"profile": tree.profile})


def _comparison(result: Comparison) -> Contents:
    names = ("agreement", "differences", "arterials", "cities", "nodes", "profile")
    tables = {"comparison": result.table, **{name: getattr(result, name) for name in names}}
    report = {"report.html": _page(lambda: render_report(result))}
    return Contents(result.summary(), {}, tables, report)


def _scenario(result: Scenario) -> Contents:
    layers = {"nodes": result.nodes, "edges": result.edges, "cut_off": result.cut_off}
    return Contents(result.summary(), layers, {"nodes": layers["nodes"]})


def _labels(labels: HubLabels, nodes: Sequence[Hashable] | None = None) -> Contents:
    roads, chosen = roads_of(labels.network), []
    for node in dict.fromkeys(chosen_nodes(roads, nodes)):
        label = labels.label(node).reset_index()
        label.insert(0, "node", pd.Series([node] * len(label), dtype=roads.ids.dtype))
        chosen.append(label)
    layers = {
        "labels": labels.network.nodes.join(labels.sizes),
        "hubs": labels.hubs,
        "node_labels": pd.concat(chosen, ignore_index=True),
    }
    saved: Writer = partial(write_index, index_of(labels))
    return Contents(labels.summary(), layers, others={"labels.npz": saved})


def _packing(result: HighwayPacking) -> Contents:
    paths = result.paths
    paths["nodes"] = [";".join(map(str, nodes)) for nodes in paths["nodes"]]
    layers = {"paths": paths, "ball": result.ball, "skeleton": result.tree.edges}
    return Contents(result.summary(), layers)


CONTENTS: dict[type, Callable[..., Contents]] = {
    Network: _network,
    Analysis: _analysis,
    Trips: _trips,
    SkeletonTree: _skeleton,
    Comparison: _comparison,
    Scenario: _scenario,
    HubLabels: _labels,
    HighwayPacking: _packing,
}
