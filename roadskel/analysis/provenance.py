"""What every summary says about its network and about the program that made it."""

import copy
from collections.abc import Hashable
from typing import Any

from roadskel.model.roads import Roads
from roadskel.version import __version__

SUMMARY_FORMAT = 1


def provenance(roads: Roads) -> dict[str, Any]:
    return {
        "nodes": len(roads.ids),
        "edges": len(roads.tail),
        **({"area_nodes": int(roads.in_area.sum())} if roads.has_margin else {}),
        "source": copy.deepcopy(dict(roads.info)),
        "version": __version__,
        "format_version": SUMMARY_FORMAT,
    }


def portable_id(node: Hashable) -> int | str:
    """An id for JSON. Most programs that read it would round a whole number past 2^53."""
    return node if isinstance(node, int) and abs(node) < 2**53 else str(node)


def node_facts(roads: Roads, node: int, key: str) -> dict[str, Any]:
    """A node's id as ``key``, and where it is as ``key_streets``, ``key_lon`` and ``key_lat``."""
    lon, lat = (None, None) if roads.points is None else roads.points[node].round(7).tolist()
    return {
        key: portable_id(roads.node_id(node)),
        f"{key}_streets": roads.describe_node(node),
        f"{key}_lon": lon,
        f"{key}_lat": lat,
    }
