"""The tables of docs/methods/bounds.md. Run python benchmarks/bounds.py, or add --help for the options."""

import argparse
import csv
import statistics
import time
from pathlib import Path

from measure import print_header, print_machine, print_row

from plp_data import generate_random, read_instance
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from reference_solver import solve
from reference_solver.bounds import bound, strong_bound

BASELINES = Path(__file__).parent.parent / "tests" / "data" / "baselines"
DATASETS = Path(__file__).parent.parent / "datasets"
FIRST_RELEASE = Path(__file__).with_name("bounds-1.0.0.csv")  # its registry, up to 150 orders


def print_baselines(seconds: float) -> None:
    print_header(
        "Instance", "k", "Closed form", "In 0.3 s", "`bound`", "Seconds", "Baseline", "Plan", "Gap closed"
    )
    for row in csv.DictReader((BASELINES / "values.csv").read_text().splitlines()):
        instance = read_instance(BASELINES / f"{row['name']}.json.gz")
        started = time.perf_counter()
        full = bound(instance, time_limit=seconds)
        took = time.perf_counter() - started
        bounds = closed_form_bound(instance), strong_bound(instance, 0.3), full
        below, above = float(row["lower_bound"]), float(row["stored_solution"])
        closed = f"{(float(full.value) - below) / (above - below):.1%}" if above > below else "no gap"
        figures = [f"{float(proven.value):.6f}" for proven in bounds]
        print_row(row["name"], instance.k, *figures, f"{took:.1f}", f"{below:.6f}", f"{above:.6f}", closed)


def print_gaps_closed(seconds: float) -> None:
    """Both ends of a gap are those of 1.0.0, so a better plan found since does not count as closing it."""
    print_header("Instance", "k", "m", "Bound of 1.0.0", "`bound`", "Plan of 1.0.0", "Gap closed", "Method")
    shares = []
    for row in csv.DictReader(FIRST_RELEASE.read_text().splitlines()):
        below, above = float(row["lower_bound"]), float(row["best"])
        if below < above:
            instance = read_instance(DATASETS / f"{row['name']}.json.gz")
            proven = bound(instance, time_limit=seconds)
            shares.append((float(proven.value) - below) / (above - below))
            figures = [f"{value:.6f}" for value in (below, float(proven.value), above)]
            print_row(row["name"], instance.k, instance.m, *figures, f"{shares[-1]:.1%}", proven.method)
    median, mean = statistics.median(shares), statistics.mean(shares)
    missed = "" if median >= 0.4 else " (MISSED: at least 40%)"
    print(f"\nOf {len(shares)} gaps: median {median:.1%}{missed}, mean {mean:.1%}, worst {min(shares):.1%}")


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
    parser.add_argument("--seconds", type=float, help="default: 10, or 60 with --gap-closed")
    parser.add_argument("--gap-closed", action="store_true", help="of the gaps in the registry of 1.0.0")
    parser.add_argument("--random", type=int, metavar="COUNT", help="generated instances, not the baselines")
    parser.add_argument("--solver", default="hybrid", help="finds the plans for --random")
    arguments = parser.parse_args()
    print_machine()
    if arguments.seconds is None:
        arguments.seconds = 60 if arguments.gap_closed else 10
    if arguments.gap_closed:
        print_gaps_closed(arguments.seconds)
    elif arguments.random:
        print_random(arguments.random, arguments.seconds, arguments.solver)
    else:
        print_baselines(arguments.seconds)
