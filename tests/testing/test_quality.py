"""The scorecard, the quality check and the baseline, on a descent that does not look at the clock."""

import json
import shlex
import sys

import numpy as np
import pytest
from jsonschema import Draft202012Validator
from support import ROOT, schema

from plp_data import InputError, Instance, LimitError, Objective, ParameterError, evaluate, read_instance
from plp_data.formats.scorecards import read_scorecard
from plp_data.model.problem import problem_data
from plp_data.testing import CheckFailed, check_solver, solve_exactly
from plp_data.testing.quality.moves import improving_moves
from plp_data.testing.quality.probes import Size, families
from plp_data.testing.solver_check import CheckSettings
from reference_solver import solve

STORED = ROOT / "tests" / "fixtures" / "plp-scorecard-1.json"
SMALL = {"examples": 1, "max_orders": 15}


def descent(instance):
    return solve(instance, "vnd").solution.periods.tolist()


def seeing(change):
    """A sound search of an instance that it has misread."""
    return lambda instance: descent(change(instance))


def weighted(*factors):
    def change(instance):
        weights = [
            weight * factor for weight, factor in zip(instance.objective.weights, factors, strict=True)
        ]
        return instance.replace(objective=Objective(instance.objective.kind, weights))

    return change


def unlimited_products(instance):
    return instance.replace(products=[product._replace(capacity=None) for product in instance.products])


def deal(instance):
    return [row % instance.n + 1 for row in range(instance.k)]


def failure_of(solver, **settings):
    with pytest.raises(CheckFailed) as caught:
        check_solver(solver, **(SMALL | settings))
    return caught.value


def test_a_pass_has_a_scorecard_with_the_right_figures(capsys):
    # Dealing in turn gives loads of 4 and 2 here, where 3 and 3 are possible.
    check_solver(deal, instance=Instance(periods=2, demands=[3, 2, 1]))
    rows = [line.split() for line in capsys.readouterr().out.splitlines()[-2:]]
    assert rows[0] == ["given", "yours", "1", "of", "1", "0", "of", "1", "100.00%", "0", "of", "1"]
    assert rows[1] == ["given", "greedy", "1", "of", "1", "1", "of", "1", "-", "1", "of", "1"]


@pytest.mark.parametrize("settings", [{}, {"dated": True}, {"weights": (1, 1, "1/3"), "kind": "squared"}])
def test_a_sound_descent_passes_and_gets_only_the_objective_that_it_asked_for(settings, capsys):
    seen = set()

    def solver(instance):
        seen.add(instance.objective)
        return hybrid(instance) if settings.get("dated") else descent(instance)

    def hybrid(instance):
        return solve(instance, iterations=300)

    check_solver(solver, quality=True, **SMALL, **settings)
    assert "no sign of being broken" in capsys.readouterr().out
    assert (seen == {Objective("squared")}) == ("kind" in settings)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        (weighted(0, 1, 1), "level total loads (g1)"),
        (weighted(1, 0, 1), "level product loads (g2)"),
        (lambda instance: instance.replace(priorities=-instance.priorities), "priorities (g3)"),
        (lambda instance: instance.replace(capacity=None), "the total capacity"),
        (unlimited_products, "product capacities"),
    ],
)
def test_a_failure_names_the_part_and_shows_a_move_that_improves_the_plan(change, part):
    failure = failure_of(seeing(change), quality=True)
    lines = dict(reversed([[word.strip() for word in note.split(":", 1)] for note in failure.notes]))
    assert failure.kind == "broken search" and lines["look at"].startswith(f"{part}; it did well on")
    plan, words = json.loads(lines["its plan"]), lines["move"].split()
    moved = [*plan]
    moved[failure.instance.ids.index(json.loads(words[1]))] = int(words[-1])
    assert evaluate(failure.instance, moved) < evaluate(failure.instance, plan)


@pytest.mark.parametrize(
    ("change", "part"),
    [
        (lambda instance: instance.replace(capacity=None), "the total capacity"),
        (unlimited_products, "product capacities"),
    ],
)
def test_ignored_capacities_show_under_a_fixed_objective_too(change, part):
    failure = failure_of(seeing(change), quality=True, kind="absolute", weights=(1, 1, "1/3"))
    assert f"look at:  {part}; it did well on" in str(failure)


def test_an_order_that_is_never_moved_is_named():
    def all_but_the_last(instance):
        plan = deal(instance)
        while moves := [move for move in improving_moves(instance, plan) if move.order < instance.k - 1]:
            plan[moves[0].order] = moves[0].period
        return plan

    assert "not moving the last order" in str(failure_of(all_but_the_last, quality=True, max_orders=9))


def test_an_unused_period_is_named():
    failure = failure_of(seeing(lambda i: i.replace(periods=max(i.n - 1, 1))), quality=True)
    assert "period n, is never used" in str(failure) and failure.instance.k <= 6


def test_an_undeclared_fixed_objective_is_named_and_passes_once_it_is_declared():
    solver = seeing(lambda instance: instance.replace(objective=Objective()))
    assert "if your solver has a fixed objective" in str(failure_of(solver, quality=True))
    check_solver(solver, quality=True, kind="absolute", weights=(1, 1, "1/3"), **SMALL)


def test_giving_no_plan_for_easy_instances_is_a_miss():
    failure = failure_of(lambda instance: deal(instance) if instance.k < 4 else None, quality=True)
    assert "had no plan although one was easy to find" in failure.got


def test_a_search_that_misses_now_and_then_passes():
    def careless(instance):
        return deal(instance) if int(instance.sha256, 16) % 8 == 0 else descent(instance)

    check_solver(careless, quality=True, **SMALL)


