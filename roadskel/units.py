"""Reading and writing amounts such as ``10min`` and ``2.5 km``."""

import math
import re
from fractions import Fraction
from numbers import Real
from typing import TypeAlias

from roadskel.errors import RoadskelError
from roadskel.messages import option

Amount: TypeAlias = float | str | Fraction


def _spellings(sizes: dict[str, str]) -> dict[str, Fraction]:
    return {name: Fraction(size) for names, size in sizes.items() for name in names.split()}


# For each base unit, the size of every unit that converts to it.
UNITS: dict[str, dict[str, Fraction]] = {
    "s": _spellings(
        {
            "s sec secs second seconds": "1",
            "min mins minute minutes": "60",
            "h hr hrs hour hours": "3600",
            "ms": "0.001",
        }
    ),
    "m": _spellings(
        {
            "m metre metres meter meters": "1",
            "km kilometre kilometres kilometer kilometers": "1000",
            "mi mile miles": "1609.344",
            "ft foot feet": "0.3048",
            "cm": "0.01",
        }
    ),
    "km/h": _spellings(
        {"km/h kmh kph kmph km_h": "1", "mph": "1.609344", "m/s mps": "3.6", "knots": "1.852"}
    ),
    "hops": _spellings({"hops hop": "1"}),
    "": {},
}
METRIC_OF = {"s": "time", "m": "distance", "hops": "hops"}
EXAMPLES = {"s": "a time such as 10min", "m": "a distance such as 5km", "hops": "a number of hops"}


def parse_amount(value: Amount, unit: str, name: str) -> Fraction:
    """Return a positive amount exactly, in ``unit``, which a bare number is taken to be in.

    >>> parse_amount("2.5 min", "s", "cut")
    Fraction(150, 1)
    """
    text = str(value).strip().lower() if isinstance(value, str | Real) else ""
    match = re.fullmatch(r"(\d+/0*[1-9]\d*|(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d{1,3})?)\s*(\S*)", text)
    sizes = {"": Fraction(1), **UNITS[unit]}
    if match and match[2] in sizes and Fraction(match[1]) > 0:
        return Fraction(match[1]) * sizes[match[2]]
    form = {
        "s": "a time above zero, such as 600, 90s or 10min",
        "m": "a distance above zero, such as 800, 800m or 2km",
    }.get(unit, "a number above zero, without a unit")
    raise RoadskelError(option(name) + f" must be {form}, not {value!r}.")


def format_amount(value: float, unit: str) -> str:
    """Write an amount for people, in the unit that suits its size.

    >>> format_amount(600, "s"), format_amount(2340, "m")
    ('10 min', '2.3 km')
    """
    if unit == "s" and value >= 120:
        value, unit = value / 60, "min"
    elif unit == "m" and value >= 1000:
        value, unit = value / 1000, "km"
    digits = 0 if value >= (10 if unit in ("s", "m") else 100) else 1
    return f"{round(value, digits) or float(f'{value:.2g}'):,.10g} {unit}".strip()


def unit_of(value: Amount) -> str | None:
    """The base unit of an amount that names one.

    >>> unit_of("2 km"), unit_of("10min"), unit_of(600)
    ('m', 's', None)
    """
    named = re.search(r"[a-z]*$", str(value).strip().lower())
    return next((unit for unit in METRIC_OF if named and named[0] in UNITS[unit]), None)


def parse_length(value: Amount, metric: str, unit: str, name: str) -> Fraction:
    """Like `parse_amount`, for an amount of a reach metric, with a remedy for the wrong kind."""
    given = unit_of(value)
    if given in (None, unit):
        return parse_amount(value, unit, name)
    if not unit:
        form = "a distance such as 2km" if name == "margin" else "a plain number"
        raise RoadskelError(
            option(name) + f" must be {form}, not {value}: this network's {metric!r} has no unit."
        )
    raise RoadskelError(
        option(name)
        + f" must be {EXAMPLES[unit]}, not {value}: skeletons are measured in {metric}. To change "
        "that, pass " + option("reach_metric", METRIC_OF[str(given)]) + "."
    )


def typed_amount(least: Fraction | float, unit: str) -> str:
    """An amount as one would type it, rounded up.

    >>> typed_amount(900, "s"), typed_amount(100.2, "s"), typed_amount(4500, "m")
    ('15min', '101s', '4500m')
    """
    name, size = {"s": ("min", 60), "m": ("km", 1000)}.get(unit, ("", 1))
    whole = math.ceil(least)
    return f"{whole}{unit}" if whole % size else f"{whole // size}{name}"
