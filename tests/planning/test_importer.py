import csv
from datetime import datetime

import openpyxl
import pytest
from support import OUTSIDE_FILES, needs_outside_files

from plp_data import read_instance

OUTSIDE = OUTSIDE_FILES / "orders"
CLEAN = "Order,Product,Quantity,Priority\na,Müsli grün,1200,3\nb,Brötchen,30,1\nc,Müsli grün,5,2\n"
EXPECTED = (("a", 1200, 3, "Müsli grün"), ("b", 30, 1, "Brötchen"), ("c", 5, 2, "Müsli grün"))


@pytest.fixture
def load(run, tmp_path):
    """Imports a text or bytes; the outcome, and the instance if there is one."""

    def call(content, *options):
        (tmp_path / "book").write_bytes(content if isinstance(content, bytes) else content.encode())
        outcome = run("import", "orders", "book", "--periods", 2, "--force", *options)
        return outcome, None if outcome.code else read_instance(tmp_path / "book.json")

    return call


def column(name, values):
    return f"item;{name}\n" + "".join(f"A;{value}\n" for value in values)


def urgencies(name, values):
    return f"item;qty;{name}\n" + "".join(f"A;1;{value}\n" for value in values)


@pytest.mark.parametrize(
    "content",
    [
        *(
            CLEAN.encode(encoding)
            for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252", "mac_roman", "cp850")
        ),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " | "),
        "Open orders, week 3\nPrinted:;2026-01-05\n\n"
        + CLEAN.replace(",", ";").replace("1200", "1.200,00")
        + ";;;\n",
        CLEAN.replace("1200", '"1,200.0"').replace("Order,Product,Quantity", "Order No.,SKU,Qty (pcs)"),
        CLEAN.replace("Order,Product,Quantity,Priority", "Auftrag,Artikel,Menge,Priorität"),
    ],
)
def test_every_way_to_save_a_book_gives_the_same_orders(load, content):
    assert load(content)[1].orders == EXPECTED


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Crème brûlée", "cp1252"),
        ("Crème brûlée", "mac_roman"),
        ("Łożysko żółte", "cp1250"),
        ("Шайба", "cp1251"),
    ],
)
def test_code_pages_are_told_apart(load, name, encoding):
    outcome, instance = load(f"item,qty\n{name},1\n".encode(encoding))
    assert instance.products[0].name == name
    assert encoding in outcome.out


def test_columns_by_number_keep_the_first_row_of_a_file_without_a_header(load):
    options = ["--id", 1, "--product", 2, "--demand", 3, "--priority", 4]
    body = CLEAN.partition("\n")[2]
    assert load(body, *options)[1].orders == load("w,x,y,z\n" + body, *options)[1].orders == EXPECTED
    assert "row 1: no quantity" in load("z,Mehl,,7\n" + body, *options)[0].err
    assert "--demand" in load(body)[0].err


@pytest.mark.parametrize(
    ("values", "options", "demands", "scale"),
    [
        (["1,5", "2"], [], [15, 20], 10),
        (["1.234", "0.5"], [], [1234, 500], 1000),
        (["1.234", "1.234.567"], [], [1234, 1234567], 1),
        (["1 234", "1'000", "12,34,567"], [], [1234, 1000, 1234567], 1),
        (["0.30000000000000004", "7"], ["--round", 3], [3, 70], 10),
        (["1.234"], ["--decimal", "comma"], [1234], 1),
        (["0.1", "0.2", "1.5E+03", "3.00"], [], [1, 2, 15000, 30], 10),
    ],
)
def test_quantities_are_read_and_scaled_exactly(load, values, options, demands, scale):
    instance = load(column("qty", values), *options)[1]
    assert (instance.demands.tolist(), instance.source["scale"]) == (demands, scale)


@pytest.mark.parametrize(
    ("name", "values", "options"),
    [
        ("priority", ["10", "9", "-1"], []),
        ("priority", ["1", "2", "10"], ["--low-is-urgent"]),
        ("priority", ["0,75", "0,5", ""], []),
        ("priority", ["Critical", "high", "LOW"], []),
        ("priority", ["1-URGENT", "3-MEDIUM", "5-LOW"], []),
        ("priority", ["Rush", "Stock", "A+"], ["--priority-words", "rush, stock,A+"]),
        ("due", ["2026-01-05 08:00", "2026-01-05T09:00:00Z", "2026/2/1"], []),
        ("due", ["02/01/2026", "13/01/2026", "01/02/2026"], []),
        ("due", ["1/2/26 9:00 AM", "1/2/26 1:00 PM", "1/13/26"], []),
        ("due", ["03/01/2026", "01/02/2026", "01/03/2026"], ["--day-first"]),
        ("due", ["03.01.2026", "01.02.2026", "01.03.2026"], []),
        ("due", ["9-Jan-26", "February 1, 2026", "3. Okt 2026"], []),
        ("due", ["20251231", "20260101", "20260201"], []),
        ("due", ["31122025", "15012026", "01022026"], []),
        ("due", ["12282026", "1052027", "00.00.0000"], []),
        ("due", ["Dec-26", "Jan-27", "Mar 2027"], []),
        ("due", ["52.2026", "01.2027", "KW 10/2027"], []),
        ("prio", ["C", "H", "L"], []),
        ("prio;due", [";2026-01-01", ";2026-01-02", ";2026-01-03"], []),
        ("deadline", ["8", "16", "100"], []),
    ],
)
def test_urgency_falls_from_row_to_row(load, name, values, options):
    first, second, third = load(urgencies(name, values), *options)[1].priorities
    assert first > second > third


