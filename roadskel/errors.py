"""The errors that input can cause. Each names the cause and the remedy."""

from collections.abc import Collection
from numbers import Integral
from typing import Any

from roadskel.messages import Message, option


class RoadskelError(Exception):
    """Base of every error that input can cause.

    Its ``options`` lists the arguments that it names, as (name, value) pairs.
    """

    def __init__(self, *args: Any) -> None:
        given = args[0] if args else ""
        self.message = given if isinstance(given, Message) else Message(str(given))
        self.options = self.message.options
        super().__init__(*(str(arg) if isinstance(arg, Message) else arg for arg in args))


class DownloadError(RoadskelError):
    """A server could not be reached or gave a bad reply. Trying later may help."""


def check_choice(name: str, value: object, choices: Collection[str]) -> None:
    """Refuse a value that is not one of an option's choices."""
    if not isinstance(value, str) or value not in choices:
        raise RoadskelError(
            option(name) + f" cannot be {value!r}. Use one of: {', '.join(choices)}."
        )


def whole_number(name: str, value: Any, *, least: int) -> int:
    """Return an option's value as an int, or refuse it."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise RoadskelError(
            option(name) + f" must be a whole number from {least} up, not {value!r}."
        )
    return int(value)


def check_type(name: str, value: object, kind: Any, words: str) -> None:
    """Refuse a value that is neither None nor of a kind."""
    if value is not None and not isinstance(value, kind):
        raise RoadskelError(option(name) + f" must be {words}, not {value!r}.")
