"""Compiled annealing beside the same loop on the plain incremental evaluator, and VND at full size.

Takes about a minute.
"""

import math
import random
import time

import numpy as np

import plp_data
from benchmarks.measure import print_header, print_machine, print_ratio, print_row
from reference_solver import IncrementalEvaluator, solve
from reference_solver.kernels.annealing import anneal
from reference_solver.kernels.state import make_problem, make_random, make_state
from reference_solver.paper.schedule import level_count

MOVES_PER_LEVEL, PLAIN_SAMPLE, MOVE_SHARE = 252_533, 300, 0.4


def plain_anneal(
    plan: IncrementalEvaluator, orders: int, periods: int, temperature: float, steps: int
) -> None:
    for _ in range(steps):
        order = random.randrange(orders)
        if is_move := random.random() < MOVE_SHARE:
            other = random.randrange(1, periods)
            other += other >= plan.period_of(order)
        else:
            while plan.period_of(other := random.randrange(orders)) == plan.period_of(order):
                pass
        worsening = sum(plan.move_delta(order, other) if is_move else plan.swap_delta(order, other))
        if worsening <= 0 or random.random() < math.exp(-worsening / temperature):
            (plan.move if is_move else plan.swap)(order, other)


def seconds_per_move(instance: plp_data.Instance) -> np.ndarray:
    """Return the compiled and the plain loop's time at each level. Both start it from the same plan."""
    problem, words = make_problem(instance), make_random(1)
    state = make_state(instance, problem, solve(instance, "greedy").solution.periods - 1)
    anneal(problem, state, words, 1.0, MOVE_SHARE, 0)
    rows = []
    for level in range(level_count(0.22, 1e-8, 0.95)):
        temperature = 0.22 * 0.95**level
        start = time.perf_counter()
        anneal(problem, state, words, temperature, MOVE_SHARE, MOVES_PER_LEVEL)
        compiled = time.perf_counter() - start
        plan = IncrementalEvaluator(instance, state.slots + 1)
        start = time.perf_counter()
        plain_anneal(plan, instance.k, instance.n, temperature, PLAIN_SAMPLE)
        rows.append((compiled / MOVES_PER_LEVEL, (time.perf_counter() - start) / PLAIN_SAMPLE))
    return np.array(rows)


if __name__ == "__main__":
    print_machine()
    random.seed(1)
    perfect = plp_data.generate_perfect(k=2000, n=40, m=10, seed=1).instance
    distinct = perfect.replace(priorities=np.argsort(np.argsort(perfect.priorities)))
    print_header("Annealing at k = 2000, n = 40, m = 10", "Compiled / plain", "Ratio")
    for label, instance in (("120 priorities", perfect), ("all priorities distinct", distinct)):
        levels = seconds_per_move(instance)
        for part, rows in (("whole schedule", levels), ("cold half", levels[len(levels) // 2 :])):
            compiled, plain = 1e-6 / rows.mean(axis=0)
            print_ratio(f"{label}, {part}", compiled, plain, "million moves/s")
    print()
    solve(perfect, "vnd", iterations=1)
    print_header("k = 4000, n = 80, m = 20", "Greedy, then VND to its end")
    for generate in (plp_data.generate_perfect, plp_data.generate_random):
        result = solve(generate(k=4000, n=80, m=20, seed=1).instance, "vnd")
        print_row(f"`{generate.__name__.removeprefix('generate_')}`", f"{result.seconds:.1f} s")
