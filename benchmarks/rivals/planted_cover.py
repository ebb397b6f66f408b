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
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from numpy.random import Generator

Ints = np.ndarray
Orders = tuple[int, ...]
Groups = dict[Orders, list[int]]  # the slots that admit just those orders
Patterns = dict[Orders, set[Orders]]  # by group
Leveller = Callable[[Ints, Ints, Ints, int, float], Ints | None]

STARTED = time.monotonic()
MOST_SUMS = 8_300_000  # enough for four of 120 orders
FIRST_PATTERNS, MOST_PATTERNS = 50_000, 1_600_000  # of one group of periods
LISTING_FRACTION = 0.5  # of the time that is left
IDLE_ROUNDS = 25  # without a new pattern, after which the list counts as complete


def slot_ranges(demands: Ints, priorities: Ints, periods: int) -> tuple[Ints, Ints]:
    """Return the first and the last slot that each order can have."""
    target, (_, classes) = demands.sum() // periods, np.unique(-priorities, return_inverse=True)
    sizes = np.zeros(classes.max() + 1, dtype=np.int64)
    np.add.at(sizes, classes, demands)
    ends = sizes.cumsum()
    return ((ends - sizes) // target)[classes], ((ends - 1) // target)[classes]


def subset_sums(demands: Ints, size: int) -> Ints:
    """Return the sums of all subsets of that size, in colexicographic order."""
    sums = np.zeros(1, dtype=np.int64)
    for taken in range(size):
        ends = range(taken, len(demands) - size + taken + 1)
        sums = np.concatenate([sums[: math.comb(last, taken)] + demands[last] for last in ends])
    return sums


def subset_at(rank: int, size: int) -> Iterator[int]:
    """Yield the places whose sum has that rank in `subset_sums`."""
    for left in range(size, 0, -1):
        last = left - 1
        while math.comb(last + 1, left) <= rank:
            last += 1
        rank -= math.comb(last, left)
        yield last


def some_patterns(
    demands: Ints,
    candidates: Ints | Orders,
    size: int,
    target: int,
    random: Generator,
    most_sums: int = MOST_SUMS,
) -> Iterator[Orders]:
    """Yield the patterns with half their orders on each side of a random split, by meeting in the middle."""
    sides = []
    halves = np.array_split(random.permutation(candidates), 2)
    for orders, count in zip(halves, (size - size // 2, size // 2), strict=True):
        while math.comb(len(orders), count) > most_sums:
            orders = orders[:-1]
        if len(orders) < count:
            return
        sides.append((orders, count, subset_sums(demands[orders], count)))
    (left, left_count, left_sums), (right, right_count, right_sums) = sides
    wanted = target - right_sums
    # Sifting by the low bits spares sorting the many sums that meet none.
    low_bits = (1 << (32 * len(wanted)).bit_length()) - 1
    occurs = np.zeros(low_bits + 1, dtype=bool)
    occurs[wanted & low_bits] = True
    sifted, rising = np.flatnonzero(occurs[left_sums & low_bits]), wanted.argsort()
    begins, ends = (wanted[rising].searchsorted(left_sums[sifted], side) for side in ("left", "right"))
    for one in random.permutation(np.flatnonzero(ends > begins)):
        for other in rising[begins[one] : ends[one]]:
            pattern = [*left[[*subset_at(sifted[one], left_count)]], *right[[*subset_at(other, right_count)]]]
            yield tuple(sorted(pattern))


def growing_lists(
    demands: Ints, groups: Groups, sizes: Iterable[int], target: int, deadline: float
) -> Iterator[Patterns]:
    """Yield ever longer lists of each group's patterns, until they are complete or the time is up."""
    random = np.random.default_rng(1)
    found: Patterns = {group: set() for group in groups}
    idle: dict[Orders, int] = defaultdict(int)
    most = FIRST_PATTERNS
    while (now := time.monotonic()) < deadline and any(idle[group] < IDLE_ROUNDS for group in groups):
        until = now + LISTING_FRACTION * (deadline - now)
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


def cover(
    demands: Ints, first: Ints, last: Ints, periods: int, deadline: float, products: Ints | None = None
) -> Ints | None:
    """Return a slot for each order, so that all loads are equal; with `products`, none twice in a period."""
    groups = defaultdict(list)
    for slot in range(periods):
        groups[tuple(np.flatnonzero((first <= slot) & (slot <= last)).tolist())].append(slot)
    sizes = {len(demands) // periods, -(-len(demands) // periods)}
    for found in growing_lists(demands, groups, sizes, demands.sum() // periods, deadline):
        if (plan := choose(demands, groups, found, deadline, products)) is not None:
            return plan
    return None


def choose(
    demands: Ints, groups: Groups, found: Patterns, deadline: float, products: Ints | None
) -> Ints | None:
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


def solve(instance: dict[str, Any], deadline: float, level: Leveller) -> Ints | None:
    demands, priorities, products = (
        np.array([order[key] for order in instance["orders"]]) for key in ("demand", "priority", "product")
    )
    periods, plan = instance["periods"], np.zeros(len(demands), dtype=np.int64)
    first, last = slot_ranges(demands, priorities, periods)
    dense = [orders for name in np.unique(products) if (orders := products == name).sum() >= periods]
    sparse = ~np.any(dense, axis=0)
    for orders in dense + [sparse] * bool(sparse.any()):
        problem = demands[orders], first[orders], last[orders], periods, deadline
        slots = cover(*problem, products[orders]) if orders is sparse else level(*problem)
        if slots is None:
            return None
        plan[orders] = slots
    return plan


def main(instance_path: str, solution_path: str, seconds: str, level: Leveller = cover) -> None:
    instance = json.loads(Path(instance_path).read_text(encoding="utf-8"))
    plan = solve(instance, STARTED + float(seconds), level)
    answer = {"status": "unknown"} if plan is None else {"assignment": (plan + 1).tolist()}
    Path(solution_path).write_text(json.dumps({"format": "plp-solution/1", **answer}))


if __name__ == "__main__":
    main(*sys.argv[1:])
