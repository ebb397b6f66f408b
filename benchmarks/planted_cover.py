"""An exact cover that knows the generator `planted`, as an outside program: INSTANCE SOLUTION SECONDS.

It knows that the optimum has level totals and no inversions, that a level product has the same number of
orders in every period (or one more), and that the sparse products fill the rest. It answers with an optimal
plan or with none, and imports nothing of ours.
"""

import json
import math
import sys
import time
from collections import defaultdict
from functools import cache
from itertools import chain, combinations
from pathlib import Path

import highspy
import numpy as np

STARTED = time.monotonic()
MOST_SUMS = 1_000_000
FIRST_PATTERNS, MOST_PATTERNS = 50_000, 1_600_000  # of one group of periods
LISTING_SHARE = 0.5  # of the time that is left
IDLE_ROUNDS = 25  # without a new pattern, after which the list counts as complete


def windows(demands, priorities, periods):
    """The first and the last slot that each order can have."""
    target, (_, classes) = demands.sum() // periods, np.unique(-priorities, return_inverse=True)
    sizes = np.zeros(classes.max() + 1, dtype=np.int64)
    np.add.at(sizes, classes, demands)
    ends = sizes.cumsum()
    return ((ends - sizes) // target)[classes], ((ends - 1) // target)[classes]


@cache
def subsets(count, size):
    places = np.fromiter(chain.from_iterable(combinations(range(count), size)), dtype=np.int16)
    return places.reshape(math.comb(count, size), size)


def some_patterns(demands, candidates, size, target, random):
    """Meeting in the middle: the patterns with half their orders on each side of a random split."""
    sides = []
    for orders, count in zip(
        np.array_split(random.permutation(candidates), 2), (size - size // 2, size // 2), strict=True
    ):
        while math.comb(len(orders), count) > MOST_SUMS:
            orders = orders[:-1]
        places = subsets(len(orders), count)
        sums = demands[orders][places].sum(axis=1)
        fitting = np.flatnonzero(sums <= target)
        rising = fitting[sums[fitting].argsort()]
        sides.append((orders, places[rising], sums[rising]))
    (left, left_places, left_sums), (right, right_places, right_sums) = sides
    begins, ends = (right_sums.searchsorted(target - left_sums, side) for side in ("left", "right"))
    for one in np.flatnonzero(ends > begins):
        for other in range(begins[one], ends[one]):
            yield tuple(sorted(left[left_places[one]].tolist() + right[right_places[other]].tolist()))


def growing_lists(demands, groups, sizes, target, deadline):
    """Ever longer lists of each group's patterns, until they are complete or the time is up."""
    random, found, idle = np.random.default_rng(1), {group: set() for group in groups}, defaultdict(int)
    most = FIRST_PATTERNS
    while (now := time.monotonic()) < deadline and any(idle[group] < IDLE_ROUNDS for group in groups):
        until = now + LISTING_SHARE * (deadline - now)
        while time.monotonic() < until and (
            short := [group for group in groups if idle[group] < IDLE_ROUNDS and len(found[group]) < most]
        ):
            for group in short:
                before = len(found[group])
                for size in sizes:
                    found[group].update(some_patterns(demands, group, size, target, random))
                idle[group] = idle[group] + 1 if len(found[group]) == before else 0
        yield found
        most = min(2 * most, MOST_PATTERNS)


def cover(demands, first, last, periods, deadline, products=None):
    """A slot for each order, so that all loads are equal; with `products`, none twice in a period."""
    groups = defaultdict(list)
    for slot in range(periods):
        groups[tuple(np.flatnonzero((first <= slot) & (slot <= last)).tolist())].append(slot)
    sizes = {len(demands) // periods, -(-len(demands) // periods)}
    for found in growing_lists(demands, groups, sizes, demands.sum() // periods, deadline):
        if (plan := choose(demands, groups, found, deadline, products)) is not None:
            return plan
    return None


def choose(demands, groups, found, deadline, products):
    columns = [
        (row, slots, pattern)
        for row, (group, slots) in enumerate(groups.items(), start=len(demands))
        for pattern in sorted(found[group])
        if products is None or len(set(products[list(pattern)])) == len(pattern)
    ]
    print(f"{len(columns)} patterns for {len(demands)} orders", file=sys.stderr)
    if len({order for _, _, pattern in columns for order in pattern}) < len(demands):
        return None
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    sides = [1] * len(demands) + [len(slots) for slots in groups.values()]
    highs.addRows(len(sides), sides, sides, 0, [], [], [])
    for row, _, pattern in columns:
        highs.addCol(0, 0, 1, len(pattern) + 1, [*pattern, row], [1] * (len(pattern) + 1))
    highs.changeColsIntegrality(len(columns), np.arange(len(columns)), np.ones(len(columns), dtype=np.uint8))
    highs.setOptionValue("time_limit", max(deadline - time.monotonic(), 0.01))
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    plan = np.zeros(len(demands), dtype=np.int64)
    for (_, slots, pattern), value in zip(columns, highs.getSolution().col_value, strict=True):
        if value > 0.5:
            plan[list(pattern)] = slots.pop()
    return plan


def solve(instance, deadline):
    demands, priorities, products = (
        np.array([order[key] for order in instance["orders"]]) for key in ("demand", "priority", "product")
    )
    periods, plan = instance["periods"], np.zeros(len(demands), dtype=np.int64)
    first, last = windows(demands, priorities, periods)
    level = [orders for name in np.unique(products) if (orders := products == name).sum() >= periods]
    sparse = ~np.any(level, axis=0)
    for orders in level + [sparse] * bool(sparse.any()):
        names = products[orders] if orders is sparse else None
        slots = cover(demands[orders], first[orders], last[orders], periods, deadline, names)
        if slots is None:
            return None
        plan[orders] = slots
    return plan


def main(instance_path, solution_path, seconds):
    plan = solve(json.loads(Path(instance_path).read_text(encoding="utf-8")), STARTED + float(seconds))
    answer = {"status": "unknown"} if plan is None else {"assignment": (plan + 1).tolist()}
    Path(solution_path).write_text(json.dumps({"format": "plp-solution/1", **answer}))


if __name__ == "__main__":
    main(*sys.argv[1:])
