"""The paper's two grids (Kosowski and Viennot 2016, section 2.4)."""

from collections.abc import Callable

import numpy as np
import pandas as pd

from roadskel.arrays import Floats, Ints
from roadskel.errors import RoadskelError, whole_number
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.sources.assemble import assemble

MAX_LEVELS = 10
SPACING = 0.001  # degrees, so that a grid can be mapped

Lengths = Callable[[Ints, Ints], Ints | Floats]


def artery_grid(levels: int) -> Network:
    """The grid G_L of 2^L by 2^L nodes, where the rounder a row's number, the faster it is.

    Its skeleton dimension grows like log n and its highway dimension like √n. Node (x, y), counted
    from 1, has the id (y - 1) 2^L + x. Its ``time`` has no unit.

    Examples
    --------
    >>> import roadskel as rs
    >>> rs.analyze(rs.artery_grid(3)).dimension
    12
    """
    side = 2 ** _at_most("levels", levels, MAX_LEVELS)
    fine, base = side + 1, (8 * side + 2) * levels

    def discounted(line: Ints) -> Ints:
        return fine * (base - np.log2(line & -line).astype(np.int64))

    return _grid(
        f"artery grid {levels}", side, lambda x, y: discounted(y), lambda x, y: discounted(x) - x
    )


def diagonal_grid(side: int) -> Network:
    """A grid of unit edges whose edges from (x, x) to (x + 1, x) take half as long.

    Routes gather on the diagonal and leave it all along, so the skeleton dimension grows like √n.
    Node (x, y), counted from 1, has the id (y - 1) side + x.

    Examples
    --------
    >>> import roadskel as rs
    >>> rs.diagonal_grid(4).edges["time"].value_counts().to_dict()
    {1.0: 42, 0.5: 6}
    """
    side = _at_most("side", side, 2**MAX_LEVELS)
    return _grid(
        f"diagonal grid {side}",
        side,
        lambda x, y: np.where(x == y, 0.5, 1),
        lambda x, y: np.ones(len(x)),
    )


def _at_most(name: str, value: int, most: int) -> int:
    if whole_number(name, value, least=1) > most:
        raise RoadskelError(option(name) + f" can be at most {most}, a million nodes. Lower it.")
    return int(value)


def _grid(name: str, side: int, across: Lengths, up: Lengths) -> Network:
    """``across`` and ``up`` give the lengths of the edges that leave (x, y) in those directions."""
    nodes = np.arange(side * side)
    x, y = nodes % side + 1, nodes // side + 1
    left, below = nodes[x < side], nodes[y < side]
    starts, ends = np.concatenate([left, below]), np.concatenate([left + 1, below + side])
    times = np.concatenate([across(x[left], y[left]), up(x[below], y[below])])
    roads = Roads(
        pd.Index(nodes + 1),
        np.column_stack([x, y]).astype(np.float64) * SPACING,
        np.concatenate([starts, ends]),
        np.concatenate([ends, starts]),
        pd.DataFrame({"time": np.tile(times, 2)}),
        None,
        {"name": name, "unitless": True},
    )
    return assemble(roads, Options())
