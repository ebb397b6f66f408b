"""Measure what the remedies for an overloaded book give up, and whether `solve` then finds a feasible plan.

The lower bounds treat orders as divisible, and come from a linear program. Takes about a minute and a half.
"""

import argparse
import random
import statistics
from collections import defaultdict
from typing import NamedTuple

import highspy
import numpy as np

from benchmarks.measure import print_header, print_machine, print_row
from plp_data import Instance, Product
from plp_data.model.problem import UNLIMITED, problem_data
from plp_data.planning.findings import Findings
from plp_data.planning.options import OVERTIME, POSTPONE
from plp_data.planning.overload.remedies import remedied
from reference_solver import solve


class Kind(NamedTuple):
    orders: int
    periods: int
    heavy_tail: bool = False
    product_capacities: bool = False
    releases: bool = False


KINDS = {
    "20 orders, 4 periods": Kind(20, 4),
    "60 orders, 20 periods": Kind(60, 20),
    "120 orders, 8 periods, product capacities": Kind(120, 8, product_capacities=True),
    "300 orders, 12 periods, heavy tail": Kind(300, 12, heavy_tail=True),
    "1,000 orders, 200 periods, releases": Kind(1000, 200, releases=True),
    "2,000 orders, 13 periods, all three": Kind(2000, 13, True, True, True),
    "14,000 orders, 26 periods, product capacities": Kind(14_000, 26, product_capacities=True),
}


def overloaded_book(kind: Kind, seed: int) -> Instance:
    """Return a book that is 10% to 40% over capacity, in periods of which some are short or closed."""
    draw, k, n = random.Random(f"{kind} {seed}"), kind.orders, kind.periods
    sizes = [
        1 + int(draw.lognormvariate(4, 1.3)) if kind.heavy_tail else draw.randint(10, 200) for _ in range(k)
    ]
    days = [5, *draw.choices((5, 4, 0), (16, 3, 1), k=n - 1)]
    open_periods = [period for period in range(1, n + 1) if days[period - 1]]
    per_day = sum(sizes) / sum(days) / draw.uniform(1.1, 1.4)
    sizes = [min(size, int(4 * per_day)) for size in sizes]  # as `--max-lot` would see to
    products = draw.choices(range(6), (8, 5, 3, 2, 1, 1), k=k)
    spread = draw.uniform(0.9, 1.4)
    due = [int(draw.random() * spread * len(open_periods) * 5) for _ in range(k)]
    latest = [open_periods[day // 5] if day // 5 < len(open_periods) else None for day in due]
    lead = [draw.randint(1, 6) if kind.releases and draw.random() < 0.5 else 2 * n for _ in range(k)]
    starts = [
        min(max(day // 5 - ahead, 0), len(open_periods) - 1) for day, ahead in zip(due, lead, strict=True)
    ]
    capacities = [None] * 6
    for product in range(3) if kind.product_capacities else ():
        own = sum(size for size, each in zip(sizes, products, strict=True) if each == product)
        rate = own / sum(days) * draw.uniform(0.7, 1.2)
        capacities[product] = tuple(int(rate * count) for count in days)
    return Instance(
        periods=n,
        demands=sizes,
        priorities=[-day for day in due] if seed % 2 else [draw.randint(1, 5) for _ in range(k)],
        product_indices=products,
        products=[Product(f"P{number}", capacity) for number, capacity in enumerate(capacities)],
        capacity=[int(per_day * count) for count in days],
        shares=days,
        earliest=[open_periods[start] for start in starts],
        latest=latest,
    )


def least_given_up(book: Instance, remedy: str) -> float:
    """Return the least quantity that must be left out, or the least overtime summed over all capacities."""
    data, program = problem_data(book), highspy.Highs()
    program.silent()
    capped = (data.limits[:-1] < UNLIMITED).any(axis=1)
    rows = np.where(capped[book.product_indices], book.product_indices, -1).tolist()
    last = data.latest.tolist() if remedy == OVERTIME else [book.n - 1] * book.k
    groups: dict[tuple[int, int, int], int] = defaultdict(int)
    for *group, size in zip(rows, data.earliest.tolist(), last, book.demands.tolist(), strict=True):
        groups[tuple(group)] += size
    cells = {}
    for row in {-1, *rows}:
        for slot in np.flatnonzero(data.limits[-1]).tolist():
            cells[row, slot] = len(cells)
            program.addRow(-np.inf, float(data.limits[row, slot]), 0, [], [])
            if remedy == OVERTIME:
                program.addCol(1, 0, np.inf, 1, [cells[row, slot]], [-1])
    for place, ((row, first, end), size) in enumerate(groups.items(), len(cells)):
        program.addRow(size, size, 0, [], [])
        if remedy == POSTPONE:
            program.addCol(1, 0, np.inf, 1, [place], [1])
        for slot in range(first, end + 1):
            if (-1, slot) in cells:
                used = [place, *{cells[-1, slot], cells[row, slot]}]
                program.addCol(0, 0, np.inf, len(used), used, [1] * len(used))
    program.run()
    return program.getObjectiveValue()


def least_peak(book: Instance) -> float:
    """Return the least total overtime a day that some run of periods needs for the orders within it."""
    demand = np.zeros((book.n, book.n))
    np.add.at(demand, (book.earliest - 1, book.latest - 1), book.demands)
    demand = demand[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
    room, days = (np.append(0, each.cumsum()) for each in (problem_data(book).limits[-1], book.shares))
    lengths = days[1:] - days[:-1, None]
    return ((demand - room[1:] + room[:-1, None]) / np.maximum(lengths, 1))[lengths > 0].max()


def measured(book: Instance, time_limit: float) -> dict[str, float]:
    """Return the three ratios to their bounds, and how many of the two instances `solve` finds a plan for."""
    fewer, raised = (remedied(book, remedy, Findings())[0] for remedy in (POSTPONE, OVERTIME))
    extra = problem_data(raised).limits - problem_data(book).limits
    pairs = {
        "left out": (book.total_demand - fewer.total_demand, least_given_up(book, POSTPONE)),
        "overtime": (extra.sum(), least_given_up(book, OVERTIME)),
        "peak": ((extra[-1] / np.maximum(book.shares, 1)).max(), least_peak(book)),
    }
    solved = sum(solve(each, time_limit=time_limit).score.feasible for each in (fewer, raised))
    return {name: ours / bound for name, (ours, bound) in pairs.items() if bound > 0} | {"solved": solved}


def summary(results: list[dict[str, float]]) -> list[str]:
    columns = [
        [each[name] for each in results if name in each] or [np.nan]
        for name in ("left out", "overtime", "peak")
    ]
    cells = [
        f"{statistics.median(each):.3f} / {statistics.mean(each):.3f} / {max(each):.3f}" for each in columns
    ]
    return [*cells, f"{sum(each['solved'] for each in results)} of {2 * len(results)}"]


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first-seed", type=int, default=7000)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=1)
    arguments = parser.parse_args()
    print_machine()
    print("Each ratio is to a lower bound, and is given as median / mean / worst.\n")
    print_header("Books", "Quantity left out", "Overtime", "Most overtime a day", "Solved")
    seeds, everything = range(arguments.first_seed, arguments.first_seed + arguments.seeds), []
    for name, kind in KINDS.items():
        results = [measured(overloaded_book(kind, seed), arguments.time_limit) for seed in seeds]
        everything += results
        print_row(name, *summary(results))
    print_row("All", *summary(everything))
