"""Telling the user what was assumed or left out of OpenStreetMap's roads."""

from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from roadskel.arrays import Floats, Ints
from roadskel.feedback import count, notice
from roadskel.inputs.options import Options
from roadskel.messages import option
from roadskel.model.components import component_labels, largest_component
from roadskel.model.roads import Roads
from roadskel.sources.osm.elements import Ways
from roadskel.sources.osm.segments import Segments


def offer_ferries(unused: Ways, ids: Ints, segments: Segments) -> None:
    """Say so if a ferry that is not used would join an island to the largest part."""
    if not len(unused.refs):
        return
    part = component_labels(len(ids), segments.tail, segments.head)
    sizes = np.bincount(part[segments.tail], minlength=len(ids))
    stops = pd.Series(unused.refs)
    known = pd.Index(ids).get_indexer(stops)
    # Ferries meet roads and each other at their nodes.
    places = np.where(known >= 0, part[known], len(ids) + pd.factorize(stops)[0])
    ferries = unused.owners
    count_all = len(ids) + len(stops)
    joined = component_labels(count_all + ferries[-1] + 1, places, count_all + ferries)[: len(ids)]
    if islands := int(((joined == joined[sizes.argmax()]) & (sizes > 0)).sum()) - 1:
        notice(
            f"Ferries would join {count(islands, 'more part')} of the network. "
            + option("ferries", True)
            + " uses them."
        )


def report_junctions(restrictions: Counter[str], barriers: int) -> dict[str, Any]:
    applied, conditional, broken = (
        restrictions[kind] for kind in ("applied", "conditional", "broken")
    )
    if barriers:
        notice(f"Roads are closed at {count(barriers, 'barrier')}.")
    if restrictions:
        reasons = {"conditional": conditional, "broken or on other roads": broken}
        left = " and ".join(f"{number:,} {reason}" for reason, number in reasons.items() if number)
        notice(
            f"Applied {count(applied, 'turn restriction')}{left and ', and left out ' + left}. "
            + option("turns", False)
            + " ignores them."
        )
    return {
        "barriers": barriers,
        "turn_restrictions": applied,
        "conditional_restrictions": conditional,
        "broken_restrictions": broken,
    }


def default_share_of(roads: Roads, assumed: Floats, options: Options) -> float:
    """The share of the kept length, each direction counted, that has a default speed.

    ``assumed`` is the metres of each edge that have one.
    """
    counted = np.ones(len(roads.tail), bool)
    if options.component == "largest":
        kept = largest_component(roads, "strong")
        counted = kept[roads.tail] & kept[roads.head]
    return round(float(assumed[counted].sum() / (roads.table["distance"][counted].sum() or 1)), 4)


def report_ways(mode: str, reversible: int, missing: int, default_share: float) -> dict[str, Any]:
    if missing:
        notice(f"The file lacks {count(missing, 'node')} that its roads name; roads break there.")
    if reversible:
        notice(f"Left out {count(reversible, 'way')} whose direction changes with the time of day.")
    report_default_speeds(mode, default_share)
    return {
        "missing_nodes": missing,
        "reversible_ways": reversible,
        "default_speed_share": default_share,
    }


def report_default_speeds(mode: str, share: float) -> None:
    if share:
        reason = "has no usable speed limit and gets" if mode == "drive" else "gets"
        notice(
            f"{share:.1%} of the road length {reason} its class's default speed. "
            + option("speeds")
            + " changes the defaults."
        )
