"""Networks downloaded from OpenStreetMap."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
import shapely

from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.geodesy import Area, square_kilometres
from roadskel.inputs.area import Boundary, boundary_area, box_area, circle_area, parse_margin
from roadskel.inputs.delays import Delays
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.network import Network
from roadskel.sources.osm import servers
from roadskel.sources.osm.cache import cached, report_cached
from roadskel.sources.osm.elements import Elements
from roadskel.sources.osm.extent import extent
from roadskel.sources.osm.fetching import check_size, fetch
from roadskel.sources.osm.rules import Rules
from roadskel.sources.osm.ways import build_network
from roadskel.storage import PathLike, cache_folder
from roadskel.units import Amount


def from_place(
    place: str,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    delays: Delays = False,
    ferries: bool = False,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
    nominatim_url: str | None = None,
) -> Network:
    """Download the roads of a named place, such as ``"Porto, Portugal"``.

    The name and the size of the place that matched are shown, and kept in ``network.source``.

    Parameters
    ----------
    mode, component, speeds, margin, turns, delays, ferries
        As in `read_file`. A margin is downloaded too.
    cache
        Where replies are kept: True for the user's cache folder, a folder, or False for nowhere.
    overpass_url, nominatim_url
        The servers for roads and for place names. By default those in the environment variables
        ``ROADSKEL_OVERPASS_URL`` and ``ROADSKEL_NOMINATIM_URL``, or else OSMnx's.
    """
    options = Options(mode, component, speeds, turns=turns, delays=delays, ferries=ferries)
    # Refuse bad options before asking anyone.
    _placed(options, shapely.box(0, 0, 1e-6, 1e-6), margin)
    if not isinstance(place, str) or not place.strip():
        raise RoadskelError(f"{place!r} is not a place. Give a name such as 'Porto, Portugal'.")
    url = servers.server_url("nominatim", nominatim_url)
    found = cached(
        cache_folder(cache, "downloads"), [url, place], lambda: servers.geocode(place, url)
    )
    report_cached([found])
    match = found.reply
    area = boundary_area(shapely.from_wkt(match["outline"]))
    notice(f"Found {match['name']} ({square_kilometres(area):,.1f} km²).")
    info = {"name": place, "place": match["name"]}
    return _download(_placed(options, area, margin), info, cache, overpass_url)


def from_bbox(
    bbox: Sequence[float],
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    delays: Delays = False,
    ferries: bool = False,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads in a box of (west, south, east, north) degrees; see `from_place`."""
    options = Options(mode, component, speeds, turns=turns, delays=delays, ferries=ferries)
    options = _placed(options, box_area(bbox), margin)
    return _download(options, {}, cache, overpass_url)


def from_point(
    *,
    lon: float,
    lat: float,
    radius: Amount,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    delays: Delays = False,
    ferries: bool = False,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads within a radius (metres, or as ``"3km"``) of a point; see `from_place`."""
    options = Options(mode, component, speeds, turns=turns, delays=delays, ferries=ferries)
    options = _placed(options, circle_area(lon, lat, radius), margin)
    return _download(options, {}, cache, overpass_url)


def from_polygon(
    polygon: Boundary,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    turns: Any = True,
    delays: Delays = False,
    ferries: bool = False,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads in a polygon in degrees, a GeoDataFrame or a file; see `from_place`."""
    options = Options(mode, component, speeds, turns=turns, delays=delays, ferries=ferries)
    options = _placed(options, boundary_area(polygon), margin)
    return _download(options, {}, cache, overpass_url)


def _placed(options: Options, area: Area, margin: Amount | None) -> Options:
    options = replace(options, area=area, margin=parse_margin(margin, area))
    Rules(options.mode, options.speeds)
    if extent(options) is None:
        raise RoadskelError(
            option("margin", "all")
            + " is for files. For a download, give a time such as 10min or a distance such as 2km."
        )
    return options


def _download(
    options: Options, info: dict[str, Any], cache: bool | PathLike, overpass_url: str | None
) -> Network:
    area, wanted = options.area, extent(options)
    assert area is not None and wanted is not None
    check_size(options, area, wanted)
    elements, nodes = Elements(options), []
    url = servers.server_url("overpass", overpass_url)
    entries = fetch(wanted, elements.rules, url, cache_folder(cache, "downloads"))
    found = {}  # pieces overlap
    for item in (item for entry in entries for item in entry.reply):
        tags = item.get("tags", {})
        if item["type"] == "node":
            nodes.append(item)
            elements.add_node(item["id"], tags)
        elif item["type"] == "way":
            found[item["id"]] = item
        elif item["type"] == "relation":
            members = [(one["type"][0], one["ref"], one["role"]) for one in item["members"]]
            elements.add_relation(item["id"], tags, members)
    shared = [way.get("tags", {}) for way in found.values()], np.arange(len(found))
    lines = [way["nodes"] for way in found.values()]
    sizes, refs = (np.fromiter(x, np.int64) for x in (map(len, lines), chain(*lines)))
    ways = elements.make_ways(np.fromiter(found, np.int64), shared, shared, sizes, refs)
    ids = np.array([node["id"] for node in nodes], np.int64)
    points = np.array([(node["lon"], node["lat"]) for node in nodes], np.float64).reshape(-1, 2)
    spread = area.bounds[2] - area.bounds[0] > 180
    centre = (max(shapely.get_parts(area), key=shapely.area) if spread else area).centroid
    info = {
        "name": f"OpenStreetMap at {centre.y:.4f}, {centre.x:.4f}",
        **info,
        "downloaded": min(entry.date for entry in entries),
        "square_kilometres": round(square_kilometres(area), 2),
    }
    return build_network(elements, ways, ids, points, info, wanted)
