"""What import-linter, whose contracts are in pyproject.toml, cannot see."""

import subprocess
import sys

import pytest
from support import ROOT

IMPORT_EACH = "import importlib, sys; [importlib.import_module(name) for name in sys.argv[1:]]"


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["tools", "benchmarks"])
def test_scripts_import(folder):
    paths = [path.relative_to(ROOT).with_suffix("") for path in (ROOT / folder).rglob("*.py")]
    names = [".".join(path.parts) for path in paths if path.name != "__init__"]
    assert names
    subprocess.run([sys.executable, "-c", IMPORT_EACH, *names], cwd=ROOT, check=True)


@pytest.mark.parametrize(
    "arguments", [["generate", "perfect", "--k", "9"], ["score", "five.json", "plan.txt"]]
)
def test_light_commands_load_no_heavy_library(five, tmp_path, arguments):
    (tmp_path / "plan.txt").write_text("1 1 2 2 3")
    command = [sys.executable, "-X", "importtime", "-m", "plp_data", *arguments]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stderr
    loaded = {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}
    assert "numpy" in loaded
    assert not loaded & {"numba", "pulp", "highspy", "hypothesis", "matplotlib", "reference_solver", "scipy"}
