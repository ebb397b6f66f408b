"""This module ranks the orders by their claim to capacity."""

import re

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from plp_data.planning.records.order_rules import Hold, OrderRules

PINNED, FROZEN, DUE, NOT_DUE = range(4)
_LOT = re.compile(r"(.*)/L[0-9]+", re.DOTALL)


def standings(rules: OrderRules) -> Ints:
    of_hold = {Hold.PINNED: PINNED, Hold.FROZEN: FROZEN}
    pairs = zip(rules.holds, rules.deadlines, strict=True)
    return np.array([of_hold[hold] if hold else DUE if deadline else NOT_DUE for hold, deadline in pairs])


def ranking(instance: Instance, rules: OrderRules) -> tuple[list[int], list[int]]:
    """Return the orders from the most important on, and each one's tier, which equally important ones share.

    Within a tier the earlier deadline comes first, and then the larger order, since small ones fill gaps
    better. The lots of an order stay together, so that few orders are made in part.
    """
    deadlines = np.array([deadline or instance.n + 1 for deadline in rules.deadlines])
    # Of the held orders too, those that are not yet due give way first.
    groups = 2 * standings(rules) + (deadlines > instance.n)
    tiers = np.unique(groups * instance.k + problem_data(instance).ranks, return_inverse=True)[1]
    sizes = instance.demands.tolist()
    first_lots: dict[str, int] = {}
    for order, name in enumerate(instance.ids):
        if "/L" in name and (lot := _LOT.fullmatch(name)):
            sizes[order] = first_lots.setdefault(lot[1], sizes[order])
    return np.lexsort((-np.array(sizes), deadlines, tiers)).tolist(), tiers.tolist()
