"""Records survive other updates, kills and folders that cannot be written."""

import errno
import itertools
import shutil
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import attrs
import pytest
from support import ROOT

from plp_data import best_known, best_plan, evaluate, load, write_solution
from plp_data.catalog import search_log
from plp_data.catalog.checksums import SUMS, read_sums, sums_chunks
from plp_data.catalog.folder import Dataset
from plp_data.formats import files

SET = "industrial-like"
NAMES = [f"{SET}/{number:02}" for number in range(1, 9)]
# Runs the command, and dies like a killed process at the given rename, before it takes place.
KILLED_AT_RENAME = """
import os, sys
from plp_data.cli import main
left = [int(sys.argv[1])]
def die(event, _):
    if event == "os.rename":
        left[0] -= 1
        if not left[0]:
            os._exit(9)
sys.addaudithook(die)
main(sys.argv[2:])
"""


@pytest.fixture
def root(tmp_path):
    """A checkout whose first instances have no plan yet."""
    folder = shutil.copytree(ROOT / "datasets" / SET, tmp_path / "datasets" / SET)
    dataset, sums = Dataset(folder), read_sums(folder / SUMS)
    records = dataset.read_records()
    for name in NAMES:
        records[name] = attrs.evolve(records[name], status="open", best=None, best_by=None)
        (folder / dataset.plan_file(name)).unlink()
        del sums[dataset.plan_file(name)]
    (folder / SUMS).write_bytes(b"".join(sums_chunks(sums)))
    dataset.commit(records, {})
    return folder.parent


def records_in(root):
    return Dataset(root / SET).read_records()


def submit(folder, names):
    for name in names:
        write_solution(best_plan(name), folder / f"{name.replace('/', '-')}.json")
    return folder


def test_two_updates_at_once_keep_all_records(run, root, tmp_path):
    update = [sys.executable, "-m", "plp_data", "dataset", "update", "--by", "me"]
    folders = [submit(tmp_path / f"plans{half}", NAMES[half::2]) for half in (0, 1)]
    processes = [subprocess.Popen([*update, folder], cwd=tmp_path) for folder in folders]
    assert [process.wait() for process in processes] == [0, 0]
    assert [records_in(root)[name].best for name in NAMES] == [best_known(name).best for name in NAMES]
    assert run("dataset", "verify", *NAMES).code == 0


@pytest.mark.slow
def test_a_kill_at_any_step_leaves_a_registry_that_verifies(run, root, tmp_path):
    plans = submit(tmp_path / "plans", NAMES[:1])
    for step in itertools.count(1):
        copy = shutil.copytree(root, tmp_path / f"copy{step}")
        update = ["dataset", "update", str(plans), "--datasets", str(copy), "--by", "me"]
        code = subprocess.run([sys.executable, "-B", "-c", KILLED_AT_RENAME, str(step), *update]).returncode
        assert run("dataset", "verify", NAMES[0], "--datasets", copy).code == 0
        assert run(*update).code == 0
        assert records_in(copy)[NAMES[0]].best == best_known(NAMES[0]).best
        assert not list(copy.glob("*/.journal*"))
        if code == 0:
            break
    assert step > 2


@pytest.mark.slow
def test_improve_changes_the_checkouts_copy_of_a_bundled_set(run, root, tmp_path, monkeypatch):
    monkeypatch.setattr(search_log, "_cache_folder", lambda: tmp_path / "cache")
    outcome = run("dataset", "improve", NAMES[0], "--time-limit", "1", "--bound-time-limit", "0", "--json")
    assert [(row["plan"], row["bound"]) for row in outcome.json] == [("recorded", "skipped")]
    assert records_in(root)[NAMES[0]].best == Fraction(outcome.json[0]["best_exact"])
    assert run("dataset", "verify", NAMES[0]).code == 0


def test_verify_and_update_use_the_same_folder_and_name_it(run, root, tmp_path):
    updated = run("dataset", "update", submit(tmp_path / "plans", NAMES[:1]), "--by", "me")
    (root / f"{NAMES[0]}.solution.json.gz").write_text("1 2")
    verified = run("dataset", "verify", NAMES[0])
    assert verified.code == 1
    assert str(root.resolve()) in updated.err
    assert str(root.resolve()) in verified.err


def test_a_failed_write_blames_the_folder_and_not_the_plan(run, root, tmp_path, monkeypatch):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    plans, before = submit(tmp_path / "plans", NAMES[:1]), records_in(root)
    monkeypatch.setattr(files, "_write_draft", no_room)
    outcome = run("dataset", "update", plans, "--by", "me")
    assert outcome.code == 3
    assert f"{SET}: the records cannot be written: No space left" in outcome.err
    assert "unreadable" not in outcome.out
    assert records_in(root) == before


def test_solve_shows_the_registrys_bound_but_claims_only_its_own(run):
    options = (
        "solve",
        "small/02",
        "--solver",
        "greedy",
        "--start",
        "best.json",
        "--force",
        "-o",
        "plan.json",
    )
    write_solution(best_plan("small/02"), Path("best.json"))
    record, report = best_known("small/02"), run(*options, "--json").json
    assert Fraction(report["known_bound"]["lower_bound_exact"]) == record.lower_bound
    assert report["lower_bound"] < report["known_bound"]["lower_bound"]
    assert report["objective"] == evaluate(load("small/02"), best_plan("small/02")).objective
    shown = run(*options).out
    assert f"gap {record.gap:.1%}"[:-2] in shown
    assert f"the registry's record of small/02: {record.bound_by}" in shown
    assert run(*options, "--weights", "1,1,1", "--json").json["known_bound"] is None
