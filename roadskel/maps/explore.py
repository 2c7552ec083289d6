"""The page for each kind of result."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import folium

from roadskel.analysis.comparison.result import Comparison
from roadskel.analysis.highway.packing import HighwayPacking
from roadskel.analysis.labels.result import HubLabels
from roadskel.analysis.scenarios.result import Scenario
from roadskel.analysis.skeleton import SkeletonTree
from roadskel.analysis.trips.result import Trips
from roadskel.analysis.widths import Analysis
from roadskel.analysis.zones import Zoned, has_zones
from roadskel.errors import RoadskelError
from roadskel.maps.page import OSM_TILES, Page, build_map
from roadskel.maps.thinning import thinned
from roadskel.maps.views import comparison, highway, labels, scenario, trips, widths
from roadskel.maps.views.zones import zone_themes
from roadskel.messages import option
from roadskel.model.network import Network
from roadskel.units import Amount

PAGES: dict[type, Callable[..., Page]] = {
    Network: widths.network_page,
    SkeletonTree: widths.skeleton_page,
    Analysis: widths.analysis_page,
    Trips: trips.page,
    Comparison: comparison.page,
    Scenario: scenario.page,
    HubLabels: labels.page,
    HighwayPacking: highway.page,
}
# The options that choose what is shown, and the kind of result that each is for.
VIEW_OPTIONS: dict[str, type] = {"cut": SkeletonTree, "nodes": HubLabels}


def explore(
    result: Any,
    *,
    cut: Amount | None = None,
    nodes: Sequence[Hashable] | None = None,
    zones: Any = None,
    tiles: str | None = OSM_TILES,
) -> folium.Map:
    """An interactive map of a network or of any result, for a notebook or to ``save``.

    The page is one file that needs no server. A click shows that junction's skeleton. Of a
    comparison of several cities, it shows the first.

    Parameters
    ----------
    cut
        For a skeleton, the radius of the gateways shown first; by default where it is widest.
    nodes
        For hub labels, the two places whose hubs are shown; by default two far apart.
    zones
        Polygons by which to sum up the junctions' values; by default those of the weights.
    tiles
        The address pattern of a basemap, used when it can be reached. With None the page makes no
        request at all.
    """
    view = check_view(result, cut=cut, nodes=nodes)
    return make_map(result, view, zone_frame(result, zones), tiles)


def make_map(result: Any, view: dict[str, Any], by_zone: Any, tiles: str | None) -> folium.Map:
    return build_map(thinned(page_of(result, view, by_zone)), tiles)


def page_of(result: Any, view: dict[str, Any], by_zone: Any) -> Page:
    page = PAGES[type(result)](result, **view)
    if by_zone is not None:
        page.themes += zone_themes(page.themes, by_zone)
    return page


def zone_frame(result: Any, zones: Any) -> Any:
    if zones is not None and not isinstance(result, Zoned):
        raise RoadskelError(
            option("zones") + " applies only to results with a value for each junction."
        )
    return result.by_zone(zones) if zones is not None or has_zones(result) else None


def check_view(result: Any, **options: Any) -> dict[str, Any]:
    """The options that were given, all of which must suit the result."""
    if type(result) not in PAGES:
        raise RoadskelError(f"Expected a network or a result, but got {type(result).__name__}.")
    given = {name: value for name, value in options.items() if value is not None}
    for name in given:
        if not isinstance(result, VIEW_OPTIONS[name]):
            raise RoadskelError(
                option(name) + f" applies only to {VIEW_OPTIONS[name].__name__} results."
            )
    return given
