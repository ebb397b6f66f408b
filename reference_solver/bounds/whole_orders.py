"""A bound on a priced product that knows that orders are whole.

At any dual values of the orders, a plan costs their sum, plus what each period's orders cost after them. A
knapsack finds the least that this can be in each period.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from operator import itemgetter

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate
from plp_data.model.numbers import Ints
from reference_solver.bounds.by_product import closed_form_duals
from reference_solver.bounds.costs import UNIT
from reference_solver.bounds.priced_product import RANGE_BITS, PricedProduct
from reference_solver.clock import Clock, OutOfTime
from reference_solver.highs import Floats

_MAX_ORDERS = 2_000
_MAX_DUAL = 2 ** (RANGE_BITS + 1)
# Stored certificates rest on this number: fewer steps may prove less.
_STEPS_A_PERIOD = 100_000
_FIRST_STEP = 0.25  # of an order's mean cost at the multipliers
_LAST_STEP = 0.003  # of the first
_MOMENTUM = 0.8
_KIND_WEIGHT = 2
_PATIENCE = 12
_SHRINKING = 0.7
_MAX_ROUNDS = 3_000  # where no plan fits, the bound would rise without end


def suits_whole_orders(product: PricedProduct) -> bool:
    """Where deviating is free, each order just takes its cheapest period."""
    return product.slope > 0 and product.k <= _MAX_ORDERS


def proven_cost(product: PricedProduct, duals: Ints) -> Fraction:
    """The bound at any multipliers of the periods, which the dual values of the orders may follow."""
    n = product.n
    if len(duals) == n:
        return product.split_cost(duals)
    if len(duals) != n + product.k or product.k > _MAX_ORDERS:
        raise BadCertificate(f"it has {len(duals)} dual values for {product.k} orders in {n} periods")
    return max(product.split_cost(duals[:n]), _Pricing(product).at(duals[n:])[0] / product.scale)


def load_kernel(clock: Clock) -> None:
    """Loads or compiles the knapsacks while this clock stands still."""
    one = np.ones(1, dtype=np.int64)
    with clock.starting_up():
        pricing = _Pricing(PricedProduct(one, one[:, None], Fraction(1), 1))
    pricing.load(clock)


class WholeSearch:
    """A subgradient method with momentum: an order's dual rises while no period takes it.

    `value` is the best bound so far, and `proven_cost` finds it again at `duals`.
    """

    def __init__(self, product: PricedProduct, multipliers: Ints, by_demand: Floats | None) -> None:
        """It starts from the multipliers of split orders, and from the duals of patterns by product."""
        self.duals, self.value, self.finished = multipliers, product.split_cost(multipliers), False
        self._product, self._multipliers, self._by_demand = product, multipliers, by_demand
        self._trials = self._search()
        self._values, self._seconds = [float(self.value)], 0.0

    def run(self, clock: Clock, seconds: float = math.inf) -> None:
        """Goes on until the time is up, the search is `finished`, or a round ends after these `seconds`."""
        if clock.remaining() and not self._seconds:
            load_kernel(clock)
        started = clock.elapsed()
        with suppress(OutOfTime):
            while not self.finished and clock.elapsed() - started < seconds:
                clock.check()
                if (trial := next(self._trials, None)) is None:
                    self.finished = True
                elif (value := trial[0] / self._product.scale) > self.value:
                    self.value, self.duals = value, np.concatenate((self._multipliers, trial[1]))
                self._values.append(float(self.value))
        self._seconds += clock.elapsed() - started

    def promise(self) -> float:
        """What its later rounds gained, for each second spent. It is never 0, as a gain may come late."""
        gain = self._values[-1] - self._values[len(self._values) // 4]
        return (gain + abs(self._values[0]) / 100 + 1) / self._seconds if self._seconds else math.inf

    def _search(self) -> Iterator[tuple[int, Ints]]:
        """Each bound in the product's scale, with the orders' duals that prove it."""
        product, pricing = self._product, _Pricing(self._product)
        _, kinds, counts = np.unique(product.demands, return_inverse=True, return_counts=True)
        starts = []
        for duals in self._starts(kinds):
            value, uses = pricing.at(duals)
            starts.append((value, duals, uses))
            yield value, duals
        # What patterns by product prove is left out of the step, as their duals have little left to gain.
        step = _FIRST_STEP * max(starts[-1][0], float(product.prices.std(axis=0).mean())) / product.k
        best, duals, uses = max(starts, key=itemgetter(0))
        last_step, direction, failures = max(_LAST_STEP * step, 1), np.zeros(product.k), 0
        for _ in range(_MAX_ROUNDS):
            if step <= last_step or (uses == 1).all():
                return
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * (1 - uses)
            # Orders of one demand stand in for each other, so their duals must move together.
            together = _KIND_WEIGHT * (np.bincount(kinds, direction) / counts)[kinds]
            duals = _whole(duals + step * (direction + together))
            value, uses = pricing.at(duals)
            yield value, duals
            best, failures = (value, 0) if value > best else (best, failures + 1)
            if failures == _PATIENCE:
                step, failures = step * _SHRINKING, 0

    def _starts(self, kinds: Ints) -> Iterator[Ints]:
        """The duals of patterns plus what split orders pay, then plus the least prices, then no patterns."""
        product, by_demand = self._product, self._by_demand
        if by_demand is None:
            by_demand = closed_form_duals(product.demands, product.n, 1)
        by_patterns = by_demand[kinds] * (product.slope * product.total / (product.n * UNIT))
        rewards = np.clip(self._multipliers, -product.slope, product.slope)
        centred = np.clip(rewards - int(np.median(rewards)), -product.slope, product.slope)
        yield _whole(by_patterns + product.cheapest(centred))
        yield _whole(by_patterns + product.prices.min(axis=0))
        yield product.cheapest(rewards)


def _whole(duals: Floats) -> Ints:
    return np.asarray(np.rint(duals).clip(-_MAX_DUAL, _MAX_DUAL), dtype=np.int64)


class _Pricing:
    """The knapsacks of all periods. Numba is imported late, since most bounds do without it."""

    def __init__(self, product: PricedProduct) -> None:
        from reference_solver.kernels.period_knapsacks import Knapsacks, make_work, price_periods

        self._kernel, self._least = price_periods, np.zeros(product.n, dtype=np.int64)
        self._sacks = Knapsacks(*(getattr(product, field) for field in Knapsacks._fields))
        self._work = make_work(product.demands)

    def load(self, clock: Clock) -> None:
        from reference_solver.kernels.loading import load_off_the_clock

        arguments = self._sacks, self._work, self._least, self._least, self._least
        load_off_the_clock(clock, lambda: not clock.remaining(), self._kernel, *arguments)

    def at(self, duals: Ints) -> tuple[int, Ints]:
        """The bound in the product's scale, and how many periods take each order."""
        duals, uses = np.clip(duals, -_MAX_DUAL, _MAX_DUAL), np.zeros(len(duals), dtype=np.int64)
        self._kernel(self._sacks, self._work, duals, self._least, uses, _STEPS_A_PERIOD)
        return int(duals.sum()) + sum(self._least.tolist()), uses
