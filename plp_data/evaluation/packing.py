"""This module builds a feasible plan one order at a time, and moves other orders aside to make room.

An order goes to a slot of its window that has room. Failing that, it starts an ejection chain: it enters a
full slot, from which other orders move on in the same way. The last resort is to pack all anew.
Effort is counted in steps, of which each order earns a fixed number, so the work is linear and repeatable.
"""

from array import array
from collections import OrderedDict, defaultdict
from collections.abc import Callable
from itertools import islice

import numpy as np

from plp_data.evaluation.completion import completed_plan
from plp_data.evaluation.workload import NOWHERE, TOTAL, Workload
from plp_data.model.numbers import Ints

_CHAIN_LENGTHS = (1, 2, 3, 5, 12)
_FIRST_STEPS, _STEPS_AN_ORDER, _STEPS_A_TRY, _STEPS_A_MOVE = 60_000, 8, 10_000, 10
_FREE_STEPS = 150  # so many steps of a success are not counted, as a book may need thousands of easy chains
# Slots with few orders are the hardest to fill. They get more steps, and may be packed anew.
_FEW_ORDERS_A_SLOT, _FIRST_STEPS_FOR_FEW = 40, 400_000
_MOST_SEARCHED_ORDERS, _SEARCH_NODES = 30, 2_000
_GATHERING_SLOTS, _MOST_LEAVING, _MOST_ENTERING, _STEPS_A_SWAP = 3, 32, 400, 300
_WIDE_WINDOW = 40  # from so many slots on, NumPy finds room sooner than a loop


def packed_plan(work: Workload, should_stop: Callable[[], bool] = lambda: False) -> Ints | None:
    """Return the slots of a feasible plan, or None if none is found, though there may be one."""
    if not work.may_fit():
        return None
    packing = Packing(work)
    for order in work.hardest_first().tolist():
        if should_stop():
            return None
        if not packing.add(order):
            return completed_plan(work)
    return packing.plan()


