"""How soon each solver had good plans."""

import math
import statistics

from plp_data.campaigns.anytime import GAP_SHIFT, Point, incumbents, primal_integral, time_to_target
from plp_data.campaigns.records import RunRecord
from plp_data.report.markup import Table
from plp_data.report.summary import Summary

TARGETS = {"feasible": 1.0, "10%": 0.1, "1%": 0.01, "best": 0.0}  # primal gaps


def points_of(run: RunRecord, *, trusting: bool = True) -> list[Point]:
    """The trace, and the final plan at the time when the process ended."""
    final = [] if run.objective is None else [(run.seconds, run.violations, run.objective)]
    return incumbents([*(run.trace if trusting or run.trace_source == "clock" else ()), *final])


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


def _mean_integral(summary: Summary, solver: str, *, trusting: bool) -> float:
    means = []
    for i, limit in enumerate(summary.limits):
        # Folders of different releases may know different values, and all solvers need the same one.
        known = [run.best_known for groups in summary.groups.values() for run in groups[i]]
        reference = min((value for value in known if value is not None), default=summary.bounds[i])
        traces = [points_of(run, trusting=trusting) for run in summary.groups[solver][i]]
        means.append(
            statistics.fmean(primal_integral(t, reference=reference, time_limit=limit) for t in traces)
        )
    return statistics.fmean(means)


def _target_text(times: list[float]) -> str:
    if not times:
        return "-"
    middle, share = times[len(times) // 2], 100 * sum(map(math.isfinite, times)) // len(times)
    return f"{middle:.2f} ({share}%)" if math.isfinite(middle) else f"- ({share}%)"


def anytime_table(summary: Summary) -> Table:
    rows = []
    for solver in summary.solvers:
        own_word = is_self_reported(summary, solver)
        integral = f"{_mean_integral(summary, solver, trusting=False):.3f}"
        if own_word:
            integral += f" ({_mean_integral(summary, solver, trusting=True):.3f})"
        targets = [_target_text(times_to_target(summary, solver, gap)) for gap in TARGETS.values()]
        rows.append([solver, "self-reported" if own_word else "measured", integral, *targets])
    caption = (
        f"The primal gap is (objective - reference) / (objective + {GAP_SHIFT}), and 1 without a feasible "
        "plan. Its integral to the shortest limit is a mean, in seconds, against the registry's best value "
        "or else the bound. Targets are gaps to the best known value: the median seconds over all runs, and "
        "the share of runs that got there in time. A plan that was not streamed counts from when its process "
        "ended. In a self-reported row, the targets and the integral in brackets rest on the solver's word."
    )
    header = ["solver", "trace", "primal integral", *(f"to {name}" for name in TARGETS)]
    return Table("Anytime results", caption, header, rows)
