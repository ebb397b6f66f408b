import copy
import pickle
from decimal import Decimal
from fractions import Fraction

import attrs
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from plp_data import Instance, Solution, evaluate, read_solution, write_solution
from plp_data.evaluation.claims import Knowledge, claim_verdicts

PLAN = [1, 2]
SCORE = evaluate(Instance(periods=2, demands=[1, 1]), PLAN)
HAIR = Fraction(1, 10**30)


def verdict(value, known=None, violations=0, **claim):
    score = attrs.evolve(SCORE, exact=Fraction(value), violation_count=violations)
    (only,) = claim_verdicts(Solution(PLAN, **claim), score, known or Knowledge())
    return only


def printed(value):
    for number in (float(value), np.float32(float(value))):
        yield str(number)  # the shortest digits, as in Python, Java and JavaScript
        yield from (
            format(float(number), form) for form in ("f", "g", "e", ".7g", ".15g", ".17g", ".18e", "")
        )


@settings(max_examples=300)
@given(st.integers(0, 10**7), st.integers(-99, 99), st.integers(0, 9), st.integers(-14, 6))
def test_no_default_format_makes_a_true_value_false(lead, tail, distance, exponent):
    value = abs(lead + Fraction(tail, 10**distance)) * Fraction(10) ** exponent
    for text in printed(value):
        assert verdict(value, objective=text).holds is True, text
        assert verdict(value, Knowledge(value), lower_bound=text).holds is True, text


@pytest.mark.parametrize(
    ("claim", "true_for", "false_for"),
    [
        (2, ["1.999995", "1.99999996", "2.000005"], ["1.956", "1.999994", "2.000006"]),
        (2.0, ["1.999995"], ["1.956", "1.999994"]),
        (1, ["0.9999995", "1.000005"], ["0.9999994", "1.000006"]),
        (0, ["0", "1e-15"], ["1e-13"]),
        ("0e9", ["0"], ["1e-13"]),
        ("0.00000", ["0"], ["1e-13"]),
        ("0.000000", ["0.0000005"], ["0.0000006"]),
        ("2.000000", ["1.9999995"], ["1.999999"]),
        ("0.5", ["0.5000005"], ["0.500001", "0.54"]),
        ("0.767", ["0.767"], ["0.7667"]),
        ("0.7667", ["0.76665", "0.76675"], ["0.76664", "0.76676"]),
        (1956, ["1956.004"], ["1956.4"]),
        (1234567, ["1234567.4"], ["1234568"]),
        ("1e+06", ["1000004"], ["1000006"]),
        ("0.76666665", ["23/30"], ["0.7666668"]),
        ("0.7666666666666667", ["0.7666666670"], ["0.766666668"]),
        ("2/1", ["2"], ["1.99999996", 2 + HAIR]),
        (Fraction(2), ["2"], ["1.99999996", 2 - HAIR]),
        (Decimal("1e50"), [10**50], [10**49]),
    ],
)
def test_a_claim_stands_for_no_more_than_its_digits_allow(claim, true_for, false_for):
    assert [verdict(value, objective=claim).holds for value in true_for] == [True] * len(true_for)
    assert [verdict(value, objective=claim).holds for value in false_for] == [False] * len(false_for)


@pytest.mark.parametrize("text", ["0.000000", "2", "2.0", "2.000000", "1E+6", "0.50", '"23/30"'])
def test_a_claim_keeps_its_digits_in_files_and_between_processes(tmp_path, text):
    path = tmp_path / "plan.json"
    path.write_text(f'{{"format": "plp-solution/1", "objective": {text}, "assignment": [1, 2]}}')
    read = read_solution(path)
    for solution in (read, pickle.loads(pickle.dumps(read)), copy.deepcopy(read), attrs.evolve(read)):
        write_solution(solution, path)
        assert f'"objective": {text},' in path.read_text()


@pytest.mark.parametrize("claim", [2, 2.0, "2.000000", np.int64(2)])
def test_a_whole_claim_is_still_a_fraction_to_calculate_with(claim):
    value = Solution(PLAN, objective=claim).objective
    assert (value - Fraction(1, 2), value * 0.25, value < 2.5) == (Fraction(3, 2), 0.5, True)


@pytest.mark.parametrize(
    ("known", "violations", "claim", "holds"),
    [
        (Knowledge(Fraction(1)), 0, {"lower_bound": Fraction(1)}, True),
        (Knowledge(Fraction(1)), 0, {"lower_bound": 1 + HAIR}, None),
        (Knowledge(), 0, {"lower_bound": Fraction(2)}, None),
        (Knowledge(), 0, {"lower_bound": 2 + HAIR}, False),
        (Knowledge(), 1, {"lower_bound": 3}, None),
        (Knowledge(infeasible=True), 1, {"lower_bound": 3}, True),
        (Knowledge(best=Fraction("1.956")), 0, {"lower_bound": 2}, False),
        (Knowledge(best=Fraction(5)), 0, {"lower_bound": 3}, False),
        (Knowledge(Fraction(2)), 0, {"status": "optimal"}, True),
        (Knowledge(2 - HAIR), 0, {"status": "optimal"}, None),
        (Knowledge(best=Fraction(2)), 0, {"status": "optimal"}, None),
        (Knowledge(best=2 - HAIR), 0, {"status": "optimal"}, False),
        (Knowledge(Fraction(2)), 1, {"status": "optimal"}, False),
        (Knowledge(), 0, {"status": "feasible"}, True),
        (Knowledge(), 1, {"status": "infeasible"}, None),
        (Knowledge(feasible=True), 1, {"status": "infeasible"}, False),
        (Knowledge(infeasible=True), 1, {"status": "infeasible"}, True),
    ],
)
def test_verdicts_turn_exactly_where_the_evidence_does(known, violations, claim, holds):
    assert verdict(2, known, violations, **claim).holds is holds


def test_a_claim_of_zero_is_checked_and_one_without_a_plan_is_not():
    assert verdict(2, objective=0).holds is False
    assert verdict(2, lower_bound=0).holds is True
    assert claim_verdicts(Solution(status="unknown", objective=1), None, Knowledge())[0].holds is None


def test_a_reason_states_what_is_proven_and_not_its_rounding():
    value = Fraction(2, 3)
    for claim in (value, 0.666667):
        reason = verdict(value, Knowledge(value), lower_bound=claim).reason
        assert reason.startswith("no feasible plan scores below 0.666666666")
    assert verdict("1.99999996", objective=2).reason == "the plan scores 1.99999996, rounded to 2"
    assert "later digits" in verdict(value, objective=value + HAIR).reason


@pytest.mark.parametrize("claim", [{"status": "infeasible"}, {"status": "optimal"}, {"lower_bound": 1}])
def test_a_known_plan_that_scores_zero_refutes_like_any_other(claim):
    assert verdict(2, Knowledge(best=Fraction(0)), **claim).holds is False


def test_a_bound_may_come_from_a_single_precision_variable():
    value = Fraction(2, 3)
    assert verdict(value, Knowledge(value), lower_bound=float(np.float32(2 / 3))).holds is True
