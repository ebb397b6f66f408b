"""`dataset improve` and `update` record only what verifies, however they are run or stopped."""

import hashlib
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from fractions import Fraction
from pathlib import Path

import numpy as np
import psutil
import pytest

import plp_data
from plp_data import Case, Instance, ParameterError, improve_dataset, update_dataset
from plp_data.campaigns import improving, searches
from plp_data.campaigns.searches import Failure, Found
from plp_data.catalog import journal, search_log
from plp_data.catalog.folder import Dataset, Manifest
from plp_data.catalog.writing import NewMember, write_dataset
from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.evaluation.bounds.closed_form import Bound
from plp_data.evaluation.exact import solve_exactly
from reference_solver import solve
from reference_solver.bounds import certified_bound

UNEVEN = Instance(periods=3, demands=[9, 7, 6, 5, 5, 1], priorities=[1, 4, 2, 6, 3, 5])
# The capacities are enough in sum, but no choice of these orders fills a period.
OVERFULL = Instance(periods=2, demands=[2, 2, 2, 7, 7], capacity=10)


def write_set(folder, cases):
    members = [NewMember(stem, case) for stem, case in cases.items()]
    write_dataset(folder, Manifest("mine"), members, readme=lambda *_: "A set.\n")
    return folder


def custom(seed, k=24):
    return plp_data.generate_custom(k=k, n=4, m=3, seed=seed)


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setattr(search_log, "_cache_folder", lambda: tmp_path / "cache")
    return tmp_path / "cache"


@pytest.fixture
def mine(tmp_path):
    return write_set(tmp_path / "mine", {f"s{seed}": custom(seed) for seed in (1, 2, 3)})


@pytest.fixture
def asked(monkeypatch):
    """Runs quick searches in this process, and lists them."""
    calls = []

    def answer(cancel, name, instance, seconds, seed=None, start=None):
        calls.append((name, instance, seed, start))
        if name == "bound":
            return certified_bound(instance, seconds)
        return solve(instance, "greedy", start=start).solution.periods

    monkeypatch.setattr(searches, "_answer", answer)
    return calls


def records(folder):
    return Dataset(folder).read_records()


def assert_sound(folder):
    assert plp_data.verify_dataset(folder, bounds=True).faults == []
    for line in (folder / "SHA256SUMS").read_text().splitlines():
        assert hashlib.sha256((folder / line[66:]).read_bytes()).hexdigest() == line[:64]


def answering(monkeypatch, plan=None, bound=None):
    monkeypatch.setattr(improving, "run_search", lambda *_: Found(plan, bound, "1"))


def test_the_widest_gaps_come_first_and_start_from_their_best_plans(mine, asked):
    before = records(mine)
    widest = sorted(before, key=lambda name: -before[name].gap)
    plans = [Dataset(mine).plan(Dataset(mine).recipe(name)).periods.tolist() for name in widest]
    rows = improve_dataset(mine, time_limit=0.3, seed=7)
    assert [row["instance"] for row in rows] == widest
    assert [start.tolist() for name, _, _, start in asked if name == "plan"] == plans
    assert {(instance.name, instance.source) for _, instance, _, _ in asked} == {("", None)}
    assert any(row["bound"] == "recorded" and row["gap"] < row["gap_before"] for row in rows)
    assert_sound(mine)


def test_a_second_run_has_another_seed_and_repeats_no_bound_unless_it_has_more_time(mine, asked):
    searched = []
    for seconds in (0.1, 0.1, 0.15):
        asked.clear()
        improve_dataset(f"{mine}/s1", time_limit=seconds)
        searched.append({name: seed for name, _, seed, _ in asked})
    assert [list(parts) for parts in searched] == [["plan", "bound"], ["plan"], ["plan", "bound"]]
    assert len({parts["plan"] for parts in searched}) == 3
    assert improve_dataset(f"{mine}/s1", time_limit=0, bound_time_limit=0.1) == []


def test_a_stopped_run_goes_on_with_the_instances_that_it_did_not_reach(mine, monkeypatch):
    answering(monkeypatch)
    seen = []

    def stop(done, total, row):
        if row:
            seen.append(row["instance"])
            raise KeyboardInterrupt

    for _ in range(3):
        with pytest.raises(KeyboardInterrupt):
            improve_dataset(mine, progress=stop)
    assert sorted(seen) == sorted(records(mine))


