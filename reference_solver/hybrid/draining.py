"""Remove the last overloads by exact subset sums, where capacities leave too little room for annealing.

An overloaded period shares out its orders anew with another period. If that one has no room, it may take
the overload over, which so wanders until it meets room.
"""

from random import Random

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.clock import Clock

_MOST_ORDERS = 24  # that one exchange considers
_MOST_SUM = 1 << 22  # of their demands, as each sum takes a bit
# The effort counts exchanges. One with long sums, or much to scan, counts several times.
MOST_EFFORT, _BITS_AN_EFFORT, _SCANNED_AN_EFFORT = 50_000, 100_000, 5000


def drain(instance: Instance, start: Ints, seed: int, clock: Clock, most_effort: int = MOST_EFFORT) -> Ints:
    """Return a plan with no more overload than `start`. The instance must have no calendar rules."""
    data, random, slots = problem_data(instance), Random(seed), start.copy()
    demands, products = instance.demands, instance.product_indices
    limits = np.minimum(data.row_limits, data.totals)[:, None]

    def loads_of(orders: Ints, columns: Ints, width: int) -> Ints:
        loads = np.zeros((len(limits), width), dtype=np.int64)
        np.add.at(loads, (products[orders], columns), demands[orders])
        loads[-1] = loads[:-1].sum(axis=0)
        return loads

    excess, effort = loads_of(np.arange(instance.k), slots, instance.n) - limits, 0
    cells = np.argwhere(excess > 0).tolist()
    while cells and effort < most_effort and clock.remaining():
        effort += 1 + (instance.k + excess.size) // _SCANNED_AN_EFFORT
        row, here = random.choice(cells)
        roomy = np.flatnonzero(excess[row] < 0).tolist()
        there = random.choice(roomy if roomy and random.getrandbits(1) else range(instance.n))
        pair = np.flatnonzero((slots == here) | (slots == there))
        own = (pair if row == len(limits) - 1 else pair[products[pair] == row]).tolist()
        orders = np.array(random.sample(own, min(len(own), _MOST_ORDERS)))
        if there == here or (size := int(demands[orders].sum())) > _MOST_SUM:
            continue
        effort += size // _BITS_AN_EFFORT
        before = slots[orders]
        # Handing over a part of an overload, unless it fills the other period, would only scatter it.
        overload, room = int(excess[row, here]), -int(excess[row, there])
        least = room if 0 < room < overload else overload
        most = max(overload, room)
        leaving = _exchange(demands[orders].tolist(), (before == here).tolist(), least, most)
        if not leaving:
            continue
        slots[orders[leaving]] = here + there - before[leaving]
        changed = loads_of(pair, (slots[pair] == there).astype(np.int64), 2) - limits
        if changed.clip(0).sum() <= excess[:, [here, there]].clip(0).sum():
            excess[:, [here, there]] = changed
            cells = np.argwhere(excess > 0).tolist()
        else:
            slots[orders] = before
    return slots


def _exchange(demands: list[int], is_here: list[bool], least: int, most: int) -> list[int]:
    """Return the places of orders whose change of sides sends from `least` to `most` away from here.

    The least such amount is taken. There are no places if none can be reached.
    """
    flows = [demand if here else -demand for demand, here in zip(demands, is_here, strict=True)]
    zero = -sum(flow for flow in flows if flow < 0)
    sums = [1 << zero]
    for flow in flows:
        sums.append(sums[-1] | (sums[-1] << flow if flow > 0 else sums[-1] >> -flow))
    low = least + zero
    high = min(most + zero, sums[-1].bit_length())
    if low > high or not (reachable := sums[-1] >> low & (1 << high - low + 1) - 1):
        return []
    left = low + (reachable & -reachable).bit_length() - 1
    places = []
    for place in reversed(range(len(flows))):
        if not sums[place] >> left & 1:
            places.append(place)
            left -= flows[place]
    return places
