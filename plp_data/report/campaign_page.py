"""A campaign as one page, with its pictures."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from plp_data.campaigns.records import RunRecord
from plp_data.model.errors import counted
from plp_data.report.campaign_tables import all_tables
from plp_data.report.canvas import INK, add_legend, colour_of, inline_svg, label, styled
from plp_data.report.markup import html_page, html_section, html_table
from plp_data.report.summary import Summary, distances

# Distance axes are linear up to here and logarithmic beyond, so that 0 has a place.
_LINEAR_UP_TO = 1e-5
_DISTANCE = "excess over best known"
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def campaign_page(summary: Summary, title: str) -> str:
    tables = list(map(html_table, all_tables(summary)))
    drawn = []
    with styled():
        for draw, (heading, caption) in _PICTURES.items():
            figure = Figure(figsize=(9.5, 3.6), layout="constrained")
            if draw(figure.subplots(), summary):
                drawn.append(html_section(heading, caption, inline_svg(figure)))
    return html_page(title, _lead(summary), [*tables[:3], *drawn, *tables[3:]])


def _lead(summary: Summary) -> list[str]:
    campaign, runs = summary.campaign, [run for own in summary.runs.values() for run in own]
    steps = "" if campaign.iterations is None else f" or {campaign.iterations:,} iterations"
    sizes = f"{counted(len(summary.instances), 'instance')}, {counted(campaign.seeds, 'seed')}"
    lines = [f"{sizes}, {campaign.time_limit:g} s{steps} a run."]
    if len(runs) < campaign.run_count:
        lines.append(f"Unfinished: {len(runs):,} of {campaign.run_count:,} runs are shown.")
    return lines + sorted({f"{run.version}; {run.machine}" for run in runs})[:5]


def _distance_axis(axes: Any, which: str, largest: float) -> None:
    getattr(axes, f"set_{which}scale")("symlog", linthresh=_LINEAR_UP_TO, linscale=0.5)
    getattr(axes, f"set_{which}lim")(-_LINEAR_UP_TO / 4, max(2 * largest, 10 * _LINEAR_UP_TO))
    getattr(axes, f"set_{which}label")(_DISTANCE)
    getattr(axes, f"{which}axis").set_major_formatter(_PLAIN)
    axes.grid(axis=which, color="#e6e9ee")


def _excesses(summary: Summary) -> list[list[float]]:
    return [sorted(excess for excess, _ in distances(summary, s, summary.best)) for s in summary.solvers]


def _boxes(axes: Any, summary: Summary) -> bool:
    excesses = _excesses(summary)
    for place, own in enumerate(excesses):
        if own:
            axes.boxplot(own, positions=[place], widths=0.55, showfliers=False, medianprops={"color": INK})
            offsets = np.arange(len(own)) * 0.618 % 1 * 0.4 - 0.2
            axes.plot(place + offsets, own, ".", color=colour_of(place), alpha=0.7)
    names = [f"{label(s, 20)}\n{len(own)} feasible" for s, own in zip(summary.solvers, excesses, strict=True)]
    axes.set_xticks(range(len(excesses)), names, rotation=0 if len(excesses) < 8 else 60)
    axes.set_xlim(-0.6, len(excesses) - 0.4)
    _distance_axis(axes, "y", max((own[-1] for own in excesses if own), default=0))
    return any(excesses)


def _profile(axes: Any, summary: Summary) -> bool:
    excesses, solvable = _excesses(summary), max(sum(best is not None for best in summary.best), 1)
    largest = max((own[-1] for own in excesses if own), default=0)
    lines = []
    for place, own in enumerate(excesses):
        shares = np.array([*range(len(own) + 1), len(own)]) / solvable
        lines += axes.step([0, *own, 2 * largest + 1], shares, where="post", color=colour_of(place))
    _distance_axis(axes, "x", largest)
    axes.set_ylim(-0.02, 1.02)
    axes.set_ylabel("instances")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    add_legend(axes, lines, summary.solvers)
    return any(excesses)


def _distance_over_time(run: RunRecord, best: float, times: Any) -> Any:
    feasible = [(seconds, value) for seconds, violations, value in run.trace if not violations]
    values = np.minimum.accumulate([math.inf, *(max(value - best, 0) for _, value in feasible)])
    return values[np.searchsorted([seconds for seconds, _ in feasible], times, side="right")]


def _convergence(axes: Any, summary: Summary) -> bool:
    best_of = dict(zip(summary.instances, summary.best, strict=True))
    limit = summary.campaign.time_limit
    times = np.geomspace(min(0.01, limit / 100), limit * 1.05, 150)
    lines, names, largest = [], [], 0.0
    for place, solver in enumerate(summary.solvers):
        runs = [(run, best_of[run.instance]) for run in summary.runs[solver] if run.trace]
        curves = [_distance_over_time(run, best, times) for run, best in runs if best is not None]
        middle = np.sort(curves, axis=0)[len(curves) // 2] if curves else times * math.inf
        if (seen := np.isfinite(middle)).any():
            lines += axes.step(times[seen], middle[seen], where="post", color=colour_of(place))
            names.append(solver)
            largest = max(largest, middle[seen].max())
    if lines:
        axes.set_xscale("log")
        axes.set_xlabel("seconds")
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.xaxis.set_major_formatter(_PLAIN)
        axes.xaxis.set_minor_formatter(NullFormatter())
        _distance_axis(axes, "y", largest)
        add_legend(axes, lines, names)
    return bool(lines)


_PICTURES = {
    _boxes: ("Excess over the best known", "One point for each instance where the median is feasible."),
    _profile: (
        "Performance profile",
        "The share of instances solved feasibly to within a difference. Differences, unlike ratios, "
        "exist where the optimum is 0.",
    ),
    _convergence: ("Convergence", "The median run, once it is feasible, by the solvers' own traces."),
}
