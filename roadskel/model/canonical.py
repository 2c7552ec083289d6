"""The one order and form of a network's rows, whatever those of its input."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Ints
from roadskel.model.metrics import BASE_UNITS, STEPS_PER_UNIT
from roadskel.model.roads import Roads
from roadskel.model.selection import take_nodes

FEW_COLUMNS = 50  # more are worth a copy that gathers them in blocks


def tidy_table(roads: Roads) -> pd.DataFrame:
    """Round lengths to the steps that kernels count, and give every network the same columns."""
    table = roads.table.copy(deep=roads.table.shape[1] > FEW_COLUMNS)
    for name in ("time", "distance"):
        if name in table and not roads.info.get("unitless"):
            steps = STEPS_PER_UNIT[BASE_UNITS[name]]
            table[name] = np.rint(table[name].to_numpy(np.float64) * steps) / steps
    for name in ("name", "highway"):
        table[name] = pd.Series(table.get(name), index=table.index, dtype="string")
    leading = [name for name in ("time", "distance", "name", "highway", "osmid") if name in table]
    for name, kind in table.dtypes.items():
        if kind.kind == "O" and not isinstance(kind, pd.CategoricalDtype) and str(kind) != "string":
            table[name] = table[name].astype("string")
    return table[leading + [name for name in table if name not in leading]]


def sort_nodes(roads: Roads) -> Roads:
    if roads.ids.dtype.kind == "i":
        return take_nodes(roads, np.argsort(roads.ids.to_numpy(), kind="stable"))
    return take_nodes(roads, pd.Index([str(node) for node in roads.ids], dtype=object).argsort())


def edge_order(roads: Roads) -> Ints:
    """The canonical order: by ends, and parallel edges by contents, alike in both directions."""
    pair = roads.tail.astype(np.int64) * len(roads.ids) + roads.head
    parallel = np.flatnonzero(pd.Series(pair).duplicated(keep=False))
    contents = roads.table.iloc[parallel].reset_index(drop=True)
    numbers = sorted(contents.select_dtypes("number"), key=lambda n: (n not in BASE_UNITS, n))
    keys = [contents[name] for name in numbers]
    keys += [contents[name].astype("string") for name in sorted(contents) if name not in numbers]
    if roads.shapes is not None:
        lines = roads.lines(parallel)
        keys += [pd.Series(shapely.to_wkb(form)) for form in (shapely.normalize(lines), lines)]
    by_contents = pd.DataFrame(dict(enumerate(keys))).sort_values(list(range(len(keys)))).index
    rank = np.zeros(len(pair), np.int64)
    rank[parallel[by_contents]] = np.arange(len(parallel))
    return np.lexsort((rank, pair))


def with_keys(roads: Roads) -> Roads:
    """Number the edges that lack a key, in order, after the edges that are parallel to them."""
    keys = pd.Series(-1 if roads.keys is None else roads.keys, range(len(roads.tail)), np.int64)
    pair = roads.tail.astype(np.int64) * len(roads.ids) + roads.head
    lacking = keys < 0
    fresh = keys.groupby(pair).transform("max") + lacking.groupby(pair).cumsum()
    return replace(roads, keys=keys.mask(lacking, fresh).to_numpy(np.int32))
