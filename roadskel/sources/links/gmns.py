"""Folders in the General Modeling Network Specification (GMNS)."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from roadskel.arrays import Flags, Shapes
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import Column, read_speeds, with_whole_names
from roadskel.inputs.features import split_geometry
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.inputs.table_files import read_table
from roadskel.messages import guess, option
from roadskel.model.network import Network
from roadskel.sources.assemble import assemble
from roadskel.sources.links.access import USES, words_in
from roadskel.sources.links.build import LINK_OPTIONS, draft_roads
from roadskel.sources.links.edge_tables import TEXT_OPTIONS, read_nodes
from roadskel.sources.links.movements import read_movements, with_movements
from roadskel.sources.links.rows import Links
from roadskel.units import UNITS

LINK_FIELDS = ("link_id", "from_node_id", "to_node_id", "directed")
# For each role: its column in link.csv, the field of config.csv with its unit, its base unit.
MEASURED = {"distance": ("length", "long_length", "m"), "speed": ("free_speed", "speed", "km/h")}

MAX_FREE_SPEED = 200
# osm2gmns writes these columns, and no config.csv. Its speeds are in km/h, but for a limit in mph
# it may keep the number, and the tag beside it.
CONVERTER_SIGNS = ["osm_way_id", "from_biway", "free_speed_raw"]
SPARE = "allowed_uses|dir_flag|free_speed_raw|vdf_.*"
LINK_TEXT = (
    "link id as text"  # carried to the edges, behind a mark that keeps it from becoming a number
)


def gmns_files(folder: Path) -> dict[str, Path]:
    """The tables of a GMNS folder by name, or none if it is not one."""
    files = {file.stem.lower(): file for file in folder.glob("*.[cC][sS][vV]")}
    return files if {"link", "node"} <= set(files) else {}


def read_gmns(folder: Path, options: Options, info: dict[str, Any]) -> Network:
    options.allow_only("a GMNS folder", *LINK_OPTIONS, *TEXT_OPTIONS)
    files = gmns_files(folder)
    if not files:
        raise RoadskelError(
            f"{folder} is a folder without the link.csv and node.csv of a GMNS network. "
            "Add them, or name a file."
        )
    config = _read_config(files.get("config"), options)
    options = replace(options, crs=options.crs or config.get("crs"))
    table = read_table(files["link"], LINK_FIELDS, options)
    table = with_whole_names(
        table, [*LINK_FIELDS, "allowed_uses", "facility_type", "geometry_id"], options
    )
    if not table.find(["link_id"]):
        table = table.with_columns({"link_id": table.frame.index})
    table, options = _with_directions(table, options)
    table.unique_ids(table.named("link_id"))
    moving = "movement" in files and options.turns is not False and options.mode != "walk"
    movements = read_movements(files["movement"], table, options) if moving else None
    ours = _our_uses(files.get("use_group"), options)
    table = table.take(_usable(table, ours, options))
    table = table.with_columns({LINK_TEXT: "#" + table.ids(table.named("link_id"))})
    table, lines = _geometry(table, files.get("geometry"), config, options)
    table, units = _with_units(table, config, options)
    columns = {"from": "from_node_id", "to": "to_node_id", **units, **(options.columns or {})}
    links = Links(
        table,
        lines,
        read_nodes(files["node"], options),
        lengths_optional=True,
        chosen=bool(table.find(["allowed_uses"])),
    )
    links = links.understanding(
        *(name for name in table.frame if re.fullmatch(SPARE, plain_name(name)))
    )
    roads, cause = draft_roads(links, replace(options, columns=columns), info)
    link_ids = roads.table.pop(LINK_TEXT).str[1:]
    if movements is not None:
        roads = with_movements(roads, link_ids, movements, _allows(movements, ours))
    return assemble(roads, options, if_fragmented=cause)


def _read_config(path: Path | None, options: Options) -> dict[str, str]:
    if path is None:
        return {}
    table = read_table(path, ["long_length", "speed", "crs"], options)
    if len(table.frame) != 1:
        raise RoadskelError(f"{path} has {len(table.frame)} rows. GMNS asks for exactly one.")
    values = {plain_name(column): table.texts(column).iloc[0] for column in table.frame}
    return {name: value for name, value in values.items() if not pd.isna(value) and value != "NaN"}


def _with_directions(table: Table, options: Options) -> tuple[Table, Options]:
    """GMNS requires ``directed``, but converters leave it out, or write only ``dir_flag``."""
    column, flag = table.find(["directed"]), table.find(["dir_flag"])
    if options.directed is not None or "oneway" in (options.columns or {}):
        return table, options
    if column is None or table.is_blank(column):
        if flag:
            return table, replace(options, columns={"oneway": flag, **(options.columns or {})})
        options = replace(options, directed=True if table.find(CONVERTER_SIGNS) else None)
        return table.without(*filter(None, [column])), options
    if (empty := table.texts(column).isna()).any():
        remedy = "Write true or false, or pass " + guess("directed", True) + "."
        table.refuse(empty.to_numpy(), "has no value in 'directed', which GMNS requires", remedy)
    return table, options


def _our_uses(groups: Path | None, options: Options) -> set[str]:
    """The uses, and groups of uses, that let the mode in."""
    ours = set(USES[options.mode])
    if groups is not None:
        listed = read_table(groups, ["use_group", "uses"], options)
        names, members = (listed.texts(listed.named(c)).fillna("") for c in ("use_group", "uses"))
        for _ in names:  # groups may hold groups
            ours |= {
                n.lower() for n, uses in zip(names, members, strict=True) if words_in(uses) & ours
            }
    return ours


def _allows(table: Table, ours: set[str]) -> Flags:
    column = table.find(["allowed_uses"])
    if column is None:
        return np.ones(len(table.frame), bool)
    uses = table.texts(column).fillna("all").replace("NaN", "all")
    return uses.isin([text for text in uses.unique() if words_in(text) & ours]).to_numpy()


def _usable(table: Table, ours: set[str], options: Options) -> Flags:
    usable = _allows(table, ours)
    if len(usable) and not usable.any():
        raise RoadskelError(
            f"No link in {table.name} has any of {', '.join(sorted(ours))} among its "
            "allowed_uses. Choose another "
            + option("mode")
            + ", or define the uses in use_group.csv."
        )
    if not usable.all():
        left = count(int((~usable).sum()), "link")
        notice(
            f"Left out {left} whose allowed_uses do not let one {options.mode}. See "
            + option("mode")
            + "."
        )
    return usable


def _geometry(
    table: Table, shared: Path | None, config: dict[str, str], options: Options
) -> tuple[Table, Shapes | None]:
    """Each link's own line, or else the one that it names in geometry.csv."""
    if config.get("geometry_field_format", "wkt").lower() != "wkt":
        notice("Only geometry in WKT is read, so the links are drawn straight.")
        column = table.find(["geometry"])
        return table.without(column) if column else table, None
    table, lines = split_geometry(table, options.crs)
    column = table.find(["geometry_id"])
    if shared is None or column is None:
        return table, lines
    listed, shapes = split_geometry(
        read_table(shared, ["geometry_id", "geometry"], options), options.crs
    )
    wanted = table.texts(column).replace("NaN", None)
    rows = pd.Index(listed.unique_ids(listed.named("geometry_id"))).get_indexer(wanted)
    if (unknown := (rows < 0) & wanted.notna().to_numpy()).any():
        table.refuse_cells(unknown, column, f"which is not in {shared.name}", "Add it there.")
    if shapes is None:
        return table, lines
    named = np.append(shapes, [None])[rows]
    return table, named if lines is None else np.where(shapely.is_missing(lines), named, lines)


