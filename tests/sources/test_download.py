"""The real download code, against stand-ins on loopback."""

import json
import socket

import osmnx
import pytest
import shapely
from support.osm import StandIn

import roadskel as rs
from roadskel.inputs.samples import sample_folder
from roadskel.sources.osm import fetching, servers

HELSINKI = sample_folder() / "helsinki.osm.pbf"
DOCUMENTED_WAITS = servers.RETRY_WAITS
BOX = (24.937, 60.165, 24.952, 60.175)
CENTRE = shapely.Polygon([(24.936, 60.164), (24.953, 60.165), (24.945, 60.169), (24.95, 60.178)])


@pytest.fixture(scope="module")
def stand_in():
    with StandIn(HELSINKI) as server:
        server.places.update(
            Centre=CENTRE, Spot=shapely.Point(25, 60), Land=shapely.box(20, 60, 30, 70)
        )
        yield server
        server.shutdown()


@pytest.fixture
def server(stand_in, tmp_path, monkeypatch):
    monkeypatch.setenv("ROADSKEL_OVERPASS_URL", stand_in.url)
    monkeypatch.setenv("ROADSKEL_NOMINATIM_URL", stand_in.url)
    monkeypatch.setenv("ROADSKEL_CACHE", str(tmp_path / "cache"))
    monkeypatch.setattr(servers, "RETRY_WAITS", (0, 0, 0))
    monkeypatch.chdir(tmp_path)
    stand_in.script.clear()
    stand_in.requests.clear()
    return stand_in


@pytest.mark.parametrize("mode", ["drive", "bike", "walk"])
def test_the_same_roads_give_the_same_network_downloaded_or_read(server, mode):
    read = rs.read_file(HELSINKI, bbox=BOX, mode=mode)
    assert rs.from_bbox(BOX, mode=mode).edges.equals(read.edges)


def test_a_place_is_named_and_then_cached(server, tmp_path, caplog):
    net = rs.from_place("Centre")
    assert "Found Centre, Somewhere (0.4 km²)" in caplog.text
    assert net.edges.equals(rs.read_file(HELSINKI, boundary=CENTRE).edges)
    assert rs.from_place("Centre").edges.equals(net.edges)
    assert rs.from_polygon(CENTRE).edges.equals(net.edges)
    assert server.requests == ["/search", "/interpreter"]
    assert [path.name for path in tmp_path.iterdir()] == ["cache"]
    rs.from_polygon(CENTRE, cache=False)
    assert len(server.requests) == 3


def test_a_damaged_cache_entry_is_fetched_again(server, tmp_path):
    first = rs.from_bbox(BOX)
    (entry,) = tmp_path.glob("cache/*/*")
    entry.write_bytes(entry.read_bytes()[:500])
    assert rs.from_bbox(BOX).edges.equals(first.edges)


def test_a_point_and_radius(server):
    nodes = rs.from_point(lon=24.945, lat=60.169, radius="0.3km").nodes.to_crs(3067)
    centre = nodes.iloc[:1].set_geometry([shapely.Point(24.945, 60.169)], crs=4326).to_crs(3067)
    assert 250 < nodes.distance(centre.geometry.iloc[0]).max() < 301


def test_the_command_downloads_places_and_areas(server, cli):
    assert "Skeleton dimension" in cli("analyze", "Centre").stdout
    summary = json.loads(cli("analyze", "--bbox", ",".join(map(str, BOX)), "--json").stdout)
    assert summary["source"]["bounds"] == list(BOX)
    cli("network", "--around", "60.169,24.945,300m", "-o", "circle.gpkg")
    server.requests.clear()
    for name in ("roads.osm.pbf", "data/roads", "roads.pfb", "C:\\roads"):
        assert "There is no file" in cli("analyze", name, status=2).stderr
    assert server.requests == []


