import numpy as np
import pytest

from plp_data import Instance, evaluate, generate_custom
from reference_solver import solve
from reference_solver.clock import Clock
from reference_solver.construction import sort_and_cut
from reference_solver.hybrid import driver
from reference_solver.hybrid.draining import drain


def overload(instance, slots):
    return sum(each.load - int(each.limit) for each in evaluate(instance, slots + 1).violations)


def test_an_overload_passes_through_a_full_period_to_reach_room():
    # No exchange between the first period and the last shifts exactly 1.
    instance = Instance(periods=3, demands=[60, 41, 40, 35, 25, 75, 24], capacity=100)
    start = np.array([0, 0, 1, 1, 1, 2, 2])
    assert overload(instance, start) == 1
    assert overload(instance, drain(instance, start, 1, Clock())) == 0


@pytest.mark.parametrize("seed", range(5))
def test_draining_lowers_the_overload_and_repeats(seed):
    instance = generate_custom(
        k=120, n=12, m=3, utilisation=0.99, product_utilisation=0.95, seed=seed
    ).instance
    start = sort_and_cut(instance)
    slots = drain(instance, start, seed, Clock(), 300)
    assert overload(instance, slots) < overload(instance, start)
    assert (slots == drain(instance, start, seed, Clock(), 300)).all()


def test_demands_too_large_for_subset_sums_leave_the_plan_as_it_is():
    instance = Instance(periods=2, demands=[10**11, 10**11], capacity=10**11)
    assert drain(instance, np.array([0, 0]), 1, Clock(), 50).tolist() == [0, 0]


def test_hybrid_fills_every_period_exactly_only_with_draining(monkeypatch):
    instance = generate_custom(k=600, n=60, m=3, utilisation=1, avg_demand=20_000, seed=940002).instance
    assert solve(instance, iterations=70_000, seed=1).score.feasible
    monkeypatch.setattr(driver, "drain", lambda _, slots, *rest: slots)
    assert not solve(instance, iterations=70_000, seed=1).score.feasible
