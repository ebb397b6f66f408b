"""This checkout beside an earlier one: time to compile, speed of the search, and whether plans are the same.

Usage: python benchmarks/against_release.py OTHER_CHECKOUT [ROUNDS]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from pathlib import Path

from measure import print_header, print_machine, print_row

ITERATIONS = {"hybrid": 300_000, "sa": 10_000_000, "vnd": 10**9, "greedy": 10**9}

PROBE = """
import json, sys, time, plp_data, reference_solver
solver, iterations = sys.argv[1], int(sys.argv[2])
instance = plp_data.generate_random(k=2000, n=40, m=10, seed=1).instance
def timed(iterations):
    start = time.process_time()
    result = reference_solver.solve(instance, solver, iterations=iterations, seed=1)
    return time.process_time() - start, result.solution.periods.tolist()
first_run = timed(10)[0]
search, plan = min(timed(iterations) for _ in range(3))
print(json.dumps({"first_run": first_run, "search": search, "plan": plan}))
"""


def probe(checkout: Path, solver: str) -> dict:
    """With an empty cache of compiled code."""
    with tempfile.TemporaryDirectory() as cache:
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": cache}
        command = [sys.executable, "-c", PROBE, solver, str(ITERATIONS[solver])]
        return json.loads(subprocess.check_output(command, cwd=cache, env=environment))


def compared(runs: list[list[dict]], figure: str) -> str:
    ours, theirs = (statistics.median(run[figure] for run in side) for side in zip(*runs, strict=True))
    return f"{ours:.3g} / {theirs:.3g} s = {ours / theirs:.2f}"


def main() -> None:
    checkouts = [Path(__file__).resolve().parents[1], Path(sys.argv[1]).resolve()]
    rounds = int(sys.argv[2]) if len(sys.argv) > 2 else 3
    print_machine()
    print_header("Solver", "First run: this / other", "Search: this / other", "Same plan")
    for solver in ITERATIONS:
        runs = [[probe(checkout, solver) for checkout in checkouts] for _ in range(rounds)]
        same = all(ours["plan"] == theirs["plan"] for ours, theirs in runs)
        print_row(
            f"`{solver}`", compared(runs, "first_run"), compared(runs, "search"), "yes" if same else "no"
        )


if __name__ == "__main__":
    main()
