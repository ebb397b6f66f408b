"""Work out what the calendar rules force on every feasible plan (docs/methods/bounds.md)."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.inversions import count_inversions
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, problem_data

Window = tuple[int, int, int]  # the first slot, the last one, and the demand that must stay within them


class FreeOrders(NamedTuple):
    """These are the orders of a product, or of all, that are not frozen, with the room left for them."""

    frozen: Ints  # by slot
    room: Ints  # by slot, for the free orders
    # These have an entry for each free order.
    demands: Ints
    earliest: Ints
    latest: Ints


class TightenedRules:
    """These are an instance's calendar rules, tightened without losing a feasible plan.

    Attributes:
        rooms: The largest load in each slot, with a row for each product and a last one for the total. It is
            at most the demand that there is. A product's is at most the total's limit, and the total's is at
            most the products' rooms together.
        earliest: Each order's first slot that is not closed to its product.
        latest: The last one. If they are the same, the order counts as frozen.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance, self._data = instance, (data := problem_data(instance))
        self.rooms = np.minimum(data.limits, data.limits[-1])
        np.minimum(self.rooms, data.totals[:, None], out=self.rooms)
        self.rooms[-1] = np.minimum(self.rooms[-1], self.rooms[:-1].sum(axis=0))
        self.earliest, self.latest = data.earliest, data.latest
        if CAPACITY_LISTS in data.rules and not self.rooms[data.totals > 0].all():
            self._skip_closed_slots()
        self._is_frozen = self.earliest == self.latest
        self._frozen_total = self._frozen_loads(np.flatnonzero(self._is_frozen))

    def free_orders(self, product: int) -> FreeOrders:
        """Return a product's free orders and the room for them. The product -1 stands for all orders."""
        if product < 0:
            orders = np.arange(self._instance.k)
        else:
            by_product, edges = self._by_product
            orders = by_product[edges[product] : edges[product + 1]]
        is_frozen = self._is_frozen[orders]
        frozen, free = self._frozen_loads(orders[is_frozen]), orders[~is_frozen]
        room = np.maximum(np.minimum(self.rooms[product] - frozen, self.rooms[-1] - self._frozen_total), 0)
        return FreeOrders(frozen, room, self._instance.demands[free], self.earliest[free], self.latest[free])

    def forced_moves(self) -> int:
        """Count the orders whose previous slot is outside their window, or has no room for them."""
        if PREVIOUS not in self._data.rules:
            return 0
        instance, previous = self._instance, self._data.previous
        left = np.minimum(
            self.rooms[instance.product_indices, previous], (self.rooms[-1] - self._frozen_total)[previous]
        )
        displaced = (instance.demands > left) & ~self._is_frozen
        outside = (previous < self.earliest) | (previous > self.latest)
        return int(np.count_nonzero((previous >= 0) & (outside | displaced)))

    def forced_inversions(self) -> int:
        """Count the pairs in which the more urgent order's window begins after the other's has ended."""
        n, waiting, due = (
            self._instance.n,
            self.earliest > self.latest.min(),
            self.latest < self.earliest.max(),
        )
        if not waiting.any():
            return 0
        # Doubling breaks each tie between the two sides, against an inversion.
        ranks = 2 * self._data.ranks[waiting] + 1, 2 * self._data.ranks[due]
        slots = 2 * self.earliest[waiting], 2 * self.latest[due] + 1
        # The inversions between the sides are the wanted ones and their mirror images. Each side's ranks and
        # slots alone give the difference of those two counts.
        both = count_inversions(np.concatenate(ranks), np.concatenate(slots), 2 * n)
        both -= sum(count_inversions(*side, 2 * n) for side in zip(ranks, slots, strict=True))
        return (both + _rising_pairs(*ranks) - _rising_pairs(*slots)) // 2

    def _skip_closed_slots(self) -> None:
        """Trim closed slots from both ends of each window, unless the window is closed throughout."""
        products, slots = self._instance.product_indices, np.arange(self._instance.n, dtype=np.int16)
        is_open = self.rooms > 0
        following = np.minimum.accumulate(np.where(is_open, slots, len(slots))[:, ::-1], axis=1)[:, ::-1]
        preceding = np.maximum.accumulate(np.where(is_open, slots, -1), axis=1)
        first, last = following[products, self.earliest], preceding[products, self.latest]
        self.earliest = np.where(first <= last, first, self.earliest)
        self.latest = np.where(first <= last, last, self.latest)

    @cached_property
    def _by_product(self) -> tuple[Ints, Ints]:
        products = self._instance.product_indices
        counts = np.bincount(products, minlength=len(self._instance.products))
        return np.argsort(products, kind="stable"), np.append(0, counts.cumsum())

    def _frozen_loads(self, orders: Ints) -> Ints:
        loads = np.zeros(self._instance.n, dtype=np.int64)
        np.add.at(loads, self.earliest[orders], self._instance.demands[orders])
        return loads


def _rising_pairs(first: Ints, second: Ints) -> int:
    return int(np.bincount(first, minlength=int(second.max()) + 1).cumsum()[second].sum())


def merged_windows(earliest: Ints, latest: Ints, demands: Ints) -> tuple[Ints, Ints, Ints]:
    """Return the first slot, last slot and summed demand of each distinct window, sorted by first slot."""
    keys = earliest << 32 | latest
    order = np.argsort(keys)
    starts = np.flatnonzero(np.diff(keys[order], prepend=-1))
    return earliest[order[starts]], latest[order[starts]], np.add.reduceat(demands[order], starts)


def overloaded_runs(windows: Iterable[Window], rooms: Sequence[int]) -> Iterator[tuple[int, int, int]]:
    """Yield the first slot, last slot and excess of each run of slots in which more is due than fits.

    The runs are disjoint, and their excesses add up to as much as is possible.

    `windows` come by first slot. Serving the earliest deadline first misses the least, if orders may split.
    """
    arrivals = iter(windows)
    first, last, demand = next(arrivals, end := (-1, 0, 0))
    deadlines: list[int] = []  # a heap of those that are still waiting
    missed = [0] * len(rooms)  # by deadline, the demand that has not been served
    reach = []  # by slot, the last deadline that it served; past all, if it had room left
    for slot, room in enumerate(rooms):
        while first == slot:
            if not missed[last]:
                heapq.heappush(deadlines, last)
            missed[last] += demand
            first, last, demand = next(arrivals, end)
        served = slot
        while room and deadlines:
            served = deadlines[0]
            if missed[served] > room:
                missed[served], room = missed[served] - room, 0
            else:
                missed[served], room = 0, room - missed[served]
                heapq.heappop(deadlines)
        reach.append(len(rooms) if room else served)
        if deadlines and deadlines[0] == slot:
            heapq.heappop(deadlines)
    last = len(rooms) - 1
    while last >= 0:
        first = last
        if missed[last]:
            while first and reach[first - 1] <= last:
                first -= 1
            yield first, last, sum(missed[first : last + 1])
        last = first - 1
