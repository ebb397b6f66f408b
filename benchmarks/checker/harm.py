"""Which bugs of the three searches do harm, judged by their plans alone and without any check.

The sound search and each buggy one run for 0.2 s on the same eight instances, which all have a feasible plan.
A bug does harm if it finds a feasible plan on at least two instances fewer, or if the median ratio of its
objective to the sound one's is above 1.05. That median is over the instances on which both are feasible.
The rule was fixed before any bug was measured. A ratio near the threshold may be noise, as two runs of the
sound annealer with different seeds can differ by as much.
"""

import math
import statistics
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from benchmarks.checker.searches import annealing, iterated, tabu
from benchmarks.measure import print_header, print_machine, print_row
from plp_data import Instance, evaluate, generate_custom, generate_random

SEARCHES = (annealing, tabu, iterated)
SECONDS, WORKERS = 0.2, 2
FEASIBLE_LOST, OBJECTIVE_RATIO = 2, 1.05


class Harm(NamedTuple):
    """How a buggy search did beside the sound one. It is true if the bug does harm."""

    sound_feasible: int
    feasible: int
    median_ratio: float | None  # None if the two are never both feasible

    def __bool__(self) -> bool:
        worse = self.median_ratio is not None and self.median_ratio > OBJECTIVE_RATIO
        return worse or self.sound_feasible - self.feasible >= FEASIBLE_LOST


@cache
def instances() -> list[Instance]:
    """Return two instances with room to spare, and two each with a tight total, tight products and both."""
    cases = (
        generate_random(k=30, n=5, m=3, seed=1),
        generate_custom(k=100, n=8, m=4, seed=2, utilisation=0.8),
        generate_custom(k=30, n=6, m=3, seed=3, utilisation=0.99),
        generate_custom(k=60, n=8, m=4, seed=4, utilisation=0.99),
        generate_custom(k=40, n=5, m=4, seed=5, utilisation=0.85, product_utilisation=0.95),
        generate_custom(k=80, n=8, m=3, seed=6, utilisation=0.85, product_utilisation=0.97),
        generate_custom(k=30, n=4, m=3, seed=7, utilisation=0.98, product_utilisation=0.93),
        generate_custom(k=50, n=6, m=3, seed=8, utilisation=0.98, product_utilisation=0.95),
    )
    return [case.instance for case in cases]


def _run(search: str, bug: str | None, seed: int, instance: Instance) -> float | None:
    """Return the objective of one run, or None if its plan is infeasible."""
    answer = import_module(search).solve(instance, SECONDS, seed, bug=bug)
    score = evaluate(instance, answer["assignment"])
    return float(score.exact) if score.feasible else None


@cache
def _objectives(search: str, bug: str | None) -> list[float | None]:
    with ProcessPoolExecutor(WORKERS) as pool:
        runs = [pool.submit(_run, search, bug, seed, instance) for seed, instance in enumerate(instances())]
        return [run.result() for run in runs]


def harm(module: ModuleType, bug: str) -> Harm:
    """Compare a search that has this bug with the sound one. Each is run only once in a process."""
    sound, buggy = _objectives(module.__name__, None), _objectives(module.__name__, bug)
    ratios = [
        ours / base if base else (math.inf if ours else 1.0)
        for ours, base in zip(buggy, sound, strict=True)
        if ours is not None and base is not None
    ]
    median = statistics.median(ratios) if ratios else None
    return Harm(len(sound) - sound.count(None), len(buggy) - buggy.count(None), median)


def main() -> None:
    print_machine()
    print_header("Search", "Bug", "Feasible", "Feasible when sound", "Median ratio of objectives", "Harm")
    for module in SEARCHES:
        for bug in module.BUGS:
            found = harm(module, bug)
            ratio = "none" if found.median_ratio is None else f"{found.median_ratio:.3f}"
            search = module.__name__.rpartition(".")[2]
            print_row(search, bug, found.feasible, found.sound_feasible, ratio, "yes" if found else "no")


if __name__ == "__main__":
    main()
