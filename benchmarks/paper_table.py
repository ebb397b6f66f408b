"""The paper's table for its set R2, on 50 perfect instances of ours. Takes some minutes."""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
from measure import print_header, print_machine, print_row

import plp_data
from reference_solver import solve

# g1, g2, g3 and valid plans in per cent, from Vass, Lackner and Musliu (2020).
PAPER = {"greedy": (1.78, 2.25, 1.78, 78), "vnd": (0.04, 0.34, 2.62, 96), "sa": (0.32, 0.47, 7.95, 92)}
SEEDS = range(951, 1001)


def figures(solver: str, seed: int) -> list[float]:
    score = solve(plp_data.generate_perfect(seed=seed).instance, solver, seed=1).score
    return [100 * float(value) for value in (score.g1, score.g2, score.g3, score.feasible)]


if __name__ == "__main__":
    print_machine()
    print_header("Solver", "g1 %", "g2 %", "g3 %", "Valid %")
    with ProcessPoolExecutor() as pool:
        for solver, paper in PAPER.items():
            rows = np.array(list(pool.map(figures, [solver] * len(SEEDS), SEEDS)))
            means = rows[rows[:, 3] > 0, :3].mean(axis=0)
            print_row(f"`{solver}`", *(f"{mean:.2f}" for mean in means), f"{rows[:, 3].mean():.0f}")
            print_row("the paper's", *paper)
