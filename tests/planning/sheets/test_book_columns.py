"""The book's own columns in an exported plan, and edits that come back with it."""

import csv
import json
from datetime import datetime
from itertools import zip_longest
from pathlib import Path

import jsonschema
import openpyxl
import pytest
from support import ROOT

from plp_data import Instance, Order, import_orders, read_instance, read_solution, write_instance
from plp_data.catalog.members import members_of
from plp_data.model.source import source_of
from plp_data.planning.sheets import book_columns
from plp_data.planning.sheets.book_columns import book_source
from plp_data.testing import check_solver
from plp_data.tuning.instances import stored

HEADER = ["Order ID", "Item", "Quantity", "Prio", "Customer", "period", "2027", "Due"]
ROWS = [
    ["a", "007", "1.200,5", "Rush", "=SECRET()", "2", "0042", "2027-01-14"],
    ["b", "Nut", "1,25", "Low", "Müller; a|b", "2", "-3", "2027-01-07"],
    ["c", "4006381333931", "300", "Low", "", "1", "", ""],
]
ORDERS = [Order("a", 120050, 2, "007"), Order("b", 125, 1, "Nut"), Order("c", 30000, 1, "4006381333931")]
BARE = Instance.from_orders(ORDERS, periods=2, source={"importer": "orders", "scale": 100})


def with_book_columns(instance, header, rows, roles):
    own = book_source(instance.ids, header, list(zip_longest(*rows, fillvalue="")), roles)
    return instance.replace(source=(instance.source or {}) | own)


@pytest.fixture
def book(run):
    instance = with_book_columns(BARE, HEADER, ROWS, {"product": 1, "demand": 2})
    write_instance(instance, "book.json")
    Path("plan").write_text("1\n1\n2\n")
    return instance


def exported(run, name="out.csv", *options):
    assert run("export", "book.json", "plan", "-o", name, *options).code == 0
    if name.endswith(".xlsx"):
        return openpyxl.load_workbook(name)
    with Path(name).open(encoding="utf-8-sig", newline="") as stream:
        return list(csv.reader(stream))


def edits_after(run, column, cells):
    rows = exported(run)
    position = rows[0].index(column)
    for row, cell in zip(rows[1:], cells, strict=True):
        row[position] = cell
    with Path("out.csv").open("w", encoding="utf-8", newline="") as stream:
        csv.writer(stream, delimiter=";").writerows(rows)
    outcome = run("score", "book.json", "out.csv", "--json")
    assert outcome.code == 0
    found = [edit["row"] for edit in outcome.json.get("edits", [])]
    assert all(f"row {row}," in outcome.err for row in found)
    return found


def test_the_books_columns_follow_ours(run, book):
    header, first, second, third = exported(run)
    assert header[:5] == ["order", "product", "quantity", "priority", "period"]
    assert header[5:] == [
        "Order ID",
        "Item",
        "Quantity (book)",
        "Prio",
        "Customer",
        "period (book)",
        "2027",
        "Due",
    ]
    assert first[5:] == ["a", "007", "1.200,5", "Rush", "'=SECRET()", "2", "0042", "2027-01-14"]
    assert (second[9], third[5:]) == ("Müller; a|b", ROWS[2])
    cells = exported(run, "out.xlsx")["Plan"][2]
    assert [cell.value for cell in cells[9:]] == ["=SECRET()", 2, "0042", datetime(2027, 1, 14)]
    assert cells[9].data_type == "s"


@pytest.mark.parametrize("name", ["out.csv", "out.xlsx"])
def test_an_unedited_plan_is_read_back_in_silence(run, book, name):
    exported(run, name)
    assert read_solution(name, book).assignment == {"a": 1, "b": 1, "c": 2}
    assert run("score", "book.json", name).err == ""


def test_text_full_of_another_separator_is_read_back(run):
    instance = with_book_columns(Instance(periods=1, demands=[1] * 50), ["a;b"], [["c;d"]] * 50, {})
    write_instance(instance, "book.json")
    Path("plan").write_text("1\n" * 50)
    exported(run)
    assert run("score", "book.json", "out.csv").code == 0


@pytest.mark.parametrize(
    ("column", "cells", "rows"),
    [
        ("quantity", ["1.200,50", "1,25", "300,00"], []),
        ("quantity", ["1,200.5 kg", "1.3 kg", "300.0 kg"], []),
        ("quantity", ["1 201", "1", "300"], []),
        ("quantity", ["1.20E+03", "1.25E+00", "3.00E+02"], []),
        ("quantity", ["1200.5", "1.3", "300"], [3]),
        ("quantity", ["1201", "1.25", "300"], [2]),
        ("quantity", ["1200.5", "125", ""], [3, 4]),
        ("quantity", ["1200.5", "1.25", "-300"], [4]),
        ("Quantity (book)", ["1200,5", "1,25", "300"], []),
        ("Quantity (book)", ["1.200,5", "1,25", "301"], [4]),
        ("product", ["7", "Nut", "4,00638E+12"], []),
        ("product", ["8", "007", "4006381333932"], [2, 3, 4]),
        ("Item", ["007", "Bolt", "4006381333931"], [3]),
    ],
)
def test_an_edit_is_told_from_a_number_format(run, book, column, cells, rows):
    assert edits_after(run, column, cells) == rows


