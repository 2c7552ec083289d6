"""In which directions each link can be travelled."""

import numpy as np
import pandas as pd

from roadskel.arrays import Flags, Ints
from roadskel.inputs.oneway import read_directions
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import Text, option


def allowed_directions(
    table: Table, column: str | None, ends: tuple[Ints, Ints], options: Options, *, rows_are: str
) -> tuple[Flags, Flags, Text]:
    """Whether each row runs forward and backward, and the reading in words.

    ``rows_are`` "lines" without node columns, "arcs" from u to v, or "links" of unknown habit.
    """
    every = np.ones(len(table.frame), bool)
    if options.directed:
        return every, ~every, "each row as one direction"
    if options.directed is False:
        return every, every, "each row as a two-way road"
    tail, head = ends
    pairs = pd.MultiIndex.from_arrays([tail, head])
    mirrored = pd.MultiIndex.from_arrays([head, tail]).isin(pairs) & (tail != head)
    if column is not None and options.mode != "walk":
        forward, backward = read_directions(table, column, options)
        two_way = forward & backward & (tail != head)
        # OSMnx marks a street as two-way and also gives each direction a row.
        if rows_are != "lines" and two_way.any() and mirrored[two_way].mean() > 0.9:
            reading = f"directions from {column!r}, with a row for each direction of a two-way road"
            return forward, backward & ~(two_way & (mirrored | (tail == head))), reading
        return forward, backward, f"directions from {column!r}"
    listed_twice = rows_are == "arcs" or (rows_are == "links" and mirrored.any())
    if options.mode == "walk":
        backward = ~mirrored & (tail != head) if listed_twice else every
        return every, backward, "every road as two-way, for walking"
    if listed_twice:
        return every, ~every, ("each row as one direction (see " + option("directed") + ")")
    return every, every, ("each row as a two-way road (see " + option("directed") + ")")
