"""A comparison as one self-contained page."""

import json
from typing import Any

import jinja2
import numpy as np
import pandas as pd
from markupsafe import Markup

from roadskel.analysis.comparison.findings import ranking
from roadskel.analysis.comparison.result import City, Comparison, cities_of
from roadskel.analysis.wording import (
    CAVEAT,
    measure_words,
    route_words,
    share_words,
    skeleton_words,
)
from roadskel.maps.page import asset, leaflet, script
from roadskel.maps.payload import Arrays, network_payload
from roadskel.maps.views.comparison import difference_themes, horizons_of
from roadskel.model.network import roads_of
from roadskel.units import format_amount
from roadskel.version import __version__

LISTED_STREETS = 12
SETTINGS = ("metric", "reach_metric", "alpha", "alpha_fraction", "direction", "seed", "unit")


def render_report(comparison: Comparison) -> str:
    settings, cities = comparison.summary(), cities_of(comparison)
    arrays = Arrays()
    content = {
        "sizes": _records(comparison.cities),
        "settings": {name: settings[name] for name in SETTINGS},
        "cities": [_drawn(city, settings["seed"], arrays) for city in cities],
    }
    environment = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined)
    environment.filters.update(
        routes=route_words,
        measure=measure_words,
        records=_records,
        amount=format_amount,
        portion=share_words,
    )
    code = script(
        ("themes.js", "figures.js", "report.js"), f"startReport({arrays.to_json(content)});"
    )
    return environment.from_string(asset("report.html")).render(
        head=Markup(f"{leaflet()}<style>{asset('shared.css')}{asset('report.css')}</style>"),
        code=Markup(code),
        cities=cities,
        sources=[roads_of(city.main.network).info for city in cities],
        units=[{name: one.summary()["unit"] for name, one in city.own.items()} for city in cities],
        sizes=content["sizes"],
        ranking=ranking(comparison.cities, settings),
        settings=settings,
        definition=skeleton_words(settings),
        listed=LISTED_STREETS,
        caveat=CAVEAT,
        version=__version__,
    )


def _records(table: pd.DataFrame) -> list[dict[str, Any]]:
    return json.loads(table.to_json(orient="records", double_precision=15))


def _drawn(city: City, seed: int, arrays: Arrays) -> dict[str, Any]:
    """What the page's script draws for one city."""
    roads = roads_of(city.main.network)
    content: dict[str, Any] = {
        "name": city.name,
        "table": _records(city.tables["comparison"]),
        "profile": city.tables["profile"].to_dict("list"),
        "horizons": horizons_of(city),
        "metrics": [
            {
                "name": name,
                "words": measure_words(name),
                "counts": np.bincount(result.nodes["width"]).tolist(),
            }
            for name, result in city.own.items()
        ],
    }
    if roads.points is not None:
        places = city.tables["differences"]
        content.update(
            network=network_payload(roads, arrays, city.own, seed),
            root=int(roads.positions([city.main.widest_node])[0]),
            themes=[theme.payload(arrays) for theme in difference_themes(city)],
            places=_records(places[["metric", "other_metric", "lon", "lat"]]),
        )
    return content
