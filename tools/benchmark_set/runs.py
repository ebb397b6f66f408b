"""Run our solvers on the pool or on the set, and add a row to its CSV file as each instance ends.

Instances that have a row are skipped, so delete the file to measure again.
"""

import argparse
import csv
import json
from pathlib import Path

import plp_data
from reference_solver import Result, solve
from reference_solver.construction import cut_each_product, sort_and_cut
from tools.benchmark_set.recipes import pool

POOL, RESULTS = (Path(__file__).parent / name for name in ("pool.csv", "results.csv"))
# These give `sa` and `hybrid` about the same time. The limit in seconds only stops a run that is far slower.
POOL_ITERATIONS = {"greedy": None, "vnd": 2000, "sa": 2_000_000, "hybrid": 70_000}
SET_ITERATIONS = {"greedy": None, "vnd": 2000, "sa": 4_000_000, "hybrid": 140_000}
MOST_SECONDS = 4
SEEDS = (1, 2, 3)


def read_rows(path: Path) -> list[dict[str, str]]:
    return list(csv.DictReader(path.read_text("utf-8").splitlines())) if path.exists() else []


def append_row(path: Path, row: dict) -> None:
    with path.open("a", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, row, lineterminator="\n")
        if not file.tell():
            writer.writeheader()
        writer.writerow(row)


def score_cells(name: str, score: plp_data.Score) -> dict:
    return {f"{name}_violations": score.violation_count, name: f"{score.objective:.9g}"}


def run_solvers(instance: plp_data.Instance, budgets: dict, seed: int) -> tuple[dict, Result]:
    """Return the cells of all solvers, and the best result."""
    cells, results = {}, []
    for name, iterations in budgets.items():
        results.append(
            result := solve(instance, name, iterations=iterations, time_limit=MOST_SECONDS, seed=seed)
        )
        cells |= score_cells(name, result.score) | {f"{name}_seconds": f"{result.seconds:.2f}"}
    return cells, min(results, key=lambda result: result.score)


def run_pool() -> None:
    done = {row["arguments"] for row in read_rows(POOL)}
    for generator, arguments, case in pool():
        if (text := json.dumps(arguments, separators=(",", ":"))) in done:
            continue
        instance = case.instance
        cells, best = run_solvers(instance, POOL_ITERATIONS, SEEDS[0])
        sorting = min(
            plp_data.evaluate(instance, cut(instance) + 1) for cut in (sort_and_cut, cut_each_product)
        )
        score = best.score
        inversions = (
            float(instance.objective.weights[2] * score.g3) / score.objective if score.objective else 0
        )
        row = {
            "generator": generator,
            "arguments": text,
            "optimum": None if case.optimum is None else f"{float(case.optimum):.9g}",
            "inversion_share": f"{inversions:.3f}",
        }
        features = {
            name: None if value is None else f"{value:.9g}" if name == "closed_form_bound" else f"{value:.4g}"
            for name, value in plp_data.features(instance).items()
        }
        append_row(POOL, row | score_cells("sorting", sorting) | cells | features)


def run_set(plans: Path) -> None:
    done = {(row["instance"], int(row["seed"])) for row in read_rows(RESULTS)}
    for seed in SEEDS:
        for instance in plp_data.load_set("benchmark:test"):
            if (instance.name, seed) not in done:
                cells, best = run_solvers(instance, SET_ITERATIONS, seed)
                folder = plans / f"{best.solution.solver['name']}-{seed}"
                folder.mkdir(parents=True, exist_ok=True)
                plp_data.write_solution(best.solution, folder / f"{instance.name.replace('/', '-')}.json")
                append_row(RESULTS, {"instance": instance.name, "seed": seed} | cells)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("what", choices=("pool", "set"))
    parser.add_argument("--plans", type=Path, default=Path("build/plans"), help="for the set's best plans")
    options = parser.parse_args()
    run_pool() if options.what == "pool" else run_set(options.plans)