def _with_units(
    table: Table, config: dict[str, str], options: Options
) -> tuple[Table, dict[str, str | None]]:
    """Put the units of config.csv into the columns' names, and say which columns those are."""
    chosen: dict[str, str | None] = {}
    for role, (field, setting, base) in MEASURED.items():
        column = table.find([field])
        if role in (options.columns or {}) or column is None:
            continue
        if table.is_blank(column):
            chosen[role] = None
            continue
        worded = False
        if role == "speed":
            table, worded = _checked_speeds(table, column)
        unit = re.sub(r"^(kilomet\w+|km)( per |/)h\w*$", "km/h", config.get(setting, "").lower())
        unit = re.sub(r"^(miles?|mi)( per |/)h\w*$", "mph", unit)
        if role in (options.units or {}) or (role == "distance" and not unit):
            continue  # the nodes' positions show a length's unit
        unit = unit or (base if worded or table.find(CONVERTER_SIGNS) else "")
        if unit not in UNITS[base]:
            raise RoadskelError(
                f"The unit of {column!r} in {table.name} is {unit or 'not given'}. Set "
                f"{setting} in config.csv to one such as {base}, or pass "
                + guess("units", {role: base})
                + "."
            )
        chosen[role] = f"{field}_{plain_name(unit)}"
        table = replace(table, frame=table.frame.rename(columns={column: chosen[role]}))
    return table, chosen


def _checked_speeds(table: Table, column: str) -> tuple[Table, bool]:
    """Also returns whether every cell names its own unit."""
    if raw := table.find(["free_speed_raw"]):
        tags = table.texts(raw).fillna("")
        table = table.with_columns(
            {column: tags.where(tags.str.fullmatch(r"\d+\s*mph"), table.texts(column))}
        )
    if (too_fast := read_speeds(table, Column(column)) > MAX_FREE_SPEED).any():
        table.refuse_cells(too_fast, column, f"above GMNS's limit of {MAX_FREE_SPEED}", "Lower it.")
    return table, bool(table.texts(column).dropna().str.contains("[a-zA-Z]").all())
