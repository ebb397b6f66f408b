"""One row alone, a product or the total: its kinds of orders, and the patterns that each period may take."""

import heapq
import math
from collections import Counter
from fractions import Fraction

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import PREVIOUS, problem_data
from reference_solver.bounds.costs import UNIT, load_costs
from reference_solver.bounds.patterns import Patterns
from reference_solver.bounds.pricing import KnapsackPricing
from reference_solver.bounds.relaxation import PeriodClass
from reference_solver.clock import Clock, TooLarge

_MAX_CLASSES = 120
_MAX_CELLS = 2_000_000  # orders times periods
_MAX_STATES = 200_000_000  # of all classes together


def periods_differ(instance: Instance) -> bool:
    """By their targets, their capacities or the orders that they may take."""
    return problem_data(instance).rules not in ((), (PREVIOUS,))


class Row:
    """Orders of the same demand and window are one *kind*. The row -1 is the total.

    Attributes:
        kinds: The demand, first slot and last slot of each kind, by rising demand.
        limits: By slot, the row's own limit or the total's, whichever is less.
        units: The cost of patterns, for each unit of spread.
    """

    def __init__(self, instance: Instance, row: int) -> None:
        self.index, self._instance, self._data = row, instance, (data := problem_data(instance))
        orders = slice(None) if row < 0 else instance.product_indices == row
        self.demands, self._total = instance.demands[orders], int(data.totals[row])
        self._table = np.column_stack((self.demands, data.earliest[orders], data.latest[orders]))
        if periods_differ(instance):
            if len(self.demands) * instance.n > _MAX_CELLS:
                raise TooLarge
            self.kinds, self._counts = np.unique(self._table, axis=0, return_counts=True)
        else:
            sizes, self._counts = np.unique(self.demands, return_counts=True)
            self.kinds = np.column_stack((sizes, np.zeros_like(sizes), np.full_like(sizes, instance.n - 1)))
        self.limits: Ints = np.minimum(data.limits[row], data.limits[-1])
        self.units = Fraction(UNIT * instance.n**data.power, (data.share_sum * self._total) ** data.power)

    def spread_from(self, relaxed: int) -> int:
        """The least spread that a relaxation's value allows."""
        # Surpluses and shortfalls are equal in sum, and multiples of this gcd.
        gcd = math.gcd(self._data.share_sum * int(np.gcd.reduce(self.demands)), self._total)
        grain = 2 * gcd if self._data.power == 1 else 1
        return math.ceil(relaxed / (self.units * grain)) * grain

    def greedy_spread(self) -> tuple[int, bool]:
        """The spread of a quick plan within the windows, and whether it keeps the row's limits."""
        data = self._data
        loads = self._loads_within_windows() if periods_differ(self._instance) else self._loads()
        targets = (share * self._total for share in data.shares.tolist())
        deviations = (data.share_sum * load - target for load, target in zip(loads, targets, strict=True))
        return sum(abs(x) ** data.power for x in deviations), bool((self.limits >= loads).all())

    def classes(self, clock: Clock) -> list[PeriodClass]:
        """Periods of the same share, limit and admitted kinds take the same patterns."""
        data, (sizes, earliest, latest) = self._data, self.kinds.T
        if not periods_differ(self._instance):
            # Where two loads differ by more than an order of the fuller period, moving it does no harm.
            limit = min(int(self.limits[0]), self._total // self._instance.n + int(sizes[-1]))
            costs = load_costs(data, self.index, 1)
            pricing = KnapsackPricing(sizes, self._counts, limit, costs, clock)
            return [(Patterns([pricing], costs), self._instance.n)]
        slots = np.arange(self._instance.n)
        begun, ended = np.sort(earliest).searchsorted(slots, "right"), np.sort(latest).searchsorted(slots)
        keys = list(
            zip(data.shares.tolist(), self.limits.tolist(), begun.tolist(), ended.tolist(), strict=True)
        )
        if len(counts := Counter(keys)) > _MAX_CLASSES:
            raise TooLarge
        # No optimum deviates more in one period than a feasible plan allows for.
        spread, fits = self.greedy_spread()
        surplus = spread // 2 if data.power == 1 else math.isqrt(spread)
        classes, states = [], 0
        for key, count in counts.items():
            slot, (share, limit, _, _) = keys.index(key), key
            admitted = self._counts * ((earliest <= slot) & (slot <= latest))
            limit = min(limit, int(admitted @ sizes))
            if fits:
                limit = min(limit, (share * self._total + surplus) // data.share_sum)
            costs = load_costs(data, self.index, 1, slot)
            pricing = KnapsackPricing(sizes, self._counts, limit, costs, clock, admitted)
            if (states := states + pricing.states) > _MAX_STATES:
                raise TooLarge
            classes.append((Patterns([pricing], costs), count))
        return classes

    def _loads(self) -> list[int]:
        loads = [0] * self._instance.n
        for demand in np.sort(self.demands)[::-1].tolist():
            heapq.heapreplace(loads, loads[0] + demand)
        return loads

    def _loads_within_windows(self) -> list[int]:
        """Each order, the largest first, goes where most is missing. Later rounds do so again."""
        orders = self._table[np.argsort(-self.demands, kind="stable")].tolist()
        targets = self._data.shares * (self._total / self._data.share_sum)
        loads, slots = np.zeros(self._instance.n, dtype=np.int64), [-1] * len(orders)
        for _ in range(4):
            for order, (demand, first, last) in enumerate(orders):
                if slots[order] >= 0:
                    loads[slots[order]] -= demand
                window = slice(first, last + 1)
                is_full = loads[window] + demand > self.limits[window]
                surplus = loads[window] - targets[window] + is_full * 4.0 * self._total
                slots[order] = first + int(surplus.argmin())
                loads[slots[order]] += demand
        return list(loads.tolist())
