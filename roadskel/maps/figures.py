"""A result's layers as Matplotlib figures, for paper."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from roadskel.analysis.comparison.result import Comparison, cities_of
from roadskel.analysis.scenarios.result import Scenario
from roadskel.analysis.skeleton import SkeletonTree
from roadskel.analysis.wording import settings_words
from roadskel.errors import RoadskelError, check_choice
from roadskel.feedback import notice
from roadskel.maps.explore import check_view, page_of, zone_frame
from roadskel.maps.page import Page
from roadskel.maps.themes import Theme
from roadskel.maps.thinning import thinned
from roadskel.maps.views.widths import settings_note, skeleton_theme

if TYPE_CHECKING:
    from matplotlib.axes import Axes

FIGURE_FORMATS = ("png", "svg", "pdf")
INCHES, DPI = (7.5, 7.5), 200
UNDATED: dict[str, Any] = {".svg": {"Date": None}, ".pdf": {"CreationDate": None}}


def require_matplotlib() -> None:
    if find_spec("matplotlib") is None:
        raise RoadskelError(
            "Figures need Matplotlib. Install roadskel with its plot extra, or run "
            '"pip install matplotlib".'
        )


def plot(result: Any, key: str | None, axes: "Axes | None", zones: Any, **options: Any) -> "Axes":
    require_matplotlib()
    import matplotlib.pyplot as plt

    from roadskel.maps.drawing import draw

    page, themes = _themes(result, check_view(result, **options), zone_frame(result, zones))
    key = next(iter(themes)) if key is None else key
    check_choice("view", key, themes)
    axes = axes or plt.subplots(figsize=INCHES, layout="constrained")[1]
    draw(axes, page.roads, themes[key])
    return axes


def figure_writers(
    result: Any, view: dict[str, Any], by_zone: Any, ending: str
) -> dict[str, Callable[[Path], None]]:
    page, themes = _themes(result, view, by_zone)
    if page.roads.points is None:
        notice(f"{page.roads.title} has no coordinates, so there are no figures.")
        return {}
    return {
        re.sub(r"[^\w-]", "_", key) + f".{ending}": partial(_save, page, theme)
        for key, theme in themes.items()
    }


def _themes(result: Any, view: dict[str, Any], by_zone: Any) -> tuple[Page, dict[str, Theme]]:
    """By their keys, each with a note that serves as its caption."""
    whole = page_of(result, view, by_zone)
    page = thinned(whole)
    if isinstance(result, Comparison) and len(cities_of(result)) > 1:
        notice(f"Figures show only the first city, {page.roads.title}.")
    themes = [skeleton_theme(result, **view)] if isinstance(result, SkeletonTree) else page.themes
    if isinstance(result, Scenario):
        themes = [replace(x, note=f"{whole.lede} {settings_note(result.before)}") for x in themes]
    usual, drawn = whole.lede or f"Computed for {settings_words(page.settings)}.", ""
    if page is not whole:
        drawn = f" Only the {len(page.roads.tail):,} main edges and their junctions are drawn."
    noted = {theme.key: replace(theme, note=(theme.note or usual) + drawn) for theme in themes}
    return page, noted or {"roads": Theme("roads", "Roads", page.roads.title, "")}


def _save(page: Page, theme: Theme, path: Path) -> None:
    import matplotlib
    from matplotlib.figure import Figure

    from roadskel.maps.drawing import draw

    figure = Figure(figsize=INCHES, layout="constrained")
    draw(figure.subplots(), page.roads, theme)
    with matplotlib.rc_context({"svg.hashsalt": "roadskel"}):  # equal results give equal files
        figure.savefig(path, dpi=DPI, bbox_inches="tight", metadata=UNDATED.get(path.suffix))
