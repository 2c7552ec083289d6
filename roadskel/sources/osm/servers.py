"""Asking Nominatim and Overpass through OSMnx, with bounded waits and no lasting side effects."""

import os
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from urllib.parse import urlparse

import osmnx
import requests
import shapely
from osmnx._errors import CacheOnlyInterruptError, InsufficientResponseError

from roadskel.errors import DownloadError, RoadskelError
from roadskel.feedback import notice
from roadskel.messages import option
from roadskel.version import __version__

RETRY_WAITS = (5, 20, 60)
LONGEST_WAIT = 120
BUSY = (429, 502, 503, 504)

_settings_lock = threading.Lock()


def server_url(server: str, given: str | None) -> str:
    """The address of "overpass" or "nominatim": the argument, the environment's, or OSMnx's."""
    url = given or os.environ.get(f"ROADSKEL_{server.upper()}_URL")
    url = url or getattr(osmnx.settings, f"{server}_url")
    if not str(url).startswith(("http://", "https://")):
        raise RoadskelError(
            option(f"{server}_url") + f" must start with http:// or https://, unlike {url!r}."
        )
    return url.rstrip("/").removesuffix("/interpreter")


def geocode(place: str, url: str) -> dict[str, Any]:
    """The best match that has an outline, as its ``name`` and its ``outline`` in WKT."""
    with _asking("nominatim", url) as replies:
        try:
            match = osmnx.geocode_to_gdf(place).iloc[0]
        except (InsufficientResponseError, TypeError, KeyError) as error:
            if replies == [[]]:
                raise RoadskelError(
                    f"No place called {place!r} was found. Check the spelling and add the "
                    "country, as in 'Porto, Portugal'."
                ) from error
            if isinstance(error, TypeError):
                raise RoadskelError(
                    f"{place!r} is known only as a point or a line, without an outline. Name "
                    "the town or district around it, or download by point and radius."
                ) from error
            raise _bad_reply(
                "nominatim", url, "sent a reply that is not a list of places"
            ) from error
    return {"name": match.get("display_name", place), "outline": match.geometry.wkt}


def fetch_roads(polygon: shapely.Polygon, classes: set[str], url: str) -> list[dict[str, Any]]:
    """The OSM elements of all the ways of some classes that reach into a polygon."""
    way_filter = f'["highway"~"^({"|".join(sorted(classes))})$"]'
    # OSMnx splits a large area and writes the queries. It stops before building its own graph.
    with _asking("overpass", url) as replies, suppress(CacheOnlyInterruptError):
        osmnx.graph_from_polygon(polygon, custom_filter=way_filter)
    return [element for reply in replies for element in reply["elements"]]


@contextmanager
def _asking(server: str, url: str) -> Iterator[list[Any]]:
    """Lend OSMnx our settings, and collect the replies that it gets, each checked."""
    replies: list[Any] = []

    def on_response(response: requests.Response, **sending: Any) -> requests.Response:
        response = _wait_while_busy(response, sending)
        if not response.is_redirect:
            replies.append(_checked_json(response, server, url))
        return response

    with _settings_lock:
        ours = {
            f"{server}_url": url,
            "use_cache": False,  # OSMnx's cache is not written atomically
            "cache_only_mode": True,
            "overpass_rate_limit": False,  # its /status page can stall for ever
            "doh_url_template": None,
            "http_user_agent": f"roadskel/{__version__} (OSMnx {osmnx.__version__})",
            "requests_kwargs": {
                **osmnx.settings.requests_kwargs,
                "hooks": {"response": on_response},
            },
        }
        theirs = {name: getattr(osmnx.settings, name) for name in ours}
        resolver = socket.getaddrinfo  # which OSMnx replaces for the whole process
        vars(osmnx.settings).update(ours)
        try:
            yield replies
        except requests.Timeout as error:
            raise _bad_reply(server, url, "did not answer in time") from error
        except requests.exceptions.ChunkedEncodingError as error:
            raise _bad_reply(server, url, "sent a reply that was cut off") from error
        except requests.RequestException as error:
            raise DownloadError(
                f"Could not connect to {url}. Check your connection and "
                + option(f"{server}_url")
                + ", or work offline from an .osm.pbf extract or a sample such as coquimbo."
            ) from error
        finally:
            vars(osmnx.settings).update(theirs)
            socket.getaddrinfo = resolver


def _wait_while_busy(response: requests.Response, sending: dict[str, Any]) -> requests.Response:
    """Retry a few times. Left to itself, OSMnx retries for ever without a word."""
    for attempt, wait in enumerate(RETRY_WAITS, 1):
        if response.status_code not in BUSY:
            break
        asked = response.headers.get("Retry-After", "")
        seconds = min(int(asked), LONGEST_WAIT) if asked.isdecimal() else wait
        notice(
            f"{urlparse(response.url).hostname} is busy (HTTP {response.status_code}). "
            f"Waiting {seconds} s before retry {attempt} of {len(RETRY_WAITS)}."
        )
        response.close()
        time.sleep(seconds)
        response = response.connection.send(response.request, **sending)
    return response


def _checked_json(response: requests.Response, server: str, url: str) -> Any:
    if response.status_code in BUSY:
        raise _bad_reply(server, url, f"is still busy after {len(RETRY_WAITS)} retries")
    if not response.ok:
        raise _bad_reply(server, url, f"answered HTTP {response.status_code} {response.reason}")
    try:
        reply = response.json()
    except requests.JSONDecodeError as error:
        raise _bad_reply(server, url, "sent a reply that was cut off or is not JSON") from error
    if server == "overpass":
        if not isinstance(reply, dict) or not isinstance(reply.get("elements"), list):
            raise _bad_reply(server, url, "sent a reply without OSM data")
        if "remark" in reply:
            raise _bad_reply(server, url, f"sent only part of the roads ({reply['remark']})")
    return reply


def _bad_reply(server: str, url: str, problem: str) -> DownloadError:
    smaller = ", choose a smaller area" if server == "overpass" else ""
    return DownloadError(
        f"The server at {url} {problem}. Try again later{smaller}, set another "
        + option(f"{server}_url")
        + ", or read an .osm.pbf extract instead."
    )
