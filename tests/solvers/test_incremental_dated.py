import copy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import instances_with_plans, with_dated_rules

from plp_data import Instance, evaluate
from reference_solver import IncrementalEvaluator

COUNTS = ("violation_count", "outside_window", "moved")


@given(instances_with_plans(), st.data())
@settings(max_examples=60, derandomize=True, deadline=None)
def test_every_step_agrees_with_rescoring(pair, data):
    instance, periods = data.draw(with_dated_rules(pair[0])), pair[1]
    plan, rough = (IncrementalEvaluator(instance, periods, exact=exact) for exact in (True, False))
    before, draw = evaluate(instance, periods), data.draw(st.randoms(use_true_random=True))
    for _ in range(15):
        kind, one = draw.choice(["move", "swap"]), draw.randrange(instance.k)
        other = draw.randrange(instance.k) if kind == "swap" else draw.randint(1, instance.n)
        delta = getattr(plan, f"{kind}_delta")(one, other)
        for evaluator in (plan, rough):
            getattr(evaluator, kind)(one, other)
        after = evaluate(instance, plan.periods)
        assert (plan.objective, delta.objective) == (after.exact, after.exact - before.exact)
        assert rough.objective == pytest.approx(after.objective, abs=1e-9)
        assert plan.feasible == after.feasible
        for count in COUNTS:
            assert getattr(plan, count) == getattr(after, count)
            assert getattr(delta, count) == getattr(after, count) - getattr(before, count)
        assert (delta < (0, 0), delta > (0, 0)) == (after < before, before < after)
        before = after


def test_a_delta_is_still_a_pair_and_leaving_a_window_is_never_an_improvement():
    instance = Instance(periods=2, demands=[2, 2], capacity=2, latest=[1, 1], previous=[1, 1])
    delta = copy.deepcopy(IncrementalEvaluator(instance, [1, 1]).move_delta(0, 2))
    violations, objective = delta
    assert violations > 0 > objective
    assert (delta.violation_count, delta.outside_window, delta.moved) == (-1, 1, 1)
