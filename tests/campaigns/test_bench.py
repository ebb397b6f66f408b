import csv
import importlib
import json
import shlex
import shutil
import signal
import socket
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pytest
from support import PLP_DATA, ROOT

import plp_data
from plp_data import (
    ParameterError,
    bench,
    evaluate,
    generate_random,
    read_campaign,
    read_instance,
    read_solution,
    write_instance,
)
from plp_data.campaigns.campaign import noting_once

ALL_IN_ONE = shlex.join([sys.executable, "-S", "-c", "print([1] * 30)"])
SOLVERS = """
import os, pathlib, time

def dealer(instance, seed):
    assert instance.source is None and instance.name == ""
    plan = [(row + seed) % instance.n + 1 for row in range(instance.k)]
    return {"assignment": plan, "trace": [(0.1, 0, 1.5)]}

def gated(instance, seed):
    '''Seed 2 waits for as long as the file "gate" is there.'''
    with open(os.environ["CALLS"], "a") as calls:
        print(instance.k, seed, file=calls)
    while seed == 2 and pathlib.Path(os.environ["CALLS"]).with_name("gate").exists():
        time.sleep(0.02)
    return dealer(instance, seed)

def crasher(instance):
    raise KeyError("oops")

def liar(instance):
    return {"assignment": [1] * instance.k, "objective": 0}

def tuned(instance, on_plan, period, **others):
    assert "on_plan" not in others and others["time_limit"] < 100
    on_plan([period] * instance.k)
    raise KeyError("after the plan")

def sleeper(instance):
    time.sleep(600)
"""


@pytest.fixture
def lab(tmp_path, monkeypatch):
    """A folder with two instances, a module of solvers, and the log of calls."""
    for orders in (30, 40):
        write_instance(
            generate_random(k=orders, n=4, m=2, seed=1).instance, tmp_path / "set" / f"k{orders}.json"
        )
    (tmp_path / "mine.py").write_text(SOLVERS)
    (tmp_path / "calls").touch()
    monkeypatch.setenv("CALLS", str(tmp_path / "calls"))
    monkeypatch.chdir(tmp_path)
    return tmp_path


def rows(folder):
    with (folder / "results.csv").open(newline="") as stream:
        return [
            row | dict.fromkeys(["seconds", "overrun", "primal_integral"]) for row in csv.DictReader(stream)
        ]


