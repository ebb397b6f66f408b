"""What a planner is told when features meet: a line that is down, a cut book, and postponed lines."""

import csv
from pathlib import Path

import pytest

from plp_data import explain, export, import_orders

HEADER = "Order,Product,Quantity,Due date\n"
LINES = "Order,Line,Product,Quantity,Due date\n"
WEEKS = {"from_date": "2027-04-05", "period": "week", "deadlines": True}
DAILY = {"capacity": 100, "per_day": True}


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imported(book, table=None, **options):
    Path("book.csv").write_text(book)
    if table:
        Path("limits.csv").write_text("Product,Date,Capacity\n" + table)
        options["capacities"] = "limits.csv"
    return import_orders("book.csv", 3, **WEEKS | options)


def column(file, name):
    return {row["order"]: row[name] for row in csv.DictReader(Path(file).read_text("utf-8-sig").splitlines())}


@pytest.mark.parametrize("line", ["total", "Bolt"])
def test_an_order_that_is_due_on_a_day_without_capacity_is_made_the_week_before(line):
    book = HEADER + "A,Bolt,50,2027-04-12\nB,Bolt,50,2027-04-13\n"
    result = imported(book, f"{line},2027-04-12..2027-04-12,0\n", **DAILY, product_capacity={"Bolt": 90})
    assert result.instance.latest.tolist() == [1, 2]
    assert not result.warnings


def test_such_an_order_is_late_if_there_is_no_week_before():
    result = imported(HEADER + "A,Bolt,50,2027-04-05\n", "total,2027-04-05..2027-04-05,0\n", **DAILY)
    assert len(result.warnings) == 1
    export(result.instance, [1], path="plan.csv")
    assert column("plan.csv", "late") == {"A": "overdue"}


@pytest.mark.parametrize(("day", "capacity", "lack"), [("05", 20, 80), ("05", 200, 0), ("09", 20, 0)])
def test_the_daily_check_counts_each_day_with_its_own_capacity(day, capacity, lack):
    table = f"total,2027-04-{day}..2027-04-{day},{capacity}\n"
    warnings = imported(HEADER + "A,Bolt,200,2027-04-06\n", table, **DAILY).warnings
    assert [f"which is {lack} too little" in text for text in warnings] == ([True] if lack else [])


def test_explain_says_why_a_deadline_is_before_the_week_of_the_due_date():
    instance = imported(HEADER + "A,Bolt,50,2027-04-16\n", "Bolt,2027-W15,0\n").instance
    text = str(explain(instance, [1], "A"))
    assert "due on 2027-04-16, but that period cannot make it by then" in text
    assert 'no capacity for "Bolt"' in text


def test_a_freeze_on_a_line_that_is_down_is_not_called_late():
    Path("old.csv").write_text("order,period\nA,2027-04-12\n")
    result = imported(HEADER + "A,Bolt,50,2027-04-16\n", "Bolt,2027-W15,0\n", previous="old.csv", freeze=2)
    assert any("now closed" in text for text in result.warnings)
    assert not any("past the deadline" in text for text in result.warnings)


def test_orders_that_due_until_cuts_are_not_gone_and_their_decisions_are_not_lost_silently():
    Path("old.csv").write_text(
        "order,product,period,pin,note\nF,Bolt,2027-04-05,,\nP,Bolt,2027-04-12,yes,\n"
        "N,Bolt,2027-04-12,,call first\nG,Bolt,2027-04-12,,\nK,Bolt,2027-04-12,,\n"
    )
    book = HEADER + "".join(f"{order},Bolt,5,2027-09-01\n" for order in "FPN") + "K,Bolt,5,2027-04-16\n"
    result = imported(book, previous="old.csv", freeze=1, due_until="2027-04-30")
    held, noted = result.warnings
    assert '2 orders ("F", "P")' in held
    assert "call first" in noted
    assert "pinned" not in result.choices
    export(result.instance, [2], path="plan.csv")
    assert column("plan.changes.csv", "change") == {"G": "gone"} | dict.fromkeys("FPN", "due later")


