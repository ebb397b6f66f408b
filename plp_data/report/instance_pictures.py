"""Pictures that set results against what the instances are like: by level, and on a map."""

import math
from collections import defaultdict
from typing import Any

from matplotlib.ticker import PercentFormatter

from plp_data.report.canvas import GRID, INK, add_legend, is_narrow, label, line_style, marker_style
from plp_data.report.feature_space import Group, draw_map, project
from plp_data.report.levels import Grouping, count_solved, mean_excess, within
from plp_data.report.summary import Summary

_TIE_MARKERS = "osD"  # with more kinds of ties than these, all ties are drawn as one kind
_LONGEST_TIE = 28


def draw_levels(axes: Any, summary: Summary, grouping: Grouping) -> bool:
    """Draw the mean excess at each level, and below it the share solved, unless all solved everything."""
    parts = [within(summary, places) for _, places in grouping.levels]
    lowest = axes
    if any(not cell.solved for cells in summary.cells.values() for cell in cells):
        figure = axes.figure
        figure.set_figheight(figure.get_figheight() + 0.8)
        grid = figure.add_gridspec(2, 1, height_ratios=(2, 1))
        axes.set_subplotspec(grid[0])
        axes.tick_params(labelbottom=False)
        lowest = figure.add_subplot(grid[1], sharex=axes)
        _draw_solved(lowest, summary, grouping)
    lines = []
    for place, solver in enumerate(summary.solvers):
        means = [mean_excess(part, solver) for part in parts]
        lines += axes.plot([math.nan if value is None else value for value in means], **line_style(place))
    _excess_axis(axes, [value for line in lines for value in line.get_ydata() if value > 0])
    _level_axis(lowest, grouping, [len(part.shared) for part in parts])
    add_legend(axes, lines, summary.solvers)
    return True


def _draw_solved(axes: Any, summary: Summary, grouping: Grouping) -> None:
    for place, solver in enumerate(summary.solvers):
        shares = [count_solved(summary, solver, places) / len(places) for _, places in grouping.levels]
        axes.plot(shares, **line_style(place))
    axes.set_ylim(-0.1, 1.1)
    axes.set_ylabel("solved")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid(axis="y", color=GRID)


def _excess_axis(axes: Any, positive: list[float]) -> None:
    """Use a linear axis unless one solver's large excess would press the others against 0."""
    largest = max(positive, default=0.01)
    if positive and largest > 30 * min(positive):
        linear_up_to = 10 ** math.floor(math.log10(max(min(positive), largest / 1e4)))
        axes.set_yscale("symlog", linthresh=linear_up_to, linscale=0.5)
        axes.set_ylim(-linear_up_to / 3, 2 * largest)
    else:
        axes.set_ylim(-0.05 * largest, 1.08 * largest)
    axes.yaxis.set_major_formatter(lambda value, _: f"{value:g}")
    axes.set_ylabel("mean excess")
    axes.grid(axis="y", color=GRID)


def _level_axis(axes: Any, grouping: Grouping, counts: list[int]) -> None:
    names = [label(name) for name, _ in grouping.levels]
    if grouping.in_ranges:
        names = [name.replace(" to ", "\nto ") for name in names]
    ticks = [f"{name}\n({count:,})" for name, count in zip(names, counts, strict=True)]
    longest = max(len(line) for tick in ticks for line in tick.splitlines())
    if (longest + 1) * len(ticks) <= (44 if is_narrow(axes.figure) else 100):
        axes.set_xticks(range(len(ticks)), ticks)
    else:
        upright = ticks if len(ticks) <= 5 else [tick.replace("\n", " ") for tick in ticks]
        axes.set_xticks(range(len(ticks)), upright, rotation=90)
        axes.figure.set_figheight(axes.figure.get_figheight() + 0.06 * longest)
    axes.set_xlim(-0.4, len(ticks) - 0.6)
    axes.set_xlabel(f"{label(grouping.name)} (instances compared)")


def winner_groups(summary: Summary, places: list[int]) -> list[Group]:
    """Group these instances by who has the best feasible median run. A group counts positions in `places`."""
    won: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for point, i in enumerate(places):
        best = min(cells[i] for cells in summary.cells.values())
        won[tuple(s for s in summary.solvers if best.solved and summary.cells[s][i] == best)].append(point)
    groups = [Group(s, won.get((s,), []), marker_style(place)) for place, s in enumerate(summary.solvers)]
    ties = [
        ("tie of all" if len(tied) == len(summary.solvers) else f"tie: {', '.join(tied)}", points)
        for tied, points in sorted(won.items(), key=lambda item: -len(item[1]))
        if len(tied) > 1
    ]
    if len(ties) > len(_TIE_MARKERS) or any(len(name) > _LONGEST_TIE for name, _ in ties):
        ties = [("tie", sorted(point for _, points in ties for point in points))]
    for (name, points), marker in zip(ties, _TIE_MARKERS, strict=False):
        groups.append(Group(name, points, {"marker": marker, "color": INK, "fillstyle": "none", "mew": 0.7}))
    if () in won:
        groups.append(Group("solved by none", won[()], {"marker": "x", "color": INK}))
    return groups


def mapped_places(summary: Summary) -> list[int]:
    return [i for i, description in enumerate(summary.descriptions) if description.is_complete]


def draw_winners(axes: Any, summary: Summary) -> bool:
    if places := mapped_places(summary):
        projection = project([summary.descriptions[i].features for i in places])
        draw_map(axes, projection, winner_groups(summary, places))
    return bool(places)
