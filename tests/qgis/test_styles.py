"""GeoPackages, as QGIS draws them with no plugin."""

import geopandas as gpd
import numpy as np
import pytest
from matplotlib.image import imread

import roadskel as rs
from roadskel.maps import themes
from roadskel.maps.explore import page_of


def opened(qgis, result, folder):
    rs.export(result, folder / "out", format="gpkg", map=False)
    return qgis.inside("styles", folder / "out/layers.gpkg", folder)


def test_each_junction_has_the_colour_that_it_has_on_the_page(qgis, la_serena, tmp_path):
    result = rs.analyze(la_serena)
    layers, bands = opened(qgis, result, tmp_path), page_of(result, {}, None).themes[0].bands
    assert layers["nodes"]["classes"] == [[band.label, band.colour] for band in bands]
    widths = gpd.read_file(tmp_path / "out/layers.gpkg", layer="nodes")["width"]
    expected = [[band.colour for band in bands if band.least <= width][-1] for width in widths]
    assert layers["nodes"]["colours"] == expected
    assert set(layers["edges"]["colours"]) == {*themes.TRAFFIC, themes.COLOURS["road"]}


def test_junctions_that_are_not_complete_are_paler(qgis, tmp_path):
    box, darkest = (-71.262, -29.92, -71.235, -29.895), []
    for margin in ("2min", None):
        result = rs.analyze(rs.sample("coquimbo", bbox=box, margin=margin), horizon="2min")
        opened(qgis, result, tmp_path)
        darkest.append((imread(tmp_path / "nodes.png")[..., :3].mean(axis=2) < 0.6).sum())
    assert darkest[1] < darkest[0] / 2


RESULTS = {
    "skeleton": lambda net: rs.skeleton_tree(net, net.nodes.index[500]),
    "trips": lambda net: rs.trips(net, weights="coquimbo", cut="30s"),
    "scenario": lambda net: rs.scenario(net, [{"action": "close", "name": "Benavente"}]),
    "labels": rs.hub_labels,
    "packing": lambda net: rs.highway_packing(net, net.nodes.index[500], radius="1min"),
}


@pytest.mark.parametrize("kind", RESULTS)
def test_every_layer_of_every_result_is_drawn_in_our_colours(qgis, la_serena, tmp_path, kind):
    ours = {*themes.SEQUENTIAL, *themes.TRAFFIC, *themes.DIVERGING, *themes.COLOURS.values()}
    ours |= {themes.BLUE, themes.ORANGE, themes.GREEN, themes.PURPLE, themes.YELLOW}
    layers = opened(qgis, RESULTS[kind](la_serena), tmp_path)
    assert layers
    for name, layer in layers.items():
        assert {colour for _, colour in layer["classes"]} <= ours, name
        rows = gpd.read_file(tmp_path / "out/layers.gpkg", layer=name)
        # Only what has no value to show is left out, such as a zone with no junction.
        drawn = np.array([colour is not None for colour in layer["colours"]], bool)
        assert (drawn | rows.isna().any(axis=1)).all(), name
        if len(rows):
            assert imread(tmp_path / f"{name}.png")[..., :3].min() < 0.9, name
