"""Plant a plan that meets the closed-form bound in demands of a given shape (version 1).

A product with more orders than periods gets the same load in every period. The other products form a pool:
their orders are each alone in their product's period, which is the best that such a product can do, and the
pool as a whole gets the same load in every period. Demands are in lots, and orders are sorted by product.
"""

from collections.abc import Iterator

import numpy as np

from plp_data.generators.amounts import sums
from plp_data.generators.custom_controls import Controls
from plp_data.generators.custom_demands import stretched
from plp_data.generators.packing import Packing, level_slots
from plp_data.generators.stream import Stream
from plp_data.model.numbers import Ints

_ROW_BITS = 21  # enough to number the orders of the largest instance


def can_be_level(counts: Ints, n: int) -> bool:
    """Return whether the pool is empty or has an order for every period."""
    return not 0 < counts[counts <= n].sum() < n


def level_packing(stream: Stream, controls: Controls, tall: Ints, drawn: Ints, products: Ints) -> Packing:
    """Deal the drawn orders out to the periods, and stretch their demands again with equal loads."""
    n, counts = controls.n, np.bincount(products)
    dense = int(np.count_nonzero(counts > n))  # these come first
    pooled, groups = products >= dense, np.minimum(products, dense)
    # Blurred sizes and shuffled periods keep anyone from finding the plan by placing the largest first.
    blurred = drawn * stream.integers(700, 1300, len(drawn))
    slots = np.empty_like(drawn)
    for part in (~pooled, pooled):
        if part.any():
            slots[part] = level_slots(drawn[part], products[part], n, blurred[part])
    rows = int(groups[-1]) + 1
    shuffled = np.argsort(stream.permutation(rows * n).reshape(rows, n), axis=1, kind="stable")
    slots = shuffled[groups, slots]
    cells = groups * n + slots
    fullest = np.bincount(cells).reshape(rows, n).max(axis=1)
    loads = np.maximum((sums(drawn, groups, rows) + n // 2) // n, fullest)
    by_height = _sequence(tall)
    sequence, demands = by_height[_sequence(cells[by_height])], np.empty_like(drawn)
    demands[sequence] = stretched(
        controls.demand,
        tall[sequence],
        cells[sequence],
        np.repeat(loads, n),
        groups[sequence],
        controls.demand_cv,
    )
    return Packing(demands, slots)


def level_starts(slots: Ints) -> Ints:
    """Return where a priority level may begin, if the orders are lined up from the last period to the first.

    That is in the middle half of a period, so that orders on both sides of a period's end share a level.
    """
    counts = np.bincount(slots)[::-1]
    sizes = np.repeat(counts, counts)
    places = np.arange(len(slots)) - np.repeat(np.cumsum(counts) - counts, counts)
    return np.flatnonzero((4 * places >= sizes) & (4 * places <= 3 * sizes))


def banded_priorities(stream: Stream, slots: Ints, levels: int) -> Ints:
    """Return priorities from 1 to `levels` with which the plan has no inversions."""
    starts, shuffle = level_starts(slots), stream.permutation(len(slots))
    borders = starts[np.arange(1, levels) * (len(starts) + 1) // levels - 1]
    priorities = np.empty_like(slots)
    sequence = shuffle[_sequence(slots.max() - slots[shuffle])]
    priorities[sequence] = np.searchsorted(borders, np.arange(len(slots)), side="right") + 1
    return priorities


def is_found_by_cutting(demands: Ints, priorities: Ints, products: Ints, slots: Ints, n: int) -> bool:
    """Return whether sorting by priority and cutting gives loads as level as those of the planted plan.

    The orders come in the instance's sequence. They are cut all together, and product by product.
    """
    totals = sums(demands, products, int(products.max()) + 1)

    def spreads(plan: Ints) -> list[int]:
        loads = sums(demands, products * n + plan, len(totals) * n).reshape(-1, n).astype(object)
        return list(abs(loads * n - totals[:, None]).sum(axis=1).tolist())

    for plan in _cuts(demands, priorities, products, n):
        if not np.ptp(sums(demands, plan, n)) and spreads(plan) == spreads(slots):
            return True
    return False


def _sequence(keys: Ints) -> Ints:
    """Return the stable order of keys of up to 42 bits. Sorting them with their rows attached is faster."""
    sequence: Ints = np.sort(keys << _ROW_BITS | np.arange(len(keys))) & (1 << _ROW_BITS) - 1
    return sequence


def _cuts(demands: Ints, priorities: Ints, products: Ints, n: int) -> Iterator[Ints]:
    rows = np.arange(len(demands))
    demand_ranks = np.unique(demands, return_inverse=True)[1]
    for ties in (rows, -rows, demand_ranks, -demand_ranks, products, -products):
        by_priority = _sequence(priorities.max() - priorities << _ROW_BITS | ties - ties.min())
        by_product = by_priority[_sequence(products[by_priority])]
        for groups, sequence in ((np.zeros_like(products), by_priority), (products, by_product)):
            own, sizes = groups[sequence], demands[sequence]
            totals = sums(sizes, own, int(own[-1]) + 1)
            doubled_middles = 2 * (np.cumsum(sizes) - (np.cumsum(totals) - totals)[own]) - sizes
            if 2 * n * int(totals.max()) >= 2**63:
                doubled_middles = doubled_middles.astype(object)
            plan = np.empty_like(demands)
            plan[sequence] = doubled_middles * n // (2 * totals[own])
            yield plan
