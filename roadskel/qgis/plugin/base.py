"""What the algorithms share: from a dialog to a command line, and from its files to outputs."""

from __future__ import annotations

import json
import re
import shlex
import tempfile
from pathlib import Path
from typing import Any, ClassVar

from qgis import core
from qgis.core import QgsProcessingException

from . import command
from .fields import DETAILS, LAYERS, ROADS, TYPES, Field
from .layers import deliver

FLAGS = {"speeds": "speed", "columns": "column", "units": "unit", "oneway_values": "oneway-value"}
SWITCHES = {
    ("turns", "False"): "--no-turns",
    ("directed", "False"): "--undirected",
    ("cache", "False"): "--no-cache",
}
OUR_FLAGS = re.compile(r"-o|--(output|format|no-map|help)(=|$)")
SHAPES = {
    "edges": TYPES.TypeVectorLine,
    "skeleton": TYPES.TypeVectorLine,
    "districts": TYPES.TypeVectorLine,
    "zones": TYPES.TypeVectorPolygon,
}


class Algorithm(core.QgsProcessingAlgorithm):
    """Its class's name is that of the command, and its docstring is its help."""

    title: ClassVar[str]
    own: ClassVar[list[Field]]
    layers: ClassVar[dict[str, str]] = {}
    """Each result layer's name, and its words."""
    numbers: ClassVar[dict[str, str]] = {}
    """The summary's figures that a model can use."""

    def name(self) -> str:
        return type(self).__name__.lower()

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(part.split()) for part in str(type(self).__doc__).split("\n\n"))

    def createInstance(self) -> Algorithm:
        return type(self)()

    @property
    def asked(self) -> list[Field]:
        return [*ROADS, *self.own, *DETAILS]

    def initAlgorithm(self, config: Any = None) -> None:
        for field in self.asked:
            self.addParameter(field.parameter())
        self.add_outputs()

    def add_outputs(self) -> None:
        for name, words in self.layers.items():
            shape = SHAPES.get(name, TYPES.TypeVectorPoint)
            self.addParameter(
                core.QgsProcessingParameterFeatureSink(
                    _output(name), words, shape, optional=True, createByDefault=True
                )
            )
        self.addParameter(
            core.QgsProcessingParameterFolderDestination("OUTPUT", "Folder for all files")
        )
        self.addOutput(core.QgsProcessingOutputHtml("MAP", "Interactive map"))
        for name, words in self.numbers.items():
            self.addOutput(core.QgsProcessingOutputNumber(name.upper(), words))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        start = [*command.find_command(), self.name()]
        with tempfile.TemporaryDirectory(prefix="roadskel-") as scratch:
            values = {
                field.name: field.value(self, parameters, context, Path(scratch), feedback)
                for field in self.asked
            }
            target = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context))
            line = [*start, f"--output={target}", *self.output_options(), *self.arguments(values)]
            if feedback.isCanceled() or not command.run(line, feedback, self.spell):
                return {}
        return {"OUTPUT": str(target), **self.results(target, parameters, context, feedback)}

    def output_options(self) -> list[str]:
        return ["--format=gpkg"]

    def arguments(self, values: dict[str, str]) -> list[str]:
        sources = [field for field in ROADS[:3] if values[field.name]]
        if len(sources) > 1 or not (sources or values["EXTENT"]):
            labels = ", ".join(f"“{field.label}”" for field in ROADS[:3])
            raise QgsProcessingException(
                f"Fill in one of {labels}; or only “Study area”, to download it."
            )
        arguments = []
        for field in self.asked:
            value, column = values[field.name], values.get(f"{field.name}_FIELD")
            if value and field.flag and (field.kind != "column" or values[field.parent]):
                arguments.append(
                    field.flag
                    + ("" if field.kind == "switch" else f"{value}:{column}" if column else value)
                )
        try:
            extra = shlex.split(values["EXTRA"].replace("\\", "\\\\"))
        except ValueError as error:
            raise QgsProcessingException("A quote in “Other options” is never closed.") from error
        if ours := next(filter(OUR_FLAGS.match, extra), None):
            raise QgsProcessingException(
                f"The dialog chooses the outputs. Take {ours} out of “Other options”."
            )
        return [*arguments, *extra, "--", *(values[field.name] for field in sources)]

    def results(
        self, folder: Path, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        summary = json.loads((folder / "summary.json").read_text("utf-8"))
        results = {name.upper(): summary.get(name) for name in self.numbers}
        if "no_map" not in summary:
            results["MAP"] = str(folder / "map.html")
            for name in self.layers:
                if not feedback.isCanceled():
                    results[_output(name)] = deliver(
                        self, parameters, _output(name), folder / "layers.gpkg", name, context
                    )
        return results

    def spell(self, parts: list[Any]) -> str:
        """A message that names the dialog's fields, where the command's would name its flags."""
        text = "".join(part if isinstance(part, str) else self._named(part) for part in parts)
        return re.sub(r"--horizon\s10min", "“Longest trip that counts” at 10min", text)

    def _named(self, part: dict[str, Any]) -> str:
        option, value = part["option"], part.get("value", ...)
        if isinstance(value, dict):
            return " and ".join(self._one(option, role, chosen) for role, chosen in value.items())
        return self._one(option, "", value)

    def _one(self, option: str, role: str, value: Any) -> str:
        if option in ("columns", "units") and not role:
            return "the fields under “Advanced Parameters”"
        field = next((f for f in self.asked if f.option == f"{option}.{role}".rstrip(".")), None)
        if field is not None and field.kind in LAYERS and isinstance(value, str):
            field = next((f for f in self.asked if f.name == f"{field.name}_FIELD"), field)
            value = value.rpartition(":")[2]
        if field is not None and value is not None:
            words = {choice: words for words, choice in field.choices}.get(value, value)
            return f"“{field.label}”" + (
                "" if value is ... or value is True else f" set to {words}"
            )
        flag = "--" + FLAGS.get(option, option.replace("_", "-"))
        if role:
            flag += f" {role}={value or ''}"
        elif value is not ... and value is not True:
            flag += f" {value}"
        return f"{SWITCHES.get((option, str(value)), flag)} (in “Other options”)"


def _output(layer: str) -> str:
    return "BY_ZONE" if layer == "zones" else layer.upper()
