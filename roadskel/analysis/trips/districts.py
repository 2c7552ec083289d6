"""The districts that hang on one street."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Floats, Ints
from roadskel.engine.trips import FoundTrips
from roadskel.geodesy import WGS84
from roadskel.model.components import component_labels
from roadskel.model.roads import Roads

LEAST_DEPENDENCE = 0.8
COLUMNS = ["place", "street", "weight", "nodes", "dependence", "lon", "lat", "geometry"]


def street_names(roads: Roads, edges: Ints) -> pd.Series:
    """Missing where the edge is -1."""
    kinds = roads.table["highway"].fillna("road").str.replace("_", " ")
    return roads.table["name"].fillna("Unnamed " + kinds).reindex(edges)


def find_districts(
    roads: Roads, roots: Ints, found: FoundTrips, weights: Floats
) -> gpd.GeoDataFrame:
    """Neighbouring junctions whose largest gateway, on one street, takes most of their trips."""
    hanging = found.dependence >= LEAST_DEPENDENCE
    members = pd.DataFrame(
        {
            "node": roots,
            "edge": found.gateway,
            "dependence": found.dependence,
            "weight": weights[roots],
        }
    )[hanging]
    members["street"] = street_names(roads, members["edge"].to_numpy()).to_numpy()
    street = np.full(len(roads.ids), -1)
    street[members["node"]] = pd.factorize(members["street"])[0]
    joined = (street[roads.tail] == street[roads.head]) & (street[roads.tail] >= 0)
    district = component_labels(len(roads.ids), roads.tail[joined], roads.head[joined])
    inner = pd.DataFrame({"district": district[roads.tail], "name": roads.table["name"]})[joined]
    names = (
        inner.value_counts().reset_index().drop_duplicates("district").set_index("district")["name"]
    )
    rows = []
    for number, group in members.groupby(district[members["node"]]):
        if group["weight"].any():
            point, lines = (np.nan, np.nan), None
            if roads.points is not None:
                point = roads.points[group["node"]].mean(axis=0)
                lines = shapely.multilinestrings(roads.lines(group["edge"].unique()))
            place = (
                f"around {names[number]}"
                if number in names
                else f"around node {roads.ids[group['node'].iloc[0]]}"
            )
            dependence = np.average(group["dependence"], weights=group["weight"])
            rows.append(
                (
                    place,
                    group["street"].iloc[0],
                    group["weight"].sum(),
                    len(group),
                    dependence,
                    *point,
                    lines,
                )
            )
    frame = pd.DataFrame(rows, columns=COLUMNS).sort_values(
        "weight", ascending=False, kind="stable", ignore_index=True
    )
    return gpd.GeoDataFrame(frame, geometry="geometry", crs=WGS84).rename_axis("district")
