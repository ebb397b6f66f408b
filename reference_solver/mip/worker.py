"""The child process: reads a job from standard input, and writes messages to standard output."""

import os
import pickle
import signal
import sys
import threading
from typing import Any

from plp_data.model.errors import ParameterError


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)


def main() -> None:
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print from C

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), channel)
        channel.flush()

    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    try:
        # Imported here, so that a broken installation is reported like any other failure.
        from reference_solver.mip.backends import checked_backend
        from reference_solver.mip.rounds import Rounds

        job = job._replace(backend=checked_backend(job.backend, job.nodes))
        send("ready", None)
        Rounds(job, send).solve()
    except ParameterError as error:
        send("refused", str(error))
    except Exception as error:
        send("failed", f"{type(error).__name__}: {error}")
    send("done", None)


if __name__ == "__main__":
    main()
