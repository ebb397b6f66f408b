"""This module searches for a plan of a full book by bin completion: it fills one slot after another.

A slot may leave only as much room unused as the deadlines can spare. That finds the exact fits which a
packing of one order at a time misses.
"""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from plp_data.evaluation.workload import TOTAL, Workload
from plp_data.model.numbers import Ints

_STEPS, _STEPS_AN_ORDER = 150_000, 20
# Beyond these sizes the search seldom succeeds. It does not look ahead at the products' limits.
_MOST_ORDERS, _MOST_ORDERS_WITH_PRODUCT_LIMITS = 5_000, 200


def completed_plan(work: Workload) -> Ints | None:
    """Return the slots of a feasible plan, or None if none is found in a fixed number of steps."""
    if len(work.sizes) > (_MOST_ORDERS_WITH_PRODUCT_LIMITS if len(work.products) else _MOST_ORDERS):
        return None
    search = _Completion(work)
    fillings = [search.fillings(0, np.lexsort((-work.sizes, work.last)).tolist(), 0)]
    while fillings and search.steps > 0:
        if (found := next(fillings[-1], None)) is None:
            fillings.pop()
        elif not found[0]:
            return np.array(search.slots, dtype=np.int64)
        elif len(fillings) < work.periods:
            fillings.append(search.fillings(len(fillings), *found))
    return None


class _Completion:
    def __init__(self, work: Workload) -> None:
        self._limits = work.limits
        self._sizes, self._rows, self._first, self._last = (column.tolist() for column in work[:4])
        spare = work.limits[TOTAL].cumsum(dtype=object) - work.loads(work.last)[TOTAL].cumsum()
        self._spare = np.minimum.accumulate(spare[::-1])[::-1].tolist()  # by the end of each slot
        self.slots = [0] * len(self._sizes)
        self.steps = _STEPS + _STEPS_AN_ORDER * len(self._sizes)

    def fillings(self, slot: int, waiting: list[int], wasted: int) -> Iterator[tuple[list[int], int]]:
        """Fill the slot in each way that wastes little enough. Yield the orders left and all the waste."""
        sizes, rows, room = self._sizes, self._rows, self._limits[:, slot].tolist()
        offered = [order for order in waiting if self._first[order] <= slot]
        due = sum(self._last[order] == slot for order in offered)  # these come first
        rest = list(accumulate(sizes[order] for order in reversed(offered)))[::-1]
        spare, start = self._spare[slot] - wasted, 0
        chosen: list[int] = []
        self.steps -= len(waiting) // 2

        def take(place: int, sign: int) -> None:
            for row in {TOTAL, rows[offered[place]]}:
                room[row] -= sign * sizes[offered[place]]

        while self.steps > 0:
            for place in range(start, len(offered)):
                if room[TOTAL] - rest[place] > spare or not room[TOTAL]:
                    break
                self.steps -= 1
                if room[TOTAL] >= sizes[offered[place]] <= room[rows[offered[place]]]:
                    take(place, 1)
                    chosen.append(place)
            if due and chosen[due - 1 : due] != [due - 1]:
                return
            if room[TOTAL] <= spare:
                taken = {offered[place] for place in chosen}
                for order in taken:
                    self.slots[order] = slot
                yield [order for order in waiting if order not in taken], wasted + room[TOTAL]
            if len(chosen) <= due:
                return
            self.steps -= 3
            take(chosen[-1], -1)
            start = chosen.pop() + 1
