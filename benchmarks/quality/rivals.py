"""The hybrid beside the paper's annealing, the MIP and CP-SAT, which each get ten times its time.

Usage: python -m benchmarks.quality.rivals [SECONDS [PYTHON]], where PYTHON has ortools.
"""

import sys
from concurrent.futures import ProcessPoolExecutor

from benchmarks.measure import print_header, print_machine, print_row
from benchmarks.quality.baselines import baselines
from benchmarks.rivals import command_words
from plp_data import Instance, LimitError, Score, evaluate
from plp_data.execution.command import Command
from reference_solver import solve


def ours(instance: Instance, solver: str, seconds: float) -> Score | None:
    try:
        return solve(instance, solver, time_limit=seconds, seed=1).score
    except LimitError:
        return None


def cpsat(instance: Instance, python: str, seconds: float) -> Score | None:
    solution = Command(command_words(python, "cpsat"), seconds, grace=120)(instance)
    return None if solution.periods is None else evaluate(instance, solution)


def cell(score: Score | None) -> str:
    return "no plan" if score is None else f"{score.objective:.6f}" if score.feasible else "infeasible"


if __name__ == "__main__":
    seconds = float(sys.argv[1]) if len(sys.argv) > 1 else 15
    python = sys.argv[2] if len(sys.argv) > 2 else sys.executable
    print_machine()
    rivals = [f"{name}, {seconds:g} s" for name in ("`sa`", "`mip`", "CP-SAT")]
    print_header("Instance", f"`hybrid`, {seconds / 10:g} s", *rivals, "No worse")
    with ProcessPoolExecutor(2) as pool:
        for name, instance, _ in baselines():
            hybrid = ours(instance, "hybrid", seconds / 10)
            others = [
                *pool.map(ours, [instance] * 2, ["sa", "mip"], [seconds] * 2),
                cpsat(instance, python, seconds),
            ]
            no_worse = all(other is None or hybrid <= other for other in others)
            print_row(name, *map(cell, [hybrid, *others]), "yes" if no_worse else "NO")
