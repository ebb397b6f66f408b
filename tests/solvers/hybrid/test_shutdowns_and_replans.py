"""The hybrid plans around shutdowns and shortages, and moves few orders in a replan."""

import numpy as np
import pytest
from hypothesis import given, settings
from support import with_dated_rules

from plp_data import Instance, Product, evaluate
from plp_data.evaluation.score import load_table
from plp_data.model.problem import problem_data
from plp_data.strategies import instances
from reference_solver import solve
from reference_solver.clock import Clock
from reference_solver.construction import sort_and_cut
from reference_solver.hybrid.filling import fill_periods
from reference_solver.hybrid.repacking import repack

SHUTDOWN = 6


def book(orders=1400, room=1.05):
    """Twelve weeks with deadlines. `room` is the total capacity over the demand."""
    random = np.random.default_rng(1)
    demands, shares = random.integers(1, 200, orders), [5 * (week != SHUTDOWN) for week in range(1, 13)]
    return Instance(
        periods=12,
        demands=demands,
        priorities=random.integers(0, 20, orders),
        products=[Product(name) for name in "ABCDEFGH"],
        product_indices=random.integers(0, 8, orders),
        shares=shares,
        capacity=[int(room * demands.sum() * share / sum(shares)) for share in shares],
        latest=np.minimum(random.integers(2, 18, orders), 12),
    )


def overloads(instance, periods):
    excess = load_table(instance, periods - 1) - problem_data(instance).limits
    return excess[excess > 0]


@settings(max_examples=40)
@given(instances(max_periods=7, max_orders=30).flatmap(with_dated_rules))
def test_no_starting_plan_leaves_a_window_or_enters_a_closed_period_needlessly(instance):
    data = problem_data(instance)
    is_open = np.minimum(data.limits[instance.product_indices], data.limits[-1]) > 0
    slots = np.arange(instance.n)
    has_choice = (is_open & (data.earliest[:, None] <= slots) & (slots <= data.latest[:, None])).any(axis=1)
    plans = [solve(instance, time_limit=0).solution.periods - 1, sort_and_cut(instance)]
    for by_product, backwards in np.ndindex(2, 2):
        plans.append(fill_periods(instance, Clock(), by_product=by_product, backwards=backwards))
    for plan in plans:
        assert not len(data.outside_window(plan))
        assert is_open[np.arange(instance.k), plan][has_choice].all()


def test_a_start_is_moved_into_the_windows():
    instance = book(60)
    result = solve(instance, start=[12] * 60, time_limit=0)
    assert result.score.outside_window == 0
    assert f"had {(instance.latest < 12).sum()} orders outside" in result.notes[0]


def test_a_book_is_planned_and_a_rush_order_moves_few_others():
    old = book()
    first = solve(old, iterations=60_000)
    plan = first.solution.periods
    assert first.score.feasible
    assert SHUTDOWN not in plan
    frozen = plan <= 2
    new = old.replace(
        ids=None,
        demands=[*old.demands, 200],
        priorities=[*old.priorities, 99],
        product_indices=[*old.product_indices, 0],
        earliest=[*np.where(frozen, plan, 1), 3],
        latest=[*np.where(frozen, plan, old.latest), 3],
        previous=[*plan, None],
    )
    second = solve(new, iterations=40_000)
    assert second.score.feasible
    assert second.score.moved <= 0.01 * (~frozen).sum()
    assert second.score < evaluate(new, [*plan, 3])


def test_a_shortage_overloads_few_periods_by_little_and_not_the_shutdown():
    instance = book(300, room=0.97)
    result = solve(instance, iterations=40_000)
    shortage = instance.total_demand - sum(instance.capacity)
    assert (result.status, result.score.outside_window) == ("infeasible", 0)
    assert SHUTDOWN not in result.solution.periods
    assert result.score.violation_count <= 2
    assert overloads(instance, result.solution.periods).sum() <= 1.2 * shortage


def test_orders_shut_in_by_a_shutdown_share_one_closed_period():
    instance = Instance(
        periods=4, demands=[1] * 20, capacity=[9, 0, 0, 0], earliest=[2, 3] * 10, latest=[3, 4] * 10
    )
    assert set(solve(instance).solution.periods) == {3}


@pytest.mark.parametrize(("capacity", "status"), [(15, "optimal"), (14, "infeasible")])
def test_a_wholly_frozen_plan_needs_no_search(capacity, status):
    plan = [1, 2] * 15
    instance = Instance(
        periods=3, demands=[1] * 30, priorities=range(30), capacity=capacity, earliest=plan, latest=plan
    )
    result = solve(instance)
    assert (result.status, result.iterations) == (status, 0)


def test_a_reason_names_the_callers_orders():
    instance = Instance(periods=2, demands=[9, 1], ids=["big one", "x"], capacity=[5, 20], latest=[1, 2])
    assert "big one" in solve(instance).notes[0]


def test_repacking_finds_a_rotation_of_three_orders():
    instance = Instance(periods=3, demands=[7, 5, 3], capacity=[7, 5, 3])
    assert repack(instance, np.array([1, 2, 0]), 0, Clock()).tolist() == [0, 1, 2]
    assert repack(instance.replace(earliest=[2, 1, 1]), np.array([1, 2, 0]), 0, Clock()) is None
