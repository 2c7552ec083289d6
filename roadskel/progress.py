"""How far long work has come, told to whoever listens. A KeyboardInterrupt cancels it."""

import logging
import sys
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from typing import Any, Protocol

from roadskel.feedback import logger

# In seconds. Brief work shows nothing.
BAR_DELAY, FIRST_LINE, BETWEEN_LINES = 1.0, 5.0, 15.0


class Listener(Protocol):
    def moved(self, task: "Task") -> None:
        """The task has begun, or has advanced."""

    def ended(self, task: "Task") -> None:
        """The task is over, whether it is done or not."""


@dataclass(eq=False)
class Task:
    name: str
    unit: str
    total: int | None
    done: int
    listener: Listener | None

    def update(self, amount: int) -> None:
        self.done += amount
        if self.listener is not None:
            self.listener.moved(self)


class Bar:
    """For a terminal or a notebook."""

    def __init__(self, task: Task) -> None:
        from tqdm import tqdm

        self._bar: Any = tqdm(
            desc=task.name,
            total=task.total,
            initial=task.done,
            unit=f" {task.unit}",
            unit_scale=True,
            leave=False,
            delay=BAR_DELAY,
        )

    def moved(self, task: Task) -> None:
        self._bar.update(task.done - self._bar.n)

    def ended(self, task: Task) -> None:
        self._bar.close()


class Lines:
    """For a log file: a whole line now and then."""

    def __init__(self) -> None:
        self._due = time.monotonic() + FIRST_LINE

    def moved(self, task: Task) -> None:
        if time.monotonic() >= self._due:
            self._due = time.monotonic() + BETWEEN_LINES
            of = f" of {task.total:,}" if task.total else ""
            print(f"{task.name}: {task.done:,}{of} {task.unit}.", file=sys.stderr, flush=True)

    def ended(self, task: Task) -> None:
        pass


_chosen: ContextVar[Listener | None] = ContextVar("listener", default=None)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """A block whose tasks report to this listener, in place of a bar or lines."""
    token = _chosen.set(listener)
    try:
        yield
    finally:
        _chosen.reset(token)


class _Deaf:
    def moved(self, task: Task) -> None:
        pass

    ended = moved


def unwatched() -> AbstractContextManager[None]:
    """A block whose tasks are parts of a larger one."""
    return listening(_Deaf())


@contextmanager
def progress(name: str, *, unit: str, total: int | None = None, initial: int = 0) -> Iterator[Task]:
    task = Task(name, unit, total, initial, None)
    if sys.stderr is not None and logger.isEnabledFor(logging.WARNING):
        watched = sys.stderr.isatty() or "ipykernel" in sys.modules
        task.listener = _chosen.get() or (Bar(task) if watched else Lines())
    try:
        task.update(0)
        yield task
    finally:
        if task.listener is not None:
            task.listener.ended(task)
