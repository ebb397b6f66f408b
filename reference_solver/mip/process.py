"""Starting the worker process, and ending it with all that it started."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from reference_solver.mip.job import Job

Messages = queue.SimpleQueue[tuple[str, Any]]


@contextmanager
def worker(job: Job, messages: Messages) -> Iterator[None]:
    """After the block, the worker is gone and `messages` holds all that it sent."""
    with ExitStack() as stack:
        environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        if job.backend != "HiGHS":  # a killed command-line solver leaves its files behind
            folder = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            environment |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), folder)
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", "reference_solver.mip.worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=environment,
            start_new_session=True,
        )
        relay = threading.Thread(target=_relay, args=(process, job, messages), daemon=True)
        try:
            relay.start()
            yield
        finally:
            with suppress(ProcessLookupError, PermissionError):
                if sys.platform == "win32":
                    process.kill()
                else:
                    os.killpg(process.pid, signal.SIGKILL)
            relay.join()
            with suppress(OSError), process:
                process.wait()


def _relay(process: "subprocess.Popen[bytes]", job: Job, messages: Messages) -> None:
    assert process.stdin and process.stdout
    try:
        pickle.dump(job, process.stdin)
        process.stdin.flush()
        while True:
            messages.put(pickle.load(process.stdout))
    except (EOFError, OSError, pickle.UnpicklingError):
        pass
    finally:
        messages.put(("closed", None))
