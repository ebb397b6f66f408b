import inspect
import re

import pytest
import typer

from plp_data.cli import COMMANDS, build_app
from reference_solver.solving import DEFAULT_SECONDS


def pages(command, path=()):
    yield path, command
    for name, member in getattr(command, "commands", {}).items():
        yield from pages(member, (*path, name))


PAGES = dict(pages(typer.main.get_command(build_app())))
every_page = pytest.mark.parametrize("path", PAGES, ids=" ".join)


@pytest.fixture
def help_of(run, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    return lambda *path: run(*path, "--help").out


def unwrapped(text):
    return "".join(text.split())


def test_the_first_page_leads_with_generate_and_score_and_groups_commands_by_reader(help_of):
    text = help_of()
    assert re.findall(r"^  ([a-z]+)  ", text, re.MULTILINE) == list(COMMANDS)
    assert COMMANDS[:2] == ("generate", "score")
    places = [
        text.index(part) for part in ("For everyone", "For authors", "  check ", "For planners", "  import ")
    ]
    assert places == sorted(places)


@pytest.mark.parametrize("path", [path for path in PAGES if hasattr(PAGES[path], "commands")], ids=" ".join)
def test_no_summary_is_cut_off(help_of, path):
    text = unwrapped(help_of(*path))
    for name, command in PAGES[path].commands.items():
        summary = inspect.cleandoc(command.help).partition("\n\n")[0]
        assert summary.endswith(".")
        assert unwrapped(name + summary) in text


@every_page
def test_every_option_is_explained_in_sentences_on_its_page(help_of, path):
    text = unwrapped(help_of(*path))
    for parameter in PAGES[path].params:
        assert re.fullmatch(r"[A-Z].+\.(  \[default: [^\]]+\])?", parameter.help or ""), parameter.name
        assert "Default" not in parameter.help
        assert unwrapped(parameter.help) in text


@every_page
def test_a_page_fits_80_columns_but_for_examples_which_stay_whole(help_of, path):
    lines = help_of(*path).splitlines()
    assert [line for line in lines if len(line) > 80 and "Example: " not in line] == []
    for example in re.findall("Example: .*", PAGES[path].help):
        assert f"  {example}" in lines


def test_solve_states_the_time_limit_that_it_uses(help_of):
    assert unwrapped(f"[default: {DEFAULT_SECONDS['hybrid']:g} for hybrid") in unwrapped(help_of("solve"))
