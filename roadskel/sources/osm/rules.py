"""Who may use a way, in which directions, and how fast."""

from collections import Counter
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

OPEN_CLASSES = {
    "drive": STREETS | MOTORWAYS,
    "bike": STREETS | LANES | {"path", "cycleway"},
    "walk": STREETS | LANES | FOOTWAYS | {"path", "bridleway"},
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
    *("delivery", "bus", "psv", "dismount", "use_sidepath"),
}
FORWARD_ONLY, BACKWARD_ONLY = {"yes", "true", "1"}, {"-1", "reverse"}
RINGS = {"roundabout", "circular"}
BOTH_WAYS = {"no", "false", "0", "alternating"}


class Passage(NamedTuple):
    """Travel along a way in one direction."""

    speed: float
    """In km/h, or 0 where travel is not allowed."""
    is_default: bool


class Rules:
    """One mode's reading of OSM's tags. It counts the ways that it cannot represent."""

    def __init__(self, mode: str, speeds: Mapping[str, float] | None) -> None:
        self.mode = mode
        self.classes = OPEN_CLASSES[mode] | CLOSED_CLASSES[mode]
        self.speeds = class_speeds(mode, speeds)
        self.left_out: Counter[str] = Counter()
        if unknown := sorted(set(speeds or ()) - self.classes - {"other"}):
            raise RoadskelError(
                option("speeds")
                + f" names {unknown[0]!r}, which is not a class of road in {mode} networks. Use "
                f"one of: {', '.join(sorted(self.classes))}, other."
            )

    def passages(self, tags: Mapping[str, str]) -> tuple[Passage, Passage] | None:
        """Travel forward and backward along a way, or None if this mode cannot use it."""
        if not self._admits(tags):
            return None
        oneway = self._oneway(tags)
        if oneway == "reversible":
            self.left_out["reversible"] += 1
            return None
        closed = Passage(0, False)
        return (
            closed if oneway in BACKWARD_ONLY else self._passage(tags, "maxspeed:forward"),
            closed if oneway in FORWARD_ONLY else self._passage(tags, "maxspeed:backward"),
        )

    def _admits(self, tags: Mapping[str, str]) -> bool:
        highway = tags.get("highway")
        if highway not in self.classes or tags.get("area") == "yes":
            return False
        keys = ACCESS_TAGS[self.mode]
        motors_only = self.mode != "drive" and tags.get("motorroad") == "yes"
        if highway in CLOSED_CLASSES[self.mode] or motors_only:
            return tags.get(keys[0]) in INVITED
        access = next((tags[key] for key in keys if key in tags), "yes")
        return not all(value.strip() in BARRED for value in access.split(";"))

    def _oneway(self, tags: Mapping[str, str]) -> str:
        if self.mode == "walk":
            return "no"
        known = FORWARD_ONLY | BACKWARD_ONLY | BOTH_WAYS | {"reversible"}
        if self.mode == "bike":
            if tags.get("oneway:bicycle") in known:
                return tags["oneway:bicycle"]
            if tags.get("cycleway", "").startswith("opposite"):
                return "no"
        if tags.get("oneway") in known:
            return tags["oneway"]
        implied = tags["highway"] == "motorway" or tags.get("junction") in RINGS
        return "yes" if implied else "no"

    def _passage(self, tags: Mapping[str, str], key: str) -> Passage:
        limit = parse_maxspeed(tags.get(key, "")) or parse_maxspeed(tags.get("maxspeed", ""))
        return Passage(*travel_speed(self.mode, tags["highway"], limit, self.speeds))


def barred_classes(mode: str) -> set[str]:
    """The classes that a mode cannot use even in a layer that has no access tags."""
    return {
        "drive": FOOTWAYS | {"path", "cycleway", "bridleway"},
        "bike": MOTORWAYS | {"steps"},
        "walk": MOTORWAYS,
    }[mode]
