"""Assembling the explorer on a folium map that needs no network."""

import json
import re
from dataclasses import dataclass, field
from importlib import resources
from typing import Any

import folium
import numpy as np
from branca.element import Element, MacroElement
from markupsafe import escape

from roadskel.analysis.wording import CAVEAT
from roadskel.arrays import Flags, Floats
from roadskel.maps.payload import Arrays, Variants, network_payload
from roadskel.maps.themes import COLOURS, MUTED, Theme
from roadskel.model.roads import Roads

OSM_TILES = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
SHARED_SCRIPTS = ("data.js", "words.js", "search.js", "skeleton.js", "canvas.js", "leaflet-maps.js")
EXPLORER_SCRIPTS = ("themes.js", "labels.js", "chart.js", "figures.js", "panel.js", "explorer.js")


@dataclass
class Page:
    roads: Roads
    headline: str
    settings: dict[str, Any]
    """A summary, or any mapping with the settings of the skeletons to show first."""
    root: int
    """The node whose skeleton is shown first."""
    view: str = "skeleton"
    radius: float | None = None
    facts: list[tuple[str, str]] = field(default_factory=list)
    """Headline numbers, each with its caption."""
    themes: list[Theme] = field(default_factory=list)
    lede: str = ""
    """What the themes are about, if not skeletons."""
    variants: Variants | None = None
    beside: bool = False
    """Whether the first view and the skeleton are shown side by side."""
    horizons: dict[str, float] = field(default_factory=dict)
    """For other reach metrics than that of the settings."""
    incomplete: Flags | None = None
    """The nodes that are known not to be complete under the settings."""
    weights: Floats | None = None
    """Of the nodes as destinations, for the shares of gateways."""
    skeletons: bool = True
    """Whether the page holds the whole network, and so can find them."""


def asset(name: str) -> str:
    return (resources.files("roadskel.maps") / "assets" / name).read_text(encoding="utf-8")


def leaflet() -> str:
    """Leaflet's style and code, as tags for a page's head."""
    folder = resources.files("xstatic.pkg.leaflet") / "data"
    style, code = ((folder / f"leaflet.{kind}").read_text("utf-8") for kind in ("css", "js"))
    return f"<style>{style}</style><script>{re.sub('//# sourceMappingURL.*', '', code)}</script>"


def script(names: tuple[str, ...], call: str) -> str:
    """Our scripts in a scope of their own, followed by the call that starts them."""
    return "\n".join(
        [
            '(() => {\n"use strict";',
            *map(asset, SHARED_SCRIPTS + names),
            f"Object.assign(COLOURS, {json.dumps(COLOURS | {'muted': MUTED})});",
            call,
            "})();",
        ]
    )


class _Verbatim(Element):
    """Text that folium must not compile as a template."""

    def __init__(self, text: str) -> None:
        super().__init__()
        self.text = text

    def render(self, **kwargs: Any) -> str:
        return self.text


class _Explorer(MacroElement):
    def __init__(self, title: str, data: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.title, self.data = title, data

    def render(self, **kwargs: Any) -> Any:
        figure: Any = self.get_root()
        assert self._parent is not None
        head = f'<title>{escape(self.title)}</title><link rel="icon" href="data:,">{leaflet()}'
        style = f"<style>{asset('shared.css')}{asset('explorer.css')}</style>"
        start = f"startExplorer({self._parent.get_name()}, {self.data});"
        figure.header.add_child(_Verbatim(head + style), name="explorer")
        figure.html.add_child(_Verbatim(asset("explorer.html")), name="explorer")
        figure.script.add_child(_Verbatim(script(EXPLORER_SCRIPTS, start)), name="explorer")


def build_map(page: Page, tiles: str | None) -> folium.Map:
    settings, arrays = page.settings, Arrays()
    metrics = [settings["metric"], settings["reach_metric"]]
    content = {
        "network": network_payload(page.roads, arrays, metrics, settings["seed"], page.variants),
        "weights": None
        if page.weights is None
        else arrays.add(np.rint(page.weights / page.weights.max() * 2**36)),
        "lede": page.lede,
        "beside": page.beside,
        "skeletons": page.skeletons,
        "headline": page.headline,
        "facts": page.facts,
        "caveat": settings.get("note", CAVEAT),
        "tiles": tiles,
        "horizons": {**page.horizons, settings["reach_metric"]: settings["horizon"]},
        "incomplete": None if page.incomplete is None else arrays.add(page.incomplete),
        "themes": [theme.payload(arrays) for theme in page.themes],
        "start": {
            "view": page.view,
            "root": page.root,
            "radius": page.radius,
            "metric": settings["metric"],
            "reach": settings["reach_metric"],
            "alpha": settings["alpha_fraction"],
            "direction": settings["direction"],
            "horizon": settings["horizon"],
            "variant": next(iter(page.variants or [""])),
        },
    }
    lon, lat = page.roads.require_points("it cannot be mapped")[page.root]
    chart = folium.Map([lat, lon], tiles=None, control_scale=True, zoom_snap=0.25, maxZoom=19)
    chart.default_js, chart.default_css, chart.glyphicons_css = [], [], ""
    chart._id = "roadskel"  # in place of a random one, so that equal results give equal files
    _Explorer(f"{page.roads.title}: {page.headline}", arrays.to_json(content)).add_to(chart)
    return chart
