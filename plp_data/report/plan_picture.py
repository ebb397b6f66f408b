"""The picture of a plan: total load, each product's load, and priorities against periods."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plp_data.evaluation.score import Score, evaluate, load_table
from plp_data.model.errors import counted
from plp_data.model.instance import Instance, period_name
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import PREVIOUS, WINDOWS, problem_data
from plp_data.model.solution import plan_periods
from plp_data.model.source import frozen_orders
from plp_data.report import canvas
from plp_data.report.canvas import COLOURS, GREY, INK, RED, add_legend, label, styled
from plp_data.report.markup import Table, html_page, html_table

_PANELS, _PANELS_A_ROW = len(COLOURS), 4
_MOST_BARS = 120
_PRIORITY_BANDS = 60
_LABEL_ROOM = 150  # the characters of labels that fit side by side across the figure
_CLOSED = "#e6e8eb"
_LISTED_VIOLATIONS = 200


def plan_report(instance: Instance, plan: Any, form: str) -> bytes:
    """`form` is html, png or svg."""
    score = evaluate(instance, plan)
    with styled():
        figure = plan_figure(instance, plan, titled=form != "html")
        if form != "html":
            return canvas.picture_bytes(figure, form)
        sections = [f"<div>{canvas.inline_svg(figure)}</div>"]
    if score.outside_window:
        sections.append(html_table(_misplaced_orders(instance, plan_periods(instance, plan))))
    if score.violation_count:
        rows = [
            [product or "(total)", period_name(instance, period), str(load), str(decimal_text(limit))]
            for period, product, load, limit in score.violations[:_LISTED_VIOLATIONS]
        ]
        caption = f"{len(rows):,} of {score.violation_count:,}; plp-data score lists all."
        table = Table("Violated capacities", caption, ["product", "period", "load", "limit"], rows)
        sections.append(html_table(table))
    title = f"Plan for {instance.name or 'an instance'}"
    return html_page(title, [_headline(instance, score)], sections).encode()


def _misplaced_orders(instance: Instance, periods: Ints) -> Table:
    outside = problem_data(instance).outside_window(periods - 1).tolist()
    columns = periods, instance.earliest, instance.latest
    rows = [
        [instance.ids[order], *(period_name(instance, column[order]) for column in columns)]
        for order in outside[:_LISTED_VIOLATIONS]
    ]
    caption = f"{len(rows):,} of {len(outside):,}; plp-data score lists all."
    return Table("Orders that are early or late", caption, ["order", "period", "earliest", "latest"], rows)


def _headline(instance: Instance, score: Score) -> str:
    sizes = ", ".join(map(counted, (instance.k, instance.n, instance.m), ("order", "period", "product")))
    goals = f"g1 {float(score.g1):.4g}, g2 {float(score.g2):.4g}, g3 {float(score.g3):.4g}"
    moved = f", {score.moved:,} moved" * (PREVIOUS in problem_data(instance).rules)
    return f"{sizes}: {score} ({goals}{moved})"


@styled()
def plan_figure(instance: Instance, plan: Any, *, titled: bool = True) -> Figure:
    slots, score, problem = plan_periods(instance, plan) - 1, evaluate(instance, plan), problem_data(instance)
    loads = load_table(instance, slots)
    by_size = np.argsort(-instance.product_demands, kind="stable")[: instance.m]
    colours = dict(zip(by_size.tolist(), COLOURS, strict=False))
    overloaded = np.count_nonzero(loads > problem.limits, axis=1) > 0
    shown = by_size[np.argsort(~overloaded[by_size], kind="stable")][:_PANELS].tolist()
    columns = min(len(shown), _PANELS_A_ROW)
    heights = [3.3, 0.45 + 1.25 * -(-len(shown) // columns), 2.6]
    figure = Figure(figsize=(12, sum(heights) + 0.55 * titled), layout="constrained")
    if titled:
        title = f"{label(instance.name or 'Plan', 60)}\n{_headline(instance, score)}"
        figure.suptitle(title, x=0.005, ha="left", fontsize=10)
    top, middle, bottom = figure.subfigures(3, height_ratios=heights, squeeze=False).flatten()
    frozen = _frozen_loads(instance, slots)
    _draw_total(top.subplots(), instance, loads, frozen[-1], colours)
    chosen = f": {len(shown)} of {instance.m:,}, overloaded ones first, then the largest"
    title = "Load of each product" + (chosen if len(shown) < instance.m else "")
    middle.suptitle(title, x=0.005, ha="left", fontsize=10)
    panels = middle.subplots(-(-len(shown) // columns), columns, squeeze=False).flatten()
    for axes, product in zip(panels, shown, strict=False):
        _draw_bars(axes, loads[product], 0 * loads[product], colours.get(product, GREY))
        _draw_levels(axes, instance, product, loads[product], frozen[product])
        _period_axis(axes, instance, _LABEL_ROOM // columns)
        axes.set_title(label(instance.products[product].name), fontsize=9, pad=2)
        axes.tick_params(labelsize=7)
    for axes in panels[len(shown) :]:
        axes.set_axis_off()
    _draw_priorities(bottom.subplots(), instance, slots, score)
    return figure


def _frozen_loads(instance: Instance, slots: Ints) -> Ints:
    """The load of the orders that stand in the one period that they may take."""
    problem = problem_data(instance)
    frozen = frozen_orders(instance) & (problem.latest == slots) & (WINDOWS in problem.rules)
    return load_table(instance, slots, instance.demands * frozen)


def _draw_bars(axes: Any, loads: Ints, base: Ints, colour: Any) -> Any:
    edges, many = np.arange(len(loads) + 1) + 0.5, len(loads) > _MOST_BARS
    top = base + loads
    if not many:  # one outline with gaps between the bars is far lighter than a rectangle for each
        edges = np.stack([edges[:-1] + 0.08, edges[1:] - 0.08], axis=1).reshape(-1)
        top, base = (np.stack([values, 0 * values], axis=1).reshape(-1)[:-1] for values in (top, base))
    return axes.stairs(top, edges, baseline=base, fill=True, color=colour, linewidth=0, rasterized=many)


def _draw_levels(axes: Any, instance: Instance, row: int, loads: Ints, frozen: Ints) -> dict[str, Any]:
    """The row's targets, its limits unless they are far above, violations, closed periods and frozen load."""
    problem = problem_data(instance)
    edges, limits = np.arange(len(loads) + 1) + 0.5, problem.limits[row]
    _, slots, alike = np.unique(problem.shares, return_index=True, return_inverse=True)
    targets = np.array([float(problem.target(row, slot)) for slot in slots])[alike]
    peak = max(float(loads.max()), targets.max())
    marks = {"target": axes.stairs(targets, edges, baseline=None, color=INK, linestyle="--", linewidth=1)}
    if (near := limits <= 2 * peak).any():
        marks["capacity"] = axes.stairs(np.where(near, limits, np.nan), edges, baseline=None, color=RED)
        peak = max(peak, float(limits[near].max()))
    if len(over := np.flatnonzero(loads > limits)):
        [marks["violation"]] = axes.plot(over + 1, loads[over] + 0.06 * peak, "v", color=RED, markersize=5)
    if (closed := (limits == 0) | (problem.limits[-1] == 0)).any():
        marks["closed"] = axes.stairs(closed * 1.14 * peak, edges, fill=True, color=_CLOSED, zorder=0)
    if frozen.any():
        marks["frozen"] = _draw_bars(axes, frozen, 0 * frozen, INK)
        marks["frozen"].set(fill=False, hatch="///", edgecolor=INK, alpha=0.55)
    axes.set_ylim(0, 1.14 * peak)
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return marks


