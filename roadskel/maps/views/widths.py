"""Networks, single skeletons, and the widths and loads of a whole city."""

from typing import Any

import numpy as np
import pandas as pd

from roadskel.analysis.skeleton import SkeletonTree
from roadskel.analysis.widths import Analysis
from roadskel.analysis.wording import settings_words
from roadskel.arrays import Floats
from roadskel.engine.settings import check_settings
from roadskel.maps.page import Page
from roadskel.maps.themes import Theme, count_bands, load_bands
from roadskel.model.network import Network, roads_of
from roadskel.model.roads import Roads
from roadskel.units import Amount


def network_page(network: Network) -> Page:
    roads = roads_of(network)
    points = roads.require_points("it cannot be mapped")
    settings = default_settings(roads, roads.metric_names[0])
    middle = int(roads.snap(np.median(points, axis=0, keepdims=True))[0][0])
    return Page(roads, "Over which roads do trips spread?", settings, middle)


def skeleton_page(tree: SkeletonTree, cut: Amount | None = None) -> Page:
    roads, summary = roads_of(tree.network), tree.summary(cut=cut)
    root = int(roads.positions([tree.node])[0])
    radius = None if cut is None else summary["radius"]
    return Page(roads, "Over which roads do trips spread?", summary, root, radius=radius)


def analysis_page(result: Analysis) -> Page:
    roads, summary = roads_of(result.network), result.summary()
    note = settings_note(result)
    load = Theme(
        "load",
        "Skeleton load",
        "Which streets act as arterials?",
        "A street's load is the share of all junctions whose skeleton runs along it, in its busier "
        "direction. Longer trips depend on the dark streets, whatever their official class. "
        "The only road to a remote place is dark too, however few go there.",
        note,
        on="edges",
        values=result.edges["skeleton_load"].to_numpy(),
        value_name="Skeleton load (share of skeletons)",
        percent=True,
        bands=load_bands(),
    )
    dimension = f"{result.dimension}" if result.exact else f"≥ {result.dimension}"
    return Page(
        roads,
        "Where trips fan out, and where they funnel",
        summary,
        int(roads.positions([result.widest_node])[0]),
        facts=[
            (dimension, "skeleton dimension: the largest width"),
            (f"{result.mean_width:.1f}", "mean width of a junction"),
        ],
        themes=[width_theme("width", "Width", by_node(roads, result.nodes["width"]), note), load],
    )


def default_settings(roads: Roads, metric: str) -> dict[str, Any]:
    return check_settings(roads, metric, None, "1/2", "out", 0).as_dict()


def settings_note(result: Analysis) -> str:
    summary = result.summary()
    sampled = "" if result.exact else f", from {summary['roots']:,} of the junctions"
    return f"Computed for {settings_words(summary)}{sampled}."


def by_node(roads: Roads, values: pd.Series) -> Floats:
    """A value for every node, NaN for those that were not measured."""
    return values.reindex(roads.ids).to_numpy(np.float64, na_value=np.nan)


def width_theme(key: str, label: str, widths: Floats, note: str) -> Theme:
    return Theme(
        key,
        label,
        "Over how many corridors do trips spread?",
        "Each dot is a junction, coloured by its width. Light districts hang on a few corridors; "
        "from dark ones, trips fan out over many.",
        note,
        values=widths,
        value_name="Width (branches)",
        bands=count_bands(widths),
    )
