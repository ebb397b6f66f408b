"""This module decides which orders are made late or left out, so that the others keep the capacities.

Orders claim room in the sequence of their importance. One that cannot be on time first takes the last room of
the horizon, where it makes no other order late. When all due orders have had their turn, the late ones move
forward, and the orders that are not yet due share what is left.
"""

from collections.abc import Sequence
from itertools import groupby

from plp_data.evaluation.packing import Packing
from plp_data.evaluation.workload import NOWHERE, TOTAL, Workload
from plp_data.model.numbers import Ints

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
    packing, deadlines = Packing(work), work.last.tolist()
    _admit(packing, sequence[:due], tiers, work.periods - 1)
    _hasten(packing, [order for order in sequence[:due] if packing.last[order] > deadlines[order]], deadlines)
    _admit(packing, sequence[due:], tiers, work.periods - 1, early=True)
    return packing.plan()


def _admit(
    packing: Packing, orders: Sequence[int], tiers: Sequence[int], end: int, *, early: bool = False
) -> None:
    """Add each order that fits beside the more important ones. Of equals, prefer those that fill the room."""
    trades = _TRADES
    for tier, equals in groupby(orders, tiers.__getitem__):
        members = list(equals)
        waiting = [order for order in members if not packing.add(order, early=early)]
        if 0 < len(waiting) < len(members):
            used = sorted({packing.slots[order] for order in members} - {NOWHERE})
            for slot in [slot for slot in used if packing.room[TOTAL][slot]][:trades]:
                own = [order for order in packing.members[TOTAL, slot] if tiers[order] == tier]
                waiting = _trade(packing, slot, own[-_TRADED_ORDERS:], waiting)
                trades -= 1
            waiting = [order for order in waiting if not packing.add(order, early=early)]
        for order in waiting:
            if packing.last[order] < end:
                packing.last[order] = end
                packing.add(order)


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


def _hasten(packing: Packing, widened: Sequence[int], deadlines: Sequence[int]) -> None:
    """Bring the late orders forward, the most important first, and end their windows where they arrive."""
    old = {order: slot for order in widened if (slot := packing.slots[order]) != NOWHERE}
    before = dict(enumerate(packing.slots)) if old else {}
    packing.restore(dict.fromkeys(old, NOWHERE))
    if not all(packing.add(order, early=True) for order in old):
        packing.restore(before)
    for order in old:
        while (slot := packing.slots[order]) > deadlines[order]:
            packing.move(order, NOWHERE)
            packing.last[order] = slot - 1
            if not packing.add(order, early=True):
                packing.move(order, slot)
                break
        packing.last[order] = max(deadlines[order], slot)
