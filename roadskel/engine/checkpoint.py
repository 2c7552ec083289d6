"""The results so far, kept on disk while a run is long."""

import hashlib
import time
import zipfile
import zlib
from collections.abc import Iterator
from operator import itemgetter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from roadskel.arrays import Flags, Ints
from roadskel.engine.profile import with_cuts
from roadskel.engine.tasks import Part
from roadskel.feedback import notice
from roadskel.kernels.search.graph import UNREACHED, Graph
from roadskel.kernels.skeletons.chains import Measures, new_widths
from roadskel.storage import replacing

FORMAT_VERSION = 2
KEY_START = b"roadskel widths 1"  # versions share their names, so that each finds the last one's
SAVE_EVERY = 10.0  # seconds
WORTH_SAVING = 2.0  # seconds of work, when a run is interrupted


class Totals:
    """Adds up the parts of a run. Its file is named by everything that decides the result."""

    def __init__(
        self,
        graph: Graph,
        measures: Measures,
        roots: Ints,
        complete: Flags,
        cut: int | None,
        folder: Path | None,
    ) -> None:
        """``complete`` flags the roots to count apart, and ``cut`` is the radius kept by root."""
        self.roots = roots
        self.width, self.integrated, self.load, _ = new_widths(
            measures._replace(radii=measures.radii[:0]), len(roots)
        )
        self.cut_width = np.zeros(len(roots), np.int32)
        self.counts: Ints | None = np.zeros((2, len(measures.radii), 1), np.int64)
        """For `Profile`. None once a checkpoint of version 1, which has none, is taken up."""
        self._complete, self._cut = complete, cut
        self.done = np.zeros(len(roots), bool)
        self.engines: set[str] = set()
        self._column = np.zeros(len(graph.first), np.int32)
        self._column[roots] = np.arange(len(roots))
        self._path = None
        self._began = self._saved = time.monotonic()
        if folder is not None:
            digest = hashlib.sha256(KEY_START)
            for array in _deciding(graph, measures, roots, complete, cut):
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
        self.width[:, columns] = part.width
        self.integrated[:, columns] = part.integrated
        for total, load in zip(self.load, part.load, strict=True):
            np.add.at(total, part.arcs, load)
        if self._cut is not None:
            self.cut_width[columns] = part.cuts[:, self._cut]
        if self.counts is not None:
            self.counts = with_cuts(self.counts, part.cuts, self._complete[columns])
        self.done[columns] = True
        self._path = path
        if time.monotonic() - self._saved >= SAVE_EVERY:
            self._save()

    def interrupted(self) -> None:
        if time.monotonic() - self._began >= WORTH_SAVING and self.done.any() and self._save():
            notice(
                f"Saved a checkpoint at {self.done.mean():.0%}. The same run carries on from it."
            )

    def finished(self) -> None:
        """Keep the whole result of a long run, in case what follows it is interrupted."""
        if self._path is not None and self._path.exists():
            self._save()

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
            "width": self.width,
            "integrated": self.integrated,
            "load": self.load,
            "cut_width": self.cut_width,
            **({} if self.counts is None else {"counts": self.counts}),
        }

    def _resume(self, path: Path) -> None:
        if not path.exists():
            return
        try:
            with path.open("rb") as file, np.load(file) as saved:  # each array has a checksum
                if str(saved["key"]) != self._key:
                    raise ValueError("it belongs to another run")
                found = dict(saved)
            self.width, self.integrated, self.load, self.done = itemgetter(
                "width", "integrated", "load", "done"
            )(found)
        except (OSError, EOFError, ValueError, KeyError, zipfile.BadZipFile, zlib.error):
            notice(f"The checkpoint {path} is damaged. Starting again.")
        else:
            self.cut_width = found.get("cut_width", self.cut_width)
            self.counts, self.engines = found.get("counts"), set(map(str, found.get("engines", ())))
            notice(f"Carrying on from a checkpoint, with {self.done.mean():.0%} of the nodes done.")


def _deciding(
    graph: Graph, measures: Measures, roots: Ints, complete: Flags, cut: int | None
) -> Iterator[NDArray[Any]]:
    """What decides a result. Defaults are left out, so that older checkpoints keep their names."""
    yield from (graph.first, graph.tail, graph.head, graph.length, graph.tie)
    yield from (measures.reach, measures.scale, measures.metric, measures.kept, roots)
    if not graph.destination.all():
        yield from (graph.destination, measures.copies)
    if cut is not None or (measures.horizon < UNREACHED).any():
        yield from (
            measures.horizon,
            measures.radii,
            complete,
            np.array(-1 if cut is None else cut),
        )
