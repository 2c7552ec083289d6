"""Drawing one theme on Matplotlib axes."""

from functools import partial
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.path import Path

from roadskel.arrays import Flags, Floats
from roadskel.geodesy import unwound
from roadskel.maps.lettering import letter
from roadskel.maps.themes import COLOURS, MUTED, Feature, Theme, band_numbers
from roadskel.model.lines import packed
from roadskel.model.roads import Roads

POINTS = 0.6  # for each of the explorer's pixels
MOST_VECTORS = 20_000  # more marks are stored as a picture, to keep a PDF small


def draw(axes: Axes, roads: Roads, theme: Theme) -> None:
    points = roads.require_points("it cannot be mapped")
    flat = partial(_flat, middle=points[0, 0])
    shapes = packed(roads.lines() if roads.shapes is None else roads.shapes)
    points = flat(points)
    lines = np.split(flat(shapes.coordinates()), np.cumsum(shapes.sizes)[:-1])
    in_area = roads.in_area[roads.tail] | roads.in_area[roads.head]
    _lines(axes, lines, np.where(in_area, COLOURS["road"], COLOURS["margin"]).tolist(), 0.5)

    handles: list[Any] = []
    shown: list[Any] = []
    if theme.values is not None and theme.on == "edges":
        handles = _bands(axes, theme, lines, ~in_area)
    elif theme.values is not None and theme.on == "zones":
        rings = ([Path(flat(ring), closed=True) for ring in zone["rings"]] for zone in theme.zones)
        outlines = [Path.make_compound_path(*zone) for zone in rings]
        handles = _bands(axes, theme, outlines, theme.muted)
        shown = [x.vertices for x, v in zip(outlines, theme.values, strict=True) if np.isfinite(v)]
    elif theme.values is not None:
        handles = _bands(axes, theme, points, theme.muted)

    for feature in theme.features:
        if parts := [flat(shapely.get_coordinates(shape)) for shape in feature.shapes]:
            handles.append(_feature(axes, feature, parts))
            shown += parts if theme.values is None else []
    shown = [flat(theme.frame)] if theme.frame else shown or [points[roads.in_area]]
    _frame(axes, np.concatenate(shown))
    letter(axes, roads, points, theme, handles)


def _flat(corners: Any, middle: float) -> Floats:
    """In one piece, even across the 180th meridian."""
    corners = np.array(corners, np.float64).reshape(-1, 2)
    return np.column_stack([unwound(corners[:, 0], middle), corners[:, 1]])


def _bands(axes: Axes, theme: Theme, marks: Any, muted: Flags | None) -> list[Any]:
    """``marks`` has a point, line or outline for each value. Returns the legend's entries."""
    assert theme.values is not None
    numbers = band_numbers(theme.bands, theme.values)
    muted = np.zeros(len(numbers), bool) if muted is None else muted
    dot = float(np.clip(400 / np.sqrt((numbers >= 0).sum() + 1), 1.5, 9)) * POINTS
    for number, band in sorted(enumerate(theme.bands), key=lambda pair: pair[1].rank):
        rows = np.flatnonzero(numbers == number)
        strength = np.where(muted[rows], MUTED, 1)[:, None]
        colours = 1 - (1 - np.array(to_rgb(band.colour))) * strength
        if theme.on == "edges":
            _lines(axes, [marks[row] for row in rows], colours, band.size)
        elif theme.on == "zones":
            outlines = PathCollection([marks[row] for row in rows], facecolors=colours)
            outlines.set(edgecolor="white", linewidth=0.5, alpha=0.85, zorder=2)
            axes.add_collection(outlines)
        else:
            dots = axes.scatter(marks[rows, 0], marks[rows, 1], (dot * band.size) ** 2, c=colours)
            dots.set(linewidth=0, zorder=2, rasterized=len(numbers) > MOST_VECTORS)
    handles = [_handle(band.label, band.colour, theme.on, band.size) for band in theme.bands[::-1]]
    if muted[numbers >= 0].any():
        reason = "in the margin" if theme.on == "edges" else "not complete"
        handles.append(_handle(f"Pale: {reason}", COLOURS["road"], theme.on, 2))
    return handles


def _lines(axes: Axes, lines: list[Floats], colours: Any, pixels: float, order: int = 1) -> None:
    drawn = LineCollection(lines, colors=colours, linewidths=pixels * POINTS, capstyle="round")
    drawn.set(zorder=order, rasterized=len(lines) > MOST_VECTORS)
    axes.add_collection(drawn)


def _feature(axes: Axes, feature: Feature, parts: list[Floats]) -> Any:
    if len(parts[0]) > 1:
        if feature.cased:
            _lines(axes, parts, "white", feature.size + 4, 3)
        _lines(axes, parts, feature.colour, feature.size, 3)
        return _handle(feature.label, feature.colour, "edges", feature.size)
    fill, rim = ("white", feature.colour) if feature.hollow else (feature.colour, "white")
    (dots,) = axes.plot(*np.concatenate(parts).T, "o", zorder=5, label=feature.label)
    dots.set(markersize=2 * feature.size * POINTS + 1, markerfacecolor=fill, markeredgecolor=rim)
    return dots


def _handle(label: str, colour: str, on: str, size: float) -> Any:
    if on == "zones":
        return Patch(color=colour, label=label)
    if on == "edges":
        return Line2D([], [], color=colour, linewidth=size * POINTS, label=label)
    return Line2D([], [], color=colour, marker="o", linestyle="", label=label)


def _frame(axes: Axes, points: Floats) -> None:
    """No side is under two thirds of the other, which leaves room for the words."""
    low, high = points.min(axis=0), points.max(axis=0)
    squeeze = np.array([np.cos(np.radians((low[1] + high[1]) / 2)), 1])
    sides = (high - low) * squeeze
    half = 0.54 * np.maximum(sides, max(sides.max() * 2 / 3, 0.003)) / squeeze
    (west, south), (east, north) = (low + high) / 2 - half, (low + high) / 2 + half
    axes.set(xlim=(west, east), ylim=(south, north), aspect=1 / squeeze[0])
    axes.set_axis_off()
