"""The method that every result shares. It finds the layer that draws only when it is called."""

from collections.abc import Hashable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

from roadskel.units import Amount

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Plottable:
    def plot(
        self,
        view: str | None = None,
        *,
        ax: "Axes | None" = None,
        cut: Amount | None = None,
        nodes: Sequence[Hashable] | None = None,
        zones: Any = None,
    ) -> "Axes":
        """Draw a map with its legend, scale bar, credit and settings. Needs the extra ``plot``.

        Parameters
        ----------
        view
            Which of the explorer's layers, such as "width", "load" or "width-zones"; by default the
            first.
        ax
            Matplotlib axes to draw on, in longitude and latitude; by default those of a new figure.
        cut, nodes, zones
            As in `explore`.
        """
        return import_module("roadskel.maps.figures").plot(
            self, view, ax, zones, cut=cut, nodes=nodes
        )
