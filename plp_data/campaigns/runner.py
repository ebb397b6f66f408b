"""Makes one of our solvers, or a Python function, speak the command protocol for `bench`.

Usage: python -m plp_data.campaigns.runner SOLVER INSTANCE SOLUTION SECONDS SEED ITERATIONS|None PARAMETERS
"""

import gc
import json
import pkgutil
import sys
from typing import Any

import attrs

from plp_data.campaigns.records import trace_of
from plp_data.execution.answers import Fault, as_solution
from plp_data.execution.function import taken_limits
from plp_data.formats.instances import read_instance
from plp_data.formats.solutions import write_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance


def _answer(spec: str, instance: Instance, limits: dict[str, Any], parameters: dict[str, Any]) -> Any:
    if ":" not in spec:
        return pkgutil.resolve_name("reference_solver:solve")(instance, spec, **limits, **parameters)
    function = pkgutil.resolve_name(spec)
    return function(instance, **taken_limits(function, limits), **parameters)


def main(
    spec: str,
    instance_path: str,
    solution_path: str,
    seconds: str,
    seed: str,
    iterations: str,
    parameters: str,
) -> None:
    instance = read_instance(instance_path)
    steps = None if iterations == "None" else int(iterations)
    limits = {"time_limit": float(seconds), "seed": int(seed), "iterations": steps}
    try:
        answer = _answer(spec, instance.replace(), limits, json.loads(parameters))
        solution = as_solution(instance, answer)
    except (Fault, PLPError) as error:
        sys.exit(f"{error.kind}: {error.got}" if isinstance(error, Fault) else str(error))
    trace = answer.get("trace") if isinstance(answer, dict) else getattr(answer, "trace", None)
    write_solution(attrs.evolve(solution, solver={"trace": trace_of({"trace": trace})}), solution_path)
    gc.freeze()  # collecting the compiler's objects at exit would count as the solver's time


if __name__ == "__main__":
    main(*sys.argv[1:])
