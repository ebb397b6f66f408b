import io
import zipfile
from datetime import date, datetime, time

import openpyxl
import pytest

from plp_data import InputError, LimitError, import_orders
from plp_data.tables.delimited import NumberCell
from plp_data.tables.reading import Layout, read_table

TABLE = [["Order", "Part name", "Qty"], ["1", "Hex bolt", "1,5"], ["2", "Nut", "30,5"]]
XML = '<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">'


def read(content, progress=None):
    return read_table(content.encode() if isinstance(content, str) else content, len, Layout(), progress)


def cells(content):
    return [row.cells for row in read(content).rows]


def workbook(rows, merges=(), hidden=(), swaps=()):
    book, saved, changed = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    for merge in merges:
        book.active.merge_cells(merge)
    for number in hidden:
        book.active.row_dimensions[number].hidden = True
    book.save(saved)
    with zipfile.ZipFile(saved) as old, zipfile.ZipFile(changed, "w") as new:
        for name in old.namelist():
            part = old.read(name)
            for swap in swaps:
                part = part.replace(*swap)
            new.writestr(name, part)
    return changed.getvalue()


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        (
            "List 1\n|Records|2|\n-----\n|Order|Part name|Qty|\n|1|Hex bolt|1,5|\nList 2\n|2|Nut|30,5|",
            [4, 5, 7],
        ),
        ("┏━━━┓\n┃Order┃Part name┃Qty┃\n│1│Hex bolt│1,5│\n│2│Nut│30,5│\n└───┘", [2, 3, 4]),
        ("| Order | Part name | Qty |\n|:-|:-|-:|\n| 1 | Hex bolt | 1,5 |\n| 2 | Nut | 30,5 |", [1, 3, 4]),
        ("Order | Part name | Qty\n---|---|---\n1 | Hex bolt | 1,5\n2 | Nut | 30,5", [1, 3, 4]),
        ("Order  Part name   Qty\n1      Hex bolt    1,5\n2      Nut        30,5", [1, 2, 3]),
        ("Order Part name  Qty\n----- --------- ----\n    1 Hex bolt   1,5\n    2 Nut       30,5", [1, 3, 4]),
        ("# a, b\n# c, d\nOrder;Part name;Qty\n1;Hex bolt;1,5\n// e;;\n2;Nut;30,5", [3, 4, 6]),
        ("sep=;;;\r\nOrder;Part name;Qty\r\n1;Hex bolt;1,5\r\n2;Nut;30,5", [2, 3, 4]),
    ],
)
def test_every_line_is_a_row_or_accounted_for(text, numbers):
    table = read(text)
    assert table.rows == list(zip(numbers, TABLE, strict=True))
    assert sorted([*table.left_out, *numbers]) == list(range(1, text.count("\n") + 2))
    assert not table.doubts


def test_cells_keep_their_columns():
    assert cells("-----\n|a  |b|\n|x|y|1|\n|z  |2|")[1] == ["x|y", "1"]
    assert cells("Order  Part      Qty\n1      Hex bolt    5\n       Nut         7")[2] == ["", "Nut", "7"]


def test_a_hash_does_not_make_an_order_a_comment():
    table = read("#,item,qty\n#1001,A,1\n#A2,B,2")
    assert (len(table.rows), table.doubts) == (3, [])
    assert "row 3" in read("id,item,qty\n1,A,1\n#2,B,2\n3,C,1").doubts[0]


@pytest.mark.parametrize(
    ("names", "encoding", "doubted"),
    [
        ("ボルト ピン", "cp932", 1),
        ("螺栓 轴承", "gbk", 1),
        ("볼트 너트", "cp949", 1),
        ("Болт Винт", "cp1251", 0),
        ("Größe Räder", "cp1252", 0),
    ],
)
def test_code_pages(names, encoding, doubted):
    table = read("".join(f"{name},1\n" for name in names.split()).encode(encoding))
    assert ([row.cells[0] for row in table.rows], len(table.doubts)) == (names.split(), doubted)


def test_web_pages_and_xml_workbooks():
    page = "<table><tr><td rowspan=2>A&amp;B<td>1<tr style='display:none'><td><b>2</b></table>"
    assert cells(page) == cells(f"MIME-Version: 1.0\nContent-Type: text/html\n\n{page}")
    assert cells(page) == [["A&B", "1"], ["A&B", "2"]]
    assert "row 2" in read(page).doubts[0]
    row = '<Row ss:Index="3"><Cell ss:Index="2"><Data ss:Type="Number">1.234</Data></Cell></Row>'
    table = read(f'{XML}<Worksheet ss:Name="S"><Table>{row}</Table></Worksheet></Workbook>')
    assert table.rows == [(3, ["", "1.234"])]
    assert isinstance(table.rows[0].cells[1], NumberCell)


@pytest.mark.parametrize(
    ("part", "name"), [("content.xml", "ods"), ("xl/workbook.bin", "xlsb"), ("a.csv", "ZIP")]
)
def test_other_archives_are_named(part, name):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr(part, "")
    with pytest.raises(InputError, match=name):
        read(buffer.getvalue())


def test_typed_cells():
    row = [None, 7, 0.1 + 0.2, date(1900, 1, 1), datetime(2027, 1, 2, 8), time(0), True, "#N/A", 424242]
    data = workbook([[], row, ["a_x0007_", "_x005F_x0007_"]], swaps=[(b"424242", b"12345678901234567891")])
    assert read(data).rows == [
        (
            2,
            [
                "",
                "7",
                "0.3",
                "1900-01-01",
                "2027-01-02T08:00:00",
                "00:00:00",
                "True",
                "#N/A",
                "12345678901234567891",
            ],
        ),
        (3, ["a\a", "_x0007_"]),
    ]


def test_merged_cells():
    rows = [
        ["Title"],
        ["Item", "Delivery"],
        [None, "Qty", "Day"],
        ["A", 1, 2],
        [None, 3, 4],
        ["Total", None, 6],
    ]
    assert cells(workbook(rows, ["A1:C1", "A2:A3", "B2:C2", "A4:A5", "A6:B6"])) == [
        *(["Title"], ["Item", "Delivery", "Delivery"], ["Item", "Qty", "Day"]),
        *(["A", "1", "2"], ["A", "3", "4"], ["Total", "", "6"]),
    ]


def test_a_merged_quantity_is_doubted(tmp_path):
    (tmp_path / "x").write_bytes(workbook([["Product", "Qty"], ["A", 5], ["B"], ["C", 7]], ["B2:B3"]))
    assert "merged quantity" in import_orders(tmp_path / "x", 2).warnings[0]


def test_hidden_rows_and_formulas_are_doubted():
    hidden, formulas = read(workbook([["a"], ["b"], ["c", "=1+1"]], hidden=[2, 9])).doubts
    assert "(row 2)" in hidden
    assert "(row 3)" in formulas


def test_a_stray_far_cell_is_refused_before_room_is_made():
    with pytest.raises(LimitError, match="stray cells"):
        read(workbook([["a"], ["b"]], swaps=[(b'r="A2"', b'r="XFD1048576"')]))


def test_long_files_report_progress_and_too_long_ones_are_refused_first(monkeypatch):
    shares = []
    read("a,1\n" * 30_000, shares.append)
    assert shares == pytest.approx([2 / 3, 1], abs=0.01)
    monkeypatch.setattr("plp_data.tables.delimited._MAX_ROWS", 25_000)
    with pytest.raises(LimitError):
        read("a,1\n" * 30_000, pytest.fail)
