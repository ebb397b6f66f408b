"""Build a level plan, which sets the capacities of instances that have no planted plan."""

import heapq
from itertools import pairwise

import numpy as np

from plp_data.model.numbers import Ints


def largest_first(demands: Ints, product_indices: Ints, periods: int) -> Ints:
    """Place the orders largest first, and return the slot (period, from 0) of each.

    Each goes where its product has the least load; ties go to the least total load, then to the earliest
    period. Equal demands are taken product by product.
    """
    sequence = np.lexsort((product_indices, -demands))
    sizes, products = demands[sequence], product_indices[sequence]
    run_starts = np.flatnonzero((np.diff(sizes) != 0) | (np.diff(products) != 0)) + 1
    loads = np.zeros((int(products.max()) + 1, periods), dtype=np.int64)
    totals = np.zeros(periods, dtype=np.int64)
    slots = []
    for start, end in pairwise([0, *run_starts.tolist(), len(sizes)]):
        demand, own = int(sizes[start]), loads[products[start]]
        # Within a run of identical orders nothing else changes the totals, so one heap serves it.
        best = np.lexsort((totals, own))[: end - start]
        heap = list(zip(own[best].tolist(), totals[best].tolist(), best.tolist(), strict=True))
        for _ in range(end - start):
            load, total, slot = heap[0]
            heapq.heapreplace(heap, (load + demand, total + demand, slot))
            slots.append(slot)
        for load, total, slot in heap:
            own[slot], totals[slot] = load, total
    plan = np.empty(len(sizes), dtype=np.int64)
    plan[sequence] = slots
    return plan


def largest_first_by_shares(
    demands: Ints, product_indices: Ints, shares: Ints, earliest: Ints, latest: Ints
) -> Ints:
    """Place orders within their windows in periods that have shares, and return the slot of each.

    Narrow windows go first, and then large orders. Each takes the slot where its product is furthest below
    its target; ties go by the total load. A slot with no share is taken only where a window has no other.
    """
    parts, whole = shares.tolist(), int(shares.sum())
    totals = np.zeros(int(product_indices.max()) + 2, dtype=np.int64)
    np.add.at(totals, product_indices, demands)
    totals[-1] = demands.sum()
    # In Python's integers, as a share times a total may pass 64 bits.
    excess = [[-total * share for share in parts] for total in totals.tolist()]
    plan = np.empty(len(demands), dtype=np.int64)
    for order in np.lexsort((-demands, latest - earliest)).tolist():
        own, window = excess[product_indices[order]], range(earliest[order], latest[order] + 1)
        plan[order] = slot = min((not parts[s], own[s], excess[-1][s], s) for s in window)[-1]
        for row in (own, excess[-1]):
            row[slot] += whole * int(demands[order])
    return plan
