"""Find the most level loads that the calendar rules allow for each product (docs/methods/bounds.md)."""

from bisect import bisect_left, bisect_right
from collections import Counter
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.bounds.forced import (
    FreeOrders,
    TightenedRules,
    Window,
    merged_windows,
    overloaded_runs,
)
from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data

# In slots and windows visited. Products that come after it is spent get a weaker bound.
_WORK = 500_000
_WORK_A_PRODUCT = 100
_MOST_WINDOWS = 25_000


class _Slot(NamedTuple):
    deviation: int  # share_sum·load - share·total, with only the frozen orders in it
    room: int  # in steps of the other orders' gcd


def levelled_spreads(instance: Instance, tightened: TightenedRules, power: int) -> dict[int, int]:
    """Return a lower bound on the spread of each product that has orders. The key -1 is the total."""
    data, n = problem_data(instance), instance.n
    shares, totals = data.shares.tolist(), data.totals.tolist()
    counts = [*np.bincount(instance.product_indices, minlength=len(totals) - 1).tolist(), instance.k]
    least_shares = np.append(0, (np.sort(data.shares).astype(object) ** power).cumsum())
    leveller, spreads = _Leveller(power), {}
    # Products with few orders are the least level.
    for product in [-1, *sorted(np.flatnonzero(data.totals[:-1]).tolist(), key=counts.__getitem__)]:
        # Periods stay empty for want of orders. Shortfalls and surpluses are equal in sum.
        spreads[product] = (
            least_shares[max(n - counts[product], 0)] * totals[product] ** power * (2 if power == 1 else 1)
        )
        if leveller.work > 0:
            targets = [share * totals[product] for share in shares]
            spreads[product] = max(
                spreads[product],
                leveller.least_spread(tightened.free_orders(product), targets, data.share_sum),
            )
    return spreads


class _Leveller:
    def __init__(self, power: int) -> None:
        self.work, self._power = _WORK, power

    def least_spread(self, free: FreeOrders, targets: list[int], scale: int) -> int:
        """Return the higher of two relaxations: one sees windows and rooms, the other the orders' sizes."""
        self.work -= _WORK_A_PRODUCT + len(targets)
        deviations = [
            scale * load - target for load, target in zip(free.frozen.tolist(), targets, strict=True)
        ]
        if not len(free.demands):
            return self._spread(deviations)
        gcd, n = int(np.gcd.reduce(free.demands)), len(targets)
        sizes, step = np.sort(free.demands)[::-1] // gcd, scale * gcd
        covered = (
            np.bincount(free.earliest, minlength=n) - np.bincount(free.latest + 1, minlength=n)[:n]
        ).cumsum()
        rooms = np.where((covered > 0) & (free.room // gcd >= sizes[-1]), free.room // gcd, 0)
        slots = list(map(_Slot, deviations, rooms.tolist()))
        demand = int(sizes.sum())
        merged = merged_windows(free.earliest, free.latest, free.demands // gcd)
        # Too many windows are rounded outwards, to whole blocks of slots.
        block = 1
        while len(merged[0]) > _MOST_WINDOWS:
            block *= 4
            first, last, demands = merged
            merged = merged_windows(first // block * block, np.minimum(last | block - 1, n - 1), demands)
        by_windows = self._within(slots, list(zip(*(x.tolist() for x in merged), strict=True)), step)
        # Without windows and rooms, the fullest slots are those furthest below their targets, and the first
        # j of them hold at least as much as the j largest orders.
        usable = sorted(_Slot(slot.deviation, demand) for slot in slots if slot.room)
        if not usable:
            return by_windows
        nested = [(0, j, size) for j, size in enumerate(sizes[: len(usable) - 1].tolist())]
        nested.append((0, len(usable) - 1, int(sizes[len(usable) - 1 :].sum())))
        closed = self._spread([slot.deviation for slot in slots if not slot.room])
        return max(by_windows, closed + self._within(usable, nested, step))

    def _spread(self, deviations: list[int]) -> int:
        return sum(map(abs, deviations)) if self._power == 1 else sum(x * x for x in deviations)

    def _within(self, all_slots: list[_Slot], all_windows: list[Window], step: int) -> int:
        """Return the least spread if demand may split into steps.

        This is the decomposition of Fujishige and Groenevelt.

        Level the loads regardless of windows. Where that leaves the most demand without room, some optimum
        has only what must be there. So those runs, and the other slots, are problems of their own.
        """
        spread, parts = 0, [(all_slots, all_windows)]
        while parts:
            slots, windows = parts.pop()
            self.work -= len(slots) + len(windows)
            loads = _level_loads(slots, sum(window[2] for window in windows), step)
            runs = list(overloaded_runs(windows, loads)) if self.work > 0 else []
            inside = [place for first, last, _ in runs[::-1] for place in range(first, last + 1)]
            if 0 < len(inside) < len(slots):
                parts += _split(slots, windows, inside)
            else:
                spread += self._spread([s.deviation + step * x for s, x in zip(slots, loads, strict=True)])
        return spread


def _split(
    slots: list[_Slot], windows: list[Window], inside: list[int]
) -> list[tuple[list[_Slot], list[Window]]]:
    """Split a problem in two: the slots `inside` with the windows within them, and all the rest."""
    places = inside, sorted(set(range(len(slots))).difference(inside))
    demands: list[Counter[tuple[int, int]]] = [Counter(), Counter()]
    for first, last, demand in windows:
        side = bisect_left(places[1], first) < bisect_right(places[1], last)
        demands[side][bisect_left(places[side], first), bisect_right(places[side], last) - 1] += demand
    return [
        ([slots[place] for place in own], sorted((*window, demand) for window, demand in due.items()))
        for own, due in zip(places, demands, strict=True)
    ]


def _level_loads(slots: list[_Slot], demand: int, step: int) -> list[int]:
    """Return the most level loads, in steps, that add up to `demand`.

    Each step goes to the slot with room that is furthest below its target, which is best for any convex cost.
    """
    floors = [slot.deviation // step for slot in slots]
    changes = [(floor, 1) for floor in floors]
    changes += [(floor + slot.room, -1) for floor, slot in zip(floors, slots, strict=True)]
    level, rising, left = min(floors), 0, demand
    for height, change in sorted(changes):
        if rising * (height - level) > left:
            level, left = level + left // rising, left % rising
            break
        level, rising, left = height, rising + change, left - rising * (height - level)
    loads = [min(max(level - floor, 0), slot.room) for floor, slot in zip(floors, slots, strict=True)]
    at_level = [place for place, slot in enumerate(slots) if 0 <= level - floors[place] < slot.room]
    for place in sorted(at_level, key=lambda place: slots[place].deviation % step)[:left]:
        loads[place] += 1
    return loads
