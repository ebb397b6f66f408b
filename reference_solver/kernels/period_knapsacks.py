"""For each period, the set of one product's orders that costs least, in prices less duals and in its load.

A reward for each unit of load settles which orders are in. Adding or dropping one then costs its *regret*.
Branch and bound tries such changes: it adds while the load is short, and drops while it is not, since any
best set of changes can be made in that order. Orders of one demand are a *kind*, of which a best set takes
the cheapest. The search is exact at any reward within the slope, and counts in whole numbers.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.model.numbers import Ints
from reference_solver.kernels.jit.compiling import inlined, kernel, subroutine

# A key is a cost below 2^49, followed by this many bits of an order or a kind.
_BITS = 11
_INDEX = 2**_BITS - 1
_NEVER = 2**61
_ADD, _DROP = 0, 1


class Knapsacks(NamedTuple):
    """The fields of a `PricedProduct` that have these names."""

    demands: Ints
    prices: Ints
    slope: int
    below: int
    above: int
    cost_below: int
    cost_above: int
    capacity: int


class Work(NamedTuple):
    sizes: Ints  # each kind's demand
    starts: Ints  # where each kind begins in `line`
    line: Ints  # the orders' keys, by kind and then by cost
    settled: Ints  # where each kind's orders that are in end, before any change
    ends: Ints  # the same after the changes
    menus: Ints  # [add or drop]: the kinds' keys by their first regret, and then `_NEVER`
    path: Ints  # for each change: its place in `line`, and the place in its menu before it and after it
    best_path: Ints  # the places in `line` that the best set changes, and then -1
    ratios: NDArray[np.float64]  # the lowest costs for a unit of demand, rising
    ratio_sizes: Ints  # the demands that go with them


def make_work(demands: Ints) -> Work:
    sizes, counts = np.unique(demands, return_counts=True)
    settled, ends = np.zeros((2, len(sizes)), dtype=np.int64)
    best_path, ratio_sizes = np.zeros((2, len(demands) + 1), dtype=np.int64)
    return Work(
        sizes=sizes,
        starts=np.append(0, counts.cumsum()),
        line=np.argsort(demands),
        settled=settled,
        ends=ends,
        menus=np.zeros((2, len(sizes) + 1), dtype=np.int64),
        path=np.zeros((len(demands), 3), dtype=np.int64),
        best_path=best_path,
        ratios=np.zeros(len(demands) + 1),
        ratio_sizes=ratio_sizes,
    )


@kernel
def price_periods(sacks: Knapsacks, work: Work, duals: Ints, least: Ints, uses: Ints, steps: int) -> None:
    """Fill in each period's `least` cost, and count in `uses` the periods whose best set has each order.

    A period that needs more than `steps` steps gets a lower bound on its cost, and the best set found.
    """
    for period in range(len(least)):
        prices = sacks.prices[period]
        reward = _reward(sacks, work, prices, duals)
        cost, load = _settle(work, prices, duals, reward, uses)
        least[period] = cost + _best_changes(sacks, work, reward, load, steps)
        for place in work.best_path:
            if place < 0:
                break
            uses[work.line[place] & _INDEX] += -1 if work.line[place] < 0 else 1


@subroutine
def _reward(sacks: Knapsacks, work: Work, prices: Ints, duals: Ints) -> int:
    """The reward at which the orders that gain just fill the period."""
    ratios, sizes, count, load, reward = work.ratios, work.ratio_sizes, 0, 0, float(sacks.slope)
    for order in range(len(duals)):
        cost, demand = prices[order] - duals[order], sacks.demands[order]
        if cost >= reward * demand:
            continue
        ratio, place = cost / demand, count
        while place and ratios[place - 1] > ratio:
            ratios[place], sizes[place] = ratios[place - 1], sizes[place - 1]
            place -= 1
        ratios[place], sizes[place], count, load = ratio, demand, count + 1, load + demand
        while load - sizes[count - 1] > sacks.below:
            count, load = count - 1, load - sizes[count - 1]
        if load > sacks.below:
            reward = ratios[count - 1]
    return max(min(int(reward), sacks.slope), -sacks.slope)


@inlined
def _insert(keys: Ints, first: int, place: int, key: int) -> None:
    """Put a key among the sorted ones from `first` up to `place`, which is free."""
    while place > first and keys[place - 1] > key:
        keys[place] = keys[place - 1]
        place -= 1
    keys[place] = key


@subroutine
def _settle(work: Work, prices: Ints, duals: Ints, reward: int, uses: Ints) -> tuple[int, int]:
    """Take the orders that gain at this reward, and fill the menus. Returns their cost and their load."""
    line, cost, load, adds, drops = work.line, 0, 0, 0, 0
    for kind in range(len(work.sizes)):
        first, last, size = work.starts[kind], work.starts[kind + 1], work.sizes[kind]
        end = first
        for place in range(first, last):  # the last period has left them nearly sorted
            order = line[place] & _INDEX
            own = prices[order] - duals[order] - reward * size
            _insert(line, first, place, own * 2**_BITS + order)
            if own < 0:
                cost, load, end = cost + own, load + size, end + 1
                uses[order] += 1
        work.settled[kind] = work.ends[kind] = end
        if end < last:
            _insert(work.menus[_ADD], 0, adds, (line[end] >> _BITS) * 2**_BITS + kind)
            adds += 1
        if end > first:
            _insert(work.menus[_DROP], 0, drops, -(line[end - 1] >> _BITS) * 2**_BITS + kind)
            drops += 1
    work.menus[_ADD, adds] = work.menus[_DROP, drops] = _NEVER
    return cost, load


@inlined
def _load_cost(sacks: Knapsacks, reward: int, load: int) -> int:
    """With the reward paid back."""
    if load <= sacks.below:
        return sacks.cost_below + sacks.slope * (sacks.below - load) + reward * load
    if load <= sacks.capacity:
        return sacks.cost_above + sacks.slope * (load - sacks.above) + reward * load
    return _NEVER


@subroutine
def _best_changes(sacks: Knapsacks, work: Work, reward: int, load: int, steps: int) -> int:
    """A lower bound on the changes' regrets and the load's cost together.

    Each pass tries all changes whose regrets sum to at most a cutoff, which doubles from pass to pass. So a
    search that runs out of steps has still proven the least sum that its last whole pass left out.
    """
    line, ends, path = work.line, work.ends, work.path
    level = min(_load_cost(sacks, reward, sacks.below), _load_cost(sacks, reward, sacks.above))
    best = _load_cost(sacks, reward, load) - level
    work.best_path[0] = -1
    proven, cutoff, left_out = 0, 0, _NEVER
    depth = regrets = last_add = last_drop = choice = 0
    while proven < best and steps > 0:
        adding = load <= sacks.below
        last, sign = (last_add, 1) if adding else (last_drop, -1)
        key = work.menus[_ADD if adding else _DROP, choice]
        with_first = regrets + (key >> _BITS) if key < _NEVER else _NEVER
        steps -= 1
        if with_first < best and with_first <= cutoff:
            kind = key & _INDEX
            place = ends[kind] - (not adding)
            is_left = work.starts[kind] <= place < work.starts[kind + 1]
            if is_left and sign * (ends[kind] - work.settled[kind]) >= 0:
                with_next = regrets + abs(line[place] >> _BITS)
                if with_next < best and with_next <= cutoff:
                    path[depth, 0], path[depth, 1], path[depth, 2] = place, last, choice
                    depth, regrets, load = depth + 1, with_next, load + sign * work.sizes[kind]
                    ends[kind] += sign
                    last_add, last_drop = (choice, last_drop) if adding else (last_add, choice)
                    choice = last_add if load <= sacks.below else last_drop
                    cost = regrets + _load_cost(sacks, reward, load) - level
                    if cost < best:
                        best, work.best_path[depth] = cost, -1
                        for change in range(depth):
                            work.best_path[change] = path[change, 0]
                    continue
                left_out = min(left_out, with_next)
            choice += 1
            continue
        left_out = min(left_out, with_first)
        if not depth:
            proven, cutoff, left_out, choice = left_out, min(2 * left_out, best), _NEVER, 0
            continue
        depth -= 1
        own, last, choice = line[path[depth, 0]] >> _BITS, path[depth, 1], path[depth, 2]
        kind, sign = work.menus[_DROP if own < 0 else _ADD, choice] & _INDEX, -1 if own < 0 else 1
        last_add, last_drop = (last_add, last) if own < 0 else (last, last_drop)
        regrets, load, choice = regrets - abs(own), load - sign * work.sizes[kind], choice + 1
        ends[kind] -= sign
    return level + min(best, proven)
