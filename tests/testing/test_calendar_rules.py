"""The checks catch a solver that misreads a calendar rule, and pass a correct one."""

import shlex
import sys
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest
from dated_solvers import MISREADINGS, dealing, enumerate_plans
from hypothesis import Phase, given, settings
from support import optimum_by_enumeration

from plp_data import Instance, Objective, Product, evaluate, read_instance, strategies, write_instance
from plp_data.model.instance import calendar_arguments
from plp_data.model.problem import CAPACITY_LISTS, RULES, WINDOWS, problem_data
from plp_data.strategies.dated import FEATURES
from plp_data.testing import CheckFailed, check_scoring, check_solver, shrinking
from plp_data.testing.metamorphic import DATED_RELATIONS
from plp_data.testing.near_ties import near_a_tie
from plp_data.testing.recipes import Recipe, build
from reference_solver import IncrementalEvaluator

TINY = {"max_orders": 4, "max_periods": 3, "dated": True}
FEW = settings(max_examples=20)
EVERY_RULE = Instance(
    periods=3,
    demands=[4, 3, 2],
    products=[Product("A", (6, None, 6))],
    shares=[5, 0, 4],
    labels=["Mon", "Tue", "Wed"],
    earliest=[2, None, None],
    latest=[None, None, 1],
    previous=[1, 3, None],
)


@pytest.fixture(autouse=True)
def without_hypothesis_shrinking(monkeypatch):
    """It is slow, and would hide a fault in our own dropping of rules."""
    monkeypatch.setattr(shrinking, "Phase", SimpleNamespace(generate=Phase.generate, shrink=Phase.generate))


def caught(check, *arguments, **options):
    with pytest.raises(CheckFailed) as failure:
        check(*arguments, **options)
    return failure.value


@FEW
@given(strategies.instances(min_orders=3, min_periods=2, **TINY))
def test_the_relations_keep_the_optimum(instance):
    optima = {optimum_by_enumeration(relation(instance, 10**12)) for relation in DATED_RELATIONS.values()}
    assert optima == {optimum_by_enumeration(instance)}


def test_a_near_tie_keeps_the_weight_of_stability():
    instance = Instance(periods=2, demands=[1, 2, 1], priorities=[3, 2, 1], objective=Objective(stability=3))
    tied = near_a_tie(instance, Fraction(49, 50)).objective
    assert (tied.weights != instance.objective.weights, tied.stability) == (True, 3)


@pytest.mark.parametrize("features", [FEATURES, *((rule,) for rule in RULES)])
def test_at_size_a_plan_is_planted_under_each_rule(features):
    recipe = Recipe(300, 12, 3, capacities="tight", features=features)
    instance, known = build(recipe)
    assert (known.best, instance.demands.max() <= recipe.demand) == (0, True)
    assert set(problem_data(instance).rules) <= set(features)
    short, known = build(recipe._replace(capacities="total too small"))
    assert known.infeasible
    assert problem_data(short).limits[-1].sum() < short.total_demand


@pytest.mark.slow
def test_correct_solvers_pass():
    check_solver(enumerate_plans, exact=True, dated=True, examples=30)
    check_solver(dealing, thorough=True, repeatable=True, dated=True, examples=20)


@pytest.mark.slow
@pytest.mark.parametrize("bug", MISREADINGS)
def test_a_misread_rule_is_caught_and_shown_with_no_needless_rule(bug):
    # This one only makes a heuristic claim less.
    solver = enumerate_plans if bug == "a share of 0 closes its period" else dealing
    exact = solver is enumerate_plans
    failure = caught(check_solver, partial(solver, bug=bug), exact=exact, dated=True, max_orders=2)
    assert problem_data(failure.instance).rules
    for key in calendar_arguments(failure.instance):
        check_solver(partial(solver, bug=bug), exact=exact, instance=failure.instance.replace(**{key: None}))


@pytest.mark.parametrize(
    ("bug", "rule"), [("latest ignored", WINDOWS), ("total capacity list ignored", CAPACITY_LISTS)]
)
def test_at_size_a_failure_keeps_only_the_rule_that_matters(bug, rule):
    solver = partial(dealing, bug=bug, above=10)
    failure = caught(check_solver, solver, thorough=True, dated=True, examples=1, max_orders=140)
    assert problem_data(failure.instance).rules == (rule,)
    assert f"passes without the {rule}" in failure.notes


def test_a_dated_instance_is_judged_by_its_rules_without_the_option():
    check_solver(enumerate_plans, exact=True, instance=EVERY_RULE)
    failure = caught(check_solver, lambda _: [2, 3, 3], exact=True, instance=EVERY_RULE)
    assert (failure.kind, failure.got) == ("not feasible", "a plan that breaks 1 window")
    assert 'order "3" is in period 3, outside its window, period 1' in str(failure)


def test_a_pass_tells_of_plans_that_left_a_window(capsys):
    check_solver(lambda _: [2, 3, 3], thorough=True, instance=EVERY_RULE)
    assert "1 plan had an order outside its window" in capsys.readouterr().out


@pytest.mark.slow
def test_deltas_count_windows_and_moves():
    def move_delta(instance, plan, order, period):
        return IncrementalEvaluator(instance, plan).move_delta(order, period)

    def triple(instance, plan):
        score = evaluate(instance, plan)
        return score.outside_window, score.violation_count, score.exact

    check_scoring(triple, move_delta=move_delta, dated=True, examples=30)
    failure = caught(check_scoring, lambda *given: (0, *triple(*given)[1:]), dated=True, max_orders=1)
    assert failure.expected == "1 outside their windows"
    forgetful = lambda instance, *move: move_delta(instance.replace(previous=None), *move)  # noqa: E731
    failure = caught(check_scoring, move_delta=forgetful, dated=True, max_orders=1)
    assert (failure.kind, "g4 = " in str(failure)) == ("wrong move delta", True)


def test_the_command_prints_the_rules_and_refuses_plain_numbers(run, tmp_path):
    write_instance(EVERY_RULE, tmp_path / "dated.json")
    program = shlex.join([sys.executable, "-S", "-c", "print([2, 3, 3])"])
    out = run("check", "--command", program, "--exact", "--instance", "dated.json").out
    assert all(text in out for text in ("A [6, none, 6]", "shares: [5, 0, 4]", "earliest  latest  previous"))
    for options in (["--dated"], ["--instance", "dated.json"]):
        refused = run("check", "--command", program + " {instance_txt}", *options)
        assert (refused.code, "{instance}" in refused.err) == (2, True)


@pytest.mark.slow
def test_the_command_draws_the_rules(run, tmp_path):
    code = "import json, sys; given = json.load(sys.stdin); assert 'shares' not in given; "
    code += "print([1] * len(given['orders']))"
    program = shlex.join([sys.executable, "-S", "-c", code])
    report = run("check", "--command", program, "--dated", "--max-orders", 1, "--json").json
    assert "shares" in (tmp_path / report["instance"]).read_text()
    assert np.all(read_instance(tmp_path / report["instance"]).previous == 0)
