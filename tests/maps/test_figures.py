"""Figures, against the results that they draw."""

import subprocess
import sys
from pathlib import Path

import geopandas as gpd
import networkx as nx
import numpy as np
import pyproj
import pytest
import shapely
from matplotlib.collections import PathCollection
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from support.networks import network

import roadskel as rs
from roadskel.maps import figures, themes, thinning


def plot(result, *view, **options):
    return result.plot(*view, ax=Figure().subplots(), **options)


def words(axes):
    return " ".join(" ".join(text.get_text() for text in axes.texts).split())


def legend(axes):
    return [text.get_text() for text in axes.get_legend().get_texts()]


@pytest.fixture(scope="module")
def result(la_serena):
    return rs.analyze(la_serena, horizon="2min")


def test_each_junction_stands_in_its_place_in_its_legends_colour():
    result = rs.analyze(rs.sample("helsinki", mode="walk"))
    axes, colours = plot(result), {}
    for dots in axes.collections[1:]:
        colours.update(zip(map(tuple, dots.get_offsets()), dots.get_facecolor(), strict=True))
    ranges = {
        handle.get_color(): [int(end) for end in label.split("–")]
        for handle, label in zip(axes.get_legend().legend_handles, legend(axes), strict=True)
        if not label.startswith("Pale")
    }
    nodes = result.nodes.drop_duplicates(["lon", "lat"], keep=False)
    assert len(nodes) > 2000
    for node in nodes.itertuples():
        ends = ranges[to_hex(colours[node.lon, node.lat])]
        assert ends[0] <= node.width <= ends[-1]


@pytest.mark.parametrize(
    "limits", [{}, {"aspect": "auto", "xlim": (-71.25, -71.245), "ylim": (-29.91, -29.906)}]
)
def test_the_scale_bar_is_true_in_any_view(result, limits):
    axes = plot(result)
    axes.set(**limits)
    (bar,) = (line for line in axes.lines if line.get_gid() == "scale")
    ends = (axes.transAxes - axes.transData).transform(bar.get_xydata())
    metres = pyproj.Geod(ellps="WGS84").line_length(*ends.T)
    (said,) = (text.get_text() for text in axes.texts if text.get_text().endswith("00 m"))
    assert metres == pytest.approx(int(said[:-2]), rel=0.005)
    names = [text.get_position() for text in axes.texts if text.get_zorder() == 4]
    assert names
    assert all(axes.viewLim.contains(*place) for place in names)


def test_a_figure_says_what_it_shows(result):
    axes = plot(result, "load")
    assert axes.get_title("left") == "Which streets act as arterials?"
    for part in (
        "horizon of 2 min",
        "α = 1/2",
        "by car",
        "© OpenStreetMap contributors",
        "Balmaceda",
    ):
        assert part in words(axes)
    with pytest.raises(rs.RoadskelError, match=r"width.*load"):
        plot(result, "traffic")


