"""Edge tables as people and spreadsheets save them, and GMNS."""

import gzip
import zipfile

import openpyxl
import pandas as pd
import pytest

import roadskel as rs
from roadskel.inputs import archives

CLEAN = "from,to,time,distance,name\n007,7,1.5,1200,São João\n7,007,2.25,1200,São João\n"
EXPECTED = [["007", "7", 1.5, 1200, "São João"], ["7", "007", 2.25, 1200, "São João"]]
GERMAN = CLEAN.replace(",", ";").replace(".", ",")


@pytest.fixture
def read(tmp_path):
    def read(content, name="edges.csv", **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return rs.read_file(tmp_path / name, **options)

    return read


def rows(net):
    return net.edges[["u", "v", "time", "distance", "name"]].to_numpy().tolist()


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")),
        *(CLEAN.replace("\n", end) for end in ("\r\n", "\r", ",,\n", "\n\n,,,,\n")),
        *(CLEAN.replace(",", mark) for mark in (";", "\t", "|", " , ")),
        GERMAN,
        GERMAN.replace("1200", "1.200"),
        GERMAN.replace("1200", "1\u00a0200,00"),
        "sep=;\n" + GERMAN,
        "Road links, 2026\nSource: survey\n\n" + GERMAN,
        "Travel time,,,,\n" + CLEAN,
        CLEAN.replace("from,to,time,distance", "FROM NODE,To_Node,Travel Time (s),Length [m]"),
        CLEAN.replace("distance", "km").replace("1200", "1.2"),
        CLEAN.replace("time", "minutes").replace("1.5", "0.025").replace("2.25", "0.0375"),
        CLEAN.replace("1200", '"1,200.0"').replace("007", '="007"'),
        gzip.compress(CLEAN.encode(), mtime=0),
    ],
)
def test_an_ordinary_file_reads_like_a_clean_one(read, content):
    assert rows(read(content)) == EXPECTED


@pytest.mark.parametrize(
    ("content", "words", "option"),
    [
        (
            CLEAN.replace("from,to", "de,para"),
            "columns=.*It has: de, para",
            {"columns": {"from": "de", "to": "para"}},
        ),
        (
            GERMAN.replace("1,5", "1,500").replace("2,25", "2,250"),
            "row 2.*decimal=",
            {"decimal": ","},
        ),
    ],
)
def test_what_is_ambiguous_names_the_option_that_settles_it(read, content, words, option):
    with pytest.raises(rs.RoadskelError, match=words):
        read(content)
    assert rows(read(content, **option)) == EXPECTED


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("2.25", "-2", "row 3 has '-2' in 'time'.*negative"),
        ("2.25", "", "row 3 has no value in 'time'"),
        ("2.25", "#N/A", "row 3 has no value in 'time'"),
        ("2.25", "two", "row 3 has 'two' in 'time', which is not a number"),
        ("2.25", "1e999", "infinite"),
        ("2.25", '"2,25"', "one decimal mark"),
        ("2.25", "2,25", "Row 3 .* more cells"),
        ("7,007", "7,", "row 3 has no id in 'to'"),
        ("7,007", "7,1.23457E+15", "lost its last digits"),
        ("2.25", '"2.25', "Row 3 .*quote"),
        ("name", "time", "two columns called 'time'"),
        (CLEAN, "from,to,time\n", "no rows"),
        (CLEAN, " \n\n", "empty"),
    ],
)
def test_bad_rows_are_refused_by_number(read, old, new, words):
    with pytest.raises(rs.RoadskelError, match=words):
        read(CLEAN.replace(old, new))


def test_ids_past_2_to_the_53_and_any_numeric_column_as_a_metric(read):
    net = read(f"a,b,toll,kind\n{2**53 + 1},{2**53 + 2},0.5,x\n{2**53 + 2},{2**63 - 1},2,7\n")
    assert net.nodes.index.tolist() == [2**53 + 1, 2**53 + 2, 2**63 - 1]
    assert rs.hub_labels(net, metric="toll").distance(2**53 + 1, str(2**63 - 1)) == 2.5
    with pytest.raises(rs.RoadskelError, match=r"'kind'.*'x' on the edge from"):
        rs.analyze(net, metric="kind")
    assert read(f"a,b\n1,{2**70}\n").nodes.index.tolist() == ["1", str(2**70)]


def test_rows_are_directions_only_if_some_road_has_two(read, caplog):
    assert len(read("from,to\n1,2\n2,3\n3,1\n").edges) == 6
    assert "each row as a two-way road" in caplog.text
    assert len(read("from,to\n1,2\n2,3\n3,1\n", directed=True).edges) == 3
    assert len(read("from,to\n1,2\n2,3\n3,1\n1,3\n").edges) == 4


