"""Asking Nominatim and Overpass, as their rules of use require, with bounded waits."""

import os
import time
from typing import Any
from urllib.parse import urlparse

import requests
import shapely

from roadskel.errors import DownloadError, RoadskelError
from roadskel.feedback import notice
from roadskel.messages import Text, option
from roadskel.version import __version__

RETRY_WAITS = (30, 60, 90)  # Overpass asks for at least 30 s after a 429
LONGEST_WAIT = 120
BUSY = (429, 502, 503, 504)
HEADERS = {
    "User-Agent": f"roadskel/{__version__}",
    "Referer": f"roadskel/{__version__}",
    "Accept-Language": "en",
}
REFUSALS = {
    403: "has blocked this computer, most likely for asking too often (HTTP 403)",
    406: "does not accept requests from this program or address (HTTP 406)",
}


def _settings() -> Any:
    """OSMnx's, where its users have already set their servers, proxies and timeout."""
    import osmnx

    return osmnx.settings


def server_url(server: str, given: str | None) -> str:
    """The address of "overpass" or "nominatim": the argument, the environment's, or OSMnx's."""
    url = given or os.environ.get(f"ROADSKEL_{server.upper()}_URL")
    url = url or getattr(_settings(), f"{server}_url")
    if not str(url).startswith(("http://", "https://")):
        raise RoadskelError(
            option(f"{server}_url") + f" must start with http:// or https://, unlike {url!r}."
        )
    return url.rstrip("/").removesuffix("/interpreter")


def geocode(place: str, url: str) -> dict[str, Any]:
    """The best match that has an outline, as its ``name`` and its ``outline`` in WKT."""
    query = {"format": "json", "polygon_geojson": 1, "dedupe": 0, "limit": 50, "q": place}
    if key := _settings().nominatim_key:
        query["key"] = key
    reply = _ask("nominatim", url, "GET", "/search", params=query)
    try:
        matches = sorted(reply, key=lambda match: -float(match.get("importance") or 0))
        shapes = [shapely.geometry.shape(match["geojson"]) for match in matches]
    except (TypeError, KeyError, ValueError, AttributeError, shapely.errors.ShapelyError) as error:
        raise _bad_reply("nominatim", url, "sent a reply that is not a list of places") from error
    if not matches:
        raise RoadskelError(
            f"No place called {place!r} was found. Check the spelling and add the country, as in "
            "'Porto, Portugal'."
        )
    for match, shape in zip(matches, shapes, strict=True):
        # After a town that is only a point, a hotel of the same name may have an outline.
        is_place = match is matches[0] or match.get("class", "place") in ("boundary", "place")
        if shape.area and is_place:
            return {"name": match.get("display_name", place), "outline": shape.wkt}
    raise RoadskelError(
        f"{place!r} is known only as a point or a line, without an outline. Name the town or "
        "district around it, or download by point and radius."
    )


def fetch_roads(polygon: shapely.Polygon, classes: set[str], url: str) -> list[dict[str, Any]]:
    """The ways of some classes and the ferries in a polygon, with their turn restrictions."""
    outline = " ".join(f"{lat:.6f} {lon:.6f}" for lon, lat in polygon.exterior.coords)
    within, kinds = f"(poly:'{outline}')", "|".join(sorted(classes))
    settings = _settings()
    memory = "" if settings.overpass_memory is None else f"[maxsize:{settings.overpass_memory}]"
    query = (
        settings.overpass_settings.format(timeout=settings.requests_timeout, maxsize=memory)
        + f';(way["highway"~"^({kinds})$"]{within};>;way["route"="ferry"]{within};>;'
        + f'relation["type"~"^restriction"]{within};);out;'
    )
    reply = _ask("overpass", url, "POST", "/interpreter", data={"data": query})
    if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
        raise _bad_reply("overpass", url, "sent a reply without OSM data")
    if "remark" in reply:
        raise _bad_reply("overpass", url, f"sent only part of the roads ({reply['remark']})")
    return reply["elements"]


def _ask(server: str, url: str, method: str, path: str, **content: Any) -> Any:
    for attempt, wait in enumerate([*RETRY_WAITS, None], 1):
        response = _send(server, url, method, path, content)
        if response.status_code not in BUSY:
            break
        if wait is None:
            raise _bad_reply(server, url, f"is still busy after {len(RETRY_WAITS)} retries")
        asked = response.headers.get("Retry-After", "")
        seconds = max(wait, min(int(asked), LONGEST_WAIT) if asked.isdecimal() else 0)
        notice(
            f"{urlparse(url).hostname} is busy (HTTP {response.status_code}). Waiting {seconds} s "
            f"before retry {attempt} of {len(RETRY_WAITS)}."
        )
        time.sleep(seconds)
    if not response.ok:
        problem = f"answered HTTP {response.status_code} {response.reason}"
        raise _bad_reply(server, url, REFUSALS.get(response.status_code, problem))
    try:
        return response.json()
    except requests.JSONDecodeError as error:
        raise _bad_reply(server, url, "sent a reply that was cut off or is not JSON") from error


def _send(
    server: str, url: str, method: str, path: str, content: dict[str, Any]
) -> requests.Response:
    settings = _settings()
    sending = {
        "timeout": settings.requests_timeout + 10,
        "headers": HEADERS,
        **settings.requests_kwargs,
    }
    try:
        return requests.request(method, url + path, **content, **sending)
    except requests.Timeout as error:
        raise _bad_reply(server, url, "did not answer in time") from error
    except requests.exceptions.ChunkedEncodingError as error:
        raise _bad_reply(server, url, "sent a reply that was cut off") from error
    except requests.RequestException as error:
        problem: Text = f"Could not connect to {url}. Check your connection and " + option(
            f"{server}_url"
        )
        if isinstance(error, requests.exceptions.SSLError):
            problem = (
                f"The certificate of {url} could not be verified. If your network inspects secure "
                "connections, set REQUESTS_CA_BUNDLE to the file of its own certificate"
            )
        raise DownloadError(
            problem + ", or work offline from an .osm.pbf extract or a sample such as coquimbo."
        ) from error


def _bad_reply(server: str, url: str, problem: str) -> DownloadError:
    smaller = ", choose a smaller area" if server == "overpass" else ""
    return DownloadError(
        f"The server at {url} {problem}. Try again later{smaller}, set another "
        + option(f"{server}_url")
        + ", or read an .osm.pbf extract instead."
    )
