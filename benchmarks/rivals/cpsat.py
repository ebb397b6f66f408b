"""A CP-SAT model of the absolute form, as an outside program: INSTANCE SOLUTION SECONDS.

Needs `pip install ortools`, and imports nothing of ours, because ortools and highspy clash in one process.
"""

import json
import sys
import time
from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from pathlib import Path
from typing import Any

STARTED = time.monotonic()
MOST_PAIRS = 60_000

# OR-Tools is no dependency of the project, so its types are not known here.
Model = Any
Expression = Any
Orders = list[dict[str, Any]]
Placed = list[list[Expression]]  # for each order and period, whether the order is in it


def level_cost(
    model: Model, placed: Placed, orders: Orders, members: Sequence[int], periods: int, capacity: int | None
) -> Expression:
    """Return the mean relative deviation of these orders' loads."""
    total = sum(orders[j]["demand"] for j in members)
    excesses = []
    for period in range(periods):
        load = sum(orders[j]["demand"] * placed[j][period] for j in members)
        if capacity is not None:
            model.add(load <= int(capacity))
        excesses.append(model.new_int_var(0, periods * total, ""))
        model.add(excesses[-1] >= periods * load - total)
    return sum(excesses) * (2 / (periods * total))


def inversions_by_pairs(model: Model, slots: list[Expression], orders: Orders) -> Expression:
    inverted = []
    for i, one in enumerate(orders):
        for j, other in enumerate(orders):
            if one["priority"] > other["priority"]:
                inverted.append(model.new_bool_var(""))
                model.add(slots[i] <= slots[j]).only_enforce_if(~inverted[-1])
    return sum(inverted)


def inversions_by_counts(model: Model, placed: Placed, orders: Orders, periods: int) -> Expression:
    """Multiply the orders of each priority and period by the more urgent ones that come later."""
    classes, products, above = defaultdict(list), [], [0] * periods
    for j, order in enumerate(orders):
        classes[order["priority"]].append(j)
    for _, members in sorted(classes.items(), reverse=True):
        later = 0
        for period in reversed(range(periods)):
            count, running = model.new_int_var(0, len(members), ""), model.new_int_var(0, len(orders), "")
            model.add(count == sum(placed[j][period] for j in members))
            products.append(model.new_int_var(0, len(members) * len(orders), ""))
            model.add_multiplication_equality(products[-1], [count, above[period]])
            model.add(running == above[period] + later)
            above[period], later = running, later + count
    return sum(products)


def main(instance_path: str, solution_path: str, seconds: str) -> None:
    from ortools.sat.python import cp_model

    instance = json.loads(Path(instance_path).read_text(encoding="utf-8"))
    orders, n, k = instance["orders"], instance["periods"], len(instance["orders"])
    a1, a2, a3 = (float(Fraction(w)) for w in instance.get("objective", {}).get("weights", [1, 1, "1/3"]))
    model = cp_model.CpModel()
    placed = [[model.new_bool_var("") for _ in range(n)] for _ in orders]
    slots = [model.new_int_var(0, n - 1, "") for _ in orders]
    total, running, alike, of_product = (
        sum(o["demand"] for o in orders),
        0,
        defaultdict(list),
        defaultdict(list),
    )
    for j in sorted(range(k), key=lambda j: -orders[j]["priority"]):
        model.add_exactly_one(placed[j])
        model.add(slots[j] == sum(period * placed[j][period] for period in range(n)))
        model.add_hint(slots[j], (2 * running + orders[j]["demand"]) * n // (2 * total))
        running += orders[j]["demand"]
        alike[orders[j]["product"], orders[j]["demand"]].append(j)
        of_product[orders[j]["product"]].append(j)
    for members in alike.values():
        for urgent, other in pairwise(members):
            model.add(slots[urgent] <= slots[other])
    cost = a1 * level_cost(model, placed, orders, range(k), n, instance.get("capacity"))
    for product in instance["products"]:
        if members := of_product.get(product["name"]):
            cost += (
                a2 / len(of_product) * level_cost(model, placed, orders, members, n, product.get("capacity"))
            )
    pairs = max(k * (k - 1) // 2, 1)
    few = pairs <= MOST_PAIRS
    inversions = (
        inversions_by_pairs(model, slots, orders) if few else inversions_by_counts(model, placed, orders, n)
    )
    model.minimize(cost + a3 / pairs * inversions)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8  # fewer would leave out its neighbourhood searches
    solver.parameters.max_time_in_seconds = max(float(seconds) - (time.monotonic() - STARTED), 0.1)
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    answer = {"assignment": [solver.value(slot) + 1 for slot in slots]} if found else {"status": "unknown"}
    Path(solution_path).write_text(json.dumps({"format": "plp-solution/1", **answer}))


if __name__ == "__main__":
    main(*sys.argv[1:])
