"""Networks, single skeletons, and the widths and loads of a whole city."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.analysis.skeleton import SkeletonTree, tree_weights
from roadskel.analysis.widths import Analysis, found_of, placed_of, settings_of
from roadskel.analysis.wording import settings_words, share_words
from roadskel.arrays import Flags, Floats
from roadskel.engine.settings import check_settings
from roadskel.maps.page import Page
from roadskel.maps.themes import (
    COLOURS,
    Feature,
    Theme,
    band_numbers,
    count_bands,
    load_bands,
    share_bands,
)
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.units import Amount, format_amount


def network_page(network: Network) -> Page:
    roads = roads_of(network)
    points = roads.require_points("it cannot be mapped")
    settings = default_settings(roads, roads.metric_names[0])
    middle = int(roads.snap(np.median(points[roads.in_area], axis=0, keepdims=True))[0][0])
    return Page(roads, "Over which roads do trips spread?", settings, middle)


def skeleton_page(tree: SkeletonTree, cut: Amount | None = None) -> Page:
    roads, summary = roads_of(tree.network), tree.summary(cut=cut)
    root = int(roads.positions([tree.node])[0])
    radius = None if cut is None else summary["radius"]
    doubted = summary["horizon"] is not None and summary["complete"] is False
    muted = (np.arange(len(roads.ids)) == root) & doubted
    return Page(
        roads,
        "Over which roads do trips spread?",
        summary,
        root,
        radius=radius,
        incomplete=muted,
        weights=tree_weights(tree),
    )


def analysis_page(result: Analysis) -> Page:
    roads, summary = roads_of(result.network), result.summary()
    note, loads = settings_note(result), found_of(result).load
    placed = placed_of(result)
    load = Theme(
        "load",
        "Skeleton load",
        "Which streets act as arterials?",
        f"A street's load is the share of all {'people' if placed else 'junctions'} whose skeleton "
        "runs along it, in its busier direction. Longer trips depend on the dark streets, whatever "
        "their official class. The only road to a remote place is dark too, however few go there.",
        note,
        on="edges",
        values=loads,
        formula="skeleton_load",
        value_name=f"Skeleton load (share of {'people' if placed else 'skeletons'})",
        percent=True,
        bands=load_bands(None if summary["horizon"] is None else loads),
    )
    dimension = f"{result.dimension}" if result.exact else f"≥ {result.dimension}"
    nodes, muted = result.nodes, incomplete(result)
    chart = {"unit": summary["unit"], **result.profile.reset_index().to_dict("list")}
    themes = [replace(width_theme("width", "Width", result), profile=chart), load]
    facts = [
        (f"{result.mean_width:.1f}", f"mean width of a {'resident' if placed else 'junction'}"),
        (dimension, "skeleton dimension: the largest width"),
    ]
    if summary["cut"] is not None:
        radius = format_amount(summary["cut"], summary["unit"])
        themes.insert(
            1,
            replace(
                _cut_theme(by_node(roads, nodes["cut_width"]), radius),
                note=note,
                muted=muted,
                profile=chart,
            ),
        )
    if summary["horizon"] is not None and summary["complete_share"] is not None:
        facts.append(
            (share_words(summary["complete_share"]), "complete: untouched by the map's edge")
        )
    return Page(
        roads,
        "Where trips fan out, and where they funnel",
        summary,
        int(roads.positions([result.widest_node])[0]),
        radius=summary["cut"],
        facts=facts,
        themes=themes,
        weights=placed and placed.values,
        incomplete=muted,
    )


def _cut_theme(widths: Floats, radius: str) -> Theme:
    return Theme(
        "cut",
        "Cut width",
        f"How many streets carry the trips out of each {radius} area?",
        f"Each dot is a junction, coloured by its number of gateways at {radius}. From light "
        "districts, all longer trips leave by a few streets.",
        values=widths,
        value_name=f"Gateways at {radius}",
        column="cut_width",
        bands=count_bands(widths),
    )


def incomplete(*results: Analysis) -> Flags | None:
    """The nodes of the first result that are known not to be complete under a horizon, in any."""
    if settings_of(results[0]).horizon is None:
        return None
    roads = roads_of(results[0].network)
    return np.any([by_node(roads, result.nodes["complete"]) == 0 for result in results], axis=0)


def default_settings(roads: Roads, metric: str) -> dict[str, Any]:
    return check_settings(roads, metric, None, "1/2", "out", 0).as_dict()


def settings_note(result: Analysis) -> str:
    summary = result.summary()
    sampled = "" if result.exact else f", from {summary['roots']:,} of the junctions"
    return f"Computed for {settings_words(summary)}{sampled}."


def by_node(roads: Roads, values: pd.Series) -> Floats:
    """A value for every node, NaN for those that were not measured."""
    return values.reindex(roads.ids).to_numpy(np.float64, na_value=np.nan)


def width_theme(key: str, label: str, result: Analysis) -> Theme:
    widths = by_node(roads_of(result.network), result.nodes["width"])
    return Theme(
        key,
        label,
        "Over how many corridors do trips spread?",
        "Each dot is a junction, coloured by its width. Light districts hang on a few corridors; "
        "from dark ones, trips fan out over many.",
        settings_note(result),
        muted=incomplete(result),
        values=widths,
        value_name="Width (branches)",
        column="width" if key == "width" else "width_{0}_{0}".format(key.removeprefix("width-")),
        bands=count_bands(widths),
    )


def skeleton_theme(tree: SkeletonTree, cut: Amount | None = None) -> Theme:
    """For a figure. The explorer finds and draws skeletons by itself."""
    summary, edges, gateways = tree.summary(cut=cut), tree.edges, tree.cut(cut)
    bands = share_bands("destinations" if summary["direction"] == "out" else "origins")
    numbers = band_numbers(bands, edges["share"].to_numpy())
    lines = edges.geometry.to_numpy()
    features = [
        Feature(band.label, lines[numbers == n], [], band.colour, band.size)
        for n, band in enumerate(bands)
    ]
    radius = format_amount(summary["radius"], summary["unit"])
    root = shapely.points([[summary["node_lon"], summary["node_lat"]]])
    features.append(
        Feature(f"Gateway at {radius}", gateways.geometry.to_numpy(), [], COLOURS["gateway"], 5)
    )
    features.append(Feature("Chosen junction", root, [], COLOURS["ink"], 6, hollow=True))
    title = f"{summary['node_streets']}: width {tree.width}"
    return Theme(
        "skeleton",
        "Skeleton",
        title,
        "",
        f"Computed for {settings_words(summary)}.",
        features=features,
    )
