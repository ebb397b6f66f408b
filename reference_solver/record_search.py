"""This program does one search for `dataset improve`, in a process of its own that can be killed.

Usage: python -m reference_solver.record_search TASK ANSWER

Both files are pickles in a scratch folder of the caller. The task is "plan" or "bound", with its arguments.
"""

import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from reference_solver.bounds import certified_bound
from reference_solver.solving import solve


def _plan(instance: Instance, seconds: float, seed: int, start: Ints | None) -> Ints | None:
    result = solve(instance, "hybrid", time_limit=seconds, seed=seed, start=start)
    if result.interrupted:  # its plan must not be credited with the full time
        sys.exit("a signal ended the search")
    return result.solution.periods


_SEARCHES: dict[str, Callable[..., Any]] = {"plan": _plan, "bound": certified_bound}


def main(task: str, answer: str) -> None:
    name, arguments = pickle.loads(Path(task).read_bytes())
    Path(answer).write_bytes(pickle.dumps(_SEARCHES[name](*arguments)))


if __name__ == "__main__":
    main(*sys.argv[1:])
