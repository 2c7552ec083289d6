"""What one city's results say when they are put side by side."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.analysis.comparison.streets import road_kilometres
from roadskel.analysis.coverage import complete_facts
from roadskel.analysis.widths import Analysis, found_of, settings_of
from roadskel.arrays import Flags, Floats, Ints
from roadskel.geodesy import square_kilometres
from roadskel.model.network import roads_of
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork

Pair = tuple[str, str]
"""A tree metric and a reach metric."""

DISTRICTS = 120
DISTRICTS_LISTED = 3


def counted_roots(main: Analysis) -> Flags:
    """Under a horizon the complete roots, if there are any, and else all."""
    proven = found_of(main).completeness.proven
    return proven if proven.any() and settings_of(main).horizon else np.ones_like(proven)


def width_row(
    result: Analysis, counted: Flags, reseeded: list[Analysis], retimed: list[Analysis]
) -> dict[str, Any]:
    """``reseeded`` are the same with each tie-break, and ``retimed`` with other default speeds."""
    settings, found = settings_of(result), found_of(result)
    widths = pd.Series(found.width[counted], dtype=np.int64)
    by_seed = [int(found_of(other).width[counted].max()) for other in reseeded]
    others = pd.DataFrame([found_of(other).width[counted] for other in retimed]).T
    speeds = (
        pd.concat([others, widths], axis=1, ignore_index=True)
        if retimed
        else pd.DataFrame(dtype=float)
    )
    return {
        "metric": settings.metric,
        "reach_metric": settings.reach_metric,
        "alpha": float(settings.alpha),
        "dimension": int(widths.max()),
        "mean_width": widths.mean(),
        "std_width": widths.std(ddof=0),
        **{f"p{p}_width": widths.quantile(p / 100, interpolation="nearest") for p in (10, 50, 90)},
        "mean_integrated_width": found.integrated[counted].mean(),
        "seeds": len(by_seed),
        "dimension_min": min(by_seed),
        "dimension_max": max(by_seed),
        "horizon": float(settings.horizon or np.nan),
        "complete_share": _complete_share(result),
        "speeds_dimension_min": float(speeds.max().min()),
        "speeds_dimension_max": float(speeds.max().max()),
        "speeds_mean_width_min": float(speeds.mean().min()),
        "speeds_mean_width_max": float(speeds.mean().max()),
        "speeds_rank_correlation": float(speeds.corr("spearman").iloc[-1:, :-1].min(axis=None))
        if retimed
        else np.nan,
    }


def _complete_share(result: Analysis) -> float:
    share = complete_facts(found_of(result).completeness, found_of(result).width)["complete_share"]
    return np.nan if share is None else share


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


def city_row(main: Analysis, counted: Flags) -> dict[str, Any]:
    """How large a city is without its margin, and how wide. Its area is its nodes' convex hull."""
    whole, widths = roads_of(main.network), found_of(main).width[counted]
    roads, area = subnetwork(whole, whole.in_area), np.nan
    if roads.points is not None:
        hull = shapely.convex_hull(shapely.multipoints(roads.points))
        area = square_kilometres(hull) if hull.area else 0.0
    return {
        "nodes": len(roads.ids),
        "edges": len(roads.tail),
        "road_km": road_kilometres(roads),
        "area_km2": area,
        "dimension": int(widths.max()),
        "mean_width": widths.mean(),
        "exact": main.exact,
        "median_width": np.median(widths),
        "complete_share": _complete_share(main),
    }
