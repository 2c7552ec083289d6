"""The elements of OpenStreetMap that matter to one mode, whether downloaded or read."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from roadskel.arrays import Flags, Floats, Ints
from roadskel.inputs.options import Options
from roadskel.sources.osm import node_rules
from roadskel.sources.osm.rules import (
    ACCESS_TAGS,
    FERRY,
    RULE_KEYS,
    Rules,
    parse_duration,
    road_class,
)

ROLES = (("w", "from"), ("n", "via"), ("w", "via"), ("w", "to"))
TIME_TAGS = ("day_on", "day_off", "hour_on", "hour_off", "time", "date_on")


WAY_KEYS = (
    *RULE_KEYS,
    "highway",
    "route",
    "duration",
    "tunnel",
    "oneway",
    "maxspeed",
    "maxspeed:forward",
    "maxspeed:backward",
)
NAME_KEYS = ("name", "ref")
Tags = Mapping[str, str]
Shared = tuple[Sequence[Tags], Ints]
"""Some distinct sets of tags, and which of them each way has."""
UNUSABLE, ROAD, UNUSED_FERRY, REVERSIBLE = range(4)


class Ways(NamedTuple):
    id: Ints
    name: Ints
    """A row of `Elements.texts`, or -1."""
    highway: Ints
    passages: Floats
    """(ways, 2, 2) A `Passage` for each direction."""
    duration: Floats
    """A ferry's, in seconds; otherwise NaN."""
    tunnel: Flags
    use: Ints
    node_count: Ints
    refs: Ints
    """The node ids of all the ways, one way after another."""

    def take(self, kept: Flags) -> "Ways":
        return Ways._make(
            [*(column[kept] for column in self[:-1]), self.refs[kept.repeat(self.node_count)]]
        )

    @property
    def owners(self) -> Ints:
        """The way of each of ``refs``."""
        return np.arange(len(self.id), dtype=np.int32).repeat(self.node_count)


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
        self.texts: dict[str, int] = {}
        self.barriers: set[int] = set()
        self.signals: dict[int, node_rules.Directions] = {}
        self.stops: dict[int, node_rules.Directions] = {}
        self.restrictions: dict[int, Restriction] = {}

    def add_node(self, node_id: int, tags: Mapping[str, str]) -> None:
        if node_rules.blocks(tags, self.rules.mode):
            self.barriers.add(node_id)
        if any(facing := node_rules.signal(tags, self.rules.mode)):
            self.signals[node_id] = facing
        if any(facing := node_rules.stop_sign(tags)):
            self.stops[node_id] = facing

    def make_ways(
        self, ids: Ints, tags: Shared, names: Shared, node_count: Ints, refs: Ints
    ) -> Ways:
        """The rules are applied once to each distinct set of tags."""
        facts = np.array([self._facts(one) for one in tags[0]], np.float64).reshape(-1, 8)[tags[1]]
        name = np.array(
            [self._number(one.get("name") or one.get("ref")) for one in names[0]], np.int32
        )[names[1]]
        use, highway, duration, tunnel = facts[:, :4].T
        passages = facts[:, 4:].reshape(-1, 2, 2)
        return Ways(
            ids,
            name,
            highway.astype(np.int32),
            passages,
            duration,
            tunnel > 0,
            use.astype(np.int8),
            node_count,
            refs,
        )

    def _facts(self, tags: Tags) -> tuple[float, ...]:
        passages, kind = self.rules.passages(tags), road_class(tags)
        if not passages:
            return (REVERSIBLE if self.rules.is_reversible(tags) else UNUSABLE,) + (0,) * 7
        duration = kind == FERRY and parse_duration(tags.get("duration", ""))
        tunnel = tags.get("tunnel", "no") not in ("no", "building_passage")
        use = UNUSED_FERRY if kind == FERRY and not self.options.ferries else ROAD
        return use, self._number(kind), duration or np.nan, tunnel, *passages[0], *passages[1]

    def _number(self, text: str | None) -> int:
        return self.texts.setdefault(text, len(self.texts)) if text else -1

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
