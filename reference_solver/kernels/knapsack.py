"""The least cost, in inversions, of passing each net demand across the cut between two slots.

As in the best knapsack algorithms, a Lagrange multiplier settles most orders, and dynamic programming over
the net demand decides a *core* of those with the least reduced costs.
"""

import numpy as np
from numpy.typing import NDArray

from reference_solver.kernels.jit.compiling import subroutine

MOST_SIZE = 5000  # of an order, in grains
CORE = 24
WINDOW = 64  # net demands that are priced at each cut
# Costs are 16-bit numbers, of which a processor adds many at once.
_POINTS_AN_INVERSION, _DEAREST, _UNREACHED = 8, 4000, 24000
_WIDTH = 3 * MOST_SIZE + 2 * WINDOW

# An order that may cross: the grains that it would pass on (negative if it goes back), what that would cost,
# and whether it does.
ITEM = np.dtype([("order", "i8"), ("size", "i8"), ("price", "f8"), ("crosses", "?")], align=True)
Items = NDArray[np.void]
# [orders of the core decided, net demand]: the least reduced cost. Margins spare the tests at its ends.
Table = NDArray[np.int16]


def make_table() -> Table:
    return np.full((CORE + 1, _WIDTH + 2 * MOST_SIZE), _UNREACHED, dtype=np.int16)


@subroutine
def settle_by_multiplier(items: Items, wanted: int) -> tuple[float, int]:
    """Let those cross that gain at the reward for a grain which passes on about `wanted`.

    Prices become reduced costs, and the core comes first. Returns the reward and the net demand.
    """
    high = 0.0
    for item in items:
        high += 4 * abs(item.price / item.size) / len(items)
    low, reward, net = -high, 0.0, 0
    for _ in range(14):
        reward, net = (low + high) / 2, 0
        for item in items:
            net += item.size if item.price < reward * item.size else 0
        low, high = (reward, high) if net < wanted else (low, reward)
    for item in items:
        item.crosses = item.price < reward * item.size
        item.price = abs(item.price - reward * item.size)
    for place in range(min(CORE, len(items))):
        one = other = items[place]
        for item in items[place:]:
            other = item if item.price < other.price else other
        one.order, one.size, other.order, other.size = other.order, other.size, one.order, one.size
        one.price, one.crosses, other.price, other.crosses = (
            other.price,
            other.crosses,
            one.price,
            one.crosses,
        )
    return reward, net


@subroutine
def fill_table(table: Table, core: Items, change: int) -> int:
    """For net demands that differ by about `change`. Returns the column of no change, or 0 if too far."""
    largest = 0
    for item in core:
        largest = max(largest, abs(item.size))
    width = 3 * largest + 2 * WINDOW
    if abs(change) > width - 2 * WINDOW:
        return 0
    origin, end = MOST_SIZE + (width - change) // 2, MOST_SIZE + width
    table[0, MOST_SIZE:end] = _UNREACHED
    table[0, origin] = 0
    for place, item in enumerate(core):
        first = MOST_SIZE + (item.size if item.crosses else -item.size)
        cost = np.int16(min(item.price * _POINTS_AN_INVERSION, _DEAREST))
        table[place, end : end + largest] = _UNREACHED
        kept, changed, after = table[place, MOST_SIZE:], table[place, first:], table[place + 1, MOST_SIZE:]
        for net in range(width):
            after[net] = min(kept[net], np.int16(changed[net] + cost))
    return origin


@subroutine
def cost_at(table: Table, core: Items, column: int) -> float:
    points = table[len(core), column]
    return points / _POINTS_AN_INVERSION if points < _UNREACHED else np.inf


@subroutine
def trace_back(table: Table, core: Items, column: int) -> None:
    """Change which orders of the core cross, so that they reach this column at its cost."""
    for place in range(len(core) - 1, -1, -1):
        if table[place + 1, column] != table[place, column]:
            item = core[place]
            column += item.size if item.crosses else -item.size
            item.crosses = not item.crosses
