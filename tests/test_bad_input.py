"""Whatever is thrown at it, the product gives a result or one of its own errors."""

import contextlib
import inspect
import random
import zipfile

import networkx as nx
import pytest
from sources.test_dialects import MATSIM, SUMO, overture
from support.layers import row_of
from support.networks import town_graph
from support.osm import osm_xml

import roadskel as rs

FILES = {
    "roads.csv": 'from,to,km,speed,oneway,geometry\n1,2,0.1,"5,5",no,"LINESTRING (0 0, 0.001 0)"\n'
    '2,3,0.1,30 mph,-1,"LINESTRING (0.001 0, 0.002 0)"\n',
    "x-t.gr": "c a graph\np sp 3 3\na 1 2 5\na 2 3 7\na 3 1 9\n",
    "x_net.tntp": "<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 1\n~ Length (km) Time (min)\n"
    "1 2 9 1.5 2 ;\n2 1 9 1.5 2 ;\n",
    "matsim.xml": MATSIM,
    "sumo.xml": SUMO,
    "overture.geojson": overture().to_json(drop_id=True),
    "x.osm": osm_xml([([1, 2, 3], {"highway": "primary", "maxspeed": "30", "name": "A=,%"})]),
}


def mutated(rng, text):
    for _ in range(rng.randint(1, 3)):
        start = rng.randrange(len(text))
        patch = rng.choice(
            [
                "",
                "",
                "9",
                "-",
                ".",
                '"',
                ",",
                "\n",
                " ",
                "e999",
                "nan",
                "é",
                text[start : start + 9] * 2,
            ]
        )
        text = text[:start] + patch + text[start + rng.choice([0, 1, 1, 4]) :]
    return text


@pytest.mark.parametrize("name", FILES)
def test_damaged_files(tmp_path, name):
    rng, outcomes = random.Random(name), set()
    for _ in range(20 if name == "x.osm" else 80):
        (tmp_path / name).write_text(mutated(rng, FILES[name]), "utf-8")
        try:
            outcomes.add(type(rs.read_file(tmp_path / name, component="all")))
        except rs.RoadskelError:
            outcomes.add(rs.RoadskelError)
    assert outcomes == {rs.Network, rs.RoadskelError}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        (
            "deep.csv",
            "from,to,geometry\n1,2," + "GEOMETRYCOLLECTION(" * 10**5 + "POINT(0 0)" + ")" * 10**5,
        ),
        (
            "deep.graphml",
            "<graphml>"
            + '<graph><node id="1" yfiles.foldertype="group">' * 3000
            + "</node></graph>" * 3000
            + "</graphml>",
        ),
        ("deep.xml", "<network>" * 10**5),
    ],
    ids=["text", "graphml", "xml"],
)
def test_nesting_has_a_limit(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    with pytest.raises(rs.RoadskelError, match="the limit"):
        rs.read_file(tmp_path / name)


def test_a_zip_of_too_many_members(tmp_path):
    with zipfile.ZipFile(tmp_path / "many.zip", "w") as archive:
        for number in range(10_001):
            archive.writestr(str(number), "")
    with pytest.raises(rs.RoadskelError, match="10,001 files, and the limit is 10,000"):
        rs.read_file(tmp_path / "many.zip")


@pytest.fixture
def calls(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    row_of(2).to_file("roads.gpkg")
    net = rs.from_networkx(town_graph(0, 3), units={"distance": "m"})
    node, places = net.nodes.index[0], net.nodes.reset_index()
    return {
        "read_file": (["roads.gpkg"], {}),
        "from_geodataframe": ([row_of(2)], {}),
        "from_networkx": ([nx.path_graph(3)], {}),
        "analyze": ([net], {}),
        "trips": ([net], {}),
        "skeleton_tree": ([net, node], {}),
        "scenario": ([net, [{"action": "speed", "from": node, "speed": 9}]], {}),
        "hub_labels": ([net], {}),
        "explore": ([net], {}),
        "export": ([net, "out"], {}),
        "write_matrix": ([rs.hub_labels(net), "m.csv"], {"origins": places}),
    }


def test_arguments_of_the_wrong_kind(calls):
    raw = []
    for name, (arguments, given) in calls.items():
        function = getattr(rs, name)
        for option, kind in inspect.signature(function).parameters.items():
            for value in (
                (0, "no", ["a", 1], {"a": []})
                if kind.kind == kind.KEYWORD_ONLY and option != "client"
                else ()
            ):
                try:
                    with contextlib.suppress(rs.RoadskelError):
                        function(*arguments, **{**given, option: value})
                except Exception as error:
                    raw.append(f"{name}({option}={value!r}): {error!r}")
    assert raw == []


@pytest.mark.parametrize(
    "call",
    [lambda: rs.Network(nx.path_graph(2)), lambda: rs.from_geodataframe(row_of(2), directed="no")],
)
def test_what_would_be_misread_is_refused(call):
    with pytest.raises(rs.RoadskelError):
        call()
