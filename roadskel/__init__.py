"""Skeleton widths, arterials and travel times of road networks.

>>> import roadskel as rs
>>> rs.analyze(rs.sample("helsinki")).exact
True
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadskel.errors import DownloadError, RoadskelError
from roadskel.version import __version__

if TYPE_CHECKING:
    from roadskel.analysis.ball_cover import ball_cover
    from roadskel.analysis.comparison.compare import compare
    from roadskel.analysis.comparison.result import Comparison
    from roadskel.analysis.highway.packing import HighwayPacking, highway_packing
    from roadskel.analysis.labels.build import hub_labels, read_labels
    from roadskel.analysis.labels.result import HubLabels
    from roadskel.analysis.scenarios.result import Scenario
    from roadskel.analysis.scenarios.scenario import scenario
    from roadskel.analysis.skeleton import SkeletonTree, skeleton_tree
    from roadskel.analysis.trips.result import Trips
    from roadskel.analysis.trips.trips import trips
    from roadskel.analysis.widths import Analysis, analyze
    from roadskel.exports.matrix import write_matrix
    from roadskel.exports.network import write_file
    from roadskel.exports.results import export
    from roadskel.maps.explore import explore
    from roadskel.model.network import Network
    from roadskel.sources.files import read_file
    from roadskel.sources.grids import artery_grid, diagonal_grid
    from roadskel.sources.links.frames import from_geodataframe
    from roadskel.sources.links.graphs import from_networkx
    from roadskel.sources.osm.download import from_bbox, from_place, from_point, from_polygon
    from roadskel.sources.samples import sample

__all__ = [
    "Analysis",
    "Comparison",
    "DownloadError",
    "HighwayPacking",
    "HubLabels",
    "Network",
    "RoadskelError",
    "Scenario",
    "SkeletonTree",
    "Trips",
    "__version__",
    "analyze",
    "artery_grid",
    "ball_cover",
    "compare",
    "diagonal_grid",
    "explore",
    "export",
    "from_bbox",
    "from_geodataframe",
    "from_networkx",
    "from_place",
    "from_point",
    "from_polygon",
    "highway_packing",
    "hub_labels",
    "read_file",
    "read_labels",
    "sample",
    "scenario",
    "skeleton_tree",
    "trips",
    "write_file",
    "write_matrix",
]

# Names are imported on first use: the libraries behind them take seconds to load.
_MODULES = {
    "analysis.comparison.compare": "compare",
    "analysis.comparison.result": "Comparison",
    "analysis.ball_cover": "ball_cover",
    "analysis.highway.packing": "HighwayPacking highway_packing",
    "analysis.labels.build": "hub_labels read_labels",
    "analysis.labels.result": "HubLabels",
    "analysis.scenarios.result": "Scenario",
    "analysis.scenarios.scenario": "scenario",
    "analysis.skeleton": "SkeletonTree skeleton_tree",
    "analysis.trips.result": "Trips",
    "analysis.trips.trips": "trips",
    "analysis.widths": "Analysis analyze",
    "exports.matrix": "write_matrix",
    "exports.network": "write_file",
    "exports.results": "export",
    "maps.explore": "explore",
    "model.network": "Network",
    "sources.files": "read_file",
    "sources.grids": "artery_grid diagonal_grid",
    "sources.links.frames": "from_geodataframe",
    "sources.links.graphs": "from_networkx",
    "sources.osm.download": "from_bbox from_place from_point from_polygon",
    "sources.samples": "sample",
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names.split():
            return getattr(import_module(f"roadskel.{module}"), name)
    raise AttributeError(f"module 'roadskel' has no attribute {name!r}")


def __dir__() -> list[str]:
    return list(__all__)
