"""Find the optimum of a tiny instance by dynamic programming over sets of orders, in integers."""

import math
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.score import evaluate
from plp_data.model.case import Case
from plp_data.model.errors import LimitError
from plp_data.model.instance import Instance, require_instance
from plp_data.model.problem import problem_data
from plp_data.model.solution import Solution

MAX_EXACT_ORDERS = 14


def solve_exactly(instance: Instance) -> Case:
    """Find an optimal plan of a tiny instance, in exact arithmetic.

    Takes about 3^k steps for each period: a millisecond at 6 orders, seconds at the limit of 14.
    Periods beyond the k-th take time only where their shares, capacities or orders' windows differ.

    Args:
        instance: An instance of at most 14 orders.

    Returns:
        The instance with an optimal `solution` and its value, `optimum`. Both are None if no plan is
        feasible.

    Raises:
        LimitError: If the instance has more than 14 orders.
        TypeError: If `instance` is not an `Instance`.

    Example:
        >>> solve_exactly(Instance(periods=2, demands=[2, 1, 1])).optimum
        Fraction(0, 1)
    """
    require_instance(instance)
    if instance.k > MAX_EXACT_ORDERS:
        raise LimitError(f"the exact solver's limit is {MAX_EXACT_ORDERS} orders, got {instance.k:,}")
    if (plan := _best_plan(instance)) is None:
        return Case(instance)
    optimum = evaluate(instance, plan).exact
    claims = {"status": "optimal", "objective": optimum, "lower_bound": optimum}
    return Case(instance, Solution.for_instance(instance, plan, **claims), optimum)


def searched_periods(instance: Instance) -> int:
    """Return how many periods the search visits, each of which takes at most 3^k steps.

    Where all periods are alike, those beyond the k-th can stay empty.
    """
    return instance.n if problem_data(instance).rules else min(instance.n, instance.k)


class _Period(NamedTuple):
    """This holds all that sets one period apart from the others. A set of orders is stored as bits."""

    share: int
    limits: tuple[int, ...]
    allowed: int
    staying: int


# A way to plan a set of orders: its cost, its last slot, the block of orders there, and the way before.
_Way = tuple[int, int, int, "_Way | None"]


class _Costs:
    """These costs are the objective over a common denominator, less a constant."""

    def __init__(self, instance: Instance) -> None:
        data = self._data = problem_data(instance)
        self.rows = sorted({-1, *instance.product_indices.tolist()})
        rates = [data.inversion_cost, data.move_cost, *map(data.spread_cost, self.rows)]
        denominator = math.lcm(*(rate.denominator for rate in rates))
        self.inversion, self._move, *self._units = (int(rate * denominator) for rate in rates)
        self._loads = [[0] for _ in self.rows]
        for row, loads in zip(self.rows, self._loads, strict=True):
            for demand in (instance.demands * (row < 0 or instance.product_indices == row)).tolist():
                loads += [load + demand for load in loads]

    def of_blocks(self, period: _Period) -> list[int | None]:
        """Return what each set of orders costs more than an empty period, or None where it does not fit."""
        scale, power = self._data.share_sum, self._data.power
        costs: list[int | None] = [
            -self._move * (block & period.staying).bit_count() for block in range(len(self._loads[0]))
        ]
        for loads, unit, limit in zip(self._loads, self._units, period.limits, strict=True):
            target = period.share * loads[-1]
            if_empty = target**power
            costs = [
                None
                if cost is None or load > limit
                else cost + unit * (abs(scale * load - target) ** power - if_empty)
                for cost, load in zip(costs, loads, strict=True)
            ]
        return costs


def _periods(instance: Instance, rows: list[int]) -> Iterator[tuple[_Period, int]]:
    """Yield each period, with the orders for which it is the last chance."""
    data, bits = problem_data(instance), 1 << np.arange(instance.k)
    count = searched_periods(instance)
    slots, latest = np.arange(count)[:, None], np.minimum(data.latest, count - 1)
    sets = (data.earliest <= slots) & (slots <= latest), data.previous == slots, latest == slots
    allowed, staying, due = ((members @ bits).tolist() for members in sets)
    limits = map(tuple, data.limits[rows, :count].T.tolist())
    return zip(map(_Period, data.shares[:count].tolist(), limits, allowed, staying), due, strict=True)


def _best_plan(instance: Instance) -> list[int] | None:
    costs, everything = _Costs(instance), (1 << instance.k) - 1
    starting, ending = _pairs(problem_data(instance).ranks.tolist())
    block_costs, inversion_cost = lru_cache(maxsize=8)(costs.of_blocks), costs.inversion
    # The cheapest way to fill the periods so far with each set.
    best: dict[int, _Way] = {0: (0, -1, 0, None)}
    last_seen: dict[_Period, int] = {}
    last_change = -1
    for slot, (period, due) in enumerate(_periods(instance, costs.rows)):
        # On a long horizon: a period offers nothing new to the ways that have met one like it.
        is_late = slot >= instance.k
        since = last_seen.get(period, -1) if is_late else -1
        last_seen[period] = slot
        if last_change < since and not due:
            continue
        following = {placed: way for placed, way in best.items() if is_late and not due & ~placed}
        period_costs = block_costs(period)
        for placed, way in best.items():
            cost, found_at, _, _ = way
            if found_at < since:
                continue
            waiting = everything ^ placed
            forced = waiting & due
            chosen = optional = (waiting & period.allowed) ^ forced
            while True:
                block = chosen | forced
                if (period_cost := period_costs[block]) is not None:
                    inversions = (starting[block] & ending[waiting ^ block]).bit_count()
                    total = cost + period_cost + inversion_cost * inversions
                    if (known := following.get(placed | block)) is None or total < known[0]:
                        following[placed | block], last_change = (total, slot, block, way), slot
                if not chosen:
                    break
                chosen = (chosen - 1) & optional
        best = following
    if (last := best.get(everything)) is None:
        return None
    plan: dict[int, int] = {}
    while last is not None:
        _, slot, block, last = last
        plan |= {order: slot + 1 for order in range(instance.k) if block >> order & 1}
    return [plan[order] for order in range(instance.k)]


def _pairs(ranks: list[int]) -> tuple[list[int], list[int]]:
    """Return two lists of bit masks, from which the inversions between sets of orders are counted.

    For each set, the first has the ordered pairs that start in it, and the second those that end in it more
    urgently.

    The bits common to an earlier set's first number and a later set's second are their inversions.
    """
    k, starting, ending = len(ranks), [0], [0]
    for order, rank in enumerate(ranks):
        starts = (1 << k) - 1 << order * k
        ends = sum(1 << other * k + order for other in range(k) if ranks[other] > rank)
        starting += [pairs | starts for pairs in starting]
        ending += [pairs | ends for pairs in ending]
    return starting, ending
