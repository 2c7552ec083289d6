"""What the columns of well-known programs mean. Each dialect is a row of facts."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadskel.feedback import notice
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.sources.links.rows import Links


class Dialect(NamedTuple):
    name: str
    signs: str
    """The columns by which it is known."""
    columns: Mapping[str, str] = {}
    """By role, where the usual names would not find them."""
    units: Mapping[str, str] = {}
    directed: bool | None = None
    costs: tuple[str, str] | None = None
    """For each direction, the column in which a negative value closes it."""
    closed_from: float = np.inf
    """A cost that closes it too."""
    mode_letters: Mapping[str, str] | None = None
    spare: str = ""
    """Columns that repeat what the others say."""


PG_COSTS = ("cost", "reverse_cost")
MATSIM = Dialect("MATSim", "freespeed", {"speed": "freespeed"}, {"speed": "m/s"}, directed=True)
DIALECTS = (
    Dialect(
        "osm2pgrouting",
        "source target cost_s",
        {"time": "cost_s", "distance": "length_m"},
        costs=("cost_s", "reverse_cost_s"),
        spare="one_way oneway maxspeed_forward maxspeed_backward",
    ),
    Dialect(
        "osm2po",
        "source target km kmh reverse_cost",
        {"distance": "km", "speed": "kmh", "name": "osm_name"},
        costs=PG_COSTS,
        closed_from=1e6,
    ),
    Dialect(
        "pgRouting", "source target cost reverse_cost", {"distance": "length_m"}, costs=PG_COSTS
    ),
    Dialect("ArcGIS", "ft_minutes tf_minutes", costs=("ft_minutes", "tf_minutes")),
    Dialect(
        "AequilibraE", "a_node b_node modes", mode_letters={"drive": "c", "bike": "b", "walk": "w"}
    ),
    MATSIM,
)
FASTEST_IN_MPS = 42  # a median above it is in km/h
OPEN_WAYS = np.array(["closed", "forward", "backward", "both"])


def recognise(table: Table) -> Dialect | None:
    for dialect in DIALECTS:
        if all(table.find([sign]) for sign in dialect.signs.split()):
            return dialect if dialect is not MATSIM or _in_metres_per_second(table) else None
    return None


def _in_metres_per_second(table: Table) -> bool:
    """Others call a column freespeed too, and fill it with round km/h."""
    if table.find(["permlanes"]):
        return True
    texts = table.texts(table.named("freespeed")).dropna().str.replace(",", ".")
    speeds = texts[texts.str.fullmatch(r"\d+\.?\d*")].astype(float).to_numpy()
    return bool(len(speeds) and np.median(speeds) <= FASTEST_IN_MPS and (speeds % 10).any())


def in_dialect(links: Links, options: Options, dialect: Dialect) -> tuple[Links, Options]:
    """The dialect's facts, as the options that the user has left open."""
    table, given = links.table, options.columns or {}
    found = {role: table.find([name]) for role, name in dialect.columns.items()}
    columns: dict[str, str | None] = {role: name for role, name in found.items() if name}
    units = {
        role: unit
        for role, unit in dialect.units.items()
        if given.get(role, found[role]) == found[role]
    }
    if dialect.costs and "oneway" not in given:
        costs = [table.find([name]) for name in dialect.costs]
        forward, backward = (
            np.zeros(len(table.frame), int) if name is None else _is_open(table, name, dialect)
            for name in costs
        )
        columns["oneway"] = " and ".join(filter(None, costs)) + " "
        closing = {str(columns["oneway"]): OPEN_WAYS[forward + 2 * backward]}
        links = replace(links, table=table.with_columns(closing))
    directed = dialect.directed if options.directed is None else options.directed
    if directed and dialect.directed:
        columns["oneway"] = None
    notice(f"{table.name} has the columns of {dialect.name}.")
    return (
        links.understanding(*(table.find([name]) for name in dialect.spare.split())),
        replace(
            options,
            columns={**columns, **given},
            units={**units, **(options.units or {})},
            directed=directed,
        ),
    )


def _is_open(table: Table, column: str, dialect: Dialect) -> np.ndarray:
    costs = table.numbers(column)
    return ((costs >= 0) & (costs < dialect.closed_from)).astype(int)
