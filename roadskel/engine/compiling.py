"""Saying so when kernels have to be compiled."""

import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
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


class _Helper(event.Listener):
    process: subprocess.Popen[bytes] | None = None

    def on_start(self, happening: Any) -> None:
        dispatcher = happening.data["dispatcher"]
        is_cached = dispatcher.stats.cache_path is not None
        if self.process is None and is_cached and dispatcher.py_func.__name__ == "_borders":
            program = "import json, runpy, sys; sys.path[:] = json.loads(sys.argv[1]); "
            program += "runpy.run_module('roadskel.kernels.skeletons.warming', run_name='__main__')"
            quiet = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.DEVNULL)
            with suppress(OSError):
                self.process = subprocess.Popen(
                    [sys.executable, "-c", program, json.dumps(sys.path)], **quiet
                )  # type: ignore[call-overload]

    def on_end(self, happening: Any) -> None:
        pass


@contextmanager
def compiling_sweeps_beside() -> Iterator[None]:
    """If the block's hierarchy has to be compiled, another process compiles the sweeps meanwhile.

    Numba compiles on one thread at a time. Should the helper fail, they are compiled here later.
    """
    helper = _Helper()
    try:
        with event.install_listener("numba:compile", helper):
            yield
        if helper.process is not None:
            helper.process.wait()
    finally:
        if helper.process is not None:
            helper.process.kill()
            helper.process.wait()