def wait_until(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def test_every_way_to_end_is_a_row_and_plans_are_scored_by_the_evaluator(run, lab, monkeypatch):
    monkeypatch.setattr("plp_data.campaigns.solvers.GRACE_SECONDS", 3)
    functions = [f"mine:{name}" for name in ("dealer", "crasher", "liar", "sleeper")]
    garbage = shlex.join([sys.executable, "-c", "print('hello')"])
    arguments = [
        "set/k30.json",
        "--solver",
        "vnd",
        *functions,
        "--command",
        garbage,
        "--time-limit",
        2,
        "--jobs",
        2,
    ]
    assert run("bench", *arguments, "-o", "out").code == 0
    vnd, dealer, crasher, liar, sleeper, program = rows(lab / "out")
    outcomes = [row["outcome"] for row in (vnd, dealer, crasher, sleeper, program)]
    assert outcomes == ["plan", "plan", "crash", "hang", "bad output"]
    assert "oops" in crasher["detail"]
    assert float(liar["objective"]) > 0 and "0 is claimed" in liar["false_claim"]
    assert (
        run("score", "set/k30.json", f"out/{vnd['plan']}", "--json").json["objective_exact"]
        == vnd["objective_exact"]
    )
    assert run("report", "out").code == 0
    assert "oops" in (lab / "out" / "report.md").read_text()


@pytest.mark.parametrize("how", [signal.SIGKILL, pytest.param(signal.SIGINT, marks=pytest.mark.slow)])
def test_a_stopped_campaign_resumes_without_losing_or_repeating_a_finished_run(run, lab, how):
    arguments = ["bench", "set", "--solver", "mine:gated", "--seeds", "2", "--time-limit", "100", "-o", "out"]
    (lab / "gate").touch()
    with subprocess.Popen([*PLP_DATA, *arguments]) as process:
        wait_until(lambda: "30 2" in (lab / "calls").read_text())
        assert "another bench" in run(*arguments).err
        process.send_signal(how)
    assert process.returncode in (130, -signal.SIGKILL)
    (lab / "gate").unlink()
    assert "resuming with 1 of 4" in run(*arguments).err
    assert Counter((lab / "calls").read_text().splitlines()) == {"30 1": 1, "30 2": 2, "40 1": 1, "40 2": 1}
    assert [row["outcome"] for row in rows(lab / "out")] == ["plan"] * 4


def test_python_takes_functions_and_commands_and_gives_records(lab, monkeypatch):
    (lab / "elsewhere").mkdir()
    (lab / "elsewhere" / "bench_solvers.py").write_text(SOLVERS)
    monkeypatch.syspath_prepend(lab / "elsewhere")
    solvers = [importlib.import_module("bench_solvers").dealer, ALL_IN_ONE]
    runs = bench(lab / "set" / "k30.json", solvers, "out", labels=["function", "command"])
    assert [(run["solver"], run["outcome"]) for run in runs] == [("function", "plan"), ("command", "plan")]
    assert runs == read_campaign("out")
    assert list(runs[0]) == list(rows(lab / "out")[0])
    with pytest.raises(ParameterError, match="cannot be imported"):
        bench("set", [lambda instance: None], "other")


def test_a_campaign_goes_on_while_its_table_is_open_elsewhere(lab, monkeypatch, caplog):
    def replace(draft, path, real=Path.replace):
        if path.name == "results.csv":
            raise PermissionError(13, "Access is denied")
        return real(draft, path)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace)
        runs = bench("set/k30.json", ALL_IN_ONE, "out", seeds=3)
    assert len(runs) == 3 and caplog.text.count("Access is denied") == 1
    assert bench("set/k30.json", ALL_IN_ONE, "out", seeds=3) == runs
    assert len(rows(lab / "out")) == 3


def test_a_folder_with_other_settings_or_other_files_is_refused(run, lab):
    arguments = ["bench", "set/k30.json", "--solver", "mine:dealer", "-o"]
    assert run(*arguments, "out").code == 0
    assert "other settings (time_limit)" in run(*arguments, "out", "--time-limit", 2).err
    assert "other settings (objective)" in run(*arguments, "out", "--weights", "1,1,1").err
    assert (
        "other settings (solvers)"
        in run(*arguments[:3], "mine:liar", "--label", "mine:dealer", "-o", "out").err
    )
    assert "other files" in run(*arguments, "set").err
    write_instance(generate_random(k=30, seed=2).instance, lab / "set" / "k30.json")
    assert "other settings (instances)" in run(*arguments, "out").err


@pytest.mark.parametrize(
    "arguments",
    [
        [],
        ["--solver", "tabu"],
        ["--solver", "mine:absent"],
        ["--command", "absent"],
        ["--solver", "mine:dealer colour=1"],
        ["--solver", "sa cooling"],
        ["--solver", "sa heat=1"],
    ],
)
def test_a_solver_that_cannot_run_is_refused_up_front(run, lab, arguments):
    assert run("bench", "set", *arguments, "-o", "out").code == 2
    assert not (lab / "out").exists()


@contextmanager
def cluster(lab, names):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, dask = f"tcp://127.0.0.1:{port}", [sys.executable, "-m", "dask"]
    quiet = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with ExitStack() as stack:

        def start(*words, cwd):
            cwd.mkdir(exist_ok=True)
            (cwd / "mine.py").write_text(SOLVERS)
            process = stack.enter_context(subprocess.Popen(words, cwd=cwd, stderr=subprocess.DEVNULL))
            stack.callback(process.kill)
            return process

        scheduler = start(*dask, "scheduler", "--port", str(port), *quiet, cwd=lab / "scheduler")
        workers = [
            start(*dask, "worker", address, "--nthreads", "1", "--no-nanny", *quiet, cwd=lab / w)
            for w in names
        ]
        yield address, scheduler, workers


