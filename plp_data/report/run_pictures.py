"""Pictures of how close the solvers came to the references, and how soon."""

import math
from typing import Any

import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter, PercentFormatter

from plp_data.campaigns.records import RunRecord
from plp_data.report.anytime_results import TARGETS, is_self_reported, points_of, times_to_target
from plp_data.report.canvas import GRID, INK, add_legend, colour_of, is_narrow, label, line_style
from plp_data.report.summary import Summary, distances

# Distance axes are linear up to here and logarithmic beyond, so that 0 has a place.
_LINEAR_UP_TO = 1e-5
_DISTANCE = "excess over the reference"
_PLAIN = FuncFormatter(lambda value, _: f"{value:g}")
_SHORT = FuncFormatter(
    lambda value, _: f"{value:.0e}".replace("-0", "-") if 0 < value < 0.01 else f"{value:g}"
)


def _curve_style(place: int) -> dict[str, Any]:
    """Return a solver's line with a few markers, which are staggered so that equal curves both show."""
    return line_style(place) | {"markevery": (0.03 * (place % 5), 0.15)}


def _distance_axis(axes: Any, which: str, largest: float) -> None:
    getattr(axes, f"set_{which}scale")("symlog", linthresh=_LINEAR_UP_TO, linscale=0.5)
    getattr(axes, f"set_{which}lim")(-_LINEAR_UP_TO / 4, max(2 * largest, 10 * _LINEAR_UP_TO))
    getattr(axes, f"set_{which}label")(_DISTANCE)
    getattr(axes, f"{which}axis").set_major_formatter(_SHORT)
    axes.grid(axis=which, color=GRID)


def _excesses(summary: Summary, *, shared: bool) -> list[list[float]]:
    pairs = [distances(summary, solver, summary.best, shared=shared) for solver in summary.solvers]
    return [sorted(excess for excess, _ in own) for own in pairs]


def draw_boxes(axes: Any, summary: Summary) -> bool:
    excesses = _excesses(summary, shared=True)
    narrow = is_narrow(axes.figure)
    half = 0.22 if narrow else 0.3  # of a box's height
    for place, own in enumerate(excesses):
        if own:
            low, middle, high = np.percentile(own, [25, 50, 75])
            axes.barh(place, high - low, 2 * half, left=low, fill=False, edgecolor=INK)
            axes.vlines(middle, place - half, place + half, color=INK)
            offsets = (np.arange(len(own)) * 0.618 % 1 - 0.5) * 1.4 * half
            axes.plot(own, place + offsets, ".", color=colour_of(place), alpha=0.7)
    names = [f"{label(s)}, n = {len(own)}" for s, own in zip(summary.solvers, excesses, strict=True)]
    if narrow:  # names beside the boxes would take half of the width
        axes.figure.set_figheight(0.6 + 0.4 * len(names))
        axes.set_yticks([])
        for place, name in enumerate(names):
            axes.text(0.02, place - half - 0.05, name, va="bottom", transform=axes.get_yaxis_transform())
    else:
        axes.set_yticks(range(len(names)), names)
    axes.set_ylim(len(names) - 0.6, -0.7)
    _distance_axis(axes, "x", max((own[-1] for own in excesses if own), default=0))
    return any(excesses)


def draw_profile(axes: Any, summary: Summary) -> bool:
    excesses = _excesses(summary, shared=False)
    solvable = max(sum(best is not None for best in summary.best), 1)
    largest = max((own[-1] for own in excesses if own), default=0)
    lines = []
    for place, own in enumerate(excesses):
        shares = np.array([*range(len(own) + 1), len(own)]) / solvable
        lines += axes.step([0, *own, 2 * largest + 1], shares, where="post", **_curve_style(place))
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
    has_room = limit < (3 if is_narrow(axes.figure) else 1000)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if has_room else (1,)))
    axes.xaxis.set_major_formatter(_PLAIN)
    axes.xaxis.set_minor_formatter(NullFormatter())
    return times


def _draw_curves(axes: Any, summary: Summary, times: Any, curves: dict[str, Any]) -> None:
    lines, notes = [], []
    for solver, curve in curves.items():
        own_word = is_self_reported(summary, solver)
        style = _curve_style(summary.solvers.index(solver))
        lines += axes.step(times, curve, where="post", fillstyle="none" if own_word else "full", **style)
        notes.append(" (self-reported)" * own_word)
    add_legend(axes, lines, list(curves), notes=notes)


def draw_convergence(axes: Any, summary: Summary) -> bool:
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


def draw_targets(axes: Any, summary: Summary) -> bool:
    times, shares = _time_axis(axes, summary), {}
    for solver in summary.solvers:
        if hits := sorted(time for gap in TARGETS.values() for time in times_to_target(summary, solver, gap)):
            shares[solver] = np.searchsorted(hits, times, side="right") / len(hits)
    _draw_curves(axes, summary, times, shares)
    axes.set_ylim(-0.02, 1.02)
    axes.set_ylabel("targets reached")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color=GRID)
    return any(share.any() for share in shares.values())
