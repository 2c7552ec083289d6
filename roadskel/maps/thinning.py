"""A page of the main roads alone, for a network that no browser could hold."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadskel.arrays import Flags, Floats
from roadskel.feedback import notice
from roadskel.maps.page import Page
from roadskel.maps.streets import class_ranks
from roadskel.maps.themes import Theme
from roadskel.model.selection import take_edges, take_nodes
from roadskel.model.turns import make_turns

MOST_EDGES, SHOWN_EDGES = 1_000_000, 400_000


def thinned(page: Page) -> Page:
    roads = page.roads
    if len(roads.tail) <= MOST_EDGES:
        return page
    edges = np.sort(np.argsort(-_importance(page), kind="stable")[:SHOWN_EDGES])
    nodes = np.union1d(np.union1d(roads.tail[edges], roads.head[edges]), [page.root])
    words = (
        f"The network is too large for a browser, so the map has its {len(edges):,} main edges of "
        f"{len(roads.tail):,}, and shows no single skeletons."
    )
    notice(f"{words} The layers and tables are whole.")

    def some(values: Floats | Flags | None, on: str) -> Any:
        return (
            values if values is None or on == "zones" else values[edges if on == "edges" else nodes]
        )

    themes = [
        replace(theme, values=some(theme.values, theme.on), muted=some(theme.muted, "nodes"))
        for theme in page.themes
    ]
    themes = themes or [Theme("roads", "Main roads", "The main roads", "")]
    return replace(
        page,
        roads=replace(take_nodes(take_edges(roads, edges), nodes), turns=make_turns()),
        root=int(nodes.searchsorted(page.root)),
        view=themes[0].key if page.view == "skeleton" else page.view,
        themes=themes,
        lede=f"{page.lede} {words}".strip(),
        skeletons=False,
        variants=None,
        beside=False,
        incomplete=None,
        weights=None,
    )


def _importance(page: Page) -> Floats:
    """By the page's own load if it has one, and else by class."""
    importance = -class_ranks(page.roads)
    loads = next((theme.values for theme in page.themes if theme.on == "edges"), None)
    return importance if loads is None else np.abs(np.nan_to_num(loads)) + 1e-9 * importance
