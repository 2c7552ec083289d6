"""The measures in a planner's words, for summaries and pages alike."""

import math
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from roadskel.feedback import count
from roadskel.messages import Message, option
from roadskel.units import format_amount

ROUTES = {"time": "fastest", "distance": "shortest", "hops": "fewest-junction"}
MEASURES = {"time": "travel time", "distance": "distance", "hops": "junctions passed"}
SHARES = {"2/3": "two thirds", "1/2": "half", "3/4": "three quarters", "1/3": "third"}
LISTED_CHANGES = 4
WIDTH_WORDS = "Its width is the most branches that it has at any one distance."


def route_words(metric: str) -> str:
    return ROUTES.get(metric, f"lowest-{metric}")


def measure_words(metric: str) -> str:
    return MEASURES.get(metric, metric)


def kept_words(alpha: str) -> str:
    """How much of each route a skeleton keeps.

    >>> kept_words("1/2"), kept_words("0.1")
    ('two thirds', '91%')
    """
    kept = 1 / (1 + Fraction(alpha))
    return SHARES.get(str(kept), f"{float(kept):.0%}")


def skeleton_words(settings: Mapping[str, Any]) -> str:
    """What a skeleton is under the settings in a summary."""
    way, part = ("from", "first") if settings["direction"] == "out" else ("to", "last")
    limit = ""
    if settings["horizon"] is not None:
        limit = f" A route counts as no longer than the horizon, {horizon_words(settings)}."
    return (
        f"Draw every {route_words(settings['metric'])} route {way} a junction and keep the {part} "
        f"{kept_words(settings['alpha_fraction'])} of each, by "
        f"{measure_words(settings['reach_metric'])}: that is its skeleton.{limit}"
    )


def settings_words(settings: Mapping[str, Any]) -> str:
    way = "from" if settings["direction"] == "out" else "to"
    return (
        f"{route_words(settings['metric'])} routes {way} each junction, measured in "
        f"{measure_words(settings['reach_metric'])}, α = {settings['alpha_fraction']}"
        + ("" if settings["horizon"] is None else f", with a horizon of {horizon_words(settings)}")
    )


def scenario_words(summary: Mapping[str, Any]) -> Iterator[str]:
    """A scenario's changes, and what they do to trips."""
    verbs = {
        "close": "Closed",
        "speed": "New speed",
        "limit": "Speed limit",
        "add": "New link",
        "ban": "Turn banned",
        "allow": "Turn allowed",
    }
    changes = summary["changes"]
    for change in changes[:LISTED_CHANGES]:
        yield f"{verbs[change['action']]}: {change['roads']}."
    if len(changes) > LISTED_CHANGES:
        yield f"And {count(len(changes) - LISTED_CHANGES, 'more change')}."
    before, after = (
        summary[side][f"mean_{summary['trip_metric']}"] for side in ("before", "after")
    )
    kind = f" of up to {horizon_words(summary)}" if summary["horizon"] is not None else ""
    if before is None:
        yield f"There are no trips{kind}. Junctions cut off: {summary['cut_off']:,}."
        return
    mean = f"The mean trip{kind}, {format_amount(before, summary['trip_unit'])} before,"
    if after == before:
        yield f"{mean} does not change."
    else:
        gap = format_amount(abs(after - before), summary["trip_unit"])
        share = f" ({abs(after / before - 1):.1%})" if before else ""
        yield f"{mean} gets {gap}{share} {'longer' if after > before else 'shorter'}."
    yield f"Junctions cut off: {summary['cut_off']:,}."
    if summary["weights"] is not None:
        yield f"People cut off: {summary['weight_cut_off']:,.0f}."
    if "person_minutes_lost" in summary:
        lost, gained = (summary[f"person_minutes_{way}"] for way in ("lost", "gained"))
        yield f"Person-minutes, for one trip each: {lost:,.0f} lost and {gained:,.0f} gained."


def caveat(weighted: bool) -> str:
    return CAVEAT.replace(", with every junction counted once", "") if weighted else CAVEAT


TRIPS_CAVEAT = (
    "Every trip takes its best route at free-flow speeds, with no congestion. "
    "These numbers are not traffic forecasts."
)
CAVEAT = (
    "These numbers describe the network's structure at free-flow speeds, with every junction "
    "counted once. They are not traffic forecasts."
)


def area_dependence(unit: str) -> Message:
    example = {"s": "10min", "m": "5km", "hops": 50}.get(unit, ...)
    return (
        "These widths depend on where the map ends; with "
        + option("horizon", example)
        + " they depend only on the roads that near."
    )


def horizon_words(settings: Mapping[str, Any]) -> str:
    """Such as "10 min"."""
    return format_amount(settings["horizon"], settings["unit"])


def share_words(share: float) -> str:
    """A share that never rounds up to all."""
    return f"{math.floor(1000 * share) / 10:g}%"
