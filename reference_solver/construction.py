"""A plan in the time of one sort, for when there is no time for more."""

import numpy as np

from plp_data.evaluation.cutting import cut_by_priority
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.openings import openings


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
    data, slots = problem_data(instance), cut_by_priority(instance)
    if not data.rules:
        return slots
    return openings(instance).nearest(np.where(data.previous < 0, slots, data.previous))
