"""Running kernels on several cores, in a way that Ctrl-C can stop."""

import os
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from types import TracebackType
from typing import Self, TypeVar

from roadskel.errors import whole_number

Item = TypeVar("Item")
Result = TypeVar("Result")


def core_count(jobs: int | None) -> int:
    """The number of threads that ``jobs=`` asks for."""
    if jobs is not None:
        return whole_number("jobs", jobs, least=1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """A pool whose waiting tasks are dropped, and whose ``stop`` is set, when its block ends."""

    def __init__(self, jobs: int | None) -> None:
        self.count = core_count(jobs)
        self.stop = threading.Event()
        self._pool = ThreadPoolExecutor(self.count, thread_name_prefix="roadskel")
        self._local = threading.local()

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self.stop.set()
        self._pool.shutdown(cancel_futures=True)

    def own(self, make: Callable[[], Item]) -> Item:
        """The calling thread's own scratch object, made on its first call with this ``make``."""
        owned = vars(self._local).setdefault("owned", {})
        if make not in owned:
            owned[make] = make()
        return owned[make]

    def stream(self, work: Callable[[Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """Results as they become ready, with few of them held at a time."""
        waiting = iter(items)
        running: set[Future[Result]] = set()
        while True:
            for item in islice(waiting, 2 * self.count - len(running)):
                running.add(self._pool.submit(work, item))
            if not running:
                return
            # The timeout lets Windows deliver Ctrl-C.
            done, running = wait(running, timeout=0.2, return_when=FIRST_COMPLETED)
            for future in done:
                yield future.result()

    def shared(self, work: Callable[[int], object]) -> None:
        """A brief job that the caller can finish alone. Numbered helpers join it as they wake."""
        helpers = [self._pool.submit(work, helper) for helper in range(1, self.count)]
        work(0)
        for future in helpers:
            if not future.cancel():
                future.result()

    def both(self, one: Callable[[], Item], other: Callable[[], Result]) -> tuple[Item, Result]:
        """Two independent results, side by side if there is a second thread."""
        finish = self._pool.submit(other).result if self.count > 1 else other
        return one(), finish()
