"""Count priority inversions without looking at every pair."""

import numpy as np

from plp_data.model.numbers import Ints

_TABLE_CELLS_PER_ORDER = 12
_BATCH_CELLS = 1 << 17


def count_inversions(ranks: Ints, slots: Ints, periods: int) -> int:
    """Count the pairs in which the more urgent order (the lower rank) is in the later slot.

    A slot is a period, counted from 0.
    """
    levels = int(ranks.max()) + 1
    if levels * periods <= _TABLE_CELLS_PER_ORDER * len(ranks):
        return _by_table(ranks, slots, levels, periods)
    return _by_radix(ranks, slots, periods)


def _by_table(ranks: Ints, slots: Ints, levels: int, periods: int) -> int:
    """Count in O(k) for few priorities, by prefix sums over the number of orders in each rank and period."""
    cells = ranks * periods + (periods - 1 - slots)
    counts = np.bincount(cells, minlength=levels * periods).reshape(levels, periods)
    more_urgent_and_later = counts.cumsum(axis=0).cumsum(axis=1)[:-1, :-1]
    return int(np.einsum("ij,ij->", counts[1:, 1:], more_urgent_and_later))


def _by_radix(ranks: Ints, slots: Ints, periods: int) -> int:
    """Count in O(k log k + k log n): line the orders up by urgency, and radix-sort their slots from the top.

    Each pass is stable and moves the set bits behind the clear ones of their group, so the distance that
    they travel is the number of inversions that this bit decides.
    """
    bits = (periods - 1).bit_length()
    count = len(ranks)
    line = (np.sort(ranks << bits | slots) & ((1 << bits) - 1)).astype(np.uint8 if bits <= 8 else np.uint16)
    done = np.sort(line, kind="stable")
    positions = np.arange(count)
    batch = max(1, _BATCH_CELLS // count)
    inversions = 0
    for low in range(0, bits, batch):
        bit = np.arange(low, min(low + batch, bits), dtype=line.dtype)[:, None]
        before = line.take(np.argsort(line >> bit >> 1, axis=1, kind="stable"))
        set_after = (done >> bit & 1).sum(axis=0, dtype=np.int8)
        set_before = (before >> bit & 1).sum(axis=0, dtype=np.int8)
        inversions += int((set_after - set_before) @ positions)
    return inversions
