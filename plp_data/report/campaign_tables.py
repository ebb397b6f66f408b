"""The tables of a campaign's report."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations

from plp_data.campaigns.records import RunRecord
from plp_data.campaigns.remarks import runs_by_note
from plp_data.evaluation.wilcoxon import holm, signed_rank_test
from plp_data.model.errors import counted
from plp_data.model.numbers import exact, gap_text
from plp_data.report.anytime_results import anytime_table
from plp_data.report.markup import Table, ranked
from plp_data.report.merging import Difference, Source, listed
from plp_data.report.summary import Cell, Summary, distances, mean, median, median_run

_SIGNIFICANCE = 0.05
_MOST_NOTES = 10
_TREATMENT = (
    "A failed run counts with the best plan that it streamed in time, or else as the worst. A plan with a "
    "false claim counts by the evaluator's score. A run that ended past the limit, but was not stopped, "
    "counts in full. The worst overrun is in seconds."
)


def number_text(value: float | None, form: str = ".6f") -> str:
    return "-" if value is None or not math.isfinite(value) else format(value, form)


def conditions_table(sources: Sequence[Source]) -> Table:
    rows = []
    for source in sources:
        campaign, runs = source.campaign, source.runs.values()
        parts = [
            f"{counted(len(campaign.instances), 'instance')}, {counted(campaign.seeds, 'seed')}, "
            f"{source.limit} a run",
            f"Solvers: {listed((solver.label for solver in campaign.solvers), 20)}",
            f"Objective: {listed(source.objectives)}",
            *sorted({f"{run.version}; {run.machine}" for run in runs})[:3],
            *sorted({f"Libraries of {run.solver}: {run.libraries}" for run in runs if run.libraries}),
        ]
        rows.append([source.name, ". ".join(parts) + "."])
    return Table("Conditions", "What was run, and where.", ["folder", "conditions"], rows)


def difference_table(differences: Sequence[Difference]) -> Table:
    rows = [list(difference) for difference in differences]
    return Table("What differs", "Mind these when comparing solvers.", ["what", "how"], rows)


def _failed(run: RunRecord) -> bool:
    return run.failed or run.fault is not None


def ranking_table(summary: Summary) -> Table:
    standings = {solver: summary.standing(solver) for solver in summary.solvers}
    keys = {solver: summary.rank_key(solver) for solver in summary.solvers}
    leaders = [min(cells) for cells in zip(*summary.cells.values(), strict=True)]
    rows = []
    for solver, (unplanned, violations, objective) in standings.items():
        runs = summary.runs(solver)
        pairs = zip(summary.cells[solver], leaders, strict=True)
        wins = sum(cell == leader and cell.objective < math.inf for cell, leader in pairs)
        rank = 1 + sum(other < keys[solver] for other in keys.values())
        feasible, seconds = mean(run.feasible for run in runs), median(run.seconds for run in runs)
        figures: list[str] = [ranked(number_text(objective), objective)]
        figures += [ranked(number_text(feasible, ".0%"), -feasible if feasible else None)]
        figures += [ranked(str(wins), -wins or None), number_text(seconds, ".1f")]
        figures += [str(len(summary.compared(solver))), str(sum(bool(run.notes) for run in runs))]
        figures += [str(sum(map(_failed, runs))), str(sum(bool(run.false_claim) for run in runs))]
        figures += [
            str(sum(run.overrun > 0 for run in runs)),
            f"{max((r.overrun for r in runs), default=0):.2f}",
        ]
        rows.append([solver, str(rank), str(unplanned), f"{violations:g}", *figures])
    header = ["solver", "rank", "no plan", "violations", "objective", "feasible", "best on", "seconds"]
    header += ["compared on", "with notes", "failed", "false claims", "overruns", "worst overrun"]
    caption = (
        "Each instance counts with its median run: of an even number of seeds, the worse of the middle two. "
        "Solvers rank by instances without a plan, then by violations in all, then by the mean objective "
        "on the instances that all of the tied solvers have solved. "
        f"{summary.shared_text} Feasible is a share of runs; seconds is a median. {_TREATMENT}"
    )
    return Table("Ranking", caption, header, rows)


def share_text(share: float | None) -> str:
    return "-" if share is None else gap_text(share)


def difference_text(difference: float | None) -> str:
    return number_text(difference, ".1e" if difference and difference < 1e-6 else ".6f")


def _bound_text(bound: float) -> str:
    whole, millionths = divmod(math.floor(exact(bound) * 10**6), 10**6)
    return f"{whole}.{millionths:06}"


def _above_bounds(summary: Summary, solver: str) -> list[tuple[float, float]]:
    # Bounds are stored rounded down, so a score that meets one lies a few floats above it.
    pairs = distances(summary, solver, summary.bounds)
    return [(above if above > 3 * math.ulp(bound) else 0, bound) for above, bound in pairs]


def median_gap(summary: Summary, solver: str) -> float | None:
    return median(above and above / (above + bound) for above, bound in _above_bounds(summary, solver))


def gap_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        to_best, to_bound = distances(summary, solver, summary.best), _above_bounds(summary, solver)
        figures = [
            (difference_text, mean(excess for excess, _ in to_best)),
            (share_text, median(excess / best for excess, best in to_best if best)),
            (difference_text, mean(above for above, _ in to_bound)),
            (share_text, median_gap(summary, solver)),
        ]
        rows.append([solver, str(len(to_bound)), *(ranked(text(value), value) for text, value in figures)])
    header = ["instances", "mean excess", "median relative excess", "mean above bound", "median gap"]
    caption = (
        f"{summary.shared_text} {summary.reference_text} The excess is the objective minus the reference; "
        "the relative excess is its share of the reference, where that is not 0. "
        "The gap is 1 - bound / objective."
    )
    return Table("Excess and gap", caption, ["solver", *header], rows)


def goal_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        runs = summary.runs(solver)
        valid = [[run for run in group if run.feasible] for group in summary.groups[solver]]
        middles = [median_run(valid[i]) for i in summary.compared(solver)]
        goals = [mean(100 * (getattr(run, goal) or 0) for run in middles) for goal in ("g1", "g2", "g3")]
        share = mean(100 * run.feasible for run in runs)
        figures = [ranked(number_text(goal, ".2f"), goal) for goal in goals]
        rows.append([solver, *figures, ranked(number_text(share, ".0f"), -share if share else None)])
    caption = (
        f"{summary.shared_text} The goals are means over those instances of the median feasible run. "
        "Valid is the share of feasible runs on all instances."
    )
    return Table("The three goals", caption, ["solver", "g1 (%)", "g2 (%)", "g3 (%)", "valid (%)"], rows)


def wilcoxon_table(summary: Summary) -> Table:
    finite = [c.penalised for cells in summary.cells.values() for c in cells if c.penalised < math.inf]
    worst = 2 * max(finite, default=0) + 1
    tests = {}
    for one, other in combinations(summary.solvers, 2):
        pairs = zip(summary.cells[one], summary.cells[other], strict=True)
        leads = [min(b.penalised, worst) - min(a.penalised, worst) for a, b in pairs]
        tests[one, other] = signed_rank_test(leads)
    rows = []
    corrected = holm([test.p_value for test in tests.values()])
    for ((one, other), test), p_value in zip(tests.items(), corrected, strict=True):
        ahead = one if test.positive > test.negative else other
        figures = [str(test.pairs), f"{min(test.positive, test.negative):.10g}", f"{test.p_value:.3g}"]
        figures += [f"{p_value:.3g}", f"{test.rank_biserial:.2f}"]
        rows.append([one, other, *figures, ahead if p_value < _SIGNIFICANCE else "neither"])
    caption = (
        "Two-sided, on the objective plus violations of each instance's median run; no plan counts as worse "
        f"than any. Holm's correction is over {counted(len(rows), 'test')}, and decides the last column. The "
        "effect size is the rank-biserial correlation: 1 if the first solver is better wherever they differ, "
        "-1 if the second is."
    )
    header = ["solver", "against", "differing", "W", "p", "Holm p", "effect size", "better at 5%"]
    return Table("Wilcoxon signed-rank tests", caption, header, rows, keys=2)


def trouble_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        cases: dict[str, list[tuple[RunRecord, str]]] = defaultdict(list)
        for run in sorted(summary.runs(solver), key=lambda run: -run.overrun):
            kind = run.outcome if run.failed else f"{run.fault} after a plan" if run.fault else "remark"
            if _failed(run) or (run.detail and not run.false_claim):
                cases[kind].append((run, " ".join((run.detail or run.outcome).split())[-150:]))
            if run.false_claim:
                cases["false claim"].append((run, run.false_claim[:300]))
            if run.overrun:
                cases["overrun"].append((run, f"{run.overrun:g} s past the limit"))
        for kind, ((run, example), *others) in cases.items():
            rows.append([solver, kind, str(1 + len(others)), f"{run.instance}, seed {run.seed}: {example}"])
    header = ["solver", "what", "runs", "example"]
    return Table("Failed runs, false claims and overruns", "results.csv has each of them.", header, rows)


def notes_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        noted = runs_by_note(summary.runs(solver))
        for note, runs in list(noted.items())[:_MOST_NOTES]:
            rows.append([solver, str(len(runs)), f"{runs[0].instance}, seed {runs[0].seed}", note[:300]])
    caption = (
        f"What solvers said about their own runs: for each, at most its {_MOST_NOTES} most frequent notes. "
        "results.csv has them all."
    )
    return Table("Solvers' notes", caption, ["solver", "runs", "first on", "note"], rows)


def instance_table(summary: Summary) -> Table:
    def text(cell: Cell) -> str:
        violations = f" ({cell.violations:g})" if 0 < cell.violations < math.inf else ""
        return ranked(number_text(cell.objective) + violations, cell.objective if cell.solved else None)

    rows = []
    for i, name in enumerate(summary.instances):
        results = [text(summary.cells[solver][i]) for solver in summary.solvers]
        reference = [number_text(summary.best[i]), summary.origins[i] or "-"]
        rows.append([name, _bound_text(summary.bounds[i]), *reference, *results])
    caption = "The median run's objective, with any violations in brackets. Bounds are rounded down."
    header = ["instance", "bound", "reference", "origin", *summary.solvers]
    return Table("By instance", caption, header, rows, solvers_across=True)


def all_tables(summary: Summary) -> list[Table]:
    makers = (
        ranking_table,
        gap_table,
        goal_table,
        anytime_table,
        wilcoxon_table,
        trouble_table,
        notes_table,
        instance_table,
    )
    return [table for make in makers if (table := make(summary)).rows]
