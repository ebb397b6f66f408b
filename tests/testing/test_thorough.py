import random
import shlex
import sys
import time
from functools import partial

import pytest
from faulty_solvers import FAULTY_AT_SIZE, honest, round_robin

from plp_data import Instance, LimitError, ParameterError, read_instance
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.execution.answers import Fault
from plp_data.testing import CheckFailed, check_solver, solve_exactly, thresholds, timing
from plp_data.testing.recipes import Recipe, build
from reference_solver import solve

thorough = partial(check_solver, thorough=True, examples=3)
LATE = "time limit ignored at size"


def failure(solver, **settings):
    with pytest.raises(CheckFailed) as caught:
        thorough(solver, **settings)
    return caught.value


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 5))])
@pytest.mark.parametrize("bug", [bug for bug in FAULTY_AT_SIZE if bug != LATE])
def test_bugs_at_size_are_caught_and_shrunk_to_their_threshold(bug, seed, monkeypatch):
    monkeypatch.setattr(thresholds, "_SECONDS_A_SIZE", 60)
    solver, words = FAULTY_AT_SIZE[bug]
    sizes = {"max_orders": 6} if "clock" in bug else {}
    assert words in str(failure(solver, seed=seed, repeatable=True, **sizes))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_a_limit_that_is_ignored_only_at_size_is_caught(seed, monkeypatch):
    monkeypatch.setattr(timing, "PATIENCE_SECONDS", 0.1)
    monkeypatch.setattr(timing, "MARGIN_SECONDS", 0.05)
    monkeypatch.setattr(thresholds, "SHRINK_SECONDS", 0 if seed else 600)
    solver, words = FAULTY_AT_SIZE[LATE]
    found = failure(solver, seed=seed, time_limit=0.01)
    assert found.kind == "over time" and found.instance.k > 100
    assert seed or words in found.notes


@pytest.mark.parametrize(
    ("startup", "runs", "slowdown", "late"),
    [
        (0, [1.4], 1, False),
        (0, [1.6, 1.6, 1.6], 1, True),
        (0, [40, 1], 1, False),  # compiling
        (0, [3, 3, 1], 1, False),
        (1.5, [2.9], 1, False),
        (1.5, [3.1, 3.1, 3.1], 1, True),
        (3, [3, 3, 3], 1, True),  # the same delay whatever the limit
        (3, [5], 3, False),
    ],
)
def test_only_confirmed_lateness_is_a_fault(startup, runs, slowdown, late, monkeypatch):
    idle, left = Instance(periods=1, demands=[1]), iter(runs)
    clock = timing.StrictClock(None, 1, idle)
    monkeypatch.setattr(timing, "_slowdown", lambda: slowdown)
    monkeypatch.setattr(
        clock, "_timed", lambda given, **_: ("plan", startup if given is idle else next(left))
    )
    if late:
        with pytest.raises(Fault, match="over time"):
            clock(None)
    else:
        assert clock(None) == "plan"


def test_a_function_that_hangs_is_stopped():
    with pytest.raises(Fault, match="hang"), timing.stopping_after(0.01):
        while True:
            time.sleep(0.001)


@pytest.mark.parametrize("sizes", [(1, 1, 1), (2, 5, 4), (7, 3, 2), (5, 2, 4), (8, 2, 2)])
@pytest.mark.parametrize("capacities", ["tight", "loose", "total too small", "product too small"])
@pytest.mark.parametrize("demand", [1, 2, 10**12])
def test_what_is_known_of_a_recipe_is_true(sizes, capacities, demand):
    instance, known = build(Recipe(*sizes, demand, capacities=capacities, remainder=True))
    optimum = solve_exactly(instance).optimum
    assert (instance.k, instance.n, len(instance.products)) == sizes and instance.demands.max() <= demand
    assert known.infeasible == (optimum is None)
    assert known.infeasible or optimum <= known.best


@pytest.mark.parametrize("remainder", [False, True])
def test_the_planted_plan_is_optimal_at_size(remainder):
    instance, known = build(Recipe(4000, 80, 20, capacities="tight", remainder=remainder))
    assert known.best == closed_form_bound(instance).value and (known.best > 0) == remainder


def test_a_pass_says_what_was_tried_and_refused(capsys):
    def modest(instance):
        if instance.k > 64:
            raise LimitError("too many orders")
        return honest(instance)

    thorough(modest)
    said = capsys.readouterr().out
    assert "4,000 orders, 80 periods and 20 products" in said and "the smallest with 70 orders" in said


def test_declared_limits_are_kept():
    seen = set()

    def spy(instance):
        seen.add((instance.k, instance.n, len(instance.products), int(instance.demands.max())))
        return round_robin(instance)

    thorough(spy, max_orders=300, max_periods=3, max_products=2, max_demand=50)
    assert [max(column) for column in zip(*seen, strict=True)] == [300, 3, 2, 50]
    with pytest.raises(ParameterError, match="max_products"):
        thorough(spy, max_products=0)


@pytest.mark.parametrize("uses_seed", [False, True])
def test_an_unused_seed_is_only_noted(uses_seed, capsys):
    def solver(instance, seed=7):
        return random.Random(seed * uses_seed).choices(range(1, instance.periods + 1), k=instance.k)

    thorough(solver, repeatable=True, max_orders=6)
    assert ("another seed gave the same plans" in capsys.readouterr().out) != uses_seed


@pytest.mark.slow
@pytest.mark.parametrize("code", [1, 3])
def test_a_program_crashes_or_refuses_past_a_size(run, code, tmp_path):
    program = (
        "import json, sys; k = len(json.load(sys.stdin.buffer)['orders']); "
        f"k > 7 and (print('too large', file=sys.stderr), sys.exit({code})); print([1] * k)"
    )
    words = shlex.join([sys.executable, "-S", "-c", program])
    limits = ("--max-orders", 8, "--max-periods", 1, "--max-products", 1)
    outcome = run("check", "--command", words, "--thorough", "--examples", 2, "--json", *limits)
    if code == 3:
        assert outcome.json["passed"] and "the smallest with 8 orders" in outcome.json["notes"][-1]
    else:
        assert outcome.json["notes"] == ["passes with 7 orders, fails with 8"]
        assert read_instance(tmp_path / outcome.json["instance"]).k == 8
        assert run(*shlex.split(outcome.json["repeat"])[1:]).code == 1


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["hybrid", "greedy", "vnd", "sa", "mip"])
def test_our_solvers_raise_no_alarm(solver, capsys):
    # Each run of the MIP starts a process, which must not count as lateness.
    alone = build(Recipe(12, 3, 2, conflict=True))[0] if solver == "mip" else None
    thorough(partial(solve, solver=solver), time_limit=0.02, max_orders=70, instance=alone)
    assert "passed" in capsys.readouterr().out
