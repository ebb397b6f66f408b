from itertools import product

import numpy as np
import pytest

from plp_data import Instance, Order, Product, evaluate, generate_planted, generate_random
from reference_solver import solve
from reference_solver.clock import Clock
from reference_solver.construction import cut_each_product, sort_and_cut
from reference_solver.hybrid import driver
from reference_solver.hybrid import exact_cover as module
from reference_solver.hybrid.exact_cover import exact_cover
from reference_solver.run import Run


def planted(sparse=0, **options):
    sizes = {"k": 144 + 24 * bool(sparse), "n": 12, "m": 3 + sparse}
    return generate_planted(**sizes, band=5, avg_demand=4000, sparse=sparse, seed=7, **options)


def covered(instance, clock=None):
    return exact_cover(instance, cut_each_product(instance), clock or Clock())


@pytest.mark.parametrize("options", [{}, {"sparse": 3}, {"patterns": 4}])
def test_the_cover_is_optimal(options):
    case = planted(**options)
    score = evaluate(case.instance, covered(case.instance) + 1)
    assert (score.feasible, score.exact) == (True, case.optimum)


def test_subsets_are_those_of_a_full_listing():
    demands = [9, 7, 7, 5, 4, 2, 1]
    masks = [
        sum(bit << place for place, bit in enumerate(bits))
        for bits in product((0, 1), repeat=len(demands))
        if 13 <= np.dot(bits, demands) <= 14
    ]
    assert sorted(module._subsets_between(demands, 13, 14).tolist()) == sorted(masks)


def test_a_fractional_target_is_met_from_both_sides():
    orders = [Order(str(place), demand, 1, "A") for place, demand in enumerate([8, 7, 6, 4, 3, 3])]
    instance = Instance.from_orders(orders, periods=3)
    assert sorted(np.bincount(covered(instance), instance.demands)) == [10, 10, 11]


def test_random_instances_never_reach_highs(monkeypatch):
    monkeypatch.setattr(module, "solve_with_highs", lambda *_: pytest.fail("HiGHS was called"))
    assert all(covered(generate_random(k=300, seed=seed).instance) is None for seed in range(20))


def test_a_request_to_stop_is_heard():
    assert covered(planted().instance, Clock(should_stop=lambda: True)) is None


def test_hybrid_proves_the_optimum_and_repeats_itself():
    case = planted(sparse=3)
    one, other = (solve(case.instance, iterations=100, seed=1) for _ in range(2))
    assert one.score.exact == case.optimum
    assert one.solution.periods.tolist() == other.solution.periods.tolist()


def test_a_partial_cover_is_the_annealers_start_even_if_it_scores_worse(monkeypatch):
    instance, starts = generate_random(k=100, n=10, m=3, seed=1).instance, []
    poor = np.zeros(instance.k, dtype=np.int64)
    monkeypatch.setattr(driver, "exact_cover", lambda *_: poor)
    monkeypatch.setattr(driver, "anneal", lambda *arguments: starts.append(arguments[-1]))
    driver.search(Run(instance, iteration_limit=100))
    assert len(starts) == 1
    assert starts[0] is poor


def test_the_exact_cover_hits_unequal_targets_within_the_windows():
    instance = Instance(
        periods=4, demands=[13, 7, 4, 6, 17, 2, 11], shares=[2, 0, 1, 3], earliest=[1, 1, 1, 1, 4, 1, 1]
    )
    score = evaluate(instance, exact_cover(instance, sort_and_cut(instance), Clock()) + 1)
    assert (score.exact, score.outside_window) == (0, 0)


def test_the_exact_cover_takes_products_without_orders():
    products = [Product(name) for name in "ABC"]
    instance = Instance(periods=2, demands=[5, 4, 3, 2], products=products, product_indices=[2] * 4)
    assert evaluate(instance, exact_cover(instance, sort_and_cut(instance), Clock()) + 1).exact == 0
