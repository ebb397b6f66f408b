"""Draw docs/guide/controls.png, which shows what each option of `generate custom` does."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from plp_data import Case, generate_custom
from plp_data.evaluation.score import load_table
from plp_data.model.solution import plan_periods
from plp_data.report.canvas import INK, RED, colour_of, picture_bytes, styled

PICTURE = Path(__file__).resolve().parents[1] / "docs" / "guide" / "controls.png"
BASE = {"k": 600, "n": 12, "m": 4, "seed": 1}
_LARGEST_SHOWN = 2500


def demands(axes: Axes, case: Case) -> None:
    instance = case.instance
    axes.hist(instance.demands, np.arange(0, _LARGEST_SHOWN + 1, 50), color=colour_of(0))
    axes.text(1, 0.85, f"largest: {instance.demands.max():,}", transform=axes.transAxes, ha="right")
    axes.set(xlabel="demand", ylabel="orders", xlim=(0, _LARGEST_SHOWN))


def product_sizes(axes: Axes, case: Case) -> None:
    names = [product.name for product in case.instance.products]
    axes.bar(names, np.bincount(case.instance.product_indices), color=[*map(colour_of, range(len(names)))])
    axes.set(xlabel="product", ylabel="orders")


def priorities(axes: Axes, case: Case) -> None:
    instance = case.instance
    by_product = [instance.priorities[instance.product_indices == t] for t in range(instance.m)]
    edges = np.arange(instance.priorities.max() + 1) + 0.5
    axes.hist(by_product, edges, stacked=True, rwidth=0.85, color=[*map(colour_of, range(instance.m))])
    axes.set(xlabel="priority", ylabel="orders", xlim=edges[[0, -1]])
    axes.locator_params(axis="x", integer=True, nbins=6)


def priority_and_demand(axes: Axes, case: Case) -> None:
    axes.scatter(case.instance.priorities, case.instance.demands, s=6, alpha=0.35, color=INK, linewidths=0)
    axes.set(xlabel="priority", ylabel="demand")
    axes.locator_params(axis="x", integer=True, nbins=6)


def _loads(case: Case) -> Any:
    return load_table(case.instance, plan_periods(case.instance, case.solution) - 1)


def _draw_loads(axes: Axes, loads: Any, capacity: Any, what: str) -> None:
    periods = np.arange(1, loads.shape[1] + 1)
    for product, (own, top) in enumerate(zip(loads, loads.cumsum(axis=0), strict=True)):
        axes.bar(periods, own, bottom=top - own, color=colour_of(product))
    axes.axhline(float(capacity), color=RED)
    axes.set(xlabel="period", ylabel=what, xticks=periods[1::2])


def total_load(axes: Axes, case: Case) -> None:
    _draw_loads(axes, _loads(case)[:-1], case.instance.capacity, "load of the witness")


def product_load(axes: Axes, case: Case) -> None:
    _draw_loads(axes, _loads(case)[:1], case.instance.products[0].capacity, "load of P1")


ROWS: list[tuple[str, tuple[Any, ...], Callable[[Axes, Case], None]]] = [
    ("demand", ("uniform", "lognormal", "pareto", "lots"), demands),
    ("demand_cv", (0.2, 0.6, 1.2, 2), demands),
    ("avg_demand", (100, 250, 500, 1000), demands),
    ("product_skew", (0, 0.5, 1, 2), product_sizes),
    ("priority_levels", (2, 5, 12, 30), priorities),
    ("priority_by_product", (0, 0.4, 0.8, 1), priorities),
    ("priority_by_demand", (-0.9, 0, 0.5, 0.9), priority_and_demand),
    ("utilisation", (0.6, 0.75, 0.9, 1), total_load),
    ("product_utilisation", (0.6, 0.75, 0.9, 1), product_load),
]


def draw() -> bytes:
    with styled():
        figure = Figure(figsize=(10.5, 1.55 * len(ROWS)), layout="constrained")
        for row, (keyword, values, panel) in zip(figure.subplots(len(ROWS), 4), ROWS, strict=True):
            for axes, value in zip(row, values, strict=True):
                panel(axes, generate_custom(**BASE, **{keyword: value}))
                axes.set_title(f"--{keyword.replace('_', '-')} {value}", fontweight="bold", fontsize=9)
            if panel not in (demands, priorities):
                top = max(axes.get_ylim()[1] for axes in row)
                for axes in row:
                    axes.set_ylim(0, top)
            for axes in row[1:]:
                axes.set_ylabel("")
        return picture_bytes(figure, "png")


if __name__ == "__main__":
    PICTURE.write_bytes(draw())
    print(f"wrote {PICTURE}")
