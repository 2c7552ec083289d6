"""What the values of a one-way column mean."""

import numpy as np
import pandas as pd

from roadskel.arrays import Flags
from roadskel.errors import check_choice
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table, plain_name
from roadskel.messages import advice, guess, option

MEANINGS = {"forward": (1, 0), "backward": (0, 1), "both": (1, 1), "closed": (0, 0)}
SPELLINGS = {
    "forward": "yes y true 1 1.0 ft ab forward oneway one-way",
    "backward": "-1 -1.0 reverse reversed backward tf ba",
    "both": "no n false 0 0.0 2 b both twoway two-way alternating",
    "closed": "reversible closed",
}


def read_directions(table: Table, column: str, options: Options) -> tuple[Flags, Flags]:
    values = table.texts(column).fillna("").str.lower()
    present = set(values.unique())
    meanings = {value: meaning for meaning, text in SPELLINGS.items() for value in text.split()}
    meanings.update({"": "both", "unknown": "both"})
    # Some letters mean different things in different vendors' data; their company tells which.
    if "b" in present:
        meanings.update(f="forward", t="backward")
    if present & {"ft", "tf", "b"}:
        meanings["n"] = "closed"
    if plain_name(column).startswith("dir") and plain_name(column) != "directed":
        del meanings["2"]  # "both" for some, "backward" for others
        if meanings["n"] == "both":
            del meanings["n"]  # north?
    for value, meaning in (options.oneway_values or {}).items():
        check_choice("oneway_values", meaning, MEANINGS)
        meanings[str(value).strip().lower()] = meaning
    unknown = ~values.isin(meanings).to_numpy()
    if unknown.any():
        value = table.texts(column).iloc[int(unknown.argmax())]
        remedy = advice(
            "Say what it means (forward, backward, both or closed), like "
            + guess("oneway_values", {value: "forward"})
            + ", or ignore the column with "
            + option("columns", {"oneway": None})
            + ".",
            otherwise="Write yes, no or -1.",
        )
        table.refuse_cells(unknown, column, "which is not a clear direction", remedy)
    codes, distinct = pd.factorize(values)
    flags = np.array([MEANINGS[meanings[value]] for value in distinct], bool).reshape(-1, 2)[codes]
    return flags[:, 0], flags[:, 1]
