"""Costs and prices as whole numbers, held in doubles.

Doubles add whole numbers below 2^53 without error, and offer infinity for what cannot be reached.
Costs are rounded down and prices may be anything, so every sum is exact and errs on the safe side.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from plp_data.model.numbers import Ints

Floats = NDArray[np.float64]

UNIT = 2**34  # the cost of a period whose load is off by its whole target, at weight 1
MAX_PRICE_SUM = 2**51
MAX_COST = 2**45
MAX_SHARES = 31  # with two costs each and one for the total load, a pattern stays below 2^51


def rounded_down(costs: Floats) -> Floats:
    """In units, and not above the true values if the given ones are off by up to 2^-45 of themselves."""
    rounded: Floats = np.floor(np.minimum(costs * (UNIT * (1 - 2.0**-44)), MAX_COST))
    return rounded


class Unevenness(NamedTuple):
    """What a period pays for its load: weight · (|load - target| / target)^power."""

    total: int
    periods: int
    power: int
    weight: Fraction = Fraction(1)

    def of(self, loads: Ints) -> Floats:
        deviations = np.abs(loads * self.periods - self.total) / self.total
        return rounded_down(float(self.weight) * deviations**self.power)
