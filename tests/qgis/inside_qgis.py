"""Runs in QGIS's own Python: ``inside_qgis.py PLUGINS FUNCTION ARGUMENTS`` prints its answer."""

import json
import sqlite3
import sys
import time
from pathlib import Path

from qgis import core
from qgis.PyQt.QtCore import QSize


class Log(core.QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__()
        self.cancel_at, self.cancelled, self.lines, self.shares = cancel_at, None, [], []
        self.progressChanged.connect(self.shares.append)

    def pushInfo(self, text):
        self.lines.append(text)

    pushWarning = pushInfo

    def setProgressText(self, text):
        if self.cancel_at and self.cancel_at in text:
            self.cancelled = time.monotonic()
            self.cancel()


def run(tool, feedback=None, **fields):
    import processing

    fields.setdefault("OUTPUT", "TEMPORARY_OUTPUT")
    return processing.run(f"roadskel:{tool}", fields, feedback=feedback or Log())


def failure(tool, **fields):
    try:
        run(tool, **fields)
    except core.QgsProcessingException as error:
        return str(error)


def edited_selection(file, folder):
    """Selects all but the class track, halves one speed and draws a road, and saves nothing."""
    layer = core.QgsVectorLayer(file, "My roads", "ogr")
    core.QgsProject.instance().addMapLayer(layer)
    layer.startEditing()
    first = next(layer.getFeatures())
    layer.changeAttributeValue(first.id(), layer.fields().indexOf("kmh"), first["kmh"] / 2)
    road = core.QgsFeature(layer.fields())
    road.setGeometry(core.QgsGeometry.fromWkt("LINESTRING (500000 4000000, 500300 4000300)"))
    road["kmh"], road["kind"] = 90, "new"
    layer.addFeature(road)
    layer.selectByExpression("kind != 'track'")
    chosen, log = core.QgsProcessingFeatureSourceDefinition(layer.id(), True), Log()
    run("analyze", log, INPUT=chosen, SPEED_FIELD="kmh", SPEED_UNIT=1, OUTPUT=folder)
    return {"lines": log.lines, "shares": log.shares}


def loaded(tool, fields, *outputs):
    """The renderer of each layer that the project gains."""
    import processing

    fields = {**json.loads(fields), **dict.fromkeys(["OUTPUT", *outputs], "TEMPORARY_OUTPUT")}
    processing.runAndLoadResults(f"roadskel:{tool}", fields, feedback=Log())
    layers = core.QgsProject.instance().mapLayers().values()
    return {layer.name(): classes(layer) for layer in layers}


def first_pair(fields):
    import processing

    processing.runAndLoadResults(
        "roadskel:matrix", {**json.loads(fields), "OUTPUT": "TEMPORARY_OUTPUT"}
    )
    (layer,) = core.QgsProject.instance().mapLayers().values()
    row = next(layer.getFeatures())
    return row["from_id"], row["time"]


def whole_and_selected(source):
    """Each one's mean width, and whether it came with a warning about turns."""
    layer, answers = core.QgsVectorLayer(source, "Saved", "ogr"), []
    core.QgsProject.instance().addMapLayer(layer)
    layer.selectByIds(layer.allFeatureIds()[1:])
    for roads in (layer, core.QgsProcessingFeatureSourceDefinition(layer.id(), True)):
        width = run("analyze", log := Log(), INPUT=roads)["MEAN_WIDTH"]
        answers.append([width, any("lost their turns" in line for line in log.lines)])
    return answers


def classes(layer):
    items = layer.renderer().legendSymbolItems()
    return [[item.label(), item.symbol().color().name()] for item in items]


def in_a_model(place, least):
    """The junctions of at least some width, from a model of our tool and one of QGIS's."""
    import processing

    Source, model = core.QgsProcessingModelChildParameterSource, core.QgsProcessingModelAlgorithm()
    steps = {
        "roadskel:analyze": {"PLACE": Source.fromStaticValue(place)},
        "native:extractbyexpression": {
            "INPUT": Source.fromChildOutput("roadskel", "NODES"),
            "EXPRESSION": Source.fromStaticValue(f"width >= {least}"),
        },
    }
    for tool, sources in steps.items():
        child = core.QgsProcessingModelChildAlgorithm(tool)
        child.setChildId(tool.partition(":")[0])
        for name, source in sources.items():
            child.addParameterSources(name, [source])
        if tool.startswith("native"):
            output = core.QgsProcessingModelOutput("wide")
            output.setChildId("native")
            output.setChildOutputName("OUTPUT")
            child.setModelOutputs({"wide": output})
        model.addChildAlgorithm(child)
    model.updateDestinationParameters()
    wide = processing.run(model, {"native:wide": "memory:"}, feedback=Log())["native:wide"]
    return sorted(feature["node"] for feature in wide.getFeatures())


def cancelled(folder):
    log = Log(cancel_at="Skeletons")
    slowly = "--engine plain --jobs 1 --no-checkpoint"
    return {
        "results": run("analyze", log, PLACE="coquimbo", EXTRA=slowly, OUTPUT=folder),
        "stopped": log.cancelled is not None,
    }


def with_programs(*programs):
    from processing.core.ProcessingConfig import ProcessingConfig

    answers = []
    for program in programs:
        ProcessingConfig.setSettingValue("ROADSKEL_PROGRAM", program)
        answers.append(failure("analyze", PLACE="helsinki"))
    ProcessingConfig.setSettingValue("ROADSKEL_PROGRAM", "")
    return answers


def styles(file, folder):
    """Opens each layer as if it were dragged in: its classes, and each feature's colour."""
    found = {}
    names = sqlite3.connect(file).execute("SELECT table_name FROM gpkg_geometry_columns")
    for (name,) in names.fetchall():
        layer = core.QgsVectorLayer(f"{file}|layername={name}", name, "ogr")
        renderer, context, colours = layer.renderer().clone(), core.QgsRenderContext(), []
        renderer.startRender(context, layer.fields())
        for feature in layer.getFeatures():
            context.expressionContext().setFeature(feature)
            symbol = renderer.symbolForFeature(feature, context)
            colours.append(symbol and symbol.color().name())
        renderer.stopRender(context)
        found[name] = {"classes": classes(layer), "colours": colours}
        picture(layer, Path(folder) / f"{name}.png")
    return found


def picture(layer, file):
    settings = core.QgsMapSettings()
    settings.setLayers([layer])
    settings.setOutputSize(QSize(800, 800))
    settings.setExtent(layer.extent().buffered(0.001))
    job = core.QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(str(file))


def main(plugins, function, *arguments):
    application = core.QgsApplication([], True)
    application.initQgis()
    sys.path[:0] = [plugins, str(Path(application.pkgDataPath()) / "python/plugins")]
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = __import__("roadskel_qgis").classFactory(None)
    plugin.initProcessing()
    print("answer", json.dumps(globals()[function](*arguments)), flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
