"""The strategies for a local search: feasible plans to start from, and steps that change them."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument, Unsatisfiable

from plp_data import Instance, Product, Solution, evaluate
from plp_data.evaluation.score import load_table
from plp_data.model.problem import RULES, problem_data
from plp_data.strategies import feasible_cases, instances, moves, plans, swaps

SHRINKING = settings(phases=[Phase.generate, Phase.shrink])


def drawn(strategy, count=100):
    values = []

    @settings(max_examples=count)
    @given(strategy)
    def keep(value):
        values.append(value)

    keep()
    return values


def room(case):
    """What the plan leaves of each capacity in each period, with the total in the last row."""
    return problem_data(case.instance).limits - load_table(case.instance, case.solution.periods - 1)


@pytest.mark.parametrize(
    "plan",
    [[1, 3], np.array([1, 3]), {"2": 3, "1": 1}, Solution([3, 1], ids=("2", "1"))],
    ids=lambda plan: type(plan).__name__,
)
def test_all_moves_are_drawn_from_any_form_of_plan_whatever_the_windows(plan):
    instance = Instance(periods=3, demands=[1, 2], latest=[1, 3])
    steps = drawn(moves(instance, plan))
    assert set(steps) == {(0, 2), (0, 3), (1, 1), (1, 2)}
    exchanges = drawn(swaps(instance, plan))
    assert set(exchanges) == {(0, 1), (1, 0)}
    assert {type(number) for step in steps + exchanges for number in step} == {int}


@pytest.mark.parametrize("field", ["demands", "priorities", "product_indices"])
def test_swaps_pair_only_orders_that_differ(field):
    orders = {"demands": [1] * 4, "priorities": [1] * 4, "product_indices": [1] * 4}
    orders[field] = [1, 1, 1, 2]
    instance = Instance(periods=2, products=[Product(name) for name in "ABC"], **orders)
    assert set(drawn(swaps(instance, [1, 2, 1, 2]))) == {(0, 3), (3, 0), (2, 3), (3, 2)}


def test_orders_that_are_all_alike_are_still_swapped():
    assert set(drawn(swaps(Instance(periods=3, demands=[5] * 3), [1, 2, 3]))) == set(
        permutations(range(3), 2)
    )


@settings(max_examples=40)
@given(instances(), st.data())
def test_examples_without_a_step_are_discarded(instance, data):
    plan = data.draw(plans(instance))
    order, period = data.draw(moves(instance, plan))
    one, other = data.draw(swaps(instance, plan))
    assert plan[order] != period and 1 <= period <= instance.n and plan[one] != plan[other]


@pytest.mark.parametrize(("steps", "periods"), [(moves, 1), (swaps, 2)])
def test_a_test_that_never_gets_a_step_does_not_pass(steps, periods):
    with pytest.raises(Unsatisfiable):
        drawn(steps(Instance(periods=periods, demands=[1, 2]), [1, 1]))


def test_the_only_swap_partner_among_many_orders_is_found_and_steps_shrink():
    k = 20_000
    instance, plan = Instance(periods=9, demands=range(1, k + 1)), [1] * (k - 1) + [2]
    assert all(k - 1 in pair for pair in drawn(swaps(instance, plan), 10))
    assert find(swaps(instance, plan), lambda pair: True, settings=SHRINKING) == (0, k - 1)
    assert find(moves(instance, plan), lambda move: move[0] >= 77, settings=SHRINKING) == (77, 2)


def test_a_later_change_to_the_plan_does_not_reach_the_strategy():
    plan = np.array([1])
    steps = moves(Instance(periods=2, demands=[1]), plan)
    plan[0] = 2
    assert drawn(steps) == [(0, 2)]


@pytest.mark.parametrize("steps", [moves, swaps])
@pytest.mark.parametrize("plan", [[1], [0, 1], [1, 3], None, Solution(status="unknown")])
def test_a_plan_that_does_not_fit_is_refused(steps, plan):
    with pytest.raises(InvalidArgument, match="plan: "):
        steps(Instance(periods=2, demands=[1, 2]), plan)
    with pytest.raises(InvalidArgument, match="expected an Instance"):
        steps("small/01", plan)


@pytest.mark.parametrize("dated", [False, True])
def test_feasible_cases_are_feasible_and_claim_no_optimum(dated):
    cases = drawn(feasible_cases(dated=dated), 80)
    for case in cases:
        assert evaluate(case.instance, case.solution).feasible
        assert (case.optimum, case.solution.status) == (None, "feasible")
    assert {rule for case in cases for rule in problem_data(case.instance).rules} == set(
        RULES if dated else ()
    )
    assert {case.instance.capacity is None for case in cases} == {False, True}


def test_tight_cases_reach_every_capacity_and_some_fill_every_period():
    cases = drawn(feasible_cases(tightness="tight", min_periods=2, min_products=2), 50)
    assert all((room(case).min(axis=1) == 0).all() for case in cases)
    assert {bool(room(case).any()) for case in cases} == {False, True}
    assert any(not room(case).any() and evaluate(case.instance, case.solution).inversions for case in cases)


def test_feasible_cases_need_no_order_for_every_period():
    cases = drawn(feasible_cases(max_orders=2, min_periods=4), 20)
    assert all(case.instance.k <= 2 and case.instance.n >= 4 for case in cases)


def test_feasible_cases_shrink_to_the_simplest():
    case = find(feasible_cases(), lambda case: case.instance.k >= 2, settings=SHRINKING)
    assert case.instance == Instance(periods=1, demands=[1, 1])
