import json
import subprocess

import pytest
from support import FIVE_ORDERS, FIVE_PLAN, PLP_DATA

FEASIBLE = [1, 1, 2, 2, 3]


def solution(tmp_path, plan, **claims):
    path = tmp_path / "plan.json"
    path.write_text(json.dumps({"format": "plp-solution/1", "assignment": plan, **claims}))
    return path


def test_an_infeasible_plan_lists_its_violations(run, five, tmp_path):
    outcome = run("score", five, solution(tmp_path, FIVE_PLAN), "--json")
    assert (outcome.code, outcome.json["objective_exact"]) == (4, "23/30")
    assert outcome.json["violations"] == [{"period": 3, "product": "A", "load": 7, "limit": 5}]
    assert run("score", five, "plan.json").out.split()[-4:] == ["3", "A", "7", "5"]


def test_options_replace_the_objective_but_not_what_the_claims_are_about(run, five, tmp_path):
    plan = solution(tmp_path, FIVE_PLAN, objective="23/30")
    outcome = run("score", five, plan, "--weights", "0,0,0.1", "--objective", "squared", "--json")
    assert (outcome.code, outcome.json["objective_exact"]) == (4, "1/100")
    assert run("score", five, plan, "--weights", "1,1").code == 2


@pytest.mark.parametrize(
    ("plan", "claims", "code"),
    [
        (FIVE_PLAN, {"objective": 23 / 30}, 4),
        (FIVE_PLAN, {"objective": 0.766667}, 4),
        (FIVE_PLAN, {"objective": 0.766665}, 1),
        (FIVE_PLAN, {"objective": 0.8}, 1),
        (FIVE_PLAN, {"objective": "766666666666667/1000000000000000"}, 1),
        (FIVE_PLAN, {"objective": 0.1, "scored_with": {"weights": [0, 0, 1]}}, 4),
        (FIVE_PLAN, {"status": "feasible"}, 1),
        (FIVE_PLAN, {"status": "optimal"}, 1),
        (FEASIBLE, {"status": "feasible", "lower_bound": 0.1}, 0),
        (FEASIBLE, {"status": "infeasible"}, 1),
        (FEASIBLE, {"lower_bound": 5}, 1),
        (None, {"status": "unknown"}, 4),
    ],
)
def test_claims_are_checked(run, five, tmp_path, plan, claims, code):
    assert run("score", five, solution(tmp_path, plan, **claims)).code == code


def test_an_unproven_optimal_is_not_confirmed(run, five, tmp_path):
    outcome = run("score", five, solution(tmp_path, FEASIBLE, status="optimal"), "--json")
    assert [claim["holds"] for claim in outcome.json["claims"]] == [None]


def test_the_instance_may_come_from_standard_input(tmp_path):
    command = [*PLP_DATA, "score", "-", solution(tmp_path, FEASIBLE), "--json"]
    done = subprocess.run(command, input=json.dumps(FIVE_ORDERS), text=True, capture_output=True, check=True)
    assert json.loads(done.stdout)["feasible"]


def test_validate_reports_every_file(run, five, tmp_path):
    outcome = run("validate", five, "absent.json", solution(tmp_path, FEASIBLE), "--json")
    assert outcome.code == 3
    assert [record["kind"] for record in outcome.json] == ["instance", None, "solution"]


def test_info_describes_the_instance_and_keeps_names_as_text(run, five):
    five.write_text(json.dumps(FIVE_ORDERS | {"name": "[bold]\x1b[2J"}))
    assert "[bold]\\x1b[2J" in run("info", five).out
    facts = run("info", five, "--json").json
    assert (facts["k"], facts["n"], facts["m"], facts["total_demand"]) == (5, 3, 2, 20)
