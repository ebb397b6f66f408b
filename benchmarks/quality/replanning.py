"""A planner's two weeks, through the commands.

Week 1 plans a book over 12 weeks, with deadlines and a shutdown week. Week 2 drops what was made, adds a rush
order and freezes two weeks, in each of the `REPLANS`. Takes about five minutes.
"""

import csv
import itertools
import random
import statistics
import tempfile
from datetime import date, timedelta
from pathlib import Path
from typing import NamedTuple

import plp_data
from benchmarks.measure import (
    PLP_DATA,
    Cost,
    print_header,
    print_machine,
    print_ratio,
    print_row,
    process_cost,
)
from reference_solver import solve

MONDAY, WEEK, WEEKS = date(2027, 1, 11), timedelta(7), 12
SHUTDOWN = MONDAY + 5 * WEEK
SIZES, SEEDS, SECONDS, PRODUCTS = (1400, 14_000), (1, 2, 3, 4, 5), 5, 8
SLACK = 1.15  # the capacity over the mean load of a working day
# By name: the weeks of the second horizon, and whether orders for a further week have come in.
REPLANS = {
    "Same end": (WEEKS - 1, False),
    "A week longer, with a week's new orders": (WEEKS, True),
    "A week longer, without them": (WEEKS, False),
}


class Line(NamedTuple):
    order: str
    product: str
    quantity: int
    due: date


class Outcome(NamedTuple):
    late: int
    in_shutdown: int
    overloads: int
    frozen_moved: int
    moved: float  # of the orders that were planned before and are not frozen
    first: Cost
    second: Cost


def order_book(size: int, seed: int) -> list[Line]:
    """Product sizes fall as 1/rank. Due dates are spread evenly from the second week to the fourteenth."""
    draw = random.Random(seed)
    products = draw.choices(range(PRODUCTS), [1 / (rank + 1) for rank in range(PRODUCTS)], k=size)
    return [
        Line(
            f"SO{i}", f"P{p}", 1 + int(draw.lognormvariate(3, 0.8)), MONDAY + timedelta(draw.randrange(7, 98))
        )
        for i, p in enumerate(products)
    ]


def plan_week(
    folder: Path, name: str, book: list[Line], seed: int, *options: str
) -> tuple[dict[str, date], Cost]:
    """Return each order's week as the exported plan has it, and the cost of the three commands together."""
    with (folder / f"{name}.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("Order", "Product", "Quantity", "Due date"), *book])
    calendar = "--period=week", f"--closed={SHUTDOWN}..{SHUTDOWN + timedelta(6)}"
    commands = [
        ("import", "orders", f"{name}.csv", *calendar, "--per-day", "--deadlines", *options),
        ("solve", f"{name}.json", f"--time-limit={SECONDS}", f"--seed={seed}"),
        ("export", f"{name}.json", f"{name}.plan.json", "-o", f"{name}.plan.csv"),
    ]
    costs = [process_cost([PLP_DATA, *words], folder, exits=(0, 4)) for words in commands]
    with (folder / f"{name}.plan.csv").open() as file:
        weeks = {row["order"]: date.fromisoformat(row["period"]) for row in csv.DictReader(file)}
    return weeks, Cost(sum(cost.seconds for cost in costs), max(cost.megabytes for cost in costs))


def overloads(folder: Path, name: str) -> int:
    instance = plp_data.read_instance(folder / f"{name}.json")
    return plp_data.evaluate(instance, plp_data.read_solution(folder / f"{name}.plan.json")).violation_count


def two_weeks(size: int, seed: int) -> dict[str, Outcome]:
    """Late, closed and moved orders are counted from the tables, not by our scorer."""
    book, outcomes = order_book(size, seed), {}
    capacity = f"--capacity={int(SLACK * sum(line.quantity for line in book) / (5 * (WEEKS - 1)))}"
    rush = Line("RUSH", "P0", 100, MONDAY + WEEK + timedelta(4))
    arrivals = [
        line._replace(order=f"N{number}", due=MONDAY + timedelta(98 + number % 7))
        for number, line in enumerate(order_book(size // (WEEKS - 1), -seed))
    ]
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        before, first = plan_week(folder, "a", book, seed, capacity, f"--from={MONDAY}", f"--periods={WEEKS}")
        still_open = [line for line in book if before[line.order] > MONDAY]
        frozen = {line.order for line in still_open if before[line.order] <= MONDAY + 2 * WEEK}
        for number, (name, (weeks, grown)) in enumerate(REPLANS.items()):
            later = [*still_open, rush, *(arrivals if grown else [])]
            replan = f"--from={MONDAY + WEEK}", f"--periods={weeks}", "--previous=a.plan.csv", "--freeze=2"
            after, second = plan_week(folder, f"b{number}", later, seed, capacity, *replan)
            planned = [(line, before[line.order]) for line in book] + [
                (line, after[line.order]) for line in later
            ]
            moved = {line.order for line in still_open if before[line.order] != after[line.order]}
            outcomes[name] = Outcome(
                late=sum(week > line.due for line, week in planned),
                in_shutdown=sum(week == SHUTDOWN for _, week in planned),
                overloads=overloads(folder, "a") + overloads(folder, f"b{number}"),
                frozen_moved=len(moved & frozen),
                moved=len(moved - frozen) / (len(still_open) - len(frozen)),
                first=first,
                second=second,
            )
    return outcomes


if __name__ == "__main__":
    print_machine()
    solve(plp_data.load("dated/20"), iterations=100)  # compiles
    outcomes = {size: [two_weeks(size, seed) for seed in SEEDS] for size in SIZES}
    faults = "Late", "In the shutdown", "Overloads", "Frozen, moved"
    print_header("Orders", "Second horizon", *faults, "Others moved: median, mean, worst")
    for size, name in itertools.product(SIZES, REPLANS):
        runs = [replans[name] for replans in outcomes[size]]
        moved = [run.moved for run in runs]
        figures = ", ".join(f"{of(moved):.2%}" for of in (statistics.median, statistics.mean, max))
        counts = (sum(run[field] for run in runs) for field in range(len(faults)))
        print_row(f"{size:,}", name, *counts, figures)
    print()
    print_header("What", "Measured", "Ratio")
    for week, field in (("Week 1", "first"), ("Week 2", "second")):
        costs = [[getattr(replans["Same end"], field) for replans in outcomes[size]] for size in SIZES]
        for what, place, unit in (("time", 0, "s"), ("memory", 1, "MB")):
            small, large = (statistics.median(cost[place] for cost in runs) for runs in costs)
            print_ratio(f"{week}, {what}: {SIZES[1]:,} / {SIZES[0]:,} orders", large, small, unit)
