"""Which column of a link table plays which role, and in what unit."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from roadskel.arrays import Floats
from roadskel.errors import RoadskelError, check_choice
from roadskel.inputs.options import Options
from roadskel.inputs.speeds import parse_maxspeed
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import option
from roadskel.units import UNITS

PAIR_NAMES = """
    from/to u/v from_node_id/to_node_id from_node/to_node from_id/to_id fromnode/tonode
    a_node/b_node anode/bnode node_a/node_b a/b source/target start_node/end_node
    node_start/node_end fromnodeno/tonodeno fnode/tnode f_node/t_node init_node/term_node
    tail/head origin/destination start/end
"""
NODE_PAIRS = [pair.split("/") for pair in PAIR_NAMES.split()]
TIMES = "time travel_time traveltime free_flow_time fftime ff_time fft duration t0 tt"
SPEEDS = "speed free_speed freespeed free_flow_speed ffs maxspeed max_speed speed_limit speedlimit"
# For each role, its usual names in order of preference. "_back" roles serve the way back.
SYNONYMS = {
    "time": TIMES + " time_ab travel_time_ab ab_time ft_minutes ft_seconds free_flow_time_ab",
    "time_back": "time_ba travel_time_ba ba_time",
    "distance": "distance length dist len link_length shape_length shape_leng",
    "speed": SPEEDS + " speed_ab ab_speed spd maxspeed_forward",
    "speed_back": "speed_ba ba_speed",
    "oneway": "directed oneway one_way is_oneway direction dir dir_travel",
    "name": "name street street_name streetname road_name roadname st_name fullname road",
    "highway": "highway fclass road_class facility_type link_type class",
    "osmid": "osmid osm_id osm_way_id",
}
WAYS_BACK = {"ab": "ba", "ft": "tf", "forward": "backward", "fwd": "bwd"}
SHAPEFILE_LETTERS = 10
ROLE_UNITS = {"time": "s", "distance": "m", "speed": "km/h"}
ROLES = ("from", "to", *SYNONYMS)


class Column(NamedTuple):
    name: str
    unit: str | None = None
    """The unit that the column's name or the user states."""
    insisted: bool = False
    """Whether it was the user."""

    def size(self, role: str) -> float:
        """The size of this column's unit in its role's base unit."""
        base = ROLE_UNITS[role.removesuffix("_back")]
        return float(UNITS[base][self.unit or base])


def choose_columns(table: Table, options: Options) -> dict[str, Column]:
    """The column for each role that the table can fill. The user's choices come first."""
    chosen = dict(options.columns or {})
    for role in chosen:
        if role not in ROLES:
            raise RoadskelError(
                option("columns") + f" has no role {role!r}. Use: {', '.join(ROLES)}."
            )
    names = {role: table.named(name) for role, name in chosen.items() if name}
    free = Table(table.name, table.frame.iloc[:0]).without(*names.values())
    if "from" not in chosen and "to" not in chosen:
        names.update(_node_pair(free))
    elif ("from" in names) != ("to" in names):
        raise RoadskelError(option("columns") + " must name both 'from' and 'to', or neither.")
    for role, synonyms in SYNONYMS.items():
        partners = (
            _partners(names.get(role.removesuffix("_back"))) if role.endswith("_back") else []
        )
        for wanted in [] if role in chosen else partners + _with_units(role, synonyms.split()):
            name = free.find([wanted])
            # A model's file has every column, whether or not it is filled in.
            is_amount = role.removesuffix("_back") in ROLE_UNITS
            if name and not (is_amount and len(table.frame) and table.is_blank(name)):
                names[role] = name
                break
    units = _checked_units(options.units or {}, names)
    columns = {
        role: Column(name, _unit(role, name, units), role in units) for role, name in names.items()
    }
    for role in ("time", "speed"):
        back = columns.get(f"{role}_back")
        if back and not back.unit and role in columns:
            columns[f"{role}_back"] = back._replace(unit=columns[role].unit)
    return columns


def _partners(name: str | None) -> list[str]:
    """What the column for the way back may be called."""
    words = plain_name(name).split("_") if name else []
    turned = "_".join(WAYS_BACK.get(word, word) for word in words)
    plain = "_".join(words)
    return [x for x in (turned, f"reverse_{plain}", f"{plain}_back") if words and x != plain]


