"""This module decides which orders are made late or left out, so that the others keep the capacities.

Orders claim room in the sequence of their importance. The first pass decides which of the due orders are made
at all, the second which of those are on time, and the orders that are not yet due share what is left.
"""

from collections.abc import Sequence
from heapq import heappop, heappush
from itertools import groupby

import numpy as np

from plp_data.model.numbers import Ints
from plp_data.planning.overload.packing import Packing
from plp_data.planning.overload.workload import NOWHERE, TOTAL, Workload

_MOST_TIGHTENED_ORDERS = 400
_TRADED_ORDERS, _TRADE_NODES, _TRADES = 12, 400, 150


def postponing_plan(work: Workload, sequence: Sequence[int], tiers: Sequence[int], due: int) -> Ints:
    """Return a plan that keeps the limits. An order may be in a slot after its window, or NOWHERE.

    Args:
        work: The orders and the limits.
        sequence: The orders to place, the most important first.
        tiers: For each order a number that grows along `sequence`, and is equal for equally important orders.
            It is negative for an order that must stay in its window.
        due: How many orders at the head of `sequence` may be late rather than left out.
    """
    head, end = sequence[:due], work.periods - 1
    packing = Packing(work)
    for order in head:
        if tiers[order] >= 0:
            packing.last[order] = end
    _admit(packing, head, tiers)
    if (np.array(packing.last) > work.last).any():
        packing = _punctual(work, packing, head, tiers)
    _admit(packing, sequence[due:], tiers)
    return packing.plan()


def _admit(packing: Packing, orders: Sequence[int], tiers: Sequence[int]) -> None:
    """Add each order that fits beside the more important ones. Of equals, prefer those that fill the room."""
    trades = _TRADES
    for tier, equals in groupby(orders, tiers.__getitem__):
        members = list(equals)
        waiting = [order for order in members if not packing.add(order, early=True)]
        if tier < 0 or not 0 < len(waiting) < len(members):
            continue
        used = sorted({packing.slots[order] for order in members} - {NOWHERE})
        for slot in [slot for slot in used if packing.room[TOTAL][slot]][:trades]:
            own = [order for order in packing.members[TOTAL, slot] if tiers[order] == tier]
            waiting = _trade(packing, slot, own[-_TRADED_ORDERS:], waiting)
            trades -= 1
        for order in waiting[-_TRADED_ORDERS:]:
            packing.add(order, early=True)


def _trade(packing: Packing, slot: int, own: list[int], waiting: list[int]) -> list[int]:
    """Fill the slot better with a choice of its own and the waiting orders. Return those that then wait."""
    offered = [o for o in waiting[-_TRADED_ORDERS:] if packing.first[o] <= slot <= packing.last[o]]
    pool = sorted(own + offered, key=lambda order: -packing.sizes[order])
    best, least, nodes = own, packing.room[TOTAL][slot], _TRADE_NODES
    for order in own:
        packing.move(order, NOWHERE)

    def choose(start: int, chosen: list[int]) -> None:
        nonlocal best, least, nodes
        if packing.room[TOTAL][slot] < least:
            best, least = chosen, packing.room[TOTAL][slot]
        for place, order in enumerate(pool[start:], start + 1):
            if least and nodes and packing.fits(order, slot):
                nodes -= 1
                packing.move(order, slot)
                choose(place, [*chosen, order])
                packing.move(order, NOWHERE)

    if offered:
        choose(0, [])
    for order in best:
        packing.move(order, slot)
    return waiting if best is own else [order for order in waiting + own if packing.slots[order] == NOWHERE]


def _punctual(work: Workload, chosen: Packing, orders: Sequence[int], tiers: Sequence[int]) -> Packing:
    """Return a packing of the orders that `chosen` has, with the important ones on time."""
    packing, deadlines = Packing(work), work.last.tolist()
    kept = [order for order in orders if chosen.slots[order] != NOWHERE]
    place_of = {order: place for place, order in enumerate(orders)}
    waiting = [place_of[order] for order in kept if not packing.add(order)]
    while waiting:
        order = orders[heappop(waiting)]
        if _add_soonest(packing, order, deadlines[order], work.periods - 1):
            continue
        if len(kept) <= _MOST_TIGHTENED_ORDERS:
            return _tightened(chosen, kept, deadlines)
        for displaced in _displace(packing, order, tiers):
            heappush(waiting, place_of[displaced])
        packing.last[order] = max(deadlines[order], packing.slots[order])
    for order in orders:
        if chosen.slots[order] == NOWHERE and tiers[order] >= 0:
            _add_soonest(packing, order, deadlines[order], work.periods - 1)
    return packing


def _add_soonest(packing: Packing, order: int, deadline: int, end: int) -> bool:
    """Add the order by slot `end`, and as little after its deadline as can be. Its window then ends there."""
    packing.last[order] = end
    if not packing.add(order, early=True):
        return False
    _bring_forward(packing, order, deadline)
    return True


def _bring_forward(packing: Packing, order: int, deadline: int) -> None:
    while (slot := packing.slots[order]) > max(deadline, packing.first[order]):
        packing.move(order, NOWHERE)
        packing.last[order] = slot - 1
        if not packing.add(order, early=True):
            packing.move(order, slot)
            break
    packing.last[order] = max(deadline, packing.slots[order])


def _tightened(packing: Packing, orders: Sequence[int], deadlines: Sequence[int]) -> Packing:
    """Bring the orders of a packing forward, which is slower than packing anew but loses none of them."""
    for order in orders:
        slot, end = packing.slots[order], packing.last[order]
        packing.last[order] = deadlines[order]
        if slot > deadlines[order]:
            packing.move(order, NOWHERE)
            if not packing.add(order):
                packing.move(order, slot)
                packing.last[order] = end
    for order in orders:
        _bring_forward(packing, order, deadlines[order])
    return packing


def _displace(packing: Packing, order: int, tiers: Sequence[int]) -> list[int]:
    """Put the order where the least important orders can make room for it, and return those."""
    size, row = packing.sizes[order], packing.rows[order]
    options = []
    for slot in range(packing.first[order], packing.last[order] + 1):
        leaving: list[int] = []
        for each in (row, TOTAL):
            lack = size - packing.room[each][slot] - sum(packing.sizes[other] for other in leaving)
            if lack > 0:
                lesser = [
                    o for o in packing.members[each, slot] if tiers[o] > tiers[order] and o not in leaving
                ]
                lesser.sort(key=lambda other: (tiers[other], -packing.sizes[other]))
                while lack > 0 and lesser:
                    leaving.append(lesser.pop())
                    lack -= packing.sizes[leaving[-1]]
            if lack > 0:
                break
        else:
            options.append((-min((tiers[other] for other in leaving), default=len(tiers)), slot, leaving))
    if not options:
        return []
    _, slot, leaving = min(options)
    for other in leaving:
        packing.move(other, NOWHERE)
    packing.move(order, slot)
    return leaving
