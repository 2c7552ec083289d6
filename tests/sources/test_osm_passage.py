"""Who may pass: restrictions, barriers, access, ferries and signals. Tags in, routes out."""

from itertools import pairwise

import numpy as np
import osmium
import pytest
from support.osm import StandIn, osm_xml

import roadskel as rs
from roadskel.inputs.samples import sample_folder

ROAD = {"highway": "residential"}
MODES = {"drive": "car", "bike": "bike", "walk": "foot"}
# Crossroads 2 and 3 lie on the street from 1 to 4, with arms north to 5 and 6 and south to 7 and 8.
POINTS = {1: (0, 0), 2: (1, 0), 3: (2, 0), 4: (3, 0), 5: (1, 1), 6: (2, 1), 7: (1, -1), 8: (2, -1)}
STREETS = [[1, 2], [2, 3], [3, 4], [2, 5], [3, 6], [7, 2], [8, 3]]


def tags(text):
    return dict(pair.split("=") for pair in text.split())


@pytest.fixture
def read(tmp_path):
    def read(ways, points=None, node_tags=None, relations=(), **options):
        nodes = points and {node: (x / 1000, y / 1000) for node, (x, y) in points.items()}
        (tmp_path / "roads.osm").write_text(osm_xml(ways, nodes, node_tags, relations))
        return rs.read_file(tmp_path / "roads.osm", **{"component": "all", **options})

    return read


def bans(net):
    return {f"{row[0]}-{row[1]}-{row[2]}".replace(";", "-") for row in net.turns.to_numpy(object)}


def passes(net, start, end):
    return {start, end} <= set(net.nodes.index) and rs.hub_labels(net).distance(start, end) < np.inf


@pytest.mark.parametrize(
    ("members", "text", "expected"),
    [
        ("w1 from n2 via w4 to", "restriction=no_left_turn", "1-2-5"),
        ("w1 from n2 via w1 to", "restriction=no_u_turn", "1-2-1"),
        ("w1 from n2 via w2 to", "restriction=only_straight_on", "1-2-1 1-2-5 1-2-7"),
        ("w1 from w6 from n2 via w4 to", "restriction=no_entry", "1-2-5 7-2-5"),
        ("w1 from n2 via w4 to w6 to", "restriction=no_exit", "1-2-5 1-2-7"),
        ("w4 from w2 via w5 to", "restriction=no_u_turn", "5-2-3-6"),
        ("w5 from w2 via w4 to", "restriction=no_u_turn", "6-3-2-5"),
        (
            "w4 from w2 via w3 to",
            "restriction=only_left_turn",
            "5-2-1 5-2-5 5-2-7 5-2-3-2 5-2-3-6 5-2-3-8",
        ),
        ("w1 from n2 via w4 to", "restriction:conditional=no_left_turn@Mo", ""),
        ("w1 from n2 via w4 to", "restriction=no_left_turn hour_on=7", ""),
        ("w1 from n3 via w4 to", "restriction=no_left_turn", ""),
        ("w1 from w4 to", "restriction=no_left_turn", ""),
        ("w1 from n2 via w99 to", "restriction=only_left_turn", ""),
    ],
)
def test_restrictions(read, members, text, expected):
    net = read(
        [(way, ROAD) for way in STREETS],
        POINTS,
        None,
        [(members, tags(f"type=restriction {text}"))],
    )
    assert bans(net) == set(expected.split())
    counts = [net.source[f"{kind}_restrictions"] for kind in ("turn", "conditional", "broken")]
    assert (sum(counts), counts[0]) == (1, bool(expected))


@pytest.mark.parametrize(
    ("text", "bound"),
    [
        ("restriction=no_left_turn", "car bike"),
        ("restriction=no_left_turn except=psv;bicycle", "car"),
        ("restriction=no_left_turn except=motorcar", "bike"),
        ("restriction:motorcar=no_left_turn", "car"),
        ("restriction:bicycle=no_left_turn", "bike"),
        ("restriction:hgv=no_left_turn", ""),
        ("type=restriction:motor_vehicle restriction=no_left_turn", "car"),
        ("restriction=no_right_turn_on_red", ""),
    ],
)
def test_whom_a_restriction_binds(read, text, bound):
    parts = (
        [(way, ROAD) for way in STREETS],
        POINTS,
        None,
        [("w1 from n2 via w4 to", tags(f"type=restriction {text}"))],
    )
    assert [name for mode, name in MODES.items() if bans(read(*parts, mode=mode))] == bound.split()
    assert not bans(read(*parts, turns=False))