@pytest.mark.parametrize(("line", "is_cut"), [(10, True), (20, False)])
def test_the_line_number_tells_a_cut_line_from_a_finished_one(line, is_cut):
    other = "K,10,Nut,5,2027-04-16\n"
    export(imported(LINES + "A,10,Bolt,5,2027-04-09\n" + other).instance, [1, 2], path="old.csv")
    book = LINES + f"A,{line},Bolt,5,2027-09-01\n" + other
    assert bool(imported(book, previous="old.csv", freeze=1, due_until="2027-04-30").warnings) == is_cut


def test_a_postponed_line_is_taken_up_with_its_own_note_though_its_id_has_shifted():
    first, rest = "A,10,Bolt,100,2027-04-09\n", "A,20,Bolt,150,2027-08-02\nA,30,Bolt,160,2027-09-01\n"
    export(imported(LINES + first + rest, capacity=100, overload="postpone").instance, [1], path="old.csv")
    postponed = Path("old.postponed.csv")
    lines = postponed.read_text("utf-8-sig").splitlines()
    postponed.write_text("\n".join(line + "blue" * line.startswith("A#2,") for line in lines))
    result = imported(LINES + rest + "B,10,Bolt,5,2027-09-01\n", previous="old.csv", capacity=200)
    export(result.instance, [1, 2, 3], path="plan.csv")
    assert column("plan.csv", "note") == {"A": "blue", "A#2": "", "B": ""}
    changes = Path("plan.changes.csv").read_text("utf-8-sig")
    assert (changes.count(",taken up,"), changes.count(",new,")) == (2, 1)


def test_solve_gives_the_reason_once_and_the_overload_in_the_units_of_the_book(run):
    Path("book.csv").write_text(HEADER + "A,Bolt,60.5,2027-04-09\nB,Bolt,60,2027-04-09\n")
    run("import", "orders", "book.csv", "--periods", 1, "--capacity", 100)
    _, output, errors = run("solve", "book.json", "--iterations", 10)
    assert (output + errors).count("must be made") == 1
    for text in (output, run("score", "book.json", "book.plan.json")[1]):
        assert text.splitlines()[-1].split() == ["1", "(total)", "120.5", "100"]


def test_without_deadlines_nothing_is_claimed_about_what_is_due(run):
    Path("book.csv").write_text(HEADER + "A,Bolt,60,2027-04-08\nB,Bolt,60,2027-04-09\n")
    run("import", "orders", "book.csv", "--periods", 1, "--capacity", 100, "--overload", "postpone")
    assert "their due dates are not checked" in run("solve", "book.json", "--iterations", 10)[1]
    assert "postponed due" not in run("export", "book.json", "book.plan.json", "-o", "plan.csv")[1]


@pytest.mark.parametrize(("until", "cuts_due"), [("2027-04-10", True), ("2027-04-25", False)])
def test_the_report_says_if_due_until_cuts_orders_that_are_due_in_the_horizon(until, cuts_due):
    book = HEADER + "A,Bolt,5,2027-04-09\nB,Bolt,5,2027-04-16\nC,Bolt,5,2027-09-01\n"
    assert ("1 due within the horizon" in imported(book, due_until=until).choices["due later"]) == cuts_due


@pytest.mark.parametrize("remedy", ["postpone", "overtime"])
def test_a_frozen_order_whose_line_is_down_is_explained(remedy):
    Path("old.csv").write_text("order,period\nA,2027-04-05\n")
    book, down = HEADER + "A,Bolt,50,2027-04-16\n", "Bolt,2027-W14,0\n"
    result = imported(book, down, **DAILY, previous="old.csv", freeze=1, overload=remedy)
    text = str(explain(result.instance, [2], "A"))
    assert "all orders fit" not in result.choices["overload"]
    assert "released it for lack of capacity" in text
    assert 'it has no capacity for "Bolt"' in text


def test_frozen_is_more_than_a_window_of_one_period(run):
    Path("due.csv").write_text(HEADER + "A,Bolt,5,2027-04-09\nB,Bolt,5,2027-04-16\nC,Bolt,5,2027-04-16\n")
    Path("old.csv").write_text("order,period\nB,2027-04-05\nC,2027-04-12\n")
    weeks = ("--from", "2027-04-05", "--period", "week", "--periods", 3, "--deadlines")
    run("import", "orders", "due.csv", *weeks, "--previous", "old.csv", "--freeze", 1)
    assert "1 frozen, 2 with a deadline" in run("info", "due.json").out
