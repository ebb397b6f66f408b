"""This module plans all orders within their windows, with as little and as even overtime as it can find.

It first spreads the overtime as if orders could be divided. It then packs the whole orders into those
capacities, and evens out by moves and swaps what they need beyond that.
"""

import numpy as np
from numpy.typing import NDArray

from plp_data.evaluation.packing import Packing
from plp_data.evaluation.workload import NOWHERE, TOTAL, Workload
from plp_data.model.numbers import Ints

Floats = NDArray[np.float64]

_UNEVENNESS_PRICE = 0.05  # small, so that less overtime comes before more even overtime
_SLACK_DIVISOR, _MOST_TIGHT_ORDERS = 100, 200
_DESCENT_STEPS, _MOST_PARTNERS = 500, 400


def overtime_plan(work: Workload, shares: Ints) -> Ints:
    """Return a slot of its window for each order. A limit of 0 is exceeded only for want of another slot."""
    prices = _Prices(work, shares)
    stranded = work.largest_room() == 0
    # An order that no even overtime makes room for is placed first, since its overtime relieves the others.
    oversized = stranded | (work.sizes > work.largest_room(_even_limits(work, shares, ~stranded)))
    slots, first, last = np.full(len(work.sizes), NOWHERE), work.first.copy(), work.last.copy()
    packing = Packing(work)
    sequence = work.hardest_first()
    for order in sequence[oversized[sequence]].tolist():
        slots[order] = first[order] = last[order] = slot = prices.cheapest_slot(order, packing)
        packing.move(order, slot)
    fixed = work._replace(first=first, last=last)
    limits = _even_limits(fixed, shares, np.ones_like(stranded))
    packing = Packing(fixed._replace(limits=np.maximum(limits, work.loads(slots))))
    for order in fixed.hardest_first().tolist():
        if not packing.add(order):
            packing.force(order, prices.cheapest_slot(order, packing))
    return prices.descend(packing.plan(), ~stranded)