class Packing:
    """A packing is a feasible plan for some of the orders. An unplaced order's window may be changed."""

    def __init__(self, work: Workload) -> None:
        self.sizes: list[int] = work.sizes.tolist()
        self.rows: list[int] = work.rows.tolist()
        self.first: list[int] = work.first.tolist()
        self.last: list[int] = work.last.tolist()
        self.slots = [NOWHERE] * len(self.sizes)
        self.room: list[array[int]] = [array("q", limits.tobytes()) for limits in work.limits]
        self.members: dict[tuple[int, int], OrderedDict[int, None]] = defaultdict(OrderedDict)
        self._room_views = [np.frombuffer(room, dtype=np.int64) for room in self.room]
        self._limits = [array("q", limits.tobytes()) for limits in work.limits]
        self._has_few = len(self.sizes) <= _FEW_ORDERS_A_SLOT * work.periods
        self._steps = _FIRST_STEPS_FOR_FEW if self._has_few else _FIRST_STEPS
        self._placed, self._floor, self._plenty = 0, 0, self._steps * 3 // 4
        self._failed_repacks = self._skipped_repacks = 0
        self._journal: list[tuple[int, int]] = []
        self._chain: set[int] = set()
        # The smallest size that a chain of some length failed to get into a window, or into a cell.
        self._failed: dict[tuple[int, ...], int] = {}

    def plan(self) -> Ints:
        return np.array(self.slots, dtype=np.int64)

    def loads(self, row: int) -> Ints:
        return np.frombuffer(self._limits[row], dtype=np.int64) - self._room_views[row]

    def fits(self, order: int, slot: int) -> bool:
        return self.room[TOTAL][slot] >= self.sizes[order] <= self.room[self.rows[order]][slot]

    def move(self, order: int, slot: int) -> None:
        """Put the order into the slot, or take it out of the plan, without any check."""
        size, row, old = self.sizes[order], self.rows[order], self.slots[order]
        self.slots[order] = slot
        for each in (TOTAL,) if row == TOTAL else (TOTAL, row):
            if old != NOWHERE:
                self.room[each][old] += size
                del self.members[each, old][order]
            if slot != NOWHERE:
                self.room[each][slot] -= size
                self.members[each, slot][order] = None
        self._placed += (old == NOWHERE) - (slot == NOWHERE)

    def restore(self, slots: dict[int, int]) -> None:
        for order, slot in slots.items():
            self.move(order, slot)

    def force(self, order: int, slot: int) -> None:
        """Put the order into the slot, and raise the limits that it exceeds."""
        self.move(order, slot)
        for row in (TOTAL, self.rows[order]):
            if (lack := -self.room[row][slot]) > 0:
                self._limits[row][slot] += lack
                self.room[row][slot] = 0

    def free_slot(self, order: int, *, early: bool = False) -> int:
        """Return the last slot of the order's window that has room for it, or the first, or NOWHERE."""
        size, row, first, last = self.sizes[order], self.rows[order], self.first[order], self.last[order]
        if last - first >= _WIDE_WINDOW:
            window = slice(first, last + 1)
            free = self._room_views[TOTAL][window] >= size
            if row != TOTAL:
                free &= self._room_views[row][window] >= size
            found = free.tobytes().find(1) if early else free.tobytes().rfind(1)
            return NOWHERE if found < 0 else first + found
        total, own = self.room[TOTAL], self.room[row]
        for slot in range(first, last + 1) if early else range(last, first - 1, -1):
            if total[slot] >= size <= own[slot]:
                return slot
        return NOWHERE

    def add(self, order: int, *, early: bool = False) -> bool:
        """Place the order within its window, and return whether that worked. A failure changes nothing."""
        self._steps += _STEPS_AN_ORDER
        if (slot := self.free_slot(order, early=early)) != NOWHERE:
            self.move(order, slot)
            return True
        size, row = self.sizes[order], self.rows[order]
        if self._steps <= 0 or size > sum(self.room[TOTAL]) or (row != TOTAL and size > sum(self.room[row])):
            return False
        if self._steps > self._plenty:  # old failures are only a guess, which saves steps
            self._failed.clear()
        self._floor = max(0, self._steps - _STEPS_A_TRY - self._placed)
        self._journal.clear()
        steps = self._steps
        for length in _CHAIN_LENGTHS:
            if self._push_in(order, NOWHERE, length) or (length == 1 and self._gather(order)):
                self._steps = min(steps, self._steps + _FREE_STEPS)
                return True
        if self._placed < _MOST_SEARCHED_ORDERS:
            return self._search_anew(order)
        return self._has_few and self._steps > _STEPS_A_MOVE * self._placed and self._pack_anew(order)

    def _note(self, order: int, slot: int) -> None:
        self._steps -= _STEPS_A_MOVE
        self._journal.append((order, self.slots[order]))
        self.move(order, slot)

    def _undo(self, mark: int) -> None:
        while len(self._journal) > mark:
            self.move(*self._journal.pop())

    def _push_in(self, order: int, origin: int, length: int) -> bool:
        """Move the order from `origin` to another slot, by a chain of at most `length` further moves."""
        size, row, first, last = self.sizes[order], self.rows[order], self.first[order], self.last[order]
        failed, window = self._failed, (length, row, first, last)
        if failed.get(window, size + 1) <= size:
            return False
        self._steps -= 4 + min(last - first, _WIDE_WINDOW) // 4
        if origin != NOWHERE and (slot := self.free_slot(order)) not in (NOWHERE, origin):
            self._note(order, slot)
            return True
        for slot in range(last, first - 1, -1) if length else ():
            self._steps -= 1
            if self._steps <= self._floor:
                return False
            cell = (length, row if self.room[row][slot] < size else TOTAL, slot)
            if slot == origin or failed.get(cell, size + 1) <= size:
                continue
            if self._limits[TOTAL][slot] >= size <= self._limits[row][slot]:
                mark, before = len(self._journal), failed.get(cell, size + 1)
                failed[cell] = size
                self._note(order, slot)
                self._chain.add(order)
                cleared = self._clear(row, slot, length - 1) and self._clear(TOTAL, slot, length - 1)
                self._chain.remove(order)
                if cleared:
                    failed[cell] = before if before <= size else 2**63
                    return True
                self._undo(mark)
        failed[window] = size
        return False

    def _clear(self, row: int, slot: int, length: int) -> bool:
        """Move orders out of a cell until it keeps its limit. Those that stay are asked last next time."""
        members, room = self.members[row, slot], self.room[row]
        for _ in range(len(members)):
            if room[slot] >= 0 or self._steps <= self._floor:
                break
            self._steps -= 1
            members.move_to_end(order := next(iter(members)))
            if self.first[order] < self.last[order] and order not in self._chain:
                self._push_in(order, slot, length)
        return room[slot] >= 0

    def _gather(self, order: int) -> bool:
        """Make room in one slot out of the scraps in others, by swapping its orders for smaller ones."""
        size, row, first, last = self.sizes[order], self.rows[order], self.first[order], self.last[order]
        if self._failed.get(window := (-1, row, first, last), size + 1) <= size:
            return False
        room = np.minimum(self._room_views[TOTAL], self._room_views[row])[first : last + 1]
        for slot in (first + np.argsort(-room, kind="stable")[:_GATHERING_SLOTS]).tolist():
            if self._limits[TOTAL][slot] >= size <= self._limits[row][slot]:
                while not self.fits(order, slot) and self._steps > self._floor and self._shrink(order, slot):
                    pass
                if self.fits(order, slot):
                    self.move(order, slot)
                    return True
        self._undo(0)
        self._failed[window] = size
        return False

    def _shrink(self, order: int, slot: int) -> bool:
        """Make the swap that frees most of what the order lacks in the slot. Return whether there is one."""
        row = self.rows[order] if self.room[self.rows[order]][slot] < self.sizes[order] else TOTAL
        others = np.flatnonzero(self._room_views[row] > 0)
        others = others[np.argsort(abs(others - slot), kind="stable")][: _MOST_ENTERING // 4].tolist()
        each = _MOST_ENTERING // max(len(others), 1)
        entering = [
            partner
            for other in others
            if other != slot
            for partner in islice(reversed(self.members[row, other]), each)
            if self.first[partner] <= slot <= self.last[partner]
        ]
        self._steps -= _STEPS_A_SWAP + len(entering)
        movable = (o for o in reversed(self.members[row, slot]) if self.first[o] < self.last[o])
        if not entering or not (leaving := list(islice(movable, _MOST_LEAVING))):
            return False
        sizes, there = np.array([(self.sizes[partner], self.slots[partner]) for partner in entering]).T
        own = np.array([(self.sizes[o], self.first[o], self.last[o]) for o in leaving]).T[:, :, None]
        room, gains = np.minimum(self._room_views[TOTAL], self._room_views[row])[there], own[0] - sizes
        gains *= (gains > 0) & (gains <= room) & (own[1] <= there) & (there <= own[2])
        found = np.flatnonzero(gains)
        for place in found[np.argsort(-gains.flat[found], kind="stable")[:_MOST_LEAVING]].tolist():
            mover, partner = leaving[place // len(entering)], entering[place % len(entering)]
            other, mark = self.slots[partner], len(self._journal)
            self._note(mover, other)
            self._note(partner, slot)
            if self.room[self.rows[mover]][other] >= 0 <= self.room[self.rows[partner]][slot]:
                return True
            self._undo(mark)
        return False

    def _emptied(self, newcomer: int) -> dict[int, int]:
        """Take all orders out, and return their slots and the newcomer's, the hardest order first."""
        orders = [newcomer, *(o for (row, _), own in self.members.items() if row == TOTAL for o in own)]
        orders.sort(key=lambda order: (self.first[order] < self.last[order], -self.sizes[order], order))
        old = {order: self.slots[order] for order in orders}
        self.restore(dict.fromkeys(orders, NOWHERE))
        return old

    def _pack_anew(self, newcomer: int) -> bool:
        """Pack the placed orders and one more from the largest down, which gathers the room in few slots."""
        self._skipped_repacks += 1
        if self._skipped_repacks < 2**self._failed_repacks:
            return False
        self._steps -= _STEPS_A_MOVE * self._placed
        old, self._skipped_repacks = self._emptied(newcomer), 0
        for order in old:
            if (slot := self.free_slot(order)) == NOWHERE:
                self.restore(old)
                self._failed_repacks += 1
                return False
            self.move(order, slot)
        self._failed.clear()
        return True

    def _search_anew(self, newcomer: int) -> bool:
        """Search depth first for a plan of the placed orders and one more. Tiny searches are complete."""
        orders = list(old := self._emptied(newcomer))
        nodes, smallest = _SEARCH_NODES, min(self.sizes[order] for order in orders)

        def place(done: int, rest: int) -> bool:
            nonlocal nodes
            if done == len(orders):
                return True
            nodes -= 1
            self._steps -= 2 + len(self.room[TOTAL]) // 4
            if nodes < 0 or rest > sum(room for room in self.room[TOTAL] if room >= smallest):
                return False
            order = orders[done]
            for slot in range(self.last[order], self.first[order] - 1, -1):
                if self.fits(order, slot):
                    self.move(order, slot)
                    if place(done + 1, rest - self.sizes[order]):
                        return True
                    self.move(order, NOWHERE)
            return False

        if place(0, sum(self.sizes[order] for order in orders)):
            return True
        self.restore(old)
        return False
