"""Column generation that has a valid bound after every step."""

import math

import numpy as np

from reference_solver.bounds.costs import MAX_PRICE_SUM, Floats
from reference_solver.bounds.master import Master
from reference_solver.bounds.patterns import Patterns
from reference_solver.clock import Clock


class Relaxation:
    """A bound on the cost of n patterns that use up all counts.

    At any prices, they cost the price of all counts, plus each one's cost minus prices. The second part is
    at least n times the least that pricing finds. `value` is the best such sum so far, at `prices`.
    """

    def __init__(
        self, patterns: Patterns, periods: int, prices: Floats, radius: float, known: float = 0
    ) -> None:
        """The search starts within `radius` of `prices`, and ends if it cannot beat `known`."""
        self.prices = prices
        self.value = -math.inf
        self.finished = False
        self.known = known
        self._patterns, self._periods, self._radius = patterns, periods, radius
        self._largest_price = MAX_PRICE_SUM // int(patterns.counts.sum())
        self._tolerance = 2 * (int(patterns.counts.sum()) + periods)
        self._master = Master(patterns.counts, periods)

    @property
    def infeasible(self) -> bool:
        """The bound is more than any n patterns could cost."""
        return self.value > self._periods * int(self._patterns.worst_cost)

    def step(self, clock: Clock) -> None:
        if self.value == -math.inf:
            self._try(self.prices, math.inf, clock)
            return
        found = self._master.solve(self.prices - self._radius, self.prices + self._radius, clock)
        if found is None or (
            not found.boxed_in and found.value <= max(self.value, self.known) + self._tolerance
        ):
            self.finished = True
            return
        before = self.value
        ceiling = float(np.clip(np.ceil(found.period_price), -MAX_PRICE_SUM, MAX_PRICE_SUM))
        news = self._try(found.prices, ceiling, clock)
        # A wider box pays when the LP foresaw the gain well.
        if not news or self.value - before > 0.5 * (found.value - before):
            self._radius *= 2
        exhausted = not news and (not found.boxed_in or self._radius > self._largest_price)
        self._radius = min(self._radius, 2 * self._largest_price)
        self.finished = exhausted or self.infeasible

    def _try(self, prices: Floats, ceiling: float, clock: Clock) -> int:
        prices = np.clip(np.rint(prices), -self._largest_price, self._largest_price)
        least, patterns, values = self._patterns.price(prices, ceiling, clock)
        value = int(prices.astype(np.int64) @ self._patterns.counts) + self._periods * int(least)
        if value > self.value:
            self.value, self.prices = value, prices
        return self._master.add(patterns, values + (patterns * prices).sum(axis=1))
