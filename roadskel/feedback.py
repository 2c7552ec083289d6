"""Notices to the user, which go to the ``roadskel`` logger."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from roadskel.errors import RoadskelError
from roadskel.messages import Message, Text

logger = logging.getLogger("roadskel")

_offers: ContextVar[tuple[Mapping[str, str | None], ...]] = ContextVar("offers", default=())
_silent: ContextVar[bool] = ContextVar("silent", default=False)


def notice(text: Text) -> None:
    """Tell the user what was dropped, assumed or is being waited for."""
    if _silent.get():
        return
    message = Message(text)
    for names in _offers.get():
        message = message.offering(names)
    if not str(message):
        return
    # Python shows warnings, and nothing milder, when logging has not been set up.
    logger.warning("%s", str(message), extra={"text": message})


@contextmanager
def offering(**names: str | None) -> Iterator[None]:
    """A block whose errors and notices use its caller's names for options; None if it lacks one."""
    token = _offers.set((names, *_offers.get()))
    try:
        yield
    except RoadskelError as error:
        raise type(error)(error.message.offering(names)) from error.__cause__
    finally:
        _offers.reset(token)


@contextmanager
def silence() -> Iterator[None]:
    """A block whose notices are not shown."""
    token = _silent.set(True)
    try:
        yield
    finally:
        _silent.reset(token)


def count(number: int, noun: str) -> str:
    """Write a count with its noun.

    >>> count(1, "node"), count(1200, "node")
    ('1 node', '1,200 nodes')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
