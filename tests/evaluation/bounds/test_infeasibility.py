"""What a planner is told when no plan keeps all promises."""

import itertools
import json

import numpy as np
import pytest

from plp_data import Instance, Product, write_instance
from plp_data.evaluation.bounds.closed_form import closed_form_bound

WEEKS = ["2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25"]


def book(**given):
    settings = {"demands": [40, 70, 25, 30, 5], "ids": ["SO-1", "SO-2", "SO-3", "SO-4", "SO-5"]}
    return Instance(periods=4, labels=WEEKS, **{**settings, "products": [Product("Bolt")], **given})


def reason(**given):
    return closed_form_bound(book(**given)).infeasible


def test_a_run_with_more_due_than_fits():
    assert reason(capacity=[80, 0, 80, 80], latest=[1, 3, 3, 3, 4]) == (
        "in periods 2027-01-04 to 2027-01-18, a demand of 165 must be made, but the total capacity "
        "allows 160, "
        'which is 5 too little; the largest of the 4 orders are "SO-2" (70), "SO-1" (40), "SO-4" (30)'
    )


def test_frozen_load_above_a_products_capacity():
    given = {"earliest": [2, 2, 1, 1, 1], "latest": [2, 2, 4, 4, 4]}
    assert reason(products=[Product("Bolt", 100)], **given) == (
        'in period 2027-01-11, a demand of 110 of product "Bolt" must be made, but its capacity allows 100, '
        'which is 10 too little; the orders are "SO-2" (70), "SO-1" (40)'
    )


def test_orders_that_fit_no_period_of_their_windows():
    assert reason(capacity=[0, 60, 50, 200], latest=[1, 3, 4, 4, 4]) == (
        'order "SO-2" of product "Bolt", with a demand of 70, must be made in periods 2027-01-04 to '
        "2027-01-18, where the total capacity allows at most 60 a period; "
        '1 more order fits nowhere: "SO-1" (40)'
    )


@pytest.mark.parametrize("slot", range(9))
def test_an_order_may_fit_one_period_of_its_window_exactly(slot):
    capacity = [6] * slot + [7] + [6] * (8 - slot)
    for first, last in itertools.combinations(range(9), 2):
        instance = Instance(
            periods=9, demands=[7], capacity=capacity, earliest=[first + 1], latest=[last + 1]
        )
        assert (closed_form_bound(instance).infeasible is None) == (first <= slot <= last)


def test_product_and_total_capacities_together():
    given = {"capacity": [70, 200, 200, 200], "latest": [2] * 5}
    assert reason(**given) is reason(products=[Product("Bolt", [200, 70, 200, 200])], latest=[2] * 5) is None
    assert "the product and total capacities together allow 140, which is 30 too little" in reason(
        products=[Product("Bolt", [200, 70, 200, 200])], **given
    )


def test_the_total_has_no_more_room_than_the_products_together():
    products = [Product(name, [5, 1]) for name in "AB"]
    instance = Instance(
        periods=2, demands=[1] * 8, product_indices=[0, 1] * 4, products=products, capacity=[5, 9]
    )
    assert "together allow 7, which is 1 too little" in closed_form_bound(instance).infeasible


@pytest.mark.parametrize("size", [1, 10**12])
def test_the_run_has_the_largest_excess_and_is_the_shortest_such(size):
    rng, explained = np.random.default_rng(0), 0
    for _ in range(150):
        n, k = int(rng.integers(2, 10)), int(rng.integers(5, 30))
        earliest = rng.integers(1, n + 1, k)
        latest, capacity = np.minimum(earliest + rng.integers(0, 3, k), n), rng.integers(1, 7, n)
        excess, length, first = min(
            (capacity[a - 1 : b].sum() - np.sum((a <= earliest) & (latest <= b)), b - a, a)
            for a in range(1, n + 1)
            for b in range(a, n + 1)
        )
        found = closed_form_bound(
            Instance(
                periods=n, demands=[size] * k, capacity=capacity * size, earliest=earliest, latest=latest
            )
        ).infeasible
        assert (found is None) == (excess >= 0)
        if found:
            run = f"periods {first} to {first + length}" if length else f"period {first}"
            assert found.startswith(f"in {run}, ") and f" {-excess * size} too little" in found
            explained += 1
    assert 30 < explained < 140


def test_rooms_whose_sum_passes_64_bits():
    k, n = 2000, 10_000
    given = {"periods": n, "demands": [10**12] * k, "capacity": [10**12] + [None] * (n - 1)}
    assert closed_form_bound(Instance(**given, latest=[1] + [n] * (k - 1))).infeasible is None
    assert closed_form_bound(Instance(**given, latest=[1, 1] + [n] * (k - 2))).infeasible.startswith(
        "in period 1, a demand of 2000000000000 must be made"
    )


def test_figures_are_in_the_units_of_the_book():
    source = {"importer": "orders", "scale": 10}
    assert reason(capacity=[80, 0, 80, 80], latest=[1, 3, 3, 3, 4], source=source).endswith(
        "16.5 must be made, but the total capacity allows 16, which is 0.5 too little; "
        'the largest of the 4 orders are "SO-2" (7), "SO-1" (4), "SO-4" (3)'
    )
    undated = Instance(periods=2, demands=[15, 5], capacity=12, source=source)
    assert closed_form_bound(undated).infeasible.endswith("1.2 a period, but one order has a demand of 1.5")


def test_the_bound_command_gives_the_reason_with_ids(run, tmp_path):
    instance, path = book(capacity=[80, 0, 80, 80], latest=[1, 3, 3, 3, 4]), tmp_path / "book.json"
    write_instance(instance, path)
    code, out, _ = run("bound", path, "--weights", "1,2,3", "--json")
    assert code == 4
    assert json.loads(out)["reason"] == closed_form_bound(instance).infeasible
