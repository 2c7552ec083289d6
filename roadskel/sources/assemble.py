"""The last step of every source: keep a component and put everything in canonical order."""

from dataclasses import replace

from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.archives import check_size
from roadskel.messages import Text, advice, option
from roadskel.model.canonical import edge_order, sort_nodes, tidy_table, with_keys
from roadskel.model.components import largest_component
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.model.selection import subnetwork, take_edges

SMALL_COMPONENT_SHARE = 0.7


def assemble(draft: Roads, component: str, *, if_fragmented: Text = "") -> Network:
    """Turn roads in any order into a network.

    ``if_fragmented`` names this source's likely reason for falling into many pieces.
    """
    check_size(draft.info["name"], len(draft.ids), "node")
    check_size(draft.info["name"], len(draft.tail), "edge")
    if not len(draft.ids):
        raise RoadskelError(f"{draft.info['name']} holds no roads. Check that it is the right one.")
    roads = sort_nodes(replace(draft, table=tidy_table(draft)))
    roads = with_keys(take_edges(roads, edge_order(roads)))
    kept = roads
    if component == "largest":
        connected = largest_component(roads, "strong")
        kept = subnetwork(roads, connected)
        if not connected.all():
            _report_dropped(roads, kept, if_fragmented)
    info = {
        **roads.info,
        "component": "largest" if kept is not roads else roads.info.get("component", component),
        "dropped_nodes": roads.info.get("dropped_nodes", 0) + len(roads.ids) - len(kept.ids),
        "dropped_edges": roads.info.get("dropped_edges", 0) + len(roads.tail) - len(kept.tail),
    }
    return Network(replace(kept, info=info))


def _report_dropped(roads: Roads, kept: Roads, if_fragmented: Text) -> None:
    share = len(kept.ids) / len(roads.ids)
    message = (
        "Kept the largest part in which every node can reach every other, and dropped "
        f"{count(len(roads.ids) - len(kept.ids), 'node')} ({1 - share:.1%}) and "
        f"{count(len(roads.tail) - len(kept.tail), 'edge')}. "
        + option("component", "all")
        + " keeps them."
    )
    if share < SMALL_COMPONENT_SHARE:
        if largest_component(roads, "weak").mean() >= SMALL_COMPONENT_SHARE:
            cause: Text = (
                "The roads do touch, so their directions are the likely cause: check the "
                "one-way streets"
                + advice(
                    ", or pass " + option("directed", False) + " if each row stands for both ways",
                    otherwise="",
                )
                + "."
            )
        else:
            cause = if_fragmented or "The area may cut the roads that join its parts: widen it."
        message += f" Warning: only {share:.0%} of the network is left. " + cause
    notice(message)
