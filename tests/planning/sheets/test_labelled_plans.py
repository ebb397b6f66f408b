"""The exported plan of a dated instance, and reading it back."""

import csv
import random
from datetime import datetime
from pathlib import Path

import pytest
from support import as_instance, cases

from plp_data import InputError, Instance, Product, evaluate, export, read_solution
from plp_data.formats.solutions import solution_from_bytes, well_formed_solution
from plp_data.planning.sheets.book_columns import book_source

WEEKS = ["2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25", "2027-02-01"]
DATED = Instance(
    periods=3,
    labels=WEEKS[:3],
    shares=[4, 0, 2],
    capacity=[10, 0, None],
    products=[Product("A", (6, None, 6)), Product("B")],
    ids="abcd",
    demands=[4, 3, 2, 1],
    product_indices=[0, 0, 1, 1],
    earliest=[None, 3, 1, None],
    latest=[1, None, 1, None],
    previous=[1, None, 1, 3],
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def lines(name):
    return Path(name).read_text("utf-8-sig").splitlines()


def read(labels, *cells, header=("order", "period"), **options):
    with Path("plan.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([header, *enumerate(cells, start=1)])
    instance = Instance(periods=len(labels), labels=labels, demands=[1] * len(cells))
    return read_solution("plan.csv", instance, **options).assignment


def periods(*arguments, **options):
    return list(read(*arguments, **options).values())


def test_the_three_tables():
    facts = export(DATED, [3, 1, 1, 3], path="x.csv")
    assert lines("x.csv") == [
        "order,product,quantity,priority,period,release,deadline,late,frozen,previous,pin,note",
        "b,A,3,0,2027-01-04,2027-01-18,,early,,,,",
        "c,B,2,0,2027-01-04,2027-01-04,2027-01-04,,yes,2027-01-04,,",
        "a,A,4,0,2027-01-18,,2027-01-04,late,,2027-01-04,,",
        "d,B,1,0,2027-01-18,,,,,2027-01-18,,",
    ]
    assert lines("x.loads.csv") == [
        "period,share,closed,load,target,capacity,A load,A target,A capacity,B load,B target",
        "2027-01-04,4,,5,6.66666666666667,10,3,4.66666666666667,6,2,2",
        "2027-01-11,0,closed,0,0,0,0,0,,0,0",
        "2027-01-18,2,,5,3.33333333333333,,4,2.33333333333333,6,1,1",
    ]
    assert lines(facts["changes"])[1:] == ["a,A,4,moved,2027-01-04,2027-01-18", "b,A,3,new,,2027-01-04"]
    assert [facts[key] for key in ("late", "moved", "new")] == [1, 1, 1]
    with pytest.raises(InputError, match="give the plan itself"):
        read_solution("x.changes.csv", DATED)


def test_a_workbook_has_date_cells_and_is_read_whatever_sheet_comes_first():
    openpyxl = pytest.importorskip("openpyxl")
    export(DATED, [3, 1, 1, 3], path="x.xlsx")
    book = openpyxl.load_workbook("x.xlsx")
    assert book.sheetnames == ["Summary", "Plan", "Loads", "Changes", "Late", "By period"]
    assert book["Plan"]["E2"].value == datetime(2027, 1, 4)
    assert book["Plan"].column_dimensions["E"].width > 11
    book["Plan"]["E2"] = datetime(2027, 1, 18, 8, 30)
    book["Plan"]["E3"], book["Plan"]["E4"] = 2, 1  # these cells keep their date format
    book.move_sheet("Changes", -3)
    book.save("x.xlsx")
    assert read_solution("x.xlsx", DATED).periods.tolist() == [1, 3, 2, 3]


def test_the_books_columns_are_told_from_ours():
    instance = DATED.replace(
        source=book_source(DATED.ids, ["Deadline", "previous", "Week", "Note"], [["x"] * 4] * 4, {})
    )
    export(instance, [1, 3, 1, 3], path="x.csv")
    assert lines("x.csv")[0].endswith(",previous,Deadline (book),previous (book),Week (book),Note,pin,note")
    plain = Instance(periods=2, demands=[1], source=book_source(["1"], ["Deadline"], [["x"]], {}))
    export(plain, [1], path="x.csv")
    assert lines("x.csv")[0] == "order,product,quantity,priority,period,Deadline"


def test_the_orders_alone_show_their_windows():
    (warning,) = export(DATED, path="x.csv")["warnings"]
    assert "shares, capacity by period, windows" in warning
    assert lines("x.csv")[:2] == [
        "order,product,quantity,priority,earliest,latest,previous",
        "a,A,4,0,,2027-01-04,2027-01-04",
    ]


def test_the_tables_agree_with_the_score():
    draw = random.Random(1)
    for case in cases("dated")[:60]:
        instance = as_instance(case["instance"])
        plan = [draw.randint(1, instance.n) for _ in range(instance.k)]
        facts, score = export(instance, plan, path="x.csv"), evaluate(instance, plan)
        assert read_solution("x.csv", instance).periods.tolist() == plan
        assert facts.get("moved", 0) == score.moved
        assert sum(bool(row.get("late")) for row in csv.DictReader(lines("x.csv"))) == score.outside_window


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
@pytest.mark.parametrize(
    "labels",
    [
        ["=1+1", "'=1+1", "-x"],
        ["3", "1", "2"],
        ["01", "1", "1.0"],
        [" a ", "b;c", 'März, "1"'],
        ["nan", "period", "order"],
        ["1/2/2027", "2/1/2027", "2027-02-30"],
        ["2027-01-04 06:00", "2027-01-04 14:00", "2027-01-05"],
        ["0001-01-01", "1899-12-31", "9999-12-31"],
    ],
)
def test_any_labels_come_back(labels, ending):
    if ending == "xlsx":
        pytest.importorskip("openpyxl")
    instance = Instance(periods=3, labels=labels, demands=[1] * 4)
    export(instance, [2, 3, 1, 2], path=f"x.{ending}")
    assert read_solution(f"x.{ending}", instance).periods.tolist() == [2, 3, 1, 2]


@pytest.mark.parametrize(
    "cell",
    [
        *("2027-01-11", "11.01.2027", "11.1.27", "1/11/2027", "11/01/2027", "1/11/27", "2027/1/11"),
        *("2027-01-11 00:00:00", "2027-01-11T00:00:00.000Z", "1/11/2027 12:00:00 AM", "11.01.2027 08:15"),
        *("11-Jan-27", "Monday, January 11, 2027", "Mo 11.01.2027", "11. Januar 2027", "46398", "20270111"),
        *("2", "2.0"),
    ],
)
def test_a_date_as_a_spreadsheet_spells_it(cell):
    assert periods(WEEKS, cell, "2027-01-04") == [2, 1]


def test_the_column_settles_day_and_month_or_nothing_does():
    labels = ["2027-01-02", "2027-01-13", "2027-02-01"]
    assert periods(labels, "1/2/2027", "1/13/2027") == [1, 2]
    assert periods(labels, "1/2/2027", "13/1/2027") == [3, 2]
    with pytest.raises(InputError, match="line 2.*may be 2027-02-01 or 2027-01-02"):
        read(labels, "1/2/2027", "2/1/2027")


@pytest.mark.parametrize(
    ("cell", "fault"),
    [
        ("13.01.2027", 'no period\'s first day; write the nearest, "2027-01-11" or "2027-01-18"'),
        ("2026-12-28", 'outside the periods "2027-01-04" to "2027-02-01".*own instance'),
        ("4/1/2027", r'\(2027-04-01\) is outside.*"2027-02-01"'),
        ("2027-01-10T23:00:00-01:00", "no period's first day"),
        ("", "expected a period's label"),
        ("6", "outside 1 to 5"),
    ],
)
def test_a_cell_that_names_no_period(cell, fault):
    with pytest.raises(InputError, match=f'line 2, order "1".*{fault}'):
        read(WEEKS, cell, "1/18/2027", "1/25/2027")


def test_labels_that_look_like_numbers():
    assert periods(["03", "04", "05"], "3", "5") == [1, 3]
    with pytest.raises(InputError, match="one period's label and another's number"):
        read(["3", "4", "5"], "1", "3")
    instance = Instance(periods=3, labels=["3", "1", "2"], demands=[1, 1])
    assert solution_from_bytes(b"order,period\n1,1\n2,3\n", instance).periods.tolist() == [1, 3]
    Path("list.txt").write_text("1 \n3\n")
    assert read_solution("list.txt", instance).periods.tolist() == [1, 3]


def test_without_the_instance_labels_are_well_formed_but_have_no_numbers():
    export(DATED, [1, 3, 1, 3], path="x.csv")
    table = Path("x.csv").read_bytes()
    assert len(well_formed_solution(table).periods) == 4
    with pytest.raises(InputError, match="repeated"):
        well_formed_solution(table.replace(b"\nb,", b"\na,"))
    with pytest.raises(InputError, match="pass the instance"):
        read_solution("x.csv")
