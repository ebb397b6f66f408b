"""The paper's experiments on its MIP. Limits are in seconds, so the machine must be quiet."""

import math
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import NamedTuple

import plp_data
from benchmarks.measure import print_header, print_row
from benchmarks.paper.heuristics import CLOSE_GAP, gap_cells, heuristic_outcomes, print_gaps
from benchmarks.paper.runs import SMALL_SETS, TEST_SETS, Outcome, Runner, Scale
from reference_solver import solve
from reference_solver.construction import sort_and_cut

STATUSES = ("Start optimal", "Optimal", "Improved", "Start kept", "Infeasible", "No valid plan", "Too large")
# The sizes at which a new group begins.
GROUPS = {"k": (1, 100, 250, 1000), "m": (1, 5, 10), "n": (1, 20, 40)}


class MipRun(NamedTuple):
    name: str
    sizes: dict[str, int]
    status: str
    objective: float = math.inf  # of a valid plan
    bound: float = 0

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.objective if self.objective else 0


def _run(name: str, seconds: float) -> MipRun:
    """Tells what the MIP found from what its warm start gave it, since the paper's has none."""
    instance = plp_data.load(name)
    sizes = {"k": instance.k, "m": len(instance.products), "n": instance.periods}
    start = plp_data.evaluate(instance, sort_and_cut(instance) + 1)
    try:
        result = solve(instance, "mip", time_limit=seconds, seed=1)
    except plp_data.LimitError:
        return MipRun(name, sizes, "Too large")
    if not result.score.feasible:
        return MipRun(name, sizes, "Infeasible" if result.status == "infeasible" else "No valid plan")
    if result.status == "optimal":
        status = "Optimal" if result.score < start else "Start optimal"
    else:
        status = "Improved" if result.score < start else "Start kept"
    return MipRun(name, sizes, status, result.score.objective, float(result.lower_bound))


def _groups(runs: list[MipRun]) -> dict[str, list[MipRun]]:
    groups = {f"`{name}`": [run for run in runs if run.name.startswith(f"{name}/")] for name in TEST_SETS}
    for size, starts in GROUPS.items():
        for low, high in zip(starts, (*starts[1:], math.inf), strict=True):
            label = f"{size} from {low}" + (f" to {high - 1}" if high < math.inf else "")
            groups[label] = [run for run in runs if low <= run.sizes[size] < high]
    return groups


def mip(scale: Scale, runner: Runner) -> None:
    with ProcessPoolExecutor(runner.workers) as pool:
        runs = list(pool.map(partial(_run, seconds=scale.mip_seconds), scale.instances()))
    groups = _groups(runs)
    print_header("Instances", *STATUSES)
    for label, group in groups.items():
        counts = Counter(run.status for run in group)
        print_row(label, *(counts[status] for status in STATUSES))

    print()
    print_header("Set", "Valid, unproven plans", "Least gap", "Median", "Mean", "Largest")
    for name in SMALL_SETS:
        gaps = [run.gap for run in groups[f"`{name}`"] if run.status in ("Improved", "Start kept")]
        print_row(f"`{name}`", len(gaps), *gap_cells(gaps))

    small = [run for name in SMALL_SETS for run in groups[f"`{name}`"]]
    close = [run for run in small if run.gap < CLOSE_GAP]
    print(f"\nThe MIP's gap is below {CLOSE_GAP:.0%} on {len(close)} of these sets' {len(small)} instances.")
    if close:
        print("The gaps to its bounds there:\n")
        rows = heuristic_outcomes(scale, runner, [run.name for run in close])
        rows["mip"] = [Outcome(run.objective, 0, ()) for run in close]
        print_gaps(rows, [run.bound for run in close])