def logging_command(name):
    """Logs its name and seed, and fails while the file "broken" is there."""
    code = (
        "import os, sys; print(*sys.argv[1:], file=open('calls', 'a')); assert not os.path.exists('broken')"
    )
    code += "; print([1] * sys.stdin.read().count('demand'))"
    return shlex.join([sys.executable, "-S", "-c", code, name, "{seed}"])


def test_a_folder_grows_and_only_what_is_missing_runs(lab, caplog):
    first = bench("set/k40.json", logging_command("a"), "out")
    bench("set/k40.json", logging_command("b"), "out", seeds=2)
    assert "still lacks 1 run" in caplog.text
    runs = bench("set/k30.json,set/k40.json", [logging_command("b"), logging_command("a")], "out", seeds=2)
    assert Counter((lab / "calls").read_text().splitlines()) == {"a 1": 2, "a 2": 2, "b 1": 2, "b 2": 2}
    assert runs[0] == first[0] and [run["outcome"] for run in runs] == ["plan"] * 8
    assert len({run["solver"] for run in runs}) == 2


def test_a_short_limit_gets_a_warning_which_a_caller_may_hear_once(lab, caplog):
    bench("set/k30.json", ALL_IN_ONE, "long", time_limit=1)
    assert "start-up" not in caplog.text
    with noting_once():
        for folder in "ab":
            bench("set/k30.json", ALL_IN_ONE, folder, time_limit=0.01)
    assert caplog.text.count("mostly measures start-up") == 1


def test_failed_runs_are_shown_and_repeated_only_on_request(run, lab):
    arguments = ["bench", "set/k30.json", "--command", logging_command("a"), "--label", "a", "-o", "out"]
    run(*arguments)
    (lab / "broken").touch()
    assert "failed (a: 1)" in run(*arguments, "--seeds", 2).out
    (lab / "broken").unlink()
    assert run(*arguments, "--seeds", 2, "--json").json["failed"] == 1
    assert run(*arguments, "--seeds", 2, "--retry-failed", "--json").json["failed"] == 0
    assert (lab / "calls").read_text().splitlines() == ["a 1", "a 2", "a 2"]


@pytest.mark.parametrize("version", [1, 2])
def test_a_stored_folder_grows_and_keeps_its_runs(lab, version):
    shutil.copytree(ROOT / "tests" / "fixtures" / f"plp-campaign-{version}", "out")
    stored, before = json.loads((lab / "out" / "campaign.json").read_text()), read_campaign("out")
    limits = {name: stored[name] for name in ("time_limit", "iterations")}
    runs = bench("set/k30.json", ALL_IN_ONE, "out", **limits)
    assert before and runs[:-1] == before and runs[-1]["outcome"] == "plan"
    assert all(0 <= run["primal_integral"] <= stored["time_limit"] for run in runs)
    assert json.loads((lab / "out" / "campaign.json").read_text())["format"] == "plp-campaign/2"


def test_a_solver_with_a_real_parameter_is_known_again(lab):
    shutil.copytree(ROOT / "tests" / "fixtures" / "plp-campaign-2", "out")
    before = read_campaign("out")
    assert bench("small/01", "sa cooling=0.90", "out", time_limit=2) == before


def test_a_function_gets_its_parameters_a_callback_and_the_chosen_objective(run, lab):
    chosen = ["--objective", "squared", "--weights", "1,0,0"]
    result = run(
        "bench", "set/k30.json", "--solver", "mine:tuned period=2", *chosen, "--time-limit", 100, "-o", "out"
    )
    assert "failed after a plan" in result.out
    (row,) = read_campaign("out")
    assert (row["outcome"], row["fault"], row["trace_source"]) == ("plan", "crash", "clock")
    assert row["objective_exact"] == "3"  # (3² + 1 + 1 + 1) / 4
    assert run("score", "set/k30.json", f"out/{row['plan']}", *chosen, "--json").json["objective"] == 3


