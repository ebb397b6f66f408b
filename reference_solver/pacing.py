"""Running kernels so that the clock and Ctrl-C stay in charge."""

import gc
import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any

import numba
from numba.core import event

from reference_solver.kernels.compiling import cache_folder
from reference_solver.kernels.state import Problem, make_problem, priorities_are_merged
from reference_solver.run import Run

_SLICE_SECONDS = 0.02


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


def problem_of(run: Run) -> Problem:
    if priorities_are_merged(run.instance):
        run.notes.append("there are too many priorities for so many periods, so the search merged close ones")
    return make_problem(run.instance)


class _CompileListener(event.Listener):  # type: ignore[misc]
    """Hears of compilation, but not of code loaded from the cache."""

    def on_start(self, _: object) -> None:
        _announce_compilation()

    def on_end(self, _: object) -> None:
        pass


@cache
def _announce_compilation() -> None:
    later = "later runs reuse it" if cache_folder() else "set NUMBA_CACHE_DIR to a writable folder to keep it"
    logging.getLogger("reference_solver").warning(
        "note: compiling the solver for this machine, outside the time limit; %s", later
    )


def ready(run: Run, function: Any, *arguments: Any) -> bool:
    """Load or compile a kernel for these arguments and its count of steps. False if the run is over.

    This is off the clock, and in a thread, because it would not heed Ctrl-C for many seconds.
    """
    signature = tuple(map(numba.typeof, (*arguments, 0)))
    if run.should_stop() or signature in function.signatures:
        return not run.should_stop()
    outcome: Future[None] = Future()
    collecting = gc.isenabled()

    def prepare() -> None:
        try:
            gc.disable()  # the compiler makes millions of objects, and next to no garbage
            with event.install_listener("numba:compile", _CompileListener()):
                function.compile(signature)
            outcome.set_result(None)
        except BaseException as error:
            outcome.set_exception(error)
        finally:
            if collecting:
                gc.enable()

    with run.clock.starting_up():
        threading.Thread(target=prepare).start()
        while not wait([outcome], timeout=0.05).done:
            if run.interrupted:
                return False
    outcome.result()
    return not run.should_stop()
