"""A lock keeps two commands from writing to one folder at the same time."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from plp_data.model.errors import ParameterError, printable


@contextmanager
def held_lock(path: Path, what: str, *, wait_seconds: float = 0) -> Iterator[None]:
    """Hold the lock file `path` for the command named `what`, such as "bench".

    Raises:
        ParameterError: Another process still holds the lock after `wait_seconds`.
    """
    import filelock  # it loads asyncio, which would slow the start of commands that take no lock

    lock = filelock.FileLock(path, timeout=wait_seconds)
    # Some network file systems have no locks. A folder that cannot be written is reported by the write.
    with suppress(OSError, NotImplementedError):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            lock.acquire()
        except filelock.Timeout:
            raise ParameterError(
                f"another {what} is running in {printable(str(path.parent))}; wait for it to end. "
                f"If none is running, on this machine or on any other that shares the folder, then one that "
                f"was killed has left {printable(str(path))} behind, and it is safe to remove that file"
            ) from None
    try:
        yield
    finally:
        lock.release()
