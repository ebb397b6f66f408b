import csv
import random
from pathlib import Path

import pytest

import plp_data
from plp_data.model.problem import problem_data
from plp_data.model.source import source_of
from plp_data.planning.records.decisions import decisions_of
from plp_data.planning.records.order_rules import Hold, order_rules
from plp_data.planning.records.overload import Overtime, overload_of
from reference_solver import solve

TOO_MUCH_WORK = Path(__file__).parents[2] / "fixtures/weeks/too-much-work/book.csv"
WEEKS = {"from_date": "2027-04-05", "period": "week", "deadlines": True}
WEEK_1, WEEK_2, WEEK_3, LATER = "2027-04-09", "2027-04-16", "2027-04-23", "2027-09-30"


@pytest.fixture
def table(tmp_path):
    def write(rows, header=("Order", "Product", "Quantity", "Due date"), name="book.csv"):
        with (tmp_path / name).open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
        return tmp_path / name

    return write


def left_out(book):
    return [order.id for order in overload_of(book.instance).postponed]


def test_orders_that_are_not_yet_due_are_left_out_and_the_columns_stay_aligned():
    book = plp_data.import_orders(TOO_MUCH_WORK, 4, capacity=100, overload="postpone", strict=True, **WEEKS)
    assert left_out(book) == [f"O{number}" for number in range(17, 25)]
    assert source_of(book.instance).book_columns()[0].cells == list(book.instance.ids)
    assert "left out 8 orders with a quantity of 200 of 600" in book.choices["overload"]
    assert solve(book.instance, iterations=0).score.feasible


def test_overtime_is_even():
    book = plp_data.import_orders(TOO_MUCH_WORK, 4, capacity=100, overload="overtime", strict=True, **WEEKS)
    assert book.instance.capacity == (150,) * 4
    assert overload_of(book.instance).overtime == [Overtime(period, None, "100") for period in range(1, 5)]


@pytest.mark.parametrize("remedy", ["postpone", "overtime"])
def test_a_book_that_fits_is_left_alone(remedy):
    book = plp_data.import_orders(TOO_MUCH_WORK, 4, capacity=150, overload=remedy, **WEEKS)
    assert book.instance == plp_data.import_orders(TOO_MUCH_WORK, 4, capacity=150, **WEEKS).instance
    assert "all orders fit" in book.choices["overload"]


def test_an_order_is_as_little_late_as_can_be_and_keeps_its_own_deadline(table):
    rows = [("A", "Bolt", 100, "2027-04-08"), ("B", "Bolt", 90, WEEK_1), ("C", "Nut", 100, WEEK_2)]
    book = plp_data.import_orders(
        table([*rows, ("D", "Nut", 50, LATER)]), 5, capacity=100, overload="postpone", **WEEKS
    )
    assert book.instance.latest.tolist() == [1, 3, 2, 5]
    assert order_rules(book.instance).deadlines == [1, 1, 2, None]


def test_an_urgent_order_is_late_rather_than_left_out_for_a_less_urgent_one(table):
    rows = [("A", "Bolt", 100, "2027-04-08"), ("B", "Bolt", 100, WEEK_1), ("C", "Nut", 100, WEEK_2)]
    book = plp_data.import_orders(table(rows), 2, capacity=100, overload="postpone", **WEEKS)
    assert left_out(book) == ["C"]
    assert book.instance.m == 1


def test_of_equally_urgent_orders_none_is_late_in_place_of_another(table):
    rows = [("A", 100, WEEK_1, 1), ("B", 100, WEEK_1, 1), ("C", 100, WEEK_2, 1)]
    path = table(rows, ("Order", "Quantity", "Due date", "Priority"))
    book = plp_data.import_orders(
        path, 2, capacity=100, product="none", priority="Priority", overload="postpone", **WEEKS
    )
    assert len(left_out(book)) == 1


def test_an_overdue_order_that_is_left_out_is_no_longer_listed_as_overdue(table):
    rows = [("A", "Bolt", 100, "2027-03-01"), ("B", "Bolt", 100, "2027-03-02")]
    book = plp_data.import_orders(table(rows), 1, capacity=100, overload="postpone", **WEEKS)
    assert source_of(book.instance).overdue == {"A"}


