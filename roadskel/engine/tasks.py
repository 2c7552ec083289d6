"""What an engine is asked to do, and what it hands back."""

import threading
from typing import NamedTuple, Protocol

import numpy as np

from roadskel.arrays import Floats, Ints
from roadskel.kernels.skeletons.chains import Widths


class Part(NamedTuple):
    """What one task found for s skeletons of k roots, with loads only where there are any."""

    roots: Ints
    width: Ints
    integrated: Floats
    arcs: Ints
    load: Ints
    cuts: Ints


class Engine(Protocol):
    name: str

    def tasks(self, roots: Ints, workers: int) -> list[Ints]:
        """Share out the roots."""

    def run(self, roots: Ints, stop: threading.Event) -> Part:
        """Do one task. Once ``stop`` is set, its result is of no use."""


def as_part(roots: Ints, found: Widths) -> Part:
    arcs = np.flatnonzero(found.load.any(axis=0))
    return Part(roots, found.width, found.integrated, arcs, found.load[:, arcs], found.cuts)
