"""Trip load against igraph's edge betweenness, a large model, and the models' published flows."""

import igraph
import numpy as np
import pandas as pd
from common import alone, begin, city, data_file, timed, verdict
from scipy.stats import spearmanr

import roadskel as rs

IGRAPH_ROOTS = 150
ZONES = 3000


def against_igraph(network: rs.Network) -> None:
    nodes, edges = network.nodes.index, network.edges
    ends = np.column_stack([nodes.get_indexer(edges[end]) for end in "uv"])
    graph, times = igraph.Graph(len(nodes), ends.tolist(), directed=True), edges["time"].tolist()
    roots = np.random.default_rng(0).choice(len(nodes), IGRAPH_ROOTS, replace=False).tolist()
    baseline = timed(lambda: graph.edge_betweenness(weights=times, sources=roots), 2)[0]
    whole = baseline / IGRAPH_ROOTS * len(nodes)
    ours = timed(lambda: rs.trips(network, jobs=1, checkpoint=False), 2)[0]
    print(f"Porto, all pairs on one core: {ours:.1f} s; igraph would take {whole / 60:.0f} min")
    print(f"  {whole / ours:.0f} times as fast {verdict(whole / ours, least=50)}", end=" ")
    print(f"and for the goal {verdict(whole / ours, least=200)}")


def whole_job() -> None:
    rs.trips(city("PORTO"), checkpoint=False)


def large_model(network: rs.Network) -> None:
    rng = np.random.default_rng(0)
    zones = rng.choice(network.nodes.index, ZONES, replace=False)
    table = pd.DataFrame(rng.random((ZONES, ZONES)), zones, zones)
    seconds = timed(lambda: rs.trips(network, table=table, checkpoint=False))[0]
    print(f"{ZONES:,} zones in Porto with a full table: {seconds:.1f} s")


def against_flows(model: str) -> None:
    network = rs.read_file(data_file(f"tntp/{model}_net.tntp"))
    flows = pd.read_csv(data_file(f"tntp/{model}_flow.tntp"), sep=r"\s+", index_col=["From", "To"])
    assigned = rs.trips(network, table=data_file(f"tntp/{model}_trips.tntp"))
    edges = assigned.edges
    # All that starts or ends at a zone passes its connectors.
    sent, received = (
        edges.groupby(end)["trips"].sum().loc[: network.source["zones"]] for end in "uv"
    )
    loads = {
        "skeleton load": rs.analyze(network).edges["skeleton_load"],
        "weighted zones": rs.trips(network, weights=sent, destination_weights=received).edges[
            "trip_load"
        ],
        "trip table": edges["trip_load"],
    }
    published = flows["Volume"].reindex(pd.MultiIndex.from_frame(edges[["u", "v"]])).to_numpy()
    road = edges[["u", "v"]].min(axis=1).to_numpy() > network.source["zones"]
    for name, load in loads.items():
        roads, links = (spearmanr(load[rows], published[rows])[0] for rows in (road, slice(None)))
        print(f"{model}, {name}: {roads:.2f} on roads, {links:.2f} with the connectors")


def main() -> None:
    begin("Trips")
    for model in ("Anaheim", "ChicagoSketch"):
        against_flows(model)
    porto = city("PORTO")
    against_igraph(porto)
    large_model(porto)
    peak = alone(whole_job)[1]
    print(f"Peak memory for all pairs: {peak:,.0f} MB {verdict(peak, most=2000)}")


if __name__ == "__main__":
    main()
