"""Running an engine's tasks on dask.distributed."""

import asyncio
import threading
import uuid
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any

from roadskel.arrays import Ints
from roadskel.engine.tasks import Engine, Part
from roadskel.errors import RoadskelError
from roadskel.feedback import notice
from roadskel.version import __version__

CONNECT_TIMEOUT = 10  # seconds


@contextmanager
def connected(client: Any) -> Iterator[Any]:
    """The user's client as it is, or one of our own for an address. None stays None."""
    if client is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError as error:
        raise RoadskelError(
            "Running on a cluster needs dask. Install roadskel with its dask extra, or run "
            'pip install "dask[distributed]".'
        ) from error
    if isinstance(client, Client):
        yield client
        return
    try:
        own = Client(str(client), timeout=CONNECT_TIMEOUT, set_as_default=False)
    except (OSError, ValueError) as error:
        raise RoadskelError(
            f"No dask scheduler answers at {client}. Start one with 'dask scheduler', and give "
            "the address that it prints."
        ) from error
    with own:
        yield own


def run_on_cluster(client: Any, engine: Engine, roots: Ints) -> Iterator[Part]:
    """Yield the parts as they finish. Dask repeats the tasks of a worker that dies."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield from _parts(client, engine, roots)
    except KilledWorker as error:
        raise RoadskelError(
            "A task killed every worker that tried it, most likely for want of memory. "
            "Give the workers more memory or fewer threads, and run the same command again."
        ) from error
    except (OSError, CancelledError, asyncio.CancelledError, ClosedClientError) as error:
        raise RoadskelError(
            "The connection to the dask scheduler was lost. Start it again, and run the same "
            "command: it carries on from its checkpoint."
        ) from error


def _parts(client: Any, engine: Engine, roots: Ints) -> Iterator[Part]:
    from distributed import as_completed

    if client.status != "running":
        raise ConnectionError
    workers = sum(client.nthreads().values())
    if not workers:
        notice("The cluster has no workers yet. Waiting for one.")
    # A task's result, unlike scattered data, can be made again if all its holders die. Each
    # worker fetches it once, for its first task.
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        shared = client.submit(
            _check_version, engine, __version__, key=f"engine-{uuid.uuid4().hex}"
        )
    futures = [
        client.submit(_run, shared, task, pure=False)
        for task in engine.tasks(roots, max(workers, 1))
    ]
    try:
        for future in as_completed(futures, loop=client.loop):
            yield future.result()
            future.release()
    finally:
        if client.status == "running":
            client.cancel([shared, *futures])


def _check_version(engine: Engine, version: str) -> Engine:
    from roadskel import version as installed

    if installed.__version__ != version:
        raise RoadskelError(
            f"A worker has roadskel {installed.__version__}. Install {version} on every worker."
        )
    return engine


def _run(engine: Engine, roots: Ints) -> Part:
    return engine.run(roots, threading.Event())
