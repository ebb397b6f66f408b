"""Scores take account of shares, capacities by period, windows and stability."""

import json
import pickle
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import ROOT, as_instance, cases, instances_with_plans, naive_score, with_dated_rules

from plp_data import Instance, evaluate
from plp_data.formats.instances import instance_chunks, parse_instance

STORED = ROOT / "tests" / "fixtures" / "plp-instance-2.json"


def text_of(instance):
    return b"".join(instance_chunks(instance)).decode()


@pytest.mark.parametrize("case", cases("dated"))
def test_scores_match_an_independent_scorer(case):
    instance = as_instance(case["instance"])
    score = evaluate(instance, case["assignment"])
    for key, expected in case["score"].items():
        assert getattr(score, key.replace("objective_", "")) == Fraction(expected), key
    assert score.feasible == (score.violation_count + score.outside_window == 0)
    if case["optimum"] is not None:
        best = evaluate(instance, case["optimal_assignment"])
        assert best.feasible and best.exact == Fraction(case["optimum"])


@given(instances_with_plans(), st.data())
def test_scores_follow_the_formulas_and_files_hold_all(drawn, data):
    instance, plan = data.draw(with_dated_rules(drawn[0])), drawn[1]
    score = evaluate(instance, plan)
    assert (set(score.violations), score.g1, score.g2, score.g3, score.exact) == naive_score(instance, plan)
    assert parse_instance(text_of(instance)) == instance == pickle.loads(pickle.dumps(instance))


def test_a_broken_window_is_worse_than_any_overload():
    instance = Instance(periods=2, demands=[1, 1], capacity=1, latest=[1, 1])
    late, overloaded = evaluate(instance, [1, 2]), evaluate(instance, [1, 1])
    assert overloaded < late and late.exact == 0 and not late.feasible


def test_score_names_what_is_late_and_refutes_a_claim_of_feasibility(run, tmp_path):
    claim = {"format": "plp-solution/1", "assignment": [3, 1, 2], "status": "feasible"}
    (tmp_path / "plan.json").write_text(json.dumps(claim))
    report = run("score", STORED, "plan.json", "--weights", "1,1,1", "--json").json
    assert (report["feasible"], report["outside_window"], report["moved"]) == (False, 1, 2)
    assert (report["g4_exact"], report["scored_with"]["stability"]) == ("2/3", 0.2)
    result = run("score", STORED, "plan.json")
    assert result.code == 1 and "breaks 1 window" in result.err
    assert "1 2027-01-18 2027-01-04 2027-01-11 late" in " ".join(result.out.split())
