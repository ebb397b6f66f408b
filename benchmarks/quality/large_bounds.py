"""Measure how much of another release's gap `bound` closes on large random instances.

The default seeds are held out: develop on others, with --first-seed.
"""

import argparse
import json
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

from benchmarks.measure import print_header, print_machine, print_row
from plp_data import Instance, generate_random, write_instance
from reference_solver import solve

_BOUND = """
import json, resource, sys, time
from plp_data import read_instance
from reference_solver import bound
instance, started = read_instance(sys.argv[1]), time.perf_counter()
proven = bound(instance, time_limit=float(sys.argv[2]))
seconds = time.perf_counter() - started
try:  # on Linux, getrusage would count the memory of the parent too
    megabytes = int(open("/proc/self/status").read().split("VmHWM:")[1].split()[0]) / 2**10
except OSError:
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
print(json.dumps([float(proven.value), proven.method, seconds, megabytes]))
"""


class Proof(NamedTuple):
    value: float
    method: str
    seconds: float
    megabytes: float


def bounds_side_by_side(instance: Instance, other_python: str, seconds: float) -> list[Proof]:
    """Return this interpreter's bound and the other's, from two processes that run at the same time."""
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(2) as threads:
        write_instance(instance, path := Path(folder) / "instance.json")

        def run(python: str) -> Proof:
            command = [python, "-c", _BOUND, str(path), str(seconds)]
            return Proof(*json.loads(subprocess.check_output(command, cwd=folder)))

        return list(threads.map(run, [sys.executable, other_python]))


def drawn(seed: int, orders: int | None = None) -> Instance:
    """Return a random instance of 2 to 7 products, and by default of 1,500 to 4,000 orders."""
    k, m = np.random.default_rng(seed).integers((1500, 2), (4001, 8)).tolist()
    return generate_random(k=orders or k, m=m, seed=seed).instance


def print_gaps(seeds: range, other_python: str, seconds: float, plan_seconds: float) -> None:
    print_header(
        "Seed", "k", "n", "m", "Plan", "Other", "Here", "Gap", "Gap closed", "Seconds", "MB", "Method"
    )
    closed, megabytes = [], []
    for seed in seeds:
        instance = drawn(seed)
        score = solve(instance, "hybrid", time_limit=plan_seconds, seed=seed).score
        here, other = bounds_side_by_side(instance, other_python, seconds)
        if score.feasible and here.value > score.objective:
            raise SystemExit(f"seed {seed}: the bound {here.value} is above a plan of {score.objective}")
        gap = share = "no gap" if score.feasible else "no feasible plan"
        if score.feasible and score.objective > other.value:
            closed.append((here.value - other.value) / (score.objective - other.value))
            gap, share = f"{1 - here.value / score.objective:.1%}", f"{closed[-1]:.1%}"
        megabytes.append(here.megabytes)
        values = [f"{value:.6f}" for value in (score.objective, other.value, here.value)]
        costs = f"{here.seconds:.1f}", f"{here.megabytes:.0f}"
        print_row(seed, instance.k, instance.n, instance.m, *values, gap, share, *costs, here.method)
    if closed:
        middle = f"median {statistics.median(closed):.1%}, mean {statistics.mean(closed):.1%}"
        print(f"\nGap closed on {len(closed)} instances: {middle}, worst {min(closed):.1%}")
    print(f"Peak memory: {max(megabytes, default=0):.0f} MB\n")


def print_huge(instance: Instance, other_python: str, seconds: float) -> None:
    print_header(
        f"k = {instance.k:,}, n = {instance.n}, m = {instance.m}", "Bound", "Seconds", "MB", "Method"
    )
    proofs = bounds_side_by_side(instance, other_python, seconds)
    for name, proof in zip(("Here", "Other"), proofs, strict=True):
        print_row(name, f"{proof.value:.6g}", f"{proof.seconds:.1f}", f"{proof.megabytes:.0f}", proof.method)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other_python", help="an interpreter that has the release to compare with")
    parser.add_argument("--count", type=int, default=8, help="instances; by default 8")
    parser.add_argument("--first-seed", type=int, default=9001, help="by default 9001")
    parser.add_argument("--seconds", type=float, default=10, help="for each bound; by default 10")
    parser.add_argument("--plan-seconds", type=float, default=7, help="for each plan; by default 7")
    arguments = parser.parse_args()
    print_machine()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.count)
    print_gaps(seeds, arguments.other_python, arguments.seconds, arguments.plan_seconds)
    print_huge(drawn(seeds.stop, 40_000), arguments.other_python, arguments.seconds)
