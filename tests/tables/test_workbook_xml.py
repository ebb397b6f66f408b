"""Hidden sheets, and the optional parts of a sheet's XML."""

import io
import random
import re
import zipfile
from datetime import date

import openpyxl
import pytest

from plp_data import LimitError, import_orders
from plp_data.tables.reading import Layout, read_table

NEW = [["Order", "Item", "Qty"], ["a", "Bolt", 4]]
OLD = [["Order", "Item", "Qty", "Due date"], ["z", "Nut", 9, "2027-01-04"]]


def saved(book, edit=lambda xml: xml):
    """Returns the workbook's bytes, with the XML of its first sheet edited."""
    plain, edited = io.BytesIO(), io.BytesIO()
    book.save(plain)
    with zipfile.ZipFile(plain) as old, zipfile.ZipFile(edited, "w") as new:
        for name in old.namelist():
            xml = old.read(name).decode()
            new.writestr(name, edit(xml) if name.endswith("sheet1.xml") else xml)
    return edited.getvalue()


def with_sheets(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, (state, rows) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.sheet_state = state
        for row in rows:
            sheet.append(row)
    return book


def read(data):
    return read_table(data, lambda rows: 0, Layout())


def imported(tmp_path, data, **keywords):
    (tmp_path / "book").write_bytes(data)
    return import_orders(tmp_path / "book", 2, **keywords)


def without_places(xml, draw):
    """Drops some of the attributes `r` that say only that a row or cell follows the one before it."""
    expected = {"row": "1"}

    def edit(tag):
        name, place = tag.groups()
        is_implied = expected[name] == place
        if name == "row":
            expected.update(row=str(int(place) + 1), c=f"A{place}")
        else:
            expected["c"] = chr(ord(place[0]) + 1) + place[1:]
        return f"<{name}" if is_implied and draw(name) else tag[0]

    return re.sub(r'<(row|c) r="(\w+)"', edit, xml)


def with_prefix(xml):
    return re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x=")


@pytest.mark.parametrize("prefix", [str, with_prefix])
@pytest.mark.parametrize("dropped", ["row", "c", "both", 1, 2, 3])
def test_rows_and_cells_need_not_state_their_place(dropped, prefix):
    rows = [
        ["Order", "Item", "Qty", "Due"],
        [77, "Bolt", "#N/A", date(2027, 1, 4)],
        [],
        ["b", None, "=1+1", "#REF!"],
        ["c", "Nut", 77, date(2027, 1, 5)],
        ["d", None, 5, "=A1"],
        [None, "#DIV/0!", 6],
    ]
    book = with_sheets(Orders=("visible", rows))
    book.active.merge_cells("B5:B6")
    for number in (3, 5, 7):
        book.active.row_dimensions[number].hidden = True
    chance = random.Random(dropped)

    def draw(name):
        return chance.random() < 0.5 if isinstance(dropped, int) else dropped in (name, "both")

    def edit(xml):
        return prefix(without_places(xml, draw).replace("<v>77<", "<v>12345678901234567891<"))

    table = read(saved(book, edit))
    assert table.rows[1:] == [
        (2, ["12345678901234567891", "Bolt", "#N/A", "2027-01-04"]),
        (4, ["b", "", "", "#REF!"]),
        (5, ["c", "Nut", "12345678901234567891", "2027-01-05"]),
        (6, ["d", "Nut", "5"]),
        (7, ["", "#DIV/0!", "6"]),
    ]
    hidden, formulas = table.doubts
    assert "(rows 5, 7)" in hidden
    assert "(rows 4, 6)" in formulas


def test_a_row_without_a_number_has_that_of_its_cells():
    book = with_sheets(Orders=("visible", [["a"], [], [], ["b"], ["c"]]))
    book.active.row_dimensions[4].hidden = True
    (hidden,) = read(saved(book, lambda xml: re.sub(r'<row r="\d"', "<row", xml))).doubts
    assert "(row 4)" in hidden


def test_a_huge_sheet_is_refused_though_its_cells_state_no_place():
    rows = f'<row>{"<c/>" * 999}<c><v>1</v></c></row><row r="900000"><c><v>1</v></c></row></sheetData>'
    with pytest.raises(LimitError, match="spans more"):
        read(saved(with_sheets(Orders=("visible", NEW)), lambda xml: xml.replace("</sheetData>", rows)))


@pytest.mark.parametrize(
    ("attributes", "hides"),
    [
        ('customHeight="0"', False),
        ('ht="15" customHeight="0" hidden="0"', False),
        ('ht="0.5" hidden="false"', False),
        ('ht="0" customHeight="1"', True),
        ('customHeight="0" hidden="true"', True),
    ],
)
def test_what_hides_a_row(attributes, hides):
    book = with_sheets(Orders=("visible", NEW))
    data = saved(book, lambda xml: xml.replace('<row r="2"', f'<row r="2" {attributes}'))
    assert bool(read(data).doubts) == hides


@pytest.mark.parametrize("state", ["hidden", "veryHidden"])
def test_a_visible_sheet_is_preferred(tmp_path, state):
    data = saved(with_sheets(Old=(state, OLD), New=("visible", NEW)))
    book = imported(tmp_path, data, strict=True)
    assert book.instance.demands.tolist() == [4]
    assert book.choices["sheet"] == 'New (not the hidden "Old"; sheet chooses)'
    assert imported(tmp_path, data, sheet="Old", strict=True).instance.demands.tolist() == [9]


@pytest.mark.parametrize("cover", [[], [["Date", "2027-01-04"]]])
def test_a_hidden_sheet_is_the_last_resort(tmp_path, cover):
    book = imported(tmp_path, saved(with_sheets(Cover=("visible", cover), Old=("hidden", OLD))))
    assert book.instance.demands.tolist() == [9]
    assert ['"Old" is hidden' in warning for warning in book.warnings] == [True]


def test_columns_by_number_mean_the_visible_sheet(tmp_path):
    data = saved(with_sheets(New=("visible", NEW[1:]), Old=("hidden", OLD)))
    assert imported(tmp_path, data, product=2, demand=3).instance.demands.tolist() == [4]


def test_a_visible_sheet_is_preferred_in_an_xml_workbook(tmp_path):
    def sheet(name, rows, options):
        cells = ("".join(f"<Cell><Data>{cell}</Data></Cell>" for cell in row) for row in rows)
        table = "".join(f"<Row>{row}</Row>" for row in cells)
        return f'<Worksheet ss:Name="{name}"><Table>{table}</Table>{options}</Worksheet>'

    old = sheet("Old", OLD, "<WorksheetOptions><Visible>SheetHidden</Visible></WorksheetOptions>")
    text = f'<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet">{old}{sheet("New", NEW, "")}'
    assert imported(tmp_path, f"{text}</Workbook>".encode()).instance.demands.tolist() == [4]
