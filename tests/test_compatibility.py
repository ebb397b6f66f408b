"""What a release promises: its public names, its options, and the files that it stored."""

import hashlib
import inspect
import json
from fractions import Fraction

import pytest
import typer
from support import ROOT

import plp_data
import reference_solver
from plp_data import strategies, testing
from plp_data.catalog.registry import read_registry
from plp_data.cli import build_app

FIXTURES = ROOT / "tests" / "fixtures"
MODULES = (plp_data, strategies, testing, reference_solver)


def python_surface():
    """Each public name, with its parameters and, for a class, its members."""
    for module in MODULES:
        for name in module.__all__:
            value, place = getattr(module, name), f"{module.__name__}.{name}"
            yield place
            if inspect.isfunction(value) or (inspect.isclass(value) and not issubclass(value, Exception)):
                yield from (f"{place}({parameter})" for parameter in inspect.signature(value).parameters)
            if inspect.isclass(value):
                yield from (f"{place}.{member}" for member in vars(value) if not member.startswith("_"))


def commands(command=None, path="plp-data"):
    command = command or typer.main.get_command(build_app())
    yield path, command
    for name, member in getattr(command, "commands", {}).items():
        yield from commands(member, f"{path} {name}")


def surface():
    flags = [
        f"{path} {flag}"
        for path, command in commands()
        for parameter in command.params
        for flag in (*parameter.opts, *parameter.secondary_opts)
        if flag.startswith("-")
    ]
    return sorted([*python_surface(), *flags])


def test_the_public_surface_is_the_listed_one():
    """Lines may be added to the list, and never taken out."""
    assert surface() == (FIXTURES / "public-surface.txt").read_text().splitlines()


@pytest.mark.parametrize(
    ("release", "digest"), [("1.0.0", "34762552c150acc5"), ("1.1.0", "32d81570725ebf65")]
)
def test_nothing_that_was_released_is_gone(release, digest):
    """The list of a release is never edited."""
    released = (FIXTURES / f"public-surface-{release}.txt").read_text().splitlines()
    assert hashlib.sha256("\n".join(released).encode()).hexdigest().startswith(digest)
    assert set(released) - set(surface()) == set()


def test_the_api_reference_has_every_public_module():
    page = (ROOT / "docs" / "reference" / "python.md").read_text("utf-8")
    assert [module for module in MODULES if f"<!-- API reference: {module.__name__} -->" not in page] == []


def test_the_citations_name_this_release():
    assert f"\nversion: {plp_data.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"version = {{{plp_data.__version__}}}" in (ROOT / "docs" / "citing.md").read_text("utf-8")


def test_every_command_has_an_example_in_its_help(run):
    for path, _ in commands():
        assert f"Example: {path}" in run(*path.split()[1:], "--help").out


@pytest.mark.parametrize("name", ["plp-solution-1.json", "plan-1.csv", "plan-1.xlsx"])
def test_stored_instances_and_plans_open_whole(run, name):
    report = run("score", FIXTURES / "plp-instance-1.json", FIXTURES / name, "--json").json
    stored = json.loads((FIXTURES / "plp-score-1.json").read_text())
    assert stored.items() <= (report | {"claims": stored["claims"]}).items()


def test_a_stored_instance_and_solution_are_written_back_as_they_were(tmp_path):
    plp_data.write_instance(plp_data.read_instance(FIXTURES / "plp-instance-1.json"), tmp_path / "i")
    plp_data.write_solution(plp_data.read_solution(FIXTURES / "plp-solution-1.json"), tmp_path / "s")
    assert (tmp_path / "i").read_bytes() == (FIXTURES / "plp-instance-1.json").read_bytes()
    assert (tmp_path / "s").read_bytes() == (FIXTURES / "plp-solution-1.json").read_bytes()


def test_a_stored_dated_instance_keeps_its_bytes_and_its_hash(tmp_path):
    instance = plp_data.read_instance(FIXTURES / "plp-instance-2.json")
    plp_data.write_instance(instance, tmp_path / "i")
    assert (tmp_path / "i").read_bytes() == (FIXTURES / "plp-instance-2.json").read_bytes()
    assert instance.sha256.startswith("4348127c5a68e609")


def test_a_stored_profile_opens():
    twin = plp_data.generate_like(FIXTURES / "plp-profile-1.json", seed=1).instance
    assert (twin.k, twin.n, twin.m) == (300, 8, 14)


def test_a_stored_registry_opens():
    records = read_registry(FIXTURES / "plp-registry-1", shared=True)
    assert [(r.status, r.best) for r in records.values()] == [("optimal", Fraction(0)), ("infeasible", None)]


def test_a_stored_campaign_opens(run, tmp_path):
    assert run("report", FIXTURES / "plp-campaign-1", "-o", "x.md").code == 0
    assert "| hybrid | 1 | 0 | 0 |" in (tmp_path / "x.md").read_text()
