"""The planner's workbook, the lists beside a plan, and what `solve` tells a planner."""

import csv
import json
import os
import random
import subprocess
import sys
from datetime import date, datetime
from pathlib import Path

import numpy as np
import pytest

from plp_data import (
    Instance,
    Objective,
    Product,
    Solution,
    evaluate,
    export,
    import_orders,
    read_solution,
    write_instance,
    write_solution,
)
from plp_data.model.records import stored_record
from plp_data.model.source import LastPlan
from plp_data.planning.records.decisions import Decisions
from plp_data.planning.records.due_dates import due_date_source
from plp_data.planning.records.overload import Overload, Overtime, PostponedOrder
from plp_data.planning.sheets.left_behind import left_behind

openpyxl = pytest.importorskip("openpyxl")

WEEKS = ["2027-04-05", "2027-04-12", "2027-04-19"]
PLAN = [1, 2, 3, 3, 1]
SOURCE = {
    "importer": "orders",
    "scale": 10,
    **due_date_source(["late", "due"], [date(2027, 4, 7)] * 2),
    "last_plan": stored_record(LastPlan([], {}, {"frozen": (0, 0), "pinned": (0, 0)})),
    "decisions": stored_record(
        Decisions(
            freeze=1,
            pinned=["pinned"],
            pins={"pinned": "yes"},
            notes={"frozen": "=call first", "due": "ask Zoë"},
            more_urgent={"rush": 3},
            old_quantities={"big": "8"},
        )
    ),
    "overload": stored_record(
        Overload(
            "postpone",
            [
                PostponedOrder("later", "Bolt", 25, 9, 0, 0, "it can wait"),
                PostponedOrder("due", "Nut", 30, 1, 1, 2, "there is no room"),
            ],
            {"late": (0, 1)},
            [Overtime(2, None, "40")],
            released=["big"],
        )
    ),
}
WEEK = Instance(
    periods=3,
    labels=WEEKS,
    capacity=[100, 50, 100],
    products=[Product("Bolt", 60), Product("Nut")],
    ids=["frozen", "pinned", "late", "big", "rush"],
    demands=[40, 45, 20, 95, 30],
    product_indices=[0, 0, 1, 1, 0],
    earliest=[1, 2, None, None, None],
    latest=[1, 2, 3, None, 1],
    previous=[1, 2, 3, 3, None],
    source=SOURCE,
)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return {row[next(iter(row))]: row for row in csv.DictReader(file)}


def workbook(instance=WEEK, plan=PLAN):
    export(instance, plan, path="x.xlsx")
    return openpyxl.load_workbook("x.xlsx")


def week(number):
    return datetime.fromisoformat(WEEKS[number - 1])


def test_the_plan_follows_each_orders_own_rules():
    facts = export(WEEK, PLAN, path="x.csv")
    plan = table("x.csv")
    assert list(plan["late"])[-2:] == ["pin", "note"]
    assert {order for order, row in plan.items() if row["frozen"]} == {"frozen"}
    assert (plan["late"]["deadline"], plan["late"]["late"]) == (WEEKS[0], "late")
    assert (plan["pinned"]["pin"], plan["frozen"]["note"]) == ("yes", "'=call first")
    assert plan["rush"]["previous"] == WEEKS[2]
    counts = {"late": 1, "moved": 1, "new": 0, "quantity_changed": 1, "postponed": 2, "postponed_due": 1}
    assert counts.items() <= facts.items()


def test_the_lists_beside_a_plan():
    facts = export(WEEK, PLAN, path="x.csv")
    rows = {key: Path(facts[key]).read_text("utf-8-sig").splitlines()[1:] for key in facts if "_file" in key}
    assert rows == {
        "postponed_file": ["due,Nut,3,2027-04-07,there is no room,ask Zoë", "later,Bolt,2.5,,it can wait,"],
        "late_file": ["late,Nut,2,2027-04-07,2027-04-19,2,12"],
        "overtime_file": ["2027-04-12,(total),4,5,4.5,0.5"],
    }
    assert Path(facts["changes"]).read_text("utf-8-sig").splitlines()[1:] == [
        "rush,Bolt,3,moved,2027-04-19,2027-04-05",
        "due,Nut,3,postponed,2027-04-12,",
        "big,Nut,9.5,quantity,8,9.5",
    ]


