"""Ctrl-C and a full disk give no traceback."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals and limits")

CTRL_C_ON_IMPORT = """
import os, runpy, signal, sys
module, sys.argv = sys.argv[1], ["plp-data", *sys.argv[2:]]
def interrupt(event, arguments):
    if event == "import" and arguments[0] == module:
        os.kill(os.getpid(), signal.SIGINT)
sys.addaudithook(interrupt)
runpy.run_module("plp_data", run_name="__main__")
"""
SMALL_FILES_ONLY = """
import resource, sys
from plp_data.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (int(sys.argv[1]),) * 2)
main(sys.argv[2:])
"""


def python(code, *arguments, cwd):
    command = [sys.executable, "-B", "-c", code, *map(str, arguments)]
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True)


@pytest.mark.parametrize("module", ["numpy", "typer", "plp_data.cli.options", "reference_solver"])
def test_ctrl_c_during_start_up_ends_quietly(module, tmp_path):
    done = python(CTRL_C_ON_IMPORT, module, "bound", "tiny/01", cwd=tmp_path)
    assert done.returncode in (-2, 130)
    assert done.stderr.strip() == ""


@pytest.mark.parametrize("limit", [100, 20_000])
def test_a_workbook_that_cannot_be_written_gets_one_message(run, tmp_path, limit):
    run("generate", "perfect", "--k", 900, "-o", "i.json")
    done = python(
        SMALL_FILES_ONLY, limit, "export", "i.json", "i.solution.json", "-o", "x.xlsx", cwd=tmp_path
    )
    assert done.returncode == 3
    assert done.stderr.startswith("error: x.xlsx: the workbook cannot be written")
    assert done.stderr.count("\n") == 1
    assert not (tmp_path / "x.xlsx").exists()
