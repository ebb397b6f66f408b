"""Starting plans under dated rules: period after period takes what is due, then orders by priority."""

from heapq import heappop, heappush

import numpy as np
from numpy.typing import NDArray

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock
from reference_solver.openings import openings


def fill_periods(instance: Instance, clock: Clock, *, by_product: bool, backwards: bool) -> Ints | None:
    """Orders stay as near to their previous periods as they may. None if the time runs out.

    Forwards, no release comes as a surprise; backwards, no deadline does.
    """
    data, places = problem_data(instance), openings(instance)
    stays = (data.previous >= 0) & (data.move_cost > 0)
    slots = places.nearest(data.previous)
    first, last = np.where(stays, slots, places.first), np.where(stays, slots, places.last)
    way = -1 if backwards else 1
    if backwards:
        first, last = instance.n - 1 - last, instance.n - 1 - first
    rows = instance.product_indices if by_product else np.full(instance.k, len(instance.products))
    sequence = np.lexsort((last, way * data.ranks, rows))
    for orders in np.split(sequence, np.flatnonzero(np.diff(rows[sequence])) + 1):
        row = rows[orders[0]]
        limits = np.minimum(data.limits[row], data.limits[-1])
        targets = np.minimum(data.shares * (data.totals[row] / data.share_sum), limits)
        filled = _fill(instance.demands[orders], first[orders], last[orders], targets[::way], clock)
        if filled is None:
            return None
        slots[orders] = filled
    return places.nearest(instance.n - 1 - slots if backwards else slots)


def _fill(demands: Ints, first: Ints, last: Ints, targets: NDArray[np.float64], clock: Clock) -> Ints | None:
    """The orders come by preference. Those with a choice share the room that the rest leave."""
    free, periods = first < last, len(targets)
    room = np.maximum(targets - np.bincount(first[~free], demands[~free], periods), 0)
    room *= demands[free].sum() / (room.sum() or 1)
    released: list[list[int]] = [[] for _ in range(periods)]
    for order in np.flatnonzero(free).tolist():
        released[first[order]].append(order)
    sizes, slots = demands.tolist(), last.tolist()
    due = np.bincount(last[free], demands[free], periods).tolist()
    waiting: list[int] = []
    wanted = 0.0
    for slot, share in enumerate(room.tolist()):
        if not clock.remaining():
            return None
        for order in released[slot]:
            heappush(waiting, order)
        # What a period lacks or has too much is made up by all later ones, not by the next alone.
        portion = share + wanted * share / (room[slot:].sum() or 1)
        load = due[slot]
        while waiting and (slots[waiting[0]] <= slot or load + sizes[waiting[0]] / 2 <= portion):
            if slots[order := heappop(waiting)] > slot:
                due[slots[order]] -= sizes[order]
                slots[order], load = slot, load + sizes[order]
        wanted += share - load
    return np.array(slots, dtype=np.int64)
