"""This checkout beside another one, each on a core of its own at the same time. Takes some minutes.

Usage: python benchmarks/against_release.py OTHER_CHECKOUT [solvers] [commands] [baselines] [convergence]
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from measure import print_header, print_machine, print_row

from plp_data import generate_random, write_instance

ROOT = Path(__file__).resolve().parents[1]
ITERATIONS = {"hybrid": 300_000, "sa": 10_000_000, "vnd": 10**9, "greedy": 10**9}
FEW_PRODUCTS = [(1200, 20, 2), (2000, 30, 4), (2800, 45, 3), (3500, 35, 2)]

SOLVER = """
import json, sys, time, plp_data, reference_solver
solver, iterations = sys.argv[1], int(sys.argv[2])
instance = plp_data.generate_random(k=2000, n=40, m=10, seed=1).instance
def timed(iterations):
    start = time.process_time()
    result = reference_solver.solve(instance, solver, iterations=iterations, seed=1)
    return time.process_time() - start, result.solution.periods.tolist()
print(json.dumps([timed(10)[0], *min(timed(iterations) for _ in range(3))]))
"""
COMMAND = """
import os, subprocess, sys
def cost():
    child = subprocess.Popen([sys.executable, "-m", "plp_data", *sys.argv[1:]], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    assert status == 0
    return usage.ru_utime + usage.ru_stime
print(min(cost() for _ in range(9)))
"""
SCORES = """
import json, sys, plp_data, reference_solver
seconds, seed, *names = sys.argv[1:]
instances = [plp_data.read_instance(name) for name in names]
scores = [reference_solver.solve(each, time_limit=float(seconds), seed=int(seed)).score for each in instances]
print(json.dumps([score.objective + score.violation_count for score in scores]))
"""


class Pair:
    """Two checkouts, each with a working folder and, at first, an empty cache of compiled code."""

    def __init__(self, other: Path, scratch: str) -> None:
        self.sides = [(checkout, tempfile.mkdtemp(dir=scratch)) for checkout in (ROOT, other.resolve())]

    def on_one(self, side: int, program: str, *arguments: object):
        checkout, folder = self.sides[side]
        environment = os.environ | {"PYTHONPATH": str(checkout), "NUMBA_CACHE_DIR": folder}
        command = [sys.executable, "-c", program, *map(str, arguments)]
        return json.loads(subprocess.check_output(command, cwd=folder, env=environment))

    def on_both(self, program: str, *arguments: object) -> list:
        with ThreadPoolExecutor(2) as pool:
            return list(pool.map(lambda side: self.on_one(side, program, *arguments), (0, 1)))


def ratio(ours: float, theirs: float) -> str:
    return f"{ours:.3g} / {theirs:.3g} s = {ours / theirs:.2f}"


def solvers(pair: Pair) -> None:
    print_header("Solver", "First run: this / other", "Search: this / other", "Same plan")
    for solver, iterations in ITERATIONS.items():
        first, search, plans = zip(*pair.on_both(SOLVER, solver, iterations), strict=True)
        print_row(f"`{solver}`", ratio(*first), ratio(*search), "yes" if plans[0] == plans[1] else "no")


def commands(pair: Pair) -> None:
    print_header("Command", "This / other")
    for orders in (2000, 200_000):
        generate = f"generate perfect --k {orders} --seed 7 -o x.json --force"
        for command in (generate, "score x.json x.solution.json"):
            print_row(
                f"`{command.split()[0]}`, {orders:,} orders", ratio(*pair.on_both(COMMAND, *command.split()))
            )


def baselines(pair: Pair) -> None:
    """The ten random ones, at 2 s."""
    paths = [
        path for path in sorted(ROOT.glob("tests/data/baselines/*.json.gz")) if "planted" not in path.name
    ]
    print_header("Seed", "`hybrid`'s objective, this / other: geometric mean", "Worst")
    for seed in (1, 2, 3):
        ratios = [ours / theirs for ours, theirs in zip(*pair.on_both(SCORES, 2, seed, *paths), strict=True)]
        print_row(seed, f"{statistics.geometric_mean(ratios):.4f}", f"{max(ratios):.4f}")


def convergence(pair: Pair) -> None:
    """Large instances with few products, none of them tuned on. The other side gets six times the time."""
    folder, paths = Path(pair.sides[0][1]), []
    for k, n, m in FEW_PRODUCTS:
        paths.append(folder / f"{k}.json")
        write_instance(generate_random(k=k, n=n, m=m, seed=9000 + k).instance, paths[-1])
    print_header("Seed", *(f"k, n, m = {k}, {n}, {m}" for k, n, m in FEW_PRODUCTS), "Geometric mean")
    with ThreadPoolExecutor(2) as pool:
        runs = {
            (seed, side): pool.submit(pair.on_one, side, SCORES, (10, 60)[side], seed, *paths)
            for side in (1, 0)
            for seed in (1, 2, 3)
        }
        for seed in (1, 2, 3):
            scores = zip(runs[seed, 0].result(), runs[seed, 1].result(), strict=True)
            ratios = [ours / theirs for ours, theirs in scores]
            print_row(seed, *(f"{ratio:.3f}" for ratio in (*ratios, statistics.geometric_mean(ratios))))


if __name__ == "__main__":
    print_machine()
    with tempfile.TemporaryDirectory() as scratch:
        pair = Pair(Path(sys.argv[1]), scratch)
        for part in (solvers, commands, baselines, convergence):
            if part.__name__ in sys.argv[2:] or not sys.argv[2:]:
                part(pair)
                print()
