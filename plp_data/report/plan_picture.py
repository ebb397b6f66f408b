"""The picture of a plan: total load, each product's load, and priorities against periods."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from plp_data.evaluation.score import Score, load_table
from plp_data.model.checks import Capacity
from plp_data.model.errors import counted
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import problem_data
from plp_data.report.canvas import (
    COLOURS,
    GREY,
    INK,
    RED,
    add_legend,
    inline_svg,
    label,
    picture_bytes,
    styled,
)
from plp_data.report.markup import Table, html_page, html_table

_PANELS, _PANELS_A_ROW = len(COLOURS), 4
_MOST_BARS = 120
_PRIORITY_BANDS = 60
_LISTED_VIOLATIONS = 200


def plan_report(instance: Instance, periods: Ints, score: Score, form: str) -> bytes:
    """`form` is html, png or svg."""
    with styled():
        figure = _figure(instance, periods - 1, score, titled=form != "html")
        if form != "html":
            return picture_bytes(figure, form)
        sections = [f"<div>{inline_svg(figure)}</div>"]
    if not score.feasible:
        rows = [
            ["(total)" if product is None else product, str(period), str(load), str(decimal_text(limit))]
            for period, product, load, limit in score.violations[:_LISTED_VIOLATIONS]
        ]
        caption = f"{len(rows):,} of {score.violation_count:,}; plp-data score lists all."
        sections.append(
            html_table(Table("Violated capacities", caption, ["product", "period", "load", "limit"], rows))
        )
    return html_page(
        f"Plan for {instance.name or 'an instance'}", _headline(instance, score), sections
    ).encode()


def _headline(instance: Instance, score: Score) -> list[str]:
    sizes = ", ".join(
        [counted(instance.k, "order"), counted(instance.n, "period"), counted(instance.m, "product")]
    )
    goals = f"g1 {float(score.g1):.4g}, g2 {float(score.g2):.4g}, g3 {float(score.g3):.4g}"
    return [f"{sizes}: {score} ({goals})"]


def _figure(instance: Instance, slots: Ints, score: Score, *, titled: bool) -> Figure:
    loads = load_table(instance, slots)
    by_size = np.argsort(-instance.product_demands, kind="stable")[: instance.m]
    colours = dict(zip(by_size.tolist(), COLOURS, strict=False))
    overloaded = loads.max(axis=1) > problem_data(instance).row_limits
    shown = by_size[np.argsort(~overloaded[by_size], kind="stable")][:_PANELS].tolist()
    columns = min(len(shown), _PANELS_A_ROW)
    heights = [3.3, 0.45 + 1.25 * -(-len(shown) // columns), 2.6]
    figure = Figure(figsize=(12, sum(heights) + 0.55 * titled), layout="constrained")
    if titled:
        figure.suptitle(
            f"{label(instance.name or 'Plan', 60)}\n{_headline(instance, score)[0]}",
            x=0.005,
            ha="left",
            fontsize=10,
        )
    top, middle, bottom = figure.subfigures(3, height_ratios=heights, squeeze=False).flatten()
    _draw_total(top.subplots(), instance, loads, colours)
    chosen = (
        ""
        if len(shown) == instance.m
        else f": {len(shown)} of {instance.m:,}, overloaded ones first, then the largest"
    )
    middle.suptitle(f"Load of each product{chosen}", x=0.005, ha="left", fontsize=10)
    panels = middle.subplots(-(-len(shown) // columns), columns, squeeze=False).flatten()
    for axes, product in zip(panels, shown, strict=False):
        _draw_bars(axes, loads[product], 0 * loads[product], colours.get(product, GREY))
        _draw_levels(axes, loads[product], instance.products[product].capacity)
        axes.set_title(label(instance.products[product].name), fontsize=9, pad=2)
        axes.tick_params(labelsize=7)
    for axes in panels[len(shown) :]:
        axes.set_axis_off()
    _draw_priorities(bottom.subplots(), instance, slots, score)
    return figure


def _draw_bars(axes: Any, loads: Ints, base: Ints, colour: Any) -> Any:
    periods = np.arange(1, len(loads) + 1)
    if len(loads) > _MOST_BARS:
        edges = np.arange(len(loads) + 1) + 0.5
        return axes.stairs(
            base + loads, edges, baseline=base, fill=True, color=colour, linewidth=0, rasterized=True
        )
    # One outline with gaps between the bars is far lighter than a rectangle for each.
    edges = np.stack([periods - 0.42, periods + 0.42], axis=1).reshape(-1)
    tops, bottoms = (
        np.stack([values, 0 * values], axis=1).reshape(-1)[:-1] for values in (base + loads, base)
    )
    return axes.stairs(tops, edges, baseline=bottoms, fill=True, color=colour, linewidth=0)


def _draw_levels(axes: Any, loads: Ints, capacity: Capacity) -> dict[str, Any]:
    """The target, the capacity unless it is far above, and a mark on each violation."""
    peak = float(loads.max())
    marks = {"target": axes.axhline(loads.mean(), color=INK, linestyle="--", linewidth=1)}
    if capacity is not None and capacity <= 2 * peak:
        marks["capacity"] = axes.axhline(float(capacity), color=RED, linewidth=1)
        peak = max(peak, float(capacity))
        if len(over := np.flatnonzero(loads > int(capacity))):
            marks["violation"] = axes.plot(over + 1, loads[over] + 0.06 * peak, "v", color=RED, markersize=5)[
                0
            ]
    axes.set_ylim(0, 1.14 * peak)
    _period_axis(axes, len(loads))
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))
    return marks


def _period_axis(axes: Any, periods: int) -> None:
    axes.set_xlim(0.4, periods + 0.6)
    axes.xaxis.set_major_locator(MaxNLocator("auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1))


def _draw_total(axes: Any, instance: Instance, loads: Ints, colours: dict[int, Any]) -> None:
    base, handles, names = 0 * loads[-1], [], []
    for product, colour in colours.items():
        handles.append(_draw_bars(axes, loads[product], base, colour))
        names.append(instance.products[product].name)
        base = base + loads[product]
    if instance.m > len(colours):
        handles.append(_draw_bars(axes, loads[-1] - base, base, GREY))
        names.append(counted(instance.m - len(colours), "other"))
    marks = _draw_levels(axes, loads[-1], instance.capacity)
    add_legend(axes, [*marks.values(), *handles], [*marks, *names], columns=1 if len(names) <= 9 else 2)
    axes.set(title="Load by period", xlabel="period", ylabel="demand")


def _draw_priorities(axes: Any, instance: Instance, slots: Ints, score: Score) -> None:
    values = np.unique(instance.priorities)
    bands, columns = min(len(values), _PRIORITY_BANDS), min(instance.n, 200)
    counts = np.zeros((bands, columns))
    band = np.searchsorted(values, instance.priorities) * bands // len(values)
    np.add.at(counts, (band, slots * columns // instance.n), 1)
    image = axes.imshow(
        np.ma.masked_equal(counts, 0),
        cmap="viridis_r",
        vmin=0,
        origin="lower",
        aspect="auto",
        interpolation="nearest",
        extent=(0.5, instance.n + 0.5, 0, len(values)),
    )
    ticks = np.unique(np.linspace(0, len(values) - 1, 6).round().astype(int))
    axes.set_yticks(ticks + 0.5, [str(value) for value in values[ticks].tolist()])
    _period_axis(axes, instance.n)
    title = f"Priorities by period: {counted(score.inversions, 'inversion')} (ideal: steps down)"
    axes.set(title=title, xlabel="period", ylabel="priority")
    axes.figure.colorbar(image, ax=axes, label="orders", pad=0.01, ticks=MaxNLocator(4, integer=True))
