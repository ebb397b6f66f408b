"""Every bound and proof of infeasibility under calendar rules is compared with enumeration."""

import itertools
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from support import as_instance, cases, optimum_by_enumeration, plans_within_windows

from plp_data import Instance, Objective, Product, evaluate
from plp_data.evaluation.bounds import levelling
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.bounds.forced import TightenedRules
from plp_data.evaluation.bounds.infeasibility import calendar_conflict
from reference_solver.bounds import bound, by_period, by_product, placed
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.relaxation import BestBound
from reference_solver.bounds.rows import Row
from reference_solver.clock import Clock, StepClock

RULES = ("shares", "capacities", "windows", "previous")
MIXES = [*((rule,) for rule in RULES), RULES[1:], RULES[:3], RULES]


def drawn(seed, rules, unit_demands=False):
    """Small enough to enumerate, with capacities near the loads of some plan."""
    rng = np.random.default_rng(seed)
    n, m = int(rng.integers(2, 5)), int(rng.integers(1, 3))
    k = int(rng.integers(2, {2: 8, 3: 6, 4: 5}[n] + 2 * ("windows" in rules)))
    demands = rng.integers(1, rng.choice([4, 12, 40, 10**11]), k) * rng.choice([1, 1, 3])
    demands = np.ones(k, dtype=int) if unit_demands else demands
    products, plan = rng.integers(0, m, k), rng.integers(0, n, k)

    def capacity(own):
        loads = np.array([demands[own & (plan == slot)].sum() for slot in range(n)])
        if rng.random() < 0.35:
            return None
        if "capacities" not in rules:
            return int(loads.max() * rng.uniform(0.85, 1.3))
        if seed % 3 == 0:
            return (loads + rng.integers(-1, 2, n)).clip(0).tolist()
        return [int(load * rng.uniform(0.85, 2) + rng.choice([0, demands.max()])) for load in loads]

    given = {}
    if "shares" in rules:
        given["shares"] = rng.choice([0, 1, 2, 4, 5, 5, 10**9 if seed % 5 == 0 else 3], n).tolist()
        given["shares"][int(rng.integers(n))] = 5
    if "windows" in rules:
        given["earliest"], given["latest"] = np.sort(rng.integers(0, n + 2, (2, k)).clip(1, n), axis=0)
    if "previous" in rules:
        given["previous"] = rng.integers(0, n + 1, k)
    weights = rng.choice([0, 1, 1, 5], 3).tolist()
    return Instance(
        periods=n,
        demands=demands,
        priorities=rng.integers(0, 4, k),
        product_indices=products,
        products=[Product(f"P{t}", capacity(products == t)) for t in range(m)],
        capacity=capacity(products >= 0),
        objective=Objective(("absolute", "squared")[seed % 2], weights, int(rng.integers(0, 3))),
        **given,
    )


def methods(instance, with_placed=False):
    """Each method's own bound, with none of the others to hide behind."""
    closed, clock = closed_form_bound(instance), Clock(math.inf)
    if closed.infeasible:
        return {"closed form": closed}
    parts = {name: BestBound(Bound(Fraction(0), "none")) for name in ("period", "inversions", "placed")}
    parts["product"] = BestBound(closed)
    duals = by_product.bound_by_product(instance, parts["product"], clock)
    by_period.bound_by_period(instance, duals, parts["period"], clock, inversions=False)
    by_period.bound_by_period(instance, duals, parts["inversions"], clock, inversions=True)
    if with_placed:
        placed.bound_by_placed_patterns(instance, duals, parts["placed"], StepClock(300, lambda: False))
    for best in parts.values():
        if best.certificate:
            assert proven_by(instance, best.certificate) >= best.bound.value
    return {"closed form": closed, **{name: best.bound for name, best in parts.items()}}


def assert_valid(instance, optimum, with_placed=False):
    """Returns what was achieved, so that a caller can see that the check had something to check."""
    found, seen = methods(instance, with_placed), Counter()
    for name, proven in found.items():
        assert optimum is None or (proven.infeasible is None and proven.value <= optimum), (name, instance)
        floor = found["closed form"].value if name == "product" else 0
        seen[name] += proven.value > floor
        seen[f"{name} infeasible"] += proven.infeasible is not None
    return seen


@pytest.mark.parametrize("rules", MIXES, ids="+".join)
def test_every_method_stays_at_or_below_the_optimum(rules):
    seen = Counter()
    for seed in range(30):
        instance = drawn(seed, rules)
        seen += assert_valid(instance, optimum_by_enumeration(instance))
    assert seen["closed form"] and seen["closed form infeasible"] and seen["product"]
    assert bool(seen["period"]) == bool(seen["inversions"]) or "shares" in rules


