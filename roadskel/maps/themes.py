"""The layers of a page: values by node or by edge in coloured classes, and drawn features."""

from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import shapely

from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.maps.payload import Arrays

# All three scales are told apart by lightness, or by blue against orange, so they suit
# colour-blind readers.
SEQUENTIAL = ["#f2c94c", "#f29442", "#dc5750", "#a8327d", "#531785", "#1d1147"]
TRAFFIC = ["#b4c6d9", "#7ea6cc", "#4b7fbb", "#2c55a0", "#1b2f78", "#0b1140"]
DIVERGING = ["#08519c", "#4292c6", "#9ecae1", "#d4d4d0", "#fdbe85", "#f07f2a", "#a63603"]
BLUE, ORANGE, PURPLE, GREEN = "#1f5fa8", "#d95f02", "#7b3294", "#009e73"
YELLOW, GREY, INK = "#f2c94c", "#6b6b66", "#1c1c1c"

COLOURS = {
    "road": "#c9c8c2",
    "margin": "#e4e3de",
    "skeleton": "#17457f",
    "gateway": "#e66101",
    "ink": INK,
}
MUTED = 0.25  # the strength of a colour where the map's edge may have changed the value
MISSING = -(2**50)
# In per cent.
LOAD_STEPS = [
    (1, 5, 10, 25, 50),
    (0.5, 2, 5, 10, 20),
    (0.2, 0.5, 2, 5, 10),
    (0.5, 1, 2, 3, 5),
    (0.1, 0.25, 0.5, 1, 2),
    (0.02, 0.05, 0.1, 0.25, 0.5),
]


class Band(NamedTuple):
    """Values from ``least`` up to the next band's. Bands of higher ``rank`` are drawn on top."""

    least: float
    label: str
    colour: str
    size: float = 1
    rank: float = 0


@dataclass
class Feature:
    """Lines or points drawn in one style, each with a tooltip."""

    label: str
    shapes: Shapes
    tips: list[str]
    colour: str
    size: float
    hollow: bool = False
    cased: bool = False
    """Whether lines get a white border, to stand out from a layer below."""

    def payload(self) -> dict[str, Any]:
        shapes = [shapely.get_coordinates(shape).round(6).tolist() for shape in self.shapes]
        return {**vars(self), "shapes": shapes}


@dataclass
class Theme:
    """One view of the map, chosen by its ``label``."""

    key: str
    label: str
    title: str
    text: str
    note: str = ""
    """The settings that it was computed with."""
    on: str = "nodes"
    values: Floats | None = None
    """One for each node or edge; NaN where there is none."""
    value_name: str = ""
    percent: bool = False
    size: float = 1
    """That of the unit in which values are shown, such as 60 for minutes."""
    bands: list[Band] = field(default_factory=list)
    features: list[Feature] = field(default_factory=list)
    muted: Flags | None = None
    """The nodes whose values the map's edge may have changed."""
    profile: dict[str, Any] | None = None
    """A chart of cut widths by radius."""
    column: str = ""
    """The column of the result's nodes that it shows, if its mean by zone is worth a map too."""
    zones: list[dict[str, Any]] = field(default_factory=list)
    """When it is on zones, each one's name and rings."""
    formula: str = ""
    """How a GIS gets the values from the layer, unless they are in ``column``."""
    frame: list[float] | None = None
    """The box to open on, if not the whole area."""

    def payload(self, arrays: Arrays) -> dict[str, Any]:
        content = {
            **vars(self),
            "bands": [band._asdict() for band in self.bands],
            "features": [feature.payload() for feature in self.features if len(feature.shapes)],
            "missing": MISSING,
            "muted": None if self.muted is None else arrays.add(self.muted),
        }
        if self.values is not None:
            whole = np.array_equal(self.values, self.values.round(), equal_nan=True)
            largest = np.nanmax(np.abs(self.values), initial=1)
            content["steps"] = steps = min(1 if whole else 10**7, 10**14 / largest)
            content["values"] = arrays.add(np.nan_to_num(np.rint(self.values * steps), nan=MISSING))
        return content


