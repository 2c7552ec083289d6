"""The option that turns delays on, and its typical values."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, TypeAlias

from roadskel.errors import RoadskelError, check_choice
from roadskel.messages import option

Delays: TypeAlias = bool | str | Mapping[str, float | str]

# Seconds, but for the last two. A near turn is towards the kerb, and a far one across the traffic.
TYPICAL: dict[str, Any] = {
    "signal": 8,
    "stop": 4,
    "near_turn": 2,
    "far_turn": 5,
    "u_turn": 20,
    "factor": 0.9,
    "side": "right",
}
NOT_FOR = {
    "bike": {"factor": 1},
    "walk": {"stop": 0, "near_turn": 0, "far_turn": 0, "u_turn": 0, "factor": 1},
}


def parse_delays(value: Delays, mode: str) -> dict[str, Any] | None:
    """The typical values, with the user's in their place.

    >>> parse_delays("signal=20, side=left", "drive")["signal"]
    20.0
    """
    if value is False or value is None:
        return None
    delays = {**TYPICAL, **NOT_FOR.get(mode, {})}
    given: Any = {} if value is True or value == "typical" else value
    if isinstance(given, str):
        given = {
            name.strip(): text.strip()
            for name, _, text in (pair.partition("=") for pair in given.split(","))
        }
    if not isinstance(given, Mapping) or set(given) - set(delays):
        raise RoadskelError(
            option("delays")
            + f" must be typical, or give values for some of {', '.join(delays)}, not {value!r}."
        )
    delays.update({name: x if name == "side" else _number(name, x) for name, x in given.items()})
    check_choice("delays", delays["side"], ("right", "left"))
    return delays


def _number(name: str, value: Any) -> float:
    try:
        number = float(value) if isinstance(value, str | Real) else -1
    except ValueError:
        number = -1
    if not (0.1 <= number <= 2 if name == "factor" else 0 <= number <= 3600):
        form = "from 0.1 to 2" if name == "factor" else "seconds from 0 to 3600"
        raise RoadskelError(
            f"The {name} in " + option("delays") + f" must be {form}, not {value!r}."
        )
    return number
