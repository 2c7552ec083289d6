"""Results as a few sentences for a planner."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from roadskel.analysis.wording import (
    WIDTH_WORDS,
    area_dependence,
    horizon_words,
    scenario_words,
    share_words,
    skeleton_words,
)
from roadskel.cli.console import with_flags
from roadskel.units import format_amount

if TYPE_CHECKING:
    import roadskel as rs

LISTED, LISTED_DISTRICTS = 12, 5
VERDICTS = {True: "yes", False: "no: the map's edge may have changed it", None: "not known"}


def network(summary: dict[str, Any]) -> Iterator[str]:
    source = summary["source"]
    mode = f" ({source['mode']})" if "mode" in source else ""
    yield f"{source['name']}{mode}: {summary['nodes']:,} nodes, {summary['edges']:,} edges."
    if "area_nodes" in summary:
        yield f"The area has {summary['area_nodes']:,} of them, and the rest are its margin."


def _note(summary: dict[str, Any]) -> str:
    if summary["horizon"] is not None:
        return summary["note"]
    return f"{with_flags(area_dependence(summary['unit']))} {summary['note']}"


def _complete(summary: dict[str, Any]) -> Iterator[str]:
    if summary["horizon"] is not None:
        share = summary["complete_share"]
        words = "not known" if share is None else f"{share_words(share)} of the junctions"
        among = (
            f"; dimension {summary['complete_dimension']} among them" if share and share < 1 else ""
        )
        yield f"  Complete             {words}{among}"


def _place(summary: dict[str, Any], key: str) -> str:
    node, streets = f"node {summary[key]}", summary[f"{key}_streets"]
    facts = [] if streets == node else [node]
    if summary[f"{key}_lon"] is not None:
        facts.append(f"at {summary[f'{key}_lat']:.5f},{summary[f'{key}_lon']:.5f}")
    return f"{streets} ({' '.join(facts)})" if facts else streets


def _top_streets(edges: Any, loads: Any) -> list[str]:
    """By load times length. By load alone, the lone roads to remote places would come first."""
    totals = (loads * edges.get("distance", 1)).groupby(edges["name"]).sum()
    return list(totals[totals > 0].nlargest(3).index)


def analysis(result: "rs.Analysis", summary: dict[str, Any]) -> Iterator[str]:
    import numpy as np

    from roadskel.analysis.widths import found_of
    from roadskel.model.network import roads_of

    yield from network(summary)
    dimension = str(result.dimension)
    if not result.exact:
        dimension = f"at least {dimension} (a lower bound, from {summary['roots']:,} nodes)"
    found = found_of(result)
    low, high = np.quantile(found.width, [0.1, 0.9], method="nearest")
    whose = " for a resident" if summary["weights"] else ""
    yield ""
    spread = f"most lie between {low} and {high}"
    yield f"  Mean width           {result.mean_width:.1f}{whose} ({spread})"
    if summary["cut"] is not None:
        radius = format_amount(summary["cut"], summary["unit"])
        yield f"  Mean cut width       {summary['mean_cut_width']:.1f} gateways at {radius}"
    yield f"  Skeleton dimension   {dimension}"
    yield from _complete(summary)
    yield f"  Widest junction      {_place(summary, 'widest_node')}"
    for rank, name in enumerate(_top_streets(roads_of(result.network).table, found.load)):
        yield f"  {'' if rank else 'Main arterials':21}{name}"
    yield ""
    yield (
        f"{skeleton_words(summary)} {WIDTH_WORDS} That counts the corridors that its longer trips "
        f"spread over. The skeleton dimension is the largest width. {_note(summary)}"
    )


def skeleton(tree: "rs.SkeletonTree", summary: dict[str, Any]) -> Iterator[str]:
    def amount(key: str) -> str:
        return format_amount(summary[key], summary["unit"])

    gateways = summary["gateways"]
    ends = "destinations" if summary["direction"] == "out" else "origins"
    ends = "people" if summary["weights"] else ends
    yield from network(summary)
    yield ""
    yield f"  Junction   {_place(summary, 'node')}"
    yield f"  Width      {tree.width}, reached at {amount('widest_radius')}"
    yield f"  Gateways   {len(gateways)} at {amount('radius')}"
    if summary["horizon"] is not None:
        ends += f" within {amount('horizon')}"
        yield f"  Complete   {VERDICTS[summary['complete']]}"
    yield ""
    if gateways:
        beyond = format_amount(summary["radius"] * (1 + summary["alpha"]), summary["unit"])
        yield (
            f"Every trip of {beyond} or more passes one of these streets. "
            f"The share of all {ends} behind each:"
        )
        for gateway in gateways[:LISTED]:
            people = f"{gateway['weight']:9,.0f}  " if "weight" in gateway else ""
            yield f"  {gateway['share']:6.1%}  {people}{gateway['name'] or '(unnamed)'}"
        if len(gateways) > LISTED:
            yield f"          and {len(gateways) - LISTED} more"
    else:
        yield f"The skeleton ends at {amount('longest_radius')}, so nothing crosses that radius."
    yield ""
    yield f"{skeleton_words(summary)} {WIDTH_WORDS} {_note(summary)}"


def trips(result: "rs.Trips", summary: dict[str, Any]) -> Iterator[str]:
    from roadskel.analysis.trips.result import loads_of
    from roadskel.model.network import roads_of

    metric, unit = summary["metric"], summary["unit"]
    yield from network(summary)
    yield ""
    if "table" in summary:
        made, listed = summary["trip_weight"], summary["table"]["total"]
        yield f"  Trips            {made:,.0f} of the table's {listed:,.0f}"
    elif summary["weights"]:
        yield f"  People           {summary['origin_weight']:,.0f}"
    if summary[f"mean_{metric}"] is not None:
        yield f"  Mean trip        {format_amount(summary[f'mean_{metric}'], unit)}"
    if summary["horizon"] is not None and "table" not in summary:
        yield f"  Mean reach       {summary['mean_reached']:,.0f} within {horizon_words(summary)}"
    elif summary["unreached_share"]:
        yield f"  Not made         {summary['unreached_share']:.1%} of the trips"
    edges = roads_of(result.network).table.assign(trip_load=loads_of(result)["trip_load"])
    peaks = edges.groupby("name")["trip_load"].max()
    busiest = peaks[_top_streets(edges, edges["trip_load"])].sort_values(ascending=False)
    for rank, (name, peak) in enumerate(busiest.items()):
        yield f"  {'' if rank else 'Busiest streets':17}{name} (up to {peak:.1%} of trips)"
    yield ""
    if summary["cut"] is not None:
        who = "people" if summary.get("weights") else "origins"
        yield (
            f"For {summary['dependent_weight']:,.0f} {who}, four in five longer trips leave their "
            f"{format_amount(summary['cut'], unit)} area by one street."
        )
        for district in summary["districts"][:LISTED_DISTRICTS]:
            yield f"  {district['weight']:8,.0f}  {district['place']}, by {district['street']}"
        yield ""
    yield summary["note"]


def comparison(result: "rs.Comparison", summary: dict[str, Any]) -> Iterator[str]:
    for city in summary["cities"]:
        yield from network(city)
        yield ""
        yield f"  {'routes by':12}{'measured in':14}{'dimension':>9}{'mean width':>13}"
        for row in summary["table"]:
            if (row["city"], row["alpha"]) == (city["city"], summary["alpha"]):
                names = f"{row['metric']:12}{row['reach_metric']:14}"
                yield f"  {names}{row['dimension']:9}{row['mean_width']:13.1f}"
        yield ""
    yield from (f"- {sentence}" for sentence in result.findings)
    yield ""
    yield _note(summary)


def scenario(result: "rs.Scenario", summary: dict[str, Any]) -> Iterator[str]:
    before, after = result.before, result.after
    yield from network(summary)
    yield " ".join(scenario_words(summary))
    yield ""
    yield f"  {'':22}{'before':>8}{'after':>8}"
    dimension = "Skeleton dimension" if before.exact else "Dimension, at least"
    yield f"  {'Mean width':22}{before.mean_width:8.2f}{after.mean_width:8.2f}"
    yield f"  {dimension:22}{before.dimension:8}{after.dimension:8}"
    shares = [summary[side]["complete_share"] for side in ("before", "after")]
    if summary["horizon"] is not None and None not in shares:
        yield f"  {'Complete':22}{share_words(shares[0]):>8}{share_words(shares[1]):>8}"
    yield ""
    yield f"Junctions that get wider: {summary['wider']:,}. Narrower: {summary['narrower']:,}."
    kind = "trip" if summary["weights"] else "skeleton"
    if streets := _top_streets(edges := result.edges, edges[f"{kind}_load_change"]):
        yield f"{kind.capitalize()} load rises most on {', '.join(streets)}."
    yield ""
    yield _note(summary)


def labels(result: "rs.HubLabels", summary: dict[str, Any]) -> Iterator[str]:
    yield from network(summary)
    yield ""
    yield f"  Labels          {summary['method']}, by {result.metric}"
    for side in ("outbound", "inbound"):
        sizes = f"{summary[f'mean_{side}']:.1f} hubs on average, {summary[f'max_{side}']} at most"
        yield f"  {side.capitalize():16}{sizes}"
    if summary["paper_bound"] is not None:
        yield f"  Paper's bound   {summary['paper_bound']:,.0f} (16 × the mean integrated width)"
    yield ""
    promised = "any two junctions"
    if summary["min_distance"]:
        promised += f" at least {format_amount(summary['min_distance'], summary['unit'])} apart"
    yield (
        f"Each junction's label lists hubs and how far they are. The labels of {promised} share "
        "a hub on their best route. To use them, give labels.npz to roadskel matrix."
    )


def matrix(summary: dict[str, Any]) -> Iterator[str]:
    unit = {"s": " in seconds, at free-flow speeds", "m": " in metres"}.get(summary["unit"], "")
    yield from network(summary)
    yield (
        f"{summary['origins']:,} origins by {summary['destinations']:,} destinations: "
        f"{summary['metric']}{unit}, from {summary['snap']} to {summary['snap']}. Places were "
        f"moved by up to {format_amount(summary['longest_snap'], 'm')} to reach one."
    )
    for status, pairs in summary["pairs"].items():
        if pairs:
            yield f"  {pairs:12,} pairs {status}"


def highway(packing: "rs.HighwayPacking", summary: dict[str, Any]) -> Iterator[str]:
    yield from network(summary)
    yield ""
    yield f"  Highway dimension   at least {packing.size}"
    yield f"  Centre              {_place(summary, 'node')}"
    yield f"  Radius              {packing.radius:.12g} {summary['unit']}"
    yield f"  Centre's skeleton   width {summary['width']}; {summary['gateways']} at that radius"
    yield ""
    yield (
        f"Found and verified {packing.size} best routes that share no junction. Each is more than "
        "half the radius long, at most the radius, and comes within the radius of the centre. "
        "A longer search (--effort) may find more."
    )
