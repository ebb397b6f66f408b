"""What the commands say around a score: whose verdict it is, which gap, and which way it was rounded."""

import csv
import io
import json
import re
from decimal import Decimal
from fractions import Fraction

import jsonschema
import pytest
from support import schema

from plp_data import Instance, Objective, Solution, best_known, evaluate, load, write_instance, write_solution
from plp_data.catalog.lookup import best_plan
from plp_data.evaluation.exact import solve_exactly
from plp_data.model.numbers import bound_text, float_below, gap_text

ONLY_PRIORITIES = Objective(weights=(0, 0, 1))
NAMED = "under another objective (absolute, weights 0, 0, 1)"


def line(outcome, label):
    return re.search(rf"^{label}  +(.*)", outcome.out, re.MULTILINE)[1]


def test_a_verdict_under_another_objective_names_it(run, tmp_path):
    instance = load("tiny/01")
    plan = solve_exactly(instance.replace(objective=ONLY_PRIORITIES)).solution.periods
    write_solution(Solution(plan, status="optimal", scored_with=ONLY_PRIORITIES), "p.json")
    assert line(run("score", "tiny/01", "p.json"), "claimed status").startswith(f"true: {NAMED}")
    report = run("score", "tiny/01", "p.json", "--json").json
    jsonschema.validate(report, schema("score"))
    assert report["claims"][0]["scored_with"]["weights"] == [0, 0, 1] != report["scored_with"]["weights"]
    assert "another" not in run("score", "tiny/01", "p.json", "--weights", "0,0,1").out

    (tmp_path / "plans").mkdir()
    write_solution(Solution(plan, objective=7, scored_with=ONLY_PRIORITIES), "plans/tiny-01.json")
    assert NAMED in run("score", "tiny/01", "plans/tiny-01.json").err
    assert NAMED in run("score", "tiny", "plans").out
    assert run("score", "tiny", "plans", "--json").json["rows"][0]["claims_scored_with"] == str(
        ONLY_PRIORITIES
    )


def test_claims_that_name_no_objective_are_read_under_the_one_that_fits(run):
    plan = best_plan("tiny/01").periods
    for about, named in ((Objective(), True), (ONLY_PRIORITIES, False)):
        write_solution(Solution(plan, objective=evaluate(load("tiny/01"), plan, about).exact), "p.json")
        outcome = run("score", "tiny/01", "p.json", "--weights", "0,0,1")
        assert (outcome.code, "(absolute, weights 1, 1, 1/3)" in outcome.out) == (0, named)


def test_the_registry_confirms_and_refutes_what_the_closed_form_cannot(run):
    write_solution(Solution(best_plan("tiny/01").periods, status="optimal"), "p.json")
    assert line(run("score", "tiny/01", "p.json"), "claimed status").startswith("true")
    assert "NEW RECORD" not in run("score", "tiny/01", "p.json").out
    write_solution(Solution(status="infeasible", scored_with=ONLY_PRIORITIES), "p.json")
    assert run("score", "tiny/01", "p.json").code == 1


@pytest.mark.parametrize(
    ("demands", "text", "code"),
    [([6000000, 6000001], "0.000000", 0), ([100000000, 1], "2", 0), ([89, 1], "2", 1)],
)
def test_what_c_prints_is_an_honest_claim(run, tmp_path, demands, text, code):
    write_instance(Instance(periods=2, demands=demands), "x.json")
    for key in ("objective", "lower_bound"):
        (tmp_path / "p").write_text(f'{{"format": "plp-solution/1", "{key}": {text}, "assignment": [1, 2]}}')
        assert run("score", "x.json", "p").code == code


def test_the_gap_is_the_same_in_every_command(run):
    record = best_known("small/04")
    gap = float(1 - record.lower_bound / record.best)
    run("dataset", "export", "small/04", "--plans", "-o", "plans")
    single, whole_set = ("score", "small/04", "plans/small-04.solution.json"), ("score", "small", "plans")
    for command in (single, whole_set, ("dataset", "show", "small"), ("dataset", "show", "small/04")):
        assert f"{gap:.2%}" in run(*command).out
    report = run(*single, "--json").json
    assert report["gap"] == run(*whole_set, "--json").json["rows"][3]["gap"] == gap
    assert report["known"]["gap_to_bound"]["relative"] == float(record.best / record.lower_bound - 1)
    assert line(run(*single), "best known").endswith("excess 0 (0.00%)")


def test_no_command_rounds_a_bound_up(run, tmp_path):
    write_instance(Instance(periods=2, demands=[2, 1]), "x.json")
    (tmp_path / "p").write_text("1 2")
    for command in (("info", "x.json"), ("bound", "x.json"), ("score", "x.json", "p")):
        assert line(run(*command), "lower bound").startswith("0.666666666 (2/3)")
    run("dataset", "export", "tiny", "--plans", "-o", "plans")
    as_csv = csv.DictReader(io.StringIO(run("score", "tiny", "plans", "--csv").out))
    as_json = json.loads(run("score", "tiny", "plans", "--json").out, parse_float=Decimal)["rows"]
    table = run("dataset", "show", "tiny").out.splitlines()[1:21]
    for row, entry, text in zip(as_csv, as_json, table, strict=False):
        single = line(run("dataset", "show", row["instance"]), "lower bound")
        for printed in (row["lower_bound"], entry["lower_bound"], text.split()[-2], single):
            assert 0 <= best_known(row["instance"]).lower_bound - Fraction(printed) < 1e-8


def test_a_bound_is_not_above_its_value_in_binary_or_in_print():
    for value in (Fraction(above, 997) for above in range(2000)):
        for printed in (float_below(value), repr(float_below(value)), bound_text(value)):
            assert 0 <= value - Fraction(printed) <= value / 10**8


def test_only_a_gap_of_zero_is_printed_as_zero():
    assert list(map(gap_text, (0, 1e-9, 4e-5, 0.986))) == ["0.00%", "1e-07%", "0.004%", "98.60%"]
