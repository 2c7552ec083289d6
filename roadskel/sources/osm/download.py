"""Networks downloaded from OpenStreetMap."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.geodesy import Area, square_kilometres
from roadskel.inputs.area import Boundary, boundary_area, box_area, circle_area, parse_margin
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.network import Network
from roadskel.sources.osm import servers
from roadskel.sources.osm.cache import cached
from roadskel.sources.osm.extent import extent
from roadskel.sources.osm.rules import Rules
from roadskel.sources.osm.ways import Ways, build_network
from roadskel.storage import PathLike, cache_folder
from roadskel.units import Amount

MAX_SQUARE_KILOMETRES = 20_000
ROUND_MARGINS = (180, 120, 90, 60, 45, 30, 25, 20, 15, 10, 5, 3, 2, 1)


def from_place(
    place: str,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
    nominatim_url: str | None = None,
) -> Network:
    """Download the roads of a named place, such as ``"Porto, Portugal"``.

    The name and the size of the place that matched are shown, and kept in ``network.source``.

    Parameters
    ----------
    mode, component, speeds, margin
        As in `read_file`. A margin is downloaded too.
    cache
        Where replies are kept: True for the user's cache folder, a folder, or False for nowhere.
    overpass_url, nominatim_url
        The servers for roads and for place names. By default those in the environment variables
        ``ROADSKEL_OVERPASS_URL`` and ``ROADSKEL_NOMINATIM_URL``, or else OSMnx's.
    """
    # Refuse bad options before asking anyone.
    _options(mode, component, speeds, shapely.box(0, 0, 1e-6, 1e-6), margin)
    if not isinstance(place, str) or not place.strip():
        raise RoadskelError(f"{place!r} is not a place. Give a name such as 'Porto, Portugal'.")
    url = servers.server_url("nominatim", nominatim_url)
    match, _ = cached(
        cache_folder(cache, "downloads"), [url, place], lambda: servers.geocode(place, url)
    )
    area = boundary_area(shapely.from_wkt(match["outline"]))
    notice(f"Found {match['name']} ({square_kilometres(area):,.1f} km²).")
    info = {"name": place, "place": match["name"]}
    return _download(_options(mode, component, speeds, area, margin), info, cache, overpass_url)


def from_bbox(
    bbox: Sequence[float],
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads in a box of (west, south, east, north) degrees; see `from_place`."""
    options = _options(mode, component, speeds, box_area(bbox), margin)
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
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads within a radius (metres, or as ``"3km"``) of a point; see `from_place`."""
    options = _options(mode, component, speeds, circle_area(lon, lat, radius), margin)
    return _download(options, {}, cache, overpass_url)


def from_polygon(
    polygon: Boundary,
    *,
    mode: str = "drive",
    component: str = "largest",
    speeds: Mapping[str, float] | None = None,
    margin: Amount | None = None,
    cache: bool | PathLike = True,
    overpass_url: str | None = None,
) -> Network:
    """Download the roads in a polygon in degrees, a GeoDataFrame or a file; see `from_place`."""
    options = _options(mode, component, speeds, boundary_area(polygon), margin)
    return _download(options, {}, cache, overpass_url)


def _options(
    mode: str, component: str, speeds: Mapping[str, float] | None, area: Area, margin: Amount | None
) -> Options:
    options = Options(mode, component, speeds, area, parse_margin(margin, area))
    Rules(mode, speeds)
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
    _check_size(options, area, wanted)
    ways = Ways(options)
    url = servers.server_url("overpass", overpass_url)
    polygons = _query_polygons(wanted)

    def fetch() -> list[dict[str, Any]]:
        notice(f"Downloading roads from {url}. A large city takes a few minutes.")
        classes = ways.rules.classes
        return [item for polygon in polygons for item in servers.fetch_roads(polygon, classes, url)]

    question = [url, *sorted(ways.rules.classes), *(polygon.wkt for polygon in polygons)]
    elements, date = cached(cache_folder(cache, "downloads"), question, fetch)
    nodes = [element for element in elements if element["type"] == "node"]
    for element in elements:
        if element["type"] == "way":
            ways.add(element["id"], element.get("tags", {}), element["nodes"])
    ids = np.array([node["id"] for node in nodes], np.int64)
    points = np.array([(node["lon"], node["lat"]) for node in nodes], np.float64).reshape(-1, 2)
    info = {
        "name": f"OpenStreetMap at {area.centroid.y:.4f}, {area.centroid.x:.4f}",
        **info,
        "downloaded": date,
        "square_kilometres": round(square_kilometres(area), 2),
    }
    return build_network(ways, ids, points, options, info, wanted)


def _check_size(options: Options, area: Area, wanted: Area) -> None:
    if (
        square_kilometres(wanted) <= MAX_SQUARE_KILOMETRES
        and wanted.bounds[2] - wanted.bounds[0] < 360
    ):
        return
    limit = f"downloads are limited to {MAX_SQUARE_KILOMETRES:,} km² to spare the public servers. "
    extract = (
        "an .osm.pbf extract of the region, from Geofabrik for example, and read that file instead."
    )
    fitting = _largest_margin(options)
    if options.margin is None or fitting is None:
        raise RoadskelError(
            f"This area covers {square_kilometres(area):,.0f} km², and {limit}Get {extract}"
        )
    raise RoadskelError(
        f"With its margin this area is too large: {limit}"
        + option(options.margin.option, fitting)
        + (", for a horizon as long," if options.margin.option == "margin" else "")
        + f" would fit. Or get {extract}"
    )


def _largest_margin(options: Options) -> str | None:
    """The largest round margin of the same kind with which a download is allowed."""
    if options.margin is None:
        return None
    unit, size = {"time": ("min", 60), "hops": ("hops", 1)}.get(
        str(options.margin.metric), ("km", 1000)
    )
    for amount in ROUND_MARGINS:
        wanted = extent(replace(options, margin=options.margin._replace(amount=amount * size)))
        if wanted is not None and 0 < square_kilometres(wanted) <= MAX_SQUARE_KILOMETRES:
            return f"{amount}{unit}"
    return None


def _query_polygons(area: Area) -> list[shapely.Polygon]:
    """Simple outlines that cover an area: one, unless it has far-off islands."""
    if square_kilometres(area.convex_hull) <= MAX_SQUARE_KILOMETRES:
        return [area.convex_hull]
    return [part.convex_hull for part in shapely.get_parts(area)]
