"""Trips: the load on each street, what each place reaches, and who hangs on one street."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from roadskel.analysis.trips.districts import LEAST_DEPENDENCE
from roadskel.analysis.trips.result import LISTED_DISTRICTS, Trips, loads_of, weights_of
from roadskel.analysis.weights import format_weight
from roadskel.analysis.wording import horizon_words, measure_words, route_words
from roadskel.maps.page import Page
from roadskel.maps.themes import GREEN, SEQUENTIAL, Band, Feature, Theme, even_bands, load_bands
from roadskel.maps.views.widths import by_node
from roadskel.model.network import roads_of
from roadskel.units import format_amount

LARGER_UNITS = {"s": (60, " (minutes)"), "m": (1000, " (km)")}
LINE_WIDTHS = (0.6, 1.3, 2.2, 3.5, 5.2, 7.5)


def page(result: Trips) -> Page:
    roads = roads_of(result.network)
    summary = result.summary()
    nodes = result.nodes
    metric, loads = summary["metric"], loads_of(result)["trip_load"]
    within = "" if summary["horizon"] is None else f" of up to {horizon_words(summary)}"
    size, unit = LARGER_UNITS.get(summary["unit"], (1, ""))
    means = by_node(roads, nodes[f"mean_{metric}"])
    themes = [
        Theme(
            "load",
            "Trip load",
            "Which streets carry the trips?",
            f"A street is as wide as its share of all trips{within}, in its busier direction.",
            on="edges",
            values=loads,
            formula="trip_load",
            value_name="Trip load (share of trips)",
            percent=True,
            bands=[
                band._replace(size=width)
                for band, width in zip(load_bands(loads), LINE_WIDTHS, strict=True)
            ],
        ),
        Theme(
            "mean",
            "Mean trip",
            "Whose trips are long?",
            f"Each dot is a junction, coloured by the mean {measure_words(metric)} of its "
            f"trips{within}.",
            values=means,
            value_name=f"Mean {measure_words(metric)}{unit}",
            size=size,
            bands=even_bands(means, size),
            column=f"mean_{metric}",
        ),
    ]
    if within:
        reached = by_node(roads, nodes["reached"])
        text = f"Each dot is a junction, coloured by what its trips{within} can reach."
        themes.append(
            Theme(
                "reached",
                "Reach",
                "Who can reach most?",
                text,
                values=reached,
                value_name="Reached",
                bands=even_bands(reached),
                column="reached",
            )
        )
    mean = summary[f"mean_{metric}"]
    facts = [] if mean is None else [(format_amount(mean, summary["unit"]), "the mean trip")]
    if summary["cut"] is not None:
        themes.append(_dependence(result, format_amount(summary["cut"], summary["unit"])))
        facts.append(
            (
                format_weight(summary["dependent_weight"]),
                f"{'people' if summary.get('weights') else 'origins'} hang on one street",
            )
        )
    root = (nodes["weight"] * nodes.get("dependence", 1)).fillna(0).idxmax()
    weights, note = weights_of(result), _settings(summary)
    return Page(
        roads,
        "Where people's trips go",
        summary,
        int(roads.positions([root])[0]),
        view="load",
        radius=summary["cut"],
        facts=facts,
        themes=[replace(theme, note=note) for theme in themes],
        lede=f"Every trip{within} takes its {route_words(metric)} route.",
        weights=None if np.ptp(weights.destination) == 0 else weights.destination,
    )


def _settings(summary: dict[str, Any]) -> str:
    words = f"Computed for {route_words(summary['metric'])} routes at free-flow speeds"
    if summary["horizon"] is not None:
        words += f", with a horizon of {horizon_words(summary)}"
    if summary["cut"] is not None:
        words += f", and ways out counted at {format_amount(summary['cut'], summary['unit'])}"
    if summary.get("table"):
        return f"{words}. The trips are those of a trip table."
    if summary.get("weights"):
        return f"{words}. The origins weigh {format_weight(summary['origin_weight'])} in all."
    return f"{words}. Every junction counts once."


def _dependence(result: Trips, radius: str) -> Theme:
    districts = result.districts.head(LISTED_DISTRICTS)
    lines, rows = shapely.get_parts(districts.geometry.to_numpy(), return_index=True)
    tips = [
        f"{row.street}: {format_weight(row.weight)} {row.place}"
        for row in districts.iloc[rows].itertuples()
    ]
    floors = (0, 0.3, 0.45, 0.6, LEAST_DEPENDENCE, 0.95)
    labels = ["under 30%", "30–45%", "45–60%", "60–80%", "80–95%", "95% or more"]
    theme = Theme(
        "dependence",
        "Dependence",
        "Who hangs on one street?",
        "Each dot is a junction, coloured by the share of its longer trips that leave its "
        f"{radius} area by the busiest street.",
        values=by_node(roads_of(result.network), result.nodes["dependence"]),
        value_name="Share of trips by one street",
        percent=True,
        bands=[Band(*band, rank=band[0]) for band in zip(floors, labels, SEQUENTIAL, strict=True)],
        column="dependence",
    )
    return replace(
        theme,
        features=[Feature("The street of a large district", lines, tips, GREEN, 4, cased=True)],
    )
