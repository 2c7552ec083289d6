"""Many lines as plain arrays, in a fifth of the memory that geometry objects take."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from roadskel.arrays import Floats, Ints, Shapes


@dataclass(frozen=True, eq=False)
class PackedLines:
    """Taking some of them copies no points, and `numpy.asarray` makes the objects."""

    points: Floats
    corners: Ints
    """Rows of ``points``."""
    first: Ints
    """(lines,) Where each begins in ``corners``."""
    sizes: Ints

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, rows: Any) -> "PackedLines":
        return PackedLines(self.points, self.corners, self.first[rows], self.sizes[rows])

    def __array__(self, dtype: Any = None, copy: Any = None) -> Shapes:
        if not len(self):
            return np.empty(0, object)
        offsets = np.append(0, np.cumsum(self.sizes))
        rows = np.arange(offsets[-1]) + np.repeat(self.first - offsets[:-1], self.sizes)
        return shapely.from_ragged_array(
            shapely.GeometryType.LINESTRING, self.points[self.corners[rows]], (offsets,)
        )