def test_a_list_of_an_earlier_export_is_emptied_and_a_users_file_is_kept():
    export(WEEK, PLAN, path="x.csv")
    Path("x.late.csv").write_text("my own list")
    Path("x.csv").unlink(), Path("x.loads.csv").unlink()
    calm = Instance(periods=1, demands=[1])
    assert len(export(calm, [1], path="x.csv", overwrite=False)["warnings"]) == 4
    assert table("x.postponed.csv")
    (warning,) = export(calm, [1], path="x.csv")["warnings"]
    assert warning.startswith("x.late.csv is not part of this plan")
    assert Path("x.late.csv").read_text() == "my own list"
    assert table("x.postponed.csv") == table("x.overtime.csv") == table("x.changes.csv") == {}


@pytest.mark.parametrize(
    "damage",
    [
        {"decisions": 7},
        {"due_dates": {"orders": {"soon": ["late"]}}},
        {"overload": stored_record(Overload(overtime=[Overtime(1, "Screw", "4")]))},
        {"overload": stored_record(Overload(overtime=[Overtime(1, None, "much")]))},
    ],
)
def test_a_damaged_record_is_one_warning(damage):
    warnings = export(WEEK.replace(source=SOURCE | damage), PLAN, path="x.xlsx")["warnings"]
    assert sum("no longer fits" in warning for warning in warnings) == 1


def test_the_workbook_opens_on_the_summary():
    book = workbook()
    assert book.active.title == "Summary"
    assert book.sheetnames[1:] == ["Plan", "Loads", "Changes", "Postponed", "Late", "Overtime", "By period"]
    rows = {row[0]: row[1:] for row in book.active.values}
    assert rows[week(1)] == (7, 10, 0.7, 0, "Bolt: OVERLOAD of 1")
    assert rows[week(2)] == (4.5, 5, 0.9, 0.5, "0.5 over the usual 4")
    assert rows[week(3)] == (11.5, 10, 1.15, 0, "OVERLOAD of 1.5")
    assert rows["late"] == ("Nut", 2, datetime(2027, 4, 7), week(3), "2 periods, at least 12 days")
    assert rows["rush"][2:4] == (week(3), week(1))
    assert rows["Released"][0].endswith('no longer holds "big"')
    assert rows["later"][-1] == "it can wait"


def test_a_workbook_of_the_papers_problem_has_only_its_two_tables():
    assert workbook(Instance(periods=2, demands=[1, 2]), [1, 2]).sheetnames == ["Plan", "Loads"]


def test_editable_columns_look_so_and_text_stays_text():
    book = workbook()
    header, first = book["Plan"][1], book["Plan"][2]
    assert [h.value for h, cell in zip(header, first, strict=True) if cell.fill.fill_type] == [
        "period",
        "pin",
        "note",
    ]
    assert [v.formula1 for v in book["Plan"].data_validations.dataValidation] == [
        "Loads!$A$2:$A$4",
        '"yes,no"',
    ]
    odd = Instance(periods=1, labels=["=1"], ids=["=A1", "#N/A"], demands=[1, 1], products=[Product("=B", 1)])
    kinds = {cell.data_type for sheet in workbook(odd, [1, 1]) for row in sheet for cell in row}
    assert kinds == {"s", "n"}


def test_long_lists_are_cut_and_each_long_period_starts_a_page():
    instance = Instance(periods=3, demands=[2] * 90, latest=[1] * 90)
    book = workbook(instance, [1] * 30 + [2] * 55 + [3] * 5)
    assert "... and 48 more; the sheet Late lists all." in [row[0] for row in book["Summary"].values]
    sheet = book["By period"]
    assert [row[3] for row in sheet.values if "Subtotal" in row or "Total" in row] == [60, 110, 10, 180]
    assert [sheet.cell(page.id + 1, 1).value for page in sheet.row_breaks.brk] == [2, 3]
    assert sheet.print_title_rows == "$1:$1"
    assert sheet.sheet_properties.pageSetUpPr.fitToPage


@pytest.mark.parametrize(
    "words", [["a", "b", "c"], ["order", "Item", "period"], ["Job", "product", "quantity"]]
)
def test_readers_take_the_sheet_plan(words):
    products = [Product(word) for word in words]
    instance = Instance(
        periods=2, ids=words, demands=[1, 2, 3], products=products, product_indices=[1, 2, 0], latest=[1] * 3
    )
    export(instance, [2, 2, 1], path="x.xlsx")
    assert read_solution("x.xlsx", instance).periods.tolist() == [2, 2, 1]
    export(WEEK, PLAN, path="x.xlsx")
    assert sorted(import_orders("x.xlsx", 3).instance.ids) == sorted(WEEK.ids)


