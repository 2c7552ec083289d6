"""The fields of the dialogs: how each is asked for, and what it adds to the command line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, NamedTuple

from qgis import core
from qgis.core import QgsProcessing, QgsProcessingException

from .layers import save_layer, saved_network

TYPES = QgsProcessing.SourceType
LAYERS = {
    "lines": [TYPES.TypeVectorLine],
    "polygons": [TYPES.TypeVectorPolygon],
    "places": [TYPES.TypeVectorPoint, TYPES.TypeVectorPolygon, TYPES.TypeVector],
    "table": [TYPES.TypeVector],
}
AS_IN_THE_DATA = "As the data says"


class Field(NamedTuple):
    name: str
    label: str
    kind: str
    """One of LAYERS, or text, choice, column, file, extent, point or switch."""
    option: str = ""
    """What roadskel's messages call it; "units.speed" for one part of an option."""
    flag: str = ""
    """The start of its argument."""
    help: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    """Each one's words and value. The first is the default."""
    parent: str = ""
    """The layer that a column is in, or whose file a second layer shares."""
    advanced: bool = False
    needed: bool = False

    def parameter(self) -> Any:
        name, label, optional = self.name, self.label, {"optional": not self.needed}
        if self.kind in LAYERS:
            made = core.QgsProcessingParameterFeatureSource(
                name, label, LAYERS[self.kind], **optional
            )
        elif self.kind == "choice":
            made = core.QgsProcessingParameterEnum(
                name, label, [words for words, _ in self.choices], defaultValue=0
            )
        elif self.kind == "column":
            made = core.QgsProcessingParameterField(
                name, label, parentLayerParameterName=self.parent, **optional
            )
        elif self.kind == "switch":
            made = core.QgsProcessingParameterBoolean(name, label, False)
        else:
            plain = {"text": "String", "file": "File", "extent": "Extent", "point": "Point"}[
                self.kind
            ]
            made = getattr(core, f"QgsProcessingParameter{plain}")(name, label, **optional)
        made.setHelp(self.help)
        if self.advanced:
            made.setFlags(made.flags() | core.QgsProcessingParameterDefinition.Flag.FlagAdvanced)
        return made

    def value(
        self, algorithm: Any, parameters: dict[str, Any], context: Any, scratch: Path, feedback: Any
    ) -> str:
        """As the command takes it; empty if it is not filled in."""
        asked = (parameters, self.name, context)
        degrees = core.QgsCoordinateReferenceSystem("EPSG:4326")
        if self.kind == "choice":
            return self.choices[algorithm.parameterAsEnum(*asked)][1]
        if self.kind == "switch":
            return "on" * algorithm.parameterAsBoolean(*asked)
        if parameters.get(self.name) in (None, ""):
            return ""
        if self.kind in LAYERS:
            source = algorithm.parameterAsSource(*asked)
            if source is None:
                raise QgsProcessingException(
                    f"The layer for “{self.label}” could not be opened. Choose another."
                )
            if self.kind == "lines":
                layer = algorithm.parameterAsVectorLayer(*asked)
                if saved := saved_network(source, layer, feedback):
                    return saved
            # Messages name the file, so it is called after the layer.
            title = re.sub(r"[^\w -]", "_", source.sourceName() or self.label)[:60]
            folder = scratch / (self.parent or self.name)
            file = next(folder.glob("*.gpkg"), folder / f"{title}.gpkg")
            return str(save_layer(source, file, self.name.lower(), context, feedback))
        if self.kind == "extent":
            box = algorithm.parameterAsExtent(*asked, degrees)
            return f"{box.xMinimum()!r},{box.yMinimum()!r},{box.xMaximum()!r},{box.yMaximum()!r}"
        if self.kind == "point":
            point = algorithm.parameterAsPoint(*asked, degrees)
            return f"{point.y():.7f},{point.x():.7f}"
        return algorithm.parameterAsString(*asked).strip()


def _column(role: str, label: str) -> Field:
    name = {"highway": "CLASS", "distance": "LENGTH"}.get(role, role.upper()) + "_FIELD"
    help = "Leave it empty to go by the usual names."
    return Field(
        name,
        label,
        "column",
        f"columns.{role}",
        f"--column={role}=",
        help,
        parent="INPUT",
        advanced=True,
    )


