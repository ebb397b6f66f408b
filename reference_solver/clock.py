"""Time limits, and the signals that end a search early."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


class OutOfTime(Exception):
    """Abandons a step. Whatever earlier steps found still stands."""


class TooLarge(Exception):
    """A step would need too much time or memory, so it is left out."""


class Clock:
    """The time that a search has used and has left. It has none left once `should_stop()`."""

    def __init__(self, seconds: float = math.inf, should_stop: Callable[[], bool] = lambda: False) -> None:
        self.limit = seconds
        self.startup_seconds = 0.0
        self._should_stop = should_stop
        self._started = time.perf_counter()
        self._paused_at: float | None = None

    def elapsed(self) -> float:
        return (self._paused_at or time.perf_counter()) - self._started - self.startup_seconds

    def remaining(self) -> float:
        return 0.0 if self._should_stop() else max(self.limit - self.elapsed(), 0.0)

    def check(self) -> None:
        if not self.remaining():
            raise OutOfTime

    def share(self, fraction: float) -> "Clock":
        """A clock for a part of the time that is left."""
        return Clock(fraction * self.remaining(), self._should_stop)

    @contextmanager
    def starting_up(self) -> Iterator[None]:
        """Loading and compiling code is not searching, so the clock stands still."""
        self._paused_at = time.perf_counter()
        try:
            yield
        finally:
            self.startup_seconds += time.perf_counter() - self._paused_at
            self._paused_at = None


@contextmanager
def catching_signals(stop: Callable[[], None]) -> Iterator[None]:
    """Ctrl-C and SIGTERM call `stop`, in the main thread and unless the program has its own handlers.

    A second Ctrl-C aborts. A second SIGTERM does not, since `timeout` sends two.
    """
    usual = (signal.SIG_DFL, signal.default_int_handler)
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    before = {number: handler for number in numbers if (handler := signal.getsignal(number)) in usual}

    def catch(number: int, _: object) -> None:
        if number == signal.SIGINT:
            signal.signal(signal.SIGINT, before[signal.SIGINT])
        stop()

    for number in before:
        signal.signal(number, catch)
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
