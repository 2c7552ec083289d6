"""Synthetic extracts: mirrored copies of a city, with varied speeds and many links on each seam."""

from pathlib import Path
from typing import Any

import numpy as np
import osmium
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

import roadskel as rs
from roadskel.exports.cells import as_bytes, joined
from roadskel.model.lines import packed
from roadskel.model.network import roads_of

SEAM_LINKS = 150
SEAM_TAGS = "highway=secondary,maxspeed=50"
STEP = 10**7  # between the ids of one copy and the next


def texts(values: np.ndarray) -> Any:
    return pa.array(values).cast(pa.string())


def write_region(
    city: rs.Network, columns: int, rows: int, path: Path, *, short: bool = False
) -> Path:
    """``city`` is from an extract. Each of its streets becomes a way in each copy.

    Links are spread along the whole of a seam, so that some cross the sea and take over an hour.
    The ``short`` ones join the junctions that are nearest to it.
    """
    choose = _nearest if short else _outermost
    roads, rng = roads_of(city), np.random.default_rng(0)
    table = roads.table.assign(tail=roads.tail, head=roads.head)
    ends = ["tail", "head", "distance"]
    two_way = pd.MultiIndex.from_frame(table[ends]).isin(
        pd.MultiIndex.from_frame(table[["head", "tail", "distance"]])
    )
    streets = np.flatnonzero(~two_way | (roads.tail < roads.head))
    lines, table = packed(roads.shapes)[streets], table.iloc[streets]
    offsets = np.append(0, np.cumsum(lines.sizes))
    used, refs = np.unique(
        lines.corners[np.arange(offsets[-1]) + np.repeat(lines.first - offsets[:-1], lines.sizes)],
        return_inverse=True,
    )
    corner, size = lines.points[used].min(axis=0), np.ptp(lines.points[used], axis=0)
    shares, junctions = (lines.points[used] - corner) / size, np.unique(refs[offsets[:-1]])
    tags = joined(
        "highway=",
        pa.array(table["highway"].tolist()),
        pa.array(np.where(two_way[streets], ",oneway=no", ",oneway=yes")),
    )
    speeds = (3.6 * table["distance"] / table["time"]).fillna(30).to_numpy()
    spots = [(column, row) for row in range(rows) for column in range(columns)]
    with (text := path.with_name("region.opl")).open("wb") as file:
        for copy, spot in enumerate(spots):
            x, y = (
                (corner + 1.001 * size * spot + size * np.abs(np.mod(spot, 2) - shares)).round(7).T
            )
            file.write(
                as_bytes(
                    joined(
                        "n",
                        texts(np.arange(len(used)) + 1 + copy * STEP),
                        " x",
                        texts(x),
                        " y",
                        texts(y),
                        "\n",
                    )
                )
            )
        for copy, spot in enumerate(spots):
            nodes = pa.ListArray.from_arrays(
                offsets.astype(np.int32), joined("n", texts(refs + 1 + copy * STEP))
            )
            limits = texts((speeds * rng.uniform(0.85, 1.15, len(speeds))).round())
            ids = texts(np.arange(len(streets)) + 1 + copy * STEP)
            file.write(
                as_bytes(
                    joined(
                        "w",
                        ids,
                        " T",
                        tags,
                        ",maxspeed=",
                        limits,
                        " N",
                        pc.binary_join(nodes, ","),
                        "\n",
                    )
                )
            )
            for axis, (step, limit) in enumerate([(1, columns), (columns, rows)]):
                near = junctions[choose(shares[junctions], axis, far_side=spot[axis] % 2 == 0)]
                for number, node in enumerate(
                    near + 1 + copy * STEP if spot[axis] + 1 < limit else ()
                ):
                    way = (copy + 1) * STEP - (2 - axis) * SEAM_LINKS + number
                    file.write(f"w{way} T{SEAM_TAGS} Nn{node},n{node + step * STEP}\n".encode())
    with osmium.SimpleWriter(path, overwrite=True) as writer:
        osmium.apply(text, writer)
    text.unlink()
    return path


def _nearest(shares: np.ndarray, axis: int, *, far_side: bool) -> np.ndarray:
    order = np.argsort(shares[:, axis], kind="stable")
    return order[-SEAM_LINKS:] if far_side else order[:SEAM_LINKS]


def _outermost(shares: np.ndarray, axis: int, *, far_side: bool) -> np.ndarray:
    """The node nearest to one side, in each of many strips."""
    strips = pd.Series(shares[:, axis]).groupby(
        (shares[:, 1 - axis] * (SEAM_LINKS - 1e-6)).astype(int)
    )
    return (strips.idxmax() if far_side else strips.idxmin()).to_numpy()
