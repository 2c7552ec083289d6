"""What a result says about the map's edge."""

from typing import Any

import numpy as np

from roadskel.analysis.wording import area_dependence
from roadskel.arrays import Ints
from roadskel.engine.completeness import Completeness
from roadskel.engine.settings import Settings
from roadskel.feedback import notice
from roadskel.messages import advice, option
from roadskel.model.boundary import knows_its_edge
from roadskel.model.roads import Roads
from roadskel.units import typed_amount

MOSTLY_COMPLETE = 0.95


def complete_facts(completeness: Completeness, widths: Ints) -> dict[str, Any]:
    """The share of the roots that are complete, and their widths. None where it is not known."""
    proven = completeness.proven
    unknown = completeness.complete.isna().any() and not proven.any()
    return {
        "complete_share": None if unknown else float(proven.mean()),
        "complete_dimension": int(widths[proven].max()) if proven.any() else None,
        "complete_mean_width": float(widths[proven].mean()) if proven.any() else None,
    }


def report_coverage(roads: Roads, settings: Settings, completeness: Completeness) -> None:
    """Say so if the map's edge may have shaped the widths."""
    unit = roads.metric(settings.reach_metric).unit
    if settings.horizon is None:
        if roads.points is not None and not roads.info.get("unitless"):
            notice(advice(area_dependence(unit), otherwise=""))
    elif not knows_its_edge(roads):
        notice(
            "It is not known where roads leave this map, so junctions near its edge may be too "
            "narrow. To find out, choose an area within it with "
            + option("bbox")
            + " or "
            + option("boundary")
            + "."
        )
    elif completeness.complete.isna().any():
        reason = (
            "routes and skeletons have different metrics"
            if settings.metric != settings.reach_metric
            else "most turns have delays"
        )
        notice(f"Junctions cannot be proven complete, since {reason}.")
    elif (share := np.mean(completeness.proven)) < MOSTLY_COMPLETE:
        remedy = "Choose a shorter " + option("horizon") + ", or a source that reaches further."
        if (
            "bounds" in roads.info
            and "along the roads" not in roads.info.get("margin", "")
            and unit
        ):
            remedy = (
                "Read the source with "
                + option("margin", typed_amount(settings.horizon, unit))
                + "."
            )
        notice(
            f"Only {share:.0%} of the junctions are complete: the map's edge may have changed the "
            "others. " + remedy
        )
