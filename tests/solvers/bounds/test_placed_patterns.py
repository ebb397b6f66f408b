import itertools
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

from plp_data import Instance, Objective, Product
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import Bound, closed_form_bound
from plp_data.evaluation.exact import solve_exactly
from reference_solver.bounds import placed
from reference_solver.bounds.by_period import bound_by_period
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.line import MAX_DUAL, Placing
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock
from reference_solver.kernels.placed_pricing import first_multipliers

CROSSED = Instance(
    periods=2,
    demands=[5, 5, 5, 5],
    priorities=[4, 3, 2, 1],
    product_indices=[0, 0, 1, 1],
    products=map(Product, "AB"),
)


def small_instances(count, seed):
    """With ties, more periods than orders, capacities, products without orders, and both objective forms."""
    rng = np.random.default_rng(seed)
    while count:
        k, n, m = (int(rng.integers(2, most)) for most in (9, 6, 5))
        demands, products = rng.integers(1, rng.choice([4, 40, 3000]), k), rng.integers(0, m, k)
        capacities = [
            None if rng.random() < 0.5 else int(max(own.sum() / n, own.max(initial=1)) * rng.uniform(1, 1.6))
            for own in [*(demands[products == t] for t in range(m)), demands]
        ]
        weights = [*rng.choice([0, 1, 1, 5], 2).tolist(), int(rng.choice([1, 1, 20]))]
        instance = Instance(
            periods=n,
            demands=demands,
            priorities=rng.integers(0, rng.choice([2, 4, 50]), k),
            product_indices=products,
            products=[Product(f"P{t}", capacities[t]) for t in range(m)],
            capacity=capacities[-1],
            objective=Objective(str(rng.choice(["absolute", "squared"])), weights),
        )
        if placed.applies_to(instance):
            count -= 1
            yield instance


def searched(instance):
    best = BestBound(Bound(Fraction(0), "none"))
    placed.bound_by_placed_patterns(instance, {}, best, Clock())
    return best


def pattern_cost(line, orders, start):
    orders = np.array(sorted(orders, key=line.first_place.__getitem__))
    products = line.product_starts.searchsorted(orders, "right") - 1
    loads = np.bincount(products, line.demands[orders], len(line.slopes)).astype(int)
    loads, places = np.append(loads, loads.sum()), start + np.arange(len(orders))
    if (loads > line.limits).any():
        return np.inf
    displacement = np.abs(places - places.clip(line.first_place[orders], line.last_place[orders])).sum()
    return line.load_costs[line.row_starts + loads].sum() + displacement * line.place_cost


def test_pricing_agrees_with_enumeration_and_errs_low_when_cut_short():
    rng, cut_short = np.random.default_rng(0), 0
    for instance in small_instances(150, seed=1):
        placing = Placing(instance)
        size = int(rng.integers(1, placing.largest + 1))
        start = int(rng.integers(0, instance.k - size + 1))
        duals = np.rint(rng.normal(0, rng.choice([1, 30]) * placing.line.place_cost, instance.k))
        least = min(
            pattern_cost(placing.line, orders, start) - duals[list(orders)].sum()
            for orders in itertools.combinations(range(instance.k), size)
        )
        for ceiling in (2.0**48, min(least + 1, 2.0**48), min(least, 2.0**48)):
            for steps in (3, 40, 10**7):
                multipliers = first_multipliers(placing.line, size)
                proven, best, orders = placing.price(duals, multipliers, start, ceiling, 3, steps)
                assert proven <= least
                if orders is not None:
                    assert best == pattern_cost(placing.line, orders, start) - duals[orders].sum()
                cut_short += proven < best
            assert proven >= best == min(least, ceiling)
    assert cut_short


@pytest.mark.parametrize("count", [10, pytest.param(80, marks=pytest.mark.slow)])
def test_the_bound_stays_below_the_optimum_and_its_certificate_proves_it(count):
    tight = 0
    for instance in small_instances(count, seed=count):
        optimum, best = solve_exactly(instance).optimum, searched(instance)
        if optimum is not None and best.certificate:
            assert proven_by(instance, best.certificate) == best.bound.value <= optimum
            tight += best.bound.value > 0.99 * optimum
    assert tight >= count / 5


def test_no_dual_values_prove_too_much():
    rng = np.random.default_rng(2)
    for instance in small_instances(60, seed=3):
        if (optimum := solve_exactly(instance).optimum) is not None:
            for most in (1, 2**28, MAX_DUAL):
                duals = {"all": rng.integers(-most, most, 2 * instance.k + 1), "refinements": np.array([9])}
                assert proven_by(instance, Certificate(placed.METHOD, duals)) <= optimum


def test_an_inversion_between_products_is_seen():
    by_period = BestBound(closed_form_bound(CROSSED))
    bound_by_period(CROSSED, {}, by_period, Clock(), inversions=True)
    assert by_period.bound.value == 0
    assert 0.99 / 18 < searched(CROSSED).bound.value <= solve_exactly(CROSSED).optimum == Fraction(1, 18)


@pytest.mark.parametrize(
    ("duals", "refinements", "words"),
    [([0] * 8, 0, "needs 9 duals"), ([2**60] * 9, 0, "too large"), ([0] * 9, -1, "must be from 0")],
)
def test_a_certificate_that_does_not_fit_is_refused(duals, refinements, words):
    lists = {"all": np.array(duals), "refinements": np.array([refinements])}
    with pytest.raises(BadCertificate, match=words):
        proven_by(CROSSED, Certificate(placed.METHOD, lists))


def test_short_searches_and_those_of_solvers_do_not_load_numba():
    code = """
import sys
from plp_data import generate_random
from reference_solver.bounds import bound, strong_bound
instance = generate_random(k=16, n=4, m=2, seed=1).instance
bound(instance, time_limit=1), strong_bound(instance, 60)
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", code], check=True)