def test_a_ban_at_a_bend_or_through_unordered_ways(read):
    ways = [([n, n + 1], ROAD) for n in range(1, 5)]
    rule = tags("type=restriction restriction=no_straight_on")
    for members in ("w1 from n2 via w2 to", "w1 from w3 via w2 via w4 to"):
        net = read(ways, relations=[(members, rule)])
        assert (passes(net, 1, 5), passes(net, 5, 1)) == (False, True)


@pytest.mark.parametrize(
    ("text", "who"),
    [
        ("barrier=bollard", "bike foot"),
        ("barrier=bollard motor_vehicle=yes", "car bike foot"),
        ("barrier=bollard bollard=rising", "car bike foot"),
        ("barrier=cycle_barrier bicycle=dismount", "bike foot"),
        ("barrier=block bicycle=no", "foot"),
        ("barrier=toll_booth", "car bike foot"),
        ("barrier=gate", "car bike foot"),
        ("barrier=gate access=private", ""),
        ("barrier=gate access=no foot=yes", "foot"),
        ("barrier=gate locked=yes", ""),
        ("barrier=lift_gate motorcar=no", "bike foot"),
        ("barrier=kerb kerb=raised", "bike foot"),
        ("barrier=stile", "foot"),
        ("barrier=fence", ""),
        ("highway=crossing bicycle=no", "car bike foot"),
    ],
)
def test_barriers(read, text, who):
    nets = {
        name: read([([1, 2, 3], ROAD)], node_tags={2: tags(text)}, mode=mode)
        for mode, name in MODES.items()
    }
    assert [name for name, net in nets.items() if passes(net, 1, 3)] == who.split()
    assert all(
        net.edges["distance"].sum() == pytest.approx(4 * 111.2, abs=0.1) for net in nets.values()
    )


@pytest.mark.parametrize(
    ("text", "forward", "backward"),
    [
        ("access:forward=no", "", "car bike foot"),
        ("motor_vehicle:backward=no", "car bike foot", "bike foot"),
        ("vehicle=no bicycle:forward=yes", "bike foot", "foot"),
        ("access=taxi", "", ""),
        ("motor_vehicle=hgv;bus", "bike foot", "bike foot"),
        ("access=no motorcar=unknown", "", ""),
        ("oneway:motor_vehicle=yes", "car bike foot", "bike foot"),
        ("oneway=yes oneway:motorcar=no", "car bike foot", "car foot"),
        ("oneway:vehicle=-1", "foot", "car bike foot"),
        ("oneway:foot=yes", "car bike foot", "car bike"),
        ("smoothness=impassable", "foot", "foot"),
        ("highway=platform", "foot", "foot"),
        ("highway=elevator", "foot", "foot"),
        ("oneway=yes cycleway:left=opposite_lane", "car bike foot", "bike foot"),
        ("oneway=yes cycleway:left=lane cycleway:left:oneway=-1", "car bike foot", "bike foot"),
        ("oneway=yes cycleway:left=separate cycleway:left:oneway=no", "car bike foot", "foot"),
        ("oneway=yes cycleway:right=lane cycleway:right:oneway=yes", "car bike foot", "foot"),
    ],
)
def test_ways(read, text, forward, backward):
    ways = [([1, 2], {**ROAD, **tags(text)}), ([8, 9], ROAD)]
    edges = {name: set(read(ways, mode=mode).edges["u"]) for mode, name in MODES.items()}
    assert [[name for name in edges if start in edges[name]] for start in (1, 2)] == [
        forward.split(),
        backward.split(),
    ]


