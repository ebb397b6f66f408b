"""What solvers are compared on, and against."""

import json
import shutil
from pathlib import Path

import pytest
from synthetic_campaigns import save, source

from plp_data import InputError, Instance, bench, read_campaign, write_instance, write_report
from plp_data.report.campaign_page import campaign_page
from plp_data.report.campaign_report import campaign_report

EVEN = Instance(periods=2, demands=[1, 2, 3], capacity=5)  # [1, 1, 2] scores 0
POOR = "sh -c 'echo 1 2 1'"
EASY_AND_HARD = {"all": [[(0, 0.1)], [(0, 0.9)]], "easy": [[(0, 0.2)], [(1, 0.0)]]}


def tables_of(*sources):
    return {table.title: table for table in campaign_report(sources).tables}


def column(table, heading):
    return {row[0]: row[table.header.index(heading)] for row in table.rows}


def supply(plan=None, name="x.solution.json", **claims):
    write_instance(EVEN, "set/x.json")
    if plan:
        document = {"format": "plp-solution/1", "assignment": plan} | claims
        Path("set", name).write_text(json.dumps(document))


def benched(**settings):
    return bench("./set", [], "out", commands=[POOR], labels=["poor"], time_limit=5, **settings)


def report_text(folder="out"):
    return write_report(folder, path="report.md")[0].read_text("utf-8")


@pytest.fixture(autouse=True)
def _in_scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["x.solution.json", "x.plan.json", "x.plan-2.json"])
def test_an_optimum_beside_the_instance_is_the_reference_and_moves_with_the_campaign(name):
    supply([1, 1, 2], name)
    [row] = benched()
    assert row["best_known"] == 0 < row["objective"]
    shutil.rmtree("set")
    shutil.move("out", "moved")
    assert read_campaign("moved") == [row]
    assert "The reference is the supplied optimum on 1 instance." in report_text("moved")
    assert f"| poor | 1 | {row['objective']:.6f} |" in report_text("moved")


def test_a_supplied_plan_counts_by_its_score_under_the_campaigns_objective():
    supply([1, 2, 1], status="optimal", objective=0, lower_bound=0)
    [row] = benched(weights=(7, 1, 1))
    assert row["best_known"] == row["objective"] > 0
    assert "the supplied plan on 1 instance" in report_text()


@pytest.mark.parametrize(
    ("plan", "claims"), [([1, 1, 1], {}), ([1, 2], {}), ([1, 1, 2], {"instance_sha256": "0" * 64})]
)
def test_a_plan_that_cannot_serve_is_named_and_not_used(plan, claims, caplog):
    supply(plan, **claims)
    assert benched()[0]["best_known"] is None
    assert "x.solution.json is not used as a reference" in caplog.text
    assert "The reference is the best of these runs on 1 instance." in report_text()


def test_a_finished_campaign_gains_a_plan_that_is_supplied_later_and_keeps_the_best():
    supply()
    [before] = benched()
    Path("set/x.solution.json").write_text("[1, 1, 2]")
    [after] = benched()
    assert (after["best_known"], after["seconds"]) == (0, before["seconds"])
    Path("set/x.solution.json").write_text("[1, 2, 1]")
    assert benched() == [after]


def test_means_are_over_the_instances_that_all_have_solved():
    tables = tables_of(source(EASY_AND_HARD))
    assert column(tables["Ranking"], "objective") == {"all": "0.100000", "easy": "0.200000"}
    assert column(tables["Ranking"], "compared on") == {"all": "1", "easy": "1"}
    assert column(tables["The three goals"], "g1 (%)") == {"all": "10.00", "easy": "20.00"}
    assert column(tables["Excess and gap"], "mean above bound") == {"all": "0.100000", "easy": "0.200000"}
    for title in ("Ranking", "The three goals", "Excess and gap", "Anytime results"):
        assert "median run: 1 of 2." in tables[title].caption
    page = campaign_page(campaign_report([source(EASY_AND_HARD)]))
    assert "all, n = 1" in page and "easy, n = 1" in page


def test_the_primal_integral_is_given_on_the_solved_instances_and_on_all():
    table = tables_of(source({"x": [[(0, 0.0)], [None]]}, limit=3))["Anytime results"]
    assert (column(table, "primal integral"), column(table, "integral on all 2")) == (
        {"x": "1.000"},
        {"x": "2.000"},
    )


def test_a_solver_that_solved_nothing_does_not_blank_the_other_means():
    ranking = tables_of(source(EASY_AND_HARD | {"broken": [[None], [None]]}))["Ranking"]
    assert column(ranking, "objective") == {"all": "0.100000", "easy": "0.200000", "broken": "-"}
    assert "leaves aside broken" in ranking.caption


def test_one_instance_under_two_names_counts_once_in_a_folder_and_across_folders():
    twice = source({"x": [[(0, 0.1)], [(0, 0.1)], [(0, 0.7)]]}, hashes={"a": "1", "b": "1", "c": "2"})
    again = source({"x": [[(0, 0.1)]]}, "other", hashes={"d": "1"})
    for sources in ([twice], [twice, again]):
        tables = tables_of(*sources)
        assert column(tables["Ranking"], "objective") == {"x": "0.400000"}
        assert "counts once: b is a" in column(tables["What differs"], "how")["names"]


def test_bench_names_an_instance_that_it_has_under_another_name(caplog):
    supply()
    benched()
    Path("set/x.json").rename("set/y.json")
    benched()
    assert '"y" is the same instance as "x"' in caplog.text


def test_notes_show_in_the_report(tmp_path):
    noted = {"result": (0, 0.1), "notes": ("no time to search",)}
    save(source({"x": [[noted], [noted], [(0, 0.1)]]}), tmp_path)
    assert "| x | 2 | 0, seed 1 | no time to search |" in report_text("a")


def test_notes_show_when_bench_ends(caplog):
    supply()
    benched()
    [path] = Path("out/runs").glob("*/*.json")
    path.write_text(json.dumps(json.loads(path.read_text()) | {"notes": ["no time to search"]}))
    benched()
    assert "poor, in 1 run: no time to search" in caplog.text


@pytest.mark.parametrize("value", ["NaN", "-1", '"x"'])
def test_a_damaged_reference_is_refused_with_its_cure(value, tmp_path):
    save(source({"x": [[(0, 0.1)]]}), tmp_path)
    fields = '"sha256": "0", "objective": "absolute", "optimal": false, "file": "x"'
    Path("a/references.json").write_text(f'[{{{fields}, "value": {value}}}]')
    with pytest.raises(InputError, match=r"references\.json.*delete the file"):
        report_text("a")


def test_a_weak_solver_does_not_change_the_order_of_those_above_it():
    strong, weak = [[(0, 0.2)], [(0, 0.1)]], [[(0, 0.1)], [(0, 0.9)]]
    tables = tables_of(source({"weak": weak, "strong": strong, "flaky": [[(0, 0.0)], [(1, 0.0)]]}))
    assert column(tables["Ranking"], "rank") == {"strong": "1", "weak": "2", "flaky": "3"}
