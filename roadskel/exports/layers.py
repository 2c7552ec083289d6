"""A layer that is made a part at a time, so that a country's geometry is never all in memory."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from roadskel.model.roads import Roads

PART_ROWS = 100_000


@dataclass(frozen=True)
class Layer:
    size: int
    rows: Callable[[slice], pd.DataFrame]
    large: frozenset[str] = frozenset()
    """The columns with a whole number that JavaScript would round."""

    def parts(self) -> Iterator[pd.DataFrame]:
        """At least one, if only for its columns."""
        return (
            self.rows(slice(start, start + PART_ROWS))
            for start in range(0, max(self.size, 1), PART_ROWS)
        )


def as_layer(frame: pd.DataFrame | Layer) -> Layer:
    if isinstance(frame, Layer):
        return frame
    return Layer(
        len(frame),
        lambda rows: frame.iloc[rows],
        _large({str(frame.index.name): frame.index, **dict(frame.items())}),
    )


def edge_layer(roads: Roads, **columns: Any) -> Layer:
    return Layer(
        len(roads.tail),
        lambda rows: roads.edge_frame(
            rows, **{name: values[rows] for name, values in columns.items()}
        ),
        _large({**dict(roads.table.items()), "u": roads.ids}),
    )


def _large(columns: dict[str, Any]) -> frozenset[str]:
    whole = {name: values.dropna() for name, values in columns.items() if values.dtype.kind in "iu"}
    return frozenset(
        name for name, x in whole.items() if len(x) and max(int(x.max()), -int(x.min())) >= 2**53
    )
