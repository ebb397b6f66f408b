"""This module gets a kernel and its data ready, while the clock and Ctrl-C stay in charge."""

import gc
import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import cache
from typing import Any

import numba
from numba.core import event

from reference_solver.clock import Clock
from reference_solver.kernels.jit.caching import cache_folder
from reference_solver.kernels.jit.support import INSTALL_TESTED, shortcuts_are_safe
from reference_solver.kernels.state import Problem, make_problem, priorities_are_merged
from reference_solver.run import Run


def problem_of(run: Run) -> Problem:
    """Return the run's instance as arrays, and add a note to the run if priorities had to be merged."""
    if priorities_are_merged(run.instance):
        run.notes.append("there are too many priorities for so many periods, so the search merged close ones")
    return make_problem(run.instance)


class _CompileListener(event.Listener):  # type: ignore[misc]
    """This listener hears of compilation, but not of code loaded from the cache."""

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
    if not shortcuts_are_safe():
        logging.getLogger("reference_solver").warning(
            "note: the solver is not tested with this Numba (%s), so it is built in a plainer, slower way; "
            "for full speed, run: %s",
            numba.__version__,
            INSTALL_TESTED,
        )


def load_kernel(run: Run, function: Any, *arguments: Any) -> bool:
    """Load or compile a kernel for these arguments and its count of steps. Return whether to go on."""
    if not run.should_stop():
        load_off_the_clock(run.clock, lambda: run.interrupted, function, *arguments)
    return not run.should_stop()


def load_off_the_clock(clock: Clock, interrupted: Callable[[], bool], function: Any, *arguments: Any) -> None:
    """Load or compile a kernel while the clock stands still.

    The work is done in a thread, because compiling would not heed Ctrl-C for many seconds.
    """
    signature = tuple(map(numba.typeof, (*arguments, 0)))
    if signature in function.signatures:
        return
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

    with clock.starting_up():
        threading.Thread(target=prepare).start()
        while not wait([outcome], timeout=0.05).done:
            if interrupted():
                return
    outcome.result()
