"""Pack demands into capacities, and adjust them as little as will do (version 1).

The orders are placed largest first. Swaps then remove what overload they can, and only what is left is taken
off the demands and given to other orders. Nothing here is random. A *cell* is one product in one slot.
"""

import heapq
from typing import NamedTuple

import numpy as np

from plp_data.generators.amounts import first_served, split, sums
from plp_data.model.numbers import Ints

# One step of the search tries so many orders of an overloaded slot against so many partners.
_LEAVING, _PARTNERS = 24, 512
_SEARCH_STEPS, _IDLE_ROUNDS = 2000, 4
_REFILL_ROUNDS, _DISPLACING_ROUNDS = 12, 12


class Packing(NamedTuple):
    demands: Ints
    slots: Ints  # periods, from 0


def pack(
    demands: Ints,
    product_indices: Ints,
    periods: int,
    capacity: int,
    product_capacities: Ints | None = None,
    lot_sizes: Ints | None = None,
) -> Packing:
    """Return a plan within the capacities, and the demands, which change only if no such plan was found.

    `product_capacities` and `lot_sizes` have an entry for each product. Demands are multiples of their
    product's lot size, and stay so. Each product keeps its total demand as far as its orders' slots have
    room. What is left goes to other products, and what fits nowhere is lost.

    No demand falls below one lot. If even such orders do not fit, the plan breaks a capacity, so the caller
    must compare the plan's loads with the capacities.
    """
    products = int(product_indices.max()) + 1
    capacity = min(capacity, int(demands.sum()))
    lots = (np.ones(products, dtype=np.int64) if lot_sizes is None else lot_sizes)[product_indices]
    limited = product_capacities is not None
    limits = np.full(products, capacity)
    if product_capacities is not None:
        limits = np.minimum(product_capacities[:products], capacity).astype(np.int64)
    clipped = np.minimum(demands, np.maximum(limits[product_indices] // lots, 1) * lots)
    groups = product_indices if limited else np.zeros_like(product_indices)
    slots = level_slots(clipped, groups, periods)
    _Search(clipped, groups, slots, periods, capacity, limits).run()
    fitting = _Fitting(clipped, product_indices, slots, lots, periods, capacity, limits)
    fitting.run(sums(demands, product_indices, products), _DISPLACING_ROUNDS if limited else 0)
    return Packing(fitting.demands, slots)


def level_slots(demands: Ints, groups: Ints, periods: int, sizes: Ints | None = None) -> Ints:
    """Level each group of orders by itself, largest first, and give its fullest part the emptiest slot.

    `sizes` replaces the demands in deciding which order is placed first.
    """
    sequence = np.lexsort((-(demands if sizes is None else sizes), groups))
    members = np.split(sequence, np.flatnonzero(np.diff(groups[sequence])) + 1)
    slots, totals = np.empty_like(demands), np.zeros(periods, dtype=np.int64)
    for own in sorted(members, key=lambda own: -int(demands[own[0]])):
        count = min(periods, len(own))
        heap, chosen = list(range(count)), []  # an entry is a part's load times `count`, plus its number
        for demand in demands[own].tolist():
            chosen.append(heapq.heapreplace(heap, heap[0] + demand * count) % count)
        parts = np.array(chosen, dtype=np.int64)
        loads, places = sums(demands[own], parts, count), np.empty(count, dtype=np.int64)
        places[np.argsort(-loads, kind="stable")] = np.argsort(totals, kind="stable")[:count]
        slots[own] = places[parts]
        totals[places] += loads
    return slots


def _growth(excess: Ints, change: Ints) -> Ints:
    """Return how much an overload grows if a load that is `excess` above its capacity changes."""
    growth: Ints = np.maximum(excess + change, 0) - np.maximum(excess, 0)
    return growth


class _Search:
    """This search moves and swaps orders, in `slots` itself, while that lowers the sum of all overloads."""

    def __init__(
        self, demands: Ints, groups: Ints, slots: Ints, periods: int, capacity: int, limits: Ints
    ) -> None:
        self.demands, self.groups, self.slots = demands, groups, slots
        rows = int(groups.max()) + 1
        loads = sums(demands, groups * periods + slots, rows * periods).reshape(rows, periods)
        self.cell_excess, self.excess = loads - limits[:rows, None], loads.sum(axis=0) - capacity
        self.steps = 0

    def run(self) -> None:
        idle = 0
        while idle < (_IDLE_ROUNDS if len(self.demands) > _PARTNERS else 1):
            idle += 1
            for slot in np.flatnonzero((self.excess > 0) | (self.cell_excess > 0).any(axis=0)).tolist():
                while self.steps < _SEARCH_STEPS and self._relieve(slot):
                    idle = 0

    def _some(self, candidates: Ints, most: int) -> Ints:
        """Return at most so many of the candidates, and other ones at each step."""
        stride = -(-len(candidates) // most)
        return candidates[self.steps % stride :: stride]

    def _relieve(self, slot: int) -> bool:
        """Make the best move or swap that is found for this slot, and return whether there was one."""
        cells, excess = self.cell_excess, self.excess
        if excess[slot] <= 0 and cells[:, slot].max() <= 0:
            return False
        self.steps += 1
        inside = np.flatnonzero(self.slots == slot)
        crowded = inside[cells[self.groups[inside], slot] > 0]
        leaving = self._some(inside if excess[slot] > 0 else crowded, _LEAVING)
        partners = self._some(np.arange(len(self.slots)), _PARTNERS)
        # A move is a swap with an order of no demand.
        empty = self._some(np.arange(len(excess)), _PARTNERS)
        there = np.concatenate([empty, self.slots[partners]])
        back, other = (np.concatenate([0 * empty, of[partners]]) for of in (self.demands, self.groups))
        out, own = self.demands[leaving, None], self.groups[leaving, None]
        growth = _growth(excess[slot], back - out) + _growth(excess[there], out - back)
        if len(cells) > 1 or cells[0, slot] != excess[slot]:
            same = own == other
            net = out - back * same
            growth += _growth(cells[own, slot], -net) + _growth(cells[own, there], net)
            growth += ~same * (_growth(cells[other, slot], back) + _growth(cells[other, there], -back))
        growth[:, there == slot] = 0
        row, column = divmod(int(growth.argmin()), len(there))
        if growth[row, column] >= 0:
            return False
        self._move(leaving[row], there[column])
        if column >= len(empty):
            self._move(partners[column - len(empty)], slot)
        return True

    def _move(self, order: int, slot: int) -> None:
        for excess in (self.excess, self.cell_excess[self.groups[order]]):
            excess[self.slots[order]] -= self.demands[order]
            excess[slot] += self.demands[order]
        self.slots[order] = slot


class _Fitting:
    """This changes the demands of a fixed plan until it keeps the capacities."""

    def __init__(
        self,
        demands: Ints,
        products: Ints,
        slots: Ints,
        lots: Ints,
        periods: int,
        capacity: int,
        limits: Ints,
    ) -> None:
        self.demands, self.products, self.slots, self.lots = demands, products, slots, lots
        self.cells = products * periods + slots
        self.capacities, self.cell_capacities = np.full(periods, capacity), np.repeat(limits, periods)

    def run(self, totals: Ints, displacing_rounds: int) -> None:
        """Trim what is too much, and then bring the products back to these totals."""
        self._trim(self.cells, self.cell_capacities)
        self._trim(self.slots, self.capacities)
        self._refill(self.products, totals)
        for _ in range(displacing_rounds):
            # A product whose slots are full takes room from the others, which may find some elsewhere.
            if not self._add(self.products, totals, within_slots=False):
                break
            self._trim(self.slots, self.capacities)
            self._refill(self.products, totals)
        self._refill(np.zeros_like(self.products), totals.sum(keepdims=True))

    def _room(self, groups: Ints, limits: Ints) -> Ints:
        return limits - sums(self.demands, groups, len(limits))

    def _trim(self, groups: Ints, limits: Ints) -> None:
        while True:
            excess, spare = np.maximum(-self._room(groups, limits), 0), self.demands - self.lots
            if not spare[excess[groups] > 0].any():
                return
            cuts = np.minimum(split(excess, spare, groups), spare) // self.lots * self.lots
            left = excess - sums(cuts, groups, len(limits))
            last_lots = first_served(left, self.lots * (spare > cuts), groups) > 0
            self.demands = self.demands - cuts - last_lots * self.lots

    def _refill(self, groups: Ints, totals: Ints) -> None:
        for _ in range(_REFILL_ROUNDS):
            if not self._add(groups, totals, within_slots=True):
                return

    def _add(self, groups: Ints, totals: Ints, *, within_slots: bool) -> bool:
        """Give what each group lacks to those of its orders that have room, and return whether any grew."""
        owed = np.maximum(self._room(groups, totals), 0)
        if not owed.any():
            return False
        rooms = [(self.cells, self._room(self.cells, self.cell_capacities))]
        if within_slots:
            rooms.append((self.slots, self._room(self.slots, self.capacities)))
        can_grow = np.logical_and.reduce([room[places] >= self.lots for places, room in rooms])
        gains = split(owed, self.demands * can_grow, groups) // self.lots * self.lots
        left = owed - sums(gains, groups, len(owed))
        gains += first_served(left, self.lots * can_grow, groups) // self.lots * self.lots
        for places, room in rooms:
            allowed = np.minimum(sums(gains, places, len(room)), np.maximum(room, 0))
            fair = split(allowed, gains, places) // self.lots * self.lots
            left = allowed - sums(fair, places, len(room))
            gains = fair + first_served(left, gains - fair, places) // self.lots * self.lots
        self.demands = self.demands + gains
        return bool(gains.any())
