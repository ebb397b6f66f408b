import random
from datetime import date, timedelta
from pathlib import Path

import pytest

from plp_data import Instance, Product, import_orders
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.planning.shortfalls.stage import shortfall_reason

CASES = Path(__file__).parents[2] / "fixtures" / "weeks"
WEEKS = {"from_date": "2027-04-05", "period": "week", "deadlines": True}


@pytest.fixture
def warnings(tmp_path):
    def imported(rows, periods, old=None, **options):
        (tmp_path / "book.csv").write_text("\n".join(["order,item,qty,due,ready", *rows]))
        if old:
            (tmp_path / "old.csv").write_text("\n".join(["order,period,pin", *old]))
            options["previous"] = tmp_path / "old.csv"
        found = import_orders(tmp_path / "book.csv", periods, **WEEKS | options).warnings
        return [warning for warning in found if warning.startswith(("by ", "no plan"))]

    return imported


def test_five_days_of_work_due_on_monday():
    (warning,) = import_orders(
        CASES / "due-on-monday/book.csv", 1, **WEEKS, capacity=100, per_day=True
    ).warnings
    assert warning.startswith("by 2027-04-05, a quantity of 500 is due") and "400 too little" in warning


def test_the_products_share_one_warning(warnings):
    rows = [f"{name},{name},2.5,2027-04-06," for name in "ABCDE"]
    (warning,) = warnings(rows, 1, per_day=True, product_capacity=dict.fromkeys("ABCDE", 1.2))
    assert '2.5 of product "A" is due, but 2 working days can make only 2.4, which is 0.1' in warning
    assert '2 more products: "D", "E"' in warning
    assert not warnings(rows, 1, per_day=True, product_capacity=dict.fromkeys("ABCDE", 1.25))


def test_days_before_a_release_or_taken_by_the_freeze_do_not_help(warnings):
    options = {"capacity": 100, "per_day": True}
    (warning,) = warnings(["a,A,300,2027-04-12,2027-04-12"], 2, release="ready", **options)
    assert "before 2027-04-12" in warning and "200 too little" in warning
    rows = ["a,A,300,2027-04-12,", "b,A,400,,"]
    assert not warnings(rows, 2, **options)
    (warning,) = warnings(rows, 2, old=["b,2027-04-05,"], freeze=1, **options)
    assert "300 is due and 400 more is tied to earlier periods" in warning


def test_a_warning_appears_exactly_when_some_day_falls_short(warnings):
    draw, first, seen = random.Random(1), date(2027, 4, 5), set()
    for _ in range(60):
        closed = draw.sample(range(1, 21), 4)
        orders = [(draw.randint(1, 9), draw.randrange(21)) for _ in range(12)]
        worked = [day for day in range(21) if day % 7 < 5 and day not in closed]
        is_short = any(
            sum(size for size, due in orders if due <= day) > 7 * sum(other <= day for other in worked)
            for day in range(21)
        )
        rows = [f"o{i},A,{size},{first + timedelta(due)}," for i, (size, due) in enumerate(orders)]
        days = [first + timedelta(day) for day in closed]
        assert bool(warnings(rows, 3, capacity=7, per_day=True, closed=days)) == is_short
        seen.add(is_short)
    assert seen == {True, False}


def test_what_is_merely_in_the_book_is_not_called_due():
    imported = import_orders(CASES / "too-much-work/book.csv", 4, **WEEKS, capacity=100)
    (warning,) = imported.warnings
    assert "400 is due and fits, and 200 is merely in the book" in warning
    assert 'due_until="2027-05-02"' in warning and 'overload="postpone"' in warning
    assert "due" not in closed_form_bound(imported.instance).infeasible
    cut = import_orders(CASES / "too-much-work/book.csv", 4, **WEEKS, capacity=100, due_until="2027-05-02")
    assert (cut.instance.total_demand, cut.warnings) == (400, [])


def test_the_freeze_is_named_as_the_cause():
    folder = CASES / "frozen-not-due"
    options = {"capacity": 100, "per_day": True, "closed": "2027-04-05..2027-04-07", "freeze": 1}
    imported = import_orders(folder / "book.csv", 3, **WEEKS, **options, previous=folder / "old.csv")
    reason = shortfall_reason(imported.instance)
    assert "All of it is frozen" in reason and "a shorter freeze" in reason and "due" not in reason


def test_each_cause_has_its_own_words_and_cure(warnings):
    rows = ["a,A,60,2027-04-09,", "b,A,60,,"]
    (warning,) = warnings(rows, 3, old=["b,2027-04-05,yes"], capacity=100)
    assert "60 is due and fits, and 60 is pinned" in warning and "remove a pin" in warning
    rows = ["a,A,10,,", "b,A,60,,", "c,A,60,,"]
    (warning,) = warnings(rows, 2, old=["a,2027-04-05,"], firm=1, capacity=100, deadlines=False)
    assert "shut out of the firm periods" in warning and "a shorter firm" in warning
    rows = ["b,A,60,,2027-04-12", "c,A,60,,2027-04-12"]
    (warning,) = warnings(rows, 2, release="ready", capacity=100, deadlines=False)
    assert "All of it is not released earlier" in warning and "is due" not in warning


def test_what_is_due_is_not_said_to_fit_if_an_earlier_week_overflows(warnings):
    rows = ["a,A,60,2027-04-09,", "b,A,60,2027-04-09,", *(f"c{i},A,50,," for i in range(6))]
    (warning,) = warnings(rows, 3, capacity=100)
    assert "and fits" not in warning and "by themselves: in period 2027-04-05, a demand of 120" in warning
    assert "due_until" not in warning


def test_large_orders_call_for_lots_even_without_a_calendar(warnings):
    undated = {"from_date": None, "period": None, "deadlines": False, "capacity": 10}
    assert "max_lot, into lots of at most 10" in warnings(["a,A,15,,"], 2, **undated)[0]
    assert "max_lot" in warnings(["a,A,6,,", "b,A,6,,", "c,A,6,,"], 2, **undated)[0]
    assert "max_lot" not in warnings(["a,A,25,,"], 2, **undated)[0]


def test_other_instances_keep_the_plain_proof():
    given = {"demands": [3, 3], "priorities": [1, 1], "product_indices": [0, 0], "periods": 1, "capacity": 5}
    for source in (None, {"importer": "orders", "decisions": "damaged"}):
        instance = Instance(**given, products=[Product("A", None)], source=source)
        assert shortfall_reason(instance) == closed_form_bound(instance).infeasible is not None
