"""The five tools."""

from __future__ import annotations

import csv
from pathlib import Path
from typing import Any, ClassVar

from qgis import core

from .base import Algorithm
from .fields import CUT, HORIZON, JOBS, PEOPLE, ZONE_IDS, ZONES, Field

BY_ZONE = {"zones": "By zone"}


class Analyze(Algorithm):
    """Over how many corridors do the trips from each junction spread, and which streets act as
    arterials?

    Draw every fastest route from a junction and keep the first two thirds of each: that is its
    skeleton. Its width is the most branches that it has at any one distance. Light junctions on
    the map hang on a few corridors. Dark streets are in many junctions' skeletons.

    Set the longest trip, such as 10min, so that it does not matter where the map ends. The
    numbers describe the network's structure, and are no traffic forecast.
    """

    title = "Widths and arterials"
    own: ClassVar = [HORIZON, CUT, *PEOPLE, ZONES]
    layers: ClassVar = {
        "nodes": "Junctions by width",
        "edges": "Streets by skeleton load",
        **BY_ZONE,
    }
    numbers: ClassVar = {"skeleton_dimension": "Largest width", "mean_width": "Mean width"}


class Skeleton(Algorithm):
    """By which streets do the longer trips leave one place?

    Click near a junction. You get the first two thirds of every fastest route from it, and its
    gateways: the streets on which those routes cross a radius, each with its share of the
    destinations.
    """

    title = "One junction's skeleton"
    own: ClassVar = [
        Field(
            "POINT",
            "Junction",
            "point",
            "at",
            "--at=",
            "Press … and click on the map.",
            needed=True,
        ),
        CUT,
        HORIZON,
        *PEOPLE,
    ]
    layers: ClassVar = {"skeleton": "Skeleton", "gateways": "Gateways"}
    numbers: ClassVar = {"width": "Width"}


class Trips(Algorithm):
    """How many people depend on each street, and which districts hang on just one?

    A trip goes between every two junctions by its fastest route, weighed by the people at both
    ends. Each street is drawn as wide as its share of all trips. A district hangs on one street
    if four in five of its longer trips leave by it.

    There is no congestion, so this is no traffic forecast.
    """

    title = "People's trips"
    own: ClassVar = [
        *PEOPLE,
        *JOBS,
        HORIZON,
        CUT,
        ZONES,
        ZONE_IDS,
        Field(
            "TABLE", "Trip table, in place of people", "file", "table", "--table=", advanced=True
        ),
    ]
    layers: ClassVar = {
        "edges": "Streets by trip load",
        "nodes": "Junctions by mean trip",
        "districts": "Streets that districts hang on",
        **BY_ZONE,
    }
    numbers: ClassVar = {
        "mean_time": "Mean trip in seconds",
        "dependent_weight": "People who hang on one street",
    }


class Scenario(Algorithm):
    """What if a street were closed or slowed, or a new link built?

    Give a layer or table of changes with a text field called action. To close streets, draw a
    polygon over them or give their name, with the action close. To slow them, use limit and a
    field speed in km/h. For a new link, draw a line with the action add and a speed.

    Orange streets carry more than before, and blue ones less.
    """

    title = "What if: closures and new links"
    own: ClassVar = [
        Field("CHANGES", "Changes", "table", "changes", "--changes=", needed=True),
        Field("MORE_CHANGES", "More changes, such as new links", "table", parent="CHANGES"),
        HORIZON,
        *PEOPLE,
        *JOBS,
        ZONES,
    ]
    layers: ClassVar = {
        "edges": "Streets by change in load",
        "nodes": "Junctions by change in width",
        "cut_off": "Junctions cut off",
        **BY_ZONE,
    }
    numbers: ClassVar = {
        "wider": "Junctions that get wider",
        "narrower": "Junctions that get narrower",
    }


class Matrix(Algorithm):
    """How long does it take from each of your places to each other?

    Places are points, or zones. The table has a row for each pair, with your ids and the time in
    seconds at free-flow speeds, and says how far each place was moved to reach a road.
    """

    title = "Travel-time matrix"
    own: ClassVar = [
        Field("ORIGINS", "Origins", "places", "origins", "--origins=", needed=True),
        Field("ID_FIELD", "Field of ids", "column", "id_column", "--id-column=", parent="ORIGINS"),
        Field(
            "DESTINATIONS",
            "Destinations",
            "places",
            "destinations",
            "--destinations=",
            "By default the origins.",
        ),
        Field(
            "SNAP",
            "Move each place to the nearest",
            "choice",
            "snap",
            "--snap=",
            choices=(("Junction", ""), ("Street", "street")),
        ),
        Field(
            "MAX_DISTANCE",
            "Furthest that a place may be moved",
            "text",
            "max_distance",
            "--max-distance=",
            "By default 1km.",
            advanced=True,
        ),
        Field(
            "TOO_FAR",
            "If a place is further",
            "choice",
            "too_far",
            "--too-far=",
            choices=(("Stop", ""), ("Leave its pairs empty", "mark")),
            advanced=True,
        ),
    ]

    def add_outputs(self) -> None:
        kinds = "CSV (*.csv);;Excel (*.xlsx);;Parquet (*.parquet);;OMX (*.omx)"
        self.addParameter(core.QgsProcessingParameterFileDestination("OUTPUT", "Matrix", kinds))

    def output_options(self) -> list[str]:
        return ["--overwrite"]  # QGIS has asked

    def results(
        self, folder: Path, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        if folder.suffix == ".csv" and context.project() is not None:
            _declare_types(folder)
            details = core.QgsProcessingContext.LayerDetails("Matrix", context.project(), "OUTPUT")
            context.addLayerToLoadOnCompletion(str(folder), details)
        return {}


def _declare_types(table: Path) -> None:
    """Without this file beside it, QGIS would load the times as text."""
    with table.open(encoding="utf-8-sig") as file:
        columns = next(csv.reader(file))
    texts = ("from_id", "to_id", "status", "from_node", "to_node")
    types = ",".join("String" if column in texts else "Real" for column in columns)
    table.with_suffix(".csvt").write_text(types + "\n")


ALGORITHMS = (Analyze, Skeleton, Trips, Scenario, Matrix)
