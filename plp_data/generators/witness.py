"""A level plan that sets the capacities of instances which have no planted one."""

import heapq
from itertools import pairwise

import numpy as np

from plp_data.model.numbers import Ints


def largest_first(demands: Ints, product_indices: Ints, periods: int) -> Ints:
    """The slot (period, from 0) of each order when orders are placed largest first.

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
