"""Where runs take place: in processes here, or on a Dask cluster. Both yield results as they come."""

import asyncio
import logging
import threading
import time
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Executor, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from itertools import islice
from typing import Any

from plp_data.model.errors import ParameterError, PLPError, printable

# Pairs of a key, which stays here, and a function that does one run and may be given a signal to cancel it.
Tasks = Iterator[tuple[Any, Callable[..., Any]]]
Results = Generator[tuple[Any, Any], None, None]

_CONNECT_SECONDS = 15
# Tasks handed to a cluster beyond its threads, so that workers which join later find some.
_SPARE_TASKS = 32


def _as_completed(pool: Executor, tasks: Tasks, at_once: Callable[[], int], *arguments: Any) -> Results:
    running: dict[Future[Any], Any] = {}
    while True:
        for key, task in islice(tasks, max(at_once() - len(running), 0)):
            running[pool.submit(task, *arguments)] = key
        if not running:
            return
        wait(running, timeout=0.5, return_when=FIRST_COMPLETED)
        # Finished runs come first, so that they are saved before a failure ends the campaign.
        for future in sorted(filter(Future.done, running), key=_has_failed):
            yield running.pop(future), future.result()


def _has_failed(future: Future[Any]) -> bool:
    return future.cancelled() or future.exception() is not None


def run_locally(tasks: Tasks, processes: int) -> Results:
    cancel = threading.Event()
    with ThreadPoolExecutor(processes) as pool:
        try:
            yield from _as_completed(pool, tasks, lambda: processes, cancel)
        finally:
            cancel.set()


def _mute_for(log: logging.Logger, seconds: float) -> None:
    """A client's last try to reconnect can fail, and be logged, after the client was closed."""
    deadline = time.monotonic() + seconds
    log.addFilter(lambda _: time.monotonic() > deadline)


def run_on_cluster(tasks: Tasks, address: str) -> Results:
    """Instances and plans travel through the scheduler. A task whose worker dies is given to another."""
    from distributed import Client

    shown = printable(address)
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ParameterError(f"no scheduler at {shown} ({error}); start one: dask scheduler") from None

    def at_once() -> int:
        if client.status != "running":
            raise ConnectionError
        return 2 * sum(client.nthreads().values()) + _SPARE_TASKS

    # Dask logs a traceback for each thing that a lost scheduler breaks.
    dask_log = logging.getLogger("distributed")
    level = dask_log.level
    dask_log.setLevel(logging.CRITICAL + 1)
    try:
        if not client.nthreads():
            logging.getLogger(__name__).warning("note: no workers yet; start one with: dask worker %s", shown)
        yield from _as_completed(client.get_executor(pure=False), tasks, at_once)
    except PLPError:
        raise
    except (Exception, asyncio.CancelledError) as error:  # whatever it was, it was not the solver's doing
        if client.status != "running" or isinstance(error, OSError | CancelledError | asyncio.CancelledError):
            what = f"the scheduler at {shown} was lost; start it again"
        else:
            what = f"the cluster failed ({printable(repr(error)[:300])}); workers need the same plp-data"
        _mute_for(logging.getLogger("distributed.client"), 2 * _CONNECT_SECONDS)
        raise ParameterError(f"{what}. Finished runs are saved, and the same command resumes") from None
    finally:
        with suppress(Exception, asyncio.CancelledError):
            client.close(timeout=5)
        dask_log.setLevel(level)
