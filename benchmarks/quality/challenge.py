"""Try to solve the set `challenge`, and print each solver's distance from the optimum.

With the defaults it takes 80 minutes. CP-SAT needs a Python of its own with ortools, given by --ortools.
"""

import argparse
import subprocess
import sys

import plp_data
from benchmarks.measure import print_header, print_machine, print_row
from benchmarks.rivals import command_words
from plp_data.execution.answers import Fault
from plp_data.execution.command import Command
from reference_solver import solve

RIVALS = {"cover": "planted_cover", "sums": "planted_subset_sums", "cpsat": "cpsat"}


def attempt(
    instance: plp_data.Instance, solver: str, seed: int, options: argparse.Namespace
) -> plp_data.Score | None:
    if solver not in RIVALS:
        return solve(instance, solver, time_limit=options.seconds, seed=seed).score
    python = options.ortools if solver == "cpsat" else sys.executable
    words = command_words(python, RIVALS[solver])
    try:
        solution = Command(words, options.seconds, grace=1 + options.seconds / 4)(instance)
    except Fault as fault:
        if fault.kind != "hang":  # HiGHS overruns its limit on so many columns
            raise
        return None
    return None if solution.periods is None else plp_data.evaluate(instance, solution)


def cell(instance: plp_data.Instance, score: plp_data.Score | None) -> str:
    if score is None or not score.feasible:
        return "no plan" if score is None else "infeasible"
    distance = score.exact - plp_data.best_known(instance).best
    return f"{float(distance):.2e}" if distance else "SOLVED"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seconds", nargs="?", type=float, default=60)
    parser.add_argument("--instances", nargs="+", default=["challenge"], help="sets or instances")
    parser.add_argument(
        "--solvers", nargs="+", default=["hybrid", *RIVALS], choices=["hybrid", "sa", "vnd", *RIVALS]
    )
    parser.add_argument("--seeds", nargs="+", type=int, default=[1], help="of our own solvers")
    parser.add_argument("--ortools", default=sys.executable, metavar="PYTHON")
    options = parser.parse_args()
    if (
        "cpsat" in options.solvers
        and subprocess.run(
            [options.ortools, "-c", "import ortools"], capture_output=True, check=False
        ).returncode
    ):
        parser.error(f"{options.ortools} has no ortools; install it in a venv of its own and pass --ortools")
    print_machine()
    print_header("Instance", *(f"{solver}, {options.seconds:g} s" for solver in options.solvers))
    for selector in options.instances:
        for instance in plp_data.load_set(selector):
            cells = (
                ", ".join(
                    cell(instance, attempt(instance, solver, seed, options))
                    for seed in options.seeds[: 1 if solver in RIVALS else None]
                )
                for solver in options.solvers
            )
            print_row(instance.name, *cells)
