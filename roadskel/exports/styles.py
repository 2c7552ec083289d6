"""Default styles for QGIS inside a GeoPackage, in the classes and colours of our maps."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement, tostring

from roadskel.maps.themes import BLUE, COLOURS, GREEN, INK, MUTED, ORANGE, Band, Theme, share_bands
from roadskel.maps.views.scenario import MARKS

MILLIMETRES = 0.22  # for each of the explorer's pixels
DOT = 5  # pixels across
FAR = 1e15
ROAD = Band(-FAR, "Other roads", COLOURS["road"], 0.8, -1)
# The layers that no theme is about.
PLAIN = {
    "edges": ROAD._replace(label=""),
    "gateways": Band(0, "", COLOURS["gateway"], 2.6),
    "districts": Band(0, "", GREEN, 5),
    "paths": Band(0, "", INK, 1.8),
    "cut_off": Band(0, "", INK, 1.2),
    "ball": Band(0, "", ORANGE, 0.7),
}
SYMBOLS = {
    "POINT": ("marker", "SimpleMarker"),
    "LINESTRING": ("line", "SimpleLine"),
    "POLYGON": ("fill", "SimpleFill"),
}
KINDS = {
    "edges": "LINESTRING",
    "districts": "LINESTRING",
    "paths": "LINESTRING",
    "skeleton": "LINESTRING",
    "zones": "POLYGON",
}
TABLE = """CREATE TABLE layer_styles (
    id INTEGER PRIMARY KEY AUTOINCREMENT, f_table_catalog TEXT, f_table_schema TEXT,
    f_table_name TEXT, f_geometry_column TEXT, styleName TEXT, styleQML TEXT, styleSLD TEXT,
    useAsDefault BOOLEAN, description TEXT, owner TEXT, ui TEXT, update_time DATETIME)"""


class Style(NamedTuple):
    name: str
    formula: str
    """Empty for one symbol throughout."""
    bands: list[Band]
    description: str = ""


def add_styles(path: Path, themes: list[Theme]) -> None:
    """A layer's first style is its default, and QGIS's Load Style offers the others."""
    try:
        with closing(sqlite3.connect(path)) as database, database:
            layers = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
            database.execute(TABLE)
            database.execute(
                "INSERT INTO gpkg_contents (table_name, data_type, identifier, srs_id) VALUES "
                "('layer_styles', 'attributes', 'layer_styles', 0)"
            )
            for layer in layers:
                columns = {row[1] for row in database.execute(f"PRAGMA table_info({layer})")}
                muting = (
                    "complete" in columns
                    and any(theme.muted is not None for theme in themes)
                    and layer == "nodes"
                )
                for number, style in enumerate(_styles(layer, columns, themes)):
                    text = _qml(style, KINDS.get(layer, "POINT"), muting=muting)
                    row = (layer, style.name, text, not number, style.description)
                    database.execute(
                        "INSERT INTO layer_styles VALUES (NULL, '', '', ?, 'geom', ?, ?, '', ?, ?, "
                        "'', NULL, NULL)",
                        row,
                    )
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from error


def _styles(layer: str, columns: set[str], themes: list[Theme]) -> Iterator[Style]:
    own = [
        theme
        for theme in themes
        if theme.on == {"labels": "nodes"}.get(layer, layer)
        and (theme.formula or theme.column in columns)
    ]
    for theme in own:
        formula, bands = theme.formula or theme.column, theme.bands
        if formula.endswith("_load_change"):
            # What a scenario changed gets a class of its own, past any change in load.
            marks = {
                status: Band(10 * n, label, colour, 6 if status != "changed" else 2, 9)
                for n, (status, (label, colour)) in enumerate(MARKS.items(), 1)
                if status != "changed"
            }
            cases = " ".join(
                f"WHEN status = '{status}' THEN {band.least}" for status, band in marks.items()
            )
            formula, bands = f"CASE {cases} ELSE {formula} END", [*bands, *marks.values()]
        elif layer == "edges":
            bands = [ROAD, *bands]
        yield Style(theme.value_name, formula, bands, theme.note)
    if layer == "skeleton":
        yield Style("Skeleton", "share", share_bands("the trips"))
    elif not own:
        yield Style(layer, "", [PLAIN.get(layer, Band(0, "", BLUE, 0.8))])


def _qml(style: Style, kind: str, *, muting: bool) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(
        root,
        "renderer-v2",
        type="graduatedSymbol" if style.formula else "singleSymbol",
        symbollevels="1",
    )
    if style.formula:
        renderer.attrib.update(attr=style.formula, graduatedMethod="GraduatedColor")
        ranges = SubElement(renderer, "ranges")
        limits = [max(band.least, -FAR) for band in style.bands] + [FAR]
        for number, band in enumerate(style.bands):
            # QGIS's classes hold their upper limit, and ours their lower one.
            lower, upper = (repr(float(limit) - 1e-9) for limit in limits[number : number + 2])
            SubElement(
                ranges,
                "range",
                lower=lower,
                upper=upper,
                symbol=str(number),
                label=band.label,
                render="true",
            )
    symbols = SubElement(renderer, "symbols")
    ranks = sorted({band.rank for band in style.bands})
    for number, band in enumerate(style.bands):
        symbol = SubElement(
            symbols,
            "symbol",
            name=str(number),
            type=SYMBOLS[kind][0],
            alpha="0.85" if kind == "POLYGON" else "1",
        )
        if muting:
            properties = _options(SubElement(symbol, "data_defined_properties"), type="collection")
            alpha = _options(
                _options(properties, "properties"),
                "alpha",
                expression=f'if("complete" = false, {100 * MUTED}, 100)',
            )
            SubElement(alpha, "Option", name="active", type="bool", value="true")
            SubElement(alpha, "Option", name="type", type="int", value="3")
        layer = SubElement(
            symbol,
            "layer",
            {"class": SYMBOLS[kind][1], "pass": str(ranks.index(band.rank)), "enabled": "1"},
        )
        colour = ",".join(map(str, [*bytes.fromhex(band.colour[1:]), 255]))
        size = band.size * MILLIMETRES
        looks = {
            "POINT": {
                "name": "circle",
                "color": colour,
                "size": f"{DOT * size:.2f}",
                "outline_style": "no",
            },
            "LINESTRING": {
                "line_color": colour,
                "line_width": f"{size:.2f}",
                "capstyle": "round",
                "joinstyle": "round",
            },
            "POLYGON": {
                "color": colour,
                "outline_color": "255,255,255,255",
                "outline_width": "0.2",
            },
        }
        _options(layer, **looks[kind])
    return tostring(root, encoding="unicode")


def _options(parent: Element, key: str | None = None, /, **values: str) -> Element:
    options = SubElement(parent, "Option", {"type": "Map"} | ({"name": key} if key else {}))
    for name, value in values.items():
        SubElement(options, "Option", name=name, type="QString", value=value)
    return options
