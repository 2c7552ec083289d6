"""The report, and the maps of scenarios, labels and packings, in Chromium."""

from pathlib import Path

import networkx as nx
import pandas as pd
import pytest
from support.networks import network, random_graph
from support.pages import choose_view, colours, pixel, tooltip_at

import roadskel as rs
from roadskel.maps import themes, thinning

NASTY = "<img src=x onerror=alert(1)> {{7*7}}"


def test_the_report_links_its_maps_and_matches_its_tables(visit, cli, helsinki):
    rs.write_file(rs.sample("helsinki", mode="bike"), "bike.gpkg")
    cli("compare", "helsinki", "bike.gpkg", "--alphas", "1/2,1", "-o", "out")
    page, table = visit(Path("out/report.html")), pd.read_csv("out/comparison.csv")
    shown = page.locator("td > b").all_text_contents()
    assert list(map(int, shown)) == table["dimension"][table["alpha"] == 0.5].tolist()
    assert page.locator("#profiles path.series").count() == 4  # two curves, and their keys
    assert page.locator("#city-0 .alphas circle").count() == 6

    node = helsinki.nodes.iloc[30]
    page.evaluate(
        "(at) => void roadskel[0][1].setView(at, 19, { animate: false })", [node.lat, node.lon]
    )
    assert page.evaluate("roadskel[0].map((map) => map.getZoom())") == [19] * 3
    page.locator(".linked").nth(2).click()
    widths = [rs.skeleton_tree(helsinki, node.name, metric=m).width for m in helsinki.metrics]
    assert page.locator("#city-0 .width").all_text_contents() == list(map(str, widths))
    page.select_option("#city-0 .choice", index=1)
    assert "Rank by time less rank by hops" in page.inner_text("#city-0 .rs-legend")


def test_the_report_keeps_names_as_text_and_fits_a_phone(visit, helsinki, tmp_path):
    renamed = rs.from_geodataframe(helsinki.edges.assign(name=NASTY))
    cities = {
        NASTY: renamed,
        "bare": rs.from_networkx(nx.path_graph(5)),
        "dot": network(random_graph(0, nodes=1)),
    }
    rs.export(rs.compare(cities, alphas=[0.5]), tmp_path)
    page = visit(tmp_path / "report.html", size=(360, 700))
    assert page.text_content("#city-0 h2") == page.text_content("#city-0 .root") == NASTY
    assert "no coordinates" in page.inner_text("#city-1")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_a_comparison_in_the_explorer(visit, helsinki):
    result = rs.compare(helsinki, alphas=[0.5], seeds=1)
    page = visit(rs.explore(result))
    choose_view(page, "Width by hops")
    node = result.nodes.iloc[3]
    assert tooltip_at(page, node.geometry).endswith(f": {node['width_hops_hops']}")


def test_a_scenario_shows_its_differences_and_both_networks(visit, cli, helsinki):
    a, b = helsinki.nodes.index[[0, 60]]
    Path("changes.csv").write_text(
        f"action,name,from,to,speed\nclose,Kaivokatu,,,\nadd,,{a},{b},50\n"
    )
    assert (
        "Closed: Kaivokatu."
        in cli("scenario", "helsinki", "--changes", "changes.csv", "-o", "out").stdout
    )
    page, result = visit(Path("out/map.html")), rs.scenario(helsinki, "changes.csv")
    assert {themes.INK, "#009e73", themes.DIVERGING[0], themes.DIVERGING[-1]} <= colours(page)
    assert "Cut off" in page.inner_text(".rs-legend")
    node = result.nodes.loc[result.nodes["width_change"].abs().idxmax()]
    page.mouse.click(*pixel(page, node.geometry))
    assert page.inner_text("#rs-width") == str(node["width_after"])
    page.select_option("#rs-variant", "Before the changes")
    assert page.inner_text("#rs-width") == str(node["width_before"]) != str(node["width_after"])


