from fractions import Fraction
from itertools import product

import pytest
from hypothesis import given, settings
from support import as_instance, case_name, cases

from plp_data import Instance, LimitError, evaluate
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