def test_the_cells_of_an_edited_workbook_pass_on(run):
    write_instance(WEEK, "week.json")
    book = workbook()
    for row in book["Plan"].iter_rows(min_row=2):
        row[-2].value = None
        if row[0].value == "big":
            row[-2].value, row[-1].value = "yes", "-5 spare"
    book["Postponed"]["F3"] = "in May"
    book.save("edited.xlsx")
    assert run("export", "week.json", "edited.xlsx", "-o", "y.csv").code == 0
    assert run("export", "week.json", "y.csv", "-o", "z.csv").code == 0
    typed = {
        order: (row["pin"], row["note"]) for order, row in table("z.csv").items() if row["pin"] or row["note"]
    }
    assert typed == {"big": ("yes", "'-5 spare"), "frozen": ("", "'=call first")}
    assert [row["note"] for row in table("z.postponed.csv").values()] == ["ask Zoë", "in May"]


def test_solve_speaks_in_the_books_units(run):
    Path("book.csv").write_text("Order,Product,Quantity\nA,Bolt,7.5\nB,Bolt,2.5\n")
    run("import", "orders", "book.csv", "--periods", 2, "--capacity", 6, "-o", "book.json")
    printed = run("solve", "book.json", "--solver", "greedy").out
    assert "83%, a load of 10 on a capacity of 12" in printed
    assert "1.5 over the capacity of period" in printed
    figures = json.loads(run("solve", "book.json", "--solver", "greedy", "--json").out)["planning"]
    assert (figures["overload"], figures["fullest_period"]["utilisation"], figures["late"]) == (1.5, 1.25, 0)
    assert "--max-lot" in figures["shortfall"]


def test_solve_loads_no_planning_for_other_instances(five):
    code = (
        "import atexit, sys; from plp_data.cli import main;"
        "atexit.register(lambda: print('planning loaded:', 'plp_data.planning' in sys.modules));"
        f"main(['solve', {str(five)!r}, '--solver', 'greedy'])"
    )
    assert (
        "planning loaded: False"
        in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    )


def test_an_old_plan_is_not_exported_unawares(run):
    instance = Instance(periods=2, demands=[1, 2, 3])
    write_instance(instance, "w.json")
    write_solution(Solution.for_instance(instance, [1, 1, 1]), "w.plan.json")
    os.utime("w.plan.json", (1, 1))
    assert "the plan to export or score is w.plan-2.json" in run("solve", "w.json", "--solver", "greedy").err
    assert "w.plan-2.json is a newer plan" in run("export", "w.json", "w.plan.json", "-o", "a.csv").err
    assert run("export", "w.json", "w.plan-2.json", "-o", "b.csv").err == ""
    write_instance(instance.replace(demands=[3, 3, 3]), "w.json")
    run("solve", "w.json", "--solver", "greedy")
    refusal = run("export", "w.json", "w.plan.json", "-o", "c.csv")
    assert refusal.code == 3
    assert "latest plan for this instance is w.plan-3.json" in refusal.err


def test_urgent_orders_that_stability_leaves_behind():
    old = [1, 1, 2, 2, 3, 3, 4, 4]
    instance = Instance(periods=4, demands=[100] * 8, priorities=[0, 0, 0, 0, 1, 0, 0, 0], previous=old)
    assert left_behind(instance, np.array(old)) == ["5"]
    assert left_behind(instance.replace(objective=Objective(stability=0)), np.array(old)) == []
    assert left_behind(instance.replace(earliest=old), np.array(old)) == []


def test_the_scorer_confirms_each_order_that_is_left_behind():
    draw, named = random.Random(1), 0
    for _ in range(40):
        old = [draw.randint(1, 3) for _ in range(7)]
        instance = Instance(
            periods=3,
            demands=[draw.randint(4, 6) for _ in old],
            priorities=[draw.randint(0, 2) for _ in old],
            products=[Product("A", 16), Product("B")],
            product_indices=[draw.randint(0, 1) for _ in old],
            previous=old,
        )
        free = instance.replace(objective=Objective(stability=0))
        for order in map(instance.ids.index, left_behind(instance, np.array(old))):
            plans = [[*old[:order], period, *old[order + 1 :]] for period in range(1, old[order])]
            swaps = [[*p[:j], old[order], *p[j + 1 :]] for p in plans for j in range(7) if old[j] == p[order]]
            assert min(evaluate(free, plan).exact for plan in plans + swaps) < evaluate(free, old).exact
            named += 1
    assert named > 10
