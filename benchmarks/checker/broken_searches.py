"""Shows how well `check --quality` and `--baseline` tell broken searches from sound ones, at 0.2 s.

Usage: python -m benchmarks.checker.broken_searches {bugs,alarms,baseline,time} [--seeds N] [--only NAME...].
The starters need g++ and Node.js. Each check draws one tiny instance, so that the probes decide.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.checker.harm import SEARCHES, SECONDS, WORKERS, harm
from benchmarks.measure import print_header, print_machine, print_row
from plp_data import write_starter
from plp_data.execution.command import join_command
from plp_data.testing import CheckFailed, check_solver
from reference_solver import solve

PASSED, TOO_SHORT = "passed", "too short to judge"
MODULES = {module.__name__.rpartition(".")[2]: module for module in SEARCHES}


def _ours(instance, time_limit, seed, *, solver):
    return solve(instance, solver, time_limit=time_limit, seed=seed)


def _seeded(instance, time_limit, seed, *, search, bug=None, offset=0, share=1.0):
    """Without a default for `seed`, a function gets the check's."""
    return MODULES[search].solve(instance, time_limit * share, seed + offset, bug=bug)


def verdict(solver: Any, seed: int, **settings: Any) -> str:
    try:
        with redirect_stdout(io.StringIO()) as said:
            check_solver(solver, **{"time_limit": SECONDS, "examples": 1, "seed": seed, **settings})
    except CheckFailed as failure:
        return failure.kind
    return TOO_SHORT if TOO_SHORT in said.getvalue() else PASSED


def starters(folder: Path) -> dict[str, str]:
    for language in ("cpp", "python", "javascript"):
        write_starter(language, folder / language)
    subprocess.run(["g++", "-std=c++17", "-O2", "-o", "solver", "solver.cpp"], cwd=folder / "cpp", check=True)
    programs = {
        "cpp": [str(folder / "cpp/solver"), "{instance_txt}"],
        "python": [sys.executable, str(folder / "python/solver.py"), "{instance}"],
        "javascript": ["node", str(folder / "javascript/solver.cjs"), "{instance_txt}"],
    }
    return {
        name: join_command([*own, "{solution}", "{time_limit}", "{seed}"]) for name, own in programs.items()
    }


def bugs(pool: ProcessPoolExecutor, seeds: range, only: list[str], _: Path) -> None:
    print_header("Search", "Bug", "Does harm", "Median ratio of objectives", "Caught")
    for name in only or MODULES:
        harms = {bug: harm(MODULES[name], bug) for bug in MODULES[name].BUGS}
        check = partial(verdict, quality=True)
        runs = {
            bug: [pool.submit(check, partial(_seeded, search=name, bug=bug), s) for s in seeds]
            for bug in harms
        }
        for bug, found in harms.items():
            caught = sum(run.result() not in (PASSED, TOO_SHORT) for run in runs[bug])
            ratio = "never feasible" if found.median_ratio is None else f"{found.median_ratio:.2f}"
            print_row(name, bug, "yes" if found else "no", ratio, f"{caught} of {len(seeds)}")


def alarms(pool: ProcessPoolExecutor, seeds: range, only: list[str], folder: Path) -> None:
    solvers: dict[str, Any] = {name: partial(_seeded, search=name) for name in MODULES}
    solvers |= starters(folder) | {name: partial(_ours, solver=name) for name in ("vnd", "sa", "hybrid")}
    print_header("Sound solver", "Seeds", "Passed", "Too short to judge", "False alarms")
    for name in only or solvers:
        verdicts = Counter(pool.map(partial(verdict, solvers[name], quality=True), seeds))
        passed, short = verdicts.pop(PASSED, 0), verdicts.pop(TOO_SHORT, 0)
        print_row(name, len(seeds), passed, short, dict(verdicts) or 0)


def _against_baseline(search: str, folder: Path, changes: list[dict[str, Any]], seed: int) -> list[bool]:
    path = folder / f"{search}-{seed}.json"
    verdict(partial(_seeded, search=search), seed, save_scorecard=path)
    changed = (partial(_seeded, search=search, offset=1000, **change) for change in changes)
    return [verdict(solver, seed, baseline=path) != PASSED for solver in changed]


def baseline(pool: ProcessPoolExecutor, seeds: range, only: list[str], folder: Path) -> None:
    shares = {"Other random numbers": 1, "Half the time": 0.5, "A hundredth of the time": 0.01}
    print_header("Search", *(f"{change}: failed" for change in shares))
    for name in only or MODULES:
        compare = partial(_against_baseline, name, folder, [{"share": share} for share in shares.values()])
        print_row(
            name,
            *(f"{sum(column)} of {len(seeds)}" for column in zip(*pool.map(compare, seeds), strict=True)),
        )


def added_time(_: ProcessPoolExecutor, seeds: range, only: list[str], folder: Path) -> None:
    cases = {
        "The Python starter, as a command": (starters(folder)["python"], False),
        "A sound annealer, with --dated": (partial(_seeded, search="annealing"), True),
        "A broken annealer, with --dated": (
            partial(_seeded, search="annealing", bug="priority_reversed"),
            True,
        ),
    }
    print_header("Solver", "Seconds that --quality adds, at most")
    for name, (solver, dated) in cases.items():
        added = []
        for seed in seeds:
            times = [time.perf_counter()]
            for quality in (False, True):
                verdict(solver, seed, quality=quality, dated=dated)
                times.append(time.perf_counter())
            added.append(times[2] - 2 * times[1] + times[0])
        print_row(name, f"{max(added):.0f}")


def main() -> None:
    parts = {"bugs": bugs, "alarms": alarms, "baseline": baseline, "time": added_time}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--first-seed", type=int, default=100, help="The check was developed on lower seeds.")
    parser.add_argument("--only", nargs="*", default=[])
    arguments = parser.parse_args()
    print_machine()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.seeds)
    with ProcessPoolExecutor(WORKERS) as pool, tempfile.TemporaryDirectory() as folder:
        parts[arguments.part](pool, seeds, arguments.only, Path(folder))


if __name__ == "__main__":
    main()
