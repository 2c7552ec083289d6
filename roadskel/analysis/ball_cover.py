"""Covering a ball with few balls of half its radius."""

from collections.abc import Hashable
from fractions import Fraction

from roadskel.analysis.skeleton import skeleton_tree
from roadskel.hints import TIME
from roadskel.model.network import Network, roads_of
from roadskel.units import Amount, parse_amount


def ball_cover(
    network: Network, node: Hashable, *, radius: Amount, metric: str = TIME, seed: int = 0
) -> list[Hashable]:
    """At most 2 w + 1 centres whose balls of half the radius cover the ball around a node.

    Here w is the node's width, so a network is (2 k + 1)-doubling (Kosowski and Viennot 2016,
    section 2.3). The centres are the node, and the far ends of its gateways at 1/3 and at 5/9 of
    the radius. With one-way streets, every ball is measured outward from its centre.

    Examples
    --------
    >>> import networkx as nx, roadskel as rs
    >>> sorted(rs.ball_cover(rs.from_networkx(nx.path_graph(19)), 9, radius=9, metric="hops"))
    [4, 6, 9, 12, 14]
    """
    metric = roads_of(network).usual_metric(metric)
    tree = skeleton_tree(network, node, metric=metric, seed=seed)
    whole = parse_amount(radius, roads_of(network).metric(metric).unit, "radius")
    cuts = (tree.cut(whole * share)["v"].tolist() for share in (Fraction(1, 3), Fraction(5, 9)))
    return list(dict.fromkeys([tree.node, *next(cuts), *next(cuts)]))
