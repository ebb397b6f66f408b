import csv
import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT, as_instance, cases

from plp_data import Instance, Objective, Product, evaluate, read_instance
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import solve_exactly
from plp_data.model.errors import ParameterError
from plp_data.strategies import infeasible_instances, instances
from reference_solver.bounds import bound, strong_bound
from reference_solver.bounds.by_period import bound_by_period
from reference_solver.bounds.by_product import bound_by_product
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.relaxation import BestBound, Relaxation
from reference_solver.clock import Clock

BASELINES = ROOT / "tests" / "data" / "baselines"
VALUES = {row["name"]: row for row in csv.DictReader((BASELINES / "values.csv").read_text().splitlines())}
KINDS = ["absolute", "squared"]


def components(instance):
    """Each part's own bound, with none of the others to hide behind."""
    closed = closed_form_bound(instance)
    if closed.infeasible:
        return {"closed form": closed}
    parts = {name: BestBound(Bound(Fraction(0), "none")) for name in ("period", "inversions")}
    parts = {"product": BestBound(closed), **parts}
    clock = Clock(math.inf)
    duals = bound_by_product(instance, parts["product"], clock)
    bound_by_period(instance, duals, parts["period"], clock, inversions=False)
    bound_by_period(instance, duals, parts["inversions"], clock, inversions=True)
    for best in parts.values():
        if best.certificate:
            assert proven_by(instance, best.certificate) >= best.bound.value
    return {"closed form": closed, **{name: best.bound for name, best in parts.items()}}


def assert_valid(instance, optimum):
    found = components(instance)
    if optimum is not None:
        for name, proven in found.items():
            assert proven.infeasible is None and proven.value <= optimum, name
    return found


