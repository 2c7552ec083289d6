"""The results so far, kept on disk while a run is long."""

import hashlib
import time
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Ints
from roadskel.engine.tasks import Part
from roadskel.feedback import notice
from roadskel.storage import replacing

FORMAT_VERSION = 2
KEY_START = b"roadskel widths 1"  # versions share their names, so that each finds the last one's
SAVE_EVERY = 10.0  # seconds
WORTH_SAVING = 2.0  # seconds of work, when a run is interrupted


class Totals:
    """Adds up the parts of a run. Its file is named by everything that decides the result."""

    def __init__(
        self,
        roots: Ints,
        arrays: dict[str, Any],
        deciding: Iterable[NDArray[Any]],
        folder: Path | None,
    ) -> None:
        """``arrays`` has "load" by arc, and those that parts fill in by root."""
        self.roots, self.arrays = roots, arrays
        self.done = np.zeros(len(roots), bool)
        self.engines: set[str] = set()
        self._column = np.zeros(roots.max() + 1, np.int32)
        self._column[roots] = np.arange(len(roots))
        self._path, self._kept = None, False
        self._began = self._saved = time.monotonic()
        if folder is not None:
            digest = hashlib.sha256(KEY_START)
            for array in deciding:
                digest.update(f"{array.dtype}{array.shape}".encode())
                digest.update(np.ascontiguousarray(array).data)
            self._key = digest.hexdigest()
            self._path = folder / f"{self._key[:32]}.npz"
            self._resume(self._path)

    @property
    def waiting(self) -> Ints:
        return self.roots[~self.done]

    def add(self, part: Part) -> None:
        columns = self._column[part.roots]
        # Ctrl-C may strike between these lines. What is half added must never be saved.
        path, self._path = self._path, None
        self._add(part, columns)
        self.done[columns] = True
        self._path = path
        if time.monotonic() - self._saved >= SAVE_EVERY:
            self._save()

    def _add(self, part: Part, columns: Ints) -> None:
        for name, values in part.by_root.items():
            self.arrays[name][..., columns] = values
        for total, load in zip(self.arrays["load"], part.load, strict=True):
            np.add.at(total, part.arcs, load)

    def interrupted(self) -> None:
        if time.monotonic() - self._began >= WORTH_SAVING and self.done.any() and self._save():
            notice(
                f"Saved a checkpoint at {self.done.mean():.0%}. The same run carries on from it."
            )

    def finished(self) -> None:
        """Keep the whole result of a long job's pass, in case what follows it is interrupted."""
        job = _job.get()
        assert job is not None
        job.passes.append(self)
        if time.monotonic() - job.began >= SAVE_EVERY:
            job.save()

    def keep(self) -> bool:
        self._kept = self._kept or self._save()
        return self._kept

    def discard(self) -> None:
        if self._path is not None and self._path.exists():
            self._path.unlink(missing_ok=True)

    def _save(self) -> bool:
        if self._path is None:
            return False
        try:
            with replacing(self._path) as draft:
                np.savez(draft, **self._contents())
        except OSError as error:
            notice(f"Carrying on without checkpoints: {self._path.parent}: {error.strerror}.")
            self._path = None
        self._saved = time.monotonic()
        return self._path is not None

    def _contents(self) -> dict[str, Any]:
        return {
            "format_version": FORMAT_VERSION,
            "key": self._key,
            "done": self.done,
            "engines": sorted(self.engines),
            **self.arrays,
        }

    def _resume(self, path: Path) -> None:
        if not path.exists():
            return
        try:
            with path.open("rb") as file, np.load(file) as saved:  # each array has a checksum
                if str(saved["key"]) != self._key:
                    raise ValueError("it belongs to another run")
                found = dict(saved)
            self.done = found["done"]
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
            notice(f"The checkpoint {path} is damaged. Starting again.")
        else:
            self.arrays = {
                name: found[name].astype(x.dtype)
                for name, x in self.arrays.items()
                if name in found
            }
            self.engines = set(map(str, found.get("engines", ())))
            notice(f"Carrying on from a checkpoint, with {self.done.mean():.0%} of the nodes done.")


@dataclass
class _Job:
    began: float
    passes: list[Totals]

    def save(self) -> int:
        return sum(totals.keep() for totals in self.passes)


_job: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def keeping_passes() -> Iterator[None]:
    """A block whose finished passes keep their checkpoints until all of it is done."""
    if _job.get() is not None:
        yield
        return
    token = _job.set(job := _Job(time.monotonic(), []))
    try:
        yield
    except BaseException:
        if time.monotonic() - job.began >= WORTH_SAVING and job.save():
            notice("Saved the passes that had finished. The same run carries on after them.")
        raise
    else:
        for totals in job.passes:
            totals.discard()
    finally:
        _job.reset(token)
