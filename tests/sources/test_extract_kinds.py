"""Extracts with history, with remarks, with locations on their ways, and on the 180th meridian."""

import osmium
import pytest
from support.osm import StandIn, osm_xml

import roadskel as rs
from roadskel.inputs.samples import sample_folder

HISTORY = """<osm version="0.6">
<node id="1" version="1" lon="0" lat="0"/>
<node id="2" version="1" lon="0.001" lat="0"><tag k="barrier" v="wall"/></node>
<node id="2" version="2" lon="0.002" lat="0"/>
<node id="3" version="1" lon="0.003" lat="0"/><node id="4" version="1" lon="0.004" lat="0"/>
<way id="1" version="1"><nd ref="1"/><nd ref="2"/><tag k="highway" v="primary"/></way>
<way id="1" version="2"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="tertiary"/></way>
<way id="2" version="1"><nd ref="3"/><nd ref="4"/><tag k="highway" v="primary"/></way>
<way id="2" version="2" visible="false"/>
<way id="3" version="1"><nd ref="2"/><nd ref="4"/><tag k="highway" v="primary"/></way>
<way id="3" version="2"><nd ref="2"/><nd ref="4"/><tag k="waterway" v="ditch"/></way></osm>"""


@pytest.mark.parametrize("name", ["h.osh", "h.osh.pbf"])
@pytest.mark.parametrize("bbox", [None, (-1, -1, 1, 1)])
def test_of_a_history_file_the_latest_versions_count(tmp_path, name, bbox):
    (tmp_path / "h.osh").write_text(HISTORY)
    with osmium.SimpleWriter(tmp_path / "h.osh.pbf") as writer:
        osmium.apply(tmp_path / "h.osh", writer)
    edges = rs.read_file(tmp_path / name, component="all", bbox=bbox).edges
    assert edges[["u", "v", "highway"]].to_numpy().tolist() == [
        [1, 3, "tertiary"],
        [3, 1, "tertiary"],
    ]


def test_a_reply_that_overpass_broke_off_is_refused(tmp_path):
    text = osm_xml([([1, 2], {"highway": "primary"})])
    (tmp_path / "x.osm").write_text(
        text.replace("</osm>", "<remark> runtime error: Query timed out</remark></osm>")
    )
    with pytest.raises(rs.RoadskelError, match=r"incomplete.*timed out"):
        rs.read_file(tmp_path / "x.osm")


@pytest.mark.parametrize("bbox", [None, (24.94, 60.165, 24.95, 60.175)])
def test_locations_on_the_ways(tmp_path, bbox):
    file = tmp_path / "ways.osm.pbf"
    with osmium.SimpleWriter(osmium.io.File(str(file), "pbf,locations_on_ways=true")) as writer:
        for item in osmium.FileProcessor(sample_folder() / "helsinki.osm.pbf").with_locations():
            if len(item.tags):
                writer.add(item)
    assert rs.read_file(file, bbox=bbox).edges.equals(rs.sample("helsinki", bbox=bbox).edges)


def test_an_area_across_the_180th_meridian(tmp_path):
    nodes = {1: (179.99, -16.8), 2: (180, -16.8), 3: (-180, -16.8), 4: (-179.99, -16.8)}
    (file := tmp_path / "x.osm").write_text(
        osm_xml([([1, 2], {"highway": "primary"}), ([3, 4], {"highway": "primary"})], nodes)
    )
    box = (179.9, -16.9, -179.9, -16.7)
    with StandIn(file) as server:
        asking = {"overpass_url": server.url, "cache": False}
        found = [
            rs.read_file(file, bbox=box),
            rs.from_bbox(box, margin="1km", **asking),
            rs.from_point(lon=179.995, lat=-16.8, radius="3km", **asking),
        ]
        server.shutdown()
    for net in found:
        assert list(net.nodes.index) == [1, 4]
        assert net.edges["distance"][0] == pytest.approx(2129, abs=2)
