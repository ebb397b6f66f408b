"""Where jobs run: in processes here, or on a Dask cluster. Both yield results as they come."""

import threading
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from itertools import islice
from typing import Any, TypeVar

from plp_data.campaigns.jobs import Attempt, Job, attempt
from plp_data.model.errors import ParameterError, printable

Key = TypeVar("Key")

_CONNECT_SECONDS = 15
# Jobs handed to a cluster beyond its threads, so that workers which join later find some.
_SPARE_JOBS = 32


def run_locally(
    jobs: Iterator[tuple[Key, Job]], processes: int
) -> Generator[tuple[Key, Attempt], None, None]:
    cancel = threading.Event()
    running: dict[Future[Attempt], Key] = {}
    with ThreadPoolExecutor(processes) as pool:
        try:
            while True:
                for key, job in islice(jobs, processes - len(running)):
                    running[pool.submit(attempt, job, cancel)] = key
                if not running:
                    return
                for future in wait(running, timeout=0.5, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
        finally:
            cancel.set()


def run_on_cluster(
    jobs: Iterator[tuple[Key, Job]], address: str, note: Callable[[str], None]
) -> Generator[tuple[Key, Attempt], None, None]:
    """Instances and plans travel through the scheduler. A job whose worker dies is given to another."""
    from distributed import Client, as_completed

    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise ParameterError(
            f"--scheduler: cannot reach {printable(address)} ({error}); start one with: dask scheduler"
        ) from None
    with client:
        if not client.nthreads():
            note(f"note: the scheduler has no workers yet; start one with: dask worker {printable(address)}")
        running: dict[Any, Key] = {}
        finished = as_completed(loop=client.loop)

        def top_up() -> None:
            wanted = 2 * sum(client.nthreads().values()) + _SPARE_JOBS
            for key, job in islice(jobs, max(wanted - len(running), 0)):
                future = client.submit(attempt, job, pure=False)
                running[future] = key
                finished.add(future)

        top_up()
        for future in finished:
            try:
                result = future.result()
            except Exception as error:  # whatever the cluster did, it was not the solver's doing
                raise ParameterError(
                    f"--scheduler: the cluster failed ({printable(repr(error)[:300])}). "
                    "Workers need the same plp-data; finished runs are saved, and the same command resumes"
                ) from None
            yield running.pop(future), result
            top_up()
