"""Trips as users see them."""

from fractions import Fraction
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np

from roadskel.analysis.provenance import provenance
from roadskel.analysis.trips.districts import LEAST_DEPENDENCE, find_districts, street_names
from roadskel.analysis.wording import TRIPS_CAVEAT
from roadskel.analysis.zones import Zoned
from roadskel.arrays import Ints
from roadskel.engine.choice import engine_name
from roadskel.engine.settings import Settings
from roadskel.engine.trips import FoundTrips, Weights
from roadskel.errors import RoadskelError
from roadskel.inputs.weights import Zones
from roadskel.messages import option
from roadskel.model.network import Network, roads_of

LISTED_DISTRICTS = 10


class Trips(Zoned):
    """The result of `trips`."""

    def __init__(
        self,
        network: Network,
        settings: Settings,
        roots: Ints,
        weights: Weights,
        cut: Fraction | None,
        found: FoundTrips,
        facts: dict[str, Any],
        zones: Zones | None,
    ) -> None:
        self._network, self._roads, self._settings = network, roads_of(network), settings
        self._roots, self._weights, self._cut, self._found = roots, weights, cut, found
        self._facts, self._zones = facts, zones
        self._sent = found.reached * (weights.origin[roots] if weights.table is None else 1)

    def __repr__(self) -> str:
        return f"<Trips in {self._roads.info['name']!r} from {len(self._roots):,} origins>"

    @property
    def network(self) -> Network:
        return self._network

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """The network's edges with ``trip_load``: the share of all trips' weight that uses each.

        With a trip table, ``trips`` is their number.
        """
        return self._roads.edge_frame(**loads_of(self))

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """For each origin: the weight that it has ``reached``, and the ``mean_time`` to it.

        With a cut, ``dependence`` is the share of the weight behind its gateways that is behind the
        largest, which is on the street ``gateway``.
        """
        found = self._found
        columns: dict[str, Any] = {
            "reached": found.reached,
            f"mean_{self._settings.metric}": found.mean_length,
        }
        if self._cut is not None:
            columns.update(
                dependence=found.dependence, gateway=street_names(self._roads, found.gateway).array
            )
        weight = self._weights.origin[self._roots]
        return self._roads.node_frame(
            self._roots, **columns, weight=weight, **found.completeness._asdict()
        )

    @property
    def districts(self) -> gpd.GeoDataFrame:
        """The districts that hang on one ``street``, by falling ``weight``, drawn as gateways."""
        if self._cut is None:
            raise RoadskelError(
                "Districts need a radius. Pass one, like " + option("cut", "2min") + "."
            )
        return self._districts.copy()

    @cached_property
    def _districts(self) -> gpd.GeoDataFrame:
        return find_districts(self._roads, self._roots, self._found, self._weights.origin)

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        found, sent, weight = self._found, self._sent, self._weights.origin[self._roots]
        total, (_, destination, table) = float(sent.sum()), self._weights
        possible = (
            table.sum()
            if table is not None
            else weight @ (destination.sum() - destination[self._roots])
        )
        hanging: dict[str, Any] = {}
        if self._cut is not None:
            listed = self._districts.head(LISTED_DISTRICTS)
            hanging = {
                "dependent_weight": float(weight[found.dependence >= LEAST_DEPENDENCE].sum()),
                "districts": listed[["place", "street", "weight", "nodes", "dependence"]].to_dict(
                    "records"
                ),
            }
        return {
            "origins": len(self._roots),
            "origin_weight": float(weight.sum()),
            "trip_weight": total,
            "unreached_share": max(0.0, round(1 - total / possible, 12)) if possible else 0.0,
            f"mean_{self._settings.metric}": float(np.nansum(sent * found.mean_length) / total)
            if total
            else None,
            "mean_reached": float(np.average(found.reached, weights=weight)),
            "cut": self._cut and float(self._cut),
            **hanging,
            "unit": self._roads.metric(self._settings.metric).unit,
            **self._facts,
            **self._settings.as_dict(),
            "engine": engine_name(found.engines),
            **provenance(self._roads),
            "note": TRIPS_CAVEAT,
        }


def weights_of(result: Trips) -> Weights:
    return result._weights


def loads_of(result: Trips) -> dict[str, Any]:
    """The edges' own columns."""
    load = result._found.load
    counted = {} if result._weights.table is None else {"trips": load}
    return {"trip_load": load / (result._sent.sum() or 1), **counted}
