"""Sorting and cutting each product, with orders of equal priority split at every cut by subset sums."""

from collections import deque
from itertools import groupby

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock

MOST_ORDERS = 20_000
_CANDIDATES = 40
_SUM_BITS = 20


def subset_cut(instance: Instance, clock: Clock) -> Ints | None:
    """Each cut aims at the running target, so that an error at one does not carry over to the next."""
    demands, ranks = instance.demands.tolist(), problem_data(instance).ranks.tolist()
    sequence = np.lexsort(
        (-instance.demands, problem_data(instance).ranks, instance.product_indices)
    ).tolist()
    slots = np.full(instance.k, instance.periods - 1, dtype=np.int64)
    for product, orders in groupby(sequence, key=instance.product_indices.__getitem__):
        ties = deque(list(group) for _, group in groupby(orders, key=ranks.__getitem__))
        total, placed = int(instance.product_demands[product]), 0
        for slot in range(instance.periods - 1):
            if not clock.remaining():
                return None
            taken = _take(ties, demands, (2 * total * (slot + 1) // instance.periods + 1) // 2 - placed)
            slots[taken], placed = slot, placed + sum(demands[order] for order in taken)
            if not ties:
                break
    return slots


def _take(ties: deque[list[int]], demands: list[int], wanted: int) -> list[int]:
    """Remove the most urgent orders, of about the wanted demand together."""
    taken: list[int] = []
    while ties and (size := sum(demands[order] for order in ties[0])) <= wanted:
        taken, wanted = taken + ties.popleft(), wanted - size
    if not ties or wanted <= 0:
        return taken
    stride = -(-len(ties[0]) // _CANDIDATES)
    candidates = ties[0][::stride]
    # Others go first, until about half of the candidates' demand is left to choose.
    room, chosen = sum(demands[order] for order in candidates) // 2, set()
    for place, order in enumerate(ties[0]):
        if place % stride and wanted - demands[order] >= room:
            chosen.add(order)
            wanted -= demands[order]
    chosen.update(
        candidates[place] for place in _closest_subset([demands[order] for order in candidates], wanted)
    )
    if rest := [order for order in ties.popleft() if order not in chosen]:
        ties.appendleft(rest)
    return taken + sorted(chosen)


def _closest_subset(sizes: list[int], wanted: int) -> list[int]:
    """Positions whose sizes sum closest to `wanted`, the early ones by preference. Huge sizes are rounded."""
    shift = max(wanted.bit_length() - _SUM_BITS, 0)
    wanted >>= shift
    sizes = [min(size >> shift, 2 * wanted + 1) for size in sizes]
    sums, mask = [1], (1 << 2 * wanted + 1) - 1
    for size in sizes:
        sums.append((sums[-1] | sums[-1] << size) & mask)
    below, above = (sums[-1] & (1 << wanted + 1) - 1).bit_length() - 1, sums[-1] >> wanted
    excess = (above & -above).bit_length() - 1
    left = wanted + excess if above and excess < wanted - below else below
    places = []
    for place in reversed(range(len(sizes))):
        if not sums[place] >> left & 1:
            places.append(place)
            left -= sizes[place]
    return places