def test_an_edit_in_a_workbook_is_named(run, book):
    workbook = exported(run, "out.xlsx")
    workbook["Plan"]["C3"], workbook["Plan"]["C2"].number_format = 1.3, "#,##0"
    workbook.save("out.xlsx")
    outcome = run("score", "book.json", "out.xlsx", "--json")
    assert outcome.json["edits"] == [
        {"row": 3, "order": "b", "column": "quantity", "found": "1.3", "expected": "1.25"}
    ]
    jsonschema.validate(outcome.json, json.loads((ROOT / "schemas/score.schema.json").read_text()))


def test_the_columns_can_be_left_out(run, book):
    assert len(exported(run, "out.csv", "--no-book-columns")[0]) == 5
    assert "--no-book-columns" in run("export", "book.json", "-o", "copy.json").err
    run("export", "book.json", "--no-book-columns", "-o", "shared.json")
    assert read_instance("shared.json") == BARE
    assert book.sha256 == BARE.sha256


def test_nothing_else_shows_the_columns(run, book, tmp_path):
    seen = [run("info", "book.json").out, run("info", "book.json", "--json").out]
    for name in ("x.lp", "x.dzn", "x.txt", "x.csv"):
        run("export", "book.json", "-o", name)
        seen.append(Path(name).read_text())
    check_solver(lambda instance: seen.append(repr(instance)) or [1, 1, 2], instance=book)
    Path("set").mkdir()
    write_instance(book, "set/book.json")
    seen += [repr(read_instance(path)) for path in stored(members_of("set"), tmp_path / "tuning").iterdir()]
    assert len(seen) >= 8
    assert not [text for text in seen if "SECRET" in text]


def test_columns_that_no_longer_fit_are_left_out(run, book):
    write_instance(book.replace(ids=["b", "a", "c"]), "book.json")
    assert "no longer fit" in run("export", "book.json", "plan", "-o", "out.csv").err
    assert "Rush" not in Path("out.csv").read_text()


@pytest.mark.parametrize(("note", "fits"), [("x", True), ("x" * 600, False)])
def test_columns_past_the_limit_of_a_file_are_left_out(monkeypatch, tmp_path, note, fits):
    monkeypatch.setattr(book_columns, "MAX_FILE_BYTES", 2000)
    (tmp_path / "book.csv").write_text("item,qty,note\n" + f"Bolt,1,{note}\n" * 3)
    imported = import_orders(tmp_path / "book.csv", 2)
    assert bool(source_of(imported.instance).book_columns()) == ("kept" in imported.choices) == fits
    assert ("past the limit" in "".join(imported.warnings)) != fits


def test_the_import_keeps_the_cells_of_its_orders_and_says_so(run):
    sheet = (workbook := openpyxl.Workbook()).active
    for row in (
        ["Order", "Item", "Qty", "Priority", "Customer", "Price"],
        ["a", "Bolt", 2.5, "Low", "0042", 0.1],
        ["x", "Bolt", "soon", "Low", "0043", 1],
        ["b", "Nut", 4, "High", "17", -3],
    ):
        sheet.append(row)
    workbook.save("book.xlsx")
    Path("plan").write_text("1\n1\n")
    command = ("import", "orders", "book.xlsx", "--periods", 2, "--skip-invalid")
    assert "the book's 6 columns" in run(*command).out
    assert [row[5:] for row in exported(run, "out.xlsx")["Plan"].values][1:] == [
        ("b", "Nut", 4, "High", "17", -3),
        ("a", "Bolt", 2.5, "Low", "0042", 0.1),
    ]
    assert run("score", "book.json", "out.xlsx").err == ""
    run(*command, "--no-book-columns", "-o", "shared.json")
    assert "book_columns" not in read_instance("shared.json").source
    assert read_instance("shared.json").sha256 == read_instance("book.json").sha256


def test_further_lines_carry_their_orders_customer_but_not_its_first_lines_note(run):
    Path("book.csv").write_text(
        "Order,Customer,Due,Item,Qty,Note\n"
        "S1,Acme,2027-01-07,Bolt,5,zinc\n,,,Nut,7,\nS2,Best,2027-01-14,Bolt,3,\n,,,Nut,11,brass\n"
    )
    Path("plan").write_text("1\n2\n3\n4\n")
    assert run("import", "orders", "book.csv", "--periods", 4).code == 0
    assert exported(run)[2][5:] == ["S1", "Acme", "2027-01-07", "Nut", "7", ""]
