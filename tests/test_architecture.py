import ast
import subprocess
import sys

import pytest
from support import ROOT

# A room may import those on its own line and below.
ROOMS = [
    ["plp_data.cli"],
    ["reference_solver"],
    ["plp_data.testing", "plp_data.strategies", "plp_data.campaigns", "plp_data.report"],
    ["plp_data.execution"],
    ["plp_data.catalog"],
    ["plp_data.generators", "plp_data.formats", "plp_data.importing", "plp_data.tables"],
    ["plp_data.evaluation"],
    ["plp_data.model", "plp_data._version"],
]
SOURCES = [
    path
    for package in ("plp_data", "reference_solver")
    for path in sorted((ROOT / package).rglob("*.py"))
    if path.relative_to(ROOT).as_posix() not in ("plp_data/__init__.py", "plp_data/__main__.py")
]


def level(module):
    return next(
        (depth for depth, rooms in enumerate(ROOMS) for room in rooms if f"{module}.".startswith(f"{room}.")),
        None,
    )


def test_imports_point_one_way():
    for path in SOURCES:
        own = level(".".join(path.relative_to(ROOT).with_suffix("").parts))
        assert own is not None, f"{path} belongs to no room"
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                prefix = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                for name in (prefix + alias.name for alias in node.names):
                    if name.startswith(("plp_data", "reference_solver")):
                        assert level(name) is not None, f"{path} imports {name} from the facade"
                        assert level(name) >= own, f"{path} imports {name}"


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
