"""The bounds on one product at given prices, against enumeration."""

import itertools
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plp_data import Instance, Objective
from plp_data.evaluation.bounds.certificate import BadCertificate
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from reference_solver.bounds.by_product import bound_by_product
from reference_solver.bounds.priced_product import PricedProduct
from reference_solver.bounds.relaxation import BestBound
from reference_solver.bounds.split_orders import best_multipliers
from reference_solver.bounds.whole_orders import WholeSearch, proven_cost
from reference_solver.clock import Clock, StepClock
from reference_solver.kernels.period_knapsacks import Knapsacks, make_work, price_periods

seeded = settings(max_examples=100, deadline=None, derandomize=True, database=None)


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


@seeded
@given(problems(), st.data())
def test_no_duals_of_whole_orders_prove_more_than_the_optimum(problem, data):
    product = PricedProduct(*problem)
    search = WholeSearch(product, best_multipliers(product, Clock()), None)
    search.run(StepClock(60))
    arbitrary = data.draw(any_duals(product.n + product.k))
    assert search.value == proven_cost(product, search.duals)
    assert max(search.value, proven_cost(product, arbitrary)) <= optimum(*problem)


@pytest.mark.parametrize("seed", range(60))
def test_the_knapsacks_are_exact_and_stay_below_when_cut_short(seed):
    random = np.random.default_rng(seed)
    demands, prices, _, _ = chain(12, 2 + seed % 5, seed, values=random.choice([1, 3, 30]))
    capacity = int(demands.sum() / prices.shape[1] * random.choice([1.05, 3]))
    product = PricedProduct(demands, prices, Fraction(4) ** int(random.integers(-4, 3)), capacity)
    tilt = int(product.slope * random.uniform(-1.2, 1.2))
    duals = tilt * demands + random.integers(0, product.prices.max(), 12)
    sets = np.array(list(itertools.product((0, 1), repeat=12)))
    sets = sets[sets @ demands <= product.capacity]
    deviations = np.abs((sets @ demands).astype(object) * product.n - product.total)
    costs = sets @ (product.prices - duals).T + (product.slope * deviations // product.n)[:, None]
    sacks = Knapsacks(*(getattr(product, field) for field in Knapsacks._fields))
    least, uses = np.zeros(product.n, dtype=np.int64), np.zeros(12, dtype=np.int64)
    for steps in (0, 2, 10, 40, 10_000):
        price_periods(sacks, make_work(demands), duals, least, uses, steps)
        assert (least <= costs.min(axis=0)).all()
    assert least.tolist() == costs.min(axis=0).tolist()


def test_the_largest_sums_do_not_overflow():
    k = 2000
    product = PricedProduct(np.full(k, 10**12), np.full((k, 2), 2**63 - 1), Fraction(1), 10**18)
    for duals in (np.full(k + 2, 2**63 - 1), np.full(k + 2, -(2**63)), np.resize([2**62, -(2**62)], k + 2)):
        assert proven_cost(product, duals) <= k * (2**63 - 1)


def test_whole_orders_come_close_to_an_optimum_that_split_orders_miss():
    problem = chain(8, 3, seed=2)
    product = PricedProduct(*problem)
    search = WholeSearch(product, multipliers := best_multipliers(product, Clock()), None)
    search.run(Clock())
    assert search.finished
    assert 2 * product.split_cost(multipliers) < 0.9 * optimum(*problem) < search.value


def test_the_search_starts_no_lower_than_patterns_by_product():
    demands, prices, deviation_price, capacity = chain(40, 16, seed=3, values=6)
    instance = Instance(periods=16, demands=demands, objective=Objective(weights=(0, 1, 0)))
    by_demand = bound_by_product(instance, best := BestBound(closed_form_bound(instance)), Clock())[0]
    product = PricedProduct(demands, prices, deviation_price, capacity)
    search = WholeSearch(product, best_multipliers(product, Clock()), by_demand)
    search.run(StepClock(3))
    assert search.value >= best.bound.value * product.total > 0


def test_a_search_goes_on_where_it_stopped():
    product = PricedProduct(*chain(60, 15, seed=4))
    at_once, in_parts = (WholeSearch(product, best_multipliers(product, Clock()), None) for _ in range(2))
    at_once.run(StepClock(80))
    values = []
    for steps in (0, 1, 29, 50):
        in_parts.run(StepClock(steps))
        values.append(in_parts.value)
    assert values == sorted(values) and values[0] < values[-1] == at_once.value


def test_duals_of_another_length_are_refused():
    with pytest.raises(BadCertificate, match="5 dual values for 8 orders in 3 periods"):
        proven_cost(PricedProduct(*chain(8, 3, seed=2)), np.zeros(5, dtype=np.int64))


def test_a_search_is_tried_first_and_promises_less_as_it_settles():
    product = PricedProduct(*chain(60, 15, seed=4))
    search = WholeSearch(product, best_multipliers(product, Clock()), None)
    promises, clock = [search.promise()], StepClock(1000)
    for steps in (10, 100):
        search.run(clock, steps)
        promises.append(search.promise())
    assert clock.elapsed() == 110
    assert np.inf == promises[0] > promises[1] > promises[2] > 0
