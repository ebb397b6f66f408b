"""Holding a solver to its time limit, without blaming it for starting up or for a busy machine."""

import ctypes
import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, Protocol

from plp_data.execution.answers import Fault
from plp_data.model.instance import Instance

MARGIN_SECONDS, MARGIN_SHARE = 0.4, 0.1
MOST_STARTUP_SECONDS = 2.0
# A run that may be compiling is left to finish, or the next would have to compile again.
PATIENCE_SECONDS = 60.0
_ATTEMPTS = 3
_NO_TIME = 0.01


class Run(Protocol):
    """The solver, with some of the check's settings changed. After `cutoff` seconds it is a hang."""

    def __call__(
        self, instance: Instance, *, time_limit: float = ..., seed: int = ..., cutoff: float = ...
    ) -> Any: ...


class StrictClock:
    """A solver that raises a Fault if it is late three times running. `idle` is a small instance."""

    def __init__(self, run: Run, limit: float, idle: Instance | None) -> None:
        self._run, self._limit, self._idle = run, limit, idle
        self._margin = MARGIN_SECONDS + MARGIN_SHARE * limit
        self._startup, self._accused = 0.0, False

    def __call__(self, instance: Instance) -> Any:
        allowed, times = self._limit + self._margin, []
        for attempt in range(_ATTEMPTS):
            patient = attempt == 0 and not self._accused
            cutoff = allowed + (PATIENCE_SECONDS if patient else self._startup + self._margin)
            answer, seconds = self._timed(instance, cutoff=cutoff)
            # The machine is measured anew after each late run, since its load comes and goes.
            if seconds > allowed + self._startup * (attempt == 0) or attempt:
                slowdown = _slowdown()
                if not self._accused or attempt == 1:
                    self._startup = self._startup_seconds(slowdown)
                allowed = self._limit + self._margin * slowdown
            if seconds <= allowed + self._startup:
                return answer
            times.append(f"{seconds:.2f} s" if seconds < math.inf else f"stopped after {cutoff:.2f} s")
        self._accused = True
        expected = f"an end within the limit of {self._limit:g} s, plus {allowed - self._limit:.2f} s"
        startup = f" and {self._startup:.2f} s to start" if self._startup else ""
        raise Fault("over time", expected + startup, f"{_ATTEMPTS} late runs: {', '.join(times)}")

    def _timed(self, instance: Instance, **changes: Any) -> tuple[Any, float]:
        started = time.perf_counter()
        try:
            answer = self._run(instance, **changes)
            return answer, time.perf_counter() - started - getattr(answer, "startup_seconds", 0)
        except Fault as fault:
            if fault.kind != "hang":
                raise
            return None, math.inf

    def _startup_seconds(self, slowdown: float) -> float:
        """What a program takes with next to nothing to do. More than is credible counts as no start-up."""
        if self._idle is not None:
            most = max(MOST_STARTUP_SECONDS, self._limit / 2) * slowdown
            # A program that reads whole seconds may refuse a fraction.
            for limit in (_NO_TIME, 0):
                with suppress(Fault):
                    seconds = self._timed(self._idle, time_limit=limit, cutoff=most)[1]
                    return seconds if seconds <= most else 0.0
        return 0.0


def _slowdown() -> float:
    """How many times longer work takes just now than on a core of its own."""
    wall, work = time.perf_counter(), time.thread_time()
    while time.thread_time() < work + 0.05:
        pass
    return max(1.0, (time.perf_counter() - wall) / (time.thread_time() - work))


class _Stopped(BaseException):
    """Not an Exception, which a solver might catch."""


@contextmanager
def stopping_after(seconds: float) -> Iterator[None]:
    """Raises a Fault in Python code that runs too long. Compiled code is stopped only when it returns."""
    thread, lock, running = ctypes.c_ulong(threading.get_ident()), threading.Lock(), True
    raise_in: Callable[..., int] = ctypes.pythonapi.PyThreadState_SetAsyncExc

    def stop() -> None:
        with lock:
            if running:
                raise_in(thread, ctypes.py_object(_Stopped))

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), stop)
    timer.daemon = True
    try:
        try:
            timer.start()
            yield
        finally:
            with lock:
                running = False
            timer.cancel()
    except _Stopped:
        raise Fault("hang", f"an end within {seconds:g} s", "it was still running") from None
