import runpy
import shutil
import subprocess
import sys

import pytest
from support import ROOT

import plp_data
from plp_data.execution.answers import Fault
from plp_data.execution.command import Command, split_command
from plp_data.starters import STARTERS
from plp_data.testing import check_solver

TOOLS = {"python": sys.executable, "cpp": "g++", "javascript": "node"}


def built(language, folder, monkeypatch):
    """The command of a starter that is ready to run."""
    if not shutil.which(TOOLS[language]):
        pytest.skip(f"needs {TOOLS[language]}")
    plp_data.write_starter(language, folder)
    monkeypatch.chdir(folder)
    starter = STARTERS[language]
    if starter.build:
        subprocess.run([*starter.build.split(), "-Wall", "-Wextra", "-Werror"], check=True)
    return starter.command.replace("python", f'"{sys.executable}"')


@pytest.mark.parametrize("language", STARTERS)
def test_the_readme_has_the_command(run, tmp_path, language):
    facts = run("starter", language, "-o", "mine", "--json").json
    assert all((tmp_path / file).stat().st_size for file in facts["files"])
    assert facts["command"] in (tmp_path / "mine" / "README.md").read_text()


def test_a_users_file_is_replaced_only_by_force(run, tmp_path):
    (tmp_path / "solver.cpp").write_text("mine")
    refused = run("starter", "cpp", "-o", ".")
    assert (refused.code, "--force" in refused.err) == (2, True)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("solver.cpp", "mine")]
    assert run("starter", "cpp", "-o", ".", "--force").code == 0
    assert "int main" in (tmp_path / "solver.cpp").read_text()


def test_wrong_arguments_get_a_cure(run, five):
    assert "python, cpp, javascript" in run("starter", "c++", "-o", "mine").err
    assert "name a folder" in run("starter", "cpp", "-o", five).err


@pytest.mark.parametrize("language", ["python", "javascript", pytest.param("cpp", marks=pytest.mark.slow)])
def test_it_improves_its_first_plan_and_follows_its_seed(language, tmp_path, monkeypatch):
    words = split_command(built(language, tmp_path, monkeypatch))
    instance = plp_data.generate_planted(k=60, n=6, m=3, seed=1).instance
    first, one, again, other = (
        Command(words, seconds, seed, grace=60)(instance)
        for seconds, seed in [(0, 1), (60, 1), (60, 1), (60, 2)]
    )
    assert one.assignment == again.assignment != other.assignment
    before, after = (plp_data.evaluate(instance, plan) for plan in (first, one))
    assert (after.violation_count, after.exact) < (before.violation_count, before.exact)
    assert one.objective is not None
    assert all(verdict.holds for verdict in plp_data.check_claims(instance, one))


@pytest.mark.slow
@pytest.mark.parametrize("language", STARTERS)
def test_it_passes_the_thorough_check(language, tmp_path, monkeypatch):
    check_solver(built(language, tmp_path, monkeypatch), examples=30, thorough=True, huge_priorities=True)


def test_the_stored_bugs_still_fit_the_source():
    source = (ROOT / "plp_data" / "starters" / "templates" / "cpp" / "solver.cpp").read_text("utf-8")
    bugs = runpy.run_path(str(ROOT / "benchmarks" / "checker" / "starter_bugs.py"))["BUGS"]
    assert {source.count(old) for edits in bugs.values() for old in edits} == {1}


@pytest.mark.slow
def test_the_python_starters_own_tests_are_found_and_run(tmp_path):
    plp_data.write_starter("python", tmp_path / "with space")
    subprocess.run([sys.executable, "-m", "pytest", "-k", "tiny"], cwd=tmp_path / "with space", check=True)


@pytest.mark.parametrize("language", ["python", "javascript", pytest.param("cpp", marks=pytest.mark.slow)])
def test_it_refuses_a_dated_instance(language, tmp_path, monkeypatch):
    words = split_command(built(language, tmp_path, monkeypatch).replace("{instance_txt}", "{instance}"))
    with pytest.raises(Fault, match="plp-instance/2 is not supported"):
        Command(words, 1, 0, grace=60)(plp_data.Instance(periods=2, demands=[1, 1], latest=[1, 1]))
