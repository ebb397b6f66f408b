"""A campaign's runs, boiled down to one result for each solver and instance."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from plp_data.campaigns.folder import read_definition, read_runs
from plp_data.campaigns.records import Campaign, RunRecord


class Cell(NamedTuple):
    """The median run over the seeds. A run without a plan counts as infinitely bad."""

    violations: float
    objective: float

    @property
    def penalised(self) -> float:
        """The paper's single figure for its tests: each violation adds 1."""
        return self.violations + self.objective


class Summary(NamedTuple):
    campaign: Campaign
    instances: list[str]  # those that every solver has run on
    solvers: list[str]  # the best first
    runs: dict[str, list[RunRecord]]  # by solver
    cells: dict[str, list[Cell]]  # by solver, for each instance
    best: list[float | None]  # the best feasible value, from the registry or this campaign
    bounds: list[float]


def mean(values: Iterable[float]) -> float | None:
    listed = list(values)
    return statistics.fmean(listed) if listed else None


def median(values: Iterable[float]) -> float | None:
    listed = list(values)
    return statistics.median(listed) if listed else None


def _cell(runs: list[RunRecord]) -> Cell:
    """Whole runs are ordered, or the low objective of an infeasible one would pull the median down."""
    ordered = sorted(
        Cell(math.inf, math.inf) if run.objective is None else Cell(run.violation_count or 0, run.objective)
        for run in runs
    )
    lower, upper = ordered[(len(runs) - 1) // 2], ordered[len(runs) // 2]
    return Cell((lower.violations + upper.violations) / 2, (lower.objective + upper.objective) / 2)


def standing(cells: Sequence[Cell]) -> tuple[int, float, float]:
    """Instances without a plan, violations in all, and the mean objective."""
    planned = [cell for cell in cells if cell.objective < math.inf]
    objective = statistics.fmean(cell.objective for cell in planned) if planned else math.inf
    return len(cells) - len(planned), sum(cell.violations for cell in planned), objective


def summarise(campaign: Campaign, runs: Iterable[RunRecord]) -> Summary:
    grouped: dict[tuple[str, str], list[RunRecord]] = defaultdict(list)
    for run in sorted(runs, key=lambda run: run.seed):
        grouped[run.solver, run.instance].append(run)
    labels = [solver.label for solver in campaign.solvers]
    names = [mark.name for mark in campaign.instances if all(grouped[label, mark.name] for label in labels)]
    cells = {label: [_cell(grouped[label, name]) for name in names] for label in labels}
    best, bounds = [], []
    for name in names:
        own = [run for label in labels for run in grouped[label, name]]
        values = [run.best_known for run in own] + [run.objective for run in own if run.feasible]
        best.append(min((value for value in values if value is not None), default=None))
        bounds.append(max(run.lower_bound for run in own))
    by_solver = {label: [run for name in names for run in grouped[label, name]] for label in labels}
    ranked = sorted(labels, key=lambda label: standing(cells[label]))
    return Summary(campaign, names, ranked, by_solver, cells, best, bounds)


def read_summary(folder: Path) -> Summary:
    campaign = read_definition(folder)
    return summarise(campaign, read_runs(folder, campaign).values())


def distances(summary: Summary, solver: str, references: Sequence[float | None]) -> list[tuple[float, float]]:
    """(objective - reference, reference), on the instances where the solver's median is feasible."""
    pairs = zip(summary.cells[solver], references, strict=True)
    feasible = [(cell.objective, base) for cell, base in pairs if base is not None and not cell.violations]
    return [(max(objective - base, 0), base) for objective, base in feasible]
