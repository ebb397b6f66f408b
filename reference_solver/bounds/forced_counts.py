"""How many orders of a nearly level product must be inverted with an order of some rank in some period."""

from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.clock import Clock

ONE = 2**10  # a count of one order


class Forced(NamedTuple):
    """By rank and slot, a product's more urgent orders in later slots and less urgent ones in earlier slots.

    To spare orders of the first kind, it needs a surplus up to the slot's end, and for the second kind a
    shortfall before the slot's start. If its absolute deviations sum to D, these two are at most D / 2.

    Attributes:
        counts: It has at least `count / ONE - D / (2 * step)` such orders.
        amounts: Their demand is at least `amount - D / 2`.
    """

    counts: Ints
    amounts: Ints


def forced_orders(demands: Ints, ranks: Ints, shape: tuple[int, int], step: int, clock: Clock) -> Forced:
    """`demands` and `ranks` are the product's. `shape` has the instance's numbers of ranks and slots."""
    late = _late_orders(demands, ranks, shape, step, clock)
    early = _late_orders(demands, shape[0] - 1 - ranks, shape, step, clock)
    return Forced(late.counts + early.counts[::-1, ::-1], late.amounts + early.amounts[::-1, ::-1])


def in_steps(amounts: Ints, step: int) -> Ints:
    """As counts, rounded down. The cap only lowers a count, and keeps it far from overflow."""
    steps, rest = np.divmod(amounts, step)
    return np.asarray(np.minimum(steps, 2**21) * ONE + rest * ONE // step)


def _late_orders(demands: Ints, ranks: Ints, shape: tuple[int, int], step: int, clock: Clock) -> Forced:
    (rank_count, n), total = shape, int(demands.sum())
    room = np.array([-(-total * slots // n) for slots in range(1, n + 1)])
    falling = np.argsort(-demands)
    demands, ranks, own_ranks = demands[falling], ranks[falling], np.unique(ranks)
    counts, amounts = np.zeros((2, len(own_ranks) + 1, n), dtype=np.int64)
    for row, rank in enumerate(own_ranks.tolist(), start=1):
        if row % 32 == 1:
            clock.check()
        urgent = demands[ranks <= rank]
        amounts[row] = np.maximum(urgent.sum() - room, 0)
        counts[row] = _orders_to_cover(amounts[row], urgent, step)
    rows = own_ranks.searchsorted(np.arange(rank_count))
    return Forced(counts[rows], amounts[rows])


def _orders_to_cover(amounts: Ints, falling_demands: Ints, step: int) -> Ints:
    """The least of `c + (what the c largest orders leave uncovered) / step` over all c, rounded down."""
    # An order below the step covers less than it costs.
    sums = np.concatenate(([0], np.cumsum(falling_demands[falling_demands >= step])))
    whole = sums.searchsorted(amounts, "right") - 1
    uncovered = in_steps(amounts - sums[whole], step)
    return whole * ONE + np.where(whole < len(sums) - 1, np.minimum(uncovered, ONE), uncovered)
