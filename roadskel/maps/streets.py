"""Which streets' names a map shows first."""

import numpy as np
import pandas as pd

from roadskel.arrays import Floats
from roadskel.geodesy import great_circle
from roadskel.model.roads import Roads

BY_IMPORTANCE = ["motorway", "trunk", "primary", "secondary", "tertiary"]


def class_ranks(roads: Roads) -> Floats:
    """(edges,) 0 for a motorway, and more for each lesser class."""
    ranks = {name + end: rank for rank, name in enumerate(BY_IMPORTANCE) for end in ("", "_link")}
    return roads.table["highway"].map(ranks).to_numpy(np.float64, na_value=len(BY_IMPORTANCE))


def main_streets(roads: Roads) -> pd.Index:
    """All names, by length, where a metre counts twice as much as one of the class below."""
    points = roads.require_points("it cannot be mapped")
    weight = great_circle(points[roads.tail], points[roads.head]) / 2 ** class_ranks(roads)
    return (
        pd.Series(weight)
        .groupby(roads.table["name"])
        .sum()
        .sort_values(ascending=False, kind="stable")
        .index
    )
