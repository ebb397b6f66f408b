"""Pricing patterns. A pattern is one period: some orders of each product, and their total load's cost."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import LoadCosts
from reference_solver.bounds.pricing import Pricing
from reference_solver.clock import Clock, TooLarge
from reference_solver.highs import Floats

_PATTERNS_A_STEP = 24
_MAX_TOTAL_LOADS = 500_000
_PAIRS_AT_A_TIME = 200_000

# A value that no pattern's reduced cost is below, some good patterns, and their reduced costs.
Priced = tuple[float, Ints, Floats]


class _Options(NamedTuple):
    loads: Ints
    values: Floats


class Patterns:
    """A single product pays for its load itself, so only several need `total_costs` up to a `limit`."""

    def __init__(self, pricings: Sequence[Pricing], total_costs: LoadCosts, limit: int = 0) -> None:
        if limit > _MAX_TOTAL_LOADS:
            raise TooLarge
        self._pricings = pricings
        self.counts = np.concatenate([pricing.counts for pricing in pricings])
        self._total_costs = total_costs(np.arange(limit + 1)) if len(pricings) > 1 else np.zeros(1)
        self._steepest_fall = -float(np.diff(self._total_costs).min(initial=0))
        self.worst_cost = sum(pricing.worst_cost for pricing in pricings) + float(self._total_costs.max())

    def split(self, duals: Floats) -> list[Floats]:
        """The dual values of each product."""
        return np.split(duals, np.cumsum([len(pricing.counts) for pricing in self._pricings])[:-1])

    def price(self, duals: Floats, ceiling: float, clock: Clock) -> Priced:
        """Looks only for patterns whose reduced cost is below `ceiling`, a whole number or infinite."""
        parts = zip(self._pricings, self.split(duals), strict=True)
        tables = [_Options(pricing.loads, pricing.price(own, clock)) for pricing, own in parts]
        if len(tables) > 1:
            return self._combined(tables, ceiling, clock)
        loads, values = _best(tables[0], ceiling)
        return tables[0].values.min(), self._pricings[0].choices(loads), values

    def _combined(self, tables: list[_Options], ceiling: float, clock: Clock) -> Priced:
        lowest = [table.values.min() for table in tables]
        room = ceiling - sum(lowest)
        tables = [self._useful(table, low + room) for table, low in zip(tables, lowest, strict=True)]
        sums = [_Options(np.zeros(1, dtype=np.int64), np.zeros(1))]
        for index, table in enumerate(tables):
            sums.append(self._useful(self._added(sums[-1], table, clock), ceiling - sum(lowest[index + 1 :])))
        whole = sums.pop()
        loads, values = _best(_Options(whole.loads, whole.values + self._total_costs[whole.loads]), ceiling)
        if not len(loads):
            return ceiling, np.zeros((0, len(self.counts)), dtype=np.int64), values
        parts = []
        for pricing, table, earlier in zip(self._pricings[::-1], tables[::-1], sums[::-1], strict=True):
            rests = loads[:, None] - table.loads
            at = np.minimum(earlier.loads.searchsorted(rests), len(earlier.loads) - 1)
            totals = np.where(earlier.loads[at] == rests, earlier.values[at] + table.values, np.inf)
            own = table.loads[totals.argmin(axis=1)]
            parts.append(pricing.choices(own))
            loads = loads - own
        return values.min(), np.hstack(parts[::-1]), values

    def _useful(self, options: _Options, ceiling: float) -> _Options:
        """Drops what is too dear, or so much dearer than a lighter option that g1 cannot make up for it."""
        loads, values = options
        kept = (values < ceiling) & (loads < len(self._total_costs))
        loads, values = loads[kept], values[kept]
        tilted = values - self._steepest_fall * loads
        # The margin covers the rounding of these products, which may pass 2^53.
        kept = tilted <= np.minimum.accumulate(tilted) + 2**14
        return _Options(loads[kept], values[kept])

    def _added(self, first: _Options, second: _Options, clock: Clock) -> _Options:
        width = len(self._total_costs)
        least = np.full(2 * width, np.inf)
        rows = max(_PAIRS_AT_A_TIME // max(len(second.loads), 1), 1)
        for start in range(0, len(first.loads), rows):
            clock.check()
            loads, values = first.loads[start : start + rows, None], first.values[start : start + rows, None]
            fit = second.loads.searchsorted(width - loads[0, 0])
            np.minimum.at(least, (loads + second.loads[:fit]).ravel(), (values + second.values[:fit]).ravel())
        return _Options(np.arange(width), least[:width])


def _best(options: _Options, ceiling: float) -> _Options:
    below = np.flatnonzero(options.values < ceiling)
    if len(below) > _PATTERNS_A_STEP:
        below = below[np.argpartition(options.values[below], _PATTERNS_A_STEP)[:_PATTERNS_A_STEP]]
    return _Options(options.loads[below], options.values[below])
