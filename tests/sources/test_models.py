"""Planning models: centroids, GMNS movements and TNTP."""

import networkx as nx
import pytest

import roadskel as rs

# A road from 11 to 12 takes 100 s, and the way through zone 1 would take 20.
LINKS = [
    (11, 12, 100, "primary"),
    (1, 11, 10, "centroid_connector"),
    (1, 12, 10, "centroid_connector"),
]
POINTS = {1: "0.001,50.001", 11: "0,50", 12: "0.002,50"}
TNTP = """<NUMBER OF ZONES> 1
<FIRST THRU NODE> 2
<NUMBER OF LINKS> 6
<END OF METADATA>
~ init_node term_node capacity {} b power speed toll link_type ;
"""


def seconds(net, start=11, end=12):
    return rs.hub_labels(net).distance(start, end)


def write(path, *lines):
    path.write_text("\n".join(lines) + "\n")
    return path


def test_centroids_by_their_connectors_or_by_name(tmp_path):
    file = write(
        tmp_path / "links.csv",
        "a_node,b_node,time,link_type",
        *(",".join(map(str, row)) for row in LINKS),
    )
    assert [seconds(rs.read_file(file, centroids=named)) for named in (None, False, [1], "1")] == [
        100,
        20,
        100,
        100,
    ]
    assert seconds(rs.read_file(file), 1, 12) == seconds(rs.read_file(file), 12, 1) == 10
    with pytest.raises(rs.RoadskelError, match="no node 7"):
        rs.read_file(file, centroids=[7])


@pytest.mark.parametrize(
    ("column", "yes", "no"), [("is_centroid", 1, 0), ("node_type", "centroid", "signal")]
)
def test_centroids_by_a_table_of_nodes(tmp_path, column, yes, no):
    file = write(
        tmp_path / "links.csv", "a,b,time", *(",".join(map(str, row[:3])) for row in LINKS)
    )
    nodes = write(
        tmp_path / "nodes.csv",
        f"id,lon,lat,{column}",
        *(f"{n},{xy},{yes if n == 1 else no}" for n, xy in POINTS.items()),
    )
    assert seconds(rs.read_file(file, node_table=nodes)) == 100
    graph = nx.Graph([(u, v, {"time": time}) for u, v, time, _ in LINKS])
    graph.nodes[1][column] = yes
    assert seconds(rs.from_networkx(graph)) == 100


class TestMovements:
    @pytest.fixture
    def folder(self, tmp_path):
        write(
            tmp_path / "node.csv",
            "node_id,x_coord,y_coord",
            *(f"{n},{n / 1000},{n % 2 / 1000}" for n in range(1, 6)),
        )
        links = ["a,1,2,false,10", "007,2,3,false,10", "7,2,4,false,10", "d,2,5,false,10"]
        write(tmp_path / "link.csv", "link_id,from_node_id,to_node_id,directed,time", *links)
        return tmp_path

    def test_only_those_listed_follow_their_inbound_link(self, folder):
        header = "mvmt_id,node_id,ib_link_id,ob_link_id,penalty,allowed_uses"
        write(folder / "movement.csv", header, "1,2,a,007,4,", "2,2,a,d,,bus")
        assert [seconds(rs.read_file(folder), 1, end) for end in (3, 4, 5)] == [24, 44, 44]
        assert (
            seconds(rs.read_file(folder), 4, 1)
            == seconds(rs.read_file(folder, turns=False), 1, 4)
            == 20
        )

    @pytest.mark.parametrize(
        ("row", "words"), [("2,a,z", "not in link.csv"), ("3,a,007", "does not end at its node")]
    )
    def test_bad_ones(self, folder, row, words):
        write(folder / "movement.csv", "node_id,ib_link_id,ob_link_id", row)
        with pytest.raises(rs.RoadskelError, match=words):
            rs.read_file(folder)


class TestTntp:
    def model(self, folder, header):
        rows = [
            f"\t{a}\t{b}\t900\t0.1\t{t / 60}\t0.15\t4\t0\t0\t1\t;"
            for u, v, t, _ in LINKS
            for a, b in [(u, v), (v, u)]
        ]
        return write(folder / "Town_net.tntp", TNTP.format(header), *rows)

    def test_units_from_the_header_and_nodes_from_beside(self, tmp_path):
        write(
            tmp_path / "Town_node.tntp",
            "Node X Y ;",
            *(f"{n} {xy.replace(',', ' ')} ;" for n, xy in POINTS.items()),
        )
        net = rs.read_file(self.model(tmp_path, "Length (miles) fftt(min)"))
        assert (seconds(net), net.edges["distance"][0], net.nodes["lon"][12]) == (
            100,
            160.93,
            0.002,
        )

    def test_unstated_units_are_asked_for_at_once(self, tmp_path, cli):
        file = self.model(tmp_path, "length free_flow_time")
        assert "--unit time=min --unit distance=mi" in cli("analyze", file, status=2).stderr
        assert seconds(rs.read_file(file, units={"time": "h", "distance": "km"})) == 6000

    def test_a_file_that_was_cut_off(self, tmp_path):
        file = self.model(tmp_path, "Length (ft) Time (min)")
        write(file, *file.read_text().splitlines()[:-1])
        with pytest.raises(rs.RoadskelError, match="5 links where 6"):
            rs.read_file(file)

    def test_real_models(self, data):
        anaheim = rs.read_file(data / "tntp/Anaheim_net.tntp")
        assert (round(seconds(anaheim, 33, 27)), anaheim.nodes["centroid"].sum()) == (523, 38)
        assert (
            round(seconds(rs.read_file(data / "tntp/Anaheim_net.tntp", centroids=False), 33, 27))
            == 212
        )
        assert anaheim.nodes["lon"].notna().all()
        assert len(rs.read_file(data / "tntp/ChicagoSketch_net.tntp").edges) == 2950
