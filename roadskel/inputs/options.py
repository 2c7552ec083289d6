"""The options of the functions that make a network, checked once."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from roadskel.errors import RoadskelError, check_choice, check_type
from roadskel.geodesy import Area
from roadskel.inputs.delays import Delays, parse_delays
from roadskel.inputs.speeds import MODES, class_speeds
from roadskel.inputs.text import check_encoding
from roadskel.messages import option
from roadskel.model.components import COMPONENTS
from roadskel.model.margins import Margin
from roadskel.units import Amount


@dataclass(frozen=True)
class Options:
    """See `read_file` for their meanings."""

    mode: str = "drive"
    component: str = "largest"
    speeds: Mapping[str, float] | None = None
    area: Area | None = None
    margin: Margin | None = None
    layer: str | int | None = None
    crs: Any = None
    columns: Mapping[str, str | None] | None = None
    units: Mapping[str, str] | None = None
    directed: bool | None = None
    oneway_values: Mapping[str, str] | None = None
    tolerance: Amount | None = None
    node_table: Any = None
    encoding: str | None = None
    decimal: str | None = None
    turns: Any = True
    centroids: Any = None
    delays: Delays = False
    ferries: bool = False

    def __post_init__(self) -> None:
        check_choice("mode", self.mode, MODES)
        check_choice("component", self.component, COMPONENTS)
        if self.decimal is not None:
            check_choice("decimal", self.decimal, (".", ","))
        if self.encoding is not None:
            check_encoding(self.encoding)
        for name in ("speeds", "columns", "units", "oneway_values"):
            if not isinstance(getattr(self, name), Mapping | None):
                raise RoadskelError(option(name) + f" must be a dict, not {getattr(self, name)!r}.")
        check_type("layer", self.layer, str | Integral, "a name or a number")
        check_type("directed", self.directed, bool | np.bool_, "True or False")
        for column in (self.columns or {}).values():
            check_type("columns", column, str, "the names of columns")
        class_speeds(self.mode, self.speeds)
        parse_delays(self.delays, self.mode)
        if not isinstance(self.ferries, bool):
            raise RoadskelError(
                option("ferries") + f" must be True or False, not {self.ferries!r}."
            )

    def allow_only(self, kind: str, *names: str) -> None:
        """Refuse the options that a kind of source would ignore."""
        optional = {
            "mode": None if self.mode == "drive" else self.mode,
            "speeds": self.speeds,
            "layer": self.layer,
            "crs": self.crs,
            "columns": self.columns,
            "units": self.units,
            "directed": self.directed,
            "oneway_values": self.oneway_values,
            "tolerance": self.tolerance,
            "node_table": self.node_table,
            "encoding": self.encoding,
            "decimal": self.decimal,
            "ferries": self.ferries or None,
        }
        for name, value in optional.items():
            if value is not None and name not in names:
                raise RoadskelError(option(name) + f" does not apply to {kind}. Leave it out.")
