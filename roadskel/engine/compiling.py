"""Saying so when kernels have to be compiled."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

from numba.core import event

from roadskel.feedback import notice


@cache
def _say_once() -> None:
    notice("Compiling for this computer. Each kind of job does this once, for up to a minute.")


class _Listener(event.Listener):
    def on_start(self, happening: Any) -> None:
        if happening.data["dispatcher"].py_func.__module__.startswith("roadskel"):
            _say_once()

    def on_end(self, happening: Any) -> None:
        pass


@contextmanager
def announce_compiling() -> Iterator[None]:
    """A block, or as a decorator a function, in which compiling is announced."""
    with event.install_listener("numba:compile", _Listener()):
        yield
