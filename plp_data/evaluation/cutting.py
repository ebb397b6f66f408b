"""Make a plan in the time of one sort: line the orders up by priority, and cut the line at the targets."""

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data


def cut(demands: Ints, shares: Ints) -> Ints:
    """Return the slots of orders in a given sequence, cut into stretches of demand in about these shares."""
    ends = np.cumsum(demands)
    total, (*passed, whole) = int(ends[-1]), np.cumsum(shares).tolist()
    # An order goes where its middle falls. Doubled and in integers, so that exact cuts stay exact.
    borders = np.array([-(-2 * total * part // whole) for part in passed], dtype=np.int64)
    return np.searchsorted(borders, 2 * ends - demands, side="right").astype(np.int64)


def cut_by_priority(instance: Instance) -> Ints:
    """Return each order's slot after sorting by falling priority and cutting at the targets.

    Orders of one priority keep their sequence. Capacities, windows and previous periods are ignored.
    """
    data = problem_data(instance)
    sequence = np.argsort(data.ranks, kind="stable")
    slots = np.empty(instance.k, dtype=np.int64)
    slots[sequence] = cut(instance.demands[sequence], data.shares)
    return slots
