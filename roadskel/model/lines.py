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
        return shapely.from_ragged_array(
            shapely.GeometryType.LINESTRING, self.coordinates(), (offsets,)
        )

    def coordinates(self) -> Floats:
        """Those of all the lines, one after another."""
        starts = np.cumsum(self.sizes) - self.sizes
        rows = np.arange(self.sizes.sum()) + np.repeat(self.first - starts, self.sizes)
        return self.points[self.corners[rows]]


def packed(lines: Shapes | PackedLines) -> PackedLines:
    if isinstance(lines, PackedLines):
        return lines
    points = shapely.get_coordinates(lines)
    sizes = shapely.get_num_coordinates(lines)
    return PackedLines(points, np.arange(len(points)), np.cumsum(sizes) - sizes, sizes)
