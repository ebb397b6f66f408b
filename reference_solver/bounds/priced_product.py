"""One product whose orders each have a price in each period, in whole numbers that cannot overflow."""

import math
from fractions import Fraction

import numpy as np

from plp_data.model.numbers import Ints

RANGE_BITS = 46  # of the dearest price and the price of deviating by the whole demand, together


class PricedProduct:
    """A plan costs its orders' prices, and `deviation_price` for each unit of |load - mean load|.

    Costs are held times `scale` and rounded down. Loads are multiples of the demands' greatest common
    divisor, so the cost of a load falls at `slope` until the load `below`, and rises at it from `above` on.

    Attributes:
        prices: By period and order.
        capacity: At least `above`. Raising a capacity cannot raise the least cost.
    """

    def __init__(self, demands: Ints, prices: Ints, deviation_price: Fraction, capacity: int) -> None:
        """`prices` are by order and period. No price is negative."""
        self.demands = np.array(demands, dtype=np.int64)
        self.k, self.n = prices.shape
        self.total = int(self.demands.sum())
        bits = math.ceil(int(prices.max()) + deviation_price * self.total).bit_length()
        shift = RANGE_BITS - bits
        self.scale = Fraction(2) ** shift
        by_period = np.ascontiguousarray(prices.T, dtype=np.int64)
        self.prices: Ints = by_period << shift if shift >= 0 else by_period >> min(-shift, 63)
        self.slope = math.floor(deviation_price * self.scale)
        grain = int(np.gcd.reduce(self.demands))
        self.below = self.total // (self.n * grain) * grain
        self.above = self.below + grain
        self.cost_below = self.slope * (self.total - self.n * self.below) // self.n
        self.cost_above = self.slope * (self.n * self.above - self.total) // self.n
        self.capacity = max(min(capacity, self.total), self.above)

    def split_cost(self, multipliers: Ints) -> Fraction:
        """A lower bound on the cost of a plan, from any reward for a unit of load in each period.

        Each order takes the period that is cheapest after the reward, and each period pays the reward back on
        the load that suits it best. Within the slope, that load is `below` or `above`.
        """
        rewards = np.clip(multipliers, -self.slope, self.slope)
        periods = np.minimum(self.cost_below + rewards * self.below, self.cost_above + rewards * self.above)
        return Fraction(sum(self.cheapest(rewards).tolist()) + sum(periods.tolist())) / self.scale

    def cheapest(self, rewards: Ints) -> Ints:
        """What each order pays in its best period, after rewards that lie within the slope."""
        return np.asarray((self.prices - rewards[:, None] * self.demands).min(axis=0))
