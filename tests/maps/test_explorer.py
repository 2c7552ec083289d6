"""The explorer in Chromium, against Python's answers."""

import json
import random
from html import unescape

import folium
import geopandas as gpd
import networkx as nx
import pytest
from support.networks import network, random_graph
from support.pages import choose_view, colours, pixel, tooltip_at
from support.splitting import split_junctions
from support.turning import ruled_network

import roadskel as rs
from roadskel.maps import themes

AWKWARD = [
    "A{{7*7}}B {% if",
    "<img src=x onerror=alert(1)>",
    "</script><script>alert(2)</script>",
    "`${alert(3)}` \"'\\ &amp;",
    "شارع النيل 銀座 Ελλάς",
]


@pytest.fixture(scope="module")
def result(la_serena):
    return rs.analyze(la_serena)


def gateways_shown(page):
    return page.evaluate("roadskel.gateways.map((gateway) => [gateway.edge, gateway.destinations])")


def gateways_expected(tree, radius=None):
    return tree.cut(radius)["destinations"].reset_index().to_numpy().tolist()


def set_controls(page, metric, reach_metric, alpha, direction, horizon=None):
    for name, value in (("metric", metric), ("reach", reach_metric), ("direction", direction)):
        page.select_option(f"#rs-{name}", value)
    page.fill("#rs-alpha", alpha)
    page.press("#rs-alpha", "Enter")
    page.fill(
        "#rs-horizon",
        str(horizon / {"time": 60, "distance": 1000, "hops": 1}[reach_metric]) if horizon else "",
    )
    page.press("#rs-horizon", "Enter")


def random_controls(rng):
    return {
        "metric": rng.choice(["time", "distance", "hops", "hops"]),
        "reach_metric": rng.choice(["time", "distance", "hops"]),
        "alpha": rng.choice(["1/2", "0.25", "2", "1/3"]),
        "direction": rng.choice(["out", "in"]),
    }


def test_clicks_give_pythons_widths_and_gateways(visit, coquimbo):
    page = visit(rs.explore(rs.analyze(coquimbo, sample=20, seed=7)))
    rng = random.Random(0)
    for node in coquimbo.nodes.sample(12, random_state=0).itertuples():
        settings = random_controls(rng)
        set_controls(page, **settings)
        page.mouse.click(*pixel(page, node.geometry))
        tree = rs.skeleton_tree(coquimbo, node.Index, seed=7, **settings)
        assert page.inner_text("#rs-width") == str(tree.width)
        assert gateways_shown(page) == gateways_expected(tree)
        for _ in range(3):
            page.press("#rs-radius", "ArrowRight")
        radius = page.input_value("#rs-radius")
        assert gateways_shown(page) == gateways_expected(tree, radius)
        listed = page.locator("#rs-gateways bdi").all_text_contents()
        names = tree.cut(radius)["name"]
        assert [
            name for name in listed if not name.startswith("Unnamed")
        ] == names.dropna().tolist()
        page.evaluate("roadskel.update({ radius: null })")


@pytest.mark.parametrize("seed", range(20))
def test_awkward_networks_give_pythons_skeletons(visit, seed, monkeypatch):
    if seed % 2:
        split_junctions(monkeypatch)
    net, settings = network(random_graph(seed)), random_controls(random.Random(seed))
    if seed >= 12:
        net = ruled_network(random_graph(seed, nodes=20), seed)[0]
    settings["horizon"] = [None, 2.5, 4][seed % 3]
    page = visit(rs.explore(net))
    set_controls(page, **settings)
    for position, node in enumerate(net.nodes.index):
        page.evaluate("(root) => roadskel.update({ root })", position)
        tree = rs.skeleton_tree(net, node, **settings)
        assert page.evaluate("roadskel.skeleton.profile") == tree.profile.to_dict("records")
        assert gateways_shown(page) == gateways_expected(tree)


def test_a_horizon_a_cut_and_a_margin_are_shown(visit):
    net = rs.sample("coquimbo", bbox=(-71.262, -29.92, -71.235, -29.895), margin="300m")
    result = rs.analyze(net, horizon="1min", cut="30s")
    page, nodes = visit(rs.explore(result)), result.nodes
    assert page.inner_text("#rs-width") == str(result.dimension)
    assert len(gateways_shown(page)) == nodes["cut_width"][result.widest_node]
    choose_view(page, "Cut width")
    assert page.locator("#rs-profile path.series").count() == 6
    assert "not complete" in page.inner_text(".rs-legend")
    for complete in (True, False):
        node = nodes[nodes["complete"] == complete].iloc[0]
        ending = f"Gateways at 30 s: {node['cut_width']}" + " (not complete)" * (not complete)
        assert tooltip_at(page, node.geometry).endswith(ending)
        assert bool(set(themes.SEQUENTIAL) & colours(page)) == complete
    page.mouse.click(*pixel(page, node.geometry))
    assert "Not complete" in page.inner_text("#rs-incomplete")
    pixel(page, net.nodes.query("not in_area").geometry.iloc[0], 18)
    assert "#e4e3de" in colours(page, 0)