def test_waits_are_announced_and_retries_bounded(server, caplog):
    server.script += [(429, "", {"Retry-After": 0}), (504, "", {})]
    assert len(rs.from_bbox(BOX, cache=False).nodes) > 50
    assert "busy (HTTP 429). Waiting 0 s before retry 1 of 3" in caplog.text
    server.script += [(429, "", {})] * 9
    with pytest.raises(rs.DownloadError, match="still busy after 3 retries"):
        rs.from_bbox(BOX)
    assert len(server.script) == 5


@pytest.mark.parametrize(
    ("reply", "words"),
    [
        ((200, '{"elements": [], "remark": "Query timed out"}', {}), "only part.*timed out"),
        ((200, '{"elements": [{"type": "no', {}), "cut off"),
        ((200, '{"elements": []', {"Content-Length": 999}), "cut off"),
        ((200, "[]", {}), "without OSM data"),
        ((403, "<html>", {}), "blocked.*HTTP 403"),
        ((406, "<html>", {}), "does not accept.*HTTP 406"),
    ],
)
def test_a_bad_reply_is_an_error_and_is_not_cached(server, reply, words):
    server.script.append(reply)
    with pytest.raises(rs.DownloadError, match=words):
        rs.from_bbox(BOX)
    assert len(rs.from_bbox(BOX).nodes) > 50


@pytest.mark.parametrize(
    ("place", "words"),
    [("Atlantis", "No place called 'Atlantis'"), ("Spot", "only as a point"), ("Land", "extract")],
)
def test_a_place_that_cannot_be_downloaded(server, place, words):
    with pytest.raises(rs.RoadskelError, match=words):
        rs.from_place(place)
    assert server.requests == ["/search"]


def test_the_servers_rules_of_use(server, monkeypatch):
    waits = []
    monkeypatch.setattr(servers, "RETRY_WAITS", DOCUMENTED_WAITS)
    monkeypatch.setattr(servers.time, "sleep", waits.append)
    server.script.append((429, "", {"Retry-After": 1}))
    rs.from_bbox(BOX)
    assert waits == [30]
    assert all(server.headers[name].startswith("roadskel/") for name in ("User-Agent", "Referer"))


def test_pieces_cover_a_wide_area_and_follow_its_islands():
    wide = shapely.box(10, 60, 14, 60.4)
    assert shapely.union_all(fetching._pieces(wide)).covers(wide)
    islands = shapely.box(0, 0, 0.1, 0.1) | shapely.box(0.8, 0.8, 0.9, 0.9)
    assert sum(piece.area for piece in fetching._pieces(islands)) < 1.3 * islands.area


def test_the_pieces_that_arrived_are_kept(server):
    box = (24.0, 60.1, 25.0, 60.2)
    server.script += [(200, '{"elements": []}', {}), (403, "", {})]
    with pytest.raises(rs.DownloadError, match="blocked"):
        rs.from_bbox(box)
    assert len(rs.from_bbox(box).nodes) > 100
    assert len(server.requests) == 3


def test_a_town_that_is_a_point_is_not_replaced_by_a_building(server):
    town = {"importance": 0.9, "class": "place", "geojson": shapely.Point(25, 60).__geo_interface__}
    hotel = {"importance": 0.1, "class": "tourism", "geojson": CENTRE.__geo_interface__}
    server.script.append((200, json.dumps([town, hotel]), {}))
    with pytest.raises(rs.RoadskelError, match="only as a point"):
        rs.from_place("Town")


def test_an_area_without_roads(server):
    with pytest.raises(rs.RoadskelError, match="no roads to drive on in the area"):
        rs.from_bbox((0, 0, 0.01, 0.01))


def test_no_connection_and_no_lasting_side_effects(server):
    before, resolver = dict(vars(osmnx.settings)), socket.getaddrinfo
    rs.from_bbox(BOX)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}"
        with pytest.raises(rs.DownloadError, match="Could not connect"):
            rs.from_place("Centre", nominatim_url=url)
        with pytest.raises(rs.DownloadError, match="Could not connect"):
            rs.from_bbox(BOX, overpass_url=url)
    assert (vars(osmnx.settings), socket.getaddrinfo) == (before, resolver)
