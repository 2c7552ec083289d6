"""The words on a figure: street names, title, legend, scale bar, settings and credit."""

import textwrap
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from roadskel.arrays import Flags, Floats
from roadskel.geodesy import EARTH_RADIUS
from roadskel.maps.streets import main_streets
from roadskel.maps.themes import GREY, INK, Theme
from roadskel.model.roads import Roads
from roadskel.units import format_amount

NAMED_STREETS, TRIED_STREETS = 10, 80
TRAVEL = {"drive": "by car", "bike": "by bicycle", "walk": "on foot"}
# In shares of the map's width.
LETTER, GAP = 0.015, 0.04
# A dollar sign in a street's name starts no formula.
PLAIN: dict[str, Any] = {"parse_math": False, "color": INK}


def letter(axes: Axes, roads: Roads, points: Floats, theme: Theme, handles: list[Any]) -> None:
    _surroundings(axes, roads, theme, handles)
    order, drawn = _printable(main_streets(roads)), list[Artist]()

    def follow_view(_: Axes) -> None:
        """Setting other limits must not leave a scale bar that is wrong."""
        for artist in drawn:
            artist.remove()
        drawn[:] = [*_street_names(axes, roads, points, order), *_scale_bar(axes)]

    follow_view(axes)
    axes.callbacks.connect("xlim_changed", follow_view)
    axes.callbacks.connect("ylim_changed", follow_view)


def _street_names(axes: Axes, roads: Roads, points: Floats, order: pd.Index) -> Iterator[Artist]:
    """Along the straight middles of a few main streets."""
    low, high = np.transpose([axes.get_xlim(), axes.get_ylim()])
    scale = np.array([1, 1 / _squeeze(axes)]) / (high[0] - low[0])

    def in_view(spots: Floats) -> Flags:
        return np.asarray(((spots > low) & (spots < high)).all(axis=1))

    names = roads.table["name"][in_view(points)[roads.tail]]
    edges, taken = names.groupby(names).groups, list[Floats]()
    for name in [name for name in order if name in edges][:TRIED_STREETS]:
        spots, half = points[roads.tail[edges[name]]] * scale, LETTER * len(name) / 2
        centre = spots[np.hypot(*(spots - np.median(spots, axis=0)).T).argmin()]
        near = (spots - centre)[np.hypot(*(spots - centre).T) < 1.2 * half]
        along = np.linalg.eigh(near.T @ near)[1][:, 1]
        letters = centre + np.linspace(-half, half, 12)[:, None] * along
        crowded = any(np.linalg.norm(letters[:, None] - x, axis=2).min() <= GAP for x in taken)
        if crowded or np.ptp(near @ along) <= half or not in_view(letters / scale).all():
            continue
        (x, y), angle = centre / scale, np.degrees(np.arctan2(along[1], along[0]))
        text = axes.text(x, y, name, size=6.5, ha="center", va="bottom", zorder=4, **PLAIN)
        text.set(rotation=(angle + 90) % 180 - 90, rotation_mode="anchor")
        text.set_path_effects([withStroke(linewidth=2, foreground="white")])
        yield text
        taken.append(letters)
        if len(taken) == NAMED_STREETS:
            return


def _surroundings(axes: Axes, roads: Roads, theme: Theme, handles: list[Any]) -> None:
    axes.set_title(theme.title, loc="left", weight="bold", **PLAIN)
    if handles:
        legend = axes.legend(
            handles=handles,
            title=textwrap.fill(theme.value_name, 26),
            loc="upper left",
            bbox_to_anchor=(1, 1),
            frameon=False,
            fontsize=8,
            title_fontsize=8.5,
            alignment="left",
        )
        for text in (legend.get_title(), *legend.get_texts()):
            text.set_parse_math(False)
    travel = [
        TRAVEL.get(roads.info.get("mode", "")),
        "with delays at junctions" if "delays" in roads.info else "",
    ]
    source = ", ".join(filter(None, [roads.title, *travel]))
    lines = (theme.note, f"{source}. {roads.info.get('credit', '')}".strip())
    words = "\n".join(textwrap.fill(line, 100) for line in lines if line)
    _write(axes, words, height=0, lift=-4).set(va="top", size=7, color=GREY)


def _scale_bar(axes: Axes) -> list[Artist]:
    metres = np.radians(np.ptp(axes.get_xlim())) * EARTH_RADIUS * _squeeze(axes)
    power = 10 ** np.floor(np.log10(metres / 4))
    length = max(lead * power for lead in (1, 2, 5) if lead * power <= metres / 4)
    bar = Line2D([0, length / metres], [0.01, 0.01], transform=axes.transAxes, gid="scale")
    bar.set(color=INK, linewidth=2.5, solid_capstyle="butt", zorder=6)
    words = _write(axes, format_amount(length, "m"), height=0.01, lift=4)
    words.set(size=8, zorder=6, path_effects=[withStroke(linewidth=2, foreground="white")])
    return [axes.add_artist(bar), words]


def _squeeze(axes: Axes) -> float:
    """A degree of longitude over one of latitude, in the middle of the view."""
    return float(np.cos(np.radians(np.mean(axes.get_ylim()))))


def _printable(names: pd.Index) -> pd.Index:
    """A letter that the chosen fonts lack would come out as a box."""
    fonts = (
        get_font(findfont(FontProperties(family=[family])))
        for family in FontProperties().get_family()
    )
    letters = {chr(code) for font in fonts for code in font.get_charmap()}
    return names[[letters.issuperset(name) for name in names]]


def _write(axes: Axes, words: str, *, height: float, lift: float) -> Any:
    """At the left edge, some points above a share of the height."""
    return axes.annotate(words, (0, height), (0, lift), "axes fraction", "offset points", **PLAIN)