def _period_axis(axes: Any, instance: Instance, room: int = _LABEL_ROOM) -> None:
    if instance.labels:
        names = [label(name, 20) for name in instance.labels]
        step = -(-instance.n // max(room // (max(map(len, names)) + 2), 1))
        step = -(-step // 7) * 7 if step > 3 else step  # of days, always the same weekday
        axes.set_xticks(range(1, instance.n + 1, step), names[::step], fontsize=8)
    else:
        axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))
    axes.set_xlim(0.4, instance.n + 0.6)


def _draw_total(axes: Any, instance: Instance, loads: Ints, frozen: Ints, colours: dict[int, Any]) -> None:
    base, handles, names = 0 * loads[-1], [], []
    for product, colour in colours.items():
        handles.append(_draw_bars(axes, loads[product], base, colour))
        names.append(instance.products[product].name)
        base = base + loads[product]
    if instance.m > len(colours):
        handles.append(_draw_bars(axes, loads[-1] - base, base, GREY))
        names.append(counted(instance.m - len(colours), "other"))
    marks = _draw_levels(axes, instance, -1, loads[-1], frozen)
    _period_axis(axes, instance)
    add_legend(axes, [*marks.values(), *handles], [*marks, *names], columns=1 if len(names) <= 9 else 2)
    axes.set(title="Load by period", xlabel="period", ylabel="demand")


def _draw_priorities(axes: Any, instance: Instance, slots: Ints, score: Score) -> None:
    values = np.unique(instance.priorities)
    bands, columns = min(len(values), _PRIORITY_BANDS), min(instance.n, 200)
    counts = np.zeros((bands, columns))
    band = np.searchsorted(values, instance.priorities) * bands // len(values)
    np.add.at(counts, (band, slots * columns // instance.n), 1)
    cells, extent = np.ma.masked_equal(counts, 0), (0.5, instance.n + 0.5, 0, len(values))
    image = axes.imshow(cells, cmap="viridis_r", vmin=0, extent=extent)
    ticks = np.unique(np.linspace(0, len(values) - 1, 6).round().astype(int))
    axes.set_yticks(ticks + 0.5, [str(value) for value in values[ticks].tolist()])
    _period_axis(axes, instance)
    title = f"Priorities by period: {counted(score.inversions, 'inversion')} (ideal: steps down)"
    axes.set(title=title, xlabel="period", ylabel="priority")
    axes.figure.colorbar(image, ax=axes, label="orders", pad=0.01, ticks=MaxNLocator(4, integer=True))
