"""Hub labels against NetworkX and SciPy."""

import io
import json
import random

import networkx as nx
import numpy as np
import pytest
from scipy import stats
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra
from support.networks import all_distances, network, random_graph, town_graph

import roadskel as rs
from roadskel.analysis.labels import file
from roadskel.engine import choice, fast
from roadskel.kernels.labels import draws
from roadskel.kernels.search import graph as graphs


@pytest.fixture(params=["plain", "fast"])
def engine(request, monkeypatch):
    """Makes the labels come from one engine, whatever the network's size."""
    limit = -1 if request.param == "fast" else 10**18
    monkeypatch.setattr(choice, "BREAK_EVEN_ROOTS", limit)
    monkeypatch.setattr(choice, "BREAK_EVEN_WORK", limit)
    monkeypatch.setattr(fast, "SMALLEST_CELL", 48)


def whole_matrix(labels):
    return labels.matrix(labels.network.nodes.index).to_numpy()


def awkward_network(seed):
    return network(
        [random_graph(seed), town_graph(seed, 13), nx.grid_2d_graph(9, 9)][seed % 5 // 2]
    )


@pytest.mark.parametrize("method", ["skeleton", "hierarchical"])
@pytest.mark.parametrize("seed", range(30))
def test_every_pair_is_right(engine, method, seed):
    net, rng = awkward_network(seed), random.Random(seed)
    metric, reach = rng.choices(net.metrics, k=2)
    expected, graph, nodes = all_distances(net, metric), net.to_networkx(), net.nodes.index
    for labels_seed in range(3):
        own = {"reach_metric": reach} if method == "skeleton" else {}
        labels = rs.hub_labels(net, metric=metric, method=method, seed=labels_seed, **own)
        assert np.array_equal(whole_matrix(labels), expected)
    for _ in range(15):
        i, j = rng.randrange(len(nodes)), rng.randrange(len(nodes))
        assert labels.distance(nodes[i], nodes[j]) == expected[i, j]
        path, route = labels.path(nodes[i], nodes[j]), labels.route(nodes[i], nodes[j])
        assert list(zip(route.u, route.v, strict=True)) == list(nx.utils.pairwise(path))
        if expected[i, j] == np.inf:
            assert path == []
        else:
            assert (path[0], path[-1]) == (nodes[i], nodes[j])
            assert nx.path_weight(graph, path, metric) == expected[i, j]
            assert route.assign(hops=1)[metric].sum() == expected[i, j]


@pytest.mark.parametrize("method", ["skeleton", "hierarchical"])
def test_a_label_holds_true_distances(method):
    net = network(town_graph(3, 12))
    expected, labels = all_distances(net, "time"), rs.hub_labels(net, method=method)
    for node in net.nodes.index[::7]:
        label = labels.label(node)
        for hub in label.itertuples():
            ends = (node, hub.Index) if hub.direction == "outbound" else (hub.Index, node)
            assert hub.time == expected[ends]
        assert (label["direction"] == "inbound").sum() == labels.sizes["inbound"][node]
    assert labels.hubs["outbound"].sum() == labels.sizes["outbound"].sum()


def test_a_label_depends_on_the_seed_and_not_on_the_engine_or_the_threads(monkeypatch):
    net = network(town_graph(4, 25))
    plain, other = rs.hub_labels(net, jobs=1), rs.hub_labels(net, seed=1)
    monkeypatch.setattr(choice, "BREAK_EVEN_WORK", 0)
    quick = rs.hub_labels(net, jobs=3)
    assert plain.sizes.equals(quick.sizes)
    assert plain.hubs.equals(quick.hubs)
    assert not plain.hubs.equals(other.hubs)
    one, three = (rs.hub_labels(net, method="hierarchical", jobs=jobs) for jobs in (1, 3))
    assert one.hubs.equals(three.hubs)


def test_labels_stay_exact_when_ties_survive(engine, monkeypatch):
    monkeypatch.setattr(graphs, "TIE_BITS", 8)
    net = rs.from_networkx(nx.grid_2d_graph(7, 7))
    for seed in range(8):
        labels = rs.hub_labels(net, metric="hops", seed=seed)
        assert np.array_equal(whole_matrix(labels), all_distances(net, "hops"))


def test_lengths_past_32_bits(engine):
    net = network(town_graph(1, 12, factor=10**10))
    for method in ("skeleton", "hierarchical"):
        labels = rs.hub_labels(net, metric="toll", method=method)
        assert np.array_equal(whole_matrix(labels), all_distances(net, "toll"))


def test_the_draws_are_those_of_a_subdivided_edge():
    keys = graphs.scramble(np.arange(8000, dtype=np.uint64))
    there, back = (
        draws.draw_edges(*ends, np.full(4000, 5))
        for ends in (np.split(keys, 2), np.split(keys, 2)[::-1])
    )
    for pieces in (1, 7, 60):
        found = [draws.outward(there, arc, True, np.inf, pieces) for arc in range(4000)]
        assert found == [draws.outward(back, arc, False, np.inf, pieces) for arc in range(4000)]
        values, places = np.transpose(found)
        assert stats.kstest(values * pieces, "expon").pvalue > 0.001
        counts = np.bincount(places.astype(int))
        assert len(counts) == pieces
        assert pieces == 1 or stats.chisquare(counts).pvalue > 0.001


@pytest.mark.parametrize("method", ["skeleton", "heavy-light"])
@pytest.mark.parametrize("seed", range(20))
def test_distant_pairs_are_right_and_close_ones_are_marked(engine, method, seed):
    net, rng = awkward_network(seed), random.Random(seed)
    metric, reach = rng.choices(net.metrics, k=2) if method == "skeleton" else ("hops", "hops")
    expected = all_distances(net, metric)
    least = max(1, int(np.quantile(expected[np.isfinite(expected)], rng.random())))
    labels = rs.hub_labels(
        net, metric=metric, reach_metric=reach, method=method, min_distance=least, seed=seed
    )
    expected[(expected < least) & ~np.eye(len(expected), dtype=bool)] = np.nan
    assert np.array_equal(whole_matrix(labels), expected, equal_nan=True)
    for i, j in np.argwhere(np.isnan(expected))[:3]:
        with pytest.raises(rs.RoadskelError, match="too close"):
            labels.distance(*net.nodes.index[[i, j]])


def test_heavy_nodes_are_all_hubs():
    """In a broom with many bristles, the whole handle is heavy."""
    graph = nx.path_graph(7)
    for bristle in range(100, 4100, 100):
        nx.add_path(graph, [6, *range(bristle, bristle + 9)])
    net = rs.from_networkx(graph)
    labels = rs.hub_labels(net, metric="hops", method="heavy-light", min_distance=12)
    assert set(range(7)) <= set(labels.label(0).index)
    found = whole_matrix(labels)
    assert np.array_equal(found[found >= 12], all_distances(net, "hops")[found >= 12])


@pytest.mark.parametrize(
    ("method", "metric", "distances"),
    [("skeleton", "time", [None, "30s", "1min", "3min"]), ("heavy-light", "hops", [6, 12, 24, 48])],
)
def test_labels_shrink_as_the_least_distance_grows(la_serena, method, metric, distances):
    built = (
        rs.hub_labels(la_serena, metric=metric, method=method, min_distance=d) for d in distances
    )
    sizes = [labels.sizes["outbound"].mean() for labels in built]
    assert (np.diff(sizes) < 0).all()


@pytest.mark.parametrize("metric", ["time", "hops"])
def test_all_58_million_pairs_of_porto_alegre(poa, metric):
    edges = poa.edges.assign(hops=1).groupby(["u", "v"], as_index=False)[metric].min()
    graph = csr_array((edges[metric].to_numpy(float), (edges.u - 1, edges.v - 1)))
    both = [rs.hub_labels(poa, metric=metric, method=m) for m in ("skeleton", "hierarchical")]
    nodes = poa.nodes.index
    for origins in np.array_split(nodes, 8):
        expected = dijkstra(graph, indices=origins - 1)
        assert all(np.array_equal(labels.matrix(origins, nodes), expected) for labels in both)


@pytest.mark.parametrize(
    ("city", "method", "most"),
    [
        ("poa", "skeleton", 170),
        ("porto", "skeleton", 260),
        ("poa", "hierarchical", 35),
        ("porto", "hierarchical", 55),
    ],
)
def test_mean_sizes(request, city, method, most):
    assert (rs.hub_labels(request.getfixturevalue(city), method=method).sizes.mean() <= most).all()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "best"}, "skeleton, hierarchical, heavy-light"),
        ({"method": "heavy-light", "min_distance": 5}, 'metric="hops"'),
        ({"method": "hierarchical", "min_distance": 5}, "every pair"),
        ({"method": "hierarchical", "reach_metric": "hops"}, "applies only"),
        ({"min_distance": "2km"}, "must be a time"),
    ],
)
def test_bad_settings_are_explained(helsinki, options, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.hub_labels(helsinki, **options)


class TestFile:
    @pytest.fixture
    def saved(self, helsinki, tmp_path):
        return rs.hub_labels(helsinki).save(tmp_path / "labels.npz")

    def test_it_answers_without_the_source(self, tmp_path):
        helsinki = rs.sample("helsinki", turns=False)  # as NetworkX routes
        labels = rs.read_labels(rs.hub_labels(helsinki).save(tmp_path / "labels.npz"))
        assert np.allclose(whole_matrix(labels), all_distances(helsinki, "time"), rtol=1e-12)
        assert labels.network.edges.equals(helsinki.edges)
        assert labels.summary() == rs.hub_labels(helsinki).summary()

    @pytest.mark.parametrize("seed", range(6))
    def test_text_ids_and_the_least_distance_are_kept(self, tmp_path, seed):
        net = network(nx.relabel_nodes(random_graph(seed), "{:03}".format))
        labels = rs.hub_labels(net, metric="hops", min_distance=2)
        again = rs.read_labels(labels.save(tmp_path / "labels.npz"))
        assert again.matrix(net.nodes.index).equals(labels.matrix(net.nodes.index))

    def test_any_cut_or_changed_byte_is_refused_or_harmless(self, saved):
        whole = saved.read_bytes()
        rng = random.Random(0)
        expected = whole_matrix(rs.read_labels(saved))
        for _ in range(60):
            at = rng.randrange(len(whole))
            saved.write_bytes(whole[:at])
            with pytest.raises(rs.RoadskelError, match=r"cut off|empty"):
                rs.read_labels(saved)
            at = rng.choice([at, len(whole) - rng.randrange(1, 1200)])
            saved.write_bytes(
                whole[:at] + bytes([whole[at] ^ 1 << rng.randrange(8)]) + whole[at + 1 :]
            )
            try:
                labels = rs.read_labels(saved)
            except rs.RoadskelError:
                continue
            assert np.array_equal(whole_matrix(labels), expected)  # it was the zip's own padding

    @staticmethod
    def rewrite(path, change, *, seal):
        arrays = dict(np.load(io.BytesIO(path.read_bytes())))
        checksum = arrays.pop("checksum")
        arrays.update(change(arrays))
        sealed = np.frombuffer(file._checksum(arrays), np.uint8) if seal else checksum
        np.savez(path, **arrays, checksum=sealed)

    @pytest.mark.parametrize(
        ("name", "change", "seal", "words"),
        [
            ("inbound_distance", lambda a: a + 1, False, "checksum"),
            ("inbound_hub", lambda a: a + 10**6, True, "out of range"),
            ("outbound_first", lambda a: a[::-1], True, "out of order"),
            ("outbound_distance", lambda a: a[:-1], True, "misshapen"),
            ("head", lambda a: -a, True, "out of range"),
            ("points", lambda a: np.array([{}]), False, "pickle"),
        ],
    )
    def test_altered_arrays_never_reach_a_kernel(self, saved, name, change, seal, words):
        self.rewrite(saved, lambda arrays: {name: change(arrays[name])}, seal=seal)
        with pytest.raises(rs.RoadskelError, match=words):
            rs.read_labels(saved)

    def test_a_newer_file_is_refused(self, saved):
        def newer(arrays):
            header = {**json.loads(arrays["header"].tobytes()), "format_version": 3}
            return {"header": np.frombuffer(json.dumps(header).encode(), np.uint8)}

        self.rewrite(saved, newer, seal=True)
        with pytest.raises(rs.RoadskelError, match="newer roadskel"):
            rs.read_labels(saved)