def crowded_instance(rng):
    """Few periods and capacities near the mean load, where relaxations come close to the optimum."""
    k, n, m = int(rng.integers(4, 9)), int(rng.integers(2, 5)), int(rng.integers(1, 3))
    demands, products = rng.integers(3, rng.choice([9, 40]), k), rng.integers(0, m, k)

    def capacity(own):
        least = max(-(-int(own.sum()) // n), int(own.max(initial=0)))
        return None if rng.random() < 0.4 else int(least * rng.uniform(1, 1.3))

    return Instance(
        periods=n,
        demands=demands,
        priorities=rng.integers(0, rng.choice([3, 20]), k),
        product_indices=products,
        products=[Product(f"P{t}", capacity(demands[products == t])) for t in range(m)],
        capacity=capacity(demands),
        objective=Objective(str(rng.choice(KINDS)), rng.choice([0, 1, 1, 1, 5], 3).tolist()),
    )


@pytest.mark.slow
@settings(max_examples=250, deadline=None)
@given(st.sampled_from([12, 1000, 10**12]).flatmap(lambda most: instances(max_orders=7, max_demand=most)))
def test_no_component_passes_the_optimum(instance):
    assert_valid(instance, solve_exactly(instance).optimum)


def test_every_component_is_valid_and_adds_something_on_crowded_instances():
    rng = np.random.default_rng(1)
    gains, proofs = set(), set()
    for _ in range(300):
        instance = crowded_instance(rng)
        best = Fraction(0)
        for name, proven in assert_valid(instance, solve_exactly(instance).optimum).items():
            if proven.infeasible:
                proofs.add(name)
                break
            if proven.value > best + Fraction(1, 1000):
                gains.add(name)
            best = max(best, proven.value)
    assert gains == {"closed form", "product", "period", "inversions"}
    assert proofs >= {"closed form", "product", "period"}


def test_no_component_passes_an_independent_optimum():
    for case in cases("optima"):
        optimum = None if case["optimum"] is None else Fraction(case["optimum"])
        assert_valid(as_instance(case["instance"]), optimum)


@settings(max_examples=100, deadline=None)
@given(infeasible_instances())
def test_the_closed_form_finds_simple_obstacles(instance):
    assert closed_form_bound(instance).infeasible


@pytest.mark.parametrize(
    ("demands", "periods", "capacity", "words"),
    [
        ([9, 1], 3, 8, "one order has a demand of 9"),
        ([3, 3, 2], 2, 3, "a demand of 8 in 2 periods puts at least 4 in one"),
        ([2] * 5, 2, 5, "multiples of 2"),
        ([6, 6, 5], 2, 10, "2 of the 3 largest orders, at least 11"),
        ([8, 8, 4, 4, 3], 3, 10, "no order of 3 or more can join the 2 largest orders"),
    ],
)
def test_obstacles_are_explained(demands, periods, capacity, words):
    total = Instance(periods=periods, demands=demands, capacity=capacity)
    assert words in closed_form_bound(total).infeasible
    product = total.replace(capacity=None, products=[Product("A", capacity)])
    assert "product" in closed_form_bound(product).infeasible


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("scale", [1, 10**11])
def test_the_closed_form_is_tight_for_level_and_oversized_products(kind, scale):
    instance = Instance(
        periods=3,
        demands=[scale * demand for demand in (2, 1, 1, 2, 7, 7, 7)],
        product_indices=[0, 0, 0, 0, 1, 1, 2],
        products=map(Product, "ABC"),
    )
    objective = Objective(kind, (2, 3, 1))
    score = evaluate(instance, [1, 2, 2, 3, 1, 2, 3], objective)
    assert closed_form_bound(instance, objective).value == score.exact > 0


def test_the_closed_form_rounds_down_a_sum_that_would_be_too_long():
    count = 4000
    demands = np.random.default_rng(0).integers(10**11, 10**12, 2 * count)
    instance = Instance(
        periods=2,
        demands=demands,
        product_indices=np.arange(2 * count) // 2,
        products=[Product(f"P{t}") for t in range(count)],
        objective=Objective("absolute", (0, 1, 0)),
    )
    optimum = evaluate(instance, [1, 2] * count).exact
    assert 0 <= optimum - closed_form_bound(instance).value < Fraction(1, 2**120)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["small-1", "small-2", "small-3"])
def test_a_third_of_the_gap_is_closed_on_small_instances(name):
    below, above = (Fraction(VALUES[name][key]) for key in ("lower_bound", "annealing"))
    proven = strong_bound(read_instance(BASELINES / f"{name}.json.gz"), math.inf)
    assert below + (above - below) / 3 <= proven.value <= above


@pytest.mark.slow
@pytest.mark.parametrize("name", ["medium-2", "large-2", "large-4"])
def test_patterns_by_product_reach_the_baseline(name):
    instance = read_instance(BASELINES / f"{name}.json.gz")
    best = BestBound(closed_form_bound(instance))
    bound_by_product(instance, best, Clock(math.inf))
    assert Fraction(VALUES[name]["lower_bound"]) <= best.bound.value <= Fraction(VALUES[name]["annealing"])


def test_a_tiny_instance_gets_its_optimum():
    instance = Instance(periods=2, demands=[5, 4, 3, 3, 1], priorities=[5, 4, 3, 2, 1])
    assert bound(instance).value == solve_exactly(instance).optimum


def test_what_does_not_fit_is_left_out():
    instance = Instance(periods=7, demands=np.random.default_rng(0).integers(1, 10**12, 90))
    assert bound(instance, time_limit=None) == closed_form_bound(instance)


def test_a_stopped_search_returns_what_it_has(monkeypatch):
    instance = read_instance(BASELINES / "small-1.json.gz")
    closed = closed_form_bound(instance)
    assert strong_bound(instance, 0) == strong_bound(instance, math.inf, lambda: True) == closed
    step, prove, proven = Relaxation.step, BestBound.prove, []

    def recorded(best, value, *proof):
        proven.append(value)
        prove(best, value, *proof)

    def interrupted(relaxation, clock):
        if proven and max(proven) > closed.value:
            raise KeyboardInterrupt
        step(relaxation, clock)

    finished = bound(instance, time_limit=None)
    monkeypatch.setattr(Relaxation, "step", interrupted)
    monkeypatch.setattr(BestBound, "prove", recorded)
    stopped = bound(instance, time_limit=None)
    assert closed.value < stopped.value == max(proven) < finished.value


def test_a_bad_time_limit_is_refused():
    with pytest.raises(ParameterError, match="time limit"):
        bound(Instance(periods=1, demands=[1]), time_limit=-1)


def test_the_best_bound_keeps_the_highest_value_and_a_proof_of_infeasibility():
    best = BestBound(Bound(Fraction(2), "first"))
    best.prove(Fraction(1), "weaker")
    assert best.bound == Bound(Fraction(2), "first")
    best.prove_infeasible("no room", "packing")
    best.prove(Fraction(3), "later")
    assert best.bound == Bound(Fraction(2), "packing", "no room")


def test_an_optimum_of_zero_is_no_proof_of_infeasibility():
    proven = bound(Instance(periods=2, demands=[1, 1]), time_limit=None)
    assert (proven.value, proven.infeasible) == (0, None)


@pytest.mark.parametrize(("own", "total", "words"), [(10, 11, "product"), (11, 10, "the total capacity")])
def test_a_failed_packing_names_the_capacity_that_binds(own, total, words):
    instance = Instance(periods=2, demands=[7, 5, 4, 4], products=[Product("A", own)], capacity=total)
    best = BestBound(Bound(Fraction(0), "none"))
    bound_by_product(instance, best, Clock(math.inf))
    assert words in best.bound.infeasible