def test_minutes_read_as_seconds_get_a_warning(read, caplog):
    read("from,to,time,distance\n1,2,1.2,1000\n")
    assert "3,000 km/h. For minutes" in caplog.text


def test_a_table_of_nodes(read, tmp_path):
    nodes = tmp_path / "nodes.csv"
    nodes.write_text("ID;Lat;Lon\n7;35,01;139\n007;35;139\n")
    assert read(CLEAN, node_table=nodes).nodes["lat"].to_dict() == {"007": 35, "7": 35.01}
    for text, words in (
        ("id,lon,lat\n7,35.01,139\n007,35,139\n", "swapped"),
        ("id,lon,lat\n7,139,35\n", "row 2 has '007' in 'from', which is not in the table of nodes"),
        ("id,x,y\n7,5e5,4e6\n007,5e5,4e6\n", "crs="),
    ):
        nodes.write_text(text)
        with pytest.raises(rs.RoadskelError, match=words):
            read(CLEAN, node_table=nodes)


def test_a_workbook_with_a_title_padded_ids_and_a_sheet_of_nodes(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me first"])
    links, nodes = book.create_sheet("Links"), book.create_sheet("Nodes")
    for row in (
        ["Survey"],
        [],
        ["From", "To", "Time", "Distance", "Name"],
        [7, "7", 1.5, 1200, "São João"],
        [7, "007", "2,25", 1200, "São João"],
    ):
        links.append(row)
    links["A4"].number_format = "000"
    for row in (["node", "lon", "lat"], ["007", 8, 50], [7, 8, 50.01]):
        nodes.append(row)
    book.save(tmp_path / "model.xlsx")
    net = rs.read_file(tmp_path / "model.xlsx")
    assert (rows(net), net.nodes["lat"].tolist()) == (EXPECTED, [50, 50.01])
    with pytest.raises(rs.RoadskelError, match="Sheet, Links, Nodes"):
        rs.read_file(tmp_path / "model.xlsx", layer="Roads")


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.xlsx", CLEAN, "not a whole Excel"),
        ("a.xls", CLEAN, r"\.xlsx"),
        ("a.csv", b"\x89PNG\0\0\1", "text"),
    ],
)
def test_files_that_are_not_what_they_say(read, name, content, words):
    with pytest.raises(rs.RoadskelError, match=words):
        read(content, name)


