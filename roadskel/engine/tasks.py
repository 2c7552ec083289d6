"""What an engine is asked to do, and what it hands back."""

import threading
from typing import Any, NamedTuple, Protocol

import numpy as np

from roadskel.arrays import Ints
from roadskel.kernels.skeletons.chains import Widths


class Part(NamedTuple):
    """What one task found for k roots, with loads only where there are any."""

    roots: Ints
    by_root: dict[str, Any]
    """(..., k) each."""
    arcs: Ints
    load: Ints
    """(s, arcs)"""


class Engine(Protocol):
    name: str

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        """Share out the roots."""

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        """Do one task. Once ``stop`` is set, its result is of no use."""


def as_part(roots: Ints, load: Ints, **by_root: Any) -> Part:
    arcs = np.flatnonzero(load[0] if len(load) == 1 else load.any(axis=0))
    return Part(roots, by_root, arcs, load[:, arcs])


def widths_part(roots: Ints, found: Widths) -> Part:
    return as_part(
        roots, found.load, width=found.width, integrated=found.integrated, cuts=found.cuts.T
    )
