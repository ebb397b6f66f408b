"""Running a program for a limited time, and leaving none of its children behind."""

import ctypes
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import NamedTuple

from plp_data.model.limits import MAX_FILE_BYTES

_MARK = "PLP_DATA_RUN"


class Ending(NamedTuple):
    """`code` is None if the program had to be killed."""

    code: int | None
    seconds: float
    flooded: bool


def run_program(
    words: Sequence[str],
    folder: Path,
    seconds: float,
    stdin: Path | None = None,
    cancel: threading.Event | None = None,
) -> Ending:
    """Standard output and error go to the files "stdout" and "stderr" in `folder`. No shell is involved."""
    mark = f"{_MARK}_{os.urandom(8).hex()}"
    outputs = [folder / "stdout", folder / "stderr"]
    started = time.perf_counter()
    with (
        (stdin or Path(os.devnull)).open("rb") as source,
        outputs[0].open("wb") as out,
        outputs[1].open("wb") as err,
    ):
        process = subprocess.Popen(
            words,
            stdin=source,
            stdout=out,
            stderr=err,
            env=os.environ | {mark: "1"},
            start_new_session=True,
            preexec_fn=_dying_with_us(),
        )
    # A thread's join wakes the moment the program ends, where Popen.wait(timeout) would poll.
    waiter = threading.Thread(target=process.wait, daemon=True)
    flooded = False
    try:
        waiter.start()
        while waiter.is_alive() and not flooded and (left := started + seconds - time.perf_counter()) > 0:
            waiter.join(min(left, 0.1))
            if cancel is not None and cancel.is_set():
                break
            flooded = any(path.stat().st_size > MAX_FILE_BYTES for path in outputs)
        return Ending(process.returncode, time.perf_counter() - started, flooded)
    finally:
        _kill_family(process, mark)
        process.wait()


def _dying_with_us() -> Callable[[], object] | None:
    """On Linux, has the kernel kill the program if we are killed ourselves."""
    if sys.platform != "linux":
        return None
    set_parent_death_signal = 1
    return partial(ctypes.CDLL(None).prctl, set_parent_death_signal, int(signal.SIGKILL))


def _kill_family(process: "subprocess.Popen[bytes]", mark: str) -> None:
    if sys.platform == "win32":
        subprocess.run(["taskkill", "/F", "/T", "/PID", str(process.pid)], capture_output=True)
        return
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(process.pid, signal.SIGKILL)
    # A child that left the process group still carries this run's mark in its environment.
    for _ in range(50):
        if not (strays := list(_marked_processes(mark))):
            return
        for stray in strays:
            with suppress(ProcessLookupError, PermissionError):
                os.kill(stray, signal.SIGKILL)
        time.sleep(0.01)


def _marked_processes(mark: str) -> Iterator[int]:
    for folder in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            if mark.encode() in (folder / "environ").read_bytes():
                yield int(folder.name)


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
