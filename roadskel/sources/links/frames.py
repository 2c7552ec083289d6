"""Networks from line layers."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import pandas as pd

from roadskel.errors import RoadskelError
from roadskel.feedback import offering
from roadskel.inputs.delays import Delays
from roadskel.inputs.features import frame_features
from roadskel.inputs.options import Options
from roadskel.model.network import Network
from roadskel.sources.links.build import build_network
from roadskel.sources.links.rows import Links
from roadskel.sources.questions import asking_once
from roadskel.units import Amount


@offering(layer=None, decimal=None)
def from_geodataframe(
    lines: gpd.GeoDataFrame,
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
    directed: bool | None = None,
    oneway_values: Mapping[str, str] | None = None,
    tolerance: Amount | None = None,
) -> Network:
    """Make a network from a layer of lines, in any coordinate system.

    Lines are joined by their node columns if they have them, and else where their ends meet. A
    notice says which columns and units were used. The options are those of `read_file`.

    Examples
    --------
    >>> import geopandas as gpd, roadskel as rs
    >>> shapes = gpd.GeoSeries.from_wkt(["LINESTRING (0 0, 0.01 0)", "LINESTRING (0.01 0, 0.02 0)"])
    >>> rs.from_geodataframe(gpd.GeoDataFrame({"speed": [50, 30]}, geometry=shapes, crs=4326))
    <Network 'the layer': 3 nodes, 4 edges>
    """
    if not isinstance(lines, pd.DataFrame):
        raise RoadskelError(
            f"Expected a GeoDataFrame of lines, but got {type(lines).__name__}. "
            "For a file, use read_file."
        )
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
        directed=directed,
        oneway_values=oneway_values,
        tolerance=tolerance,
    )
    name = "the layer"
    return asking_once(
        lambda x: build_network(frame_links(lines, name, x), x, {"name": name}), options
    )


def frame_links(frame: pd.DataFrame, name: str, options: Options, row_word: str = "row") -> Links:
    if len(frame) == 0:
        raise RoadskelError(f"There are no lines in {name}. Check that it is the right layer.")
    return Links(*frame_features(frame, name, options, row_word))