def test_each_view_draws_with_its_legend_and_tooltips(visit, result):
    page = visit(rs.explore(result))
    assert page.inner_text("#rs-width") == str(result.dimension)
    assert {"#17457f", "#e66101"} <= colours(page)
    assert "OpenStreetMap contributors" in page.inner_text(".leaflet-control-attribution")
    assert "not traffic forecasts" in page.inner_text("#rs-caveat")
    assert "#c9c8c2" in colours(page, 0)

    choose_view(page, "Width")
    assert set(themes.SEQUENTIAL) <= colours(page)
    assert "Width (branches)" in page.inner_text(".rs-legend")
    assert "fastest routes from each junction" in page.inner_text("#rs-theme-note")
    choose_view(page, "Skeleton load")
    assert set(themes.TRAFFIC[2:]) <= colours(page)
    edges = result.edges.dropna(subset="name")
    busiest = edges.loc[edges["skeleton_load"].idxmax()]
    tip = tooltip_at(page, busiest.geometry.interpolate(0.5, normalized=True))
    assert tip.startswith(busiest["name"])
    assert tip.endswith(f"{busiest['skeleton_load']:.0%}")
    choose_view(page, "Width")
    node = result.nodes.iloc[5]
    assert tooltip_at(page, node.geometry).endswith(f"Width (branches): {node['width']}")


@pytest.mark.parametrize("direction", ["out", "in"])
def test_the_download_is_the_skeleton_on_show(visit, la_serena, direction):
    tree = rs.skeleton_tree(la_serena, la_serena.nodes.index[9], direction=direction)
    page = visit(rs.explore(tree, cut="1min"))
    assert page.inner_text("#rs-cut") == f"{len(tree.cut(60))} gateways at 1 min"
    with page.expect_download() as download:
        page.click("#rs-download")
    layer = gpd.GeoDataFrame.from_features(json.loads(download.value.path().read_bytes()), crs=4326)
    columns = ["u", "v", "start", "end", "destinations", "share"]
    got, expected = (x.sort_values(columns).reset_index(drop=True) for x in (layer, tree.edges))
    assert got[columns].equals(expected[columns])
    assert got.geom_equals_exact(expected, 3e-6).all()


def test_the_address_keeps_the_view(visit, result, tmp_path):
    page = visit(rs.explore(result))
    set_controls(page, "hops", "distance", "1/3", "in")
    page.mouse.click(*pixel(page, result.nodes.geometry.iloc[40], zoom=16))
    page.click("#rs-chart")
    page.wait_for_url(lambda url: "radius=" in url)
    again = visit(tmp_path / "page.html", address="#" + page.url.partition("#")[2])
    for probe in ("roadskel.state", "roadskel.map.getZoom()", "roadskel.gateways.length"):
        assert again.evaluate(probe) == page.evaluate(probe)
    nonsense = visit(
        tmp_path / "page.html", address="#node=x&metric=y&alpha=0&radius=-1&map=a/b&view=z"
    )
    assert nonsense.inner_text("#rs-width") == str(result.dimension)


def test_main_streets_are_named_and_others_as_one_zooms(visit, coquimbo):
    page = visit(rs.explore(coquimbo), address="#map=12/-29.95/-71.27")
    far = page.evaluate("roadskel.names.shown")
    assert far[0] == "Ruta 5 Norte"
    assert 5 < len(far) < 25
    pixel(page, coquimbo.nodes.geometry[78838], zoom=17)
    near, edges = page.evaluate("roadskel.names.shown"), coquimbo.edges
    assert len(set(near) - set(far)) > 5
    assert set(near) <= set(edges.cx[-71.254:-71.24, -29.916:-29.904]["name"])


def test_a_street_is_found_marked_and_kept_in_the_address(visit, result, tmp_path):
    page = visit(rs.explore(result), address="#view=load")
    page.fill("#rs-search", "amunategui")
    page.press("#rs-search", "Enter")
    page.wait_for_url(lambda url: "street=" in url)
    page.wait_for_timeout(700)  # for the map's flight, and the address after it
    again = visit(tmp_path / "page.html", address="#" + page.url.partition("#")[2])
    for shown in (page, again):
        assert shown.evaluate("[roadskel.state.view, roadskel.names.shown[0]]") == [
            "load",
            "Avenida Amunátegui",
        ]
        assert "#ffe14d" in colours(shown)
    page.fill("#rs-search", "Nowhere Lane")
    page.press("#rs-search", "Enter")
    assert "No street here" in page.inner_text("#rs-not-found")


