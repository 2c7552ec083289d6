"""A comparison: the widths under each metric, and where they disagree."""

from itertools import combinations

from roadskel.analysis.comparison.result import City, Comparison, cities_of
from roadskel.analysis.comparison.tables import percentiles
from roadskel.analysis.widths import settings_of
from roadskel.analysis.wording import measure_words
from roadskel.maps.page import Page
from roadskel.maps.themes import Theme, change_bands
from roadskel.maps.views.widths import by_node, incomplete, settings_note, width_theme
from roadskel.model.network import roads_of


def page(comparison: Comparison) -> Page:
    city = cities_of(comparison)[0]
    roads = roads_of(city.main.network)
    widths = [
        width_theme(f"width-{name}", f"Width by {name}", result)
        for name, result in city.own.items()
    ]
    return Page(
        roads,
        "Does the metric matter?",
        city.main.summary(),
        int(roads.positions([city.main.widest_node])[0]),
        view=widths[0].key,
        facts=[
            (str(result.dimension), f"dimension by {measure_words(name)}")
            for name, result in city.own.items()
        ],
        themes=widths + difference_themes(city),
        horizons=horizons_of(city),
        incomplete=incomplete(city.main),
    )


def difference_themes(city: City) -> list[Theme]:
    roads = roads_of(city.main.network)
    ranks = {name: percentiles(result.nodes["width"]) for name, result in city.own.items()}
    return [
        Theme(
            f"{one}-{other}",
            f"{one.capitalize()} against {other}",
            f"Where do {one} and {other} disagree?",
            f"Junctions are ranked by width, from 0 to 100. Orange ones rank higher by "
            f"{measure_words(one)}, and blue ones by {measure_words(other)}.",
            " ".join(f"By {name}: {settings_note(city.own[name])}" for name in (one, other)),
            values=by_node(roads, (ranks[one] - ranks[other]).round()),
            value_name=f"Rank by {one} less rank by {other} (points)",
            bands=change_bands((10, 25, 45), ["10–24", "25–44", "45 or more"], "under 10"),
            muted=incomplete(city.main),
        )
        for one, other in combinations(ranks, 2)
    ]


def horizons_of(city: City) -> dict[str, float]:
    horizons = {name: settings_of(result).horizon for name, result in city.own.items()}
    return {name: float(horizon) for name, horizon in horizons.items() if horizon}
