"""Makes one of our solvers, or a Python function, speak the command protocol for `bench`.

Usage: python -m plp_data.cli.runner SOLVER INSTANCE SOLUTION SECONDS SEED ITERATIONS|None
"""

import gc
import pkgutil
import sys
from typing import Any

import attrs

from plp_data.campaigns.jobs import trace_of
from plp_data.execution.answers import Finding, as_solution
from plp_data.execution.function import taken_limits
from plp_data.formats.instances import read_instance
from plp_data.formats.solutions import write_solution
from plp_data.model.errors import PLPError
from plp_data.model.instance import Instance


def _answer(spec: str, instance: Instance, limits: dict[str, Any]) -> Any:
    if ":" not in spec:
        from reference_solver import solve

        return solve(instance, spec, **limits)
    function = pkgutil.resolve_name(spec)
    return function(instance, **taken_limits(function, limits))


def main(spec: str, instance_path: str, solution_path: str, seconds: str, seed: str, iterations: str) -> None:
    instance = read_instance(instance_path)
    limits = {
        "time_limit": float(seconds),
        "seed": int(seed),
        "iterations": None if iterations == "None" else int(iterations),
    }
    try:
        answer = _answer(spec, instance.replace(), limits)
        solution = as_solution(instance, answer)
    except (Finding, PLPError) as error:
        sys.exit(f"{error.kind}: {error.got}" if isinstance(error, Finding) else str(error))
    trace = answer.get("trace") if isinstance(answer, dict) else getattr(answer, "trace", None)
    write_solution(attrs.evolve(solution, solver={"trace": trace_of({"trace": trace})}), solution_path)
    gc.freeze()  # collecting the compiler's objects at exit would count as the solver's time


if __name__ == "__main__":
    main(*sys.argv[1:])
