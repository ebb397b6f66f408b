from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import as_instance, case_name, cases, optimum_by_enumeration, with_dated_rules

from plp_data import Instance, LimitError, Objective, evaluate
from plp_data.strategies import instances
from plp_data.testing import solve_exactly


@pytest.mark.parametrize("case", cases("optima"), ids=case_name)
def test_finds_the_optima_of_the_independent_enumeration(case):
    expected = case["optimum"] and Fraction(case["optimum"])
    assert solve_exactly(as_instance(case["instance"])).optimum == expected


@settings(max_examples=60)
@given(instances(max_orders=4, max_periods=5))
def test_equals_trying_every_plan(instance):
    best = min(evaluate(instance, plan) for plan in product(range(1, instance.n + 1), repeat=instance.k))
    case = solve_exactly(instance)
    assert case.optimum == (best.exact if best.feasible else None)
    assert case.solution is None or evaluate(instance, case.solution).feasible


def test_refuses_what_is_not_tiny():
    with pytest.raises(LimitError, match="14 orders"):
        solve_exactly(Instance(periods=2, demands=[1] * 15))


def test_the_independent_optima():
    for case in cases("dated"):
        if "optimum" in case:
            expected = None if case["optimum"] is None else Fraction(case["optimum"])
            assert solve_exactly(as_instance(case["instance"])).optimum == expected


@st.composite
def tiny(draw):
    k = draw(st.integers(1, 5))
    column = st.lists(st.integers(1, 4), min_size=k, max_size=k)
    instance = Instance(
        periods=draw(st.integers(1, [12, 12, 6, 4, 3][k - 1])),
        demands=draw(column),
        priorities=draw(column),
        objective=Objective(draw(st.sampled_from(["absolute", "squared"]))),
    )
    return draw(with_dated_rules(instance))


@given(tiny())
@settings(max_examples=60, derandomize=True, deadline=None)
def test_it_agrees_with_enumeration(instance):
    assert solve_exactly(instance).optimum == optimum_by_enumeration(instance)


@pytest.mark.parametrize("kind", ["absolute", "squared"])
def test_the_periods_that_count_may_end_a_long_horizon(kind):
    shares = [0] * 994 + [1, 2, 3, 4, 5, 6]
    instance = Instance(periods=1000, demands=[1, 2, 3, 4, 5, 6], shares=shares, objective=Objective(kind))
    case = solve_exactly(instance)
    assert (case.optimum, list(case.solution.periods)) == (0, [995, 996, 997, 998, 999, 1000])
