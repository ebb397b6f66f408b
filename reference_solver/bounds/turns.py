"""Methods take turns by a schedule that does not know the time limit, so a longer run extends a shorter one.

A method is paused inside its clock's `check`. To keep its place it has a thread, but only one runs at a time.
"""

import math
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import NamedTuple

from reference_solver.clock import Clock, OutOfTime, StepClock

_SECONDS_A_TURN = 0.02
_STEPS_A_SECOND = 50_000  # for a clock that counts steps


class Method(NamedTuple):
    """A method joins after `start` seconds, or when no other is running. Then it gets time by its `weight`.

    What `run` does must not depend on the time that its clock has left, and it must check that clock often.
    """

    run: Callable[[Clock], object]
    start: float = 0
    weight: float = 1
    may_start_early: bool = True


def take_turns(
    methods: Iterable[Method], clock: Clock, is_settled: Callable[[], bool] = lambda: False
) -> None:
    """Runs until all have ended, time is up, or `is_settled()`. Ties in `start` keep their order."""
    second = _STEPS_A_SECOND if isinstance(clock, StepClock) else 1
    waiting = sorted(methods, key=lambda method: method.start)
    running: list[_Runner] = []
    try:
        while clock.remaining() and not is_settled():
            if waiting and (
                waiting[0].start * second <= clock.elapsed() or (not running and waiting[0].may_start_early)
            ):
                due = min((runner.due for runner in running), default=0)
                running.append(_Runner(waiting.pop(0), clock, due))
                continue
            if not running:
                return
            runner = min(running, key=lambda runner: runner.due)
            runner.resume(_SECONDS_A_TURN * second)
            if runner.ended:
                running.remove(runner)
    finally:
        with ExitStack() as closing:  # a Ctrl-C during one wait must not leave the other threads paused
            for runner in reversed(running):
                runner.abandoned = True
                closing.callback(runner.close)


class _Runner(Clock):
    """One method's thread, and its clock, which shows the time that this method has had.

    Attributes:
        due: Grows with the time used, more slowly for a greater weight. The lowest has the next turn.
    """

    def __init__(self, method: Method, whole: Clock, due: float) -> None:
        super().__init__(math.inf)
        self.due, self.ended, self.abandoned = due, False, False
        self._method, self._whole = method, whole
        self._used = self._resumed_at = self._pause_at = 0.0
        self._go, self._paused = threading.Semaphore(0), threading.Semaphore(0)
        self._error: BaseException | None = None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def elapsed(self) -> float:
        return self._used + self._whole.elapsed() - self._resumed_at

    def remaining(self) -> float:
        return 0.0 if self.abandoned else self._whole.remaining()

    def check(self) -> None:
        if self._whole.elapsed() >= self._pause_at and not self.abandoned:
            self._paused.release()
            self._go.acquire()
        if self.abandoned:
            raise OutOfTime
        self._whole.check()

    @contextmanager
    def starting_up(self) -> Iterator[None]:
        with self._whole.starting_up():
            yield

    def resume(self, length: float) -> None:
        """Lets the method run for about so long, and raises what it raises."""
        self._resumed_at = self._whole.elapsed()
        self._pause_at = self._resumed_at + length
        self._go.release()
        while not self._paused.acquire(timeout=0.1):  # on Windows, an endless wait would not hear Ctrl-C
            pass
        self.due += (self.elapsed() - self._used) / self._method.weight
        self._used = self.elapsed()
        if self._error:
            raise self._error

    def close(self) -> None:
        """Waits for an abandoned method to end."""
        self._go.release()
        self._thread.join()

    def _run(self) -> None:
        self._go.acquire()
        try:
            with suppress(OutOfTime):
                if not self.abandoned:
                    self._method.run(self)
        except BaseException as error:
            self._error = error
        self.ended = True
        self._paused.release()
