"""Makes one of our solvers, or a Python function, speak the command protocol for `bench`.

Usage: python -m plp_data.campaigns.runner SOLVER PARAMETERS [INSTANCE SOLUTION SECONDS SEED ITERATIONS|None]

With the first two alone, it checks the solver and its parameters, and compiles what needs it.
"""

import gc
import inspect
import json
import os
import pkgutil
import sys
import threading
import time
from collections.abc import Mapping
from typing import Any

import attrs

from plp_data.campaigns.records import notes_of, trace_of
from plp_data.execution.answers import Fault, as_solution
from plp_data.execution.command import STARTED_VARIABLE
from plp_data.execution.function import CALLBACK, taken_limits, takes_callback
from plp_data.formats.instances import read_instance
from plp_data.formats.solutions import write_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.solution import Solution

WRONG_PARAMETERS = 3  # the exit code if a function was found, but does not take the parameters
# Kept back from the limit, to write the plan and to end the process.
_EXIT_SECONDS, _EXIT_SECONDS_AN_ORDER = 0.1, 1e-6
_LEAST_SECONDS = 0.01
_printing = threading.Lock()


def _print_plan(periods: Ints) -> None:
    """To the real output and on a line of its own, whatever the function does with `print`."""
    with _printing, open(1, "wb", closefd=False) as output:
        output.write(f"\nplan {' '.join(map(str, periods.tolist()))}\n".encode())


def _answer(
    spec: str, parameters: dict[str, Any], instance: Instance, deadline: float, limits: dict[str, Any]
) -> Any:
    def time_left() -> float:
        return max(deadline - time.time(), _LEAST_SECONDS)

    def on_plan(plan: Any) -> None:
        if (periods := as_solution(instance, plan).periods) is not None:
            _print_plan(periods)

    if ":" not in spec:
        solve = pkgutil.resolve_name("reference_solver.solving:solve_in_wall_time")
        return solve(instance, spec, parameters, time_limit=time_left(), on_plan=_print_plan, **limits)
    function = pkgutil.resolve_name(spec)
    callback = {CALLBACK: on_plan} if takes_callback(function) else {}
    given = taken_limits(function, limits | {"time_limit": time_left()})
    return function(instance.replace(), **given, **callback, **parameters)


def _details(answer: Any) -> dict[str, Any]:
    """What the answer says about its run, as a program would put it under "solver" in its solution file."""
    if isinstance(answer, Solution):
        answer = answer.solver
    said = {
        name: answer.get(name) if isinstance(answer, Mapping) else getattr(answer, name, None)
        for name in ("trace", "notes", "crash")
    }
    remarks = {"notes": list(notes_of(said["notes"])), "crash": "; ".join(notes_of(said["crash"]))}
    return {"trace": trace_of(said)} | {name: remark for name, remark in remarks.items() if remark}


def prepare(spec: str, parameters: dict[str, Any]) -> None:
    if ":" not in spec:
        from plp_data.generators.random import generate_random  # a timed run need not load it

        instance = generate_random(k=600, n=5, m=3, seed=1).instance  # large enough for every kernel
        pkgutil.resolve_name("reference_solver.solving:warm_up")(instance, spec, parameters)
        return
    function = pkgutil.resolve_name(spec)
    if not callable(function):
        sys.exit("not a function")
    try:
        inspect.signature(function).bind_partial(None, **parameters)
    except TypeError as error:
        if parameters:
            print(error, file=sys.stderr)
            sys.exit(WRONG_PARAMETERS)
    except ValueError:  # compiled functions may have no signature
        return


def run(spec: str, parameters: dict[str, Any], *words: str) -> None:
    instance_path, solution_path, seconds, seed, iterations = words
    instance = read_instance(instance_path)
    deadline = float(os.environ.get(STARTED_VARIABLE, time.time())) + float(seconds)
    deadline -= _EXIT_SECONDS + _EXIT_SECONDS_AN_ORDER * instance.k
    limits = {"seed": int(seed), "iterations": None if iterations == "None" else int(iterations)}
    answer = _answer(spec, parameters, instance, deadline, limits)
    solution = as_solution(instance, answer)
    write_solution(attrs.evolve(solution, solver=_details(answer)), solution_path)
    if ":" not in spec:
        os._exit(0)  # unloading the compiler would count as the solver's time
    gc.freeze()


def main(spec: str, parameters: str, *words: str) -> None:
    try:
        if words:
            run(spec, json.loads(parameters), *words)
        else:
            prepare(spec, json.loads(parameters))
    except (Fault, PLPError) as error:
        sys.exit(f"{error.kind}: {error.got}" if isinstance(error, Fault) else str(error))


if __name__ == "__main__":
    main(*sys.argv[1:])