@pytest.mark.parametrize(
    "text", ["", "[]", '{"a": 1}', '{"a": [1, 2, null, 4]}', pytest.param("[" * 10**5, id="deep")]
)
def test_a_damaged_log_counts_as_empty(mine, cache, monkeypatch, text):
    answering(monkeypatch)
    improve_dataset(mine)
    (log,) = cache.iterdir()
    log.write_text(text)
    assert len(improve_dataset(mine)) == 3


def test_exhaustive_search_settles_optima_and_infeasibility(tmp_path, asked):
    solved = solve_exactly(UNEVEN)
    folder = write_set(
        tmp_path / "mine", {"uneven": Case(UNEVEN, solved.solution), "overfull": Case(OVERFULL)}
    )
    assert {record.status for record in records(folder).values()} == {"best known", "open"}
    rows = improve_dataset(folder, time_limit=0, bound_time_limit=5)
    assert [(row["instance"], row["status"]) for row in rows] == [
        ("mine/overfull", "infeasible"),
        ("mine/uneven", "optimal"),
    ]
    assert records(folder)["mine/uneven"].lower_bound == solved.optimum
    assert_sound(folder)
    assert improve_dataset(folder) == []


@pytest.mark.parametrize(
    "claim",
    [
        (Bound(Fraction(5), "exhaustive search"), None),
        (Bound(Fraction(0), "exhaustive search", "nothing fits"), None),
        (Bound(Fraction(5), "magic"), Certificate("magic", {})),
        Failure("it crashed"),
    ],
)
def test_a_bound_that_is_not_proven_again_is_not_recorded(run, tmp_path, monkeypatch, claim):
    folder = write_set(tmp_path / "mine", {"uneven": Case(UNEVEN)})
    before = records(folder)
    answering(monkeypatch, bound=claim)
    outcome = run("dataset", "improve", "./mine")
    assert outcome.code == 1 and "bound failed" in outcome.err
    assert records(folder) == before


def test_a_search_that_crashes_is_reported_and_tried_again(mine, monkeypatch):
    monkeypatch.setattr(searches, "_PROGRAM", (sys.executable, "-S", "-c", "raise SystemExit('no memory')"))
    for _ in range(2):
        (row,) = improve_dataset(f"{mine}/s1")
        assert (row["plan"], row["bound"], row["bound_detail"]) == ("failed", "failed", "no memory")


def test_a_certificate_counts_for_what_it_proves_and_a_plan_for_what_it_scores(mine, monkeypatch):
    before, (bound, certificate) = records(mine)["mine/s1"], certified_bound(custom(1).instance, 0.3)
    answering(monkeypatch, np.ones(24, dtype=int), (Bound(before.best, bound.method), certificate))
    (row,) = improve_dataset(f"{mine}/s1")
    after = records(mine)["mine/s1"]
    assert (row["plan"], after.best, after.lower_bound) == ("infeasible", before.best, bound.value)


def test_a_record_that_is_set_during_the_search_is_kept(mine, tmp_path, monkeypatch):
    instance = custom(1).instance
    plp_data.write_solution(solve(instance, iterations=2000).solution, tmp_path / "plans/s1.json")

    def search(task, cancel):
        update_dataset(tmp_path / "plans", mine, by="a rival")
        return Found(task.start, None, "1")

    monkeypatch.setattr(improving, "run_search", search)
    assert improve_dataset(f"{mine}/s1")[0]["plan"] == "not better"
    assert records(mine)["mine/s1"].best_by == "a rival"


def test_ctrl_c_between_two_files_of_a_record_leaves_the_sums_right(mine, asked, monkeypatch):
    replace, pressed = Path.replace, []

    def press_once(path, target):
        if path.name == "registry.json" and journal._JOURNAL in path.parts and not pressed:
            pressed.append(path)
            raise KeyboardInterrupt
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", press_once)
    with pytest.raises(KeyboardInterrupt):
        improve_dataset(mine, time_limit=0.3)
    assert_sound(mine)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        (["--time-limit", "0"], "--bound-time-limit"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--bound-time-limit", "-1"], "--bound-time-limit"),
        (["--seed", "-1"], "--seed"),
        (["--jobs", "0"], "--jobs"),
    ],
)
def test_an_impossible_option_is_named(run, mine, options, named):
    outcome = run("dataset", "improve", "./mine", *options)
    assert outcome.code == 2 and named in outcome.err


