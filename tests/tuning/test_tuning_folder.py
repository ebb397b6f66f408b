"""When a tuning's folder resumes, and when it is refused."""

import json
import shutil
from importlib.metadata import version

import filelock
import pytest
from support import ROOT

from plp_data import Objective, load, read_campaign, write_instance

DEALER = """
def deal(instance, step=99):
    plan = [1 + (row % step == 1) for row in range(instance.k)]
    return {"assignment": plan, "notes": ["I only deal"]}
"""
OPTIONS = ["--solver", "dealer:deal", "--parameter", "step=2..5", "--instances", 1, "--held-out", 1]


@pytest.fixture
def tune(run, tmp_path, monkeypatch):
    # Trying the solver first costs a process for each campaign. test_tune.py covers that.
    for module in ("tuning.tuner", "campaigns.campaign"):
        monkeypatch.setattr(f"plp_data.{module}.require_runnable", lambda solver: None)
    (tmp_path / "dealer.py").write_text(DEALER)
    return lambda selector, *more, trials=1: run(
        "tune", selector, *OPTIONS, "--trials", trials, "-o", "out", *more
    )


@pytest.fixture
def stored(tmp_path):
    """The folder that plp-data 1.1.0 wrote for OPTIONS on the set tiny."""
    return shutil.copytree(ROOT / "tests" / "fixtures" / "plp-tuning-1", tmp_path / "out")


def export(folder, names, weights=(1, 1, "1/3")):
    shutil.rmtree(folder, ignore_errors=True)
    for name, source in zip(names, ("tiny/21", "tiny/05"), strict=True):
        write_instance(
            load(source).replace(objective=Objective("absolute", weights)), folder / f"{name}.json"
        )


def test_a_stored_folder_resumes_and_grows(tune, stored):
    before = json.loads((stored / "result.json").read_text())
    runs = {path: path.read_bytes() for path in stored.glob("**/runs/*/*.json")}
    result = tune("tiny", "--json").json
    assert (result["best"], result["score"]) == (before["best"], before["score"])
    assert runs == {path: path.read_bytes() for path in stored.glob("**/runs/*/*.json")}
    trials = tune("tiny", "--json", trials=2).json["trials"]
    assert [trial["proposed_by"] for trial in trials] == [None, f"Optuna {version('optuna')}"]


def test_a_stored_folder_is_refused_for_other_weights(tune, stored, tmp_path):
    export(tmp_path / "set", "ab", (1, 0, 0))
    for outcome in tune("set"), tune("tiny", "--weights", "1,0,0"):
        assert outcome.code == 2 and "weights 1, 1, 1/3, not absolute, weights 1, 0, 0" in outcome.err


def test_a_renamed_instance_is_not_counted_twice(tune, stored, tmp_path):
    export(tmp_path / "set", "ab")
    result = tune("set", "--json").json
    assert (result["trials"][0]["instances"], result["comparison"]["best"]["runs"]) == (1, 1)


def test_the_chosen_objective_is_scored_and_any_other_is_refused(tune, tmp_path, caplog):
    export(tmp_path / "set", "ab")
    outcome = tune("set", "--objective", "squared", "--weights", "0,1,0", "--json")
    assert outcome.json["objectives"] == ["squared, weights 0, 1, 0"]
    assert "notes in 4 runs, such as: I only deal" in caplog.text
    assert caplog.text.count("I only deal") == 1
    campaign = tmp_path / "out" / "comparison-1"
    assert all(run["objective"] == run["g2"] > 0 for run in read_campaign(campaign))
    assert "squared" in (campaign / "campaign.json").read_text()
    assert "other settings (objectives)" in tune("set").err
    export(tmp_path / "set", "ab", (0, 1, 0))
    assert tune("set", "--objective", "squared").code == 0


@pytest.mark.parametrize("option", [("--weights", "1,2"), ("--objective", "cubed")])
def test_a_bad_objective_makes_no_folder(tune, tmp_path, option):
    outcome = tune("tiny", *option)
    assert outcome.code == 2 and "expected" in outcome.err and not (tmp_path / "out").exists()


def test_a_held_lock_is_named(tune, stored):
    with filelock.FileLock(stored / ".lock"):
        outcome = tune("tiny")
    assert outcome.code == 2 and ".lock" in outcome.err and "safe to remove" in outcome.err
