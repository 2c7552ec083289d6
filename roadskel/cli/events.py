"""Talking to a program that runs the command: JSON lines on stderr, and "cancel" on stdin."""

import _thread
import json
import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from roadskel.cli.console import showing_notices, with_flags
from roadskel.messages import Message, Option
from roadskel.progress import Task, listening

BETWEEN_EVENTS = 0.2  # seconds


def wanted() -> bool:
    return os.environ.get("ROADSKEL_EVENTS") == "json"


def send(event: str, **facts: Any) -> None:
    sys.stderr.write(json.dumps({"event": event, **facts}) + "\n")
    sys.stderr.flush()


def send_message(event: str, message: Message) -> None:
    """``parts`` is the same sentence in pieces, for a program with its own names for options."""
    parts = [_as_data(part) if isinstance(part, Option) else part for part in message.parts]
    send(event, text=with_flags(message), parts=parts)


def _as_data(named: Option) -> dict[str, Any]:
    return {"option": named.name} | ({} if named.value is ... else {"value": named.value})


class _Events(logging.Handler):
    _due = 0.0

    def emit(self, record: logging.LogRecord) -> None:
        send_message("notice", record.__dict__["text"])

    def moved(self, task: Task) -> None:
        if time.monotonic() >= self._due:
            self.ended(task)
            self._due = time.monotonic() + BETWEEN_EVENTS

    def ended(self, task: Task) -> None:
        send("progress", task=task.name, done=int(task.done), total=task.total, unit=task.unit)
        self._due = 0.0


def _read_some(descriptor: int) -> bytes:
    if sys.platform == "win32":  # where a waiting read would block the loading of libraries
        import _winapi
        import msvcrt

        while not _winapi.PeekNamedPipe(msvcrt.get_osfhandle(descriptor), 0)[0]:
            time.sleep(BETWEEN_EVENTS)
    return os.read(descriptor, 64)


def _await_cancel() -> None:
    # Reading through sys.stdin would hold a lock that Python needs in order to exit.
    heard = b""
    with suppress(OSError, ValueError):
        while b"cancel" not in heard and (more := _read_some(sys.stdin.fileno())):
            heard = heard[-8:] + more
    if b"cancel" in heard:
        _thread.interrupt_main()


@contextmanager
def sending_events() -> Iterator[None]:
    """Windows has no Ctrl-C that one program can send to another, hence the word on stdin."""
    events = _Events()
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=_await_cancel, daemon=True).start()
    try:
        with showing_notices(events), listening(events):
            yield
    finally:
        signal.signal(signal.SIGINT, inherited)
