"""Pins, notes, urgency, firm periods and dropped rules, from one week's export to the next week's import."""

import csv
import random
from itertools import combinations, pairwise
from pathlib import Path

import pytest

from plp_data import ParameterError, export, import_orders
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.replan.urgency import _heaviest_chain

CASES = Path(__file__).parents[2] / "fixtures" / "weeks"
W0, W1, W2, W3 = "2027-03-29", "2027-04-05", "2027-04-12", "2027-04-19"
WEEKS = {"from_date": W1, "period": "week"}
BOOK = "Order,Product,Quantity\nA,Bolt,10\nB,Bolt,10\nC,Nut,10\n"
DUE = "Order,Product,Quantity,Due date\nA,Bolt,10,2027-04-09\nB,Bolt,10,2027-04-23\nC,Nut,10,2027-06-30\n"


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def imported(book, periods=3, **options):
    Path("book.csv").write_text(book, "utf-8")
    return import_orders("book.csv", periods, **WEEKS | options)


def replan(plan, book=BOOK, **options):
    Path("old.csv").write_text(plan, "utf-8")
    return imported(book, previous="old.csv", **options)


def rows(file):
    return list(csv.DictReader(Path(file).read_text("utf-8-sig").splitlines()))


def edit(file, order, **cells):
    table = [row | cells if row["order"] == order else row for row in rows(file)]
    with Path(file).open("w", newline="", encoding="utf-8") as stream:
        writer = csv.DictWriter(stream, list(table[0]))
        writer.writeheader()
        writer.writerows(table)


def window(result, order):
    at = result.instance.ids.index(order)
    return int(result.instance.earliest[at]), int(result.instance.latest[at])


def warned(result, *words):
    return [text for text in result.warnings if all(word in text for word in words)]


def case(name, plan, periods, **options):
    folder = CASES / name
    return import_orders(folder / "book.csv", periods, previous=folder / plan, **WEEKS, **options)


def test_a_typed_frozen_mark_gets_a_warning_and_its_note_stays():
    result = case("typed-decisions", "edited.csv", 3, deadlines=True, freeze=1)
    assert warned(result, '"B", "C"', "pin")
    export(result.instance, [1, 2, 3], path="new.csv")
    assert [row["note"] for row in rows("new.csv")] == ["", "truck booked", "truck booked"]


@pytest.mark.parametrize("yes", ["yes", "YES", "TRUE", "x", "Ja", "sí", "1", "✓"])
def test_a_pin_holds_week_after_week(yes):
    first = replan(f"order,period,Pin,Note\nA,{W1},no,\nB,{W3},{yes},=truck\nC,{W2},,\n")
    assert (window(first, "A"), window(first, "B"), first.warnings) == ((1, 3), (3, 3), [])
    export(first.instance, [2, 3, 2], path="new.csv")
    second = imported(BOOK, previous="new.csv", from_date=W2)
    assert (window(second, "B"), second.warnings) == ((2, 2), [])
    assert decisions_of(second.instance)[2:5] == (["B"], {"A": "no", "B": yes}, {"B": "=truck"})


def test_an_unclear_pin_holds_nothing_and_says_so():
    result = replan(f"order,period,pin\nA,{W2},maybe\n")
    assert warned(result, '"A"', '"maybe"')
    assert window(result, "A") == (1, 3)


@pytest.mark.parametrize(("period", "why"), [(W0, "lacks"), ("2027-05-03", "lacks"), (W2, "closed")])
def test_a_stale_pin_is_removed_and_the_note_stays(period, why):
    result = replan(f"order,period,pin,note\nA,{period},yes,call\nB,{W1},,\n", closed=f"{W2}..2027-04-16")
    assert warned(result, 'pins 1 order ("A")', why)
    decisions = decisions_of(result.instance)
    assert (window(result, "A"), decisions.pins, decisions.notes) == ((1, 3), {}, {"A": "call"})


def test_a_pin_past_the_deadline_holds_with_a_warning():
    result = replan(f"order,period,pin\nA,{W2},yes\n", DUE, deadlines=True)
    assert warned(result, "pin", "past the deadline")
    assert window(result, "A") == (2, 2)


@pytest.mark.parametrize("names", ["Pin,Note", "pin,note"])
def test_the_books_own_columns_are_not_the_planners(names):
    book = f"Order,Product,Quantity,{names}\nA,Bolt,10,yes,from sales\nB,Bolt,10,4711,\n"
    old = replan(f"order,period,{names}\nA,{W2},yes,from sales\nB,{W2},4711,\n", book)
    assert (decisions_of(old.instance)[2:5], old.warnings) == (([], {}, {}), [])
    export(old.instance, [2, 2], path="new.csv")
    edit("new.csv", "B", pin="x", note="mine")
    for this_week in (book, BOOK):
        decisions = decisions_of(imported(this_week, previous="new.csv").instance)
        assert decisions[2:5] == (["B"], {"B": "x"}, {"B": "mine"})