@pytest.mark.parametrize(
    "name", ["a.csv.gz", "a.osm.gz", "a.gr.gz", "a.geojson.gz", "a.zip", "a.xlsx"]
)
def test_an_archive_that_unpacks_without_end(tmp_path, monkeypatch, name):
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED_BYTES", 1000)
    if name.endswith(".gz"):
        (tmp_path / name).write_bytes(gzip.compress(b" " * 10**7))
    else:
        with zipfile.ZipFile(tmp_path / name, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("a.shp", b" " * 10**7)
    with pytest.raises(rs.RoadskelError, match="unpacks to more than"):
        rs.read_file(tmp_path / name)


class TestGmns:
    FILES = (
        ("config", "dataset_name,long_length,speed,crs\nTown,mile,mph,EPSG:3857\n"),
        ("node", "node_id,x_coord,y_coord\n1,0,0\n2,1609,0\n3,3218,0\n"),
        ("use_group", 'use_group,uses\nmotor,"auto, truck"\nroad,"motor, bike"\n'),
        ("geometry", 'geometry_id,geometry\ng,"LINESTRING (1609 0, 800 50, 0 0)"\n'),
        (
            "link",
            "link_id,from_node_id,to_node_id,directed,dir_flag,geometry_id,length,free_speed,allowed_uses\n"
            "a,1,2,TRUE,-1,g,1,60,road\nb,2,3,FALSE,0,,,30,\nc,3,1,1,1,,2,NaN,walk\n",
        ),
    )

    def read(self, folder, old="", new="", **options):
        for name, text in self.FILES:
            (folder / f"{name}.csv").write_text(text.replace(old, new))
        return rs.read_file(folder, component="all", **options)

    def test_units_directions_uses_and_geometry(self, tmp_path, cli):
        edges = self.read(tmp_path).edges
        assert edges[["u", "v", "time", "distance"]].to_numpy().tolist() == [
            [1, 2, 60, 1609.34],
            [2, 3, 119.974, 1609],
            [3, 2, 119.974, 1609],
        ]
        assert [round(x * 111_319.49) for x, _ in edges.geometry[0].coords] == [0, 800, 1609]
        assert rs.read_file(tmp_path / "link.csv", component="all").edges.equals(edges)
        assert len(self.read(tmp_path, mode="walk").edges) == 4
        assert "3 nodes, 3 edges" in cli("analyze", tmp_path, "--component=all", "-o", "out").stdout

    @pytest.mark.parametrize(
        ("old", "new", "words"),
        [
            ("FALSE", "", "row 3 has no value in 'directed'"),
            ("\nb,", "\na,", "row 3 has 'a' in 'link_id'"),
            ("b,2,3", "b,2,4", "not in the table of nodes"),
            (",60,", ",600,", "limit of 200"),
            ("-1,g", "-1,h", "not in geometry.csv"),
            ("mile,", "league,", "unit of 'length'.*league"),
            (",mph", ",", "unit of 'free_speed'.*not given"),
            ("g,1,60", "g,5290,60", '"distance": "ft"'),
            ("EPSG:3857\n", "EPSG:3857\nOther,km,kph,4326\n", "exactly one"),
        ],
    )
    def test_what_breaks_the_specification(self, tmp_path, old, new, words):
        with pytest.raises(rs.RoadskelError, match=words):
            self.read(tmp_path, old, new)


@pytest.mark.parametrize("nodes", [None, "1,0,0\n2,0.01,0\n", "1.0,0,0\n2.0,0.01,0\n"])
def test_whole_ids_written_with_a_point_are_the_same_nodes(read, tmp_path, nodes):
    (tmp_path / "nodes.csv").write_text(f"id,lon,lat\n{nodes}")
    net = read("from,to,time\n1.0,2,5\n2.0,1,6\n", node_table=nodes and tmp_path / "nodes.csv")
    assert net.edges[["u", "v", "time"]].to_numpy().tolist() == [[1, 2, 5], [2, 1, 6]]


def test_other_ids_keep_their_points(read):
    assert read("from,to,time\n1.0,1.1,5\n").nodes.index.tolist() == ["1.0", "1.1"]


def test_an_empty_margin_is_no_column(read):
    assert read(CLEAN.replace("\n", "\n,").join([",", ""])).edges.equals(read(CLEAN).edges)


@pytest.mark.parametrize("mark", ".,")
def test_degrees_are_never_thousands(read, tmp_path, mark):
    nodes = "id;lon;lat\n007;8.620;41.150\n7;8.606;41.150\n".replace(".", mark)
    (tmp_path / "nodes.csv").write_text(nodes)
    assert read(CLEAN, node_table=tmp_path / "nodes.csv").nodes["lon"].tolist() == [8.62, 8.606]


@pytest.mark.parametrize(
    ("edges", "more", "words"),
    [(CLEAN, "Total,17.2,123.4\n", "row 4 is not in degrees"), ("from,to\n", "", "has no rows")],
)
def test_a_total_among_the_nodes_and_no_edges_are_explained(read, tmp_path, edges, more, words):
    (tmp_path / "nodes.csv").write_text(f"id,lon,lat\n007,8.62,61.7\n7,8.61,61.7\n{more}")
    with pytest.raises(rs.RoadskelError, match=words):
        read(edges, node_table=tmp_path / "nodes.csv")


def test_ids_with_a_point_as_pandas_writes_them_beside_blanks(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to,time\n1,2,60\n2,3,60\n2,4,30\n1,4,99\n")
    (turns := tmp_path / "turns.csv").write_text("from,via,to\n1.0,2.0,3.0\n")
    assert rs.hub_labels(rs.read_file(links, turns=turns)).path(1, 3) == [1, 2, 4, 2, 3]
    rows = [
        {"action": "close", "from": 1, "to": 4},
        {"action": "ban", "from": 1, "via": 2, "to": 3},
    ]
    pd.DataFrame(rows).astype({"from": float, "to": float}).to_csv(
        changes := tmp_path / "changes.csv", index=False
    )
    assert "1.0,3.0,2.0" in changes.read_text()
    net = rs.read_file(links)
    assert rs.scenario(net, changes).edges.equals(rs.scenario(net, rows).edges)


def test_a_trip_table_may_have_remarks(tmp_path):
    (links := tmp_path / "links.csv").write_text("from,to,time\n1,2,60\n")
    (table := tmp_path / "od.csv").write_text("origin,destination,Remarks,trips\n1,2,counted,7\n")
    assert rs.trips(rs.read_file(links), table=table).edges["trips"].tolist() == [7, 0]
