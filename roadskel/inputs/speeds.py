"""Speeds in km/h: what ``maxspeed`` says, and the default for each class of road."""

import re
from collections.abc import Mapping
from functools import lru_cache
from numbers import Real

from roadskel.errors import RoadskelError
from roadskel.units import UNITS

MPH = float(UNITS["km/h"]["mph"])
WALKING_PACE = 5.0
PLAUSIBLE = (1.0, 200.0)

# "other" serves every class that is not listed.
CLASS_SPEEDS: dict[str, dict[str, float]] = {
    "drive": {
        "motorway": 100,
        "motorway_link": 60,
        "trunk": 80,
        "trunk_link": 50,
        "primary": 60,
        "primary_link": 40,
        "secondary": 50,
        "secondary_link": 40,
        "tertiary": 40,
        "tertiary_link": 30,
        "unclassified": 40,
        "residential": 30,
        "living_street": 10,
        "service": 20,
        "other": 30,
    },
    "bike": {"track": 12, "path": 12, "footway": 10, "pedestrian": 10, "other": 15},
    "walk": {"steps": 2.5, "other": WALKING_PACE},
}
MODES = tuple(CLASS_SPEEDS)

# The legal limits behind codes such as DE:rural: for each kind of road, the countries by limit.
CODED_LIMITS: dict[str, dict[float, str]] = {
    "urban": {30: "be-bru ph", 40: "ar", 60: "by ru za", 70: "uz", 30 * MPH: "gb uk"},
    "rural": {
        70: "be-bru be-vlg se",
        80: "ch dk fi fr nl no ph rs",
        90: "be-wal bg by cz ee es gr hr hu it lt lu lv pl pt ro ru si sk tr ua",
        100: "at de uz za",
        110: "ar",
    },
    "trunk": {
        90: "es",
        100: "at ch fi nl pt ro",
        110: "cz gr hu it rs si",
        120: "be bg",
    },
    "motorway": {
        110: "by ru se uz",
        120: "be ch es fi pt za",
        130: "at cz dk fr gr hr hu it lu nl ro rs si sk ua",
        140: "bg pl",
        70 * MPH: "gb uk",
    },
    "living_street": {WALKING_PACE: "at de", 15: "nl"},
}
# The same, for the countries not listed above.
COMMON_LIMITS: dict[str, float] = {
    "urban": 50,
    "living_street": 20,
    "bicycle_road": 30,
    "cyclestreet": 30,
    "walk": WALKING_PACE,
    "nsl_restricted": 30 * MPH,
    "nsl_single": 60 * MPH,
    "nsl_dual": 70 * MPH,
}


def class_speeds(mode: str, overrides: Mapping[str, float] | None) -> dict[str, float]:
    """A mode's default speeds, with the user's in place of ours."""
    for highway, speed in (overrides or {}).items():
        if not isinstance(speed, Real) or not 0 < float(speed) < float("inf"):
            raise RoadskelError(f"The speed of {highway!r} must be km/h above zero, not {speed!r}.")
    return {**CLASS_SPEEDS[mode], **(overrides or {})}


def travel_speed(
    mode: str, highway: str | None, limit: float | None, speeds: Mapping[str, float]
) -> tuple[float, bool]:
    """The speed on a road, and whether it is its class's default."""
    default = speeds.get(highway or "other", speeds["other"])
    if limit is None or mode == "walk" or (mode == "bike" and limit >= default):
        return default, True
    return limit, False


@lru_cache(maxsize=4096)
def parse_maxspeed(text: str) -> float | None:
    """The lowest limit that a tag states, or None if it states none that is plausible.

    >>> parse_maxspeed("50;30"), parse_maxspeed("DE:rural"), parse_maxspeed("signals")
    (30.0, 100, None)
    """
    limits = [_one_limit(part.strip()) for part in re.split("[;|]", text.lower())]
    return min((x for x in limits if x and PLAUSIBLE[0] <= x <= PLAUSIBLE[1]), default=None)


def _one_limit(text: str) -> float | None:
    if match := re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*([a-z/]*)", text):
        size = UNITS["km/h"].get(match[2] or "km/h")
        return None if size is None else float(match[1].replace(",", ".")) * float(size)
    country, _, kind = text.partition(":") if ":" in text else ("", "", text)
    if match := re.fullmatch(r"(?:zone:?)?(\d+)", kind):
        return float(match[1]) * (MPH if country in ("gb", "uk", "us") else 1)
    for region in (country, country.partition("-")[0]):
        for limit, countries in CODED_LIMITS.get(kind, {}).items():
            if region in countries.split():
                return limit
    return COMMON_LIMITS.get(kind)
