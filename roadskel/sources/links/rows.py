"""A table of links on its way to becoming a network."""

from dataclasses import dataclass, field, replace

import numpy as np

from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.inputs.table import Table
from roadskel.sources.links.topology import Nodes


@dataclass(frozen=True)
class Links:
    table: Table
    lines: Shapes | None = None
    """Each row's geometry in degrees."""
    nodes: Nodes | None = None
    lengths_optional: bool = False
    chosen: bool = False
    """Whether the source's own rules have chosen these links for the mode."""
    understood: frozenset[str] = frozenset()
    """Columns with no role that have been taken into account."""
    ways: Flags | None = None
    """(rows, 2) Whether the row's own values allow travel forward and backward."""
    share: Floats | None = None
    """(rows,) The part of its row's line that each is."""
    bans: list[list[str]] = field(default_factory=list)
    """The node ids along each forbidden turn."""
    centroid_ids: frozenset[str] = frozenset()

    def take(self, rows: Ints | Flags) -> "Links":
        return replace(
            self,
            table=self.table.take(rows),
            lines=None if self.lines is None else self.lines[rows],
            ways=None if self.ways is None else self.ways[rows],
            share=None if self.share is None else self.share[rows],
        )

    def understanding(self, *columns: str | None) -> "Links":
        return replace(self, understood=self.understood | {name for name in columns if name})

    @property
    def shares(self) -> Floats:
        return np.ones(len(self.table.frame)) if self.share is None else self.share
