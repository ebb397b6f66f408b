"""How soon each solver had good plans."""

import math
import statistics
from collections.abc import Iterable, Sequence

from plp_data.campaigns.anytime import GAP_SHIFT, Point, incumbents, primal_integral, time_to_target
from plp_data.campaigns.records import RunRecord
from plp_data.report.markup import Table, ranked
from plp_data.report.summary import Summary, mean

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


def _mean_integral(summary: Summary, solver: str, places: Iterable[int], *, trusting: bool) -> float | None:
    means = []
    for i in places:
        limit = summary.limits[i]
        # Folders of different releases may know different values, and all solvers need the same one.
        known = [run.best_known for groups in summary.groups.values() for run in groups[i]]
        reference = min((value for value in known if value is not None), default=summary.bounds[i])
        traces = [points_of(run, trusting=trusting) for run in summary.groups[solver][i]]
        means.append(
            statistics.fmean(primal_integral(t, reference=reference, time_limit=limit) for t in traces)
        )
    return mean(means)


def _integral_text(summary: Summary, solver: str, places: Sequence[int]) -> str:
    if not places:
        return ranked("-", None)
    measured = _mean_integral(summary, solver, places, trusting=False)
    text = f"{measured:.3f}"
    if is_self_reported(summary, solver):
        text += f" ({_mean_integral(summary, solver, places, trusting=True):.3f})"
    return ranked(text, measured)


def _target_text(times: list[float]) -> str:
    if not times:
        return "-"
    middle, share = times[len(times) // 2], 100 * sum(map(math.isfinite, times)) // len(times)
    return f"{middle:.2f} ({share}%)" if math.isfinite(middle) else f"- ({share}%)"


def anytime_table(summary: Summary) -> Table:
    rows = []
    with_unsolved = any(len(summary.compared(s)) < len(summary.instances) for s in summary.solvers)
    for solver in summary.solvers:
        own_word = is_self_reported(summary, solver)
        integrals = [_integral_text(summary, solver, summary.compared(solver))]
        if with_unsolved:
            integrals.append(_integral_text(summary, solver, range(len(summary.instances))))
        targets = [_target_text(times_to_target(summary, solver, gap)) for gap in TARGETS.values()]
        rows.append([solver, "self-reported" if own_word else "measured", *integrals, *targets])
    caption = (
        f"The primal gap is (objective - reference) / (objective + {GAP_SHIFT}), and 1 without a feasible "
        "plan. Its integral to the shortest limit is a mean, in seconds, against the best of the registry "
        f"and supplied plans, or else the bound. {summary.shared_text} Targets are gaps to the reference: "
        "the median seconds over all runs, and the share of runs that got there in time. "
        f"{summary.reference_text} A plan that was not streamed counts from when its process ended. "
        "In a self-reported row, the targets and the integral in brackets rest on the solver's word."
    )
    on_all = [f"integral on all {len(summary.instances):,}"] * with_unsolved
    header = ["solver", "trace", "primal integral", *on_all, *(f"to {name}" for name in TARGETS)]
    return Table("Anytime results", caption, header, rows)
