"""The tables of a campaign's report."""

import math
from collections import Counter
from itertools import combinations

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
        wins = sum(
            c == lead and c.objective < math.inf
            for c, lead in zip(summary.cells[solver], leaders, strict=True)
        )
        rank = 1 + sum(other < standings[solver] for other in standings.values())
        figures = [
            _text(mean(run.feasible for run in runs), ".0%"),
            str(wins),
            _text(median(r.seconds for r in runs), ".1f"),
        ]
        rows.append([solver, str(rank), str(unplanned), f"{violations:g}", _text(objective), *figures])
    header = ["solver", "rank", "no plan", "violations", "objective", "feasible", "best on", "seconds"]
    caption = (
        "Each instance counts with its median run. Solvers rank by instances without a plan, then by "
        "violations in all, then by the mean objective. Feasible is a share of runs; seconds is a median."
    )
    return Table("Ranking", caption, header, rows)


def gap_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        to_best, to_bound = (
            distances(summary, solver, summary.best),
            distances(summary, solver, summary.bounds),
        )
        relative = median(gap / best for gap, best in to_best if best)
        certified = median(gap and gap / (gap + bound) for gap, bound in to_bound)
        differences = [_text(mean(gap for gap, _ in gaps)) for gaps in (to_best, to_bound)]
        shares = [_text(share, ".2%") for share in (relative, certified)]
        rows.append([solver, str(len(to_bound)), differences[0], shares[0], differences[1], shares[1]])
    header = ["solver", "instances", "to best known", "relative", "to bound", "certified"]
    caption = (
        "Mean differences, over the instances where the solver's median is feasible. Relative is the median "
        "share of the best known value, from the registry or this campaign, where that is not 0. Certified "
        "is the median of 1 - bound / objective."
    )
    return Table("Gaps", caption, header, rows)


def goal_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        runs = summary.runs[solver]
        valid = [[r for r in runs if r.instance == name and r.feasible] for name in summary.instances]
        goals = [
            mean(100 * (median(getattr(run, goal) for run in own) or 0) for own in valid if own)
            for goal in ("g1", "g2", "g3")
        ]
        rows.append(
            [
                solver,
                *(_text(goal, ".2f") for goal in goals),
                _text(mean(100 * r.feasible for r in runs), ".0f"),
            ]
        )
    caption = "Means over instances of the median feasible run, and the share of feasible runs."
    return Table("The three goals", caption, ["solver", "g1 (%)", "g2 (%)", "g3 (%)", "valid (%)"], rows)


def wilcoxon_table(summary: Summary) -> Table:
    finite = [c.penalised for cells in summary.cells.values() for c in cells if c.penalised < math.inf]
    worst = 2 * max(finite, default=0) + 1
    rows = []
    for one, other in combinations(summary.solvers, 2):
        pairs = zip(summary.cells[one], summary.cells[other], strict=True)
        test = signed_rank_test([min(a.penalised, worst) - min(b.penalised, worst) for a, b in pairs])
        better = (
            "neither" if test.p_value >= _SIGNIFICANCE else one if test.negative > test.positive else other
        )
        rows.append(
            [
                one,
                other,
                str(test.pairs),
                f"{min(test.positive, test.negative):g}",
                f"{test.p_value:.3g}",
                better,
            ]
        )
    caption = (
        "Two-sided, on each instance's median objective plus violations; no plan counts as worse than any. "
        "The p-values are not corrected for the number of tests."
    )
    return Table(
        "Wilcoxon signed-rank tests",
        caption,
        ["solver", "against", "differing", "W", "p", "better at 5%"],
        rows,
    )


def trouble_table(summary: Summary) -> Table:
    counts: Counter[tuple[str, str]] = Counter()
    examples = {}
    for solver in summary.solvers:
        for run in summary.runs[solver]:
            if kind := "false claim" if run.false_claim else run.outcome if run.detail else None:
                counts[solver, kind] += 1
                examples[solver, kind] = (
                    f"{run.instance}: {' '.join((run.false_claim or run.detail or '').split())[-150:]}"
                )
    rows = [[solver, kind, str(count), examples[solver, kind]] for (solver, kind), count in counts.items()]
    return Table(
        "Failed runs and false claims",
        "results.csv has each of them.",
        ["solver", "what", "runs", "example"],
        rows,
    )


def instance_table(summary: Summary) -> Table:
    def text(cell: Cell) -> str:
        return _text(cell.objective) + (f" ({cell.violations:g})" if 0 < cell.violations < math.inf else "")

    rows = [
        [
            name,
            _text(summary.bounds[i]),
            _text(summary.best[i]),
            *(text(summary.cells[s][i]) for s in summary.solvers),
        ]
        for i, name in enumerate(summary.instances)
    ]
    caption = "The median objective, with any violations in brackets."
    return Table("By instance", caption, ["instance", "bound", "best known", *summary.solvers], rows)


def all_tables(summary: Summary) -> list[Table]:
    makers = (ranking_table, gap_table, goal_table, wilcoxon_table, trouble_table, instance_table)
    return [table for make in makers if (table := make(summary)).rows]