def _unit(role: str, label: str, *units: str) -> Field:
    choices = ((AS_IN_THE_DATA, ""), *zip(units, units))  # noqa: B905
    return Field(
        f"{role.upper()}_UNIT",
        label,
        "choice",
        f"units.{role}",
        f"--unit={role}=",
        choices=choices,
        advanced=True,
    )


ROADS = [
    Field("INPUT", "Roads: a line layer", "lines", help="Your selection and unsaved edits count."),
    Field(
        "FILE", "Or a file of roads", "file", help="An OpenStreetMap extract, or a model's network."
    ),
    Field(
        "PLACE",
        "Or a place's name",
        "text",
        help="Such as Porto, Portugal, to download. Or the sample: coquimbo.",
    ),
    Field(
        "EXTENT",
        "Study area",
        "extent",
        "bbox",
        "--bbox=",
        "Clips a layer or file of roads. With no roads named, this area is downloaded.",
    ),
    Field(
        "MODE",
        "Travelling by",
        "choice",
        "mode",
        "--mode=",
        choices=(("Car", ""), ("Bicycle", "bike"), ("Foot", "walk")),
    ),
    Field(
        "METRIC",
        "Routes are",
        "choice",
        "metric",
        "--metric=",
        choices=(
            ("The fastest", ""),
            ("The shortest", "distance"),
            ("Those with fewest junctions", "hops"),
        ),
    ),
]
DETAILS = [
    Field(
        "MARGIN",
        "Roads to keep around the study area",
        "text",
        "margin",
        "--margin=",
        "Such as 2km. By default as far as the longest trip, and none if that is not set.",
        advanced=True,
    ),
    Field(
        "DELAYS",
        "Lose time at signals and turns",
        "switch",
        "delays",
        "--delays=typical",
        advanced=True,
    ),
    Field(
        "COMPONENT",
        "Unconnected parts",
        "choice",
        "component",
        "--component=",
        choices=(("Leave out", ""), ("Keep", "all")),
        advanced=True,
    ),
    _column("speed", "Field of speeds"),
    _unit("speed", "Unit of speeds", "km/h", "mph", "m/s"),
    _column("time", "Field of travel times"),
    _unit("time", "Unit of travel times", "s", "min", "h"),
    _column("distance", "Field of lengths"),
    _unit("distance", "Unit of lengths", "m", "km", "ft", "mi"),
    _column("oneway", "One-way field"),
    _column("name", "Field of street names"),
    _column("highway", "Field of road classes"),
    _column("from", "Field of start nodes"),
    _column("to", "Field of end nodes"),
    Field(
        "EXTRA",
        "Other options",
        "text",
        help="Any of the roadskel command's, such as --alpha 1/3.",
        advanced=True,
    ),
]
HORIZON = Field(
    "HORIZON",
    "Longest trip that counts",
    "text",
    "horizon",
    "--horizon=",
    "Such as 10min. Without it, results depend on where the map ends.",
)
CUT = Field(
    "CUT",
    "Count the ways out at",
    "text",
    "cut",
    "--cut=",
    "A radius around each junction, such as 2min.",
)
PEOPLE = [
    Field(
        "WEIGHTS",
        "People: zones or points",
        "places",
        "weights",
        "--weights=",
        "Without them, every junction counts once.",
    ),
    Field("WEIGHTS_FIELD", "Field with their number", "column", parent="WEIGHTS"),
]
JOBS = [
    Field(
        "DESTINATION_WEIGHTS",
        "Destinations, such as jobs",
        "places",
        "destination_weights",
        "--destination-weights=",
        "By default the people.",
    ),
    Field(
        "DESTINATION_WEIGHTS_FIELD",
        "Field with the destinations' number",
        "column",
        parent="DESTINATION_WEIGHTS",
    ),
]
ZONES = Field(
    "ZONES",
    "Zones to sum up by",
    "polygons",
    "zones",
    "--zones=",
    "By default those of the people.",
    advanced=True,
)
ZONE_IDS = Field(
    "ZONES_FIELD", "Field with the trip table's zone ids", "column", parent="ZONES", advanced=True
)