def test_ferries(read, caplog):
    ferry = tags("route=ferry duration=00:25")
    ways = [([1, 2, 3], ROAD), ([2, 4], ROAD), ([3, 10, 20], ferry), ([20, 21], ROAD)]
    assert 21 not in read(ways, component="largest").nodes.index
    assert "Ferries would join 1 more part of the network. `ferries=True`" in caplog.text
    net = read(ways, component="largest", ferries=True)
    assert rs.hub_labels(net).distance(2, 21) == pytest.approx(
        1500 + 2 * 111.2 / (30 / 3.6), abs=0.1
    )
    ferry["motor_vehicle"] = "no"
    assert [passes(read(ways, ferries=True, mode=mode), 1, 21) for mode in MODES] == [
        False,
        True,
        True,
    ]


def test_signals_stop_signs_and_the_factor_on_limits(read):
    ways = [([1, 2, 3, 4], {**ROAD, "maxspeed": "36"}), ([8, 9], ROAD)]
    signs = {2: tags("highway=traffic_signals"), 3: tags("highway=stop direction=backward")}
    free = read(ways, node_tags=signs).edges["time"].to_numpy()
    slow = read(ways, node_tags=signs, delays={"signal": 10, "stop": 3, "factor": 0.5}).edges[
        "time"
    ]
    assert slow.tolist() == pytest.approx(
        [2 * free[0] + 10, 2 * free[1] + 13, *free[2:]], abs=0.002
    )


def test_a_download_has_the_extracts_turns_and_barriers():
    file, box = sample_folder() / "helsinki.osm.pbf", (24.937, 60.165, 24.952, 60.175)
    with StandIn(file) as server:
        for mode in MODES:
            fetched = rs.from_bbox(
                box, mode=mode, overpass_url=server.url, cache=False, delays=True
            )
            read = rs.read_file(file, bbox=box, mode=mode, delays=True)
            assert fetched.turns.equals(read.turns) and fetched.edges.equals(read.edges)
            assert (len(read.turns) > 0) == (mode != "walk")
        server.shutdown()


def forbidden_turns_taken(file, net, pairs):
    """Reads the restrictions at nodes from the file itself, and follows routes by their points."""
    points, ways, rules = {}, {}, []
    for item in osmium.FileProcessor(file):
        if item.is_node():
            points[item.id] = (item.lon, item.lat)
        elif item.is_way():
            ways[item.id] = [points.get(node.ref) for node in item.nodes]
        elif set(dict(item.tags)) >= {"restriction"} and not {
            "except",
            "time",
            "hour_on",
            "day_on",
        } & set(dict(item.tags)):
            roles = {
                member.role: member.ref
                for member in item.members
                if (member.type == "n") == (member.role == "via")
            }
            rules.append(
                (item.tags["restriction"], *(roles.get(role) for role in ("from", "via", "to")))
            )
    used = {int(way) for listed in net.edges["osm_ways"] for way in listed.split(";")}

    def beside(way, via):
        return {
            b for a, b in [*pairwise(ways[way]), *pairwise(ways[way][::-1])] if a == points[via]
        }

    at = {}
    for kind, start, via, end in rules:
        if (
            via in points
            and {start, end} <= used
            and len(beside(start, via)) == len(beside(end, via)) == 1
        ):
            at.setdefault((*beside(start, via), points[via]), []).append(
                (kind.startswith("only"), *beside(end, via))
            )
    labels, taken = rs.hub_labels(net, method="hierarchical"), 0
    for origin, destination in np.random.default_rng(0).choice(net.nodes.index, (pairs, 2)):
        line = [xy for shape in labels.route(origin, destination).geometry for xy in shape.coords]
        line = [xy for xy, last in zip(line, [None, *line], strict=False) if xy != last]
        steps = zip(line, line[1:], line[2:], strict=False)
        taken += any((c == end) != only for a, b, c in steps for only, end in at.get((a, b), ()))
    return taken


def test_no_route_breaks_a_restriction_of_the_file(helsinki):
    file = sample_folder() / "helsinki.osm.pbf"
    assert forbidden_turns_taken(file, rs.sample("helsinki", turns=False), 300) > 20
    assert forbidden_turns_taken(file, helsinki, 300) == 0
