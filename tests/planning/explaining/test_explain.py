from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from plp_data import Instance, ParameterError, Product, evaluate, explain, import_orders, write_instance
from plp_data.planning.explaining.alternatives import alternatives
from plp_data.planning.explaining.explain import explanations
from plp_data.strategies import instances, plans
from reference_solver import solve

WEEKS = {"from_date": "2027-04-05", "period": "week", "deadlines": True}
BOOK = "Order,Product,Quantity,Due date\nA,Bolt,6.5,2027-04-09\nB,Bolt,4,2027-04-23\nC,Nut,5,2027-06-01\n"


@pytest.fixture
def book(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("book.csv").write_text(BOOK)
    return "book.csv"


def verdicts(instance, plan, order):
    (explanation,) = explanations(instance, plan, order)
    return [(period.verdict, period.reason) for period in explanation.periods]


@given(instances(dated=True, max_orders=8), st.data())
def test_each_alternative_agrees_with_the_scorer(instance, data):
    plan, order = data.draw(plans(instance)), data.draw(st.integers(0, instance.k - 1))
    before, said = evaluate(instance, plan), verdicts(instance, plan, instance.ids[order])
    for other in alternatives(instance, np.array(plan) - 1, order):
        after = evaluate(instance, [*plan[:order], other.period, *plan[order + 1 :]])
        assert (other.cost, other.inversions) == (
            after.exact - before.exact,
            after.inversions - before.inversions,
        )
        if said[other.period - 1][0] == "better":
            assert after < before
        if said[other.period - 1][0] in ("no room", "ruled out"):
            assert not after.feasible


def test_it_names_the_window_and_what_overflows_in_the_books_units(book):
    instance = import_orders(book, 4, capacity=10, closed="2027-04-12..2027-04-16", **WEEKS).instance
    assert "It is due on 2027-04-23, so its deadline is period 2027-04-19" in explain(
        instance, [1, 3, 4], "B"
    )
    assert verdicts(instance, [1, 3, 4], "B") == [
        ("no room", "the total load would be 10.5, which is 0.5 over the capacity of 10"),
        ("ruled out", "the plant is closed"),
        ("planned", "the total load is 4, within the capacity of 10"),
        ("ruled out", "it would be late"),
    ]
    assert "It is 1 period late" in explain(instance, [1, 4, 3], "B")


def test_it_tells_levelling_from_urgency_and_admits_a_better_period():
    products = [Product("Bolt", 9), Product("Nut")]
    instance = Instance(
        periods=3, demands=[5, 5, 1], priorities=[3, 2, 1], products=products, product_indices=[0, 0, 1]
    )
    first, _, last = verdicts(instance, [1, 2, 2], "2")
    assert first == ("no room", 'the load of "Bolt" would be 10, which is 1 over the capacity of 9')
    assert last[0] == "better" and last[1].endswith(
        "though 1 more pair of orders would be out of order by urgency"
    )
    assert verdicts(instance, [1, 2, 3], "3")[0][1].startswith(
        "the total load would be less level (6 there, for a target of 3.7); 1 more pair"
    )


def test_it_tells_a_freeze_from_a_pin_and_a_firm_period(book):
    Path("old.csv").write_text(
        "order,period,pin,note\nA,2027-04-05,,\nB,2027-04-12,yes,tooling\nZ,2027-04-05,,\n"
    )
    instance = import_orders(book, 3, previous="old.csv", firm=1, **WEEKS).instance
    assert "It is frozen." in explain(instance, [1, 2, 3], "A")
    pinned = explain(instance, [1, 2, 3], "B")
    assert "It is pinned." in pinned and 'Its note says "tooling"' in pinned and "frozen" not in pinned
    assert "the period is firm" in verdicts(instance, [1, 2, 3], "C")[0][1]
    with pytest.raises(ParameterError, match="no longer in the order book"):
        explain(instance, [1, 2, 3], "Z")


def test_it_explains_an_order_that_was_postponed(book):
    instance = import_orders(book, 1, capacity=11, overload="postpone", **WEEKS).instance
    assert 'Order "C", 5 of "Nut", is not planned' in explain(instance, solve(instance).solution, "C")


def test_the_command_explains_every_lot_and_refuses_an_unknown_order(run, book):
    write_instance(import_orders(book, 2, max_lot=5).instance, "book.json")
    Path("plan.json").write_text("[1, 2, 1, 2]")
    lots = run("explain", "book.json", "plan.json", "A", "--json").json["orders"]
    assert [(lot["order"], lot["period"]) for lot in lots] == [("A/L1", "1"), ("A/L2", "2")]
    unknown = run("explain", "book.json", "plan.json", "Q7")
    assert unknown.code == 2 and 'no order has the id "Q7"' in unknown.err