def with_whole_names(table: Table, known: Iterable[str], options: Options) -> Table:
    """Restore the known names that a Shapefile has cut short, where only one can be meant."""
    names, renamed = sorted(set(known), key=len), {}
    kept = {plain_name(name) for name in (options.columns or {}).values() if name}
    present = set(map(plain_name, table.frame))
    for column in table.frame:
        start = column.lower().replace(":", "_")
        if (
            len(column) == SHAPEFILE_LETTERS
            and start not in names
            and plain_name(column) not in kept
        ):
            whole = [name for name in names if name.startswith(start)]
            if whole and whole[0] not in present and all(x.startswith(whole[0]) for x in whole):
                renamed[column] = whole[0]
    return replace(table, frame=table.frame.rename(columns=renamed)) if renamed else table


def known_names(options: Options) -> list[str]:
    """Every name that would show a row to be a link table's header."""
    usual = [name for role, text in SYNONYMS.items() for name in _with_units(role, text.split())]
    ends = [name for pair in NODE_PAIRS for name in pair]
    return [*usual, *ends, *filter(None, (options.columns or {}).values())]


def _node_pair(table: Table) -> dict[str, str]:
    for start, end in NODE_PAIRS:
        if (tail := table.find([start])) and (head := table.find([end])):
            return {"from": tail, "to": head}
    return {}


def _with_units(role: str, synonyms: list[str]) -> list[str]:
    """Names like "length", then like "length_km", then like "km"."""
    units = [plain_name(unit) for unit in UNITS[ROLE_UNITS.get(role.removesuffix("_back"), "")]]
    joined = [
        f"{name}{glue}{unit}" for name in synonyms for glue in ("_", "_in_") for unit in units
    ]
    alone = [unit for unit in units if len(unit) > 3 or unit in ("km", "kmh", "kph", "mph")]
    alone = [unit for unit in alone if unit != "foot"]  # which says who may walk
    return synonyms + joined + (alone if role in ROLE_UNITS else [])


def _checked_units(units: Mapping[str, str], names: Mapping[str, str]) -> Mapping[str, str]:
    for role, unit in units.items():
        check_choice("units", role, ROLE_UNITS)
        check_choice("units", unit, UNITS[ROLE_UNITS[role]])
        if role not in names:
            raise RoadskelError(
                option("units")
                + f" gives a unit for {role}, but no such column was found. Name it with "
                + option("columns")
                + "."
            )
    return units


def _unit(role: str, name: str, units: Mapping[str, str]) -> str | None:
    role = role.removesuffix("_back")
    if role in units or role not in ROLE_UNITS:
        return units.get(role)
    endings = sorted(UNITS[ROLE_UNITS[role]], key=len, reverse=True)
    return next((u for u in endings if f"_{plain_name(name)}".endswith(f"_{plain_name(u)}")), None)


def read_speeds(
    table: Table,
    column: Column,
    remedy: str = "Write a number, or leave it empty for the class's default.",
) -> Floats:
    """In km/h; NaN or 0 where unknown. A cell with a unit or an OSM code speaks for itself."""
    table = table.only(column.name)
    is_tag = plain_name(column.name).startswith("maxspeed")
    if table.frame[column.name].dtype.kind in "iuf" and not is_tag:
        return table.lengths(column.name, may_be_empty=True) * column.size("speed")
    texts = table.texts(column.name).fillna("")
    worded = texts.str.contains(r"[^\d\s.,+\-eE]").to_numpy(bool)
    codes, distinct = pd.factorize(texts)
    limits = np.array([parse_maxspeed(text) or np.nan for text in distinct], np.float64)[codes]
    if is_tag:  # OSM's tag, where anything goes
        return np.where(texts.str.contains("[a-zA-Z]"), limits, limits * column.size("speed"))
    unclear = worded & np.isnan(limits)
    unclear &= ~texts.str.fullmatch("(?i)none|signals|n/?a|null|nan").to_numpy(bool)
    if unclear.any():
        table.refuse_cells(unclear, column.name, "which is not a speed", remedy)
    limits[~worded] = table.take(~worded).lengths(column.name, may_be_empty=True)
    limits[~worded] *= column.size("speed")
    return limits
