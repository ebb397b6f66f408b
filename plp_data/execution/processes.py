"""Running a program for a limited time, and leaving none of its children behind."""

import os
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import psutil

Child = subprocess.Popen[bytes]

WINDOWS = sys.platform == "win32"
_SHELL = "/bin/sh"
# The first line names a process group. The second never comes, so that read ends when the pipe closes.
_WATCH = 'read group && { read never; kill -s KILL -- "-$group"; }'


@contextmanager
def child_process(
    words: Sequence[str],
    *,
    stdin: Path | None = None,
    stdout: Path | int | None = None,
    stderr: Path | None = None,
    environment: Mapping[str, str] = {},
    talk: Callable[[Child], None] | None = None,
) -> Iterator[Child]:
    """Start a program. After the block it is gone, and so is all that it started.

    Its streams are the given files or descriptor, or else null. With `talk`, input and output that have no
    file are pipes, and `talk` runs in a thread, where it can take the output as it arrives. A child that
    reads from a pipe has to end when that closes; except on Windows, any other is ended if we are killed.
    """
    mark = f"PLP_DATA_RUN_{os.urandom(8).hex().upper()}"
    unnamed = subprocess.PIPE if talk else subprocess.DEVNULL
    with ExitStack() as stack:
        watch = stack.enter_context(_watchdog()) if stdin or not talk else None
        child = subprocess.Popen(
            windows_command_line(words) if WINDOWS else words,
            stdin=stack.enter_context(stdin.open("rb")) if stdin else unnamed,
            stdout=stack.enter_context(stdout.open("wb")) if isinstance(stdout, Path) else stdout or unnamed,
            stderr=stack.enter_context(stderr.open("wb")) if stderr else subprocess.DEVNULL,
            env={**os.environ, **environment, mark: "1"},
            # A group of its own, which Ctrl-C in our terminal does not reach.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        talker = threading.Thread(target=talk, args=(child,), daemon=True)
        try:
            talker.start()
            if watch:
                watch(child)
            yield child
        finally:
            _kill_family(child, mark)
            talker.join()
            with suppress(OSError), child:  # closing a pipe fails if the child left input unread
                child.wait()


@contextmanager
def _watchdog() -> Iterator[Callable[[Child], None] | None]:
    """A function that names the child whose process group is killed if we die within the block.

    A shell waits for its pipe from us to close. The kernel's own signal at a parent's death would have to be
    asked for between fork and exec, where running Python can deadlock beside threads.
    """
    if WINDOWS or not os.access(_SHELL, os.X_OK):
        yield None
        return
    with subprocess.Popen(
        [_SHELL, "-c", _WATCH],
        bufsize=0,
        stdin=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.DEVNULL,
        env={},
        start_new_session=True,  # it has to outlive a signal to our group
    ) as shell:

        def watch(child: Child) -> None:
            assert shell.stdin
            shell.stdin.write(b"%d\n" % child.pid)

        try:
            yield watch
        finally:
            shell.kill()


def wait_for(child: Child, seconds: float, give_up: Callable[[], bool] = bool) -> int | None:
    """The exit code, or None if the child still runs after `seconds` or when `give_up` says so."""
    deadline = time.perf_counter() + seconds
    # A thread's join wakes the moment the program ends, where Popen.wait(timeout) would poll.
    waiter = threading.Thread(target=child.wait, daemon=True)
    waiter.start()
    while waiter.is_alive() and not give_up() and (left := deadline - time.perf_counter()) > 0:
        waiter.join(min(left, 0.1))
    return child.returncode


def our_python_path() -> dict[str, str]:
    """The environment in which a child Python imports what this one does."""
    return {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}


def windows_command_line(words: Sequence[str]) -> str:
    """Windows adds only .exe to a name, and a batch file needs cmd.exe, which has its own quoting."""
    words = [os.path.normpath(shutil.which(words[0]) or words[0]), *words[1:]]
    if not words[0].lower().endswith((".bat", ".cmd")):
        return subprocess.list2cmdline(words)
    if set('"%\r\n') & set("".join(words)):
        raise OSError('a batch file cannot be given ", % or a line break; call the program itself')
    quoted = " ".join(f'"{word}"' if set(word) & set(" \t&|<>^(),;=") or not word else word for word in words)
    return f'"{os.environ.get("COMSPEC", "cmd.exe")}" /d /v:off /s /c "{quoted}"'


def kill_own_descendants() -> None:
    _kill(psutil.Process().children(recursive=True))


def _kill(processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.Error):
            process.kill()


def _kill_family(child: Child, mark: str) -> None:
    if child.returncode is None:
        with suppress(psutil.Error):  # the child first, or it could answer the death of its own children
            root = psutil.Process(child.pid)
            _kill([root, *root.children(recursive=True)])
    if not WINDOWS:
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGKILL)
    # An orphan outside the process group still carries the mark in its environment.
    for _ in range(50):
        if not (orphans := [process for process in psutil.process_iter() if _carries(process, mark)]):
            return
        _kill(orphans)
        time.sleep(0.01)


def _carries(process: psutil.Process, mark: str) -> bool:
    with suppress(psutil.Error, OSError):
        return mark in process.environ()
    return False


@contextmanager
def unwinding_on_termination() -> Iterator[None]:
    """Let a kill or a closed terminal end the programs that we started, as Ctrl-C does."""
    numbers = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]
    ours = [number for number in numbers if signal.getsignal(number) == signal.SIG_DFL]
    for number in ours:
        signal.signal(number, signal.default_int_handler)
    try:
        yield
    finally:
        for number in ours:
            signal.signal(number, signal.SIG_DFL)
