import copy

import numba
import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import instances_with_plans, with_dated_rules

from plp_data import Instance, evaluate, generate_random
from reference_solver import IncrementalEvaluator
from reference_solver.kernels import moves, state

COUNTS = ("violation_count", "outside_window", "moved")


@numba.njit(_nrt=False)
def compiled_step(problem, plan, one, other, is_swap):
    """`other` is an order to swap with, or a slot to move to."""
    if is_swap:
        change = moves.swap_change(problem, plan, one, other)
        moves.swap(problem, plan, one, other)
    else:
        change = moves.move_change(problem, plan, one, other)
        moves.move(problem, plan, one, other)
    moves.add_to_tally(plan, change)
    return change.violations, change.cost


def walk(instance, plan, steps):
    """Three ways to a delta agree at every step."""
    problem = state.make_problem(instance)
    compiled = state.make_state(instance, problem, np.array(plan) - 1)
    plain, before = IncrementalEvaluator(instance, plan, exact=True), evaluate(instance, plan)
    for is_swap, one, other in steps:
        one, other = one % instance.k, other % (instance.k if is_swap else instance.n)
        delta = plain.swap_delta(one, other) if is_swap else plain.move_delta(one, other + 1)
        if plain.period_of(one) == (plain.period_of(other) if is_swap else other + 1):
            assert delta == (0, 0)
            continue
        plain.swap(one, other) if is_swap else plain.move(one, other + 1)
        after = evaluate(instance, plain.periods)
        assert delta == (after.violation_count - before.violation_count, after.exact - before.exact)
        assert (plain.violation_count, plain.objective) == (after.violation_count, after.exact)
        violations, cost = compiled_step(problem, compiled, one, other, is_swap)
        cost *= float(state.cost_unit(instance))
        assert (violations, cost) == (delta.violations, pytest.approx(float(delta.objective), 1e-10, 1e-12))
        before = after
    assert (compiled.slots + 1).tolist() == plain.periods
    assert (compiled.inversions == state.make_state(instance, problem, compiled.slots).inversions).all()


@given(
    instances_with_plans(),
    st.lists(st.tuples(st.booleans(), st.integers(0, 50), st.integers(0, 50)), min_size=1, max_size=12),
    st.sampled_from([1, 2, 8]),
)
def test_compiled_deltas_equal_the_incremental_evaluator_and_rescoring(pair, steps, digit_bits):
    assume(pair[0].n > 1)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(state, "_MAX_DIGIT_BITS", digit_bits)
        walk(*pair, steps)


def test_deltas_hold_when_all_priorities_are_distinct():
    rng = np.random.default_rng(0)
    instance = generate_random(k=700, n=9, m=3, seed=1).instance.replace(priorities=rng.permutation(700))
    steps = [(bool(swap % 2), one, other) for swap, one, other in rng.integers(0, 700, (300, 3)).tolist()]
    walk(instance, rng.integers(1, 10, 700).tolist(), steps)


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
