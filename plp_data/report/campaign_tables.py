"""The tables of a campaign's report."""

import math
from collections import Counter
from itertools import combinations

from plp_data.model.numbers import exact, gap_text
from plp_data.report.markup import Table
from plp_data.report.summary import Cell, Summary, distances, mean, median, standing
from plp_data.report.wilcoxon import signed_rank_test

_SIGNIFICANCE = 0.05


def _text(value: float | None, form: str = ".6f") -> str:
    return "-" if value is None or not math.isfinite(value) else format(value, form)


def ranking_table(summary: Summary) -> Table:
    standings = {solver: standing(summary.cells[solver]) for solver in summary.solvers}
    leaders = [min(cells) for cells in zip(*summary.cells.values(), strict=True)]
    rows = []
    for solver, (unplanned, violations, objective) in standings.items():
        runs = summary.runs[solver]
        pairs = zip(summary.cells[solver], leaders, strict=True)
        wins = sum(cell == leader and cell.objective < math.inf for cell, leader in pairs)
        rank = 1 + sum(other < standings[solver] for other in standings.values())
        feasible, seconds = mean(run.feasible for run in runs), median(run.seconds for run in runs)
        figures = [_text(feasible, ".0%"), str(wins), _text(seconds, ".1f")]
        rows.append([solver, str(rank), str(unplanned), f"{violations:g}", _text(objective), *figures])
    header = ["solver", "rank", "no plan", "violations", "objective", "feasible", "best on", "seconds"]
    caption = (
        "Each instance counts with its median run. Solvers rank by instances without a plan, then by "
        "violations in all, then by the mean objective. Feasible is a share of runs; seconds is a median."
    )
    return Table("Ranking", caption, header, rows)


def _share_text(share: float | None) -> str:
    return "-" if share is None else gap_text(share)


def _difference_text(difference: float | None) -> str:
    return _text(difference, ".1e" if difference and difference < 1e-6 else ".6f")


def _bound_text(bound: float) -> str:
    whole, millionths = divmod(math.floor(exact(bound) * 10**6), 10**6)
    return f"{whole}.{millionths:06}"


def gap_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        to_best = distances(summary, solver, summary.best)
        # Bounds are stored rounded down, so a score that meets one lies a few floats above it.
        to_bound = distances(summary, solver, summary.bounds)
        to_bound = [(above if above > 3 * math.ulp(bound) else 0, bound) for above, bound in to_bound]
        figures = [
            _difference_text(mean(excess for excess, _ in to_best)),
            _share_text(median(excess / best for excess, best in to_best if best)),
            _difference_text(mean(above for above, _ in to_bound)),
            _share_text(median(above and above / (above + bound) for above, bound in to_bound)),
        ]
        rows.append([solver, str(len(to_bound)), *figures])
    header = ["instances", "mean excess", "median relative excess", "mean above bound", "median gap"]
    caption = (
        "Over the instances where the solver's median is feasible. The excess is the objective minus the "
        "best known value, from the registry or this campaign; the relative excess is its share of that "
        "value, where that is not 0. The gap is 1 - bound / objective."
    )
    return Table("Excess and gap", caption, ["solver", *header], rows)


def goal_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        runs = summary.runs[solver]
        valid = [[r for r in runs if r.instance == name and r.feasible] for name in summary.instances]
        goals = [
            mean(100 * (median(getattr(run, goal) for run in own) or 0) for own in valid if own)
            for goal in ("g1", "g2", "g3")
        ]
        share = mean(100 * run.feasible for run in runs)
        rows.append([solver, *(_text(goal, ".2f") for goal in goals), _text(share, ".0f")])
    caption = "Means over instances of the median feasible run, and the share of feasible runs."
    return Table("The three goals", caption, ["solver", "g1 (%)", "g2 (%)", "g3 (%)", "valid (%)"], rows)


def wilcoxon_table(summary: Summary) -> Table:
    finite = [c.penalised for cells in summary.cells.values() for c in cells if c.penalised < math.inf]
    worst = 2 * max(finite, default=0) + 1
    rows = []
    for one, other in combinations(summary.solvers, 2):
        pairs = zip(summary.cells[one], summary.cells[other], strict=True)
        test = signed_rank_test([min(a.penalised, worst) - min(b.penalised, worst) for a, b in pairs])
        ahead = one if test.negative > test.positive else other
        figures = [str(test.pairs), f"{min(test.positive, test.negative):g}", f"{test.p_value:.3g}"]
        rows.append([one, other, *figures, ahead if test.p_value < _SIGNIFICANCE else "neither"])
    caption = (
        "Two-sided, on each instance's median objective plus violations; no plan counts as worse than any. "
        "The p-values are not corrected for the number of tests."
    )
    header = ["solver", "against", "differing", "W", "p", "better at 5%"]
    return Table("Wilcoxon signed-rank tests", caption, header, rows)


def trouble_table(summary: Summary) -> Table:
    counts: Counter[tuple[str, str]] = Counter()
    examples = {}
    for solver in summary.solvers:
        for run in summary.runs[solver]:
            if kind := "false claim" if run.false_claim else run.outcome if run.detail else None:
                counts[solver, kind] += 1
                example = run.false_claim or " ".join((run.detail or "").split())[-150:]
                examples[solver, kind] = f"{run.instance}: {example}"
    rows = [[solver, kind, str(count), examples[solver, kind]] for (solver, kind), count in counts.items()]
    header = ["solver", "what", "runs", "example"]
    return Table("Failed runs and false claims", "results.csv has each of them.", header, rows)


def instance_table(summary: Summary) -> Table:
    def text(cell: Cell) -> str:
        return _text(cell.objective) + (f" ({cell.violations:g})" if 0 < cell.violations < math.inf else "")

    rows = []
    for i, name in enumerate(summary.instances):
        results = [text(summary.cells[solver][i]) for solver in summary.solvers]
        rows.append([name, _bound_text(summary.bounds[i]), _text(summary.best[i]), *results])
    caption = "The median objective, with any violations in brackets. Bounds are rounded down."
    return Table("By instance", caption, ["instance", "bound", "best known", *summary.solvers], rows)


def all_tables(summary: Summary) -> list[Table]:
    makers = (ranking_table, gap_table, goal_table, wilcoxon_table, trouble_table, instance_table)
    return [table for make in makers if (table := make(summary)).rows]
