"""Which links a mode may use, and in which directions, by what each row says."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from roadskel.arrays import Flags
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.columns import Column
from roadskel.inputs.oneway import read_directions
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import option
from roadskel.sources.links.rows import Links
from roadskel.sources.osm.rules import (
    ALL_CLASSES,
    NOT_ROADS,
    ROAD_CLASSES,
    RULE_KEYS,
    Rules,
    barred_classes,
)

MODE_COLUMNS = ["modes", "allowed_modes", "allowed_uses"]
USES = {
    "drive": {"all", "auto", "car", "sov", "drive"},
    "bike": {"all", "bike", "bicycle"},
    "walk": {"all", "walk", "ped", "pedestrian"},
}
ONEWAY_TAG = np.array(["reversible", "yes", "-1", "no"], object)
# Beside these, a line of no known class is a river or a railway.
SIGNS_OF_OSM = ["other_tags", "waterway", "railway", "full_id", "osm_type"]


def words_in(text: str) -> set[str]:
    return set(re.split(r"\s*[,;|\s]\s*", text.strip().lower()))


def by_modes(links: Links, letters: Mapping[str, str] | None, options: Options) -> Links:
    """Keep the links whose list of modes has ours, in words or as AequilibraE's letters."""
    table, mode = links.table, options.mode
    column = table.find(MODE_COLUMNS)
    if column is None or links.chosen:
        return links
    codes, texts = pd.factorize(table.texts(column))
    in_words = any(words_in(text) & uses for text in texts for uses in USES.values())
    if not in_words and not (letters and len(texts)):
        return links
    allows = [
        bool(words_in(text) & USES[mode]) if in_words or not letters else letters[mode] in text
        for text in texts
    ]
    usable = np.array([*allows, True])[codes]
    if not usable.any():
        raise RoadskelError(
            f"No link in {table.name} lets one {mode}: its {column!r} has {', '.join(texts[:8])}. "
            "Choose another " + option("mode") + ", or rename that column to do without it."
        )
    if not usable.all():
        notice(
            f"Left out {count(int((~usable).sum()), 'link')} whose {column!r} does not let one "
            f"{mode}. See " + option("mode") + "."
        )
    return replace(links.take(usable), chosen=True).understanding(column)


def with_class_column(
    table: Table, columns: dict[str, Column], options: Options
) -> dict[str, Column]:
    """A column of OpenStreetMap's classes is known by its values, whatever its name."""
    if "highway" in (options.columns or {}):
        return columns
    if "highway" in columns and table.texts(columns["highway"].name).str.contains("[a-zA-Z]").any():
        return columns
    taken = {c.name for c in columns.values()}
    first_rows = table.take(np.arange(0, len(table.frame), 1 + len(table.frame) // 500))
    for name, cells in first_rows.frame.items():
        if name not in taken and cells.dtype.kind not in "iufb":
            values = [
                cell.strip().lower()
                for cell in cells.tolist()
                if isinstance(cell, str) and cell.strip()
            ]
            if 2 * sum(value in ROAD_CLASSES for value in values) > max(
                len(values), len(cells) // 2
            ):
                notice(f"Took the classes of road from {name!r}.")
                return {**columns, "highway": Column(name)}
    return columns


def by_tags(links: Links, columns: dict[str, Column], options: Options, *, is_graph: bool) -> Links:
    """Apply the one-way column, and OpenStreetMap's rules to the class and any other tags."""
    table, mode = links.table, options.mode
    ways = np.ones((len(table.frame), 2), bool)
    tags = pd.DataFrame(
        {"highway": _kinds(links, columns, mode, is_graph=is_graph), "oneway": "no"}
    )
    if options.directed is None and "oneway" in columns and mode != "walk":
        ways = np.column_stack(read_directions(table, columns["oneway"].name, options))
        stated = table.texts(columns["oneway"].name).notna().to_numpy() | ~ways.all(axis=1)
        tags["oneway"] = np.where(stated, ONEWAY_TAG[ways @ [1, 2]], "")
    elif options.directed is None and "oneway" not in (options.columns or {}):
        # In a list of roads that knows nothing of directions, a motorway is both carriageways.
        tags["oneway"] = np.where(
            (tags["highway"] == "motorway") & ("osmid" not in columns), "no", ""
        )
    named = {key: name for key in RULE_KEYS if (name := table.find([plain_name(key)]))}
    for key, name in {} if links.chosen or is_graph else named.items():
        tags[key] = table.texts(name).fillna("").str.lower().to_numpy(object)

    rules = Rules(mode, None)
    codes = tags.groupby(list(tags), sort=False).ngroup().to_numpy()
    distinct = [
        {key: value for key, value in row.items() if value}
        for row in tags.drop_duplicates().to_dict("records")
    ]
    passages = [rules.passages(row) for row in distinct]
    allowed = np.array(
        [[p.speed > 0 for p in both] if both else [False] * 2 for both in passages], bool
    )
    barred = ways.any(axis=1) & ~(allowed := allowed.reshape(-1, 2)[codes]).any(axis=1)
    if barred.any():
        by_class = (
            np.array(
                [rules.passages({"highway": row.get("highway", "")}) is None for row in distinct]
            )[codes]
            & barred
        )
        _report(table, columns, by_class, barred & ~by_class, mode)
    return replace(links, ways=allowed).understanding(*named.values()).take(~barred)


def _kinds(links: Links, columns: dict[str, Column], mode: str, *, is_graph: bool) -> np.ndarray:
    """Each row's class for the rules: "road" where its own has no say, and empty for no road."""
    table = links.table
    if "highway" not in columns or links.chosen:
        return np.full(len(table.frame), "road", object)
    name = columns["highway"].name
    kinds = table.texts(name).fillna("").str.lower().str.replace(r"_grade\d$", "", regex=True)
    # An agency's "service" or "track" is not OpenStreetMap's, and a graph's roads were chosen.
    is_osm = (plain_name(name) == "highway" or "osmid" in columns) and not is_graph
    telling = ALL_CLASSES if is_osm else barred_classes(mode) | NOT_ROADS | {"motorway"}
    if "time" in columns:  # the source has its own idea of who travels there
        telling = NOT_ROADS | ({"motorway"} if mode == "drive" else set())
    no_road = ~kinds.isin(ALL_CLASSES) & bool(is_osm and table.find(SIGNS_OF_OSM))
    return kinds.where(kinds.isin(telling) | no_road, "road").to_numpy(object)


def _report(
    table: Table, columns: dict[str, Column], by_class: Flags, by_access: Flags, mode: str
) -> None:
    kinds = ""
    if by_class.any():
        kinds = ", ".join(
            sorted(
                set(table.texts(columns["highway"].name).fillna("no class").str.lower()[by_class])
            )
        )
    if (by_class | by_access).all():
        raise RoadskelError(
            f"{table.name} holds no roads to {mode} on, only {kinds or 'closed ones'}. Choose "
            "another " + option("mode") + "."
        )
    if by_class.any():
        notice(
            f"Left out {count(int(by_class.sum()), 'link')} of classes that one cannot {mode} on "
            f"({kinds}). See " + option("mode") + "."
        )
    if by_access.any():
        notice(
            f"Left out {count(int(by_access.sum()), 'link')} whose access columns do not let one "
            f"{mode}."
        )
