import networkx as nx
import pytest
from scipy.stats import spearmanr
from support.networks import network, random_graph

import roadskel as rs


@pytest.fixture(scope="module")
def comparison(la_serena):
    return rs.compare(la_serena)


def test_each_row_is_an_analysis(comparison, la_serena):
    table = comparison.table
    assert len(table.drop_duplicates(["metric", "reach_metric", "alpha"])) == len(table) == 9 * 5
    for row in table.iloc[::4].itertuples():
        settings = {"metric": row.metric, "reach_metric": row.reach_metric, "alpha": row.alpha}
        results = [rs.analyze(la_serena, **settings, seed=seed) for seed in range(row.seeds)]
        nodes, dimensions = results[0].nodes, [result.dimension for result in results]
        assert (row.dimension, row.mean_width) == (dimensions[0], nodes["width"].mean())
        assert (row.dimension_min, row.dimension_max) == (min(dimensions), max(dimensions))
        assert row.std_width == pytest.approx(nodes["width"].to_numpy().std())
        assert row.mean_integrated_width == pytest.approx(nodes["integrated_width"].mean())


def test_agreement_is_spearmans(comparison):
    nodes = comparison.nodes
    assert len(comparison.agreement) == 36
    for row in comparison.agreement.itertuples():
        one = nodes[f"width_{row.metric}_{row.reach_metric}"]
        other = nodes[f"width_{row.other_metric}_{row.other_reach_metric}"]
        assert row.rank_correlation == pytest.approx(spearmanr(one, other).statistic)


def test_the_findings_quote_the_tables(comparison):
    text = " ".join(comparison.findings)
    assert f"The skeleton dimension is {comparison.cities['dimension'][0]}." in text
    assert comparison.differences["place"][0] in text
    assert comparison.arterials["name"][0] in text
    assert "Keeping the first 80%" in text


def test_a_minor_street_that_joins_two_districts_stands_out():
    graph = nx.disjoint_union(nx.grid_2d_graph(10, 10), nx.grid_2d_graph(10, 10))
    for u, v, data in graph.edges(data=True):
        data.update(time=60, distance=400, highway="residential", name=f"Street {u}-{v}")
    graph.add_edge(99, 100, time=60, distance=400, highway="residential", name="Rat Run")
    graph.edges[0, 1]["name"] = "Rat Run"  # a namesake elsewhere must not dilute it
    net = rs.from_networkx(graph)
    top = rs.compare(net, metrics=["time"], alphas=[0.5]).arterials.set_index("name").loc["Rat Run"]
    edges = rs.analyze(net).edges
    assert top["length"] == 400
    assert top["skeleton_load"] == pytest.approx(
        edges.query("u == 99 and v == 100")["skeleton_load"].max()
    )


def test_several_cities(helsinki, la_serena):
    result = rs.compare([helsinki, la_serena, helsinki], metrics=["time"], alphas=[1], seeds=1)
    cities = result.cities
    assert cities["city"].tolist() == ["helsinki", "coquimbo", "helsinki (3)"]
    assert cities["nodes"][1] == len(la_serena.nodes)
    assert cities["dimension"][0] == rs.analyze(helsinki, alpha=1).dimension
    assert "not ranked" in result.findings[0]


@pytest.mark.parametrize("seed", range(8))
def test_any_network_gets_a_report(tmp_path, seed):
    net = network(random_graph(seed) if seed else nx.path_graph(3))
    files = rs.export(rs.compare(net, sample=5 if seed % 2 else None), tmp_path)
    assert "Every pair of metrics" in files[-1].read_text("utf-8")


@pytest.mark.parametrize(
    "options", [{"alphas": []}, {"alphas": 0.5}, {"metrics": ["x"]}, {"seeds": 0}]
)
def test_bad_options_are_explained(helsinki, options):
    with pytest.raises(rs.RoadskelError, match=next(iter(options))[:-1]):
        rs.compare(helsinki, **options)


def test_the_only_road_to_a_remote_place_is_no_arterial():
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(20, 20))
    for u, v, data in graph.edges(data=True):
        data.update(time=60, distance=400, highway="residential", name=f"Street {u}-{v}")
    graph.add_edge(0, 400, time=9000, distance=2000, highway="residential", name="Farm Track")
    net = rs.from_networkx(graph)
    assert rs.analyze(net).edges.query("v == 400")["skeleton_load"].item() > 0.99
    assert "Farm Track" not in set(
        rs.compare(net, metrics=["time"], alphas=[0.5]).arterials["name"]
    )
