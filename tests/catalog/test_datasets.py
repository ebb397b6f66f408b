import csv
import io
import json
import shutil
from fractions import Fraction

import attrs
import numpy as np
import pytest
from jsonschema import Draft202012Validator
from support import ROOT, schema

import plp_data
from plp_data import (
    Objective,
    ParameterError,
    Solution,
    best_known,
    best_plan,
    evaluate,
    load,
    load_set,
    read_solution,
    score_set,
    write_solution,
)
from plp_data.catalog.folder import Dataset
from plp_data.catalog.selection import SETS, select
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.generators.witness import largest_first_by_shares
from plp_data.model.problem import RULES, problem_data
from reference_solver import solve
from reference_solver.construction import sort_and_cut

OPEN = "industrial-like/01"


@pytest.fixture
def checkout(tmp_path):
    return shutil.copytree(ROOT / "datasets", tmp_path / "datasets")


def rewrite(root, name, **changes):
    dataset = select(name, root).dataset
    records = dataset.read_records()
    records[name] = attrs.evolve(records[name], **changes)
    dataset.commit(records, {})


def save(path, name, plan, **claims):
    write_solution(Solution.for_instance(load(name), plan, **claims), path)


def test_the_sets_have_their_sizes_and_data_sheets(run):
    sizes = {row["name"]: (row["train"], row["test"]) for row in run("dataset", "list", "--json").json}
    assert sizes == {
        "benchmark": (240, 48),
        "perfect": (950, 50),
        "random": (950, 50),
        "small": (0, 10),
        "industrial-like": (0, 27),
        "planted": (0, 30),
        "challenge": (0, 20),
        "tiny": (0, 24),
        "dated": (0, 20),
    }
    assert all((ROOT / "datasets" / name / "README.md").is_file() for name in SETS)
    assert sum(best_known(recipe.name).best > 0 for recipe in select("planted").recipes) == 15
    records = [best_known(recipe.name) for recipe in select("challenge").recipes]
    assert [(record.status, record.best > 0) for record in records] == [
        ("optimal", False),
        ("optimal", True),
    ] * 10


@pytest.mark.slow
def test_the_test_splits_and_a_sample_of_the_training_splits_verify(run):
    assert run("dataset", "verify", "--split", "test").code == 0
    assert run("dataset", "verify", "perfect/0001", "perfect/0950", "random/0500").code == 0


@pytest.mark.slow
def test_neither_sort_and_cut_nor_greedy_solves_a_planted_instance():
    for instance in plp_data.load_set("planted"):
        optimal = evaluate(instance, best_plan(instance.name))
        assert optimal < min(evaluate(instance, sort_and_cut(instance) + 1), solve(instance, "greedy").score)


def test_names_and_selectors():
    assert load("perfect/951") == load("perfect/0951")
    assert load("perfect/0007").sha256 == plp_data.generate_perfect(seed=7).instance.sha256
    assert [i.name for i in plp_data.load_set("planted:hard")] == [f"planted/{n}" for n in range(21, 31)]
    assert best_known("perfect/0007").best == 0
    assert best_known("random/0007") is best_known(load(OPEN).replace(objective=Objective("squared"))) is None


@pytest.mark.parametrize(
    "name", ["perfekt/0001", "perfect/1001", "perfect", "small:train", "perfect/../tiny/01"]
)
def test_an_unknown_name_is_refused(name):
    with pytest.raises(ParameterError):
        load(name)


def doctor_instance(root):
    plp_data.write_instance(load(OPEN).replace(capacity=10**9), root / f"{OPEN}.json.gz")


def doctor_plan(root):
    periods = best_plan(OPEN).periods
    save(root / f"{OPEN}.solution.json.gz", OPEN, 21 - periods)


@pytest.mark.parametrize(
    ("doctor", "fault"),
    [
        (doctor_instance, "not what its recipe gives"),
        (doctor_plan, "the best plan scores"),
        (lambda root: (root / f"{OPEN}.solution.json.gz").unlink(), "no such file"),
        (
            lambda root: rewrite(root, OPEN, best=best_known(OPEN).best - Fraction(1, 10**12)),
            "not the recorded",
        ),
        (lambda root: rewrite(root, OPEN, lower_bound=Fraction(9)), "bound is above the best"),
        (lambda root: rewrite(root, OPEN, status="optimal"), "does not follow"),
        (lambda root: rewrite(root, "tiny/01", status="infeasible", best=None), "not proven again"),
    ],
)
@pytest.mark.slow
def test_verify_fails_on_doctored_data(run, checkout, doctor, fault):
    doctor(checkout)
    outcome = run("dataset", "verify", OPEN, "tiny/01", "--datasets", checkout)
    assert outcome.code == 1
    assert fault in outcome.out


