"""Splitting lines where they share a vertex, unless one passes over the other."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
import shapely

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.feedback import count, notice
from roadskel.inputs.table import Table
from roadskel.sources.links.topology import CLEARANCE

LEVELS = ["layer", "level", "z_level", "zlevel", "grade_level"]
END_LEVELS = [
    *(
        ("f_zlev", "t_zlev"),
        ("f_elev", "t_elev"),
        ("from_zlev", "to_zlev"),
        ("from_elev", "to_elev"),
    ),
    *(
        ("from_level", "to_level"),
        ("fromlevel", "tolevel"),
        ("startgradeseparation", "endgradeseparation"),
    ),
]
STRUCTURES = {1: ["bridge", "is_bridge"], -1: ["tunnel", "is_tunnel"]}
NOT_SO = ["", "no", "n", "f", "false", "0", "none", "building_passage"]


class Noded(NamedTuple):
    lines: Shapes
    source: Ints
    """(pieces,) The line that each is part of."""
    decks: Floats
    """(pieces, 2) Ends in one spot join only if these are equal."""


def line_levels(table: Table) -> Floats:
    """(rows, 3) The level of each line's start, middle and end. Those of ends may be NaN."""

    def numbers(column: str) -> Floats:
        return pd.to_numeric(table.texts(column), errors="coerce").to_numpy(
            np.float64, na_value=np.nan
        )

    levels = np.full((len(table.frame), 3), np.nan)
    column = table.find(LEVELS)
    middle = np.nan_to_num(numbers(column)) if column else np.zeros(len(levels))
    for level, names in STRUCTURES.items():
        if column := table.find(names):
            is_so = ~table.texts(column).fillna("").str.lower().isin(NOT_SO).to_numpy()
            middle[is_so & (middle == 0)] = level
    levels[:, 1] = middle
    for start, end in END_LEVELS:
        if (first := table.find([start])) and (last := table.find([end])):
            levels[:, ::2] = np.nan_to_num(np.column_stack([numbers(first), numbers(last)]))
    return levels


def split_at_shared_vertices(lines: Shapes, levels: Floats, tolerance: float) -> Noded:
    corners, owner = shapely.get_coordinates(lines, include_z=True, return_index=True)
    corners = np.nan_to_num(corners)
    first, last = np.diff(owner, prepend=-1) != 0, np.diff(owner, append=-1) != 0
    spot = _spots(corners, owner, first | last, tolerance)
    # Of a vertex that is repeated along its line, one copy counts.
    run = np.cumsum(first | (np.diff(spot, prepend=-1) != 0)) - 1
    counted = (
        first
        | last
        | ((np.diff(run, prepend=-1) != 0) & (np.bincount(run, first | last)[run] == 0))
    )
    at = np.flatnonzero(counted & (np.bincount(spot, counted)[spot] > 1))
    deck = np.nan_to_num(np.where(first, levels[owner, 0], np.where(last, levels[owner, 2], 0)))
    meeting = pd.DataFrame(
        {"spot": spot[at], "level": levels[owner[at], 1], "end": (first | last)[at]}, at
    )
    beside = corners[np.where(last[at], at - 1, at + 1), :2] - corners[at, :2]
    deck[at] += _decks(meeting, np.arctan2(*beside.T))

    node = (
        pd.DataFrame({"spot": spot, "deck": deck})
        .groupby(["spot", "deck"], sort=False)
        .ngroup()
        .to_numpy()
    )
    steps = np.flatnonzero(~last & (node != np.roll(node, -1)))
    pairs = np.unique(
        np.sort([node[steps], node[steps + 1]], axis=0).T.astype(np.int64) @ [len(node), 1]
    )
    neighbours = np.bincount(np.concatenate(np.divmod(pairs, len(node))), minlength=len(node))
    # Lines that lie on each other, such as a street's two directions, need no node at each bend.
    junction = (neighbours > 2) | (np.bincount(node, first | last, len(node)) > 0)
    cut = counted & ~first & ~last & junction[node]
    if cut.any():
        notice(
            f"Made {count(len(np.unique(node[cut])), 'join')} where lines share an inner vertex. "
            "The parts of a line share its time and distance."
        )
    if apart := int((pd.Series(deck[at]).groupby(spot[at]).nunique() > 1).sum()):
        notice(
            f"Kept lines apart at {count(apart, 'shared point')}, by their levels, bridges or "
            "tunnels."
        )
    if not cut.any():
        return Noded(lines, np.arange(len(lines)), np.column_stack([deck[first], deck[last]]))
    vertex = np.repeat(np.arange(len(owner)), 1 + cut)
    starts = first[vertex] | (np.diff(vertex, prepend=-1) == 0)
    pieces = shapely.linestrings(corners[vertex], indices=np.cumsum(starts) - 1)
    return Noded(
        pieces, owner[vertex[starts]], np.column_stack([deck[first | cut], deck[last | cut]])
    )