@pytest.mark.parametrize("limit", ["time_limit", "iterations"])
def test_a_limit_that_is_too_short_is_said_and_is_no_fault(limit, capsys):
    def timed(instance, time_limit):
        return descent(instance) if time_limit >= 1 else deal(instance)

    def counted(instance, iterations=10):
        return descent(instance) if iterations >= 30 else deal(instance)

    check_solver(timed if limit == "time_limit" else counted, quality=True, time_limit=0.01, **SMALL)
    assert "too short to judge" in capsys.readouterr().out


def test_a_solver_that_refuses_a_size_is_judged_on_a_smaller_one():
    def modest(instance):
        if instance.k > 12:
            raise LimitError("too many orders")
        return deal(instance)

    assert failure_of(modest, quality=True, max_orders=None).kind == "broken search"


@pytest.mark.parametrize("size", [Size(2, 2, 1), Size(3, 6, 3), Size(7, 3, 2), Size(9, 6, 3)])
@pytest.mark.parametrize(("max_demand", "weights"), [(1, None), (7, None), (10**12, None), (100, (1, 1, 1))])
def test_probes_keep_the_limits_and_have_a_feasible_plan_that_no_move_improves(size, max_demand, weights):
    settings = CheckSettings(dated=True, max_demand=max_demand, weights=weights)
    for family in families(settings, size):
        for number in (0, 1):
            probe = family.probe(number, size, settings)
            assert np.all(np.array([probe.k, probe.n, probe.m, probe.demands.max()]) <= [*size, max_demand])
            assert not improving_moves(probe, solve_exactly(probe).solution.periods.tolist())


def test_probes_have_calendar_rules_only_if_asked():
    for dated, count in ((False, 0), (True, 4)):
        settings, size = CheckSettings(dated=dated), Size(30, 6, 3)
        probes = [family.probe(0, size, settings) for family in families(settings, size)]
        assert len({rule for probe in probes for rule in problem_data(probe).rules}) == count


def test_a_move_that_trades_one_overload_for_a_larger_one_does_not_count():
    instance = Instance(periods=2, demands=[3, 1, 3, 1], capacity=3)
    assert evaluate(instance, [1, 2, 2, 2]) < evaluate(instance, [1, 1, 2, 2])
    assert not improving_moves(instance, [1, 1, 2, 2])


def test_the_stored_scorecard_still_meets_its_probes(capsys):
    Draft202012Validator(schema("scorecard")).validate(json.loads(STORED.read_text()))
    check_solver(deal, examples=1, dated=True, baseline=STORED)
    assert "worse on 0 and better on 0 of 84 instances" in capsys.readouterr().out


def test_a_baseline_fails_a_worse_solver_and_only_that(tmp_path):
    path = tmp_path / "card.json"
    check_solver(descent, save_scorecard=path, **SMALL)
    saved = path.read_bytes()
    check_solver(lambda instance: solve(instance, "vnd", seed=5, r=2), baseline=path, **SMALL)
    check_solver(lambda instance: solve(instance, iterations=300), baseline=path, **SMALL)
    for worse in (lambda instance: solve(instance, "greedy"), lambda instance: None):
        failure = failure_of(worse, baseline=path, save_scorecard=path, overwrite=True)
        assert failure.kind == "worse than baseline" and "worse on" in failure.got
    assert path.read_bytes() == saved


def test_what_cannot_work_is_refused_before_any_run():
    def solver(instance):
        pytest.fail("it was run")

    with pytest.raises(ParameterError, match="seed was 0 and is 3; dated was on and is off"):
        check_solver(solver, examples=1, seed=3, baseline=STORED)
    with pytest.raises(ParameterError, match="overwrite=True"):
        check_solver(solver, save_scorecard=STORED)
    with pytest.raises(ParameterError, match="leave out instance"):
        check_solver(solver, quality=True, instance=Instance(periods=1, demands=[1]))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("plp-scorecard/1", "plp-scorecard/2", "upgrade plp-data"),
        ("plp-scorecard/1", "plp-instance/1", "this is no scorecard"),
        ('"orders": 30', '"orders": "many"', r"outcomes\[\d+\].orders"),
        ('"objective": null', '"objective": NaN', r"outcomes\[\d+\].objective"),
        ('"probes"', "[]", r"outcomes\[\d+\].group"),
    ],
)
def test_a_damaged_scorecard_is_refused_with_the_place(old, new, said, tmp_path):
    (tmp_path / "card.json").write_text(STORED.read_text().replace(old, new))
    with pytest.raises(InputError, match=f"card.json.*{said}"):
        read_scorecard(tmp_path / "card.json")


def test_a_command_fails_with_its_instance_and_a_way_to_repeat_the_check(run):
    code = "import sys; print([1] * sys.stdin.read().count('\"demand\"'))"
    program = shlex.join([sys.executable, "-S", "-c", code])
    options = ("check", "--command", program, "--examples", 1, "--max-orders", 8, "--json")
    saved = run(*options, "--save-scorecard", "card.json")
    assert [row["group"] for row in saved.json["scorecard"]][-2:] == ["probes", "probes"]
    refused = run(*options, "--baseline", "card.json", "--time-limit", 0.2)
    assert refused.code == 2 and "--time-limit was 1.0 and is 0.2" in refused.err
    failed = run(*options, "--quality", "--baseline", "card.json")
    assert (failed.code, failed.json["kind"]) == (1, "broken search")
    assert read_instance(failed.json["instance"]).k == 4
    assert run(*shlex.split(failed.json["repeat"])[1:]).code == 1
