"""The examples in the README and docs/ run, page by page, in one scratch folder each."""

import doctest
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT, as_instance

from plp_data.formats.solutions import solution_from_bytes

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r'^```(\w+)(?: title="([^"]+)")?\n(.*?)^```$', re.MULTILINE | re.DOTALL)
ENVIRONMENT = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}


def run_console(text, folder):
    """Each `$ command` prints what follows it, where `...` stands for anything."""
    for step in re.split(r"^\$ ", text, flags=re.MULTILINE)[1:]:
        command, _, expected = step.partition("\n")
        done = subprocess.run(
            command, shell=True, cwd=folder, env=ENVIRONMENT, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
        printed = done.stdout.decode()
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        assert expected or done.returncode == 0, f"{command}\n{printed}"
        assert doctest.OutputChecker().check_output(expected or "...", printed, flags), (
            f"{command}\n{printed}"
        )


@pytest.mark.parametrize(
    "page", [p for p in PAGES if "```" in p.read_text("utf-8")], ids=lambda page: page.name
)
def test_examples_run(page, tmp_path):
    for language, title, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "javascript" and not shutil.which("node"):
            pytest.skip("the rest of the page needs Node.js")
        elif title:
            (tmp_path / title).write_text(text, "utf-8")
        elif language == "console":
            run_console(text, tmp_path)
        elif language == "python":
            subprocess.run([sys.executable, "-c", text], cwd=tmp_path, check=True)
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