def test_verify_fails_on_a_false_optimum_whose_plan_and_bound_agree(run, checkout):
    worse = solve(load("tiny/01").replace(objective=Objective(weights=(1, 0, 0)))).solution.periods
    value = evaluate(load("tiny/01"), worse).exact
    save(checkout / "tiny/01.solution.json.gz", "tiny/01", worse)
    rewrite(checkout, "tiny/01", best=value, lower_bound=value)
    assert "not proven again" in run("dataset", "verify", "tiny/01", "--datasets", checkout).out


@pytest.mark.slow
def test_update_records_verified_improvements_only(run, checkout, tmp_path):
    rewrite(checkout, OPEN, best=Fraction(9))
    save(tmp_path / "plans/anything.json", OPEN, best_plan(OPEN))
    save(tmp_path / "plans/tiny-01.json", "tiny/01", best_plan("tiny/01"), objective=0)
    save(tmp_path / "plans/tiny-02.json", "tiny/02", [1] * load("tiny/02").k)
    (tmp_path / "plans/tiny-03.txt").write_text("1 2")
    outcomes = run("dataset", "update", "plans", "--by", "A. Author", "--json").json
    assert [outcome["result"] for outcome in outcomes] == [
        "recorded",
        "not better",
        "infeasible",
        "unreadable",
    ]
    assert select(OPEN, checkout).dataset.read_records()[OPEN] == attrs.evolve(
        best_known(OPEN), best_by="A. Author"
    )
    assert run("dataset", "verify", OPEN, "tiny/01", "tiny/02", "tiny/03", "--datasets", checkout).code == 0
    assert select("tiny", checkout).dataset.read_records() == select("tiny").dataset.read_records()


def test_score_knows_an_instance_by_its_hash(run, tmp_path):
    instance, record = load(OPEN), best_known(OPEN)
    plp_data.write_instance(instance.replace(name="mine", source=None), tmp_path / "x.json")
    worse = 21 - best_plan(OPEN).periods
    save(tmp_path / "plan.json", OPEN, worse)
    report = run("score", "x.json", "plan.json", "--json").json
    Draft202012Validator(schema("score")).validate(report)
    gap = evaluate(instance, worse).exact - record.best
    assert report["known"]["gap_to_best"] == {"absolute": float(gap), "relative": float(gap / record.best)}
    assert run("score", "x.json", "plan.json", "--weights", "1,1,1", "--json").json["known"] is None
    save(tmp_path / "plan.json", OPEN, worse, status="optimal")
    assert run("score", OPEN, "plan.json").code == 1


def test_an_optimum_of_zero_has_no_relative_gap(run):
    run("dataset", "export", "perfect/0951", "--plans")
    known = run("score", "perfect-0951.json", "perfect-0951.solution.json", "--json").json["known"]
    assert known["gap_to_best"] == {"absolute": 0, "relative": None}


@pytest.mark.parametrize(
    ("changes", "code", "word"),
    [
        ({"best": Fraction(9)}, 0, "NEW RECORD"),
        ({"best": 9, "lower_bound": 9, "status": "optimal"}, 1, "contradiction"),
    ],
)
def test_a_better_plan_is_announced(run, tmp_path, monkeypatch, changes, code, word):
    save(tmp_path / "plan.json", OPEN, best_plan(OPEN))
    record = attrs.evolve(best_known(OPEN), **changes)
    monkeypatch.setattr(Dataset, "record", lambda *_: record)
    outcome = run("score", OPEN, "plan.json")
    assert outcome.code == code
    assert word in outcome.out + outcome.err


def test_a_submission_gets_a_row_for_every_instance(run, tmp_path):
    assert run("dataset", "export", "tiny", "--plans", "-o", "plans").code == 0
    folder = tmp_path / "plans"
    periods = read_solution(folder / "tiny-01.solution.json").periods
    for number in "123":
        (folder / f"tiny-0{number}.solution.json").unlink()
    (folder / "1.txt").write_text(" ".join(map(str, periods)))
    (folder / "tiny-02.csv").write_text("=cmd")
    (folder / "tiny-21.plan.json").write_text(
        json.dumps({"format": "plp-solution/1", "status": "infeasible"})
    )
    outcome = run("score", "tiny", "plans", "--csv")
    results = [row["result"] for row in csv.DictReader(io.StringIO(outcome.out))]
    assert outcome.code == 3
    assert results == [
        "optimal",
        "broken",
        "missing",
        *["optimal"] * 17,
        "rightly infeasible",
        *["missing"] * 3,
    ]
    (folder / "tiny-04.solution.json").rename(folder / "anything.txt")
    assert run("score", "plans", "plans", "--json").json["counts"]["optimal"] == 17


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
