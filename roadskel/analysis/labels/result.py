"""Hub labels as users see them: questions about the source's ids."""

from collections.abc import Hashable
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from roadskel.analysis.labels.file import write_index
from roadskel.analysis.labels.index import Index, entries
from roadskel.analysis.labels.street_matrix import place_blocks
from roadskel.analysis.provenance import provenance
from roadskel.analysis.snapping import locate
from roadskel.arrays import Ints
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.run import RunOptions
from roadskel.engine.settings import check_settings
from roadskel.engine.widths import find_widths
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice, offering
from roadskel.messages import option
from roadskel.model.network import Network
from roadskel.output_folder import write_one
from roadskel.plotting import Plottable
from roadskel.storage import PathLike, checked_path
from roadskel.units import Amount, format_amount

MAX_MATRIX_CELLS = 500_000_000
MATRIX_LACKS = ("too_far", "id_column", "places_layer", "places_crs", "encoding", "decimal")
PAPER_BOUND = 16  # times the integrated width bounds the expected size of a skeleton label


class HubLabels(Plottable):
    """The result of `hub_labels`. Distances are in the metric's unit: seconds, metres or hops."""

    def __init__(self, index: Index) -> None:
        self._index, self._roads, self._settings = index, index.roads, index.settings

    def __repr__(self) -> str:
        mean = self.sizes["outbound"].mean()
        return f"<HubLabels ({self._settings.method}, {self.metric}): {mean:.1f} hubs in a label>"

    @property
    def network(self) -> Network:
        return Network(self._roads)

    @property
    def metric(self) -> str:
        """What the distances measure."""
        return self._settings.metric

    @property
    def sizes(self) -> pd.DataFrame:
        """The number of hubs in each node's ``outbound`` and ``inbound`` label."""
        sizes = {side: np.diff(labels.first) for side, labels in self._index.sides.items()}
        return pd.DataFrame(sizes, index=self._roads.ids.rename("node"))

    @property
    def hubs(self) -> gpd.GeoDataFrame:
        """Every hub, with the number of ``outbound`` and of ``inbound`` labels that it is in."""
        uses = {side: self._index.hub_uses(labels) for side, labels in self._index.sides.items()}
        used = np.flatnonzero(sum(uses.values()))
        frame = self._roads.node_frame(used, **{side: uses[side][used] for side in uses})
        return frame.rename_axis("hub")

    def label(self, node: Hashable) -> gpd.GeoDataFrame:
        """One node's hubs, nearest first, with their ``direction`` and their distance."""
        (position,) = self._roads.positions([node])
        frames = []
        for side, labels in self._index.sides.items():
            hubs, steps = entries(labels, position)
            hubs = self._index.hub_junction[hubs]
            order = np.lexsort((hubs, steps))
            columns = {"direction": side, self.metric: steps[order] / self._index.metric.scale}
            frames.append(self._roads.node_frame(hubs[order], **columns).rename_axis("hub"))
        return pd.concat(frames)

    def distance(self, origin: Hashable, destination: Hashable) -> float:
        """The exact distance between two nodes; ``inf`` if there is no route.

        Labels with a ``min_distance`` refuse a pair that is closer.
        """
        steps = self._index.steps(*self._pair(origin, destination))
        return float("inf") if steps is None else steps / self._index.metric.scale

    def path(self, origin: Hashable, destination: Hashable) -> list[Hashable]:
        """The nodes of a best route, both ends included; empty if there is no route."""
        start, end = self._pair(origin, destination)
        edges = self._route(start, end)
        if start != end and not len(edges):
            return []
        return self._roads.ids[[start, *self._roads.head[edges]]].tolist()

    def route(self, origin: Hashable, destination: Hashable) -> gpd.GeoDataFrame:
        """The edges of that route in order. Their times leave out the delays of turns."""
        return self._roads.edge_frame(self._route(*self._pair(origin, destination)))

    @announce_compiling()
    @offering(**dict.fromkeys(MATRIX_LACKS))
    def matrix(
        self,
        origins: Any,
        destinations: Any = None,
        *,
        max_distance: Amount = 1000,
        snap: str = "junction",
    ) -> pd.DataFrame:
        """Distances with a row for each origin and a column for each destination.

        Each may be node ids, or a frame or file of points or zones, named by its index or its id.
        Those are moved to their nearest node, or with ``snap="street"`` to the nearest point of a
        street, within ``max_distance`` metres. By default the destinations are the origins. A pair
        with no route is ``inf``, and one below ``min_distance`` is NaN.
        """
        starts = ends = locate(self._roads, origins, "the origins", max_distance, snap=snap)
        if destinations is not None:
            ends = locate(self._roads, destinations, "the destinations", max_distance, snap=snap)
        rows, columns = starts.ids, ends.ids
        if len(rows) * len(columns) > MAX_MATRIX_CELLS:
            raise RoadskelError(
                f"A matrix of {len(rows):,} by {len(columns):,} is too large to hold in memory. "
                "Stream it to a file with write_matrix, or ask for it in parts."
            )
        values = np.empty((len(rows), len(columns)))
        for first, block in place_blocks(self._index, starts, ends):
            values[first : first + len(block)] = block
        if self._index.min_steps and (close := int(np.isnan(values).sum())):
            notice(f"Left {count(close, 'pair')} empty: too close for these labels to promise.")
        return pd.DataFrame(values, rows.rename("from_id"), columns.rename("to_id"), copy=False)

    def save(self, path: PathLike, *, overwrite: bool = False) -> Path:
        """Write the labels and their network to one file, for `read_labels`."""
        file = checked_path(path, (".npz",), "Labels")
        return write_one(file, partial(write_index, self._index), overwrite=overwrite)

    def summary(self) -> dict[str, Any]:
        """The contents of ``summary.json``. For skeleton labels it measures the paper's bound."""
        sizes = self.sizes
        return {
            **{f"mean_{side}": float(sizes[side].mean()) for side in sizes},
            **{f"max_{side}": int(sizes[side].max()) for side in sizes},
            "paper_bound": self._bound if self._settings.method == "skeleton" else None,
            "unit": self._index.metric.unit,
            **self._settings.as_dict(),
            **provenance(self._roads),
        }

    @cached_property
    def _bound(self) -> float:
        reach_metric, seed = self._settings.reach_metric, self._settings.seed
        settings = check_settings(self._roads, self.metric, reach_metric, "1/2", "out", seed)
        roots = np.arange(len(self._roads.ids), dtype=np.int32)
        found = find_widths(self._roads, [settings], roots, RunOptions())[settings]
        return PAPER_BOUND * float(found.integrated.mean())

    def _pair(self, origin: Hashable, destination: Hashable) -> tuple[int, int]:
        """The dense indices of two nodes that these labels can answer for."""
        start, end = self._roads.positions([origin, destination]).tolist()
        if end in self._index.too_close(start):
            least = format_amount(float(self._settings.min_distance), self._index.metric.unit)
            raise RoadskelError(
                f"Nodes {origin} and {destination} are too close: these labels answer only "
                f"pairs at least {least} apart. Build labels without "
                + option("min_distance")
                + " for such pairs."
            )
        return start, end

    def _route(self, start: int, end: int) -> Ints:
        steps = self._index.steps(start, end)
        return np.empty(0, np.int64) if steps is None else self._index.route(start, end, steps)


def index_of(labels: HubLabels) -> Index:
    """Open labels for the layers above, refusing anything else."""
    if not isinstance(labels, HubLabels):
        raise RoadskelError(
            f"Expected hub labels, but got {type(labels).__name__}. See hub_labels."
        )
    return labels._index
