"""Reading a scenario's changes, each checked."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import offering
from roadskel.inputs.columns import ROLE_UNITS, choose_columns, read_speeds
from roadskel.inputs.features import read_features
from roadskel.inputs.layers import layers_with_column
from roadskel.inputs.oneway import read_directions
from roadskel.inputs.options import Options
from roadskel.inputs.sheets import SHEET_SUFFIXES, sheets_with_column
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import Text
from roadskel.storage import as_path

ACTIONS = ("close", "speed", "limit", "add", "ban", "allow")
KNOWN_NAMES = ("action", "name", "osmid", "highway", "speed", "from", "via", "to", "time", "oneway")
# Columns that are for people, or that a GIS adds.
REMARKS = ("note", "notes", "remark", "remarks", "comment", "comments", "description", "id", "fid")
GIS_SIZES = ("shape_leng", "shape_length", "shape_area")  # in degrees, as often as not


class Change(NamedTuple):
    """One row. What it leaves out is None."""

    row: str
    """What messages call it."""
    action: str
    values: dict[str, Any]
    """By role, such as name, from, via or speed; and other metrics by name."""
    shape: Any
    directions: tuple[bool, bool]

    @property
    def described(self) -> str:
        values, roles = self.values, ("name", "osmid", "highway", "from", "via", "to")
        words = [f"{role} {values[role]}" for role in roles if role in values]
        if self.shape is not None:
            is_line = shapely.get_dimensions(self.shape) == 1
            words.append("along the drawn line" if is_line else "in the drawn area")
        if "speed" in values:
            words.append(f"at {'most ' * (self.action == 'limit')}{values['speed']:.4g} km/h")
        return ", ".join(words).removeprefix("name ")

    def refuse(self, problem: Text) -> NoReturn:
        raise RoadskelError(f"The change in {self.row} " + problem)


def read_changes(source: Any, metrics: tuple[str, ...], options: Options) -> list[Change]:
    """Changes from a file, a frame, or dicts. ``metrics`` may be given for a new link."""
    if isinstance(source, Mapping):
        source = [source]
    if isinstance(source, list | tuple):
        if not all(isinstance(change, Mapping) for change in source):
            raise RoadskelError(
                'Each change must be a dict, like {"action": "close", "name": "A1"}.'
            )
        source = pd.DataFrame(list(source), range(1, len(source) + 1), dtype=object)
    with offering(crs=None, layer=None, columns=None, oneway_values=None):
        parts = [
            read_features(source, "the changes", KNOWN_NAMES, (), replace(options, layer=layer))
            for layer in _layers(source)
        ]
        changes = [change for part in parts for change in _changes(*part, metrics, options)]
    if not changes and isinstance(source, str | os.PathLike):
        raise RoadskelError(f"There is no change in {parts[0][0].name}. Give a row for each.")
    return changes


def _layers(source: Any) -> Sequence[str | None]:
    """A workbook or a GIS file may have several sheets or layers with changes."""
    if isinstance(source, pd.DataFrame | pd.Series):
        return [None]
    path = as_path(source)
    listing = sheets_with_column if path.suffix.lower() in SHEET_SUFFIXES else layers_with_column
    return listing(path, "action") or [None]


def _changes(
    table: Table, shapes: Shapes | None, metrics: tuple[str, ...], options: Options
) -> list[Change]:
    if not len(table.frame):
        return []
    action = table.named("action")
    actions = table.texts(action).fillna("").str.lower()
    if (unknown := ~actions.isin(ACTIONS).to_numpy()).any():
        table.refuse_cells(unknown, action, "which is not an action", f"Use {', '.join(ACTIONS)}.")
    table = _what_counts(table, shapes, actions, action)
    columns = choose_columns(table, Options())
    values: dict[str, Any] = {}
    for role, column in columns.items():
        if role == "speed":
            values[role] = _speeds(table, column)
        elif role in ROLE_UNITS:
            values[role] = table.lengths(column.name, may_be_empty=True) * column.size(role)
        elif role in ("name", "highway", "osmid", "from", "to"):
            values[role] = table.texts(column.name).to_numpy(object, na_value=None)
    used = {action, *(c.name for role, c in columns.items() if role in values or role == "oneway")}
    if via := table.find(["via", "via_node", "via_node_id"]):
        values["via"] = table.texts(via).to_numpy(object, na_value=None)
        used.add(via)
    for name in table.frame.columns.difference(list(used)):
        if name in metrics:
            values[name] = table.lengths(name, may_be_empty=True)
        elif plain_name(name) not in REMARKS and not table.is_blank(name):
            # A misspelt column, if ignored, would widen the change to more roads than were meant.
            raise RoadskelError(
                f"The column {name!r} in {table.name} is not understood. Use "
                f"{', '.join(KNOWN_NAMES)}, distance or geometry, and 'note' for remarks."
            )
    both = np.ones((2, len(actions)), bool)
    ways = read_directions(table, columns["oneway"].name, options) if "oneway" in columns else both
    return [
        Change(
            f"{table.row_word} {label} of {table.name}",
            action,
            {role: cells[row] for role, cells in values.items() if not pd.isna(cells[row])},
            None if shapes is None or shapely.is_empty(shapes[row]) else shapes[row],
            (bool(ways[0][row]), bool(ways[1][row])),
        )
        for row, (label, action) in enumerate(actions.items())
    ]


def _what_counts(table: Table, shapes: Shapes | None, actions: pd.Series, action: str) -> Table:
    """Blank what only describes a feature: a GIS's sizes, and the columns of a copied road."""
    frame = table.frame[[name for name in table.frame if plain_name(name) not in GIS_SIZES]].copy()
    if shapes is not None:
        copied = (shapely.get_dimensions(shapes) == 1) & (actions != "add").to_numpy()
        for name in frame.columns.drop(action) if copied.any() else ():
            is_speed = plain_name(name) in ("speed", "speed_kmh", "speed_mph")
            blank = copied & (actions == "close").to_numpy() if is_speed else copied
            frame[name] = frame[name].astype(object).mask(blank)
        filled = [name for name in frame if name == action or frame[name].notna().any()]
        frame = frame[filled]
    return replace(table, frame=frame)


def _speeds(table: Table, column: Any) -> Any:
    speeds = read_speeds(table, column, "Write a number of km/h.")
    if (stopped := speeds == 0).any():
        remedy = "To close a road, use the action 'close'."
        table.refuse_cells(stopped, column.name, "which is no speed", remedy)
    return speeds
