"""The project's layers on their way to the command, and its layers on their way back."""

from __future__ import annotations

import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any, ClassVar

from qgis import core
from qgis.core import QgsProcessingException, QgsVectorFileWriter
from qgis.PyQt.QtXml import QDomDocument

UNCHECKED = core.QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks


def saved_network(source: Any, layer: Any, feedback: Any) -> str:
    """The file of a network that roadskel saved, if that is just what the source holds."""
    fields = source.fields()
    if "roadskel_key" not in fields.names():
        return ""
    if (
        layer is not None
        and not layer.isModified()
        and not layer.subsetString()
        and source.featureCount() == layer.featureCount()
        and fields.names() == layer.dataProvider().fields().names()
    ):
        file, _, choice = layer.source().partition("|")
        if Path(file).is_file() and (choice in ("", "layername=edges") or "gpkg" not in file):
            return file
    feedback.pushWarning(
        "These roads have lost their turns, centroids and margin. A saved network keeps them only "
        "if it is used whole, with its edits saved and no joined fields."
    )
    return ""


def save_layer(source: Any, file: Path, name: str, context: Any, feedback: Any) -> Path:
    """A source as QGIS has it now, with only the selection if that was asked for."""
    file.parent.mkdir(parents=True, exist_ok=True)
    options = QgsVectorFileWriter.SaveVectorOptions()
    # A field called fid would have to be unique, which it is not among unsaved features.
    options.driverName, options.layerOptions = "GPKG", ["FID=roadskel_row", "SPATIAL_INDEX=NO"]
    options.layerName = name
    if file.exists():
        actions = QgsVectorFileWriter.ActionOnExistingFile
        options.actionOnExistingFile = actions.CreateOrOverwriteLayer
    writer = QgsVectorFileWriter.create(
        str(file),
        source.fields(),
        source.wkbType(),
        source.sourceCrs(),
        context.transformContext(),
        options,
    )
    try:
        for feature in source.getFeatures(core.QgsFeatureRequest(), UNCHECKED):
            if feedback.isCanceled():
                break
            if not writer.addFeature(feature):
                raise QgsProcessingException(
                    f"{source.sourceName()} could not be handed over: {writer.errorMessage()}"
                )
    finally:
        del writer  # which closes the file
    return file


class Styler(core.QgsProcessingLayerPostProcessorInterface):
    waiting: ClassVar[list[Styler]] = []  # QGIS keeps no reference that Python would see

    def __init__(self, style: str) -> None:
        super().__init__()
        self.style = style
        self.waiting.append(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        document = QDomDocument()
        document.setContent(self.style)
        layer.importNamedStyle(document)
        layer.triggerRepaint()


def deliver(
    algorithm: Any, parameters: dict[str, Any], output: str, package: Path, name: str, context: Any
) -> str | None:
    """Copy one of a GeoPackage's layers to where the user wants it, to be loaded with its style."""
    with closing(sqlite3.connect(package)) as database:
        style = database.execute(
            "SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND useAsDefault", (name,)
        ).fetchone()
    if style is None:
        return None
    layer = core.QgsVectorLayer(f"{package}|layername={name}", name, "ogr")
    fields = core.QgsFields()
    for field in list(layer.fields())[1:]:  # after the GeoPackage's own row number
        fields.append(field)
    shape = {
        "zones": "MultiPolygon",
        "districts": "MultiLineString",
        "edges": "LineString",
        "skeleton": "LineString",
    }.get(name, "Point")
    sink, target = algorithm.parameterAsSink(
        parameters, output, context, fields, core.QgsWkbTypes.parseType(shape), layer.crs()
    )
    if sink is None:
        return None
    for feature in layer.getFeatures():
        copy, geometry = core.QgsFeature(fields), feature.geometry()
        if shape.startswith("Multi"):
            geometry.convertToMultiType()
        copy.setGeometry(geometry)
        copy.setAttributes(feature.attributes()[1:])
        if not sink.addFeature(copy, core.QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(algorithm.writeFeatureError(sink, parameters, output))
    if context.willLoadLayerOnCompletion(target):
        context.layerToLoadOnCompletionDetails(target).setPostProcessor(Styler(style[0]))
    return target
