"""The last step of every source: clip it, keep a component, and put it in canonical order."""

from dataclasses import replace

from roadskel.engine.connectivity import drop_unconnected, largest_travelled
from roadskel.engine.margins import trim
from roadskel.errors import RoadskelError
from roadskel.feedback import count, notice
from roadskel.inputs.archives import check_size
from roadskel.inputs.delays import parse_delays
from roadskel.inputs.options import Options
from roadskel.messages import Text, advice, option
from roadskel.model.canonical import edge_order, sort_nodes, tidy_table, with_keys
from roadskel.model.clipping import clip
from roadskel.model.components import largest_component
from roadskel.model.delays import with_delays
from roadskel.model.margins import WHOLE_FILE, Margin
from roadskel.model.network import Network
from roadskel.model.roads import Roads
from roadskel.model.selection import take_edges
from roadskel.model.turns import make_turns
from roadskel.sources.junction_rules import with_centroids, with_turns
from roadskel.units import format_amount

SMALL_COMPONENT_SHARE = 0.7


def assemble(draft: Roads, options: Options, *, if_fragmented: Text = "") -> Network:
    """Turn roads in any order into a network.

    ``if_fragmented`` names this source's likely reason for falling into many pieces.
    """
    draft = with_centroids(with_turns(draft, options), options.centroids)
    draft = with_delays(draft, parse_delays(options.delays, draft.info.get("mode", "drive")))
    draft = clip(draft, options.area, options.margin)
    check_size(draft.info["name"], len(draft.ids), "node")
    check_size(draft.info["name"], len(draft.tail), "edge")
    if not len(draft.ids):
        raise RoadskelError(f"{draft.info['name']} holds no roads. Check that it is the right one.")
    roads = sort_nodes(replace(draft, table=tidy_table(draft)))
    roads = with_keys(take_edges(roads, edge_order(roads)))
    kept, info = roads, dict(roads.info)
    largest = options.component == "largest"
    if largest:
        connected = largest_travelled(roads)
        kept = drop_unconnected(roads, connected)
        if not connected.all():
            _report_dropped(roads, kept, if_fragmented)
    info.update(
        component="largest" if largest else info.get("component", "all"),
        dropped_nodes=info.get("dropped_nodes", 0) + len(roads.ids) - len(kept.ids),
        dropped_edges=info.get("dropped_edges", 0) + len(roads.tail) - len(kept.tail),
    )
    kept = trim(kept, options.margin, connected=largest)
    if options.area is not None:
        info.pop("margin", None)
        info["bounds"] = list(options.area.bounds)
    if options.margin is not None:
        info["margin"] = _report_margin(kept, options.margin)
    return Network(replace(kept, info=info, turns=kept.turns.joined(make_turns())))


def _report_margin(roads: Roads, margin: Margin) -> str:
    if margin == WHOLE_FILE:
        size = "the whole file"
    elif margin.metric is None:
        size = format_amount(float(margin.amount), "m")
    else:
        unit = roads.metric(margin.metric).unit
        size = f"{format_amount(margin.units(unit), unit)} along the roads"
    area = int(roads.in_area.sum())
    notice(
        f"Took a margin of {size}: {count(len(roads.ids) - area, 'node')} around the area's "
        f"{area:,}. They carry routes, and get no results."
    )
    return size


def _report_dropped(roads: Roads, kept: Roads, if_fragmented: Text) -> None:
    share = kept.in_area.sum() / roads.in_area.sum()
    message = (
        "Kept the largest part in which every node can reach every other, and dropped "
        f"{count(len(roads.ids) - len(kept.ids), 'node')} "
        f"({1 - len(kept.ids) / len(roads.ids):.1%}) and "
        f"{count(len(roads.tail) - len(kept.tail), 'edge')}. "
        + option("component", "all")
        + " keeps them."
    )
    if share < SMALL_COMPONENT_SHARE:
        if largest_component(roads, "weak")[roads.in_area].mean() >= SMALL_COMPONENT_SHARE:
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
