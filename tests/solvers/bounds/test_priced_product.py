"""The bounds on one product at given prices, against enumeration."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reference_solver.bounds.priced_product import PricedProduct
from reference_solver.bounds.split_orders import best_multipliers
from reference_solver.clock import Clock

seeded = settings(max_examples=150, deadline=None, derandomize=True, database=None)


@st.composite
def problems(draw):
    """Demands, prices, a price of deviation and a capacity that some plan keeps, from tiny to huge."""
    random = np.random.default_rng(draw(st.integers(0, 2**32)))
    k, n = int(random.integers(1, 7)), int(random.integers(1, 4))
    largest, grain = draw(st.sampled_from([(9, 1), (3, 7), (5000, 1), (10**12, 1), (4, 10**11)]))
    demands = random.integers(1, largest + 1, k) * grain
    dearest = draw(st.sampled_from([30, 0, 1, 10**9, 2**63 - 1]))
    prices = random.integers(0, dearest, (k, n), endpoint=True)
    weight = draw(st.sampled_from([1, 10, Fraction(1, 7), 0, 10**30, Fraction(1, 10**30)]))
    peak = np.bincount(random.integers(0, n, k), demands).max()
    capacity = draw(st.sampled_from([int(peak), 2**70]))
    return demands, prices, weight * Fraction(dearest + 1, largest * grain), capacity


def optimum(demands, prices, deviation_price, capacity):
    (k, n), costs = prices.shape, []
    for plan in itertools.product(range(n), repeat=k):
        loads = [int(demands[np.equal(plan, period)].sum()) for period in range(n)]
        if max(loads) <= capacity:
            deviation = Fraction(sum(abs(n * load - sum(loads)) for load in loads), n)
            costs.append(sum(prices[range(k), plan].tolist()) + deviation_price * deviation)
    return min(costs)


def any_duals(count):
    sizes = [st.integers(-(2**bits), 2**bits - 1) for bits in (4, 36, 44, 63)]
    return st.one_of([st.lists(size, min_size=count, max_size=count) for size in sizes]).map(np.array)


def chain(k, n, seed, values=30):
    """Each order is cheapest in one period, and dearer with the distance from it."""
    random = np.random.default_rng(seed)
    demands = random.choice(random.integers(1, 3000, values), k)
    prices = np.abs(random.integers(0, 10 * n, k)[:, None] - 10 * np.arange(n))
    return demands, prices, Fraction(1), int(demands.sum())


@seeded
@given(problems(), st.data())
def test_no_multipliers_prove_more_than_the_optimum(problem, data):
    product = PricedProduct(*problem)
    found, arbitrary = best_multipliers(product, Clock()), data.draw(any_duals(product.n))
    assert max(product.split_cost(found), product.split_cost(arbitrary)) <= optimum(*problem)


def test_split_orders_pay_for_the_cheaper_of_moving_and_deviating():
    demands, prices = np.array([5, 5, 5, 5]), np.array([[0, 10], [0, 20], [0, 300], [0, 400]])
    for deviation_price, least in [(Fraction(100), 30), (Fraction(3, 2), 25), (Fraction(1, 2), 10)]:
        product = PricedProduct(demands, prices, deviation_price, 20)
        assert product.split_cost(best_multipliers(product, Clock())) == pytest.approx(least, rel=0.01)


def test_without_time_each_order_takes_its_cheapest_period():
    demands, prices, *rest = chain(200, 10, seed=1)
    product = PricedProduct(demands, prices, *rest)
    hurried, patient = (product.split_cost(best_multipliers(product, clock)) for clock in (Clock(0), Clock()))
    assert prices.min(axis=1).sum() <= hurried < patient
