import itertools
import math
from fractions import Fraction

import numpy as np
import pytest
from support import optimum_by_enumeration

from plp_data import Instance, Objective, Product, generate_random
from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.evaluation.exact import solve_exactly
from reference_solver import bound, solve
from reference_solver.bounds import forced_proof
from reference_solver.bounds.by_product import WITH_ABSORPTION, RowProofs, bound_by_product, spread_costs
from reference_solver.bounds.certificates import proven_by
from reference_solver.bounds.forced_counts import ONE, forced_orders
from reference_solver.bounds.forced_inversions import bound_by_forced_inversions
from reference_solver.bounds.forced_prices import HALF
from reference_solver.bounds.forced_proof import METHOD, WHOLE_PART, Prices
from reference_solver.bounds.relaxation import BestBound
from reference_solver.clock import Clock, StepClock

WEIGHTS = [(1, 1, "1/3"), (1, 1, "1/3"), (0, 1, 1), (5, 1, "1/9"), (1, 3, 2), (1, 0, 1)]
RULES = ["none", "shares", "capacities", "windows", "previous"]


def with_rule(instance, rule, rng):
    n, k = instance.n, instance.k
    if rule == "shares":
        return instance.replace(shares=[4, *rng.integers(1, 4, n - 1).tolist()])
    if rule == "capacities":
        return instance.replace(capacity=(instance.total_demand * rng.uniform(1, 2, n) // n + 9).tolist())
    if rule == "windows":
        windows = np.where(rng.random((k, 1)) < 0.3, np.sort(rng.integers(1, n + 1, (k, 2))), [1, n])
        return instance.replace(earliest=windows[:, 0].tolist(), latest=windows[:, 1].tolist())
    if rule == "previous":
        latest = [1] + [n] * (k - 1)  # forces a move, unless the order was there
        return instance.replace(previous=rng.integers(1, n + 1, k).tolist(), latest=latest)
    return instance


def clashing(rng, rule="none"):
    """Each product can be about level, but some are more urgent than others. One product has no orders."""
    n, m = [(2, 1), (2, 2), (2, 3), (3, 2), (4, 2)][rng.integers(5)]
    products = np.repeat(np.arange(m), n * (8 // (n * m)))
    instance = Instance(
        periods=n,
        demands=rng.integers(6, rng.choice([7, 9, 14]), len(products)) * rng.choice([1, 1, 10**10]),
        priorities=products * rng.choice([1, 4]) + rng.integers(0, rng.choice([2, 6]), len(products)),
        product_indices=products + 1,
        products=[Product(f"P{t}") for t in range(m + 1)],
        objective=Objective("absolute", WEIGHTS[rng.integers(len(WEIGHTS))]),
    )
    return with_rule(instance, rule, rng)


def lumpy(rng, rule="none", kind="absolute"):
    """One product is a single large order, and the small orders of the others could be level."""
    instance = Instance(
        periods=int(rng.integers(2, 4)),
        demands=[int(rng.integers(8, 30)), *rng.integers(3, 9, 7).tolist()],
        priorities=rng.integers(0, 4, 8),
        product_indices=[0, *rng.integers(1, rng.choice([2, 3]), 7).tolist()],
        products=[Product(f"P{t}") for t in range(3)],
        objective=Objective(kind, WEIGHTS[rng.integers(len(WEIGHTS))]),
    )
    return with_rule(instance, rule, rng)


def searched(instance):
    """The rows' proofs, the bound with absorption, and the best with forced inversions."""
    rows, best = RowProofs(instance), BestBound(closed_form_bound(instance))
    bound_by_product(instance, best, Clock(), rows)
    absorbed = best.bound
    bound_by_forced_inversions(instance, rows, best, StepClock(1500))
    if best.certificate and not best.bound.infeasible:
        assert proven_by(instance, best.certificate) == best.bound.value
    return rows, absorbed, best


@pytest.mark.parametrize("seed", range(30))
def test_no_plan_has_fewer_inverted_orders_than_the_counts_allow(seed):
    rng = np.random.default_rng(seed)
    n, step = int(rng.integers(2, 4)), int(rng.choice([1, 3, 6, 20]))
    demands, ranks = rng.integers(1, 10, 6), rng.integers(0, 4, 6)
    counts, amounts = forced_orders(demands, ranks, (5, n), step, Clock())
    assert counts.max() > 0
    plans = np.array(list(itertools.product(range(n), repeat=6)))
    spreads = sum(abs(n * ((plans == slot) @ demands) - demands.sum()) for slot in range(n))
    for rank, slot in itertools.product(range(5), range(n)):
        inverted = (ranks - rank) * (plans - slot) < 0
        assert (2 * n * (amounts[rank, slot] - inverted @ demands) <= spreads).all()
        assert (2 * n * step * (counts[rank, slot] - ONE * inverted.sum(axis=1)) <= ONE * spreads).all()


def test_counts_are_rounded_up_to_whole_orders():
    # Half of the demand of 16 must wait, which takes two of the orders.
    counts, _ = forced_orders(np.array([6, 5, 5]), np.array([0, 0, 0]), (2, 2), 2, Clock())
    assert counts.tolist() == [[0, 0], [2 * ONE, 0]]


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("build", [clashing, lumpy])
def test_the_bounds_never_pass_the_optimum(build, rule):
    gains = {WITH_ABSORPTION: 0, METHOD: 0}
    for seed in range(10):
        instance = build(np.random.default_rng(seed), rule)
        if (optimum := solve_exactly(instance).optimum) is not None:
            rows, absorbed, best = searched(instance)
            assert best.bound.value <= optimum and not best.bound.infeasible, seed
            gains[WITH_ABSORPTION] += absorbed.value > rows.value
            gains[METHOD] += best.bound.value > absorbed.value
    if rule == "shares":
        assert not gains[METHOD]
    elif build is clashing:
        assert gains[METHOD] >= 3
    if build is lumpy:
        assert gains[WITH_ABSORPTION] >= 3


@pytest.mark.parametrize("seed", range(16))
def test_any_numbers_prove_a_valid_bound(seed):
    rng = np.random.default_rng(seed)
    instance = (clashing if seed % 4 else lumpy)(rng)
    optimum, count, accepted = solve_exactly(instance).optimum, len(instance.products), 0
    found = searched(instance)[2].certificate
    start = dict(found.duals) if found and found.method == METHOD else {}
    for _ in range(30):
        duals = {name: own + rng.integers(-1, 2, len(own)) * (own // 8) for name, own in start.items()}
        duals["steps"] = rng.choice([0, 1, 3, 8, 40], count) * (int(instance.demands.max()) // 14 + 1)
        duals["tiers"], duals["parts"] = (
            rng.integers(0, 3, count),
            rng.integers(0, 3, count) * WHOLE_PART // 2,
        )
        duals["tilt"] = rng.choice([0, 77, HALF], 1)
        for product in np.flatnonzero(instance.product_demands):
            duals.setdefault(f"priced product {product + 1}", np.zeros(instance.n, dtype=np.int64))
        try:
            assert proven_by(instance, Certificate(METHOD, duals)) <= optimum
            accepted += 1
        except BadCertificate as error:
            assert "too small" in str(error)
    assert accepted or not instance.objective.weights[1]


@pytest.mark.parametrize("seed", range(40))
def test_prices_and_the_costs_left_never_exceed_a_plans_score(seed):
    rng = np.random.default_rng(seed)
    instance = clashing(rng).replace(objective=Objective("absolute", (1, 99, 1)))
    count, n, k = len(instance.products), instance.n, instance.k
    # With a step of 0 for some products, no slack in their counts hides a fault in the others'.
    steps = rng.choice([0, instance.demands.min(), instance.demands.max()], count)
    prices = Prices(instance, steps, rng.integers(0, 2, count), [0, 77, HALF][seed % 3], Clock())
    plans = np.array(list(itertools.product(range(n), repeat=k)))
    charged = float(prices.unit) * prices.table[np.arange(k), plans].sum(axis=1)
    for row, cost in spread_costs(instance).items():
        demands = instance.demands * ((instance.product_indices == row) | (row < 0))
        spreads = sum(abs(n * ((plans == slot) @ demands) - demands.sum()) for slot in range(n))
        charged -= float(cost - prices.costs[row]) * spreads
    pairs = np.argwhere(instance.priorities[:, None] > instance.priorities)
    inversions = sum(plans[:, urgent] > plans[:, other] for urgent, other in pairs)
    assert (charged * math.comb(k, 2) <= inversions + 1e-9).all()


def test_two_level_products_that_clash_are_bounded_tightly():
    instance = Instance(
        periods=2,
        demands=[5] * 8,
        priorities=[1] * 4 + [0] * 4,
        product_indices=[0] * 4 + [1] * 4,
        products=[Product("A"), Product("B")],
    )
    assert optimum_by_enumeration(instance) == Fraction(1, 21)
    assert 0.999 < 21 * searched(instance)[2].bound.value <= 1


def test_absorption_reaches_a_solvers_bound_but_not_the_closed_form():
    # B's 40 small orders make up for A's one order more cheaply than the total would.
    instance = Instance(
        periods=2,
        demands=[10] + [1] * 40,
        product_indices=[0] + [1] * 40,
        products=[Product("A"), Product("B")],
    )
    assert closed_form_bound(instance).value == bound(instance, time_limit=0).value == Fraction(1, 2)
    result = solve(instance, iterations=20_000)
    assert (result.lower_bound, result.status) == (Fraction(1, 2) + Fraction(1, 8), "optimal")


@pytest.mark.parametrize("seed", range(5))
def test_the_squared_form_gets_neither_method(seed):
    instance = lumpy(np.random.default_rng(seed), kind="squared")
    rows, _, best = searched(instance)
    assert best.bound.value == rows.value == proven_by(instance, Certificate(WITH_ABSORPTION, rows.duals))
    with pytest.raises(BadCertificate, match="does not apply"):
        forced_proof.proven_by(instance, {})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"steps": [9]}, "one number for each product"),
        ({"steps": [-1, 9]}, "out of range"),
        ({"steps": [2**63 - 1, 9]}, "out of range"),
        ({"parts": [WHOLE_PART + 1, 0]}, "out of range"),
        ({"parts": [-1, 0]}, "out of range"),
        ({"tilt": [HALF + 1]}, "needs a tilt"),
        ({"tilt": [-1]}, "needs a tilt"),
        ({"tilt": []}, "needs a tilt"),
        ({"steps": [1, 900]}, "too small"),
        ({"priced product 3": [0, 0]}, "no use for"),
        ({"priced product 1": [0]}, "dual values"),
    ],
)
def test_a_certificate_that_does_not_fit_is_refused(change, words):
    instance = Instance(
        periods=2,
        demands=[500] * 4,
        priorities=[1, 1, 0, 0],
        product_indices=[0, 0, 1, 1],
        products=[Product("A"), Product("B")],
    )
    duals = {"steps": [900, 900], "tiers": [0, 0], "parts": [0, 0], "tilt": [0]} | change
    with pytest.raises(BadCertificate, match=words):
        proven_by(instance, Certificate(METHOD, {name: np.array(own) for name, own in duals.items()}))


def test_a_row_that_gains_later_still_raises_the_combined_bound():
    # A's three orders cannot be as level as the closed form thinks, and B and C clash.
    instance = Instance(
        periods=2,
        demands=[6, 6, 5] + [50] * 8,
        priorities=[1] * 3 + [2] * 4 + [0] * 4,
        product_indices=[0] * 3 + [1] * 4 + [2] * 4,
        products=[Product(name) for name in "ABC"],
    )
    rows, best = RowProofs(instance), BestBound(closed_form_bound(instance))
    bound_by_forced_inversions(instance, rows, best, Clock(), may_compile=False)
    before = best.bound.value
    bound_by_product(instance, best, Clock(), rows)
    assert best.bound.method == METHOD and "product 1" in best.certificate.duals
    assert before < best.bound.value == proven_by(instance, best.certificate)
    assert best.bound.value <= solve_exactly(instance).optimum


def test_whole_orders_prove_more_than_split_ones():
    instance, found = generate_random(k=60, n=6, m=2, seed=3).instance, []
    for may_compile in (False, True):
        rows, best = RowProofs(instance), BestBound(closed_form_bound(instance))
        bound_by_forced_inversions(instance, rows, best, StepClock(1500), may_compile=may_compile)
        found.append(proven_by(instance, best.certificate))
    assert found[0] < found[1] <= solve(instance, iterations=50_000).score.exact


@pytest.mark.parametrize("tilt", [0, 77, HALF])
def test_a_deviation_pays_in_full_for_the_inversions_that_it_spares(tilt):
    instance = Instance(
        periods=2,
        demands=[4] * 5,
        priorities=[1, 1, 0, 0, 0],
        product_indices=[0, 0, 1, 1, 1],
        products=[Product("A"), Product("B")],
    )
    prices = Prices(instance, np.array([4, 0]), np.array([0, 0]), tilt, Clock())
    # With all orders in the first period there is no inversion, and A has a spread of 16.
    paid = (spread_costs(instance)[0] - prices.costs[0]) * 16
    assert 0 < prices.unit * int(prices.table[:, 0].sum()) == paid * Fraction(3, 5)  # A's own orders pay 0
