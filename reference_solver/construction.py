"""A plan in the time of one sort, for when there is no time for more."""

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data


def cut(demands: Ints, periods: int) -> Ints:
    """The slots of orders in a given sequence, cut into stretches of about equal demand."""
    ends = np.cumsum(demands)
    total = int(ends[-1])
    # An order goes where its middle falls. Doubled and in integers, so that exact cuts stay exact.
    borders = np.array([-(-2 * total * slot // periods) for slot in range(1, periods)], dtype=np.int64)
    return np.searchsorted(borders, 2 * ends - demands, side="right").astype(np.int64)


def cut_each_product(instance: Instance) -> Ints:
    """Sort and cut the orders of every product by themselves."""
    sequence = np.lexsort((problem_data(instance).ranks, instance.product_indices))
    demands, products = instance.demands[sequence], instance.product_indices[sequence]
    totals = instance.product_demands
    middles = np.cumsum(demands) - (np.cumsum(totals) - totals)[products] - demands / 2
    slots = np.empty(instance.k, dtype=np.int64)
    slots[sequence] = np.minimum(middles / totals[products] * instance.periods, instance.periods - 1)
    return slots


def sort_and_cut(instance: Instance) -> Ints:
    """Sort by falling priority, and cut wherever the running demand reaches the target."""
    sequence = np.argsort(problem_data(instance).ranks, kind="stable")
    slots = np.empty(instance.k, dtype=np.int64)
    slots[sequence] = cut(instance.demands[sequence], instance.periods)
    return slots
