"""A plan in the time of one sort, for when there is no time for more."""

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.openings import openings


def cut(demands: Ints, shares: Ints) -> Ints:
    """The slots of orders in a given sequence, cut into stretches of demand in about these shares."""
    ends = np.cumsum(demands)
    total, (*passed, whole) = int(ends[-1]), np.cumsum(shares).tolist()
    # An order goes where its middle falls. Doubled and in integers, so that exact cuts stay exact.
    borders = np.array([-(-2 * total * part // whole) for part in passed], dtype=np.int64)
    return np.searchsorted(borders, 2 * ends - demands, side="right").astype(np.int64)


def cut_each_product(instance: Instance) -> Ints:
    """Sort and cut the orders of every product by themselves. Only for the paper's problem."""
    sequence = np.lexsort((problem_data(instance).ranks, instance.product_indices))
    demands, products = instance.demands[sequence], instance.product_indices[sequence]
    totals = instance.product_demands
    middles = np.cumsum(demands) - (np.cumsum(totals) - totals)[products] - demands / 2
    slots = np.empty(instance.k, dtype=np.int64)
    slots[sequence] = np.minimum(middles / totals[products] * instance.periods, instance.periods - 1)
    return slots


def sort_and_cut(instance: Instance) -> Ints:
    """Sort by falling priority, and cut wherever the running demand reaches the target.

    Under dated rules, an order then takes the opening nearest to that slot, or to its previous one.
    """
    data = problem_data(instance)
    sequence = np.argsort(data.ranks, kind="stable")
    slots = np.empty(instance.k, dtype=np.int64)
    slots[sequence] = cut(instance.demands[sequence], data.shares)
    if not data.rules:
        return slots
    return openings(instance).nearest(np.where(data.previous < 0, slots, data.previous))
