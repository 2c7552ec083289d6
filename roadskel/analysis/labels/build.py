"""Making hub labels: building them, or reading saved ones."""

from roadskel.analysis.labels.file import read_index
from roadskel.analysis.labels.hierarchical import hierarchical_labels
from roadskel.analysis.labels.randomised import randomised_labels
from roadskel.analysis.labels.result import HubLabels
from roadskel.analysis.labels.store import check_label_settings
from roadskel.engine.compiling import announce_compiling
from roadskel.engine.threads import Threads
from roadskel.hints import TIME
from roadskel.model.network import Network, roads_of
from roadskel.storage import PathLike, as_path
from roadskel.units import Amount


@announce_compiling()
def hub_labels(
    network: Network,
    *,
    metric: str = TIME,
    method: str = "skeleton",
    reach_metric: str | None = None,
    min_distance: Amount | None = None,
    seed: int = 0,
    jobs: int | None = None,
) -> HubLabels:
    """Give every node a short list of hubs, from which any exact distance can be read.

    The distance from u to v is the least d(u, h) + d(h, v) over the hubs h that are both in u's
    outbound label and in v's inbound label.

    Parameters
    ----------
    method
        "skeleton" is the construction of Kosowski and Viennot (2016, section 3), in which each
        label needs only its own node's skeleton. "hierarchical" gives the smallest labels.
        "heavy-light" is their scheme for hop counts between distant pairs (section 4.1).
    reach_metric
        For "skeleton": what the middle of a route is measured in. By default ``metric``.
    min_distance
        Answer only pairs at least this far apart under ``metric``, which makes labels smaller.
    seed
        Fixes the random values. Distances do not depend on it.
    jobs
        How many cores to use; by default all.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> labels = rs.hub_labels(rs.from_networkx(nx.cycle_graph(9)), metric="hops")
    >>> labels.distance(0, 6), labels.path(0, 6)
    (3.0, [0, 8, 7, 6])
    """
    roads = roads_of(network)
    metric = roads.usual_metric(metric)
    settings = check_label_settings(roads, method, metric, reach_metric, min_distance, seed)
    build = hierarchical_labels if method == "hierarchical" else randomised_labels
    with Threads(jobs) as threads:
        return HubLabels(build(roads, settings, threads))


def read_labels(path: PathLike) -> HubLabels:
    """Read labels that `HubLabels.save` wrote. A cut-off, altered or newer file is refused."""
    return HubLabels(read_index(as_path(path)))
