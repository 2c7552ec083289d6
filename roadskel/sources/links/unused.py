"""Warning of columns that look as if they should count, and do not."""

import re

import numpy as np

from roadskel.feedback import notice
from roadskel.inputs.columns import Column
from roadskel.inputs.options import Options
from roadskel.inputs.table import plain_name
from roadskel.messages import Text, option
from roadskel.sources.links.rows import Links

# For each role: what it is called in a warning, and the words of its names.
LOOKS = {
    "speed": (
        "a speed",
        r".*(speed|geschw|vitesse|velocid).*|.*spd|spd.*|kmh|kph|mph|vmax|v0.*|tempo.*",
    ),
    "time": (
        "a time",
        r".*time.*|.*zeit|min(ute)?s?|sec(ond)?s|duration|fft+|t?t0.*|tt|temps|tiempo",
    ),
    "oneway": ("a one-way column", r".*oneway.*|.*dir|.*direct.*|richtung|einbahn.*|sens|sentido"),
    "mode": ("a list of modes", r"modes?|tsys.*|allow.*|disallow|uses"),
}
# Dates, counts of lanes, and OpenStreetMap's notes on a limit.
OTHER_MEANINGS = r".*(stamp|date|edit|creat|zone|lanes|camera|[bh]ump|maxspeed_|_maxspeed).*"
COMPASS = {
    "n",
    "s",
    "e",
    "w",
    "ne",
    "nw",
    "se",
    "sw",
    "nb",
    "sb",
    "eb",
    "wb",
    "north",
    "south",
    "east",
    "west",
}
LOOKED_AT = 5000  # rows


def warn_of_unused(links: Links, columns: dict[str, Column], options: Options) -> None:
    used = links.understood | {column.name for column in columns.values()}
    declined = {role for role, name in (options.columns or {}).items() if not name}
    if options.directed is not None:
        declined.add("oneway")
    rows = links.table.take(
        np.arange(0, len(links.table.frame), 1 + len(links.table.frame) // LOOKED_AT)
    )
    found: dict[str, list[str]] = {}
    for name, cells in rows.frame.items():
        words = plain_name(name).replace("one_way", "oneway")
        roles = [
            role
            for role, (_, looks) in LOOKS.items()
            if any(re.fullmatch(looks, word) for word in words.split("_"))
        ]
        if (
            "oneway" not in columns
            and cells.dtype.kind not in "iufb"
            and cells.isin(["FT", "TF"]).any()
        ):
            roles = ["oneway"]
        if (
            roles
            and name not in used
            and roles[0] not in declined
            and not re.fullmatch(OTHER_MEANINGS, words)
        ):
            values = set(rows.texts(name).dropna().str.lower())
            numeric = any(re.fullmatch(r"-?\d[\d.,]*\s*[a-z/]*", value) for value in values)
            if numeric if roles[0] in ("time", "speed") else values - COMPASS:
                found.setdefault(roles[0], []).append(name)
    for role, names in found.items():
        remedy: Text = (
            ""
            if role == "mode"
            else " To use it, pass " + option("columns", {role: names[0]}) + "."
        )
        if role == "speed" and "time" in columns:
            remedy = (
                " To use it and not the times, pass "
                + option("columns", {"time": None, role: names[0]})
                + "."
            )
        listed = ", ".join(map(repr, names[:6])) + (
            f" and {len(names) - 6:,} more" if len(names) > 6 else ""
        )
        notice(f"Warning: {listed} looks like {LOOKS[role][0]}, and is not used." + remedy)
