"""A network before and after some changes."""

from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.analysis.coverage import complete_facts
from roadskel.analysis.provenance import provenance
from roadskel.analysis.scenarios.editing import Edited
from roadskel.analysis.scenarios.mean_trips import MeanTrips
from roadskel.analysis.widths import Analysis, engine_of, found_of, placed_of
from roadskel.analysis.wording import caveat
from roadskel.analysis.zones import Zoned
from roadskel.arrays import Flags, Floats, Ints
from roadskel.engine.settings import Settings
from roadskel.feedback import count
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads


class Layout(NamedTuple):
    roads: Roads
    """Every edge, closed and added ones too, in the canonical order."""
    old: Ints
    """Where among them each edge of the network before is."""
    new: Ints
    """Likewise, for the network after."""
    numbers: Ints
    """What `Scenario.edges` calls each."""


class Scenario(Zoned):
    """The result of `scenario`."""

    def __init__(
        self,
        settings: Settings,
        before: Analysis,
        after: Analysis,
        edited: Edited,
        kept: Flags,
        trips: MeanTrips,
    ) -> None:
        self._settings, self._before, self._after = settings, before, after
        self._roads, self._placed = edited.roads, placed_of(before)
        self._zones = self._placed and self._placed.zones
        self._edited, self._kept, self._trips = edited, kept, trips

    def __repr__(self) -> str:
        return (
            f"<Scenario: skeleton dimension {self.before.dimension} before and "
            f"{self.after.dimension} after, {count(len(self.cut_off), 'node')} cut off>"
        )

    @property
    def before(self) -> Analysis:
        return self._before

    @property
    def after(self) -> Analysis:
        """The analysis of the changed network, without the nodes that were cut off."""
        return self._after

    @property
    def network(self) -> Network:
        """The network before the changes."""
        return self.before.network

    @property
    def changes(self) -> pd.DataFrame:
        """Each change's ``action``, its ``roads`` in words, and how many ``edges`` it touched."""
        return self._edited.log.copy()

    @property
    def cut_off(self) -> gpd.GeoDataFrame:
        """The nodes that can no longer both reach and be reached from the rest."""
        roads = self._edited.roads
        return roads.node_frame(np.flatnonzero(~self._kept & roads.in_area))

    @property
    def nodes(self) -> gpd.GeoDataFrame:
        """``width`` and ``mean_time``, each ``_before``, ``_after`` and as ``_change``.

        ``mean_time`` is that of the fastest trips to the other nodes that stay connected, and
        that were within the horizon. A node is ``complete`` if it is so both before and after.
        """
        roads = self._edited.roads
        area = np.flatnonzero(roads.in_area)
        before, after = (side.nodes.reindex(roads.ids[area]) for side in (self.before, self.after))
        widths = before["width"], after["width"]
        return roads.node_frame(
            area,
            **_paired("width", *(width.astype("Int64").array for width in widths)),
            **_paired(f"mean_{self._trips.metric}", *self._trips.means[:, area]),
            cut_off=~self._kept[area],
            complete=(before["complete"] & (after["complete"] | ~self._kept[area])).array,
            **({"weight": self._placed.values[area]} if self._placed else {}),
        )

    @property
    def edges(self) -> gpd.GeoDataFrame:
        """Every edge's ``status``, and its ``skeleton_load_before``, ``_after`` and ``_change``.

        With weights, ``trip_load`` has the same three. The network's edges keep their numbers, and
        new ones follow them.
        """
        given = self._edited.status
        roads, old, new, numbers = layout_of(self)
        status = np.where(given == "closed", given, "cut off")
        status[new] = given[new]
        loads = np.zeros((2, len(status)))
        loads[0, old] = self.before.edges["skeleton_load"]
        loads[1, new] = self.after.edges["skeleton_load"]
        columns = {"status": status, **_paired("skeleton_load", *loads)}
        if self._trips.loads:
            loads = np.zeros_like(loads)
            loads[0, old], loads[1, new] = self._trips.loads
            columns.update(_paired("trip_load", *loads))
        frame = roads.edge_frame(**columns)
        return frame.set_axis(pd.Index(numbers, name="edge")).sort_index()

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``."""
        roads, (metric, means, destinations, exact, _) = roads_of(self.before.network), self._trips
        weight = (self._placed.values if self._placed else 1) * roads.in_area
        counted = np.isfinite(means[0]) & (weight > 0)

        def side(result: Analysis, trips: Floats) -> dict[str, Any]:
            return {
                "skeleton_dimension": result.dimension,
                "mean_width": result.mean_width,
                f"mean_{metric}": float(np.average(trips[counted], weights=weight[counted]))
                if counted.any()
                else None,
                **complete_facts(found_of(result).completeness, found_of(result).width),
            }

        change, people = self.nodes["width_change"], {}
        if self._placed:
            people["weight_cut_off"] = float(weight[~self._kept].sum())
        if self._placed and roads.metric(metric).unit == "s":
            minutes = (weight * (means[1] - means[0]))[counted] / 60
            people.update(
                person_minutes_lost=float(minutes.clip(0).sum()),
                person_minutes_gained=float((-minutes).clip(0).sum()),
            )
        return {
            "before": side(self.before, means[0]),
            "after": side(self.after, means[1]),
            "exact": self.before.exact,
            "unit": roads.metric(self._settings.reach_metric).unit,
            "trip_metric": metric,
            "trip_unit": roads.metric(metric).unit,
            "trip_destinations": destinations,
            "trips_exact": exact,
            "wider": int((change > 0).sum()),
            "narrower": int((change < 0).sum()),
            "cut_off": len(self.cut_off),
            **people,
            "weights": self._placed and self._placed.facts,
            "changes": self.changes.to_dict("records"),
            **self._settings.as_dict(),
            "engine": engine_of(self.before, self.after),
            **provenance(roads),
            "note": caveat(self._placed is not None),
        }


def layout_of(scenario: Scenario) -> Layout:
    (roads, status, _, old), kept = scenario._edited, scenario._kept
    new = np.flatnonzero((status != "closed") & kept[roads.tail] & kept[roads.head])
    numbers = np.argsort(np.concatenate([old, np.flatnonzero(status == "added")]))
    return Layout(roads, old, new, numbers)


def _paired(name: str, before: Any, after: Any) -> dict[str, Any]:
    return {f"{name}_before": before, f"{name}_after": after, f"{name}_change": after - before}
