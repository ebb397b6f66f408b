"""The bound that given dual values prove for placed patterns. It depends on no clock and no LP."""

from collections.abc import Callable, Iterator

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.line import MAX_CEILING, Placing
from reference_solver.clock import Clock
from reference_solver.highs import Floats
from reference_solver.kernels.placed_pricing import first_multipliers

MAX_REFINEMENTS = 5000
_FIRST_ROUNDS, _FIRST_STEPS = 6, 50_000
_LATER_ROUNDS, _MOST_STEPS = 8, 20_000_000
_NO_PATH = 2**62

Segment = tuple[int, int]  # start and size
OnPattern = Callable[[int, Ints, float], object]  # start, orders and cost


def _ceilings(placing: Placing, places: Floats, period: float) -> Floats:
    """By start and size, what a pattern's cost less its orders' duals must be below to help the LP."""
    sums = np.append(0, places.cumsum())
    ends = np.minimum(np.arange(placing.k)[:, None] + np.arange(placing.largest + 1), placing.k)
    return np.asarray(np.clip(sums[ends] - sums[:-1, None] + period, -MAX_CEILING, MAX_CEILING))


def proven_values(
    placing: Placing, duals: Floats, clock: Clock, on_pattern: OnPattern = lambda *_: None
) -> Iterator[int]:
    """Rising bounds, from the duals of the orders, of the places, and of a period.

    A plan costs its orders' duals, plus a path of n segments from place 0 to place k. Every segment gets a
    short search first. Then those on the shortest path get ever longer ones, until none can gain.
    """
    k, orders = placing.k, duals[: placing.k]
    ceilings = _ceilings(placing, duals[k:-1], duals[-1])
    least = np.full(ceilings.shape, -(2.0**53))
    multipliers: dict[Segment, Floats] = {}
    unsettled: dict[Segment, int] = {}

    def price(segment: Segment, rounds: int, steps: int) -> None:
        clock.check()
        proven, best, pattern = placing.price(
            orders, multipliers[segment], segment[0], ceilings[segment], rounds, steps
        )
        least[segment] = min(max(least[segment], proven), MAX_CEILING)
        if pattern is not None:
            on_pattern(segment[0], pattern, best + orders[pattern].sum())
        if proven < best and 4 * steps <= _MOST_STEPS:
            unsettled[segment] = 4 * steps

    for size in range(1, placing.largest + 1):
        latest = first_multipliers(placing.line, size)
        for start in range(k - size + 1):
            latest = multipliers[start, size] = latest.copy()
            price((start, size), _FIRST_ROUNDS, _FIRST_STEPS)
    for _ in range(MAX_REFINEMENTS):
        length, path = _shortest_path(placing, least.astype(np.int64))
        yield int(orders.sum()) + length
        if not (open_segments := [segment for segment in path if segment in unsettled]):
            return
        for segment in open_segments:
            price(segment, _LATER_ROUNDS, unsettled.pop(segment))


def _shortest_path(placing: Placing, least: Ints) -> tuple[int, list[Segment]]:
    """Over at most n segments; the other periods are empty. Without a path, it claims nothing."""
    k, sizes = placing.k, np.arange(1, placing.largest + 1)
    starts = np.arange(k + 1)[:, None] - sizes
    arcs = least[starts.clip(0), sizes]
    lengths, choices, totals = np.append(0, np.full(k, _NO_PATH)), [], []
    for used in range(1, min(placing.n, k) + 1):
        options = np.where(starts < 0, _NO_PATH, lengths[starts.clip(0)] + arcs)
        lengths = options.min(axis=1)
        choices.append(options.argmin(axis=1) + 1)
        totals.append(int(lengths[k]) + (placing.n - used) * placing.empty_cost)
    if min(totals) > _NO_PATH // 2:
        return -_NO_PATH, []
    path, end = [], k
    for choice in choices[totals.index(min(totals)) :: -1]:
        path.append((end - int(choice[end]), int(choice[end])))
        end = path[-1][0]
    return min(totals), path