def test_a_scenario_opens_on_its_diversions(visit, coquimbo):
    crossing = coquimbo.edges.cx[-71.304:-71.3, -29.963:-29.95].query("name == 'Ruta 5 Norte'")
    result = rs.scenario(
        coquimbo, [{"action": "close", "from": e.u, "to": e.v} for e in crossing.itertuples()]
    )
    box = visit(rs.explore(result)).evaluate("roadskel.map.getBounds().toBBoxString()")
    west, south, east, north = map(float, box.split(","))
    moved = result.edges[result.edges["skeleton_load_change"].abs() > 0.05]
    assert len(moved.cx[west:east, south:north]) > 0.95 * len(moved) > 20


@pytest.mark.parametrize("method", ["skeleton", "hierarchical"])
def test_the_labels_map_shows_the_hub_that_decides_a_trip(visit, la_serena, method):
    labels, pair = rs.hub_labels(la_serena, method=method), la_serena.nodes.index[[5, 600]]
    page = visit(rs.explore(labels, nodes=pair))
    features = {
        f["label"]: f["shapes"] for f in page.evaluate("roadskel.themes.get('pair').features")
    }
    leaving = labels.label(pair[0]).query("direction == 'outbound'")
    shared = leaving.index.intersection(labels.label(pair[1]).query("direction == 'inbound'").index)
    assert (len(features["Hub of the origin"]), len(features["Hub of both"])) == (
        len(leaving),
        len(shared),
    )
    lon, lat = features["Deciding hub"][0][0]
    assert la_serena.nearest(lon=lon, lat=lat) in set(shared) & set(labels.path(*pair))
    assert {themes.BLUE, themes.ORANGE} <= colours(page)
    choose_view(page, "Label size")
    assert tooltip_at(page, la_serena.nodes.geometry[pair[0]]).endswith(f"(hubs): {len(leaving)}")


def test_the_labels_map_says_when_a_pair_is_too_close(visit, helsinki):
    page = visit(rs.explore(rs.hub_labels(helsinki, min_distance="1h")))
    assert "too close" in page.inner_text("#rs-theme-text")


def test_a_packing_stands_beside_its_centres_skeleton(visit, cli):
    run = cli("highway", "helsinki", "--at", "60.169,24.945", "--radius", "1min", "-o", "out")
    page = visit(Path("out/map.html"))
    paths = Path("out/paths.geojson").read_text("utf-8").count('"LineString"')
    assert f"at least {paths}\n" in run.stdout
    assert page.inner_text("#rs-theme-title") == f"{paths} routes that never meet"
    assert themes.INK in colours(page, 1)
    assert "#17457f" in colours(page, 3) - colours(page, 1)


def test_trips_with_zones_and_weighted_gateways(visit, la_serena):
    result = rs.trips(la_serena, weights="coquimbo", horizon="3min", cut="30s")
    page = visit(rs.explore(result))
    assert "Trip load" in page.inner_text(".rs-legend")
    choose_view(page, "Dependence by zone")
    zone = result.by_zone().nlargest(1, "nodes").iloc[0]
    tip = tooltip_at(page, zone.geometry.representative_point())
    assert tip.startswith(zone["name"]) and tip.endswith(f"{zone['dependence']:.0%}")
    node = result.nodes.iloc[200]
    page.mouse.click(*pixel(page, node.geometry))
    shares = page.evaluate("roadskel.gateways.map(({ share }) => share)")
    tree = rs.skeleton_tree(la_serena, node.name, weights="coquimbo", horizon="3min")
    assert shares == pytest.approx(tree.cut("30s")["share"].tolist())
    assert shares[0] / sum(shares) == pytest.approx(node["dependence"])


def test_a_network_too_large_for_a_browser_shows_its_main_roads(
    visit, la_serena, monkeypatch, caplog
):
    monkeypatch.setattr(thinning, "MOST_EDGES", 500)
    monkeypatch.setattr(thinning, "SHOWN_EDGES", 300)
    page = visit(rs.explore(rs.analyze(la_serena)))
    assert "300 main edges" in caplog.text
    assert "300 main edges" in page.locator("#rs-panel").inner_text()
    assert page.evaluate("roadskel.roads.tail.length") == 300
    assert not page.get_by_role("radio", name="One skeleton").count()
