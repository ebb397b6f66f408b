"""The scales, instances and runs that the experiments have in common."""

import json
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import plp_data
from reference_solver import solve
from reference_solver.paper.schedule import equivalent_moves_per_level

# Our stand-ins for the test parts of the paper's R1 to R4.
TEST_SETS = {
    "industrial-like": [f"{number:02}" for number in range(1, 28)],
    "perfect": [f"{number:04}" for number in range(951, 1001)],
    "random": [f"{number:04}" for number in range(951, 1001)],
    "small": [f"{number:02}" for number in range(1, 11)],
}
SMALL_SETS = ("industrial-like", "small")
# The paper's tuned schedule takes about this many moves to cool to 10^-8.
WHOLE_SCHEDULE = 85_000_000


class Scale(NamedTuple):
    stride: int  # every so-manyth instance of each set
    moves: int  # of an annealing run
    mip_seconds: float
    trials: int
    training_instances: int

    def instances(self, sets: Sequence[str] = tuple(TEST_SETS)) -> list[str]:
        return [f"{name}/{member}" for name in sets for member in TEST_SETS[name][:: self.stride]]


SCALES = {
    "tiny": Scale(50, 100_000, 1, 3, 2),
    "small": Scale(4, 3_000_000, 8, 10, 6),
    "full": Scale(1, 8_000_000, 15, 40, 12),
}


class Job(NamedTuple):
    instance: str
    solver: str
    options: dict[str, float]


class Outcome(NamedTuple):
    objective: float
    violations: int
    terms: Sequence[float]  # g1, g2, g3

    @property
    def penalised(self) -> float:
        """What the paper's significance tests compare."""
        return self.objective + self.violations


def annealing(
    moves: int,
    *,
    cooling: float = 0.95,
    moves_per_level: int | None = None,
    temperature: float = 0.22,
    move_share: float = 0.4,
    seed: int = 1,
) -> dict[str, float]:
    """Return options for the paper's annealing, with its levels shortened to take `moves` moves in all."""
    level = moves_per_level or equivalent_moves_per_level(cooling)
    return {
        "iterations": moves,
        "cooling": cooling,
        "moves_per_level": max(1, round(level * moves / WHOLE_SCHEDULE)),
        "temperature": temperature,
        # A schedule that ends at once is never fitted to the limit, and cools on, as the paper's does.
        "final_temperature": temperature,
        "move_share": move_share,
        "seed": seed,
    }


def _outcome(job: Job) -> Outcome:
    score = solve(plp_data.load(job.instance), job.solver, **job.options).score
    terms = [float(term) for term in (score.g1, score.g2, score.g3)]
    return Outcome(score.objective, len(score.violations), terms)


class Runner:
    """Makes each repeatable run once, and with `journal` only once across calls of the script."""

    def __init__(self, workers: int, journal: Path | None) -> None:
        self.workers, self._journal = workers, journal
        lines = journal.read_text().splitlines() if journal and journal.exists() else []
        self._done = {json.dumps(job): Outcome(*outcome) for job, outcome in map(json.loads, lines)}

    def outcomes(self, instances: Sequence[str], solver: str, options: dict[str, float]) -> list[Outcome]:
        jobs = [Job(instance, solver, options) for instance in instances]
        missing = [job for job in jobs if json.dumps(job) not in self._done]
        with ProcessPoolExecutor(self.workers) as pool:
            spread = pool.map if self.workers > 1 else map
            for job, outcome in zip(missing, spread(_outcome, missing), strict=True):
                self._done[json.dumps(job)] = outcome
                if self._journal:
                    with self._journal.open("a") as file:
                        print(json.dumps([job, outcome]), file=file)
        return [self._done[json.dumps(job)] for job in jobs]
