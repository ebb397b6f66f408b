"""Fill one period after another by subset sums, as an outside program: INSTANCE SOLUTION SECONDS.

Like `planted_cover.py` it knows what the optimum of `planted` looks like, and answers with it or not at all.
It does not keep to the planted number of orders: each period takes as few and as large ones as will add up
exactly, so that the last periods have many small ones to choose from.
"""

import math
import sys
import time
from itertools import islice

import numpy as np
from numpy.random import Generator

from benchmarks.rivals.planted_cover import Ints, main, some_patterns

MOST_ORDERS = 24  # in one period
SPLITS = 3  # tried for each number of orders and each pool


def fill_period(demands: Ints, falling: Ints, load: int, random: Generator) -> list[int] | None:
    """Return the largest order that fits, and the fewest others that complete the load."""
    falling = falling[demands[falling] <= load]
    if not len(falling):
        return None
    largest, others, load = falling[0], falling[1:], load - demands[falling[0]]
    if not load:
        return [largest]
    others = others[demands[others] <= load]
    means = demands[others].cumsum() / np.arange(1, len(others) + 1)
    for size in range(1, min(len(others), MOST_ORDERS) + 1):
        if means[size - 1] * size < load:
            continue
        centred = int((means * size >= load).sum())  # so many of the largest hit the load most often
        for pool in sorted({centred, min(2 * centred, len(others))}) * SPLITS:
            patterns = some_patterns(demands, others[:pool], size, load, random, 16 * math.isqrt(load) + 1000)
            if found := list(islice(patterns, 20)):
                return [largest, *max(found, key=lambda orders: np.log(demands[list(orders)]).sum())]
    return None


def fill_class(
    demands: Ints, orders: Ints, loads: list[int], deadline: float, random: Generator
) -> list[list[int] | Ints] | None:
    """Split the orders of one priority into those loads. A dead end reopens some of the periods."""
    falling, filled = orders[np.argsort(-demands[orders])], []
    while time.monotonic() < deadline:
        left = falling[~np.isin(falling, [order for period in filled for order in period])]
        if len(filled) == len(loads) - 1:
            return [*filled, left]
        if period := fill_period(demands, left, loads[len(filled)], random):
            filled.append(period)
        else:
            del filled[max(len(filled) - random.geometric(0.3), 0) :]
    return None


def fill(demands: Ints, first: Ints, last: Ints, periods: int, deadline: float) -> Ints | None:
    """Return a slot for each order, so that all loads are equal."""
    random, plan = np.random.default_rng(1), np.zeros(len(demands), dtype=np.int64)
    room = np.full(periods, demands.sum() // periods)
    for begin, end in sorted(set(zip(first, last, strict=True))):
        orders, loads = np.flatnonzero((first == begin) & (last == end)), {}
        for slot in range(begin, end + 1):
            loads[slot] = min(room[slot], demands[orders].sum() - sum(loads.values()))
        slots = sorted((slot for slot in loads if loads[slot]), key=lambda slot: -loads[slot])
        filled = fill_class(demands, orders, [loads[slot] for slot in slots], deadline, random)
        if filled is None:
            return None
        for slot, period in zip(slots, filled, strict=True):
            plan[period], room[slot] = slot, room[slot] - loads[slot]
    return plan


if __name__ == "__main__":
    main(*sys.argv[1:], level=fill)
