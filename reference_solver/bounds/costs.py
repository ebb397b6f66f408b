"""Costs and dual values as whole numbers, held in doubles.

Doubles add whole numbers below 2^53 without error, and offer infinity for what cannot be reached.
Costs are rounded down and dual values may be anything, so every sum is exact and errs on the safe side.
"""

from collections.abc import Callable

import numpy as np

from plp_data.model.numbers import Ints
from plp_data.model.problem import SHARES, ProblemData
from reference_solver.highs import Floats

LoadCosts = Callable[[Ints], Floats]

UNIT = 2**34  # the cost of a period whose load is off by its whole target, at weight 1
MAX_DUAL_SUM = 2**51
MAX_COST = 2**45
MAX_PRODUCTS = 31  # with two costs each and one for the total load, a pattern stays below 2^51


def rounded_down(costs: Floats) -> Floats:
    """In units, and not above the true values if the given ones are off by up to 2^-45 of themselves."""
    return np.asarray(np.floor(np.minimum(costs * (UNIT * (1 - 2.0**-44)), MAX_COST)))


def load_costs(data: ProblemData, row: int, weight: float, slot: int = 0) -> LoadCosts:
    """What a slot pays for each load of a row: weight · (|load - target| / mean target)^power."""
    total, n, scale = int(data.totals[row]), len(data.shares), data.share_sum
    if SHARES not in data.rules:
        return lambda loads: rounded_down(weight * (np.abs(loads * n - total) / total) ** data.power)
    below, rest = divmod(total * int(data.shares[slot]), scale)

    def costs(loads: Ints) -> Floats:
        # Both terms of each sum are positive, so no digits cancel.
        above = loads - below - 1 + (scale - rest) / scale
        deviations = np.where(loads > below, above, below - loads + rest / scale)
        return rounded_down(weight * (deviations * (n / total)) ** data.power)

    return costs