def test_an_order_larger_than_any_period_names_the_cure(table):
    path = table([("A", "Bolt", 2.5, WEEK_1), ("B", "Bolt", 1, LATER)])
    book = plp_data.import_orders(path, 3, capacity=1.5, overload="postpone", **WEEKS)
    assert "--max-lot" in overload_of(book.instance).postponed[0].reason
    assert "max_lot 1.5" in book.warnings[0]


def test_leaving_out_every_order_is_an_error(table):
    with pytest.raises(plp_data.InputError, match="would leave out every order"):
        plp_data.import_orders(table([("A", "Bolt", 9, LATER)]), 2, capacity=5, overload="postpone")


def test_the_lots_of_an_order_give_way_together(table):
    path = table([("A", 101), ("B", 101), ("C", 101)], ("Order", "Quantity"))
    book = plp_data.import_orders(path, 2, capacity=101, product="none", max_lot=60, overload="postpone")
    assert left_out(book) == ["C/L1", "C/L2"]


def test_overtime_follows_the_working_days_and_shuns_a_closed_week(table):
    path = table([(f"O{number}", "Bolt", 1, LATER) for number in range(84)])
    closed = ["2027-04-12..2027-04-21"]
    book = plp_data.import_orders(
        path, 3, capacity=10, per_day=True, closed=closed, overload="overtime", **WEEKS
    )
    assert problem_data(book.instance).limits[-1].tolist() == [60, 0, 24]


def test_overtime_of_a_product_is_given_in_the_books_units(table):
    path = table([("A", "Bolt", 1.5, WEEK_1), ("B", "Nut", 9, WEEK_1)])
    book = plp_data.import_orders(path, 2, product_capacity={"Bolt": "1.25"}, overload="overtime", **WEEKS)
    assert book.choices["overload"] == '"Bolt" needs 0.25 more, in period 2027-04-05'


@pytest.fixture
def replan(table):
    dues = {"A": WEEK_1, "B": WEEK_2, "C": WEEK_3, "D": LATER}
    path = table([(order, "Bolt", 50, due) for order, due in dues.items()])
    rows = [(order, "2027-04-05", "yes" if order == "D" else "") for order in dues]
    old = table(rows, ("order", "period", "pin"), "old.csv")
    return lambda **keywords: plp_data.import_orders(path, 3, previous=old, **WEEKS, **keywords)


def test_a_breakdown_releases_the_least_urgent_frozen_orders_and_keeps_the_pin(replan):
    book = replan(freeze=1, capacity=100, overload="postpone")
    assert order_rules(book.instance).holds == [Hold.FROZEN, None, None, Hold.PINNED]
    assert overload_of(book.instance).released == ["B", "C"]
    assert order_rules(book.instance).deadlines == [1, 2, 3, None]
    assert any("2 frozen orders" in warning for warning in book.warnings)


def test_overtime_releases_orders_only_from_a_closed_period(replan):
    assert replan(freeze=1, capacity=100, overload="overtime").instance.capacity == (200, 100, 100)
    book = replan(firm=1, capacity=100, closed=["2027-04-05..2027-04-09"], overload="overtime")
    assert problem_data(book.instance).limits[-1].tolist() == [0, 100, 100]
    assert decisions_of(book.instance).pinned == []
    assert source_of(book.instance).last_plan.frozen == {}


@pytest.mark.parametrize("seed", range(3))
def test_solve_finds_a_plan_where_every_period_is_full_with_three_orders(table, seed):
    draw = random.Random(seed)
    rows = [(f"O{number}", f"P{number % 3}", draw.randint(10, 200), LATER) for number in range(60)]
    rows = [(*row[:3], f"2027-{draw.randint(5, 9):02}-14") for row in rows]
    book = plp_data.import_orders(table(rows), 20, capacity=250, overload="overtime", **WEEKS)
    assert solve(book.instance, iterations=2000).score.feasible
