"""Fetching an area from Overpass, piece by piece, within a limit."""

from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from pathlib import Path

import numpy as np
import shapely

from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.geodesy import Area, square_kilometres
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.progress import progress
from roadskel.sources.osm import servers
from roadskel.sources.osm.cache import Entry, cached, look_up, report_cached
from roadskel.sources.osm.extent import extent
from roadskel.sources.osm.rules import STATIONS, Rules

MAX_SQUARE_KILOMETRES = 20_000
# In degrees: how closely a query follows an outline, and the most that it spans.
ROUGHNESS, PIECE_SIDE = 0.002, 0.45
ROUND_MARGINS = (180, 120, 90, 60, 45, 30, 25, 20, 15, 10, 5, 3, 2, 1)


def check_size(options: Options, area: Area, wanted: Area) -> None:
    widest = max(part.bounds[2] - part.bounds[0] for part in shapely.get_parts(wanted))
    if square_kilometres(wanted) <= MAX_SQUARE_KILOMETRES and widest < 360:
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


def fetch(area: Area, rules: Rules, url: str, folder: Path | None) -> list[Entry]:
    """The replies that cover an area. Each is cached as it arrives, so a failure loses only one."""
    pieces = _pieces(area)
    questions = [[url, "with turns", *sorted(rules.classes), piece.wkt] for piece in pieces]
    entries = [look_up(folder, question) for question in questions]
    if not all(entries) and (old := look_up(folder, _first_question(area, rules, url))):
        notice(
            "Warning: this download was cached without turn restrictions or ferries. To fetch "
            f"them, delete {old.path}."
        )
        entries = [old]
    elif not all(entries):
        notice(f"Downloading roads from {url}. A large city takes a few minutes.")
        with progress("Downloading", unit="pieces", total=len(pieces)) as task:
            for number, (piece, question) in enumerate(zip(pieces, questions, strict=True)):
                ask = partial(servers.fetch_roads, piece, rules.classes, url)
                entries[number] = entries[number] or cached(folder, question, ask)
                task.update(1)
    found = [entry for entry in entries if entry]
    report_cached(found)
    return found


def _first_question(area: Area, rules: Rules, url: str) -> list[str]:
    """What version 1 of the cache called the same download."""
    whole = square_kilometres(area.convex_hull) <= MAX_SQUARE_KILOMETRES
    parts = [area] if whole else shapely.get_parts(area)
    return [url, *sorted(rules.classes - STATIONS), *(part.convex_hull.wkt for part in parts)]


def _pieces(area: Area) -> list[shapely.Polygon]:
    """Simple outlines that cover an area, cut along meridians and parallels so that none bows."""
    outline = shapely.simplify(
        shapely.buffer(area, 2 * ROUGHNESS, join_style="bevel"), ROUGHNESS / 2
    )
    pieces = []
    for part in shapely.get_parts(outline):
        west, south, east, north = part.bounds
        sizes = np.array([(east - west) * np.cos(np.radians(south)), north - south])
        columns, rows = np.ceil(sizes / PIECE_SIDE).astype(int)
        lons, lats = np.linspace(west, east, columns + 1), np.linspace(south, north, rows + 1)
        for (left, right), (low, high) in product(pairwise(lons), pairwise(lats)):
            tile = shapely.box(
                max(left - ROUGHNESS, -180),
                low - ROUGHNESS,
                min(right + ROUGHNESS, 180),
                high + ROUGHNESS,
            )
            pieces += [
                shapely.Polygon(one.exterior) for one in shapely.get_parts(part & tile) if one.area
            ]
    return pieces
