"""A comparison's tables, city after city."""

from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from roadskel.analysis.comparison import findings, tables
from roadskel.analysis.provenance import provenance
from roadskel.analysis.widths import Analysis, engine_of
from roadskel.analysis.wording import CAVEAT
from roadskel.analysis.zones import Zoned
from roadskel.engine.settings import Settings
from roadskel.model.network import roads_of


class City(NamedTuple):
    name: str
    results: dict[tables.Pair, Analysis]
    """For the main α and seed. The first pair is the main one."""
    tables: dict[str, pd.DataFrame]
    findings: list[str]

    @property
    def main(self) -> Analysis:
        return next(iter(self.results.values()))

    @property
    def own(self) -> dict[str, Analysis]:
        """For each metric, the result that uses it both for routes and for reach."""
        return {tree: result for (tree, reach), result in self.results.items() if tree == reach}


class Comparison(Zoned):
    """The result of `compare`. Every table has a column ``city``."""

    def __init__(self, cities: list[City], settings: Settings) -> None:
        self._cities, self._settings = cities, settings
        self._roads = roads_of(cities[0].main.network)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(repr(city.name) for city in self._cities)}>"

    def _stacked(self, name: str) -> pd.DataFrame:
        parts = [city.tables[name].assign(city=city.name) for city in self._cities]
        table = pd.concat([part for part in parts if len(part)] or parts, ignore_index=True)
        return table[["city", *table.columns.drop("city")]]

    @property
    def table(self) -> pd.DataFrame:
        """The dimension and the widths for each ``metric``, ``reach_metric`` and ``alpha``.

        ``dimension_min`` and ``dimension_max`` span that row's number of ``seeds``, and the
        columns that start with ``speeds_`` span default speeds a quarter slower and faster.
        """
        return self._stacked("comparison")

    @property
    def agreement(self) -> pd.DataFrame:
        """How well every two pairs of metrics agree, node by node."""
        return self._stacked("agreement")

    @property
    def differences(self) -> pd.DataFrame:
        """The districts where two metrics rank the junctions most differently."""
        return self._stacked("differences")

    @property
    def arterials(self) -> pd.DataFrame:
        """The streets whose skeleton load is at least three times their class's."""
        return self._stacked("arterials")

    @property
    def cities(self) -> pd.DataFrame:
        """Each city's size beside its dimension."""
        return self._stacked("cities")

    @property
    def profile(self) -> pd.DataFrame:
        """Each city's `Analysis.profile` for the main metric, over the junctions that count."""
        return self._stacked("profile")

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """Each node's width for the main α, in a column ``width_METRIC_REACH`` for each pair."""
        frames = []
        for city in self._cities:
            frames.append(city.main.nodes[["lon", "lat", "geometry"]].assign(city=city.name))
            for (metric, reach_metric), result in city.results.items():
                frames[-1][f"width_{metric}_{reach_metric}"] = result.nodes["width"]
            frames[-1]["complete"] = city.main.nodes["complete"]
        return pd.concat(frames)

    @property
    def findings(self) -> list[str]:
        """What the tables say, in plain sentences."""
        if len(self._cities) == 1:
            return list(self._cities[0].findings)
        each = [f"{city.name}: {sentence}" for city in self._cities for sentence in city.findings]
        return [findings.ranking(self.cities, self._cities[0].main.summary()), *each]

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        facts = [provenance(roads_of(city.main.network)) for city in self._cities]
        return {
            "findings": self.findings,
            "table": self.table.astype(object).where(self.table.notna(), None).to_dict("records"),
            "cities": [
                {
                    "city": city.name,
                    "exact": city.main.exact,
                    **{key: own[key] for key in own if key not in ("version", "format_version")},
                }
                for city, own in zip(self._cities, facts, strict=True)
            ],
            **self._settings.as_dict(),
            "unit": self._cities[0].main.summary()["unit"],
            "engine": engine_of(*(one for city in self._cities for one in city.results.values())),
            **{key: facts[0][key] for key in ("version", "format_version")},
            "note": CAVEAT,
        }


def cities_of(comparison: Comparison) -> list[City]:
    """Open a comparison for the layers above."""
    return comparison._cities
