"""What holds for every compiled solver."""

import json
import math
import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from hypothesis import given, settings
from support import instances_with_plans

from plp_data import ParameterError, evaluate, generate_random, read_instance, read_solution, write_instance
from reference_solver import clock, solve, solving
from reference_solver.hybrid import driver
from reference_solver.kernels import state

SOLVERS = ["greedy", "vnd", "sa", "hybrid"]
INSTANCE = generate_random(k=300, n=15, m=4, seed=2).instance


@pytest.mark.parametrize("solver", SOLVERS)
@settings(max_examples=40)
@given(pair=instances_with_plans())
def test_a_result_is_true_and_never_worse_than_its_start(solver, pair):
    instance, start = pair
    result = solve(instance, solver, start=start, iterations=500)
    assert result.score == evaluate(instance, result.solution) <= evaluate(instance, start)
    assert (result.status in ("optimal", "feasible")) == result.score.feasible
    assert result.trace[-1][1:] == (result.score.violation_count, result.score.objective)


@pytest.mark.parametrize("solver", SOLVERS)
def test_the_same_seed_gives_the_same_plan_however_the_work_is_sliced(solver, monkeypatch):
    first = solve(INSTANCE, solver, iterations=200_000, seed=5)
    monkeypatch.setattr(clock, "_SLICE_SECONDS", 0.0002)
    assert solve(INSTANCE, solver, iterations=200_000, seed=5).solution == first.solution


@pytest.mark.parametrize("solver", SOLVERS)
def test_no_time_at_all_still_gives_a_plan(solver):
    assert len(solve(INSTANCE, solver, time_limit=0).solution.periods) == INSTANCE.k


@pytest.mark.parametrize("solver", ["vnd", "sa", "hybrid", "mip"])
def test_a_run_that_ends_before_it_has_searched_says_so(solver):
    assert "before it had searched" in solve(INSTANCE, solver, time_limit=0).notes[-1]
    small = generate_random(k=20, n=3, m=2, seed=2).instance
    assert "before it had searched" not in " ".join(solve(small, solver, iterations=50).notes)


def test_start_up_is_reported_and_does_not_use_the_limit(run, monkeypatch):
    """Loading seems to take an hour, of a limit of ten minutes."""
    real, loading = time.perf_counter, []
    monkeypatch.setattr(time, "perf_counter", lambda: real() + 3600 * len(loading))
    find = solving._search_function
    monkeypatch.setattr(solving, "_search_function", lambda *given: loading.append(1) or find(*given))
    report = run("solve", "small/02", "--time-limit", "600", "--iterations", "50000", "--json").json
    assert report["startup_seconds"] >= 3600 > report["seconds"]
    assert (report["status"], report["iterations"], report["notes"]) == ("feasible", 50_000, [])


def test_an_infinite_limit_is_not_the_default_one(monkeypatch):
    monkeypatch.setitem(solving.DEFAULT_SECONDS, "hybrid", 0.01)
    monkeypatch.setattr(driver, "_FIRST_STRETCH_SECONDS", 0.01)
    stops = []

    def stop_late(seconds, score):
        if seconds > 0.5 and not stops:
            stops.append(signal.raise_signal(signal.SIGINT))

    result = solve(INSTANCE, time_limit=math.inf, progress=stop_late)
    assert result.interrupted and result.seconds > 0.5 and result.iterations > 0


def test_compiling_is_announced_once_and_only_when_it_happens(tmp_path):
    command = [sys.executable, "-m", "plp_data", "solve", "small/02", "--solver", "greedy", "-o", "-"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    said = [subprocess.run(command, env=environment, capture_output=True, text=True).stderr for _ in "12"]
    assert [text.count("compiling") for text in said] == [1, 0]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("solver", SOLVERS[1:])
def test_ctrl_c_and_sigterm_keep_the_best_plan(solver, number):
    seen = []

    def press_ctrl_c(seconds, score):
        seen.append(score)
        if len(seen) == 2:
            signal.raise_signal(number)

    large = generate_random(k=4000, n=40, m=5, seed=2).instance
    result = solve(large, solver, time_limit=3600, progress=press_ctrl_c)
    assert result.interrupted
    assert result.score <= seen[1]
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_merged_priorities_are_reported_and_still_scored_exactly(monkeypatch):
    monkeypatch.setattr(state, "MAX_TABLE_CELLS", 150)
    instance = INSTANCE.replace(priorities=np.arange(300))
    result = solve(instance, "vnd")
    assert "merged" in result.notes[0]
    assert result.score == evaluate(instance, result.solution)


@pytest.mark.parametrize(
    "arguments",
    [{"solver": "tabu"}, {"time_limit": -1}, {"time_limit": float("nan")}, {"solver": "vnd", "cooling": 0.5}]
    + [{"solver": "sa", "cooling": 1}, {"solver": "greedy", "r": 0}, {"iterations": -1}],
)
def test_impossible_options_are_refused(arguments):
    with pytest.raises(ParameterError):
        solve(INSTANCE, **arguments)


def test_it_solves_where_nothing_can_be_cached(tmp_path):
    program = (
        "import plp_data, reference_solver, reference_solver.kernels.jit.caching as caching, tempfile;"
        "tempfile.tempdir = '/dev/null/tmp'; assert caching.cache_folder() is None;"
        "print(reference_solver.solve(plp_data.generate_random(k=50, seed=1).instance, 'greedy').notes)"
    )
    nowhere = dict.fromkeys(["HOME", "NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"], "/dev/null/home")
    done = subprocess.run(
        [sys.executable, "-c", program], env=os.environ | nowhere, capture_output=True, text=True
    )
    assert done.stdout == "()\n", done.stderr


def test_the_command_writes_a_plan_whose_claims_hold(run, tmp_path):
    write_instance(INSTANCE, tmp_path / "x.json")
    outcome = run("solve", "x.json", "--solver", "vnd", "--weights", "1,2,3", "--json")
    assert (outcome.code, outcome.json["status"], outcome.json["solution"]) == (0, "feasible", "x.plan.json")
    assert run("score", "x.json", "x.plan.json").code == 0
    rescored = run("score", "x.json", "x.plan.json", "--weights", "1,2,3", "--json").json
    assert rescored["objective_exact"] == outcome.json["objective_exact"]


def test_a_file_in_the_way_loses_neither_plan(run, five, tmp_path):
    (tmp_path / "mine.json").write_text("mine")
    assert run("solve", five, "--solver", "vnd", "-o", "mine.json").code == 2
    assert (tmp_path / "mine.json").read_text() == "mine"
    assert read_solution(tmp_path / "five.plan.json", read_instance(five)).status == "feasible"


def test_no_feasible_plan_is_exit_4(run, five):
    five.write_text(five.read_text().replace('"capacity": 8', '"capacity": 5'))
    outcome = run("solve", five, "--solver", "vnd", "-o", "-")
    assert outcome.code == 4
    assert json.loads(outcome.out)["status"] in ("unknown", "infeasible")
