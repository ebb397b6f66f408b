"""The optimum of a tiny instance, by dynamic programming over sets of orders, in integers."""

import math
from fractions import Fraction

from plp_data.evaluation.score import evaluate
from plp_data.model.case import Case
from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance, require_instance
from plp_data.model.solution import Solution

MAX_EXACT_ORDERS = 14


def solve_exactly(instance: Instance) -> Case:
    """An optimal solution and its value; both are None if no plan is feasible.

    Takes about 3^k steps for each period: a millisecond at 6 orders, seconds at the limit of 14.
    """
    require_instance(instance)
    if instance.k > MAX_EXACT_ORDERS:
        raise LimitError(f"the exact solver's limit is {MAX_EXACT_ORDERS} orders, got {instance.k:,}")
    period_costs, inversion_cost = _costs(instance)
    everything, inversions = (1 << instance.k) - 1, _Inversions(instance.priorities.tolist())
    # The cheapest way to fill the periods so far with each set, and the plan as a tuple of sets.
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    # Empty periods cost the same wherever they are, so those beyond k can come last.
    for periods_left in reversed(range(min(instance.periods, instance.k))):
        following: dict[int, tuple[int, tuple[int, ...]]] = {}
        for placed, (cost, blocks) in best.items():
            block = waiting = everything & ~placed
            while True:
                if (period_cost := period_costs[block]) is not None:
                    total = cost + period_cost + inversion_cost * inversions.between(block, waiting & ~block)
                    if (known := following.get(placed | block)) is None or total < known[0]:
                        following[placed | block] = total, (*blocks, block)
                if not block or not periods_left:
                    break
                block = (block - 1) & waiting
        best = following
    if everything not in best:
        return Case(instance)
    blocks = best[everything][1]
    plan = [next(i for i, block in enumerate(blocks, 1) if block >> j & 1) for j in range(instance.k)]
    optimum = evaluate(instance, plan).exact
    claims = {"status": "optimal", "objective": optimum, "lower_bound": optimum}
    return Case(instance, Solution.for_instance(instance, plan, **claims), optimum)


def _costs(instance: Instance) -> tuple[list[int | None], int]:
    """Over a common denominator: each set's cost as one period (None: too full), and an inversion's."""
    n, power = instance.periods, 2 if instance.objective.kind == "squared" else 1
    a1, a2, a3 = instance.objective.weights
    rows = [(a1, instance.capacity, [order.demand for order in instance.orders])]
    for product in instance.products:
        demands = [order.demand * (order.product == product.name) for order in instance.orders]
        if any(demands):
            rows.append((a2 / instance.m, product.capacity, demands))
    rates = [weight / (n * sum(demands) ** power) for weight, _, demands in rows]
    inversion_rate = a3 * Fraction(2, max(instance.k * (instance.k - 1), 1))
    denominator = math.lcm(*(rate.denominator for rate in (*rates, inversion_rate)))
    costs: list[int | None] = [0] * (1 << instance.k)
    for rate, (_, capacity, demands) in zip(rates, rows, strict=True):
        loads, unit = [0], int(rate * denominator)
        for demand in demands:
            loads += [load + demand for load in loads]
        costs = [
            None
            if cost is None or (capacity is not None and load > capacity)
            else cost + unit * abs(n * load - loads[-1]) ** power
            for cost, load in zip(costs, loads, strict=True)
        ]
    return costs, int(inversion_rate * denominator)


class _Inversions:
    """Counts pairs of an order in an earlier set and a more urgent one in a later set."""

    def __init__(self, priorities: list[int]) -> None:
        # One bit for each ordered pair: those that start in a set, and the urgent ones that end in it.
        k = len(priorities)
        self._starting, self._ending = [0], [0]
        for order, priority in enumerate(priorities):
            starts = (1 << k) - 1 << order * k
            ends = sum(1 << other * k + order for other in range(k) if priorities[other] < priority)
            self._starting += [pairs | starts for pairs in self._starting]
            self._ending += [pairs | ends for pairs in self._ending]

    def between(self, earlier: int, later: int) -> int:
        return (self._starting[earlier] & self._ending[later]).bit_count()
