"""What the tags on a node mean: barriers, signals and stop signs."""

from collections.abc import Mapping

from roadskel.sources.osm.rules import ACCESS_TAGS, is_barred

# Who passes a barrier that has no access tags. Any kind that is not listed stops cars alone.
OPEN_TO_ALL = {
    *(
        "no",
        "entrance",
        "gate",
        "lift_gate",
        "swing_gate",
        "sliding_gate",
        "sliding_beam",
        "bump_gate",
    ),
    *("hampshire_gate", "toll_booth", "border_control", "checkpoint", "cattle_grid", "arch"),
    *("height_restrictor", "sally_port", "spikes", "kerb", "coupure"),
}
ON_FOOT_ONLY = {"stile", "turnstile", "full-height_turnstile", "kissing_gate"}
CLOSED_TO_ALL = {"wall", "fence", "hedge", "retaining_wall", "city_wall", "ditch"}

Directions = tuple[bool, bool]


def blocks(tags: Mapping[str, str], mode: str) -> bool:
    kind = tags.get("barrier")
    if kind is None:
        return False
    keys = ACCESS_TAGS[mode]
    key = next((key for key in keys if tags.get(key, "unknown") != "unknown"), None)
    if tags.get("locked") == "yes" and key in (None, "access"):
        return True
    if key is not None:
        return is_barred(tags[key]) and tags[key] != "dismount"
    if kind in OPEN_TO_ALL or tags.get("bollard") == "rising":
        return mode == "drive" and tags.get("kerb") == "raised"
    return kind in CLOSED_TO_ALL or mode == "drive" or (mode == "bike" and kind in ON_FOOT_ONLY)


def signal(tags: Mapping[str, str], mode: str) -> Directions:
    """Whether one waits for a light here, going forward and backward along the way."""
    if mode == "walk":
        return (tags.get("crossing") == "traffic_signals",) * 2
    return _facing(tags, "traffic_signals")


def stop_sign(tags: Mapping[str, str]) -> Directions:
    return _facing(tags, "stop")


def _facing(tags: Mapping[str, str], kind: str) -> Directions:
    direction = tags.get(f"{kind}:direction", tags.get("direction"))
    present = tags.get("highway") == kind
    return present and direction != "backward", present and direction != "forward"
