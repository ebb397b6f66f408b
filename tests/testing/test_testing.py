import math
import random
from functools import partial

import pytest
from faulty_solvers import FAULTY, enumerate_plans, naive_swap_delta, round_robin

from plp_data import Solution, evaluate
from plp_data.testing import CheckFailed, check_scoring, check_solver, solve_exactly, solver_check
from reference_solver import IncrementalEvaluator, solve

# These may keep all six orders, so it is their demands that show the shrinking.
NEED_MANY_ORDERS = ("target rounded down", "product capacities ignored")
SLOW_TO_SHRINK = (*NEED_MANY_ORDERS, "ties counted as inversions")


@pytest.fixture(autouse=True)
def shrinking_without_a_clock(monkeypatch):
    """How far a failure shrinks must not depend on the machine's speed."""
    monkeypatch.setattr("plp_data.testing.shrinking.SHRINK_SECONDS", math.inf)
    monkeypatch.setattr("hypothesis.internal.conjecture.engine.MAX_SHRINKING_SECONDS", math.inf)


def failure(solver, **settings):
    with pytest.raises(CheckFailed) as caught:
        check_solver(solver, **settings)
    return caught.value


class Caught(BaseException):
    """Ends a check at its first fault: neither the check nor Hypothesis catches it."""


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(1, 5))
@pytest.mark.parametrize("bug", FAULTY)
def test_default_settings_catch_every_faulty_solver_on_other_seeds(bug, seed, monkeypatch):
    def stop_at_a_fault(*arguments, try_once=solver_check._try):
        if found := try_once(*arguments):
            raise Caught(found.fault.kind)

    monkeypatch.setattr(solver_check, "_try", stop_at_a_fault)
    solver, exact = FAULTY[bug]
    with pytest.raises(Caught) as caught:
        check_solver(solver, exact=exact, seed=seed)
    assert caught.value.args != ("crash",)


@pytest.mark.parametrize(
    "bug", [pytest.param(bug, marks=[pytest.mark.slow] * (bug in SLOW_TO_SHRINK)) for bug in FAULTY]
)
def test_default_settings_catch_and_shrink_every_faulty_solver(bug):
    solver, exact = FAULTY[bug]
    found = failure(solver, exact=exact)
    if bug in NEED_MANY_ORDERS:
        assert found.instance.total_demand <= 30
    else:
        assert found.instance.k <= 2
    assert found.kind != "crash"


def test_a_failure_is_shrunk_from_large_instances_too():
    solver, _ = FAULTY["optimal claimed by a heuristic"]
    assert failure(solver, max_orders=30).instance.k <= 3


@pytest.mark.parametrize(
    ("solver", "settings"),
    [
        pytest.param(enumerate_plans, {"exact": True}, marks=pytest.mark.slow),
        pytest.param(round_robin, {"max_orders": 30}, marks=pytest.mark.slow),
        (lambda instance: [1] * instance.k, {}),
        (lambda instance: [1] if instance.k == 1 else {"status": "unknown", "objective": float("inf")}, {}),
        pytest.param(solve, {"exact": True}, marks=pytest.mark.slow),
        pytest.param(
            partial(solve, iterations=300), {"max_orders": 25, "examples": 60}, marks=pytest.mark.slow
        ),
        pytest.param(partial(solve, solver="greedy"), {"examples": 150}, marks=pytest.mark.slow),
        pytest.param(partial(solve, solver="vnd"), {"examples": 150}, marks=pytest.mark.slow),
        pytest.param(partial(solve, solver="sa", iterations=1000), {"examples": 150}, marks=pytest.mark.slow),
        pytest.param(
            partial(solve, solver="mip", time_limit=20),
            {"exact": True, "examples": 25},
            marks=pytest.mark.slow,
        ),
    ],
)
def test_correct_solvers_raise_no_false_alarm(solver, settings):
    answers = []

    def recorded(instance):
        answers.append(solver(instance))
        return answers[-1]

    check_solver(recorded, **settings)
    assert len(answers) >= 10


def tampering(instance):
    vars(instance)["demands"] = instance.demands + 1
    return round_robin(instance)


def trusting_ids(instance):
    return solve_exactly(instance).solution if instance.ids[0] == "1" else round_robin(instance)


@pytest.mark.parametrize(
    ("solver", "kind"),
    [
        (tampering, "changed instance"),
        (lambda instance: {"schedule": [99], "status": "unknown"}, "no plan"),
        (lambda instance: [int(random.random() > 0.1)] * instance.k, "malformed answer"),
        (lambda instance: (1 // 0 for _ in instance.ids), "crash"),
        (lambda instance: instance.demands.sort(), "crash"),
        (lambda instance: "1 2 3", "malformed answer"),
        (
            lambda instance: {"assignment": round_robin(instance), "objective": float("nan")},
            "malformed answer",
        ),
        (lambda instance: Solution(status="infeasible"), "false status"),
        (lambda instance: Solution(round_robin(instance), lower_bound=0.01), "false lower bound"),
    ],
)
def test_each_promise_is_checked(solver, kind):
    assert failure(solver).kind == kind


def test_an_exact_solver_must_survive_the_metamorphic_relations():
    assert "It passed on this instance before" in str(failure(trusting_ids, exact=True))


def test_our_own_scoring_passes():
    calls = []
    check_scoring(
        lambda instance, plan: calls.append(plan) or evaluate(instance, plan).objective,
        move_delta=lambda instance, plan, *move: IncrementalEvaluator(instance, plan).move_delta(*move),
        swap_delta=lambda instance, plan, *swap: IncrementalEvaluator(instance, plan).swap_delta(*swap),
    )
    assert len(calls) > 100


@pytest.mark.parametrize(
    ("name", "function"),
    [
        ("score", lambda instance, plan: (0, evaluate(instance, plan).objective)),
        ("score", lambda instance, plan: float("nan")),
        ("move_delta", lambda instance, plan, order, period: 0),
        ("swap_delta", naive_swap_delta),
    ],
)
def test_wrong_scoring_is_caught(name, function):
    with pytest.raises(CheckFailed, match=f"call: +{name}") as caught:
        check_scoring(**{name: function})
    assert caught.value.instance.k <= 2
