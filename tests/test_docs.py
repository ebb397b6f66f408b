"""The examples in the README and docs/ run, page by page, in one scratch folder each."""

import doctest
import io
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path

import pytest
from support import ROOT, as_instance

from plp_data import best_known
from plp_data.cli import main
from plp_data.formats.solutions import solution_from_bytes

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
# Their examples run whole solver checks, campaigns or long searches.
SLOW_PAGES = (
    "README.md",
    "benchmarking.md",
    "solvers.md",
    "checker.md",
    "testing.md",
    "local-search.md",
    "evaluators.md",
    "tuning.md",
    "publishing.md",
)
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def run_command(command):
    """The exit code and all output. A plain plp-data command runs in this process, to save its start-up."""
    if not re.fullmatch(r"plp-data [\w ./:,=-]+", command):
        done = subprocess.run(
            command, shell=True, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        return done.returncode, done.stdout.decode()
    printed = io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True)
    with redirect_stdout(printed), redirect_stderr(printed), pytest.raises(SystemExit) as stop:
        main(command.split()[1:])
    return stop.value.code or 0, printed.buffer.getvalue().decode()


def run_console(text):
    """Each `$ command` prints what follows it, where `...` stands for anything.

    It exits with 0, unless the page goes on with `$ echo $?` and another code.
    """
    for step in re.split(r"^\$ (?!echo \$\?$)", text, flags=re.MULTILINE)[1:]:
        shown, _, code = step.partition("$ echo $?\n")
        command, _, expected = shown.partition("\n")
        exit_code, printed = run_command(command)
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert exit_code == int(code or 0), f"{command}\nexit code {exit_code}\n{printed}"
        assert doctest.OutputChecker().check_output(expected or "...", printed, flags), (
            f"{command}\n{printed}"
        )


@pytest.mark.parametrize(
    "text",
    [
        "$ echo hi; exit 3\nhi\n",
        "$ echo hi; exit 3\nhi\n$ echo $?\n4\n",
        "$ echo hi\nhi\n$ echo $?\n3\n",
        "$ echo hi; exit 3\nho\n$ echo $?\n3\n",
    ],
)
def test_an_example_with_another_exit_code_or_output_fails(text):
    run_console("$ echo hi; exit 3\nhi\n$ echo $?\n3\n$ echo ho\nho\n")
    with pytest.raises(AssertionError):
        run_console(text)


@pytest.mark.parametrize(
    "page",
    [
        pytest.param(page, id=page.name, marks=[pytest.mark.slow] * (page.name in SLOW_PAGES))
        for page in PAGES
        if "```" in page.read_text("utf-8")
    ],
)
def test_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "javascript" and not shutil.which("node"):
            pytest.skip("the rest of the page needs Node.js")
        elif "$ g++" in text and not shutil.which("g++"):
            pytest.skip("the rest of the page needs g++")
        elif title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "console":
            run_console(text)
        elif language == "python":
            exec(compile(text, f"<{page.name}>", "exec"), {"__name__": "__main__"})
        elif language == "json" and "plp-instance" in text:
            assert as_instance(json.loads(text)).k
        elif language == "json" and "plp-solution" in text:
            assert solution_from_bytes(text.encode(), None).assignment


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text("utf-8"), flags=re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings]


def readme_passage(*words):
    """Return the README's one paragraph or bullet that has all these words."""
    passages = re.split(r"\n\n|\n- ", (ROOT / "README.md").read_text("utf-8"))
    (passage,) = [text for text in passages if all(word in text for word in words)]
    return passage


def test_the_readme_states_the_gaps_of_the_registry():
    gaps = [best_known(f"random/{number:04}").gap for number in range(951, 1001)]
    median, mean, largest = (f"{of(gaps):.1%}" for of in (statistics.median, statistics.mean, max))
    passage = readme_passage("`random:test`", "gap")
    assert {median} <= set(re.findall(r"\d+\.\d%", passage)) <= {median, mean, largest}
    assert set(re.findall(r"(\d+) of (?:the )?50\b", passage)) <= {str(sum(gap > 0.5 for gap in gaps))}


def test_the_readme_agrees_with_the_table_of_rivals():
    page = (ROOT / "docs" / "results.md").read_text("utf-8")
    header, _, *rows = re.search(r".*\| No worse \|\n(\|.*\n)+", page)[0].splitlines()
    passage = readme_passage("CP-SAT")
    assert set(re.findall(r"([\d.]+) s\b", header)) <= set(re.findall(r"\d+(?:\.\d+)?", passage))
    assert all(row.endswith("| yes |") for row in rows)
    cells = [cell for row in rows for cell in row.split(" | ")[3:5]]
    failed = str(sum(cell in ("no plan", "infeasible") for cell in cells))
    count = rf"(\d+) of (?:\w+ )?{len(cells)}\b"
    assert re.findall(count, page) == [failed]
    assert set(re.findall(count, passage)) <= {failed}