def test_each_direction_of_a_road_is_found_by_its_own_name(visit):
    graph = nx.MultiDiGraph()
    graph.add_nodes_from([(1, {"x": 0, "y": 0}), (2, {"x": 0, "y": 0.01})])
    graph.add_edges_from([(1, 2, {"name": "A1 north"}), (2, 1, {"name": "A1 south"})], time=9)
    page = visit(rs.explore(network(graph)))
    for name in ("A1 north", "A1 south"):
        page.fill("#rs-search", name)
        page.press("#rs-search", "Enter")
        page.wait_for_function("(name) => roadskel.names.shown[0] === name", arg=name)


@pytest.mark.parametrize(
    ("radius", "words"), [(7.34, "7.3 s"), (59.7, "1 min"), (351.7, "5 min 50 s")]
)
def test_times_are_rounded_as_a_person_would(visit, coquimbo, radius, words):
    page = visit(rs.explore(coquimbo), address=f"#node=78838&radius={radius}")
    assert f"gateways at {words}\n" in page.inner_text("#rs-panel")


def test_a_bad_alpha_is_explained(visit, result):
    page = visit(rs.explore(result))
    set_controls(page, "time", "time", "-1", "out")
    assert "above zero" in page.inner_text("#rs-problem")
    assert page.inner_text("#rs-width") == str(result.dimension)


def test_it_works_from_the_keyboard(visit, result):
    page = visit(rs.explore(result))
    page.keyboard.press("Tab")
    page.keyboard.press("ArrowRight")
    assert page.evaluate("roadskel.state.view") == "width"
    page.keyboard.press("Tab")
    page.keyboard.type("balmaceda\n")
    assert "Balmaceda" in page.inner_text("#rs-root")
    page.keyboard.press("Tab")
    page.keyboard.press("Enter")
    centre = page.evaluate("roadskel.map.getCenter()")
    nearest = result.network.nearest(lon=centre["lng"], lat=centre["lat"])
    assert page.evaluate("roadskel.roads.ids[roadskel.state.root]") == nearest


def test_it_fits_a_phone(visit, result):
    page = visit(rs.explore(result), size=(360, 700))
    chart, panel = (page.locator(part).bounding_box() for part in (".folium-map", "#rs-panel"))
    assert chart["width"] == panel["width"] == 360
    assert 300 < chart["height"] <= panel["y"] + 1
    assert page.eval_on_selector("#rs-panel", "(panel) => panel.scrollWidth <= panel.clientWidth")


@pytest.mark.parametrize(("status", "shown"), [(200, True), (403, False)])
def test_the_basemap_appears_only_if_its_server_serves_us(visit, result, status, shown):
    page = visit(rs.explore(result), tile_status=status)
    page.wait_for_load_state("networkidle")
    assert (page.locator("img.leaflet-tile").count() > 0) == shown == page.is_visible("#rs-basemap")


def test_street_names_show_as_written(visit):
    graph = nx.Graph()
    graph.add_node("<b>", x=0, y=0)
    for i, name in enumerate(AWKWARD):
        graph.add_node(i, x=0.001, y=(i - 2) / 1000)
        graph.add_edge("<b>", i, name=name, time=60)
    result = rs.analyze(rs.from_networkx(graph))
    page = visit(rs.explore(result))
    assert page.locator("#rs-gateways bdi").all_text_contents() == AWKWARD
    assert page.text_content("#rs-root") == " / ".join(sorted(AWKWARD))
    for node, name in enumerate(AWKWARD):
        assert tooltip_at(page, result.nodes.geometry[node]).startswith(name)


def test_it_works_in_a_notebooks_frame_and_takes_folium_layers(visit, result, tmp_path):
    chart = rs.explore(result)
    folium.CircleMarker([-29.905, -71.25], class_name="mine").add_to(chart)
    assert "startExplorer" in unescape(chart._repr_html_())
    (tmp_path / "book.html").write_text(f'<body class="rs-ready">{chart._repr_html_()}', "utf-8")
    frame = visit(tmp_path / "book.html").frame_locator("iframe")
    frame.locator("body.rs-ready").wait_for(state="attached")
    assert frame.locator("#rs-width").inner_text() == str(result.dimension)
    assert frame.locator(".mine").count() == 1
    assert folium.Map().default_js


def test_a_picture_that_says_no_is_not_taken_for_a_basemap(visit, helsinki):
    page = visit(rs.explore(helsinki), tile_status=200, tile=b"Access blocked" * 50)
    page.wait_for_load_state("networkidle")
    assert not page.locator(".leaflet-tile").count()
