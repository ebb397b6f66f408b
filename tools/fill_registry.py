"""Run `hybrid` and `bound` on the test instances that are not closed, and record what improves.

Usage: fill_registry.py [SET]...  Each gets 30 s of one core for each of the two.
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import attrs

from plp_data import Instance, __version__
from plp_data.catalog.recipes import SETS, select
from plp_data.catalog.registry import FILE, read_registry, registry_chunks, status_of
from plp_data.catalog.updating import record_plan
from plp_data.formats.files import write_files
from reference_solver import Bound, Result, bound, solve

ROOT = Path(__file__).parent.parent / "datasets"
SECONDS, SEED = 30, 1


def attack(instance: Instance) -> tuple[Result, Bound]:
    return solve(instance, time_limit=SECONDS, seed=SEED), bound(instance, time_limit=SECONDS)


if __name__ == "__main__":
    records = read_registry(ROOT)
    recipes = [recipe for selector in sys.argv[1:] or SETS for recipe in select(selector, ROOT)]
    instances = [
        r.load(ROOT)
        for r in recipes
        if r.name in records and records[r.name].status in ("open", "best known")
    ]
    with ProcessPoolExecutor() as pool:
        for instance, (result, proven) in zip(instances, pool.map(attack, instances), strict=True):
            record = records[instance.name]
            if proven.value > record.lower_bound:
                method = f"{proven.method} (bound {__version__}, up to {SECONDS} s)"
                status = status_of(record.best, proven.value)
                records[record.name] = attrs.evolve(
                    record, status=status, lower_bound=proven.value, bound_by=method
                )
                write_files({ROOT / FILE: registry_chunks(records)}, overwrite=True)
            credit = f"hybrid {__version__}, {SECONDS} s, seed {SEED}"
            print(record.name, *record_plan(ROOT, records, instance, result.solution, credit), flush=True)