def with_slack(work: Workload, slots: Ints) -> Ints:
    """Return the limits that a plan needs. Much overtime gets a little more, so that other plans fit too."""
    extra = np.maximum(work.loads(slots) - work.limits, 0)
    slack = np.minimum(extra // _SLACK_DIVISOR, int(np.median(work.sizes))) * (work.limits > 0)
    limits: Ints = work.limits + extra + (slack if len(slots) > _MOST_TIGHT_ORDERS else 0)
    return limits


def _even_limits(work: Workload, shares: Ints, counted: NDArray[np.bool_]) -> Ints:
    """Return the limits that the counted orders would need if they could be divided, row by row."""
    limits = work.limits.copy()
    for row, orders in enumerate(work.orders_by_row()):
        own = orders[counted[orders]]
        days = shares * (work.limits[row] > 0) * (work.limits[TOTAL] > 0)
        extra = even_overtime(work.sizes[own], work.first[own], work.last[own], work.limits[row], days)
        limits[row] += np.ceil(extra - 1e-9).astype(np.int64)
    return limits


def even_overtime(sizes: Ints, first: Ints, last: Ints, limits: Ints, days: Ints) -> Floats:
    """Return each slot's overtime in the most even plan of divisible orders. Slots without days get none.

    The run of slots that needs the most overtime a day is settled and taken out, until the rest need none.
    This is Yao, Demers and Shenker's method for the speed of a processor.
    """
    extra, slots = np.zeros(len(limits)), np.flatnonzero(days)
    while True:
        begin, stop = np.searchsorted(slots, first), np.searchsorted(slots, last, side="right")
        if not (unsettled := begin < stop).any():
            return extra
        sizes, first, last = sizes[unsettled], first[unsettled], last[unsettled]
        begins, row = np.unique(begin[unsettled], return_inverse=True)
        stops, column = np.unique(stop[unsettled], return_inverse=True)
        demand = np.bincount(row * len(stops) + column, sizes, len(begins) * len(stops))
        demand = demand.reshape(len(begins), -1)[::-1].cumsum(axis=0)[::-1].cumsum(axis=1)
        room, length = (np.append(0, each[slots].cumsum(dtype=float)) for each in (limits, days))
        lengths = length[stops] - length[begins, None]
        rates = (demand - room[stops] + room[begins, None]) / np.maximum(lengths, 1) * (lengths > 0)
        start, end = divmod(int(rates.argmax()), len(stops))
        if rates[start, end] <= 0:
            return extra
        run = np.arange(begins[start], stops[end])
        extra[slots[run]] = rates[start, end] * days[slots[run]]
        slots = np.delete(slots, run)


class _Prices:
    """A cell's overtime costs its amount, and a little more the larger it is for each working day."""

    def __init__(self, work: Workload, shares: Ints) -> None:
        self._work, self._worked = work, shares > 0
        self._open = (work.limits > 0) & (work.limits[TOTAL] > 0)
        self._curvature = _UNEVENNESS_PRICE * shares.sum() / work.sizes.sum() / np.maximum(shares, 0.5)

    def _change(self, excess: Floats, slots: Ints, added: Ints) -> Floats:
        """Return the cost of adding to cells whose loads are `excess` above their limits."""
        before, after = np.maximum(excess, 0), np.maximum(excess + added, 0)
        change: Floats = (after - before) * (1 + (after + before) * self._curvature[slots])
        return change

    def cheapest_slot(self, order: int, packing: Packing) -> int:
        work, row = self._work, packing.rows[order]
        slots = np.arange(packing.first[order], packing.last[order] + 1)
        for preferred in (self._open[row], self._open[TOTAL], self._worked):
            if preferred[slots].any():
                slots = slots[preferred[slots]]
                break
        cost = np.zeros(len(slots))
        for each in {row, TOTAL}:
            cost += self._change((packing.loads(each) - work.limits[each])[slots], slots, work.sizes[order])
        return int(slots[cost.argmin()])

    def descend(self, slots: Ints, movable: NDArray[np.bool_]) -> Ints:
        """Move or swap orders out of cells with overtime while that costs less, for a bounded time."""
        work, steps = self._work, _DESCENT_STEPS
        movable = movable & (work.first < work.last)
        excess = (work.loads(slots) - work.limits).astype(float)
        candidates = np.flatnonzero(movable)
        stride, improved = len(candidates) // _MOST_PARTNERS + 1, True
        while improved and steps:
            improved = False
            for order in candidates[steps % stride :: stride].tolist():
                if steps and max(excess[TOTAL, slots[order]], excess[work.rows[order], slots[order]]) > 0:
                    steps -= 1
                    improved |= self._improve(order, candidates[steps % stride :: stride], slots, excess)
        return slots

    def _improve(self, order: int, partners: Ints, slots: Ints, excess: Floats) -> bool:
        work, here, row, size = self._work, slots[order], self._work.rows[order], self._work.sizes[order]
        partners = partners[
            (work.first[partners] <= here)
            & (here <= work.last[partners])
            & self._open[work.rows[partners], here]
        ]
        # A move is a swap with a partner of no size.
        nothing = np.zeros(work.periods, dtype=np.int64)
        there = np.append(np.arange(work.periods), slots[partners])
        sizes, rows = (
            np.append(nothing, work.sizes[partners]),
            np.append(nothing + TOTAL, work.rows[partners]),
        )

        def shift(each: Ints | int, amounts: Ints) -> Floats:
            return self._change(excess[each, there], there, amounts) + self._change(
                excess[each, here], here, -amounts
            )

        cost = shift(TOTAL, size - sizes) + shift(rows, -sizes * ((rows != row) & (rows != TOTAL)))
        if row != TOTAL:
            cost += shift(row, size - sizes * (rows == row))
        allowed = (there != here) & (work.first[order] <= there) & (there <= work.last[order])
        best = int(np.where(allowed & self._open[row, there], cost, np.inf).argmin())
        if not (allowed[best] and self._open[row, there[best]] and cost[best] < -1e-12 * size):
            return False
        moves = [(order, there[best])]
        if best >= work.periods:
            moves.append((partners[best - work.periods], here))
        for mover, slot in moves:
            for each in {TOTAL, int(work.rows[mover])}:
                excess[each, slots[mover]] -= work.sizes[mover]
                excess[each, slot] += work.sizes[mover]
            slots[mover] = slot
        return True
