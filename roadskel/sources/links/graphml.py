"""GraphML from OSMnx 1 and 2, or from NetworkX."""

import io
import re
import warnings
from pathlib import Path
from typing import Any

from roadskel.errors import RoadskelError
from roadskel.inputs.options import Options
from roadskel.inputs.xml_files import MAX_DEPTH, elements, xml_bytes
from roadskel.model.ids import to_ids
from roadskel.model.network import Network
from roadskel.sources.links.graphs import graph_network

SUFFIXES = (".graphml", ".graphml.gz")


def read_graphml(path: Path, options: Options, info: dict[str, Any]) -> Network:
    import networkx as nx

    options.allow_only("GraphML", "mode", "speeds", "crs", "columns", "units")
    data = xml_bytes(path)
    if len(re.findall(rb"[<:]graph[\s>]", data)) > MAX_DEPTH // 2:  # NetworkX would recurse
        for _ in elements(data, path.name, {"edge"}):
            pass
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about ports and untyped keys, which do no harm
            graph = nx.read_graphml(io.BytesIO(data), force_multigraph=True)
    except (
        nx.NetworkXError,
        SyntaxError,
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
    ) as error:
        raise RoadskelError(
            f"{path} is not a whole GraphML file ({error}). Save the graph again."
        ) from error
    for kind, items in (("node", graph.nodes.values()), ("edge", graph.edges.values())):
        defaults = graph.graph.get(f"{kind}_default")
        for attributes in items if isinstance(defaults, dict) else ():
            attributes.update({**defaults, **attributes})
    return graph_network(graph, to_ids(list(graph)), options, info)
