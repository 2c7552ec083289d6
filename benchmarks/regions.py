"""Synthetic regions: mirrored copies of a city, with varied speeds and many links on each seam."""

import numpy as np
import pandas as pd

import roadskel as rs
from roadskel.geodesy import great_circle
from roadskel.inputs.options import Options
from roadskel.model.network import roads_of
from roadskel.model.roads import Roads
from roadskel.sources.assemble import assemble

SEAM_LINKS = 150
SEAM_SPEED = 50 / 3.6


def region(city: rs.Network, columns: int, rows: int = 1) -> rs.Network:
    roads, rng = roads_of(city), np.random.default_rng(0)
    count, corner = len(roads.ids), roads.points.min(axis=0)
    size = roads.points.max(axis=0) - corner
    shares = (roads.points - corner) / size
    spots = [(column, row) for row in range(rows) for column in range(columns)]
    points = np.concatenate(
        [corner + size * (spot + np.abs(np.mod(spot, 2) - shares)) for spot in spots]
    )
    ends = [np.column_stack([roads.tail, roads.head]) + copy * count for copy in range(len(spots))]
    # Both directions of a street get the same factor.
    street = pd.factorize(
        np.minimum(roads.tail, roads.head) * np.int64(count) + np.maximum(roads.tail, roads.head)
    )[0]
    times = [
        roads.table["time"].to_numpy() * rng.uniform(0.85, 1.15, street.max() + 1)[street]
        for _ in spots
    ]
    for copy, spot in enumerate(spots):
        for axis, (step, limit) in enumerate([(1, columns), (columns, rows)]):
            if spot[axis] + 1 < limit:
                near = _outermost(shares, axis, far_side=spot[axis] % 2 == 0) + copy * count
                links = np.column_stack([near, near + step * count])
                seconds = 10 + great_circle(*points[links.T]) / SEAM_SPEED
                ends += [links, links[:, ::-1]]
                times += [seconds, seconds]
    tail, head = np.concatenate(ends).T
    table = pd.DataFrame({"time": np.concatenate(times)})
    info = {"name": f"{len(spots)} copies of {roads.title}"}
    return assemble(
        Roads(pd.RangeIndex(len(points)), points, tail, head, table, None, info), Options()
    )


def _outermost(shares: np.ndarray, axis: int, *, far_side: bool) -> np.ndarray:
    """The node nearest to one side, in each of many strips."""
    strips = pd.Series(shares[:, axis]).groupby(
        (shares[:, 1 - axis] * (SEAM_LINKS - 1e-6)).astype(int)
    )
    return (strips.idxmax() if far_side else strips.idxmin()).to_numpy()