def test_a_streamed_plan_counts_although_the_program_is_killed(lab, monkeypatch):
    monkeypatch.setattr("plp_data.campaigns.solvers.GRACE_SECONDS", 0.1)
    code = (
        "import time; print('plan', *[1] * 30); print('plan', *[1, 2, 3] * 10, flush=True); time.sleep(600)"
    )
    command = shlex.join([sys.executable, "-S", "-c", code, "{solution}"])
    (row,) = bench("set/k30.json", command, "out", time_limit=1.5)
    assert (row["outcome"], row["fault"]) == ("plan", "hang") and row["overrun"] >= 0.1
    instance = read_instance("set/k30.json")
    assert evaluate(instance, [1] * 30) < evaluate(instance, [1, 2, 3] * 10)
    assert read_solution(lab / "out" / row["plan"]).periods.tolist() == [1] * 30


@pytest.mark.slow
def test_a_lost_scheduler_is_a_clear_error_and_the_folder_resumes(run, lab):
    pytest.importorskip("distributed")
    arguments = [
        "bench",
        "set/k30.json",
        "--solver",
        "mine:gated",
        "--seeds",
        "2",
        "--time-limit",
        "100",
        "-o",
        "out",
    ]
    (lab / "gate").touch()
    with cluster(lab, "a") as (address, scheduler, _):
        words = [*PLP_DATA, *arguments, "--scheduler", address]
        with subprocess.Popen(words, stderr=subprocess.PIPE, text=True) as process:
            wait_until(lambda: any(lab.glob("out/runs/*/*.json")) or process.poll())
            scheduler.kill()
            error = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "was lost" in error and "Traceback" not in error
    (lab / "gate").unlink()
    assert "resuming with 1 of 2" in run(*arguments).err


@pytest.mark.slow
def test_a_grown_campaign_on_a_cluster_that_loses_a_worker_gives_the_same_rows(run, lab):
    pytest.importorskip("distributed")
    arguments = ["bench", "set", "--solver", "sa", "mine:gated", "--seeds", "2", "--iterations", "5000"]
    assert run(*arguments, "--jobs", 2, "-o", "local").code == 0
    (lab / "calls").write_text("")
    (lab / "gate").touch()
    assert run("bench", "set/k30.json", "--solver", "sa", "--iterations", 5000, "-o", "cluster").code == 0
    with cluster(lab, "ab") as (address, _, workers):
        process = subprocess.Popen([*PLP_DATA, *arguments, "--scheduler", address, "-o", "cluster"])
        # Both workers are inside a run once both gated runs have begun.
        wait_until(lambda: {"30 2", "40 2"} <= set((lab / "calls").read_text().splitlines()))
        workers[0].kill()
        workers[0].wait()
        (lab / "gate").unlink()
        assert process.wait(timeout=120) == 0
    assert len((lab / "calls").read_text().splitlines()) >= 5
    assert rows(lab / "cluster") == rows(lab / "local")
    assert json.loads((lab / "cluster" / "campaign.json").read_text())["iterations"] == 5000


@pytest.mark.parametrize(
    "solver, who", [("sa", "the paper's sa"), ("cat {instance_txt}", "plain numbers")], ids=["sa", "txt"]
)
def test_a_solver_that_lacks_a_rule_is_refused_before_the_folder_is_made(solver, who, tmp_path):
    with pytest.raises(ParameterError, match=f"^dated/01: {who} cannot handle this instance's shares"):
        plp_data.bench("tiny/01,dated/01", ["hybrid", solver], tmp_path / "runs")
    assert not (tmp_path / "runs").exists()


def test_a_campaign_scores_a_dated_instance_by_its_rules(tmp_path):
    instance = plp_data.load("dated/20")
    (run,) = plp_data.bench("dated/20", [f"echo {' '.join(['1'] * instance.k)}"], tmp_path, time_limit=5)
    score = plp_data.evaluate(instance, [1] * instance.k)
    assert (run["outside_window"], run["moved"]) == (score.outside_window, score.moved)
    assert score.outside_window and score.moved
