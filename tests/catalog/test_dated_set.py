import hashlib
import shutil

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from support import ROOT

from plp_data import (
    ParameterError,
    Solution,
    best_known,
    best_plan,
    evaluate,
    load,
    load_set,
    score_set,
    write_solution,
)
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.formats.instances import instance_chunks
from plp_data.formats.solutions import solution_chunks
from plp_data.generators.dated import generate_dated
from plp_data.generators.witness import largest_first_by_shares
from plp_data.model.problem import RULES, problem_data

EVERYTHING = {"replan": True, "bottleneck": True, "rush": 2}


@pytest.mark.parametrize(
    ("arguments", "digest"),
    [
        ({"seed": 1}, "b18f10c7f27fbfd11b83ecde02c6f491"),
        ({"seed": 2, "period": "day", **EVERYTHING}, "a30f07ec3c371cf367a223befe48f3e1"),
        ({"seed": 3, "style": "industrial", "period": "day"}, "d126344e4f7a3af57b2206cb5983dfd2"),
        ({"seed": 4, "style": "industrial", **EVERYTHING}, "fbff4e5422e44820734b16bdcedbc571"),
    ],
)
def test_seeds_do_not_drift(arguments, digest):
    case = generate_dated(**arguments)
    chunks = [*instance_chunks(case.instance), *solution_chunks(case.solution)]
    assert hashlib.sha256(b"".join(chunks)).hexdigest()[:32] == digest


@settings(max_examples=40)
@given(
    st.sampled_from([("week", 6), ("week", 13), ("day", 14), ("day", 30)]),
    st.fixed_dictionaries(
        {
            "seed": st.integers(0, 10**6),
            "style": st.sampled_from(["planted", "industrial"]),
            "m": st.integers(1, 3),
            "replan": st.booleans(),
            "bottleneck": st.booleans(),
            "rush": st.integers(0, 2),
            "avg_demand": st.sampled_from([10, 10**9]),
        }
    ),
)
def test_every_instance_has_a_feasible_plan_and_its_parameters(calendar, arguments):
    case = generate_dated(period=calendar[0], n=calendar[1], slack=0, **arguments)
    score = evaluate(case.instance, case.solution)
    assert score.feasible
    assert case.optimum == (score.exact if arguments["style"] == "planted" else None)
    assert (
        generate_dated(seed=arguments["seed"], **case.instance.source["parameters"]).instance == case.instance
    )


@pytest.mark.parametrize(
    "arguments",
    [{"n": 5}, {"n": 13, "period": "day"}, {"k": 5}, {"style": "real"}, {"slack": -0.1}, {"rush": -1}],
)
def test_impossible_parameters_are_refused(arguments):
    with pytest.raises(ParameterError, match=next(iter(arguments))):
        generate_dated(seed=1, **arguments)


def test_the_command_writes_the_witness(run):
    outcome = run("generate", "dated", "--style", "industrial", "--replan", "--seed", 1, "-o", "x.json")
    assert "x.solution.json (feasible)" in outcome.out
    assert run("score", "x.json", "x.solution.json").code == 0


def test_the_planted_optima_are_proven_and_not_given_away():
    instances = list(load_set("dated:planted"))
    assert [best_known(instance).best > 0 for instance in instances].count(True) == 7
    assert [problem_data(instance).rules == RULES for instance in instances].count(True) == 4
    for instance in instances:
        data, planted = problem_data(instance), best_plan(instance).periods - 1
        optimal = evaluate(instance, planted + 1)
        assert optimal.exact == closed_form_bound(instance).value
        kept = (data.earliest <= data.previous) & (data.previous <= data.latest)
        by_urgency = np.argsort(-instance.priorities, kind="stable")
        cut = np.empty(instance.k, dtype=int)
        reached = (instance.demands[by_urgency].cumsum() - 0.5) / instance.total_demand
        cut[by_urgency] = np.searchsorted(data.shares.cumsum() / data.share_sum, reached)
        first, last = (np.where(kept, data.previous, end) for end in (data.earliest, data.latest))
        level = largest_first_by_shares(instance.demands, instance.product_indices, data.shares, first, last)
        for guess in (first, last, (first + last) // 2, cut.clip(first, last), level):
            assert optimal < evaluate(instance, guess + 1)
            assert np.mean((guess == planted)[data.earliest < data.latest]) < 0.7


def test_a_plan_outside_a_window_is_infeasible_to_the_catalog(run, tmp_path):
    name = "dated/11"
    instance, best = load(name), best_plan(name).periods
    moves = ((order, period) for order in range(instance.k) for period in range(1, instance.n + 1))
    plans = (np.where(np.arange(instance.k) == order, period, best) for order, period in moves)
    late = next(p for p in plans if (s := evaluate(instance, p)).outside_window and not s.violation_count)
    write_solution(Solution.for_instance(instance, late), tmp_path / "plans/dated-11.json")
    row = score_set(name, tmp_path / "plans").rows[0]
    assert (row["result"], row["outside_window"], row["gap"]) == ("infeasible", 1, None)
    checkout = shutil.copytree(ROOT / "datasets", tmp_path / "datasets")
    assert run("dataset", "update", "plans", "--json").json[0]["result"] == "infeasible"
    write_solution(Solution.for_instance(instance, late), checkout / f"{name}.solution.json.gz")
    assert "the best plan breaks 1 window" in run("dataset", "verify", name, "--datasets", checkout).out