RESULTS = {
    "network": (lambda net: net, {}, None),
    "skeleton": (lambda net: rs.skeleton_tree(net, 78838), {"cut": "30s"}, "Gateway at 30 s"),
    "trips": (lambda net: rs.trips(net, weights="coquimbo"), {"view": "mean-zones"}, "or more"),
    "comparison": (rs.compare, {}, "–"),
    "scenario": (
        lambda net: rs.scenario(net, [{"action": "close", "name": "Benavente"}]),
        {},
        "Closed",
    ),
    "labels": (rs.hub_labels, {}, "Deciding hub"),
    "packing": (lambda net: rs.highway_packing(net, 78838, radius="1min"), {}, "Packed route"),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_result_can_be_drawn(la_serena, kind, tmp_path):
    make, options, entry = RESULTS[kind]
    axes = plot(make(la_serena), **options)
    axes.figure.savefig(tmp_path / "figure.png")
    assert entry is None or entry in " ".join(legend(axes))
    assert "OpenStreetMap" in words(axes)
    assert axes.viewLim.contains(-71.247, -29.91)


def test_a_caption_tells_of_a_sample_and_of_what_is_left_out(helsinki, monkeypatch):
    monkeypatch.setattr(thinning, "MOST_EDGES", 200)
    monkeypatch.setattr(thinning, "SHOWN_EDGES", 100)
    result = rs.scenario(helsinki, [{"action": "close", "name": "Kaivokatu"}], sample=50)
    for part in ("Closed: Kaivokatu", "from 50 of the junctions", "Only the 100 main edges"):
        assert part in words(plot(result))


def test_a_comparison_without_coordinates_is_written_without_figures(tmp_path, caplog):
    comparison = rs.compare(rs.from_networkx(nx.cycle_graph(9)), metrics=["hops"])
    files = rs.export(comparison, tmp_path, figure="png")
    assert {file.suffix for file in files} == {".json", ".csv", ".html"}
    assert "no figures" in caplog.text


def test_a_zone_within_another_keeps_its_colour_and_small_changes_show(helsinki):
    inner, outer = shapely.box(24.94, 60.168, 24.946, 60.172), shapely.box(24.9, 60.1, 25, 60.2)
    ring = shapely.Polygon(outer.exterior, [inner.exterior])  # both wind the same way
    zones = gpd.GeoDataFrame(geometry=[inner, ring], crs=4326)
    result = rs.scenario(helsinki, [{"action": "close", "name": "Kaivokatu"}])
    axes = plot(result, "width-zones", zones=zones)
    paths = [x for c in axes.collections if isinstance(c, PathCollection) for x in c.get_paths()]
    shell, hole = map(shapely.LinearRing, max((x.to_polygons() for x in paths), key=len))
    assert shell.is_ccw != hole.is_ccw
    assert 0.25 < abs(result.by_zone(zones)["width_change"][1]) < 1
    assert "none" not in legend(axes)


def test_a_name_that_the_font_lacks_is_left_out(helsinki):
    edges = helsinki.edges.replace({"name": {"Unioninkatu": "銀座通り"}})
    assert "Unioninkatu" in words(plot(helsinki))
    assert "銀座" not in words(plot(rs.from_geodataframe(edges)))


def test_names_are_no_formulas_and_the_180th_meridian_is_no_edge(tmp_path):
    graph = nx.MultiDiGraph(nx.path_graph(41))
    for node in graph:
        graph.add_node(node, x=(179.98 + node / 1000 + 180) % 360 - 180, y=-17)
    nx.set_edge_attributes(graph, 1, "time")
    nx.set_edge_attributes(graph, r"$\oops{$ Road", "name")
    axes = plot(rs.analyze(network(graph)))
    axes.figure.savefig(tmp_path / "figure.png")
    assert r"$\oops{$ Road" in words(axes)
    assert np.ptp(axes.get_xlim()) < 0.1


@pytest.mark.parametrize(
    ("kind", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")]
)
def test_the_command_writes_the_same_figures_each_time(cli, kind, start):
    for folder in "ab":
        cli("analyze", "helsinki", "--figure", kind, "-o", folder)
    for view in ("width", "load"):
        assert Path(f"a/{view}.{kind}").read_bytes().startswith(start)
        assert Path(f"a/{view}.{kind}").read_bytes() == Path(f"b/{view}.{kind}").read_bytes()


def test_matplotlib_is_asked_for_before_any_work(cli, monkeypatch):
    monkeypatch.setattr(figures, "find_spec", lambda name: None)
    failed = cli("analyze", "helsinki", "--figure", "png", status=2)
    assert "plot extra" in failed.stderr
    assert "nodes" not in failed.output


def test_only_a_figure_loads_matplotlib(tmp_path):
    program = """
import sys, roadskel as rs
result = rs.analyze(rs.sample("helsinki"))
rs.export(result, "out", format="gpkg")
assert "matplotlib" not in sys.modules
import matplotlib
matplotlib.use("agg")
before = dict(matplotlib.rcParams)
assert isinstance(result.plot(), matplotlib.axes.Axes)
rs.export(result, "out", figure="svg")
assert dict(matplotlib.rcParams) == before
"""
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)


# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
DEFICIENCIES = {
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.mark.parametrize("deficiency", DEFICIENCIES)
def test_colour_blind_readers_can_follow_each_scale(deficiency):
    def seen(scale):
        linear = (np.array([list(bytes.fromhex(colour[1:])) for colour in scale]) / 255) ** 2.2
        return (linear @ np.transpose(DEFICIENCIES[deficiency])).clip(0, 1)

    def lightness(scale):
        return 116 * np.cbrt(seen(scale) @ [0.2126, 0.7152, 0.0722]) - 16

    for scale in (themes.SEQUENTIAL, themes.TRAFFIC):
        assert np.diff(lightness(scale)).max() < -5
    down, up = seen(themes.DIVERGING[:3]), seen(themes.DIVERGING[4:])
    assert (down[:, 2] > 1.4 * down[:, 0]).all()
    assert (up[:, 0] > 1.4 * up[:, 2]).all()
