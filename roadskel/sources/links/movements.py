"""GMNS's table of movements, which lists the turns that are allowed."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from roadskel.arrays import Flags
from roadskel.feedback import count, notice
from roadskel.inputs.options import Options
from roadskel.inputs.table import Table
from roadskel.inputs.table_files import read_table
from roadskel.messages import option
from roadskel.model.roads import Roads
from roadskel.model.turns import BANNED, Turns

FIELDS = ("node_id", "ib_link_id", "ob_link_id")


def read_movements(path: Path, links: Table, options: Options) -> Table:
    table = read_table(path, FIELDS, options)
    known = set(links.ids(links.named("link_id")))
    for column in map(table.named, FIELDS[1:]):
        if (unknown := ~table.ids(column).isin(known).to_numpy()).any():
            table.refuse_cells(unknown, column, f"which is not in {links.name}", "Correct it.")
    return table


def with_movements(roads: Roads, link_ids: pd.Series, table: Table, usable: Flags) -> Roads:
    """A link that has movements at a node may go on by those alone. Other links may go any way."""
    node, inbound, outbound = (table.ids(table.named(field)).to_numpy(object) for field in FIELDS)
    penalty = table.find(["penalty"])
    delay = np.nan_to_num(table.lengths(penalty, may_be_empty=True)) if penalty else 0.0
    listed = pd.DataFrame(
        {
            "node": roads.id_texts.get_indexer(node),
            "inbound": inbound,
            "outbound": outbound,
            "delay": np.where(usable, delay, BANNED),
        }
    )
    edges, links = np.arange(len(roads.tail)), link_ids.to_numpy(object)
    arriving = pd.DataFrame({"node": roads.head, "inbound": links, "before": edges})
    leaving = pd.DataFrame({"node": roads.tail, "outbound": links, "after": edges})
    for side, name in ((arriving, "inbound"), (leaving, "outbound")):
        fits = pd.MultiIndex.from_frame(listed[["node", name]]).isin(
            pd.MultiIndex.from_frame(side[["node", name]])
        )
        if (bad := ~fits & listed[name].isin(links).to_numpy()).any():
            table.refuse(
                bad,
                f"has an {name} link that does not {'end' if name == 'inbound' else 'start'} at "
                "its node",
                "Correct it.",
            )
    pairs = arriving.merge(listed[["node", "inbound"]].drop_duplicates()).merge(leaving)
    pairs = pairs.merge(
        listed.groupby(["node", "inbound", "outbound"], as_index=False).min(), how="left"
    )
    turns = Turns(
        pairs[["before", "after"]].to_numpy(np.int32), pairs["delay"].fillna(BANNED).to_numpy()
    )
    bans = int((turns.delay == BANNED).sum())
    notice(
        f"Read {count(int(listed['outbound'].isin(links).sum()), 'movement')} from {table.name}, "
        f"and banned the {count(bans, 'other turn')} from their inbound links. "
        + option("turns", False)
        + " ignores them."
    )
    return replace(roads, turns=roads.turns.joined(turns))
