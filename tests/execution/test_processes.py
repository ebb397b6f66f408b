"""One way to run a child. Windows' rules are tested as far as they are ours and not the system's."""

import os
import queue
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest
from support import ROOT

from plp_data import Instance
from plp_data.execution import processes
from plp_data.execution.answers import Fault
from plp_data.execution.command import Command, join_command, split_command

PYTHON = [sys.executable, "-S", "-c"]
START_CHILDREN = (
    "import subprocess, sys, time;"
    "sleep = [sys.executable, '-S', '-c', 'import time; time.sleep(600)'];"
    "print(*(subprocess.Popen(sleep, start_new_session=own).pid for own in (False, True)), flush=True);"
)


def assert_gone(pids):
    deadline = time.monotonic() + 60
    for pid in pids:
        with suppress(psutil.NoSuchProcess):
            while psutil.Process(int(pid)).status() != psutil.STATUS_ZOMBIE:
                assert time.monotonic() < deadline
                time.sleep(0.01)


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(processes, "WINDOWS", True)
    monkeypatch.setenv("COMSPEC", "cmd.exe")


@pytest.mark.parametrize("groups", [True, False])
@pytest.mark.parametrize("orphaned", [True, False])
def test_lines_arrive_while_it_runs_and_no_descendant_is_left(monkeypatch, groups, orphaned):
    if not groups:  # as on Windows, where psutil has to find them all
        monkeypatch.setattr("os.killpg", lambda *_: None, raising=False)
    lines = queue.SimpleQueue()
    words = [*PYTHON, START_CHILDREN + ("pass" if orphaned else "time.sleep(600)")]
    with processes.child_process(words, talk=lambda child: list(map(lines.put, child.stdout))) as child:
        pids = lines.get(timeout=60).split()
        assert processes.wait_for(child, 60 if orphaned else 0) == (0 if orphaned else None)
    assert len(pids) == 2
    assert_gone([child.pid, *pids])


@pytest.mark.skipif(processes.WINDOWS, reason="Windows has no process groups to kill")
def test_a_program_and_its_group_end_when_our_whole_group_is_killed():
    program = (
        "import os, time; other = os.fork();other and print(os.getpid(), other, flush=True); time.sleep(600)"
    )
    code = (
        "import time; from plp_data.execution.processes import child_process\n"
        f"with child_process({[*PYTHON, program]}, stdout=1): print(flush=True); time.sleep(600)"
    )
    with subprocess.Popen([sys.executable, "-c", code], stdout=subprocess.PIPE, start_new_session=True) as us:
        pids = (us.stdout.readline() + us.stdout.readline()).split()
        os.killpg(us.pid, signal.SIGKILL)
    assert len(pids) == 2
    assert_gone(pids)


def test_no_python_runs_between_fork_and_exec_and_no_process_is_left():
    code = (
        "import os, psutil, sys; from plp_data.execution.processes import child_process\n"
        # Python calls these hooks exactly when it is going to run code in the forked child.
        "if hasattr(os, 'fork'): os.register_at_fork(before=lambda: os._exit(9))\n"
        "with child_process([sys.executable, '-S', '-c', '']) as child: assert child.wait() == 0\n"
        "assert not psutil.Process().children()"
    )
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_a_program_that_overruns_is_a_hang():
    with pytest.raises(Fault, match="hang"):
        Command((*PYTHON, "import time; time.sleep(600)"), 0.1, grace=0)(Instance(periods=1, demands=[1]))


def test_the_mip_worker_takes_its_back_end_along_when_its_parent_is_gone():
    code = f"from reference_solver.mip.worker import _exit_with_parent;{START_CHILDREN}_exit_with_parent()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code], cwd=ROOT, **pipes) as worker:
        pids = worker.stdout.readline().split()
    assert len(pids) == 2
    assert_gone(pids)


def test_on_windows_backslashes_survive(windows):
    words = (r"C:\Program Files\s.exe", r"\\host\share", "out\\", "#1", "{instance}")
    assert split_command(r'"C:\Program Files\s.exe" \\host\share out\ #1 {instance}') == words
    assert split_command(join_command(words)) == words


def test_elsewhere_a_backslash_escapes(monkeypatch):
    monkeypatch.setattr(processes, "WINDOWS", False)
    assert split_command(r"my\ solver 'a b' #1") == ("my solver", "a b", "#1")


def test_a_batch_file_is_found_and_goes_through_cmd_with_its_words_as_text(windows, monkeypatch):
    monkeypatch.setattr("shutil.which", {"solve": r"C:\my tools\solve.BAT"}.get)
    line = processes.windows_command_line(["solve", r"C:\x.json", "a&b", ""])
    assert line == r'"cmd.exe" /d /v:off /s /c ""C:\my tools\solve.BAT" C:\x.json "a&b" """'
    assert processes.windows_command_line(["s.exe", "a b", "5%"]) == 's.exe "a b" 5%'
    with pytest.raises(OSError, match="batch file"):
        processes.windows_command_line(["solve", "%PATH%"])
