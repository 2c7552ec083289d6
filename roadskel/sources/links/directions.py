"""In which directions each link can be travelled."""

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Ints
from roadskel.feedback import notice
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import Text, option
from roadskel.model.components import component_labels
from roadskel.sources.links.rows import Links

# Rows with a reverse: from this share on, a table plainly lists each direction.
PLAINLY_DIRECTED = 0.75
HOLDING_TOGETHER = 0.7


def allowed_directions(
    links: Links, column: str | None, ends: tuple[Ints, Ints], options: Options, *, rows_are: str
) -> tuple[Flags, Flags, Text]:
    """Whether each row runs forward and backward, and the reading in words.

    ``rows_are`` "lines" without node columns, "arcs" from u to v, or "links" of unknown habit.
    """
    assert links.ways is not None
    (forward, backward), (tail, head) = links.ways.T, ends
    if options.directed:
        return forward, np.zeros_like(forward), "each row as one direction"
    if options.directed is False:
        return forward, backward, "each row as a two-way road"
    count = np.int64(max(tail.max(initial=0), head.max(initial=0))) + 1
    mirrored = pd.Index(head * count + tail).isin(tail * count + head) & (tail != head)
    once = backward & ~mirrored & (tail != head)
    if column is not None and options.mode != "walk":
        two_way = forward & backward & (tail != head)
        reading = f"directions from {column.strip()!r}"
        # OSMnx marks a street as two-way and also gives each direction a row.
        if rows_are != "lines" and two_way.any() and mirrored[two_way].mean() > 0.9:
            return (
                forward,
                once | (backward & ~forward),
                f"{reading}, with a row for each direction of a two-way road",
            )
        return forward, backward, reading
    listed_twice = rows_are == "arcs" or (rows_are == "links" and mirrored.any())
    if options.mode == "walk":
        return forward, once if listed_twice else backward, "every road as two-way, for walking"
    see = " (see " + option("directed") + ")"
    if rows_are == "arcs" or (listed_twice and _is_directed(links.table, tail, head, mirrored)):
        return forward, np.zeros_like(forward), "each row as one direction" + see
    return forward, once if listed_twice else backward, "each row as a two-way road" + see


def _is_directed(table: Table, tail: Ints, head: Ints, mirrored: Flags) -> bool:
    """For a table in which some rows are the reverse of others."""
    share, several = mirrored[tail != head].mean(), mirrored.sum() > 2
    if share == 1 or (several and share >= PLAINLY_DIRECTED):
        return True
    labels = component_labels(int(max(tail.max(), head.max())) + 1, tail, head, "strong")
    directed = bool(share > 0.5 or np.bincount(labels).max() >= HOLDING_TOGETHER * len(labels))
    notice(
        f"Warning: {mirrored.sum():,} of the {len(mirrored):,} rows in {table.name} are each "
        f"other's reverse. The others are read as {'one' if directed else 'two'}-way; if they are "
        "not, pass " + option("directed", not directed) + "."
    )
    return directed
