"""The MIP runs in a process that reads a task from standard input, and writes messages to standard output."""

import os
import pickle
import queue
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

from plp_data.execution.processes import Child, child_process, kill_own_descendants, our_python_path
from plp_data.model.errors import ParameterError
from reference_solver.mip.task import MipTask

Messages = queue.SimpleQueue[tuple[str, Any]]


@contextmanager
def worker(task: MipTask, messages: Messages) -> Iterator[None]:
    """Run the worker during the block. Afterwards it is gone, and `messages` holds all that it sent."""

    def relay(child: Child) -> None:
        assert child.stdin and child.stdout
        try:
            with suppress(EOFError, OSError, pickle.UnpicklingError):
                pickle.dump(task, child.stdin)
                child.stdin.flush()
                while True:
                    messages.put(pickle.load(child.stdout))
        finally:
            messages.put(("closed", None))

    with ExitStack() as stack:
        environment = our_python_path()
        if task.backend != "HiGHS":  # a killed command-line solver leaves its files behind
            scratch = stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True))
            environment |= dict.fromkeys(("TMPDIR", "TMP", "TEMP"), scratch)
        with child_process([sys.executable, "-P", "-m", __name__], environment=environment, talk=relay):
            yield


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes
    kill_own_descendants()
    os._exit(1)


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print from C

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), channel)
        channel.flush()

    task = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        # Imported here, so that a broken installation is reported like any other failure.
        from reference_solver.mip.backends import checked_backend
        from reference_solver.mip.rounds import Rounds

        task = task._replace(backend=checked_backend(task.backend, task.nodes))
        send("ready", None)
        Rounds(task, send).solve()
    except ParameterError as error:
        send("refused", str(error))
    except Exception as error:
        send("failed", f"{type(error).__name__}: {error}")
    send("done", None)


if __name__ == "__main__":
    main()
