"""Search for a better plan and a higher bound of one instance, on whichever machine is given the task."""

import pickle
import sys
import tempfile
from fractions import Fraction
from pathlib import Path
from threading import Event
from typing import Any, NamedTuple

from plp_data._version import __version__
from plp_data.evaluation.bounds.certificate import Certificate
from plp_data.evaluation.bounds.closed_form import Bound
from plp_data.evaluation.score import evaluate
from plp_data.execution.processes import child_process, our_python_path, wait_for
from plp_data.model.errors import printable
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints

_PROGRAM = (sys.executable, "-P", "-m", "reference_solver.record_search")
# The limits do not count compiling, which can take minutes on a busy machine.
_GRACE_SECONDS = 600


class Search(NamedTuple):
    """This is what to do for one instance. A part with 0 seconds is left out."""

    instance: Instance
    start: Ints | None
    lower_bound: Fraction
    plan_seconds: float
    bound_seconds: float
    seed: int


class Failure(NamedTuple):
    reason: str


class Found(NamedTuple):
    """This is a worker's word, none of which is checked yet. A part that was not searched is None."""

    plan: Ints | Failure | None
    bound: tuple[Bound, Certificate | None] | Failure | None
    version: str


def run_search(search: Search, cancel: Event | None = None) -> Found:
    instance, cancel, plan, bound = search.instance, cancel or Event(), None, None
    is_solved = False
    if search.plan_seconds:
        plan = _answer(cancel, "plan", instance, search.plan_seconds, search.seed, search.start)
        if not isinstance(plan, Failure):
            score = evaluate(instance, plan)
            is_solved = score.feasible and score.exact <= search.lower_bound
    if search.bound_seconds and not is_solved and not cancel.is_set():
        bound = _answer(cancel, "bound", instance, search.bound_seconds)
    return Found(plan, bound, __version__)


def _answer(cancel: Event, name: str, instance: Instance, seconds: float, *more: Any) -> Any:
    """Return what the search of that name answers, or a Failure."""
    with tempfile.TemporaryDirectory(prefix="plp-search-", ignore_cleanup_errors=True) as scratch:
        task, answer, errors = (Path(scratch, file) for file in ("task", "answer", "stderr"))
        task.write_bytes(pickle.dumps((name, (instance, seconds, *more))))
        words = [*_PROGRAM, str(task), str(answer)]
        with child_process(words, stderr=errors, environment=our_python_path()) as child:
            code = wait_for(child, 2 * seconds + _GRACE_SECONDS, cancel.is_set)
        if code == 0:
            return pickle.loads(answer.read_bytes())
        if code is None:
            return Failure("the search ran far past its limit, and was killed")
        last_line = errors.read_text(errors="replace").strip().rpartition("\n")[2]
        return Failure(printable(last_line[:300]) or f"the search ended with exit code {code}")
