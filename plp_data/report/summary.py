"""A campaign's runs, boiled down to one result for each solver and instance."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from plp_data.campaigns.records import RunRecord
from plp_data.report.merging import Difference, Merged, listed, merge, read_sources


class Cell(NamedTuple):
    """A run's result. A run without a plan counts as infinitely bad."""

    violations: float
    objective: float

    @property
    def penalised(self) -> float:
        """The paper's single figure for its tests: each violation adds 1."""
        return self.violations + self.objective


class Summary(NamedTuple):
    instances: list[str]  # those that every solver has run on
    solvers: list[str]  # the best first
    groups: dict[str, list[list[RunRecord]]]  # by solver, for each instance, by seed
    cells: dict[str, list[Cell]]  # by solver, for each instance: its median run
    best: list[float | None]  # the best feasible value, from the registry or these runs
    bounds: list[float]
    limits: list[float]  # for each instance, the shortest time limit that a solver had
    differences: list[Difference]

    def runs(self, solver: str) -> list[RunRecord]:
        return [run for group in self.groups[solver] for run in group]


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return statistics.fmean(listed) if listed else None


def median(values: Iterable[float]) -> float | None:
    listed = list(values)
    return statistics.median(listed) if listed else None


def _cell(run: RunRecord) -> Cell:
    return Cell(math.inf, math.inf) if run.objective is None else Cell(run.violations, run.objective)


def median_run(runs: Sequence[RunRecord]) -> RunRecord:
    """A run that happened: of an even number, the worse of the middle two.

    Whole runs are ordered, or the low objective of an infeasible one would pull the median down.
    """
    return sorted(runs, key=_cell)[len(runs) // 2]


def standing(cells: Sequence[Cell]) -> tuple[int, float, float]:
    """Instances without a plan, violations in all, and the mean objective."""
    planned = [cell for cell in cells if cell.objective < math.inf]
    objective = statistics.fmean(cell.objective for cell in planned) if planned else math.inf
    return len(cells) - len(planned), sum(cell.violations for cell in planned), objective


def summarise(merged: Merged) -> Summary:
    grouped: dict[tuple[str, str], list[RunRecord]] = defaultdict(list)
    for run in sorted(merged.runs, key=lambda run: run.seed):
        grouped[run.solver, run.instance].append(run)
    labels, differences = merged.solvers, list(merged.differences)
    names = [name for name in merged.instances if all(grouped[label, name] for label in labels)]
    if left_out := sorted(set(merged.instances) - set(names)):
        differences.append(("left out", f"Not every solver has run on {listed(left_out)}."))
    groups = {label: [grouped[label, name] for name in names] for label in labels}
    cells = {label: [_cell(median_run(group)) for group in groups[label]] for label in labels}
    best, bounds = [], []
    for name in names:
        own = [run for label in labels for run in grouped[label, name]]
        values = [run.best_known for run in own] + [run.objective for run in own if run.feasible]
        best.append(min((value for value in values if value is not None), default=None))
        bounds.append(max(run.lower_bound for run in own))
    limits = [min(merged.limits[label, name] for label in labels) for name in names]
    ranked = sorted(labels, key=lambda label: standing(cells[label]))
    return Summary(names, ranked, groups, cells, best, bounds, limits, differences)


def read_summary(folder: Path) -> Summary:
    return summarise(merge(read_sources([folder])))


def distances(summary: Summary, solver: str, references: Sequence[float | None]) -> list[tuple[float, float]]:
    """(objective - reference, reference), on the instances where the solver's median run is feasible."""
    pairs = zip(summary.cells[solver], references, strict=True)
    feasible = [(cell.objective, base) for cell, base in pairs if base is not None and not cell.violations]
    return [(max(objective - base, 0), base) for objective, base in feasible]