def count_bands(values: Floats) -> list[Band]:
    """Up to six bands of whole numbers: even steps through the bulk, and the two extremes."""
    known = values[np.isfinite(values)]
    low, high = np.quantile(known, [0.08, 0.97])
    inner = np.unique(np.ceil(np.linspace(low, high, 5)))
    edges = [int(x) for x in (known.min(), *inner[inner > known.min()], known.max() + 1)]
    colours = np.linspace(0, len(SEQUENTIAL) - 1, len(edges) - 1).round().astype(int)
    return [
        Band(a, f"{a}" if b == a + 1 else f"{a}–{b - 1}", SEQUENTIAL[colour], rank=colour.item())
        for (a, b), colour in zip(pairwise(edges), colours, strict=True)
    ]


def even_bands(values: Floats, size: float = 1) -> list[Band]:
    """Up to six bands with round limits and about as many values in each."""
    known = values[np.isfinite(values)] / size
    limits = np.quantile(known, np.arange(1, 6) / 6) if len(known) else np.zeros(1)
    digits = (
        max(0, 1 - int(np.floor(np.log10(np.ptp(limits) or 1))))
        if np.ptp(limits) < 100
        else 1 - int(np.log10(np.ptp(limits)))
    )
    limits = np.unique(limits.round(digits))
    texts = [f"{limit:,.{max(digits, 0)}f}" for limit in limits]
    labels = [
        f"under {texts[0]}",
        *(f"{a} to {b}" for a, b in pairwise(texts)),
        f"{texts[-1]} or more",
    ]
    colours = np.linspace(0, len(SEQUENTIAL) - 1, len(labels)).round().astype(int).tolist()
    floors = [-1e18, *(limits * size).tolist()]
    return [
        Band(floor, label, SEQUENTIAL[c], rank=c)
        for floor, label, c in zip(floors, labels, colours, strict=True)
    ]


def load_bands(values: Floats | None = None) -> list[Band]:
    """Six bands of shares. Where the ``values`` are all small, so are the bands."""
    top = 100.0
    if values is not None and values.any():
        top *= np.quantile(values[values > 0], 0.995)
    steps = next(steps for steps in LOAD_STEPS if steps[-1] <= top or steps is LOAD_STEPS[-1])
    labels = [
        f"under {steps[0]:g}%",
        *(f"{a:g}–{b:g}%" for a, b in pairwise(steps)),
        f"{steps[-1]:g}% or more",
    ]
    floors, sizes = [1e-7, *(step / 100 for step in steps)], [0.7, 1.1, 1.7, 2.4, 3.4, 4.6]
    return [Band(*band, rank=band[3]) for band in zip(floors, labels, TRAFFIC, sizes, strict=True)]


def change_bands(
    steps: tuple[float, float, float], sizes: list[str], none: str, thickening: float = 0
) -> list[Band]:
    """Seven bands around zero. A change counts as small, medium or large from each step on."""
    floors = [-1e12, *(-step + 1e-7 for step in reversed(steps)), *steps]
    labels = [
        *(f"down {size}" for size in reversed(sizes)),
        none,
        *(f"up {size}" for size in sizes),
    ]
    strengths = [3, 2, 1, 0, 1, 2, 3]
    return [
        Band(floor, label, colour, 1 + thickening * strength, strength)
        for floor, label, colour, strength in zip(floors, labels, DIVERGING, strengths, strict=True)
    ]


def share_bands(ends: str) -> list[Band]:
    """A skeleton's branches, as thick as the explorer draws them in the middle of each band."""
    steps = {0: "under 1%", 0.01: "1–5%", 0.05: "5–20%", 0.2: "20% or more"}
    sizes = (1.2, 2.1, 3.3, 5.2)
    return [
        Band(least, f"Branch to {words} of {ends}", COLOURS["skeleton"], size, least)
        for (least, words), size in zip(steps.items(), sizes, strict=True)
    ]


def band_numbers(bands: list[Band], values: Floats) -> Ints:
    """-1 for a value that is in none."""
    numbers = np.searchsorted([band.least for band in bands], values, "right") - 1
    return np.where(np.isnan(values), -1, numbers)
