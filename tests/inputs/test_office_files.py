"""Code pages, decimal marks, workbooks, and the questions that they raise."""

import shlex
from pathlib import Path

import openpyxl
import pytest
from support.layers import row_of, times

import roadskel as rs


@pytest.mark.parametrize(
    ("code_page", "names"),
    [
        ("cp1252", ["Hauptstraße"]),
        ("cp1252", ["Rua São João", "Praça da República"]),
        ("cp1252", ["Søndergade", "Nørrebro"]),
        ("cp1250", ["Łódzka", "Świętokrzyska"]),
        ("cp1250", ["Náměstí Míru", "Křižíkova"]),
        ("cp1251", ["улица Ленина"]),
        ("cp932", ["中央通り", "青山通り"]),
        ("cp932", ["東京"]),
    ],
)
@pytest.mark.parametrize("ending", ["csv", "shp", "geojson"])
def test_a_code_page_is_detected_and_named(tmp_path, caplog, code_page, names, ending):
    frame, file = row_of(len(names), name=names), tmp_path / f"roads.{ending}"
    if ending == "shp":
        frame.to_file(file, encoding=code_page)
        file.with_suffix(".cpg").unlink()
    else:
        text = frame.to_csv(index=False) if ending == "csv" else frame.to_json(ensure_ascii=False)
        file.write_text(text, code_page)
    assert set(rs.read_file(file).edges["name"]) == set(names)
    assert f" as {code_page}" in caplog.text


def test_each_file_has_its_own_code_page_and_decimal_mark(cli):
    Path("roads.csv").write_text("from,to,km,name\n1,2,1.250,Straße\n2,3,2.125,B\n", "utf-8")
    Path("new.csv").write_text("action;from;to;km;speed;name\nadd;1;3;1,200;50;Brücke\n", "cp1252")
    cli(
        "scenario",
        "roads.csv",
        "--changes",
        "new.csv",
        "--decimal",
        ",",
        "--encoding",
        "cp1252",
        "-o",
        "out",
    )
    text = Path("out/edges.csv").read_text("utf-8")
    assert ",1250.0,Straße," in text
    assert ",1200.0,Brücke," in text


def test_thousands_among_hundreds_are_not_taken_for_a_fraction(tmp_path):
    (file := tmp_path / "roads.txt").write_text(
        "from\tto\tlength\n1\t2\t2.100\n2\t3\t700\n3\t4\t300\n"
    )
    with pytest.raises(rs.RoadskelError, match="fraction or thousands"):
        rs.read_file(file)
    assert rs.read_file(file, decimal=",").edges["distance"][0] == 2100


def test_one_message_asks_everything_and_shows_a_command_that_works(cli):
    Path("my roads.csv").write_text(
        "from;to;miles;speed;oneway\n1;2;1,500;30;up\n2;1;1,500;30;down\n"
    )
    message = cli("analyze", "my roads.csv", status=2).stderr
    assert "4 things are unclear" in message
    command = shlex.split(message.splitlines()[-1])
    assert command[:3] == ["roadskel", "analyze", "my roads.csv"]
    assert "2 nodes" in cli(*command[1:]).stdout


def workbook(path, hidden=(), merged=(), **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title in hidden else "visible"
        for row in rows.split(" | "):
            sheet.append([int(x) if x.isdecimal() else x or None for x in row.split(",")])
        for span in merged:
            sheet.merge_cells(span)
    book.save(path)
    return path


def test_changes_come_from_every_visible_sheet(tmp_path, helsinki):
    file = workbook(
        tmp_path / "c.xlsx",
        hidden=["draft"],
        closures="action,name | close,Kaivokatu",
        draft="action,name,speed,note | limit,Bulevardi,5,old",
        speeds="action,name,speed | limit,Unioninkatu,20",
    )
    assert rs.scenario(helsinki, file).changes["action"].tolist() == ["close", "limit"]


def test_a_hidden_sheet_is_never_preferred(tmp_path):
    file = workbook(
        tmp_path / "n.xlsx",
        hidden=["old"],
        new="from,to,time | 1,2,5",
        old="from,to,time,name | 1,2,9,A",
    )
    assert times(rs.read_file(file))[1, 2] == 5
    assert (
        times(rs.read_file(file, layer=1))[1, 2]
        == times(rs.read_file(file, layer="old"))[1, 2]
        == 9
    )


def test_two_sheets_of_places_raise_a_question(tmp_path, helsinki):
    file = workbook(
        tmp_path / "p.xlsx", north="id,lon,lat | A,25,60", south="id,name,lon,lat | B,b,25,60"
    )
    with pytest.raises(rs.RoadskelError, match=r"places_layer.*north, south"):
        rs.write_matrix(rs.hub_labels(helsinki), tmp_path / "m.csv", origins=file)


def test_a_merged_cell_holds_for_its_range(tmp_path):
    file = workbook(
        tmp_path / "n.xlsx",
        merged=["A1:D1", "D3:D4"],
        s="Links | from,to,length,speed | 1,2,500,90 | 2,3,500, | 3,4,500,",
    )
    found = times(rs.read_file(file))
    assert [found[1, 2], found[2, 3], found[3, 4]] == [20, 20, 60]


def test_empty_formatted_cells_never_reach_the_parser(tmp_path, monkeypatch):
    from roadskel.inputs import workbooks

    book, seen = openpyxl.load_workbook(workbook(tmp_path / "n.xlsx", s="from,to,time | 1,2,5")), []
    for row in range(3, 200):
        book.active.cell(row, 16_384).number_format = "0.00"
    book.save(tmp_path / "n.xlsx")
    monkeypatch.setattr(workbooks, "_shown", lambda cell: seen.append(cell) or cell.value)
    assert len(rs.read_file(tmp_path / "n.xlsx").edges) == 2
    assert len(seen) < 100


@pytest.mark.parametrize(
    ("rows", "words"), [("", "no change in"), ("speed,Unioninkatu,fast", "Write a number of km/h")]
)
def test_changes_get_remedies_that_work(tmp_path, helsinki, rows, words):
    (tmp_path / "c.csv").write_text("action,name,speed\n" + rows)
    with pytest.raises(rs.RoadskelError, match=words):
        rs.scenario(helsinki, tmp_path / "c.csv")
