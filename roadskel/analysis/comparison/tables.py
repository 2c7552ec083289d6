"""What one city's results say when they are put side by side."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.analysis.comparison.streets import road_kilometres
from roadskel.analysis.widths import Analysis
from roadskel.arrays import Floats, Ints
from roadskel.geodesy import square_kilometres
from roadskel.model.roads import Roads

Pair = tuple[str, str]
"""A tree metric and a reach metric."""

DISTRICTS = 120
DISTRICTS_LISTED = 3


def width_row(result: Analysis) -> dict[str, Any]:
    nodes = result.nodes
    widths = nodes["width"]
    return {
        "dimension": result.dimension,
        "mean_width": result.mean_width,
        "std_width": widths.std(ddof=0),
        **{f"p{p}_width": widths.quantile(p / 100, interpolation="nearest") for p in (10, 50, 90)},
        "mean_integrated_width": nodes["integrated_width"].mean(),
    }


def agreement(widths: dict[Pair, pd.Series]) -> pd.DataFrame:
    """For every two pairs of metrics: Spearman's correlation, and the mean gap between widths."""
    correlation = pd.DataFrame(dict(enumerate(widths.values()))).corr("spearman").to_numpy()
    rows = [
        (*one, *other, correlation[i, j], (widths[one] - widths[other]).abs().mean())
        for (i, one), (j, other) in combinations(enumerate(widths), 2)
    ]
    names = ["metric", "reach_metric", "other_metric", "other_reach_metric"]
    return pd.DataFrame(rows, columns=[*names, "rank_correlation", "mean_difference"])


def percentiles(widths: pd.Series) -> pd.Series:
    """Ranks from 0 to 100, which compare metrics whose widths differ in scale."""
    return 100 * (widths.rank() - 0.5) / len(widths)


def differences(roads: Roads, roots: Ints, widths: dict[str, pd.Series]) -> pd.DataFrame:
    """For every two metrics, the districts whose ranks under them differ most."""
    points = np.full((len(roots), 2), np.nan) if roads.points is None else roads.points[roots]
    district = np.arange(len(roots)) if roads.points is None else _districts(points)
    rows = []
    for one, other in combinations(widths, 2):
        pair = [widths[one], widths[other]]
        values = pd.DataFrame(np.column_stack([*pair, *map(percentiles, pair), points]))
        groups = values.groupby(district)
        means = groups.mean()[groups.size() >= groups.size().median() / 2]
        gaps = (means[2] - means[3]).abs()
        for label in gaps[gaps > 0].nlargest(DISTRICTS_LISTED).index:
            members = np.flatnonzero(district == label)
            offsets = np.nan_to_num(points[members] - means.loc[label, [4, 5]].to_numpy())
            middle = members[np.hypot(*offsets.T).argmin()]
            node = roots[middle]
            place = (roads.describe_node(node), roads.node_id(node), *points[middle])
            rows.append((one, other, *place, len(members), *means.loc[label, [0, 1, 2, 3]]))
    where = ["metric", "other_metric", "place", "node", "lon", "lat", "nodes"]
    return pd.DataFrame(
        rows, columns=[*where, "mean_width", "other_mean_width", "percentile", "other_percentile"]
    )


def _districts(points: Floats) -> Ints:
    """The squares of the coarsest grid that splits the nodes into enough districts."""
    flat = points * [np.cos(np.radians(points[:, 1].mean())), 1]
    flat -= flat.min(axis=0)
    district = np.zeros(len(points), np.int64)
    for side in np.geomspace(2, 500, 30) if flat.any() else []:
        squares = (flat / flat.max() * side).astype(np.int64)
        district = pd.factorize(squares[:, 0] * 1000 + squares[:, 1])[0]
        if district.max() >= min(DISTRICTS, len(points) / 10):
            break
    return district


def size_row(roads: Roads) -> dict[str, Any]:
    """How large a city is. Its area is that of the convex hull of its nodes."""
    area = np.nan
    if roads.points is not None:
        hull = shapely.convex_hull(shapely.multipoints(roads.points))
        area = square_kilometres(hull) if hull.area else 0.0
    counts = {"nodes": len(roads.ids), "edges": len(roads.tail)}
    return {**counts, "road_km": road_kilometres(roads), "area_km2": area}