@pytest.mark.parametrize(
    ("content", "cure"),
    [
        (column("qty", ["1.234", "5"]), "--decimal"),
        (column("qty", ["1.5", "2,5"]), "--decimal"),
        (urgencies("due", ["01/02/2026", "02/01/2026"]), "--day-first"),
        (urgencies("priority", ["Rush", "Low"]), "--priority-words"),
        ("item,qty,Qty\nA,1,2\n", "--demand 2"),
        ('item,note,qty\nA,",1\nB,x,2\nC,",3\n', "stray quotes"),
        ("item,qty,\nA,1,200\nB,2,\n", "row 2: more cells"),
        (urgencies("due", ["26 Dec 2026", "3 Jan"]), "a date"),
        ("thing,qty\nA,1\n", "--product"),
        (column("qty", ["0.30000000000000004", "7"]), "round"),
        (b"\xd0\xcf\x11\xe0", ".xlsx"),
        (b"PK\x03\x04", "not a readable"),
    ],
)
def test_what_is_ambiguous_names_its_cure(load, content, cure):
    outcome, _ = load(content)
    assert outcome.code == 3
    assert cure in outcome.err


def test_no_row_vanishes_silently(load):
    content = CLEAN + "d,,4,1\n\ne,Mehl,0,1\nf,Mehl, fein,2,1\ng,Mehl,2,soon\nTotal,,1235,\n"
    refused = load(content)[0]
    assert refused.code == 3
    assert all(f"row {number}:" in refused.err for number in (5, 7, 8, 9))
    outcome, instance = load(content, "--skip-invalid")
    assert instance.orders == EXPECTED
    assert "5 rows: 5, 7, 8, 9, 10" in outcome.out


def test_repeated_ids_are_made_unique_visibly(load):
    outcome, instance = load("id,item,qty\n7,A,1\n7,A,1\n7#2,A,1\n,A,1\n7,A,1\n")
    assert instance.ids == ("7", "7#3", "7#2", "row 5", "7#4")
    assert "2 repeated" in outcome.out


def test_capacities_are_in_the_users_units(load, tmp_path):
    (tmp_path / "limits").write_text("Capacity;Product\n2,5;A\n9;Total\n1;B\n")
    book = "item;qty\nA;1,5\nB;2\n"
    instance = load(book, "--capacities", "limits", "--product-capacity", "B=3")[1]
    assert (instance.capacity, instance.products) == (90, (("A", 25), ("B", 30)))
    assert "no plan can keep" in load(book, "--capacity", 1)[0].err
    assert load(book, "--product-capacity", "C=3")[0].code == 2
    (tmp_path / "limits").write_text("Material,Plant,Capacity (kg)\nA,1000,7\n")
    assert load(book, "--capacities", "limits")[1].products[0].capacity == 70
    (tmp_path / "limits").write_text("Material,Plant,Most\nA,1000,7\n")
    assert load(book, "--capacities", "limits")[0].code == 3


def test_a_line_number_called_item_does_not_win_over_the_material(load):
    assert load("Item|Material|Qty\n-----------\n10|Bolt|1\n")[1].orders == (("row 3", 1, 0, "Bolt"),)


def test_a_workbook_gives_its_order_sheet_with_typed_cells(load, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Product", "Notes"])
    sheet = book.create_sheet("Open")
    for row in [["Title"], ["Id", "Item", "Qty", "Due"], [1.0, 7, 1.234, datetime(2026, 2, 1)]]:
        sheet.append(row)
    sheet.append([2.5, 7, 0.1 + 0.2, datetime(2026, 1, 2)])
    book.save(tmp_path / "x.xlsx")
    assert load((tmp_path / "x.xlsx").read_bytes())[1].orders == (("1", 1234, 1, "7"), ("2.5", 300, 2, "7"))
    assert load((tmp_path / "x.xlsx").read_bytes(), "--sheet", "Closed")[0].code == 2


@needs_outside_files
@pytest.mark.parametrize(
    ("file", "options", "figures"),
    [
        ("sap_SalesOrderItems.csv", [], (17818, 34, 98456)),
        ("brunel_SupplyChainLogisticsProblems.xlsx", ["--product", "Plant Code"], (9215, 7, 29513315)),
        ("uci_online_retail_2010-12-01.csv", ["--skip-invalid"], (3081, 1348, 27007)),
        ("heuragenix_dposp_case5_order.tsv", [], (200, 20, 3475)),
        ("frepple_demand-priorities.xlsx", ["--low-is-urgent"], (13, 1, 63)),
        (
            "adventureworks_PurchaseOrderDetail.csv",
            ["--product=5", "--demand=4", "--due=3"],
            (8845, 265, 2348637),
        ),
    ],
)
def test_published_books_import_solve_and_export(run, load, tmp_path, file, options, figures):
    instance = load((OUTSIDE / file).read_bytes(), *options, "--periods", 12)[1]
    assert (instance.k, instance.m, instance.total_demand) == figures
    solved = run("solve", "book.json", "--iterations", 2000, "--json").json
    for name in ("plan.csv", "plan.xlsx"):
        assert run("export", "book.json", solved["solution"], "-o", name).code == 0
        assert run("score", "book.json", name, "--json").json["objective_exact"] == solved["objective_exact"]
    with (tmp_path / "plan.csv").open(encoding="utf-8-sig", newline="") as stream:
        assert sum(int(row["quantity"]) for row in csv.DictReader(stream)) == figures[2]
