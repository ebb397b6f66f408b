"""The time that a search for a bound has left."""

import time
from collections.abc import Callable


class OutOfTime(Exception):
    """Abandons a step. Whatever earlier steps proved still stands."""


class TooLarge(Exception):
    """A relaxation would need too much time or memory for each step, so it is left out."""


class Clock:
    def __init__(self, seconds: float, should_stop: Callable[[], bool] = lambda: False) -> None:
        self._deadline = time.perf_counter() + seconds
        self._should_stop = should_stop

    def remaining(self) -> float:
        return 0.0 if self._should_stop() else max(self._deadline - time.perf_counter(), 0.0)

    def check(self) -> None:
        if not self.remaining():
            raise OutOfTime

    def share(self, fraction: float) -> "Clock":
        """A clock for a part of the time that is left."""
        return Clock(fraction * self.remaining(), self._should_stop)
