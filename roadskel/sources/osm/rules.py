"""Who may use a way, in which directions, and how fast."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from roadskel.errors import RoadskelError
from roadskel.inputs.speeds import class_speeds, parse_maxspeed, travel_speed
from roadskel.messages import option

CREDIT = "© OpenStreetMap contributors, ODbL"

MOTORWAYS = {"motorway", "motorway_link"}
STREETS = {
    *("trunk", "primary", "secondary", "tertiary"),
    *("trunk_link", "primary_link", "secondary_link", "tertiary_link"),
    *("unclassified", "residential", "living_street", "road"),
}
LANES = {"service", "track"}
FOOTWAYS = {"footway", "pedestrian", "steps", "corridor"}
STATIONS = {"platform", "elevator"}
FERRY = "ferry"
FERRY_SPEED = 10.0  # km/h, where no duration is given

OPEN_CLASSES = {
    "drive": STREETS | MOTORWAYS,
    "bike": STREETS | LANES | {"path", "cycleway"},
    "walk": STREETS | LANES | FOOTWAYS | STATIONS | {"path", "bridleway"},
}
# Closed to a mode unless the way's own tag for that mode lets it in.
CLOSED_CLASSES = {
    "drive": set(),
    "bike": MOTORWAYS | (FOOTWAYS - {"steps"}) | {"bridleway", "busway"},
    "walk": MOTORWAYS | {"cycleway", "busway"},
}
# Most specific first.
ACCESS_TAGS = {
    "drive": ("motorcar", "motor_vehicle", "vehicle", "access"),
    "bike": ("bicycle", "vehicle", "access"),
    "walk": ("foot", "access"),
}
INVITED = {"yes", "designated", "permissive", "official", "destination"}
BARRED = {
    *("no", "private", "permit", "military", "emergency", "agricultural", "forestry"),
    *("delivery", "bus", "psv", "dismount", "use_sidepath", "separate", "restricted", "license"),
    *("taxi", "share_taxi", "minibus", "coach", "tourist_bus", "tram", "hgv", "goods", "police"),
    *("disabled", "employees", "staff", "residents"),
}
FORWARD_ONLY, BACKWARD_ONLY = {"yes", "true", "1"}, {"-1", "reverse"}
RINGS = {"roundabout", "circular"}
ONEWAY_TAGS = {
    "drive": ("oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle", "oneway"),
    "bike": ("oneway:bicycle", "oneway:vehicle", "oneway"),
    "walk": ("oneway:foot",),
}
CYCLEWAYS = ("cycleway", "cycleway:left", "cycleway:right", "cycleway:both")
BOTH_WAYS = {"no", "false", "0", "alternating"}
ONEWAY_VALUES = FORWARD_ONLY | BACKWARD_ONLY | BOTH_WAYS | {"reversible"}
ROAD_CLASSES = set().union(*OPEN_CLASSES.values(), *CLOSED_CLASSES.values())
NOT_ROADS = {
    *("proposed", "planned", "construction", "abandoned", "disused", "razed", "raceway", "escape"),
    *("bus_guideway", "bus_stop", "services", "rest_area", "via_ferrata", "emergency_bay"),
}
ALL_CLASSES = ROAD_CLASSES | NOT_ROADS
# The other tags that decide who may pass.
RULE_KEYS = sorted(
    {
        key + way
        for keys in ACCESS_TAGS.values()
        for key in keys
        for way in ("", ":forward", ":backward")
    }
    | {key for keys in ONEWAY_TAGS.values() for key in keys if key != "oneway"}
    | {key + part for key in CYCLEWAYS for part in ("", ":oneway")}
    | {"junction", "area", "impassable", "smoothness", "motorroad"}
)


class Passage(NamedTuple):
    """Travel along a way in one direction."""

    speed: float
    """In km/h, or 0 where travel is not allowed."""
    is_default: bool


CLOSED = Passage(0, False)


class Rules:
    """One mode's reading of OSM's tags."""

    def __init__(self, mode: str, speeds: Mapping[str, float] | None) -> None:
        self.mode = mode
        self.classes = OPEN_CLASSES[mode] | CLOSED_CLASSES[mode]
        self.speeds = class_speeds(mode, speeds)
        self._keys = [(key, f"{key}:forward", f"{key}:backward") for key in ACCESS_TAGS[mode]]
        if unknown := sorted(set(speeds or ()) - self.classes - {"other"}):
            raise RoadskelError(
                option("speeds")
                + f" names {unknown[0]!r}, which is not a class of road in {mode} networks. Use "
                f"one of: {', '.join(sorted(self.classes))}, other."
            )

    def passages(self, tags: Mapping[str, str]) -> tuple[Passage, Passage] | None:
        """Travel forward and backward along a way, or None if this mode cannot use it."""
        kind = road_class(tags)
        if (kind not in self.classes and kind != FERRY) or tags.get("area") == "yes":
            return None
        if tags.get("impassable") == "yes" or (
            self.mode != "walk" and tags.get("smoothness") == "impassable"
        ):
            return None
        forward, backward = self._admits(kind, tags, 1), self._admits(kind, tags, 2)
        oneway = self._oneway(kind, tags)
        if oneway == "reversible":
            return None
        forward = forward and oneway not in BACKWARD_ONLY
        backward = backward and oneway not in FORWARD_ONLY
        if not (forward or backward):
            return None
        return (
            self._passage(kind, tags, "maxspeed:forward") if forward else CLOSED,
            self._passage(kind, tags, "maxspeed:backward") if backward else CLOSED,
        )

    def is_reversible(self, tags: Mapping[str, str]) -> bool:
        """Whether a way is left out only because its direction changes with the time of day."""
        two_way = {key: "no" if value == "reversible" else value for key, value in tags.items()}
        return self._oneway(road_class(tags), tags) == "reversible" and bool(self.passages(two_way))

    def _admits(self, kind: str, tags: Mapping[str, str], way: int) -> bool:
        """``way`` is 1 for forward and 2 for backward."""
        if kind in CLOSED_CLASSES[self.mode] or (
            self.mode != "drive" and tags.get("motorroad") == "yes"
        ):
            return tags.get(self._keys[0][way], tags.get(self._keys[0][0])) in INVITED
        for keys in self._keys:
            access = tags.get(keys[way]) or tags.get(keys[0])
            if access and access != "unknown":
                return not is_barred(access) or (kind == FERRY and access == "dismount")
        return True

    def _oneway(self, kind: str, tags: Mapping[str, str]) -> str:
        key = next((key for key in ONEWAY_TAGS[self.mode] if tags.get(key) in ONEWAY_VALUES), None)
        implied = self.mode != "walk" and (kind == "motorway" or tags.get("junction") in RINGS)
        oneway = tags[key] if key else "yes" if implied else "no"
        if self.mode == "bike" and key != "oneway:bicycle" and _has_contraflow(tags, oneway):
            return "no"
        return oneway

    def _passage(self, kind: str, tags: Mapping[str, str], key: str) -> Passage:
        if kind == FERRY:
            return Passage(FERRY_SPEED, True)
        limit = parse_maxspeed(tags.get(key, "")) or parse_maxspeed(tags.get("maxspeed", ""))
        return Passage(*travel_speed(self.mode, kind, limit, self.speeds))


def road_class(tags: Mapping[str, str]) -> str:
    return FERRY if tags.get("route") == FERRY else tags.get("highway", "")


def is_barred(access: str) -> bool:
    return all(value.strip() in BARRED for value in access.split(";"))


def _has_contraflow(tags: Mapping[str, str], oneway: str) -> bool:
    against = BOTH_WAYS | (FORWARD_ONLY if oneway in BACKWARD_ONLY else BACKWARD_ONLY)
    return any(
        tags.get(key, "").startswith("opposite")
        or (
            tags.get(f"{key}:oneway") in against and tags.get(key) not in ("no", "none", "separate")
        )
        for key in CYCLEWAYS
    )


def parse_duration(text: str) -> float | None:
    """A ferry's crossing in seconds.

    >>> [parse_duration(text) for text in ("25", "01:05", "0:01:30", "PT1H5M", "soon")]
    [1500.0, 3900.0, 90.0, 3900.0, None]
    """
    number = r"(\d+(?:\.\d+)?)"
    clock = re.fullmatch(rf"(?:(\d+):)?{number}(?::(\d+))?(?:\s*min\w*)?", text.strip())
    match = clock or re.fullmatch(rf"PT(?:{number}H)?(?:{number}M)?(?:{number}S)?", text.strip())
    parts = match.groups("0") if match else ("0",) * 3
    return sum(float(part) * size for part, size in zip(parts, (3600, 60, 1), strict=True)) or None


def barred_classes(mode: str) -> set[str]:
    """The classes that a mode cannot use even in a layer that has no access tags."""
    return {
        "drive": FOOTWAYS | STATIONS | {"path", "cycleway", "bridleway", "busway"},
        "bike": MOTORWAYS | {"steps"},
        "walk": MOTORWAYS,
    }[mode]
