"""Which nodes each link joins: by its node columns, or by where its line ends."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy
import shapely

from roadskel import geodesy
from roadskel.arrays import Flags, Floats, Ints, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.table import Table
from roadskel.messages import option
from roadskel.model.components import component_labels
from roadskel.model.ids import to_ids, without_points

# Line ends in the same spot but this far apart in height are a bridge and the road below it.
CLEARANCE = 3.0
MAX_JOINS_PER_END = 200


class Nodes(NamedTuple):
    ids: pd.Index
    points: Floats | None
    centroids: Flags | None = None


class Topology(NamedTuple):
    nodes: Nodes
    tail: Ints
    head: Ints


def join_by_ids(table: Table, start: str, end: str, nodes: Nodes | None) -> Topology:
    """Join links by their node columns. With a table of nodes, every id must be in it."""
    texts = pd.concat([table.ids(start), table.ids(end)])
    if nodes is None:
        positions, names = pd.factorize(without_points(texts))
        nodes = Nodes(to_ids(names), None)
    else:
        names = pd.Index([str(node) for node in nodes.ids])
        positions = names.get_indexer(texts)
        if (unknown := positions < 0).any():
            positions = np.where(unknown, names.get_indexer(without_points(texts)), positions)
    tail, head = np.split(positions, 2)
    for column, found in ((start, tail), (end, head)):
        if (found < 0).any():
            remedy = "Add it there, or correct the id."
            table.refuse_cells(found < 0, column, "which is not in the table of nodes", remedy)
    return Topology(nodes, tail, head)


def join_by_position(lines: Shapes, decks: Floats, tolerance: float) -> Topology:
    """Join lines whose ends lie within some metres of each other. Lines that cross stay apart."""
    corners = shapely.get_coordinates(lines, include_z=True)
    stops = np.cumsum(shapely.get_num_coordinates(lines))
    ends = corners[np.concatenate([[0], stops[:-1], stops - 1])]
    # Sorted spots give node ids that do not depend on the order of the rows.
    ends = np.column_stack([np.nan_to_num(ends), decks.T.ravel()])
    spot_of_end = pd.DataFrame(ends).groupby([0, 1, 2, 3]).ngroup().to_numpy()
    spots = ends[np.unique(spot_of_end, return_index=True)[1]]
    tree = scipy.spatial.KDTree(geodesy.unit_vectors(spots[:, :2]) * geodesy.EARTH_RADIUS)
    probes = tree.data[:: max(1, len(spots) // 1000)]
    if tree.query_ball_point(probes, tolerance, return_length=True).mean() > MAX_JOINS_PER_END:
        raise RoadskelError(
            f"Hundreds of line ends lie within {tolerance:g} m of each other. Lower "
            + option("tolerance")
            + ", or check the coordinate system."
        )
    pairs = tree.query_pairs(tolerance, output_type="ndarray")
    heights = spots[pairs, 2]
    # A height of exactly zero is what a GIS writes when it has none.
    stacked = (np.abs(heights[:, 0] - heights[:, 1]) > CLEARANCE) & (heights != 0).all(axis=1)
    if stacked.any():
        notice(f"Kept {count(int(stacked.sum()), 'pair')} of line ends apart by their heights.")
    stacked |= spots[pairs[:, 0], 3] != spots[pairs[:, 1], 3]
    node_of_spot = component_labels(len(spots), pairs[~stacked, 0], pairs[~stacked, 1])
    points = spots[np.unique(node_of_spot, return_index=True)[1], :2]
    moved = geodesy.great_circle(spots[:, :2], points[node_of_spot])
    if (moved > 0.001).any():
        gaps = count(int((moved > 0.001).sum()), "gap")
        notice(
            f"Closed {gaps} between line ends, the widest {moved.max():.2g} m. See "
            + option("tolerance")
            + "."
        )
    tail, head = np.split(node_of_spot[spot_of_end.ravel()], 2)
    return Topology(Nodes(pd.Index(np.arange(1, len(points) + 1)), points), tail, head)


def align_lines(topology: Topology, lines: Shapes) -> tuple[Floats, Shapes]:
    """Each node's position, and the lines turned to run from tail to head."""
    nodes, tail, head = topology
    starts, ends = geodesy.line_ends(lines)
    if nodes.points is not None:
        points = nodes.points
    else:
        # A node is where most of its lines end, whichever way they were drawn.
        owners = np.concatenate([tail, head, head, tail])
        votes = np.repeat([1.001, 1.001, 1, 1], len(tail))
        points = _most_voted(owners, np.concatenate([starts, ends] * 2), votes, len(nodes.ids))
    degree = np.bincount(np.concatenate([tail, head]), minlength=len(points))

    def misfit(at_tail: Floats, at_head: Floats) -> Floats:
        gaps = geodesy.great_circle(at_tail, points[tail]) * degree[tail]
        return gaps + geodesy.great_circle(at_head, points[head]) * degree[head]

    backward = misfit(ends, starts) < 0.75 * misfit(starts, ends)
    lines = np.where(backward, shapely.reverse(lines), lines)
    if nodes.points is None:
        spots = np.concatenate(geodesy.line_ends(lines))
        owners = np.concatenate([tail, head])
        points = _most_voted(owners, spots, np.ones(len(owners)), len(nodes.ids))
    return points, lines


def _most_voted(owners: Ints, spots: Floats, votes: Floats, node_count: int) -> Floats:
    ballots = pd.DataFrame({"node": owners, "x": spots[:, 0], "y": spots[:, 1], "votes": votes})
    totals = ballots.groupby(["node", "x", "y"], as_index=False).sum().round({"votes": 6})
    winners = totals.sort_values("votes", ascending=False, kind="stable").drop_duplicates("node")
    return winners.set_index("node").reindex(range(node_count))[["x", "y"]].to_numpy()
