"""The best multipliers of a priced product whose orders may be split between periods.

The bound is concave in the multipliers, but has corners. So each minimum in it is softened at a temperature,
and Newton's method follows the maximum while the temperature falls. Floats only suggest the multipliers.
"""

from contextlib import suppress

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.priced_product import PricedProduct
from reference_solver.clock import Clock, OutOfTime
from reference_solver.highs import Floats

_COOLING = 4
_STAGES = 6
_STEPS_A_STAGE = 8
_ORDERS_AT_ONCE = 32  # NumPy multiplies larger matrices on several cores


def best_multipliers(product: PricedProduct, clock: Clock) -> Ints:
    """For `product.split_cost`. They are the best found when the time is up."""
    best = np.zeros(product.n, dtype=np.int64)
    temperature = float((product.prices - product.prices.min(axis=0)).mean()) / 4
    if not temperature or not product.slope:
        return best
    value, rewards = product.split_cost(best), np.zeros(product.n)
    with suppress(OutOfTime):
        for _ in range(_STAGES):
            rewards = _SoftBound(product, temperature).climb(rewards, clock)
            rounded = np.rint(rewards).astype(np.int64)
            if (reached := product.split_cost(rounded)) > value:
                best, value = rounded, reached
            temperature /= _COOLING
    return best


class _SoftBound:
    """The bound at one temperature."""

    def __init__(self, product: PricedProduct, temperature: float) -> None:
        self._product, self._temperature = product, temperature
        self._prices, self._demands = product.prices / temperature, product.demands / temperature

    def climb(self, rewards: Floats, clock: Clock) -> Floats:
        """Newton's steps, each damped until it gains."""
        slope, damping = float(self._product.slope), 1e-3
        value, shares, fuller = self._at(rewards, clock)
        for _ in range(_STEPS_A_STAGE):
            gradient, curvature = self._derivatives(shares, fuller)
            free = np.flatnonzero((np.abs(rewards) < slope) | (gradient * rewards < 0))
            usual = float(self._demands @ self._demands) / self._product.n
            while True:
                moved = rewards.copy()
                damped = curvature[np.ix_(free, free)] + damping * usual * np.eye(len(free))
                moved[free] += (step := np.linalg.solve(damped, gradient[free]))
                if not gradient[free] @ step > 0.01 * self._product.n:
                    return rewards
                moved = moved.clip(-slope, slope)
                if (there := self._at(moved, clock))[0] > value:
                    break
                damping *= 8
            rewards, (value, shares, fuller) = moved, there
            damping /= 4
        return rewards

    def _at(self, rewards: Floats, clock: Clock) -> tuple[float, Floats, Floats]:
        """The bound in temperatures, each order's share in each period, and each period's in `above`."""
        clock.check()
        product = self._product
        gains = rewards[:, None] * self._demands - self._prices
        gains -= (most := gains.max(axis=0))
        shares = np.exp(np.maximum(gains, -40, out=gains), out=gains)
        shares /= (sums := shares.sum(axis=0))
        below = (product.cost_below + rewards * product.below) / self._temperature
        above = (product.cost_above + rewards * product.above) / self._temperature
        periods = -np.logaddexp(-below, -above)
        return float(periods.sum() - (most + np.log(sums)).sum()), shares, np.exp(periods - above)

    def _derivatives(self, shares: Floats, fuller: Floats) -> tuple[Floats, Floats]:
        """The gradient, and the negative of the Hessian."""
        product = self._product
        grain = (product.above - product.below) / self._temperature
        loads = shares * self._demands
        gradient = product.below / self._temperature + grain * fuller - loads.sum(axis=1)
        split = np.ascontiguousarray(loads[:, shares.max(axis=0) < 0.9999].T)
        curvature = np.zeros((product.n, product.n))
        for first in range(0, len(split), _ORDERS_AT_ONCE):
            some = split[first : first + _ORDERS_AT_ONCE]
            curvature -= some.T.copy() @ some
        return gradient, curvature + np.diag(grain**2 * fuller * (1 - fuller) - curvature.sum(axis=1))
