"""The hybrid's search with one part left out at a time, on instances of its own. Takes some minutes."""

import statistics
from concurrent.futures import ProcessPoolExecutor

import attrs
import numpy as np

import plp_data
from benchmarks.measure import print_header, print_machine, print_row
from plp_data.evaluation.bounds.closed_form import closed_form_bound
from reference_solver.bounds import bound
from reference_solver.hybrid.driver import search_with
from reference_solver.hybrid.parameters import parameters_for
from reference_solver.run import Run

SECONDS = 2
VARIANTS = {
    "Nothing": {},
    "Cutting by subset sums": {"subset_cut": False},
    "The exact cover": {"exact_cover": False},
    "Pair exchanges": {"pair_rate": 0},
    "A second product in pair exchanges": {"mixed_rate": 0},
    "Chain exchanges": {"chain_rate": 0},
    "Block swaps": {"block_rate": 0},
    "The rising weight of g1": {"first_total_weight": 1},
    "Several rounds": {"round_steps": 1e9},
}


def random_instances(*sizes: tuple[int, int, int]) -> list[plp_data.Instance]:
    return [plp_data.generate_random(k=k, n=n, m=m, seed=5000 + k).instance for k, n, m in sizes]


GROUPS = {
    "Small": random_instances((50, 16, 4), (70, 20, 2), (90, 18, 3), (100, 15, 5)),
    "Medium": random_instances((150, 20, 6), (220, 20, 5), (300, 20, 7), (400, 30, 3)),
    "Large": random_instances((1000, 60, 3), (2000, 35, 12), (2500, 70, 4), (3000, 40, 15)),
    "Planted": [
        plp_data.generate_planted(k=900, n=30, m=6, band=4, avg_demand=150, seed=seed).instance
        for seed in range(5000, 5006)
    ],
}


def objective(instance: plp_data.Instance, changes: dict[str, float]) -> float:
    run = Run(instance, time_limit=SECONDS, seed=1)
    run.record(closed_form_bound(instance))
    search_with(run, attrs.evolve(parameters_for(instance), **changes))
    return run.best_score.objective + run.best_score.violation_count


def lower_bound(instance: plp_data.Instance) -> float:
    return float(bound(instance, time_limit=1).value)


if __name__ == "__main__":
    print_machine()
    print_header("Left out", *GROUPS)
    instances = [instance for group in GROUPS.values() for instance in group]
    ends = np.cumsum([len(group) for group in GROUPS.values()])[:-1]
    with ProcessPoolExecutor(2) as pool:
        bounds = np.array(list(pool.map(lower_bound, instances)))
        for label, changes in VARIANTS.items():
            gaps = 1000 * (
                np.array(list(pool.map(objective, instances, [changes] * len(instances)))) - bounds
            )
            means = [statistics.geometric_mean(group) for group in np.split(gaps, ends)[:-1]]
            print_row(label, *(f"{mean:.2f}" for mean in means), f"{gaps[ends[-1] :].mean():.3f}")
