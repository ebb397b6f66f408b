"""A small kernel is compiled on other Numbas and from damaged caches."""

import errno
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

import numba
import numpy as np
import pytest

from reference_solver import kernels
from reference_solver.kernels.jit import caching, support
from reference_solver.kernels.jit.compiling import inlined, kernel


class Extra(NamedTuple):
    amount: int


class Data(NamedTuple):
    values: np.ndarray
    extra: Extra | None


PLAIN, EXTENDED = Data(np.arange(4), None), Data(np.arange(4), Extra(10))


def first_value(data):
    return data.values[0] + (data.extra.amount if data.extra else 1)


def forget_decisions():
    for remembered in (caching.cache_folder, caching._announce_unsaved, support.shortcuts_are_safe):
        remembered.cache_clear()


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    forget_decisions()
    yield
    forget_decisions()


def is_compiled_afresh(data=PLAIN):
    compiled = kernel(first_value)
    assert compiled(data) == first_value(data)
    return not compiled.stats.cache_hits


def test_the_installed_numba_gets_the_shortcuts():
    assert kernel(first_value).targetoptions["_nrt"] is False


@pytest.mark.parametrize("version", [(0, 61), (0, 999), (1, 0)])
def test_an_untested_numba_compiles_without_the_shortcuts(monkeypatch, version):
    monkeypatch.setattr(numba, "version_info", numba.version_info._replace(short=version))
    monkeypatch.setitem(sys.modules, "reference_solver.kernels.jit.linking", None)
    helper = inlined(first_value)
    compiled = kernel(lambda data: 2 * helper(data))
    assert (compiled(PLAIN), compiled(EXTENDED)) == (2, 20)
    assert "_nrt" not in compiled.targetoptions


def test_the_fallback_has_its_own_cache_entries(monkeypatch):
    assert is_compiled_afresh()
    monkeypatch.setattr(support, "NEWEST_TESTED", (0, 0))
    forget_decisions()
    assert [is_compiled_afresh(), is_compiled_afresh()] == [True, False]


def run_python(program, folder):
    environment = os.environ | {"PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}
    return subprocess.run([sys.executable, "-c", program], env=environment, capture_output=True, text=True)


@pytest.mark.parametrize("name", ["_shared_module", "_module_pass_manager"])
def test_a_renamed_private_name_leads_to_the_fallback(tmp_path, name):
    copy = tmp_path / "numba"
    shutil.copytree(Path(numba.__file__).parent, copy, ignore=shutil.ignore_patterns("tests", "cuda"))
    source = copy / "core" / "codegen.py"
    source.write_text(source.read_text().replace(name, f"{name}_renamed"))
    program = (
        "from reference_solver.kernels.jit.compiling import kernel, subroutine;"
        "helper = subroutine(lambda x: x + 1); compiled = kernel(lambda x: 2 * helper(x));"
        "print(compiled(20), '_nrt' in compiled.targetoptions)"
    )
    done = run_python(program, tmp_path)
    assert done.stdout == "42 False\n", done.stderr


def test_a_numba_that_cannot_prune_is_refused_with_the_cure(tmp_path):
    program = (
        "import numba.core.ir_utils as utilities, runpy, sys; del utilities.build_definitions;"
        "sys.argv[1:] = ['solve', 'small/02', '--solver', 'greedy', '-o', '-'];"
        "runpy.run_module('plp_data', run_name='__main__')"
    )
    done = run_python(program, tmp_path)
    assert done.returncode and support.INSTALL_TESTED in done.stderr and "Traceback" not in done.stderr


DAMAGE = {
    "empty": lambda content: b"",
    "truncated": lambda content: content[: len(content) // 2],
    "garbage": lambda content: b"garbage" * 100,
    "zeros in the machine code": lambda content: content[:300] + bytes(200) + content[500:],
}


@pytest.mark.parametrize("damage", DAMAGE)
def test_a_damaged_cache_is_compiled_afresh_and_mended(damage):
    assert is_compiled_afresh()
    (path,) = caching.cache_folder().iterdir()
    path.write_bytes(DAMAGE[damage](path.read_bytes()))
    assert [is_compiled_afresh(), is_compiled_afresh()] == [True, False]


def test_a_file_is_not_taken_for_that_of_another_signature():
    assert is_compiled_afresh(PLAIN) and is_compiled_afresh(EXTENDED)
    one, other = caching.cache_folder().iterdir()
    shutil.copy(one, other)
    assert is_compiled_afresh(PLAIN) + is_compiled_afresh(EXTENDED) == 1


def test_a_full_disk_costs_one_note_and_leaves_nothing_behind(monkeypatch, caplog):
    def fail(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "replace", fail)
    assert is_compiled_afresh() and is_compiled_afresh()
    assert caplog.text.count("No space left on device") == 1
    assert not list(caching.cache_folder().iterdir())


def test_a_cache_folder_that_turns_into_a_file_stops_nothing():
    folder = caching.cache_folder()
    folder.rmdir()
    folder.touch()
    assert is_compiled_afresh()


@pytest.mark.parametrize("source", ["moves.py", "jit/linking.py"])
def test_a_change_to_any_kernel_source_changes_the_cache_folder(monkeypatch, tmp_path, source):
    assert Path(kernels.__file__).parent == caching._KERNELS
    before = caching.cache_folder()
    copy = shutil.copytree(caching._KERNELS, tmp_path / "kernels")
    monkeypatch.setattr(caching, "_KERNELS", copy)
    assert caching.cache_folder.__wrapped__() == before
    (copy / source).write_text("")
    assert caching.cache_folder.__wrapped__() != before
