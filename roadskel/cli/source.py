"""From SOURCE and its options to a network."""

import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import roadskel as rs
from roadskel.cli.arguments import (
    CLIPPING,
    DOWNLOADING,
    READING,
    ROADS,
    TEXT,
    given,
)
from roadskel.cli.options import POINT
from roadskel.errors import RoadskelError
from roadskel.hints import Hint
from roadskel.messages import option
from roadskel.units import parse_amount

if TYPE_CHECKING:
    from roadskel.analysis.labels.result import HubLabels
    from roadskel.model.network import Network

FILE_ENDING = r"\.([a-z][a-z0-9]{1,9}|[A-Z]{3,7})$"
TEXT_FILES = (".csv", ".csv.gz", ".tsv", ".txt", ".xlsx", ".xlsm", ".shp", ".zip")
PATH_START = r"^([/~]|\.{1,2}/|[A-Za-z]:)|\\"


def looks_like_file(source: str) -> bool:
    """Whether a name must never be sent to the geocoder.

    >>> [looks_like_file(name) for name in ("data/porto", "porto.osm.pfb", "Biel/Bienne, CH")]
    [True, True, False]
    """
    in_folder = "/" in source and "," not in source
    return in_folder or bool(re.search(FILE_ENDING, source) or re.search(PATH_START, source))


def load(source: str | None, options: dict[str, Any], *, shared: tuple[str, ...] = ()) -> "Network":
    """A file, a sample or a place, in that order. ``shared`` options also serve other files."""
    from roadskel.sources.formats import is_network_folder
    from roadskel.sources.samples import SAMPLES

    options = {**options, "cache": False if options["no_cache"] else options["cache"]}
    if options["no_turns"]:
        if options["turns"]:
            raise RoadskelError("Give --turns or --no-turns, not both.")
        options["turns"] = False
    area = _area(options)
    options.update(bbox=None, boundary=None)
    margin = options["margin"] or _needed_margin(options)
    if area is not None:
        options["margin"] = margin
    path = Path(source or "").expanduser()
    is_folder = bool(source) and _exists(path) and path.is_dir()
    if not (is_folder or path.name.lower().endswith(TEXT_FILES)):
        options.update(dict.fromkeys(shared))
    if source is None:
        if area is None:
            raise RoadskelError(
                "Name the roads: a file, a sample such as coquimbo, a place such as "
                "'Porto, Portugal', or an area to download with --bbox, --boundary or --around."
            )
        return rs.from_polygon(area, **_only(options, DOWNLOADING, "a download"))
    options["boundary"] = area
    # A folder of results may well be named after its sample.
    if source and _exists(path) and (not is_folder or is_network_folder(path)):
        return rs.read_file(path, **given(options, *READING))
    if source.lower() in SAMPLES:
        return rs.sample(source, **_only(options, (*ROADS, *CLIPPING), "a sample"))
    if looks_like_file(source):
        return rs.read_file(path, **given(options, *READING))
    if is_folder:
        raise RoadskelError(
            f"{source} is a folder without the link.csv and node.csv of a GMNS network. Name a "
            "file in it or, if you mean a place, add its country after a comma."
        )
    if area is not None:
        raise RoadskelError(f"Give the place {source!r} or an area to download, not both.")
    options["margin"] = margin
    return rs.from_place(source, **_only(options, (*DOWNLOADING, "nominatim_url"), "a download"))


def sharing_text(source: str | None, options: dict[str, Any]) -> dict[str, Any]:
    """A decimal mark that is given for the roads and for another file need not fit both."""
    if options["decimal"] and (
        str(source).lower().endswith(TEXT_FILES) or _exists(Path(source or "", "link.csv"))
    ):
        return {**options, "decimal": Hint(options["decimal"])}
    return options


def load_labels(source: str, options: dict[str, Any]) -> "HubLabels":
    """Saved labels, which no option about the network can change."""
    _only(options, TEXT, "saved labels", also=("around",))
    if options["no_turns"]:
        raise RoadskelError("--no-turns does not apply to saved labels. Leave it out.")
    labels = rs.read_labels(source)
    if options["metric"] not in (None, labels.metric):
        raise RoadskelError(
            f"{source} holds labels for {labels.metric}. For {options['metric']}, give the roads "
            "as SOURCE, or build other labels."
        )
    return labels


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except OSError:  # such as a name too long for a file
        return False


def _area(options: dict[str, Any]) -> Any:
    from roadskel.inputs.area import circle_area, clip_area

    bbox, boundary = options["bbox"], options["boundary"]
    if options["around"] is None:
        return clip_area(bbox, boundary)
    point, _, radius = options["around"].rpartition(",")
    if bbox or boundary or "," not in point:
        raise RoadskelError("Give --around as LAT,LON,RADIUS, and without --bbox or --boundary.")
    lat, lon = POINT.convert(point, None, None)
    return circle_area(lon, lat, parse_amount(radius, "m", "around"))


def _needed_margin(options: dict[str, Any]) -> Any:
    """As far along the roads as the horizon, if there is one."""
    from roadskel.analysis.comparison.horizons import given_horizons
    from roadskel.model.margins import Margin
    from roadskel.model.metrics import BASE_UNITS

    if options.get("horizon") is None:
        return None
    metric = options.get("reach_metric") or options.get("metric") or "time"
    amount = options["horizon"]
    if "metrics" in options:
        metric, amount = next(
            iter(given_horizons(amount, options["metrics"] or list(BASE_UNITS)).items())
        )
    return Margin(amount, metric, "horizon")


def _only(
    options: dict[str, Any], taken: tuple[str, ...], kind: str, also: tuple[str, ...] = ()
) -> dict[str, Any]:
    """The options that a kind of source takes. Any other about the network is refused."""
    for name in given(options, *READING, *also):
        if name not in taken:
            raise RoadskelError(option(name) + f" does not apply to {kind}. Leave it out.")
    return given(options, *taken)


def short_name(source: str | None) -> str:
    """SOURCE as the start of a folder's name."""
    name = source or "area"
    if looks_like_file(name):
        name = re.sub(r"(?i)(\.(osm|gr|geojson))?\.\w+$", "", Path(name).name)
    return re.sub(r"\W+", "-", name.lower()).strip("-")[:60] or "roads"
