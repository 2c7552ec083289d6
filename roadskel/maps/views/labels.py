"""Hub labels: two places and the hubs that join them, label sizes, and the busiest hubs."""

from collections.abc import Hashable, Iterable

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.analysis.labels.index import Index, entries
from roadskel.analysis.labels.result import HubLabels, index_of
from roadskel.arrays import Ints, Shapes
from roadskel.errors import RoadskelError
from roadskel.maps.page import Page
from roadskel.maps.themes import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    YELLOW,
    Feature,
    Theme,
    count_bands,
    load_bands,
)
from roadskel.maps.views.widths import by_node, default_settings
from roadskel.messages import option
from roadskel.model.network import roads_of
from roadskel.model.roads import Roads
from roadskel.units import format_amount


def chosen_nodes(roads: Roads, nodes: Iterable[Hashable] | None) -> list[Hashable]:
    """The user's nodes, made up to two with nodes that lie far apart."""
    if isinstance(nodes, str) or not isinstance(nodes, Iterable | None):
        raise RoadskelError(option("nodes") + f" must be a list of node ids, such as [{nodes!r}].")
    chosen = roads.positions([] if nodes is None else nodes).tolist()
    order = np.arange(len(roads.ids))
    if roads.points is not None:
        order = np.argsort(roads.points[:, roads.points.std(axis=0).argmax()], kind="stable")
    spare = [node for node in order[[len(order) // 8, -1 - len(order) // 8]] if node not in chosen]
    return roads.ids[(chosen + spare + chosen)[: max(2, len(chosen))]].tolist()


def page(labels: HubLabels, nodes: Iterable[Hashable] | None = None) -> Page:
    roads = roads_of(labels.network)
    origin, destination = chosen_nodes(roads, nodes)[:2]
    sizes = by_node(roads, labels.sizes["outbound"])
    size = Theme(
        "size",
        "Label size",
        "How many hubs does each junction need?",
        "Each dot is a junction, coloured by the number of hubs in its outbound label.",
        values=sizes,
        formula="outbound",
        value_name="Label size (hubs)",
        bands=count_bands(sizes),
    )
    uses = Theme(
        "hubs",
        "Hubs",
        "Which junctions serve as hubs?",
        "Each dot is a hub. The large, dark ones are in the outbound labels of much of the city.",
        values=by_node(roads, labels.hubs["outbound"]) / len(roads.ids),
        value_name="Use as a hub (share of labels)",
        percent=True,
        bands=[band._replace(size=0.35 + band.size / 2.5) for band in load_bands()],
    )
    return Page(
        roads,
        "Any trip, from two short lists",
        default_settings(roads, labels.metric),
        int(roads.positions([origin])[0]),
        view="pair",
        facts=[
            (f"{sizes.mean():.1f}", "hubs in an outbound label, on average"),
            (str(labels.sizes.max(axis=None)), "in the largest label"),
        ],
        themes=[_pair(labels, roads, origin, destination), size, uses],
        lede="Every junction keeps a short list of hubs, and how far each is. Any two lists share "
        "a hub on the best route between them, so adding two numbers gives the length of a trip.",
    )


def _pair(labels: HubLabels, roads: Roads, origin: Hashable, destination: Hashable) -> Theme:
    index, ends = index_of(labels), roads.positions([origin, destination])
    unit = index.metric.unit
    leaving, arriving = (
        pd.Series(steps / index.metric.scale, hubs)
        for hubs, steps in map(entries, index.sides.values(), ends)
    )
    totals = (leaving + arriving).dropna()

    def points(nodes: Ints) -> Shapes:
        return roads.node_frame(nodes).geometry.to_numpy()

    def hubs(label: str, lengths: pd.Series, words: str, colour: str, size: float) -> Feature:
        tips = [f"{format_amount(length, unit)} {words}" for length in lengths]
        return Feature(label, points(index.hub_junction[lengths.index]), tips, colour, size)

    features = [
        hubs("Hub of the origin", leaving, "from the origin", BLUE, 4),
        hubs("Hub of the destination", arriving, "to the destination", ORANGE, 4),
        hubs("Hub of both", totals, "by way of this hub", INK, 6),
    ]
    start, end = map(roads.describe_node, ends)
    text = (
        f"From {start}, with {len(leaving)} hubs, to {end}, with {len(arriving)}. "
        f"They share {len(totals)}. "
    )
    try:
        route = labels.route(origin, destination)
    except RoadskelError:
        text += "They are too close for these labels to promise an answer."
    else:
        if len(route):
            hub, route = _deciding_hub(index, ends, leaving, totals)
            sums = [format_amount(side[hub], unit) for side in (leaving, arriving, totals)]
            place = roads.describe_node(index.hub_junction[hub])
            text += f"The best is at {place}: {sums[0]} + {sums[1]} = {sums[2]}."
            tips = route["name"].fillna("Unnamed road").tolist()
            features.insert(0, Feature("Route", route.geometry.to_numpy(), tips, GREY, 3))
            features.append(hubs("Deciding hub", totals[[hub]], "by way of this hub", YELLOW, 10))
        elif origin != destination:
            text += "There is no route."
    features.append(Feature("Origin", points(ends[:1]), [start], BLUE, 9, hollow=True))
    features.append(Feature("Destination", points(ends[1:]), [end], ORANGE, 9, hollow=True))
    return Theme("pair", "Two places", "How two labels give one trip", text, features=features)


def _deciding_hub(
    index: Index, ends: Ints, leaving: pd.Series, totals: pd.Series
) -> tuple[int, gpd.GeoDataFrame]:
    """Of the hubs with the least total, the one nearest the middle, and a route through it."""
    start, end = ends.tolist()
    best = totals.index[np.isclose(totals, totals.min(), rtol=1e-12, atol=0)]
    hub = int((leaving[best] - totals.min() / 2).abs().idxmin())
    return hub, index.roads.edge_frame(index.route(start, end, index.steps(start, end) or 0, hub))
