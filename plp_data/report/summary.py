"""A campaign's runs, boiled down to one result for each solver and instance."""

import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from plp_data.campaigns.descriptions import Description
from plp_data.campaigns.records import RunRecord
from plp_data.campaigns.references import Reference
from plp_data.model.errors import counted
from plp_data.report.merging import Difference, Merged, listed, merge, read_sources


class Cell(NamedTuple):
    """A run's result. A run without a plan counts as infinitely bad."""

    violations: float
    objective: float

    @property
    def penalised(self) -> float:
        """The paper's single figure for its tests: each violation adds 1."""
        return self.violations + self.objective

    @property
    def solved(self) -> bool:
        return not self.violations


class Summary(NamedTuple):
    instances: list[str]  # those that every solver has run on
    solvers: list[str]  # the best first
    groups: dict[str, list[list[RunRecord]]]  # by solver, for each instance, by seed
    cells: dict[str, list[Cell]]  # by solver, for each instance: its median run
    best: list[float | None]  # the reference: the best feasible value from any origin
    origins: list[str | None]  # where each reference comes from
    shared: list[int]  # the instances that means are over, by position
    bounds: list[float]
    limits: list[float]  # for each instance, the shortest time limit that a solver had
    differences: list[Difference]
    descriptions: list[Description]

    def runs(self, solver: str) -> list[RunRecord]:
        return [run for group in self.groups[solver] for run in group]

    def compared(self, solver: str) -> list[int]:
        """The instances of the solver's means: the shared ones, or none if it has solved none."""
        return [i for i in self.shared if self.cells[solver][i].solved]

    def standing(self, solver: str) -> tuple[int, float, float]:
        """Instances without a plan, violations in all, and the mean objective."""
        cells = self.cells[solver]
        planned = [cell for cell in cells if cell.objective < math.inf]
        objective = mean(cells[i].objective for i in self.compared(solver))
        violations = sum(cell.violations for cell in planned)
        return len(cells) - len(planned), violations, math.inf if objective is None else objective

    def rank_key(self, solver: str) -> tuple[int, float, float]:
        """Return the standing, with the mean over the instances that all solvers tied with this one solved.

        A solver that ranks lower anyway thus has no say in the order of those above it.
        """
        failures = self.standing(solver)[:2]
        tied = {other: self.cells[other] for other in self.solvers if self.standing(other)[:2] == failures}
        cells = [self.cells[solver][i] for i in _shared(tied)]
        objective = mean(cell.objective for cell in cells if cell.solved)
        return *failures, math.inf if objective is None else objective

    @property
    def shared_text(self) -> str:
        apart = [solver for solver in self.solvers if self.shared and not self.compared(solver)]
        return (
            f"Solvers are compared on the instances that all have solved, with a feasible median run: "
            f"{len(self.shared):,} of {len(self.instances):,}."
        ) + f" This leaves aside {listed(apart)}, which solved none." * bool(apart)

    @property
    def reference_text(self) -> str:
        counts = Counter(filter(None, self.origins))
        parts = [f"the {origin} on {counted(count, 'instance')}" for origin, count in counts.items()]
        return f"The reference is {'; '.join(parts)}." if parts else "No feasible plan is known."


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


def _shared(cells: dict[str, list[Cell]]) -> list[int]:
    """A solver that has solved nothing is set aside, or one broken command would blank every mean."""
    solved = [{i for i, cell in enumerate(own) if cell.solved} for own in cells.values()]
    return sorted(set.intersection(*filter(None, solved))) if any(solved) else []


def _reference(runs: list[RunRecord], supplied: Reference | None) -> tuple[float | None, str | None]:
    """The best value and its origin. Of equal values, the first here is named."""
    values: list[tuple[float | None, str | None]] = []
    if supplied:
        values.append((supplied.value, "supplied optimum" if supplied.optimal else "supplied plan"))
    values += [(run.best_known, "registry's best") for run in runs if run.best_known is not None]
    values += [(run.objective, "best of these runs") for run in runs if run.feasible]
    return min(values, key=lambda pair: pair[0] or 0, default=(None, None))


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
    best, origins, bounds, refuted = [], [], [], []
    for name in names:
        own = [run for label in labels for run in grouped[label, name]]
        value, origin = _reference(own, merged.references.get(name))
        best.append(value)
        origins.append(origin)
        bounds.append(max(run.lower_bound for run in own))
        if value is not None and value < bounds[-1]:  # a false bound would show as a gap of 0
            refuted.append(name)
            bounds[-1] = 0.0
    if refuted:
        how = f"A plan beats the recorded lower bound of {listed(refuted)}, so 0 is used in its place."
        differences.append(("bounds", f"{how} Check the set with plp-data dataset verify."))
    descriptions = [merged.descriptions[name] for name in names]
    limits = [min(merged.limits[label, name] for label in labels) for name in names]
    summary = Summary(
        names, labels, groups, cells, best, origins, _shared(cells), bounds, limits, differences, descriptions
    )
    return summary._replace(solvers=sorted(labels, key=summary.rank_key))


def read_summary(folder: Path) -> Summary:
    return summarise(merge(read_sources([folder])))


def distances(
    summary: Summary, solver: str, references: Sequence[float | None], *, shared: bool = True
) -> list[tuple[float, float]]:
    """(objective - reference, reference), on the shared instances, or on all that the solver has solved."""
    places = summary.shared if shared else range(len(references))
    pairs = [(summary.cells[solver][i], references[i]) for i in places]
    feasible = [(cell.objective, base) for cell, base in pairs if base is not None and cell.solved]
    return [(max(objective - base, 0), base) for objective, base in feasible]