@pytest.mark.parametrize(("old", "max_lot"), [("A", 4), ("A/L3", 5), ("A/L1", 10), ("A/L2", 4)])
def test_a_note_survives_when_the_lots_change(old, max_lot):
    lots = ["A"] if old == "A" else ["A/L1", "A/L2", "A/L3"]
    plan = "".join(f"{lot},{W2},{'call' if lot == old else ''}\n" for lot in lots)
    notes = decisions_of(replan(f"order,period,note\n{plan}", max_lot=max_lot).instance).notes
    assert set(notes.values()) == {"call"}
    assert all(order.startswith("A") for order in notes)


def test_exported_frozen_marks_are_told_from_typed_ones():
    book = BOOK + "D,Nut,10\nE,Nut,10\n"
    week = replan(f"order,period\nA,{W1}\nB,{W2}\nC,{W3}\nD,{W3}\nE,{W0}\n", book, freeze=2)
    export(week.instance, [1, 2, 3, 3, 2], path="new.csv")
    edit("new.csv", "B", period=W3)
    assert not imported(book, previous="new.csv").warnings
    edit("new.csv", "C", frozen="yes")
    edit("new.csv", "E", frozen="yes")
    assert warned(imported(book, previous="new.csv"), '2 orders ("C", "E") marked as frozen')


def test_a_window_of_one_period_explains_an_older_exports_mark():
    plan = f"order,period,release,deadline,late,frozen\nA,{W2},{W2},{W2},,yes\nB,{W2},,{W2},,yes\n"
    assert warned(replan(plan), '1 order ("B") marked as frozen')


def test_postponed_orders_are_counted_and_keep_their_notes():
    Path("old.postponed.csv").write_text("order,product,note\nB,Bolt,call\nC/L2,Nut,half\nZ,Nut,lost\n")
    result = replan(f"order,period\nA,{W1}\n")
    assert result.choices["taken up"].startswith("2 of the last plan's 3 postponed orders")
    assert decisions_of(result.instance).notes == {"B": "call", "C": "half"}


def urgent_after(heading, before, after, **options):
    def book(cells):
        lines = (f"O{n},Bolt,10,{cell}\n" for n, cell in enumerate(cells.split()) if cell != "_")
        return f"Order,Product,Quantity,{heading}\n" + "".join(lines)

    first = imported(book(before), **options).instance
    export(first, [3] * first.k, path="old.csv")
    instance = imported(book(after), previous="old.csv", **options).instance
    freed = list(decisions_of(instance).more_urgent)
    assert not any(instance.previous[instance.ids.index(order)] for order in freed)
    return freed


def dates(days):
    return " ".join(day if day == "_" else f"2027-05-{day}" for day in days.split())


@pytest.mark.parametrize(
    ("heading", "before", "after", "options", "freed"),
    [
        ("Priority", "Normal Normal Normal", "Normal Urgent Normal", {}, ["O1"]),
        ("Priority", "Normal Normal Normal", "Urgent Urgent Normal", {}, ["O0", "O1"]),
        ("Priority", "Normal Normal Normal", "Normal Normal Low", {}, []),
        ("Priority", "Normal Normal Normal", "Normal Normal Low", {"book_columns": False}, []),
        ("Priority", "High Normal Normal", "High High Normal", {}, ["O1"]),
        ("Priority", "5 5 5", "9 9 5", {"book_columns": False}, ["O0", "O1"]),
        ("Priority", "1 2 3", "8 9 10", {}, []),
        ("Priority", "2 3 4", "2 3 1", {"low_is_urgent": True}, ["O2"]),
        ("Priority", "2 3 4", "5 3 4", {"low_is_urgent": True}, []),
        ("Due date", dates("10 11 12 13"), dates("_ 11 12 13 20 21"), {}, []),
        ("Due date", dates("10 11 12 13"), dates("25 11 12 13"), {}, []),
        ("Due date", dates("10 11"), dates("25 11"), {}, []),
        ("Due date", dates("10 11 12 13"), dates("10 11 12 03"), {}, ["O3"]),
        ("Due date", dates("10 11 12 13"), dates("10 11 12 03"), {"book_columns": False}, ["O3"]),
    ],
)
def test_only_an_order_that_rose_is_freed(heading, before, after, options, freed):
    assert urgent_after(heading, before, after, **options) == freed


