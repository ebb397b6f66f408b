"""When a search ends: time, iterations and signals."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

_SLICE_SECONDS = 0.02
_ASSUMED_STEPS_A_SECOND = 600_000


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


class WallClock(Clock):
    """Counts start-up too, as the clock of a campaign does."""

    @contextmanager
    def starting_up(self) -> Iterator[None]:
        yield


class StepClock(Clock):
    """Counts calls of `check`, not seconds, so that a slower machine gets as far."""

    def __init__(
        self, steps: float, should_stop: Callable[[], bool] = lambda: False, whole: Clock | None = None
    ) -> None:
        super().__init__(steps, should_stop)
        self._steps, self._whole = 0, whole

    def elapsed(self) -> float:
        return self._steps

    def remaining(self) -> float:
        return math.inf if super().remaining() else 0.0

    def check(self) -> None:
        super().check()
        if self._whole:
            self._whole.check()
        self._steps += 1

    def share(self, fraction: float) -> Clock:
        return StepClock(fraction * super().remaining(), self._should_stop, self)


class Pace:
    """How many steps a kernel should take at a time to be back within a moment."""

    def __init__(self) -> None:
        self.steps = 16
        self._steps_a_second = 1000.0

    def steps_within(self, seconds: float) -> int:
        return max(int(min(seconds, 1) * self._steps_a_second), 100)

    def call(self, function: Callable[..., Any], *arguments: Any, most: int | None = None) -> tuple[Any, int]:
        """The result of `function(*arguments, steps)`, and the steps it was given."""
        steps = self.steps if most is None else min(self.steps, most)
        before = time.perf_counter()
        result = function(*arguments, steps)
        seconds = max(time.perf_counter() - before, 1e-7)
        self._steps_a_second = steps / seconds
        if steps == self.steps or seconds > _SLICE_SECONDS:
            self.steps = max(1, min(2 * steps, int(steps * _SLICE_SECONDS / seconds)))
        return result, steps


class Budget:
    """A clock and a limit on steps together. With such a limit, a search is repeatable."""

    def __init__(self, clock: Clock, steps: int | None) -> None:
        self.steps = 0
        self.repeatable = steps is not None
        self._clock, self._limit = clock, steps

    def _time_used(self) -> float:
        return self._clock.elapsed() / self._clock.limit if self._clock.limit else 1

    def used(self) -> float:
        """From 0 to 1."""
        if self._limit is None:
            return self._time_used()
        # The clock steps in only once it is far ahead.
        return max(self.steps / self._limit if self._limit else 1, 2 * self._time_used() - 1)

    def steps_until(self, used: float, pace: Pace) -> int:
        if self._limit is None:
            return pace.steps_within((used - self._time_used()) * self._clock.limit)
        return max(math.ceil(used * self._limit) - self.steps, 1)

    def expected_steps(self) -> float:
        """In the whole budget."""
        if self._limit is not None:
            return self._limit
        return self.steps / self._time_used() if self.steps else self._clock.limit * _ASSUMED_STEPS_A_SECOND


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
