"""plp-instance/2: its scores, its files and its hash."""

import hashlib
import json
import pickle
import struct
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import FIVE_ORDERS, ROOT, as_instance, cases, instances_with_plans, naive_score, with_dated_rules

from plp_data import InputError, Instance, Objective, ParameterError, Product, evaluate, read_instance
from plp_data.formats.instances import instance_chunks, parse_instance
from reference_solver import solve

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


@pytest.mark.parametrize(
    "idle",
    [{"labels": ["a", "b", "c"]}, {"shares": [5, 5, 5]}, {"capacity": [8, 8.5, 8]}, {"latest": [3] * 5}],
    ids=str,
)
def test_a_member_that_changes_nothing_is_kept_and_leaves_hash_and_score(idle):
    plain = as_instance(FIVE_ORDERS)
    dated = plain.replace(**idle)
    assert '"plp-instance/2"' in text_of(dated) and dated != plain and dated.sha256 == plain.sha256
    assert solve(dated, "greedy").score == solve(plain, "greedy").score


def test_without_a_new_member_the_file_is_of_version_1():
    assert text_of(as_instance(FIVE_ORDERS | {"format": "plp-instance/2"})) == text_of(
        as_instance(FIVE_ORDERS)
    )


def test_the_hash_is_as_the_schema_says():
    most = 2**63 - 1
    first = [3, 3, 2, most, 5, 10, 4, 3, 7, 5, 4, 1, 0, 1, 0]
    second = [5, 4, 5, 6, most, 6, 5, 5, 5, 10, 8, 10, 1, 1, 2, 2, 3, 2, 1, 3, 0]
    packed = [struct.pack(f"<{len(numbers)}q", *numbers) for numbers in (first, second)]
    assert (
        read_instance(STORED).sha256 == hashlib.sha256(b"A\xffB\xff1\xff2\xff3\xff".join(packed)).hexdigest()
    )


def test_a_copy_takes_the_attributes_back():
    instance = read_instance(STORED)
    copy = instance.replace(previous=instance.previous, latest=instance.latest, shares=instance.shares)
    assert copy.sha256 == instance.sha256
    assert eval(repr(instance), {c.__name__: c for c in (Instance, Product, Objective, Fraction)}) == instance


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"earliest": 1', '"earliest": 3', r'orders\[0\] \(order "1"\): its window is empty'),
        ('"previous": 3', '"previous": 0', r'previous \(order "2"\): expected a period from 1 to 3, got 0'),
        ('"previous": 3', '"previous": "2027-01-18"', "expected a period from 1 to 3"),
        ('"previous": 3', '"lastest": 3', "unknown key .*latest"),
        ("[5, 4, 5]", "[0, 0, 0]", "all are 0"),
        ("[5, 4, 5]", "[5, 4.5, 5]", r"shares\[1\] \(period 2\)"),
        ("[6, null, 6]", "[6, 6]", r"products\[0\].capacity: expected 3, one for each period, got 2"),
        ("[6, null, 6]", "[6, -1, 6]", r"\(period 2\): expected a decimal number"),
        ("01-11", "01-04", "repeats"),
        ("0.2", "-1", "stability: expected 0 or more"),
        ("instance/2", "instance/1", 'has no earliest.*stability; write "format": "plp-instance/2"'),
        ("instance/2", "instance/3", "upgrade"),
    ],
)
def test_a_fault_is_named_with_its_place(old, new, message):
    assert old in STORED.read_text()
    with pytest.raises(InputError, match=message):
        parse_instance(STORED.read_text().replace(old, new))


@pytest.mark.parametrize("solver", ["greedy", "vnd", "sa"])
def test_the_papers_heuristics_name_the_rule_that_they_lack(solver):
    with pytest.raises(ParameterError, match="windows"):
        solve(Instance(periods=2, demands=[1, 1], latest=[1, None]), solver)


def test_score_names_what_is_late_and_refutes_a_claim_of_feasibility(run, tmp_path):
    claim = {"format": "plp-solution/1", "assignment": [3, 1, 2], "status": "feasible"}
    (tmp_path / "plan.json").write_text(json.dumps(claim))
    report = run("score", STORED, "plan.json", "--weights", "1,1,1", "--json").json
    assert (report["feasible"], report["outside_window"], report["moved"]) == (False, 1, 2)
    assert (report["g4_exact"], report["scored_with"]["stability"]) == ("2/3", 0.2)
    result = run("score", STORED, "plan.json")
    assert result.code == 1 and "breaks 1 window" in result.err
    assert "1 2027-01-18 2027-01-04 2027-01-11 late" in " ".join(result.out.split())


def test_info_shows_the_calendar(run):
    assert "2027-01-11 4 4 8.5 11" in " ".join(run("info", STORED).out.split())
    assert run("info", STORED, "--json").json["calendar"]["frozen"] == 1
