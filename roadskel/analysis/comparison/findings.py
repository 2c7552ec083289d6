"""A comparison's tables as plain sentences."""

from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

import pandas as pd

from roadskel.analysis.wording import (
    horizon_words,
    kept_words,
    measure_words,
    route_words,
    share_words,
)
from roadskel.feedback import count
from roadskel.units import format_amount


def city_findings(
    tables: dict[str, pd.DataFrame], alpha: Fraction, exact: bool, units: dict[str, str]
) -> Iterator[str]:
    """From one city's rows of each table. The first row of all is the main pair of metrics."""
    table = tables["comparison"]
    base = table[table["alpha"] == float(alpha)]
    main = base.iloc[0]
    routes, bound = route_words(main.metric), "" if exact else "at least "
    yield (
        f"On {routes} routes, a typical junction's trips spread over "
        f"{count(main.p50_width, 'corridor')}, and four junctions in five lie between "
        f"{main.p10_width} and {main.p90_width}. The skeleton dimension is {bound}{main.dimension}."
    )
    if pd.notna(main.horizon):
        yield _horizons(base, units)
    if len(base) > 1:
        yield _metrics(base, main.metric)
    yield from _agreement(tables["agreement"], tables["differences"])
    if main.seeds > 1:
        yield _ties(base)
    if pd.notna(main.speeds_dimension_min):
        yield _speeds(main)
    along = table[(table["metric"] == main.metric) & (table["reach_metric"] == main.reach_metric)]
    if len(along) > 1:
        low, high = along.iloc[0], along.iloc[-1]
        kept = [kept_words(str(Fraction(row.alpha).limit_denominator())) for row in (low, high)]
        yield (
            f"Keeping the first {kept[0]} of each route gives a dimension of {low.dimension}, and "
            f"keeping the first {kept[1]} gives {high.dimension}."
        )
    if len(streets := tables["arterials"]):
        top = streets.iloc[0]
        yield (
            f"{count(len(streets), 'street')} stand{'s' * (len(streets) == 1)} far above the load "
            f"of the same class. A stretch of {top['name']} is classed as "
            f"{top.highway.replace('_', ' ')}, yet is in {top.skeleton_load:.0%} of skeletons, "
            f"against {top.class_load:.1%} for that class."
        )


def _metrics(base: pd.DataFrame, main: str) -> str:
    def spread(rows: pd.DataFrame) -> str:
        return f"{rows['mean_width'].min():.1f} to {rows['mean_width'].max():.1f}"

    by_reach, by_tree = base[base["metric"] == main], base[base["reach_metric"] == main]
    gaps = [rows["mean_width"].max() - rows["mean_width"].min() for rows in (by_reach, by_tree)]
    verdict = "How skeletons are measured and which routes are taken matter about equally."
    if max(gaps) < 0.05 * base["mean_width"].iloc[0]:
        verdict = "The choice of metric hardly matters here."
    elif gaps[0] > 1.5 * gaps[1]:
        verdict = "How skeletons are measured matters more than which routes are taken."
    elif gaps[1] > 1.5 * gaps[0]:
        verdict = "Which routes are taken matters more than how skeletons are measured."
    return (
        f"{verdict} The mean width runs from {spread(by_reach)} as the measure changes, and from "
        f"{spread(by_tree)} as the routes do."
    )


def _agreement(agreement: pd.DataFrame, differences: pd.DataFrame) -> Iterator[str]:
    own = agreement.query("metric == reach_metric and other_metric == other_reach_metric").dropna()
    if own.empty:
        return
    for row in own[own["metric"] == own["metric"].iloc[0]].itertuples():
        one, other = measure_words(row.metric), measure_words(row.other_metric)
        levels = {0.8: "closely", 0.5: "broadly", 0.2: "only loosely", -2: "not at all"}
        how = next(words for least, words in levels.items() if row.rank_correlation >= least)
        sentence = (
            f"{one[0].upper()}{one[1:]} and {other} agree {how} on which junctions are wide "
            f"(rank correlation {row.rank_correlation:.2f})."
        )
        places = differences[
            (differences["metric"] == row.metric)
            & (differences["other_metric"] == row.other_metric)
        ]
        for place in places.head(1).itertuples():
            sentence += (
                f" They differ most around {place.place}, which is wider than "
                f"{place.percentile:.0f}% of the city by {one} and "
                f"{place.other_percentile:.0f}% by {other}."
            )
        yield sentence


def _ties(base: pd.DataFrame) -> str:
    moves = base["dimension_max"] - base["dimension_min"]
    row = base.loc[moves.idxmax()]
    if not moves.max():
        return f"How equal routes are chosen does not move the dimension, over {row.seeds} seeds."
    return (
        f"Choosing differently between equal routes moves the dimension by up to {moves.max()}: "
        f"from {row.dimension_min} to {row.dimension_max} over {row.seeds} seeds, for "
        f"{route_words(row.metric)} routes measured in {measure_words(row.reach_metric)}."
    )


def _horizons(base: pd.DataFrame, units: dict[str, str]) -> str:
    amounts = [
        f"{format_amount(row.horizon, units[row.reach_metric].replace('hops', ''))} by "
        f"{measure_words(row.reach_metric)}"
        for row in base.drop_duplicates("reach_metric").itertuples()
    ]
    share = base["complete_share"].iloc[0]
    counted = (
        "No junction is known to be complete, so the map's edge may have changed these widths."
    )
    if share > 0:
        counted = f"The widths are those of the complete junctions, {share_words(share)} of all."
    return f"The horizon is {', '.join(amounts)}. {counted}"


def _speeds(main: pd.Series) -> str:
    order = ""
    if pd.notna(main.speeds_rank_correlation):
        order = (
            f" The junctions' order keeps a rank correlation of {main.speeds_rank_correlation:.2f}."
        )
    return (
        "With default speeds a quarter slower or faster, the dimension runs from "
        f"{main.speeds_dimension_min:.0f} to {main.speeds_dimension_max:.0f}, and the mean width "
        f"from {main.speeds_mean_width_min:.1f} to {main.speeds_mean_width_max:.1f}.{order}"
    )


def ranking(cities: pd.DataFrame, settings: Mapping[str, Any]) -> str:
    """Cities are ranked only at a horizon, and only by their complete junctions."""
    if settings["horizon"] is None:
        return (
            "These cities are not ranked: without a horizon, widths depend on where each map ends. "
            "Set a horizon, such as 10 minutes, to compare them."
        )
    known = cities["complete_share"] > 0
    ranked = cities[known].sort_values("mean_width", ascending=False, kind="stable")
    sentences = []
    if len(ranked) > 1:
        widths = ", ".join(f"{row.mean_width:.1f} in {row.city}" for row in ranked.itertuples())
        sentences.append(
            f"At a horizon of {horizon_words(settings)}, the mean width of complete junctions is "
            f"{widths}."
        )
    if not known.all():
        sentences.append(
            "Not ranked, with no junction known to be complete: "
            f"{', '.join(cities['city'][~known])}. Choose an area with a margin around it."
        )
    return " ".join(sentences)
