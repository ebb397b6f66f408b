"""This module finds the urgent orders that only the price of stability keeps behind less urgent ones."""

from typing import Any

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data

# Trying one order takes a pass over all orders. This bounds the passes' total length.
_MOST_WORK = 2_000_000
_ROUNDING = 1e-12


def left_behind(instance: Instance, periods: Ints) -> list[str]:
    """Return orders that one move or swap would bring forward, and improve the plan, if moving were free.

    The most urgent orders are tried first, and in a large instance only those.
    """
    data, slots = problem_data(instance), periods - 1
    if not data.move_cost or data.previous.max() < 0:
        return []
    least_urgent = np.full(instance.n + 1, -1)
    np.maximum.at(least_urgent, slots + 1, data.ranks)
    is_behind = np.maximum.accumulate(least_urgent)[slots] > data.ranks
    behind = np.flatnonzero(is_behind & (slots > data.earliest))
    tried = behind[np.lexsort((-slots[behind], data.ranks[behind]))][: _MOST_WORK // instance.k + 1]
    exchanges = _Exchanges(instance, slots)
    return [instance.ids[order] for order in tried.tolist() if exchanges.is_held_back(order)]


class _Exchanges:
    """This prices swaps in floats. A move is a swap with an empty order, of which each slot has one."""

    def __init__(self, instance: Instance, slots: Ints) -> None:
        data, n = problem_data(instance), instance.n
        self._data, self._plan, self._loads = data, slots, load_table(instance, slots)
        self._surplus = self._loads - np.outer(data.totals, data.shares / data.share_sum)
        self._costs = np.array(list(map(float, data.deviation_costs)))
        self._slots = np.append(slots, np.arange(n))
        self._demands = np.append(instance.demands, [0] * n)
        self._products = np.append(instance.product_indices, [0] * n)
        self._ranks = np.append(data.ranks, [instance.k] * n)
        self._latest = np.append(data.latest, [n] * n)

    def is_held_back(self, order: int) -> bool:
        """Return whether the swap that keeps the plan most level is worth making, but for stability."""
        data, slots, demand = self._data, self._slots, self._demands[order]
        here, product = slots[order], self._products[order]
        is_allowed = (slots < here) & (slots >= data.earliest[order]) & (self._latest >= here)
        partners = np.flatnonzero(is_allowed & (self._ranks > self._ranks[order]))
        if not len(partners):
            return False
        there, back, products = slots[partners], self._demands[partners], self._products[partners]
        same = products == product
        costs = (
            self._shift_costs(-1, here, there, demand - back)
            + self._shift_costs(product, here, there, demand - back * same)
            + self._shift_costs(products, here, there, -back * ~same)
        )
        partner = int(partners[np.argmin(costs)])
        changed = [order, partner] if partner < len(self._plan) else [order]
        swapped = self._plan.copy()
        swapped[changed] = [slots[partner], here][: len(changed)]
        fewer = self._inversions(self._plan, changed) - self._inversions(swapped, changed)
        gain = fewer * float(data.inversion_cost) - costs.min()
        price = (len(data.moved(swapped)) - len(data.moved(self._plan))) * float(data.move_cost)
        return bool(fewer > 0 and _ROUNDING < gain <= price + _ROUNDING)

    def _shift_costs(self, rows: Any, here: int, there: Ints, amounts: Ints) -> Any:
        """Return the cost of shifting these loads from here to there, which is infinite if it overflows."""
        costs = np.zeros(len(there))
        for slots, change in ((here, -amounts), (there, amounts)):
            before, power = self._surplus[rows, slots], self._data.power
            costs += self._costs[rows] * (abs(before + change) ** power - abs(before) ** power)
            costs[(change > 0) & (self._loads[rows, slots] + change > self._data.limits[rows, slots])] = (
                np.inf
            )
        return costs

    def _inversions(self, slots: Ints, orders: list[int]) -> int:
        """Return the number of inverted pairs that hold any of these one or two orders."""
        ranks = self._data.ranks
        inverted = [(slots - slots[order]) * (ranks - ranks[order]) < 0 for order in orders]
        return sum(map(np.count_nonzero, inverted)) - int(inverted[0][orders[-1]])
