"""Run `hybrid` and `bound` on the test instances that have a gap or lack a certificate.

Better plans, higher bounds and certificates are saved after each instance, the most promising first, so
Ctrl-C or SIGTERM loses only the running ones. Afterwards, run tools/dataset_tables.py --write.
"""

import argparse
import multiprocessing
import signal
import threading
from concurrent.futures import FIRST_COMPLETED, ProcessPoolExecutor, wait
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

from plp_data import PLPError, Solution, __version__
from plp_data.catalog.certificates import certificate_file, lacks_certificate
from plp_data.catalog.journal import exclusive_access
from plp_data.catalog.recipes import SETS, Recipe, select
from plp_data.catalog.registry import Record, read_registry
from plp_data.catalog.updating import record_bound, record_plan
from plp_data.evaluation.bounds.certificate import Certificate
from reference_solver import Bound, solve
from reference_solver.bounds import certified_bound
from reference_solver.bounds.certificates import proven_by
from reference_solver.clock import catching_signals

_FEW_ORDERS = 150  # up to here, bounds gain most


class Found(NamedTuple):
    plan: Solution | None
    bound: Bound | None
    certificate: Certificate | None
    proven: Fraction  # by the certificate alone


def has_gap(record: Record) -> bool:
    return record.status in ("open", "best known")


def worth_a_run(selectors: list[str], root: Path) -> list[tuple[Recipe, Record]]:
    """Small instances first, and wide gaps; those with a certificate last, so that a second run goes on."""
    records = read_registry(root)
    recipes = {r.name: r for selector in selectors for r in select(selector, root) if r.name in records}

    def rank(name: str) -> tuple[bool, bool, float]:
        gap, certified = records[name].gap, (root / certificate_file(name)).exists()
        return certified, recipes[name].arguments["k"] > _FEW_ORDERS, -(1 if gap is None else gap)

    names = [name for name in recipes if has_gap(records[name]) or lacks_certificate(root, records[name])]
    return [(recipes[name], records[name]) for name in sorted(names, key=rank)]


def search(recipe: Recipe, record: Record, options: argparse.Namespace) -> Found:
    instance, plan, bound, certificate = recipe.load(options.datasets), None, None, None
    if options.solver_seconds and has_gap(record):
        plan = solve(instance, time_limit=options.solver_seconds, seed=options.seed).solution
    if options.bound_seconds:
        bound, certificate = certified_bound(instance, options.bound_seconds)
    return Found(plan, bound, certificate, proven_by(instance, certificate) if certificate else Fraction(0))


def save(recipe: Recipe, found: Found, options: argparse.Namespace) -> list[tuple[str, str, str]]:
    """For the plan and the bound: which it is, what became of it, and the figures."""
    with exclusive_access(options.datasets):
        return _save(recipe, found, options)


def _save(recipe: Recipe, found: Found, options: argparse.Namespace) -> list[tuple[str, str, str]]:
    root, results = options.datasets, []
    records = read_registry(root)
    if found.plan is not None:
        credit = f"hybrid {__version__}, {options.solver_seconds:g} s, seed {options.seed}"
        results.append(("plan", *record_plan(root, records, recipe.load(root), found.plan, credit)))
    if found.bound and found.bound.infeasible:
        result = "not recorded" if records[recipe.name].best is None else "contradiction"
        results.append(("bound", result, f"infeasible, as {found.bound.infeasible}"))
    elif found.certificate:
        credit = f"{found.certificate.method} (bound {__version__}, up to {options.bound_seconds:g} s)"
        outcome = record_bound(root, records, recipe.name, found.proven, found.certificate, credit)
        results.append(("bound", *outcome))
    elif found.bound:
        detail = f"{float(found.bound.value):.12g} by {found.bound.method}, which gave no certificate"
        results.append(("bound", "not recorded", detail))
    return results


def ignore_signals() -> None:
    """A search that was cut short must not be credited with its full time, so only the parent listens."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)


def fill(options: argparse.Namespace) -> int:
    work = worth_a_run(options.selectors or list(SETS), options.datasets)
    stop, done, failed = threading.Event(), 0, False
    pool = ProcessPoolExecutor(options.jobs, initializer=ignore_signals)
    with catching_signals(stop.set):
        try:
            pending = {pool.submit(search, recipe, record, options): recipe for recipe, record in work}
            while pending and not stop.is_set():
                for future in wait(pending, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    recipe, done, error = pending.pop(future), done + 1, future.exception()
                    results = (
                        [("run", "failed", repr(error))] if error else save(recipe, future.result(), options)
                    )
                    for what, result, detail in results:
                        print(f"{done}/{len(work)} {recipe.name} {what} {result}: {detail}", flush=True)
                        failed |= result in ("contradiction", "failed")
        finally:
            for worker in multiprocessing.active_children():
                worker.kill()
            pool.shutdown()
    left = sum(lacks_certificate(options.datasets, r) for r in read_registry(options.datasets).values())
    print(f"{done} of {len(work)} done; bounds in the registry that lack a certificate: {left}")
    return int(failed)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("selectors", nargs="*", metavar="SET", help="such as small or random/0951")
    parser.add_argument("--solver-seconds", type=float, default=60, help="0 leaves it out; default 60")
    parser.add_argument("--bound-seconds", type=float, default=60, help="0 leaves it out; default 60")
    parser.add_argument("--jobs", type=int, default=1, help="instances at a time; default 1")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--datasets", type=Path, default=Path(__file__).parent.parent / "datasets")
    options = parser.parse_args()
    if not (options.solver_seconds >= 0 and options.bound_seconds >= 0 and options.jobs >= 1):
        parser.error("seconds must be at least 0, and jobs at least 1")
    try:
        raise SystemExit(fill(options))
    except PLPError as error:
        parser.error(str(error))
