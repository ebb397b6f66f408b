"""This module holds an instance as a packing sees it: orders with windows, and the limits that can bind."""

from typing import NamedTuple

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data

NOWHERE = -1  # the slot of an order that is left out
TOTAL = -1  # the row of the total, which is also that of an order whose product's limits cannot bind


class Workload(NamedTuple):
    """The first four arrays have an entry for each order."""

    sizes: Ints
    rows: Ints
    first: Ints
    last: Ints
    limits: Ints  # by row and slot; none is larger than the demand of the whole book
    products: Ints  # the product of each row but the last

    @property
    def periods(self) -> int:
        return int(self.limits.shape[1])

    def orders_by_row(self) -> list[Ints]:
        """Return the orders that load each row. The last row has them all."""
        by_row = np.argsort(self.rows, kind="stable")
        starts = np.searchsorted(self.rows[by_row], np.arange(len(self.products)))
        return [*np.split(by_row, starts)[1:], np.arange(len(self.sizes))]

    def loads(self, slots: Ints) -> Ints:
        """Return a plan's load by row and slot."""
        loads, placed = np.zeros_like(self.limits), slots != NOWHERE
        np.add.at(loads[TOTAL], slots[placed], self.sizes[placed])
        placed &= self.rows != TOTAL
        np.add.at(loads, (self.rows[placed], slots[placed]), self.sizes[placed])
        return loads

    def largest_room(self, limits: Ints | None = None) -> Ints:
        """Return for each order the most that an empty slot of its window could take of it."""
        limits = self.limits if limits is None else limits
        widest, room = np.minimum(limits, limits[TOTAL]), np.zeros_like(self.sizes)
        spans, reach = self.last - self.first + 1, 1
        while reach <= self.periods:  # `widest` has the maximum of `reach` slots, from each slot on
            these = np.flatnonzero((reach <= spans) & (spans < 2 * reach))
            rows, ends = self.rows[these], self.last[these] - reach + 1
            room[these] = np.maximum(widest[rows, self.first[these]], widest[rows, ends])
            widest, reach = np.maximum(widest[:, :-reach], widest[:, reach:]), 2 * reach
        return room

    def may_fit(self) -> bool:
        """Return False if a row has more due by some slot than the slots up to it can take."""
        due, room = self.loads(self.last), np.minimum(self.limits, self.limits[TOTAL])
        return bool((due.cumsum(axis=1) <= room.cumsum(axis=1, dtype=object)).all())

    def hardest_first(self) -> Ints:
        """Return the orders in a sequence that packs well: those without a choice, then the largest."""
        return np.lexsort((-self.sizes, self.first < self.last))

    def of_orders(self, orders: Ints) -> "Workload":
        """Return the workload that an instance of only these orders has."""
        sizes, rows = self.sizes[orders], self.rows[orders]
        demands = np.zeros(len(self.limits), dtype=np.int64)
        np.add.at(demands, rows, sizes)
        binding = np.flatnonzero(self.limits[:-1].min(axis=1) < demands[:-1])
        row_of = np.full(len(self.limits), TOTAL)
        row_of[binding] = np.arange(len(binding))
        limits = np.minimum(self.limits[[*binding, TOTAL]], sizes.sum())
        first, last = self.first[orders], self.last[orders]
        return Workload(sizes, row_of[rows], first, last, limits, self.products[binding])


def workload_of(instance: Instance) -> Workload:
    data, products = problem_data(instance), np.arange(len(instance.products))
    whole = Workload(
        instance.demands, instance.product_indices, data.earliest, data.latest, data.limits, products
    )
    return whole.of_orders(np.arange(instance.k))
