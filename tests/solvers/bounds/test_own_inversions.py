import itertools
from fractions import Fraction

import numpy as np
import pytest
from support import optimum_by_enumeration

from plp_data import Instance, Objective, Product, evaluate
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import solve_exactly
from reference_solver.bounds import bound, own_inversions
from reference_solver.bounds.by_product import RowProofs, bound_by_product
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock


def drawn(rng, most_orders, most_periods=4):
    """With ties, a common divisor, a product without orders, and weights at which inversions pay."""
    k = int(rng.integers(4, most_orders + 1))
    return Instance(
        periods=int(rng.integers(2, most_periods + 1)),
        demands=rng.integers(1, rng.choice([4, 12, 60]), k) * rng.choice([1, 3]),
        priorities=rng.integers(0, rng.choice([3, 6, 1000]), k),
        product_indices=[1] * k,
        products=map(Product, "AB"),
        objective=Objective(
            "absolute", [*rng.choice([0, 1, 5], 2).tolist(), rng.choice(["1/30", "1/3", "2"])]
        ),
    )


def searched(instance, rows=None):
    best = BestBound(Bound(Fraction(0), "none"))
    own_inversions.bound_by_own_inversions(instance, rows or RowProofs(instance), best, Clock())
    if best.certificate:
        assert proven_by(instance, best.certificate) == best.bound.value
    return best.bound.value


def at_edges(instance, edges, halvings=0):
    lists = {"edges": np.array(edges), "halvings": np.array([halvings])}
    return proven_by(instance, Certificate(own_inversions.METHOD, lists))


@pytest.mark.parametrize(
    ("most_a_cut", "max_tied", "near"), [(20, 100, 150), (3, 100, 4), (5, 2, 150), (9, 100, 2)]
)
def test_a_table_is_at_most_what_enumeration_counts(monkeypatch, most_a_cut, max_tied, near):
    monkeypatch.setattr(own_inversions, "_MOST_A_CUT", most_a_cut)
    monkeypatch.setattr(own_inversions, "_MAX_TIED", max_tied)
    monkeypatch.setattr(own_inversions, "_NEAR", near)
    rng, exact = np.random.default_rng(most_a_cut), 0
    for _ in range(150):
        instance = drawn(rng, 12)
        line, k, priorities = own_inversions._SortedLine(instance), instance.k, instance.priorities
        before = np.array(list(itertools.product([0, 1], repeat=k)))
        low, high = (0, k - 1) if rng.random() < 0.5 else sorted(rng.integers(0, k, 2).tolist())
        falling, counted = np.sort(priorities)[::-1], np.zeros(len(before), dtype=int)
        for gap in range(low + 1, high + 1):
            late, early = (1 - before) @ (priorities > falling[gap]), before @ (priorities < falling[gap - 1])
            counted += np.where(gap <= before.sum(axis=1), late, early)
        least = np.full(line.loads[-1] + 1, most_a_cut)
        np.minimum.at(least, before @ instance.demands // line.step, counted)
        start, stop = sorted(rng.choice(len(least) + 1, 2, replace=False).tolist())
        table = line.least_inversions(low, high, range(start, stop), Clock())
        assert (table <= least[start:stop]).all()
        exact += table.any() and (table == least[start:stop]).all()
    assert exact >= 10


def test_no_blocks_prove_more_than_the_optimum():
    rng, gains, combined = np.random.default_rng(0), 0, 0
    for _ in range(80):
        instance = drawn(rng, 8)
        rows = RowProofs(instance)
        bound_by_product(instance, BestBound(closed_form_bound(instance)), Clock(), rows)
        optimum, value = solve_exactly(instance).optimum, searched(instance, rows)
        assert value <= optimum
        assert at_edges(instance, np.sort(rng.integers(0, instance.k, instance.n))) <= optimum
        gains += value > rows.value
        combined += value > max(rows.value, searched(instance))
    assert gains >= 20 and combined


@pytest.mark.parametrize("rule", ["shares", "capacity", "windows", "previous"])
def test_the_bound_holds_under_each_calendar_rule(rule):
    rng, gains = np.random.default_rng(1), 0
    for _ in range(25):
        instance = drawn(rng, 5, most_periods=3)
        k, n = instance.k, instance.n
        earliest, latest = np.sort(rng.integers(0, n + 2, (2, k)).clip(1, n), axis=0)
        fields = {
            "shares": {"shares": [*rng.choice([0, 1, 2, 5, 10**9], n - 1).tolist(), 3]},
            "capacity": {"capacity": (instance.total_demand * rng.uniform(0.4, 1, n)).astype(int).tolist()},
            "windows": {"earliest": earliest, "latest": latest},
            "previous": {"previous": rng.integers(0, n + 1, k)},
        }
        instance = instance.replace(**fields[rule])
        if (optimum := optimum_by_enumeration(instance)) is not None:
            assert (value := searched(instance)) <= optimum
            gains += value > closed_form_bound(instance).value
    assert gains


def test_a_large_instance_gets_its_optimum():
    # Each pair of periods has a load of 41 before its cut and 39 after it, until two orders are exchanged.
    demands = ([4] * 9 + [5, 4] + [4] * 8 + [3]) * 25
    instance = Instance(periods=50, demands=demands, priorities=range(500, 0, -1))
    plan = np.repeat(np.arange(1, 51), 10)
    plan[9::20], plan[10::20] = plan[10::20].copy(), plan[9::20].copy()
    score, proven = evaluate(instance, plan), bound(instance, time_limit=None)
    assert score.exact == Fraction(25, 3 * 250 * 499)
    assert 0.999999 * score.exact < searched(instance) <= proven.value <= score.exact


@pytest.mark.parametrize(
    ("edges", "halvings", "words"),
    [
        ([0, 3], 0, "needs 3 values"),
        ([0, 3, 2], 0, "rising"),
        ([-1, 1, 2], 0, "from 0"),
        ([0, 1, 4], 0, "to 3"),
        ([0, 1, 3], -1, "halvings"),
    ],
)
def test_a_certificate_that_does_not_fit_is_refused(edges, halvings, words):
    with pytest.raises(BadCertificate, match=words):
        at_edges(Instance(periods=3, demands=[1, 2, 3, 4]), edges, halvings)


def test_the_squared_form_and_several_products_are_left_out():
    instance = Instance(periods=2, demands=[3, 3, 1, 1], priorities=[4, 3, 2, 1])
    assert searched(instance) > 0
    squared = instance.replace(objective=Objective("squared"))
    for other in (squared, instance.replace(products=map(Product, "AB"), product_indices=[0, 1, 0, 1])):
        assert searched(other) == 0
        with pytest.raises(BadCertificate, match="does not apply"):
            at_edges(other, [0, 3])
