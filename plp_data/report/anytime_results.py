"""How soon each solver had good plans."""

import math
import statistics

from plp_data.campaigns.anytime import GAP_SHIFT, Point, incumbents, primal_integral, time_to_target
from plp_data.campaigns.records import RunRecord
from plp_data.report.markup import Table
from plp_data.report.summary import Summary

TARGETS = {"feasible": 1.0, "10%": 0.1, "1%": 0.01, "best": 0.0}  # primal gaps


def points_of(run: RunRecord) -> list[Point]:
    """The trace, and the final plan at the time when the process ended."""
    final = [] if run.objective is None else [(run.seconds, run.violation_count or 0, run.objective)]
    return incumbents([*run.trace, *final])


def is_self_reported(summary: Summary, solver: str) -> bool:
    return any(run.trace and run.trace_source != "clock" for run in summary.runs(solver))


def times_to_target(summary: Summary, solver: str, gap: float) -> list[float]:
    """For each run, sorted. Instances for which nobody knows a feasible plan have no target."""
    return sorted(
        time_to_target(points_of(run), reference=best, gap=gap, time_limit=limit)
        for group, best, limit in zip(summary.groups[solver], summary.best, summary.limits, strict=True)
        if best is not None
        for run in group
    )


def _mean_integral(summary: Summary, solver: str) -> float:
    means = []
    for i, limit in enumerate(summary.limits):
        # Folders of different releases may know different values, and all solvers need the same one.
        known = [run.best_known for groups in summary.groups.values() for run in groups[i]]
        reference = min((value for value in known if value is not None), default=summary.bounds[i])
        runs = summary.groups[solver][i]
        integrals = [primal_integral(points_of(run), reference=reference, time_limit=limit) for run in runs]
        means.append(statistics.fmean(integrals))
    return statistics.fmean(means)


def _target_text(times: list[float]) -> str:
    if not times:
        return "-"
    middle, share = times[len(times) // 2], 100 * sum(map(math.isfinite, times)) // len(times)
    return f"{middle:.2f} ({share}%)" if math.isfinite(middle) else f"- ({share}%)"


def anytime_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        traced = any(run.trace for run in summary.runs(solver))
        source = "self-reported" if is_self_reported(summary, solver) else "measured" if traced else "none"
        targets = [_target_text(times_to_target(summary, solver, gap)) for gap in TARGETS.values()]
        rows.append([solver, source, f"{_mean_integral(summary, solver):.3f}", *targets])
    caption = (
        f"The primal gap is (objective - reference) / (objective + {GAP_SHIFT}), and 1 without a feasible "
        "plan. Its integral to the shortest limit is a mean, in seconds, against the registry's best value "
        "or else the bound. Targets are gaps to the best known value: the median seconds over all runs, and "
        "the share of runs that got there in time. A self-reported trace is only the solver's word. Without "
        "a trace, a plan counts from when its process ended."
    )
    header = ["solver", "trace", "primal integral", *(f"to {name}" for name in TARGETS)]
    return Table("Anytime results", caption, header, rows)