def test_the_installed_sets_are_not_changed(mine, monkeypatch):
    monkeypatch.setattr("plp_data.catalog.updating.is_installed_copy", lambda _: True)
    for change in (improve_dataset, lambda folder: update_dataset(folder, folder, by="me")):
        with pytest.raises(ParameterError, match="never changed"):
            change(mine)


@pytest.mark.slow
def test_the_command_closes_gaps_and_credits_hybrid(run, mine):
    outcome = run("dataset", "improve", "./mine", "--time-limit", "0.5", "--jobs", "2", "--seed", "4")
    assert outcome.code == 0 and "3 better plans" in outcome.out and "3/3" in outcome.err
    assert {r.best_by for r in records(mine).values()} == {f"hybrid {plp_data.__version__}, 0.5 s, seed 4"}
    assert_sound(mine)


@pytest.mark.slow
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_stop_leaves_no_process_behind(mine, stop):
    words = [
        sys.executable,
        "-m",
        "plp_data",
        "dataset",
        "improve",
        mine,
        "--time-limit",
        "60",
        "--jobs",
        "2",
    ]
    with psutil.Popen(words) as command:
        while len(family := command.children(recursive=True)) < 4:  # two searches and their watchdogs
            assert command.poll() is None
            time.sleep(0.05)
        time.sleep(0.3)
        command.send_signal(stop)
        assert command.wait(30) == (-stop if stop == signal.SIGKILL else 130)
    alive = psutil.wait_procs(family, timeout=2)[1]
    assert [process for process in alive if process.status() != psutil.STATUS_ZOMBIE] == []
    assert_sound(mine)


@pytest.mark.slow
def test_a_cluster_does_the_searches(mine, tmp_path):
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    address, local = f"tcp://127.0.0.1:{port}", ["--host", "127.0.0.1", "--no-dashboard"]
    with ExitStack() as stack:
        for part in (
            ["scheduler", "--port", str(port)],
            ["worker", address, "--nthreads", "1", "--no-nanny"],
        ):
            words = [sys.executable, "-m", "dask", *part, *local, "--dashboard-address", "127.0.0.1:0"]
            stack.callback(stack.enter_context(subprocess.Popen(words, cwd=tmp_path)).kill)
        (row,) = improve_dataset(f"{mine}/s1", time_limit=0.5, scheduler=address)
    assert (row["plan"], row["bound"]) == ("recorded", "recorded")
    assert_sound(mine)


def test_update_warns_without_a_credit(mine, tmp_path, caplog):
    plp_data.write_solution(solve(custom(1).instance, iterations=2000).solution, tmp_path / "plans/s1.json")
    assert update_dataset(tmp_path / "plans", mine)[0]["result"] == "recorded"
    assert "by is missing" in caplog.text and records(mine)["mine/s1"].best_by == "submitted"
    assert_sound(mine)


@pytest.mark.slow
def test_update_credits_the_best_run_of_a_campaign(mine, tmp_path, caplog):
    plp_data.write_instance(custom(2).instance, tmp_path / "loose/s1.json")
    plp_data.write_instance(custom(9).instance, tmp_path / "loose/s2.json")
    results = tmp_path / "results"
    runs = plp_data.bench(tmp_path / "loose", ["greedy", "vnd"], results, iterations=2000, time_limit=60)
    assert runs[1]["objective"] < runs[0]["objective"]
    updates = update_dataset(results, mine)
    assert [(update["instance"], update["result"] == "recorded") for update in updates] == [
        ("mine/s2", True),
        ("mine/s2", False),
        (None, False),
        (None, False),
    ]
    assert records(mine)["mine/s2"].best_by == "vnd, 2,000 iterations within 60 s, seed 1"
    assert "is missing" not in caplog.text
    assert_sound(mine)


@pytest.mark.parametrize("prefix", ["", "mine-", "mine/"])
def test_plans_find_instances_whose_names_are_nearly_the_same(tmp_path, prefix):
    stems = ["cv=0.05", "cv=0.5", "a_1", "a-01"]
    folder = write_set(tmp_path / "mine", {stem: custom(seed) for seed, stem in enumerate(stems)})
    (tmp_path / "plans/mine").mkdir(parents=True)
    for stem in stems:
        (tmp_path / f"plans/{prefix}{stem}.txt").write_text("1 " * 24)
    updates = update_dataset(tmp_path / "plans", folder, by="me")
    matched = {Path(update["file"]).stem.removeprefix("mine-"): update["instance"] for update in updates}
    assert matched == {stem: f"mine/{stem}" for stem in stems}