def _spots(corners: Floats, owner: Ints, is_end: Flags, tolerance: float) -> Ints:
    """Vertices in one place and at one height share a number. So does a loose end with one near."""
    order = np.lexsort(corners.T[::-1])
    steps, heights = np.diff(corners[order], axis=0), corners[order, 2]
    # A height of exactly zero is what a GIS writes when it has none.
    new = steps[:, :2].any(axis=1) | (
        (steps[:, 2] > CLEARANCE) & (heights[:-1] != 0) & (heights[1:] != 0)
    )
    spot = np.empty(len(order), np.int64)
    spot[order] = np.append(0, np.cumsum(new))
    loose = np.flatnonzero(is_end & (np.bincount(spot)[spot] == 1))
    if not len(loose) or not tolerance or is_end.all():
        return spot
    places = geodesy.unit_vectors(corners[:, :2]) * geodesy.EARTH_RADIUS
    ends, inner = np.flatnonzero(is_end), np.flatnonzero(~is_end)
    loose = loose[
        scipy.spatial.KDTree(places[ends]).query_ball_point(
            places[loose], tolerance, return_length=True
        )
        == 1
    ]
    gaps, nearest = scipy.spatial.KDTree(places[inner], balanced_tree=False).query(
        places[loose], distance_upper_bound=tolerance
    )
    loose, near = loose[np.isfinite(gaps)], inner[nearest[np.isfinite(gaps)]]
    high, low = corners[loose, 2], corners[near, 2]
    joins = (owner[loose] != owner[near]) & ((np.abs(high - low) <= CLEARANCE) | (high * low == 0))
    spot[loose[joins]] = spot[near[joins]]
    return spot


def _decks(meeting: pd.DataFrame, bearings: Floats) -> Floats:
    """Where lines of two levels both pass through a spot, each level is a deck of its own.

    A bridge that ends on a road joins it, and so do bridges that end where a road is split.
    """
    decks = np.zeros(len(meeting))
    mixed = (meeting.groupby("spot")["level"].transform("nunique") > 1).to_numpy()
    rows = meeting.assign(arms=2 - meeting["end"], bearing=bearings, row=np.arange(len(meeting)))[
        mixed
    ]
    rows["passes"] = rows.groupby(["spot", "level"])["arms"].transform("sum") >= 2
    rows = rows[rows["passes"]].sort_values(["spot", "bearing"])
    rows["turns"] = rows.groupby("spot")["level"].diff().fillna(0) != 0
    spots = rows.groupby("spot")
    # Among ends alone, only levels that alternate all round are a crossing.
    crossing = ~spots["end"].transform("all") | (spots["turns"].transform("sum") >= 3)
    nearest_ground = rows.loc[
        rows["level"].abs().groupby(rows["spot"]).transform("idxmin"), "level"
    ].to_numpy()
    decks[rows["row"]] = np.where(crossing, rows["level"] - nearest_ground, 0)
    return decks
