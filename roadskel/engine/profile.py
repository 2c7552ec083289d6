"""How many roots have each cut width at each radius, which is far smaller than all their cuts."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Floats, Ints


def with_cuts(counts: Ints, cuts: Ints, complete: Flags) -> Ints:
    """Add (roots, radii) cut widths to (2, radii, widths) counts; complete roots come second."""
    widths = max(counts.shape[2], int(cuts.max(initial=0)) + 1)
    counts = np.pad(counts, ((0, 0), (0, 0), (0, widths - counts.shape[2])))
    used = int(np.flatnonzero(cuts.any(axis=0)).max(initial=-1)) + 1
    cells = cuts[:, :used] + (np.arange(used) * 2 * widths) + (complete * widths)[:, None]
    found = np.bincount(cells.ravel(), minlength=used * 2 * widths).reshape(used, 2, widths)
    counts[:, :used] += found.transpose(1, 0, 2)
    counts[:, used:, 0] += np.bincount(complete, minlength=2)[:, None]
    return counts


class Profile(NamedTuple):
    radii: list[Fraction]
    counts: Ints

    def table(self, *, complete_only: bool = False) -> pd.DataFrame:
        """Up to the last radius that any skeleton crosses."""
        counts = self.counts[int(complete_only) :].sum(axis=0)
        counts = counts[: np.flatnonzero(counts[:, 1:].any(axis=1)).max(initial=-1) + 1]
        columns = {
            "mean": counts @ np.arange(counts.shape[1]) / counts.sum(axis=1),
            "median": _quantile(counts, 0.5),
            "p90": _quantile(counts, 0.9),
            "max": _quantile(counts, 1).astype(np.int64),
        }
        return pd.DataFrame(columns, pd.Index(self.radii[: len(counts)], np.float64, name="radius"))


def _quantile(counts: Ints, share: float) -> Floats:
    """Interpolated, as NumPy and pandas do by default."""
    below = np.cumsum(counts, axis=1)
    rank = share * (below[:, -1:] - 1)
    low, high = ((below <= side(rank)).sum(axis=1) for side in (np.floor, np.ceil))
    return low + (high - low) * (rank[:, 0] % 1)
