"""A campaign as one page, with its pictures."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from plp_data.campaigns.records import RunRecord
from plp_data.report.anytime_results import TARGETS, is_self_reported, points_of, times_to_target
from plp_data.report.campaign_report import CampaignReport, Part
from plp_data.report.canvas import INK, add_legend, colour_of, inline_svg, label, styled
from plp_data.report.markup import html_page, html_section, html_table
from plp_data.report.summary import Summary, distances

# Distance axes are linear up to here and logarithmic beyond, so that 0 has a place.
_LINEAR_UP_TO = 1e-5
_DISTANCE = "excess over the reference"
_ALL_INSTANCES = "Every instance with a reference counts for every solver, solved or not."
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")


def campaign_page(report: CampaignReport) -> str:
    sections = [section for part in report.parts for section in _sections(part)]
    return html_page(report.title, [], [*map(html_table, report.lead), *sections])


def _sections(part: Part) -> list[str]:
    tables, drawn = list(map(html_table, part.tables)), []
    with styled():
        for draw, (heading, caption) in _PICTURES.items():
            height = max(3.6, 0.6 + 0.2 * len(part.summary.solvers))  # the legend has to fit
            figure = Figure(figsize=(9.5, height), layout="constrained")
            if draw(figure.subplots(), part.summary):
                scope = part.summary.shared_text if draw is _boxes else _ALL_INSTANCES
                text = f"{caption} {scope} {part.summary.reference_text}"
                drawn.append(html_section(heading + part.suffix, text, inline_svg(figure)))
    return [*tables[:4], *drawn, *tables[4:]]


def _distance_axis(axes: Any, which: str, largest: float) -> None:
    getattr(axes, f"set_{which}scale")("symlog", linthresh=_LINEAR_UP_TO, linscale=0.5)
    getattr(axes, f"set_{which}lim")(-_LINEAR_UP_TO / 4, max(2 * largest, 10 * _LINEAR_UP_TO))
    getattr(axes, f"set_{which}label")(_DISTANCE)
    getattr(axes, f"{which}axis").set_major_formatter(_PLAIN)
    axes.grid(axis=which, color="#e6e9ee")


def _excesses(summary: Summary, *, shared: bool) -> list[list[float]]:
    pairs = [distances(summary, solver, summary.best, shared=shared) for solver in summary.solvers]
    return [sorted(excess for excess, _ in own) for own in pairs]


def _boxes(axes: Any, summary: Summary) -> bool:
    excesses = _excesses(summary, shared=True)
    for place, own in enumerate(excesses):
        if own:
            low, middle, high = np.percentile(own, [25, 50, 75])
            axes.barh(place, high - low, 0.6, left=low, fill=False, edgecolor=INK)
            axes.vlines(middle, place - 0.3, place + 0.3, color=INK)
            offsets = np.arange(len(own)) * 0.618 % 1 * 0.4 - 0.2
            axes.plot(own, place + offsets, ".", color=colour_of(place), alpha=0.7)
    names = [f"{label(s)}, n = {len(own)}" for s, own in zip(summary.solvers, excesses, strict=True)]
    axes.set_yticks(range(len(excesses)), names)
    axes.set_ylim(len(excesses) - 0.4, -0.6)
    _distance_axis(axes, "x", max((own[-1] for own in excesses if own), default=0))
    return any(excesses)


def _profile(axes: Any, summary: Summary) -> bool:
    excesses = _excesses(summary, shared=False)
    solvable = max(sum(best is not None for best in summary.best), 1)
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
    feasible = [(seconds, value) for seconds, violations, value in points_of(run) if not violations]
    values = np.minimum.accumulate([math.inf, *(max(value - best, 0) for _, value in feasible)])
    return values[np.searchsorted([seconds for seconds, _ in feasible], times, side="right")]


def _time_axis(axes: Any, summary: Summary) -> Any:
    """Sets up the axis, and gives the times at which to sample curves."""
    limit = max(summary.limits)
    times = np.geomspace(min(0.01, limit / 100), limit, 300)
    axes.set_xscale("log")
    axes.set_xlim(times[0], limit * 1.05)
    axes.set_xlabel("seconds")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if limit < 1000 else (1,)))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())
    return times


def _draw_curves(axes: Any, summary: Summary, times: Any, curves: dict[str, Any]) -> None:
    lines, notes = [], []
    for solver, curve in curves.items():
        own_word = is_self_reported(summary, solver)
        colour = colour_of(summary.solvers.index(solver))
        lines += axes.step(times, curve, "--" if own_word else "-", where="post", color=colour)
        notes.append(" (self-reported)" * own_word)
    add_legend(axes, lines, list(curves), notes=notes)


def _convergence(axes: Any, summary: Summary) -> bool:
    times, middles = _time_axis(axes, summary), {}
    for solver in summary.solvers:
        curves = [
            _distance_over_time(run, best, np.minimum(times, limit))
            for group, best, limit in zip(summary.groups[solver], summary.best, summary.limits, strict=True)
            if best is not None
            for run in group
        ]
        if curves and np.isfinite(middle := np.sort(curves, axis=0)[len(curves) // 2]).any():
            middles[solver] = np.where(np.isfinite(middle), middle, np.nan)
    if middles:
        _draw_curves(axes, summary, times, middles)
        _distance_axis(axes, "y", float(np.nanmax(list(middles.values()))))
    return bool(middles)


def _target_distribution(axes: Any, summary: Summary) -> bool:
    times, shares = _time_axis(axes, summary), {}
    for solver in summary.solvers:
        if hits := sorted(time for gap in TARGETS.values() for time in times_to_target(summary, solver, gap)):
            shares[solver] = np.searchsorted(hits, times, side="right") / len(hits)
    _draw_curves(axes, summary, times, shares)
    axes.set_ylim(-0.02, 1.02)
    axes.set_ylabel("targets reached")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color="#e6e9ee")
    return any(share.any() for share in shares.values())


_PICTURES = {
    _boxes: (
        "Excess over the reference",
        "One point for each of the n instances. Boxes show the quartiles.",
    ),
    _profile: (
        "Performance profile",
        "The share of instances solved feasibly to within a difference. Differences, unlike ratios, "
        "exist where the optimum is 0.",
    ),
    _convergence: (
        "Convergence",
        "At each time, the median over all runs and instances, once that is feasible: of an even number, the "
        "worse of the middle two. Dashed curves rest on the solver's own word.",
    ),
    _target_distribution: (
        "Times to targets",
        "The share of all pairs of a run and a target that is reached by each time. The targets are those of "
        "the anytime results. Dashed curves rest on the solver's own word.",
    ),
}