def test_the_yardstick_is_as_heavy_as_any_chain():
    def is_chain(levels):
        return all(a[0] < b[0] and a[1] < b[1] for a, b in pairwise(levels))

    draw = random.Random(1).randint
    for _ in range(200):
        weights = {(draw(0, 4), draw(0, 4)): draw(1, 4) for _ in range(7)}
        chains = (c for size in range(6) for c in combinations(sorted(weights), size) if is_chain(c))
        found = _heaviest_chain(weights)
        assert is_chain(found)
        assert sum(map(weights.get, found)) == max(sum(map(weights.get, chain)) for chain in chains)


def test_a_plan_without_priorities_may_leave_urgent_orders_behind():
    result = case("now-urgent", "old.csv", 4, capacity=300)
    assert all(words in result.choices["urgent"] for words in ('"O5"', "left behind", "stability"))
    assert "urgent" not in case("now-urgent", "old.csv", 4, stability=0).choices


def test_only_what_is_due_enters_a_firm_period():
    assert window(case("enters-frozen-week", "old.csv", 3, deadlines=True, freeze=1), "N") == (1, 3)
    assert window(case("enters-frozen-week", "old.csv", 3, deadlines=True, firm=1), "N") == (2, 3)
    result = replan(f"order,period\nB,{W2}\n", DUE + "D,Nut,5,2027-01-04\n", deadlines=True, firm=1)
    assert [window(result, order) for order in "ABCD"] == [(1, 1), (2, 3), (2, 3), (1, 1)]
    export(result.instance, [1, 2, 3, 1], path="new.csv")
    assert not warned(imported(DUE, previous="new.csv", deadlines=True), "release")


@pytest.mark.parametrize("options", [{"firm": 3}, {"firm": 2, "closed": f"{W3}..2027-04-25"}])
def test_firm_periods_must_leave_room(options):
    with pytest.raises(ParameterError, match=r'no period for 1 order \("C"\)'):
        replan(f"order,period\nA,{W1}\n", DUE, deadlines=True, **options)
    assert window(replan(f"order,period\nC,{W1}\n", DUE, deadlines=True, **options), "C") == (1, 1)


def test_firm_without_deadlines_lets_nothing_in():
    assert warned(replan(f"order,period\nB,{W2}\n", DUE, firm=1), "deadlines")
    result = replan(f"order,period\nB,{W2}\n", firm=1)
    assert (window(result, "A"), result.warnings) == ((2, 3), [])


def test_only_a_real_change_of_quantity_is_recorded():
    result = replan(f"order,quantity,period\nA,10.00,{W1}\nB,12,{W1}\nC,,{W1}\n")
    assert decisions_of(result.instance).old_quantities == {"B": "12"}


RULES = {
    "deadlines": True,
    "release": "Ready",
    "max_lot": 8,
    "capacity": 50,
    "product_capacity": {"Nut": 20},
    "per_day": True,
    "closed": "2027-04-13",
    "open": "2027-04-24",
}
READY = "Order,Product,Quantity,Due date,Ready\nA,Bolt,10,2027-04-23,2027-04-12\nC,Nut,5,2027-06-30,\n"


@pytest.mark.parametrize("ending", ["csv", "xlsx"])
def test_each_dropped_rule_is_named(ending):
    if ending == "xlsx":
        pytest.importorskip("openpyxl")
    export(imported(READY, **RULES).instance, [2, 3, 3], path=f"old.{ending}")
    again = {"previous": f"old.{ending}", "from_date": W2}
    assert not imported(READY, **again | RULES).warnings
    for keyword in RULES:
        rest = {name: value for name, value in RULES.items() if name != keyword}
        dropped = warned(imported(READY, **again | rest), "if that still holds")
        assert [keyword in text.rpartition("give")[2] for text in dropped] == [True]


def test_a_rule_that_changed_or_binds_nothing_is_not_dropped():
    export(imported(READY, **RULES).instance, [2, 3, 3], path="old.csv")
    book = "Order,Product,Quantity,Due date,Ready\nC,Nut,5,2027-06-30,2027-01-04\n"
    assert not imported(book, previous="old.csv", **RULES | {"capacity": 60}).warnings
    assert not imported(book, previous="old.csv", **RULES | {"from_date": W3, "closed": None}).warnings


@pytest.mark.parametrize(
    ("lots", "max_lot", "changes"),
    [("A,10", 5, {}), ("A/L1,5 A/L2,5", 10, {}), ("A,4", 5, {"A/L1": "4", "A/L2": "0"})],
)
def test_an_order_that_is_split_anew_changes_only_with_its_total(lots, max_lot, changes):
    plan = "".join(f"{lot},{W2}\n" for lot in lots.split())
    result = replan(f"order,quantity,period\n{plan}", max_lot=max_lot)
    assert decisions_of(result.instance).old_quantities == changes
