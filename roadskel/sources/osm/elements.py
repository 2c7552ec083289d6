"""The elements of OpenStreetMap that matter to one mode, whether downloaded or read."""

from array import array
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Ints
from roadskel.inputs.options import Options
from roadskel.sources.osm import node_rules
from roadskel.sources.osm.rules import (
    ACCESS_TAGS,
    FERRY,
    Passage,
    Rules,
    parse_duration,
    road_class,
)

ROLES = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
TIME_TAGS = ("day_on", "day_off", "hour_on", "hour_off", "time", "date_on")


class Way(NamedTuple):
    id: int
    name: str | None
    highway: str
    passages: tuple[Passage, Passage]
    node_count: int
    duration: float
    """A ferry's, in seconds; otherwise NaN."""
    tunnel: bool


class Restriction(NamedTuple):
    only: bool
    """Whether it names the one way on, or else a forbidden one."""
    start: list[int]
    via_nodes: list[int]
    via_ways: list[int]
    end: list[int]
    conditional: bool


Member = tuple[str, int, str]
"""A relation's member: "n", "w" or "r", its id and its role."""


class Elements:
    def __init__(self, options: Options) -> None:
        self.rules, self.options = Rules(options.mode, options.speeds), options
        self.ways: list[Way] = []
        self.unused_ferries: list[list[int]] = []
        self.barriers: set[int] = set()
        self.signals: dict[int, node_rules.Directions] = {}
        self.stops: dict[int, node_rules.Directions] = {}
        self.restrictions: dict[int, Restriction] = {}
        self._refs = array("q")
        self._seen: set[int] = set()

    def add_node(self, node_id: int, tags: Mapping[str, str]) -> None:
        if node_rules.blocks(tags, self.rules.mode):
            self.barriers.add(node_id)
        if any(facing := node_rules.signal(tags, self.rules.mode)):
            self.signals[node_id] = facing
        if any(facing := node_rules.stop_sign(tags)):
            self.stops[node_id] = facing

    def add_way(self, way_id: int, tags: Mapping[str, str], refs: list[int]) -> None:
        """Take a way if it is usable. Overlapping downloads and merged files repeat ways."""
        if way_id in self._seen:
            return
        self._seen.add(way_id)
        passages, kind = self.rules.passages(tags), road_class(tags)
        if passages and kind == FERRY and not self.options.ferries:
            self.unused_ferries.append(refs)
        elif passages:
            self._refs.extend(refs)
            duration = kind == FERRY and parse_duration(tags.get("duration", ""))
            tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
            name = tags.get("name") or tags.get("ref")
            self.ways.append(
                Way(way_id, name, kind, passages, len(refs), duration or np.nan, tunnel)
            )

    def add_relation(
        self, relation_id: int, tags: Mapping[str, str], members: Iterable[Member]
    ) -> None:
        mode = self.rules.mode
        if mode == "walk" or self.options.turns is False:
            return
        users = ACCESS_TAGS[mode][:-1]
        keys = [*(f"restriction:{user}" for user in users), "restriction"]
        excepted = {user.strip() for user in tags.get("except", "").split(";")}
        value = next((tags[key] for key in keys if key in tags), None)
        conditional = any(f"{key}:conditional" in tags for key in keys)
        if (
            tags.get("type") not in keys
            or excepted.intersection(users)
            or not (value or conditional)
        ):
            return
        if value and (not value.startswith(("no_", "only_")) or value.endswith("_on_red")):
            return
        members = list(members)
        start, via_nodes, via_ways, end = (
            [ref for kind, ref, role in members if (kind, role) == wanted] for wanted in ROLES
        )
        timed = value is None or any(key in tags for key in TIME_TAGS)
        self.restrictions[relation_id] = Restriction(
            str(value).startswith("only_"), start, via_nodes, via_ways, end, timed
        )

    @property
    def refs(self) -> Ints:
        """The node ids of all the ways, one way after another."""
        return np.array(self._refs, np.int64)
