"""From rows and their lines to nodes: by the node columns, or else by where the lines meet."""

from dataclasses import replace

import numpy as np
import pandas as pd
import scipy
import shapely

from roadskel import geodesy
from roadskel.arrays import Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import NODE_PAIRS, Column
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.messages import option
from roadskel.sources.links import plausibility
from roadskel.sources.links.geometry import check_lines, join_parts, split_parts
from roadskel.sources.links.noding import line_levels, split_at_shared_vertices
from roadskel.sources.links.rows import Links
from roadskel.sources.links.topology import Topology, align_lines, join_by_ids, join_by_position
from roadskel.units import parse_amount

DEFAULT_TOLERANCE = 0.5  # metres


def join_named(
    links: Links, columns: dict[str, Column], options: Options
) -> tuple[Topology, Shapes | None]:
    """Also returns the lines, which are straight where there are only nodes to go by."""
    table, start, end = links.table, columns["from"].name, columns["to"].name
    if options.tolerance is not None:
        raise RoadskelError(
            option("tolerance")
            + f" does not apply, as {table.name} is joined by its node columns. To join "
            "it by line ends, ignore them with " + option("columns", {"from": None}) + "."
        )
    if links.lines is not None and links.nodes is None:
        table = _with_missing_ids(table, [start, end], links.lines)
    topology = join_by_ids(table, start, end, links.nodes)
    nodes, tail, head = topology
    straight = None
    if nodes.points is not None:
        straight = shapely.linestrings(np.stack([nodes.points[tail], nodes.points[head]], axis=1))
    if links.lines is None:
        return topology, straight
    lines = join_parts(check_lines(table, links.lines, may_be_missing=straight is not None))
    if straight is not None:
        lines = np.where(shapely.is_missing(lines), straight, lines)
    points, lines = align_lines(topology, lines)
    topology = Topology(nodes._replace(points=points), tail, head)
    if links.nodes is None:
        plausibility.check_node_columns(table, columns, topology, lines, options)
    return topology, lines


def _with_missing_ids(table: Table, columns: list[str], lines: Shapes) -> Table:
    """A line's end without an id takes that of another in the same spot, or else a new one."""
    ids = pd.concat([table.texts(column) for column in columns]).to_numpy(object, na_value=None)
    blank = pd.isna(ids)
    if not blank.any() or blank.all():
        return table
    ends = np.concatenate(
        geodesy.line_ends(join_parts(check_lines(table, lines, may_be_missing=False)))
    )
    places = geodesy.unit_vectors(ends) * geodesy.EARTH_RADIUS
    gaps, nearest = scipy.spatial.KDTree(places[~blank]).query(places[blank])
    found, lone = ids[~blank][nearest], gaps > DEFAULT_TOLERANCE
    spots = scipy.spatial.KDTree(places[blank][lone]).query_ball_point(
        places[blank][lone], DEFAULT_TOLERANCE
    )
    largest = max((int(text) for text in ids[~blank] if text.isdecimal()), default=0)
    found[lone] = [str(largest + 1 + n) for n in pd.factorize(np.array([min(x) for x in spots]))[0]]
    ids[blank] = found
    notice(
        f"Filled in {count(int(blank.sum()), 'node id')} that {table.name} lacks, from where the "
        "lines end" + (f"; {lone.sum():,} got new ids." if lone.any() else ".")
    )
    return table.with_columns(dict(zip(columns, np.split(ids, 2), strict=True)))


def join_lines(links: Links, options: Options) -> tuple[Topology, Links]:
    """Also returns the links again, with a row for each piece of a line."""
    if links.lines is None:
        pairs = ", ".join("/".join(pair) for pair in NODE_PAIRS[:4])
        raise RoadskelError(
            f"{links.table.name} has no pair of node columns such as {pairs}. Name them, like "
            + option("columns", {"from": "start_id", "to": "end_id"})
            + f". It has: {links.table.listing}."
        )
    tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
    metres = float(parse_amount(tolerance, "m", "tolerance")) if tolerance != 0 else 0.0
    parts, rows = split_parts(check_lines(links.table, links.lines, may_be_missing=False))
    if split := int((np.bincount(rows) > 1).sum()):
        notice(
            f"Split {count(split, 'line')} into separate parts. The parts share the time "
            "and distance by their lengths, and each repeats the other columns."
        )
    lines, source, decks = split_at_shared_vertices(parts, line_levels(links.table)[rows], metres)
    topology, rows = join_by_position(lines, decks, metres), rows[source]
    lines, lengths = shapely.force_2d(lines), geodesy.ground_lengths(lines) + 1e-9
    plausibility.check_loose_ends(links.table, topology, lines, metres)
    return topology, replace(
        links.take(rows), lines=lines, share=lengths / np.bincount(rows, lengths)[rows]
    )
