"""What a run's record says beside its figures: notes, a crash behind a plan, and libraries."""

import csv
import json
import re
import shutil
from importlib.metadata import version

import filelock
import pulp
import pytest
from support import ROOT

from plp_data import bench, load, read_campaign
from reference_solver import solve

HAS_CBC = {"PULP_CBC_CMD", "COIN_CMD"} & set(pulp.listSolvers(onlyAvailable=True))
SOLVERS = """
def talker(instance):
    return {"assignment": [1] * instance.k, "notes": ["=1+1", "two\\nlines", 7, "my process died"]}

def chatterer(instance):
    return {"assignment": [1] * instance.k, "notes": ["x" * 600, *map(str, range(99))]}
"""


def test_our_solvers_notes_reach_the_table_and_the_summary(run, tmp_path):
    arguments = ["bench", "small/01", "--solver", "mip", "--time-limit", 0.01, "-o", "out"]
    assert "note: mip, in 1 run: the run ended before it had searched" in run(*arguments).out
    with (tmp_path / "out" / "results.csv").open(newline="") as stream:
        (row,) = csv.DictReader(stream)
    assert "before it had searched" in row["notes"] and row["fault"] == ""
    assert row["libraries"] == f"HiGHS {version('highspy')}"
    assert run(*arguments, "--json").json["notes"] == [{"solver": "mip", "note": row["notes"], "runs": 1}]


def test_a_functions_notes_stay_short_texts_and_are_no_fault(run, tmp_path):
    (tmp_path / "mine.py").write_text(SOLVERS)
    printed = run("bench", "tiny/01", "--solver", "mine:talker,mine:chatterer", "-o", "out").out
    talker, chatterer = read_campaign(tmp_path / "out")
    assert talker["notes"] == "=1+1 | two lines | my process died"
    assert (talker["fault"], talker["libraries"]) == (None, None)
    assert ",=1+1" not in (tmp_path / "out" / "results.csv").read_text()
    notes = chatterer["notes"].split(" | ")
    assert (len(notes), notes[0], notes[-1]) == (20, "x" * 500 + "...", "81 more notes are left out")
    assert "has 17 more notes" in printed


@pytest.mark.parametrize(("end", "words"), [("os._exit(9)", "died early"), ("1 / 0", "ZeroDivisionError")])
def test_a_crash_behind_a_fallback_plan_is_a_fault(run, tmp_path, monkeypatch, end, words):
    (tmp_path / "sitecustomize.py").write_text(
        f"import highspy, os\nhighspy.Highs.run = lambda self: {end}\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    summary = run("bench", "small/01", "--solver", "mip", "--time-limit", 100, "-o", "out", "--json").json
    (row,) = read_campaign(tmp_path / "out")
    assert (row["outcome"], row["fault"], summary["failed_after_a_plan"]) == ("plan", "crash", 1)
    assert words in row["detail"] and words in row["notes"] and row["claimed_status"] is not None


def test_a_solution_names_the_libraries_that_it_depends_on():
    numba, highs = f"Numba {version('numba')}", f"HiGHS {version('highspy')}"
    for solver, libraries in {"hybrid": f"{numba}, {highs}", "sa": numba, "mip": highs}.items():
        assert solve(load("tiny/01"), solver, time_limit=0).solution.solver["libraries"] == libraries


@pytest.mark.skipif(not HAS_CBC, reason="CBC is not installed")
def test_cbc_is_asked_for_its_version():
    libraries = solve(load("tiny/01"), "mip", time_limit=0, backend="cbc").solution.solver["libraries"]
    assert re.fullmatch(rf"PuLP {version('pulp')}, CBC \S+", libraries)


def test_stored_runs_have_no_notes_and_no_libraries(tmp_path):
    shutil.copytree(ROOT / "tests" / "fixtures" / "plp-campaign-2", tmp_path / "out")
    runs = bench("tiny/01", "hybrid", tmp_path / "out", time_limit=2)
    assert [(run["notes"], run["libraries"]) for run in runs] == [(None, None)] * 4


def test_a_held_lock_is_named(run, tmp_path):
    (tmp_path / "mine.py").write_text(SOLVERS)
    with filelock.FileLock(tmp_path / "out" / ".lock"):
        outcome = run("bench", "tiny/01", "--solver", "mine:talker", "-o", "out")
    assert outcome.code == 2 and ".lock" in outcome.err and "safe to remove" in outcome.err


def test_notes_travel_in_a_solution_file_whose_solver_may_also_be_plain_text(run, tmp_path):
    run("solve", "small/01", "--time-limit", 0, "-o", "noted.json")
    plan = json.loads((tmp_path / "noted.json").read_text())
    (tmp_path / "plain.json").write_text(json.dumps(plan | {"solver": "my tabu 1.0"}))
    commands = [f"cp {tmp_path / name} {{solution}}" for name in ("noted.json", "plain.json")]
    noted, plain = bench("small/01", [], "out", commands=commands, labels=["noted", "plain"], time_limit=5)
    assert "before it had searched" in noted["notes"]
    assert (plain["outcome"], plain["objective"]) == ("plan", noted["objective"])
