"""A scenario: what changed, and what that did to loads, widths and trips."""

from dataclasses import replace

import geopandas as gpd
import numpy as np

from roadskel.analysis.scenarios.result import Scenario, layout_of
from roadskel.analysis.widths import placed_of
from roadskel.analysis.wording import WIDTH_WORDS, measure_words, scenario_words, skeleton_words
from roadskel.maps.page import Page
from roadskel.maps.themes import GREEN, INK, PURPLE, YELLOW, Feature, Theme, change_bands
from roadskel.maps.views.widths import incomplete
from roadskel.model.network import roads_of

OUTLYING = 0.01  # the share of the change in load that may lie beyond each side of the first view
MARKS = {
    "closed": ("Closed", INK),
    "changed": ("New speed", PURPLE),
    "added": ("New link", GREEN),
    "turn changed": ("Turn banned or allowed", YELLOW),
}


def page(result: Scenario) -> Page:
    roads, old, new, numbers = layout_of(result)
    summary, nodes, edges = result.summary(), result.nodes, result.edges.loc[numbers]
    nodes = nodes.reindex(roads.ids)
    muted = incomplete(result.before, result.after)
    note, marks = f"{skeleton_words(summary)} {WIDTH_WORDS}", _marks(edges, result.cut_off)
    themes = [_loads(edges), _widths(nodes), _trips(nodes, summary["trip_metric"])]
    if "trip_load_change" in edges:
        themes.insert(0, _trip_loads(edges))
    frame = _frame(themes[0], edges)
    before, after, placed = result.before, result.after, placed_of(result.before)
    return Page(
        roads,
        "What do these changes do?",
        summary,
        int(nodes["width_change"].abs().fillna(-1).argmax()),
        view=themes[0].key,
        weights=placed and placed.values,
        facts=[
            (f"{before.mean_width:.1f} → {after.mean_width:.1f}", "mean width"),
            (f"{before.dimension} → {after.dimension}", "skeleton dimension"),
        ],
        themes=[
            replace(
                theme,
                frame=frame,
                note=note,
                features=marks,
                muted=muted if theme.on == "nodes" else None,
            )
            for theme in themes
        ],
        incomplete=muted,
        lede=" ".join(scenario_words(summary)),
        variants={
            "After the changes": (roads_of(after.network), new),
            "Before the changes": (roads_of(before.network), old),
        },
    )


def _frame(loads: Theme, edges: gpd.GeoDataFrame) -> list[float] | None:
    """The changes, and nearly all the length of the streets whose load they visibly move."""
    assert loads.values is not None
    shift = np.abs(np.nan_to_num(loads.values))
    moved = shift >= min(band.least for band in loads.bands if band.least > 0)
    boxes = [edges.geometry[edges["status"].isin(list(MARKS))].bounds.to_numpy()]
    if moved.any():
        sides = edges.geometry[moved].bounds.to_numpy()
        weights = shift[moved] * (np.hypot(*(sides[:, 2:] - sides[:, :2]).T) + 1e-9)
        shares = zip(sides.T, (OUTLYING, OUTLYING, 1 - OUTLYING, 1 - OUTLYING), strict=True)
        boxes.append(
            np.array(
                [
                    [
                        np.quantile(side, share, weights=weights, method="inverted_cdf")
                        for side, share in shares
                    ]
                ]
            )
        )
    corners = np.concatenate(boxes).reshape(-1, 2)
    return [*corners.min(axis=0).tolist(), *corners.max(axis=0).tolist()] if len(corners) else None


def _marks(edges: gpd.GeoDataFrame, cut_off: gpd.GeoDataFrame) -> list[Feature]:
    marks = []
    for status, (label, colour) in MARKS.items():
        marked = edges[edges["status"] == status]
        tips = marked["name"].fillna("Unnamed road").tolist()
        bold = status != "changed"  # a whole district's streets would hide the effects in it
        marks.append(
            Feature(label, marked.geometry.to_numpy(), tips, colour, 6 if bold else 1, cased=bold)
        )
    tips = [f"Junction {node}" for node in cut_off.index]
    return [*marks, Feature("Cut off", cut_off.geometry.to_numpy(), tips, INK, 2.5, hollow=True)]


def _loads(edges: gpd.GeoDataFrame) -> Theme:
    return Theme(
        "load",
        "Load",
        "Where do longer trips go instead?",
        "Orange streets are in more junctions' skeletons than before, and blue ones in fewer.",
        on="edges",
        formula="skeleton_load_change",
        values=edges["skeleton_load_change"].replace(0, np.nan).to_numpy(),
        value_name="Change in load (percentage points)",
        percent=True,
        bands=change_bands((0.01, 0.05, 0.15), ["1–5", "5–15", "15 or more"], "under 1", 1.1),
    )


def _trip_loads(edges: gpd.GeoDataFrame) -> Theme:
    return Theme(
        "trip-load",
        "Trip load",
        "Where do people's trips go instead?",
        "Orange streets carry more of all trips than before, and blue ones fewer.",
        on="edges",
        formula="trip_load_change",
        values=edges["trip_load_change"].round(6).replace(0, np.nan).to_numpy(),
        value_name="Change in trip load (percentage points)",
        percent=True,
        bands=change_bands(
            (0.001, 0.005, 0.02), ["0.1–0.5", "0.5–2", "2 or more"], "under 0.1", 1.1
        ),
    )


def _widths(nodes: gpd.GeoDataFrame) -> Theme:
    return Theme(
        "width",
        "Width",
        "Who gains corridors, and who loses them?",
        "Trips from orange junctions spread over more corridors than before, and from blue ones "
        "over fewer.",
        values=nodes["width_change"].to_numpy(np.float64, na_value=np.nan),
        value_name="Change in width (branches)",
        column="width_change",
        bands=change_bands((1, 3, 6), ["1–2", "3–5", "6 or more"], "none"),
    )


def _trips(nodes: gpd.GeoDataFrame, metric: str) -> Theme:
    measure = measure_words(metric)
    change = nodes[f"mean_{metric}_change"] / nodes[f"mean_{metric}_before"].replace(0, np.nan)
    return Theme(
        "trips",
        "Trips",
        "Whose trips get longer?",
        f"The change in each junction's mean {measure} to the others that stay connected, within "
        "any horizon.",
        values=change.to_numpy(),
        formula=" / ".join(
            '"{}"'.format(f"mean_{metric}_{part}".replace('"', '""'))
            for part in ("change", "before")
        ),
        value_name=f"Change in mean {measure}",
        percent=True,
        bands=change_bands((0.005, 0.03, 0.1), ["0.5–3%", "3–10%", "10% or more"], "under 0.5%"),
    )
