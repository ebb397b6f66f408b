"""A row that cannot be level must be made up for by the other rows (docs/methods/bounds.md).

In each period the products' deviations sum to the total's. So in the absolute form, no row's spread exceeds
the sum of all the others'. Rows are the products that have orders, and -1 for the total.
"""

from collections.abc import Mapping
from fractions import Fraction


def excess_of(spreads: Mapping[int, int]) -> tuple[int, int]:
    """The row with the widest of these least spreads, and by how much the others must exceed theirs."""
    widest = max(spreads, key=spreads.__getitem__)
    return widest, max(2 * spreads[widest] - sum(spreads.values()), 0)


def absorption_cost(spreads: Mapping[int, int], costs: Mapping[int, Fraction]) -> Fraction:
    """What the excess costs in the row where it is cheapest, at these costs of 0 or more a unit of spread."""
    widest, excess = excess_of(spreads)
    return excess * min(cost for row, cost in costs.items() if row != widest) if excess else Fraction(0)
