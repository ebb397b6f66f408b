"""Pricing patterns. A pattern is one period: a share of each product, and the cost of their total load."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import MAX_SHARES, Floats, Unevenness
from reference_solver.bounds.shares import Share
from reference_solver.clock import Clock, TooLarge

_PATTERNS_A_STEP = 24
_MAX_TOTAL_LOADS = 500_000
_PAIRS_AT_A_TIME = 200_000


class Priced(NamedTuple):
    """No pattern's cost minus prices is below `least`. Some good patterns, and their costs minus prices."""

    least: float
    patterns: Ints
    values: Floats


class _Options(NamedTuple):
    loads: Ints
    values: Floats


class Patterns:
    """A single share pays for its load itself, so only several need `total` and `limit`."""

    def __init__(self, shares: Sequence[Share], total: Unevenness | None = None, limit: int = 0) -> None:
        if len(shares) > MAX_SHARES or limit > _MAX_TOTAL_LOADS:
            raise TooLarge
        self._shares = shares
        self.counts = np.concatenate([share.counts for share in shares])
        self._splits = np.cumsum([len(share.counts) for share in shares])[:-1]
        self._total_costs = np.zeros(1) if total is None else total.of(np.arange(limit + 1))
        self._steepest_fall = -float(np.diff(self._total_costs).min(initial=0))
        self.worst_cost = sum(share.worst_cost for share in shares) + float(self._total_costs.max())

    def price(self, prices: Floats, ceiling: float, clock: Clock) -> Priced:
        """Looks only for patterns whose cost minus prices is below `ceiling`, a whole number or infinite."""
        tables = [
            _Options(share.loads, share.price(own, clock))
            for share, own in zip(self._shares, np.split(prices, self._splits), strict=True)
        ]
        if len(tables) > 1:
            return self._combined(tables, ceiling, clock)
        loads, values = _best(tables[0], ceiling)
        return Priced(tables[0].values.min(), self._shares[0].choices(loads), values)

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
            return Priced(ceiling, np.zeros((0, len(self.counts)), dtype=np.int64), values)
        parts = []
        for share, table, earlier in zip(self._shares[::-1], tables[::-1], sums[::-1], strict=True):
            rests = loads[:, None] - table.loads
            at = np.minimum(earlier.loads.searchsorted(rests), len(earlier.loads) - 1)
            totals = np.where(earlier.loads[at] == rests, earlier.values[at] + table.values, np.inf)
            own = table.loads[totals.argmin(axis=1)]
            parts.append(share.choices(own))
            loads = loads - own
        return Priced(values.min(), np.hstack(parts[::-1]), values)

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
