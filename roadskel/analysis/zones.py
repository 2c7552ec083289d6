"""Summing up junctions' values by zone."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.geodesy import WGS84
from roadskel.inputs.weights import Zones, read_zones
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.plotting import Plottable

NOT_VALUES = ("lon", "lat", "weight", "clearance")


class Zoned(Plottable):
    """A result with values by junction."""

    _roads: Roads
    _zones: Zones | None = None

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        raise NotImplementedError

    def by_zone(self, zones: Any = None) -> gpd.GeoDataFrame:
        """For each zone: its ``nodes``, their ``weight``, and the mean of each of their values.

        ``zones`` is a file or frame of polygons; by default those that the weights came from. With
        weights, the means are weighted.
        """
        chosen = self._zones if zones is None else read_zones(zones)
        if chosen is None:
            raise RoadskelError("Give " + option("zones") + " as a file or frame of polygons.")
        self._roads.require_points("it cannot be summed up by zone")
        return sum_by_zone(self.nodes, chosen)


def has_zones(result: Any) -> bool:
    return getattr(result, "_zones", None) is not None


def sum_by_zone(nodes: gpd.GeoDataFrame, zones: Zones) -> gpd.GeoDataFrame:
    if not (shapely.get_dimensions(zones.shapes) == 2).any():
        raise RoadskelError("The zones are points. Give " + option("zones") + " as polygons.")
    node, zone = shapely.STRtree(zones.shapes).query(nodes.geometry.to_numpy(), "intersects")
    first = np.lexsort((zone, node))[
        np.unique(np.sort(node), return_index=True)[1]
    ]  # one on a border counts once
    node, zone = node[first], zone[first]
    if not len(node):
        raise RoadskelError(
            "No junction lies in any zone. Check that " + option("zones") + " is of the same place."
        )
    if len(node) < len(nodes):
        notice(
            f"Left {count(len(nodes) - len(node), 'junction')} out of the zones' figures, as they "
            "lie in none."
        )
    size = len(zones.ids)
    weight = nodes["weight"].to_numpy()[node] if "weight" in nodes else np.ones(len(node))
    columns = {"name": zones.names.array, "nodes": np.bincount(zone, minlength=size)}
    if "weight" in nodes:
        columns["weight"] = np.bincount(zone, weight, size)
        weight = np.where(columns["weight"][zone] > 0, weight, 1)
    for name, column in nodes.select_dtypes(["number", "bool", "boolean"]).items():
        values = column.to_numpy(np.float64, na_value=np.nan)[node]
        known = np.isfinite(values)
        if name not in NOT_VALUES and known.any():
            total = np.bincount(zone[known], weight[known], size)
            columns[name] = np.bincount(zone[known], (weight * values)[known], size) / np.where(
                total > 0, total, np.nan
            )
    return gpd.GeoDataFrame(pd.DataFrame(columns, zones.ids), geometry=zones.shapes, crs=WGS84)