@pytest.mark.slow
def test_more_instances_and_placed_patterns():
    seen = Counter()
    for seed, rules in itertools.product(range(30, 50), MIXES):
        instance = drawn(seed, rules)
        seen += assert_valid(instance, optimum_by_enumeration(instance), with_placed=seed < 36)
    assert seen["placed"] and seen["period"]


def test_patterns_prove_that_whole_orders_miss_their_windows():
    instance = Instance(periods=3, demands=[4, 4, 4, 1], capacity=[7, 6, 9], latest=[2, 2, 2, 3])
    found = methods(instance)
    assert found["closed form"].infeasible is optimum_by_enumeration(instance) is None
    assert "the periods of their windows within the total capacity" in found["product"].infeasible


def test_the_independent_cases():
    for case in cases("dated"):
        instance, optimum = as_instance(case["instance"]), case["optimum"] and Fraction(case["optimum"])
        assert_valid(instance, optimum)
        proven = bound(instance)
        assert proven.infeasible if optimum is None else proven.value == optimum and not proven.infeasible


def test_orders_of_one_unit_leave_the_closed_form_no_gap():
    outcomes = Counter()
    for seed in range(150):
        instance = drawn(seed, RULES[:3], unit_demands=True)
        instance = instance.replace(
            product_indices=None,
            products=instance.products[:1],
            objective=Objective(instance.objective.kind, (1, 1, 0)),
        )
        optimum, closed = optimum_by_enumeration(instance), closed_form_bound(instance)
        assert closed.infeasible if optimum is None else closed.value == optimum, instance
        assert bool(calendar_conflict(instance, TightenedRules(instance))) == (optimum is None)
        outcomes[optimum is None] += 1
    assert min(outcomes[True], outcomes[False]) > 20


@pytest.mark.parametrize("work", [0, 40, 115, 10_000])
def test_the_closed_form_holds_when_its_work_runs_out(work, monkeypatch):
    monkeypatch.setattr(levelling, "_WORK", work)
    monkeypatch.setattr(levelling, "_MOST_WINDOWS", 2)
    for seed in range(30):
        instance = drawn(seed, ("shares", "windows"))
        if (optimum := optimum_by_enumeration(instance)) is not None:
            assert closed_form_bound(instance).value <= optimum


def test_forced_inversions_and_moves_are_those_of_every_plan():
    for seed in range(40):
        instance = drawn(seed, ("windows", "previous")).replace(capacity=None, products=map(Product, "AB"))
        rows = list(zip(instance.priorities, instance.earliest, instance.latest, strict=True))
        tightened = TightenedRules(instance)
        assert tightened.forced_inversions() == sum(a[0] > b[0] and a[1] > b[2] for a in rows for b in rows)
        moves = (evaluate(instance, np.array(plan)).moved for plan in plans_within_windows(instance))
        assert tightened.forced_moves() == min(moves)


@pytest.mark.parametrize("kind", ["absolute", "squared"])
@pytest.mark.parametrize(
    "given",
    [
        {"demands": [6, 4, 4, 2, 2, 2], "shares": [5, 4, 0, 5]},
        {"demands": [30, 2, 1, 1], "shares": [1, 4, 0, 5]},
        {"demands": [3, 3, 3, 3], "capacity": [None, 0, None, 0]},
        {"demands": [7, 2, 2, 2], "latest": [1, 4, 4, 4], "previous": [2, 2, 3, 4]},
    ],
)
def test_the_closed_form_is_tight(given, kind):
    instance = Instance(periods=4, objective=Objective(kind), **given)
    assert closed_form_bound(instance).value == optimum_by_enumeration(instance) > 0
    assert closed_form_bound(instance.replace(objective=Objective()), Objective(kind)) == closed_form_bound(
        instance
    )


@pytest.mark.parametrize("method", [by_period.METHOD, by_period.WITH_INVERSIONS, placed.METHOD])
def test_certificates_for_equal_periods_prove_nothing_with_shares(method):
    instance = Instance(
        periods=2, demands=[3, 1], product_indices=[0, 1], products=map(Product, "AB"), shares=[3, 1]
    )
    with pytest.raises(BadCertificate, match="equal shares"):
        proven_by(instance, Certificate(method, {"all": np.zeros(2, dtype=np.int64)}))


def test_a_greedy_plan_that_overloads_rules_out_no_load():
    instance = Instance(periods=2, demands=[6, 9, 5, 4], capacity=[9, 15], shares=[4, 5], latest=[2, 2, 1, 2])
    assert not Row(instance, 0).greedy_spread()[1]
    assert_valid(instance, optimum_by_enumeration(instance))
