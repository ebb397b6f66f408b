"""Compare the lower bounds with those of the baseline instances, or with plans for generated instances."""

import argparse
import csv
import statistics
import time

from benchmarks.measure import print_header, print_machine, print_row
from benchmarks.quality.baselines import FOLDER
from plp_data import generate_random, read_instance
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from reference_solver import solve
from reference_solver.bounds import bound, strong_bound


def print_baselines(seconds: float) -> None:
    print_header(
        "Instance", "k", "Closed form", "In 0.3 s", "`bound`", "Seconds", "Baseline", "Plan", "Gap closed"
    )
    for row in csv.DictReader((FOLDER / "values.csv").read_text().splitlines()):
        instance = read_instance(FOLDER / f"{row['name']}.json.gz")
        started = time.perf_counter()
        full = bound(instance, time_limit=seconds)
        took = time.perf_counter() - started
        bounds = closed_form_bound(instance), strong_bound(instance, 0.3), full
        below, above = float(row["lower_bound"]), float(row["stored_solution"])
        closed = f"{(float(full.value) - below) / (above - below):.1%}" if above > below else "no gap"
        figures = [f"{float(proven.value):.6f}" for proven in bounds]
        print_row(row["name"], instance.k, *figures, f"{took:.1f}", f"{below:.6f}", f"{above:.6f}", closed)


def print_random(count: int, seconds: float, solver: str) -> None:
    print_header("Seed", "k", "n", "m", "`bound`", "`solve`", "Gap")
    gaps = []
    for seed in range(count):
        instance = generate_random(seed=seed).instance
        below = float(bound(instance, time_limit=seconds).value)
        score = solve(instance, solver, time_limit=seconds).score
        gaps.append(
            1 - below / score.objective if score.feasible and score.exact else float(not score.feasible)
        )
        print_row(
            seed,
            instance.k,
            instance.n,
            instance.m,
            f"{below:.6f}",
            f"{score.objective:.6f}",
            f"{gaps[-1]:.1%}",
        )
    print(f"\nMedian gap: {statistics.median(gaps):.1%}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=10, help="for each instance; by default 10")
    parser.add_argument("--random", type=int, metavar="COUNT", help="generated instances, not the baselines")
    parser.add_argument("--solver", default="hybrid", help="finds the plans for --random")
    arguments = parser.parse_args()
    print_machine()
    if arguments.random:
        print_random(arguments.random, arguments.seconds, arguments.solver)
    else:
        print_baselines(arguments.seconds)
