"""The pattern LP of each product alone, for g2, and of all orders as one product, for g1."""

import heapq
import math
import time
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.bounds import capacity_name, least_spread
from plp_data.model.errors import counted
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.costs import UNIT, Floats, Unevenness
from reference_solver.bounds.findings import Findings
from reference_solver.bounds.patterns import Patterns
from reference_solver.bounds.relaxation import Relaxation
from reference_solver.bounds.shares import KnapsackShare
from reference_solver.clock import Clock, OutOfTime, TooLarge

METHOD = "patterns by product"
_MAX_ORDERS = 20_000
_MAX_DISTINCT_DEMANDS = 1_000
_MAX_AT_ONCE = 20


class _Row(NamedTuple):
    product: int  # -1 for all orders
    demands: Ints
    limit: int
    weight: Fraction


def bound_by_product(
    instance: Instance, closed_form: Fraction, findings: Findings, clock: Clock
) -> dict[int, Floats]:
    """Adds each row's gain to the closed form. Returns the products' best prices, by rising demand."""
    waiting = _searches(instance, clock)
    active: list[_RowSearch] = []
    prices = {}
    value = closed_form
    with suppress(OutOfTime):
        while not findings.bound.infeasible:
            if len(active) < _MAX_AT_ONCE and (another := next(waiting, None)):
                active.append(another)
            if not active:
                break
            search = min(active, key=_RowSearch.effort)
            if gain := search.step(clock):
                value += gain
                findings.prove(value, METHOD)
            prices[search.row.product] = search.relaxation.prices
            if search.relaxation.infeasible:
                findings.prove_infeasible(_reason(instance, search.row), METHOD)
            if search.relaxation.finished:
                active.remove(search)
    return prices


def closed_form_prices(demands: Ints, periods: int, power: int) -> Floats:
    """Prices by rising demand that prove about the closed form: a tangent to the cost at the level load."""
    total = rest = int(demands.sum())
    shared = periods
    for demand in np.sort(demands)[::-1].tolist():
        if demand * shared <= rest:
            break
        rest, shared = rest - demand, shared - 1
    level, sizes = rest * periods / (shared * total), np.unique(demands) * (periods / total)
    slope = -power * (1 - level) ** (power - 1) if shared < periods else 0.0
    alone = np.abs(sizes - 1) ** power - abs(1 - level) ** power + slope * level
    return np.where(sizes > level, alone, slope * sizes) * UNIT


class _RowSearch:
    """Counts in spreads, the sums of |n·load - total|^power, which are whole numbers."""

    def __init__(self, row: _Row, n: int, power: int, spread: int, greedy_spread: int, clock: Clock) -> None:
        self.row, self._spread, self._greedy_spread = row, spread, greedy_spread
        total = int(row.demands.sum())
        self._units = Fraction(UNIT, total**power)
        self._worth: Fraction = row.weight / (n * total**power)
        # Surpluses and shortfalls are equal in sum, and multiples of this gcd.
        self._grain = 2 * math.gcd(n * int(np.gcd.reduce(row.demands)), total) if power == 1 else 1
        # Where two loads differ by more than an order of the fuller period, moving that order does no harm.
        limit = min(row.limit, total // n + int(row.demands.max()))
        share = KnapsackShare(row.demands, limit, Unevenness(total, n, power), clock)
        prices = closed_form_prices(row.demands, n, power)
        self.relaxation = Relaxation(
            Patterns([share]), n, prices, UNIT * 0.05**power, float(spread * self._units)
        )
        self._seconds = 0.0

    def effort(self) -> float:
        """Time spent, for each unit that there may be to gain."""
        return self._seconds / (abs(self._greedy_spread - self._spread) * float(self._worth) + 1e-4)

    def step(self, clock: Clock) -> Fraction:
        """The gain in the objective's bound."""
        started, before = time.perf_counter(), self._spread
        self.relaxation.step(clock)
        grains = math.ceil(int(self.relaxation.value) / self._units / self._grain)
        self._spread = max(before, grains * self._grain)
        self.relaxation.known = float(self._spread * self._units)
        self._seconds += time.perf_counter() - started
        return self._worth * int(self._spread - before)


def _rows(instance: Instance, clock: Clock) -> Iterator[_Row]:
    """Those with few orders first, as they gain most and soonest. With at most n, nothing is to gain."""
    a1, a2, _ = instance.objective.weights
    counts, limits = np.bincount(instance.product_indices), problem_data(instance).row_limits
    wanted = np.flatnonzero((counts > instance.n) & (counts <= _MAX_ORDERS))
    for product in wanted[np.argsort(counts[wanted], kind="stable")].tolist():
        clock.check()
        demands, limit = (
            instance.demands[instance.product_indices == product],
            int(limits[[product, -1]].min()),
        )
        yield _Row(product, demands, limit, a2 / instance.m if instance.m > 1 else a1 + a2)
    if instance.m > 1 and instance.n < instance.k <= _MAX_ORDERS:
        yield _Row(-1, instance.demands, int(limits[-1]), a1)


def _searches(instance: Instance, clock: Clock) -> Iterator[_RowSearch]:
    n, power = instance.n, 2 if instance.objective.kind == "squared" else 1
    for row in _rows(instance, clock):
        if len(np.unique(row.demands)) > _MAX_DISTINCT_DEMANDS:
            continue
        loads, spread = _greedy_loads(row.demands, n), least_spread(row.demands, n, power)
        total = sum(loads)
        greedy_spread = sum(abs(n * load - total) ** power for load in loads)
        if max(loads) > row.limit or (row.weight and greedy_spread > spread):
            with suppress(TooLarge):
                yield _RowSearch(row, n, power, spread, greedy_spread, clock)


def _greedy_loads(demands: Ints, periods: int) -> list[int]:
    loads = [0] * periods
    for demand in np.sort(demands)[::-1].tolist():
        heapq.heapreplace(loads, loads[0] + demand)
    return loads


def _reason(instance: Instance, row: _Row) -> str:
    product = row.product if row.limit < problem_data(instance).row_limits[-1] else -1
    return (
        f"{capacity_name(instance, product)} allows {row.limit} a period, and the orders cannot be packed "
        f"into {counted(instance.n, 'period')} of that size, even with fractions of packings"
    )
