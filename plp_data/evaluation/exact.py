"""The optimum of a tiny instance, by dynamic programming over sets of orders, in integers."""

import math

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
    period_costs, inversion_cost = _costs(instance)
    everything, (starting, ending) = (1 << instance.k) - 1, _pairs(problem_data(instance).ranks.tolist())
    # The cheapest way to fill the periods so far with each set, and the plan as a tuple of sets.
    best: dict[int, tuple[int, tuple[int, ...]]] = {0: (0, ())}
    # Empty periods cost the same wherever they are, so those beyond k can come last.
    for periods_left in reversed(range(min(instance.periods, instance.k))):
        following: dict[int, tuple[int, tuple[int, ...]]] = {}
        for placed, (cost, blocks) in best.items():
            block = waiting = everything & ~placed
            while True:
                if (period_cost := period_costs[block]) is not None:
                    inversions = (starting[block] & ending[waiting & ~block]).bit_count()
                    total = cost + period_cost + inversion_cost * inversions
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
    data, n = problem_data(instance), instance.periods
    rates = {row: data.spread_cost(row) for row in (-1, *instance.product_indices.tolist())}
    denominator = math.lcm(*(rate.denominator for rate in (*rates.values(), data.inversion_cost)))
    costs: list[int | None] = [0] * (1 << instance.k)
    for row, rate in rates.items():
        loads, unit, limit = [0], int(rate * denominator), int(data.row_limits[row])
        for demand in (instance.demands * (row < 0 or instance.product_indices == row)).tolist():
            loads += [load + demand for load in loads]
        costs = [
            None if cost is None or load > limit else cost + unit * abs(n * load - loads[-1]) ** data.power
            for cost, load in zip(costs, loads, strict=True)
        ]
    return costs, int(data.inversion_cost * denominator)


def _pairs(ranks: list[int]) -> tuple[list[int], list[int]]:
    """For each set, as bits: the ordered pairs that start in it, and those that end in it more urgently.

    The bits common to an earlier set's first number and a later set's second are their inversions.
    """
    k, starting, ending = len(ranks), [0], [0]
    for order, rank in enumerate(ranks):
        starts = (1 << k) - 1 << order * k
        ends = sum(1 << other * k + order for other in range(k) if ranks[other] > rank)
        starting += [pairs | starts for pairs in starting]
        ending += [pairs | ends for pairs in ending]
    return starting, ending
