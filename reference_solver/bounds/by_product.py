"""The pattern LP of each product alone, for g2, and of all orders as one product, for g1."""

import heapq
import math
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds import capacity_name, closed_form_bound, least_spread
from plp_data.evaluation.certificate import BadCertificate, Duals
from plp_data.model.errors import counted, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from reference_solver.bounds.costs import UNIT, load_costs
from reference_solver.bounds.patterns import Patterns
from reference_solver.bounds.pricing import KnapsackPricing
from reference_solver.bounds.relaxation import BestBound, Relaxation, value_at
from reference_solver.clock import Clock, OutOfTime, TooLarge
from reference_solver.highs import Floats

METHOD = "patterns by product"
_MAX_ORDERS = 20_000
_MAX_DISTINCT_DEMANDS = 1_000
_MAX_AT_ONCE = 20


def bound_by_product(instance: Instance, best: BestBound, clock: Clock) -> dict[int, Floats]:
    """Adds each row's gain to `best`, the closed form. Returns the rows' duals, by rising demand."""
    waiting = _searches(instance, clock)
    active: list[_RowSearch] = []
    duals = {}
    proofs: Duals = {}
    with suppress(OutOfTime):
        while not best.bound.infeasible:
            if len(active) < _MAX_AT_ONCE and (another := next(waiting, None)):
                active.append(another)
            if not active:
                break
            search = min(active, key=_RowSearch.effort)
            if gain := search.step(clock):
                proofs = {**proofs, _name(search.row): search.relaxation.duals.astype(np.int64)}
                best.prove(best.bound.value + gain, METHOD, proofs)
            duals[search.row] = search.relaxation.duals
            if search.relaxation.infeasible:
                best.prove_infeasible(_reason(instance, search.row), METHOD)
            if search.relaxation.finished:
                active.remove(search)
    return duals


def proven_by(instance: Instance, duals: Duals) -> Fraction:
    """The closed form, and the gain of each row that has duals."""
    rows, value = {_name(row): row for row in _rows(instance)}, closed_form_bound(instance).value
    for name, own in duals.items():
        if name not in rows:
            raise BadCertificate(f"its method has no use for duals of {shown(name)}")
        row, demands = rows[name], _demands(instance, rows[name])
        relaxed = value_at(_patterns(instance, row, demands, Clock()), instance.n, own)
        closed_form = least_spread(demands, instance.n, problem_data(instance).power)
        value += _spread_cost(instance, row) * max(_spread_from(instance, demands, relaxed) - closed_form, 0)
    return value


def closed_form_duals(demands: Ints, periods: int, power: int) -> Floats:
    """Dual values by rising demand that prove about the closed form: a tangent at the level load."""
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
    """Column generation for one row. It counts in spreads, which are whole numbers."""

    def __init__(
        self, instance: Instance, row: int, demands: Ints, spreads: tuple[int, int], clock: Clock
    ) -> None:
        """`spreads` are the closed form's and a greedy plan's."""
        data, n, total = problem_data(instance), instance.n, int(demands.sum())
        self.row, (self._spread, self._greedy_spread) = row, spreads
        self._units = Fraction(UNIT, total**data.power)
        self._worth = _spread_cost(instance, row)
        self._instance, self._demands = instance, demands
        patterns = _patterns(instance, row, demands, clock)
        duals, known = closed_form_duals(demands, n, data.power), float(self._spread * self._units)
        self.relaxation = Relaxation(patterns, n, duals, UNIT * 0.05**data.power, known)
        self._seconds = 0.0

    def effort(self) -> float:
        """Time spent, for each unit that there may be to gain."""
        return self._seconds / (abs(self._greedy_spread - self._spread) * float(self._worth) + 1e-4)

    def step(self, clock: Clock) -> Fraction:
        """The gain in the objective's bound."""
        started, before = clock.elapsed(), self._spread
        self.relaxation.step(clock)
        self._spread = max(before, _spread_from(self._instance, self._demands, int(self.relaxation.value)))
        self.relaxation.known = float(self._spread * self._units)
        self._seconds += clock.elapsed() - started
        return self._worth * int(self._spread - before)


def _patterns(instance: Instance, row: int, demands: Ints, clock: Clock) -> Patterns:
    # Where two loads differ by more than an order of the fuller period, moving that order does no harm.
    limit = min(_limit(instance, row), int(demands.sum()) // instance.n + int(demands.max()))
    costs = load_costs(problem_data(instance), row, 1)
    return Patterns([KnapsackPricing(demands, limit, costs, clock)], costs)


def _spread_from(instance: Instance, demands: Ints, relaxed: int) -> int:
    """The least spread that a relaxation's value allows."""
    total, power = int(demands.sum()), problem_data(instance).power
    # Surpluses and shortfalls are equal in sum, and multiples of this gcd.
    grain = 2 * math.gcd(instance.n * int(np.gcd.reduce(demands)), total) if power == 1 else 1
    return math.ceil(Fraction(relaxed * total**power, UNIT * grain)) * grain


def _name(row: int) -> str:
    return "total" if row < 0 else f"product {row + 1}"


def _demands(instance: Instance, row: int) -> Ints:
    return instance.demands if row < 0 else instance.demands[instance.product_indices == row]


def _rows(instance: Instance) -> list[int]:
    """Rows with few orders first, as they gain most and soonest. With at most n, nothing is to gain."""
    n, counts = instance.n, np.bincount(instance.product_indices)
    wanted = np.flatnonzero((counts > n) & (counts <= _MAX_ORDERS))
    total_row = [-1] if instance.m > 1 and n < instance.k <= _MAX_ORDERS else []
    return [*wanted[np.argsort(counts[wanted], kind="stable")].tolist(), *total_row]


def _searches(instance: Instance, clock: Clock) -> Iterator[_RowSearch]:
    n, power = instance.n, problem_data(instance).power
    for row in _rows(instance):
        clock.check()
        demands = _demands(instance, row)
        if len(np.unique(demands)) > _MAX_DISTINCT_DEMANDS:
            continue
        loads, spread, total = _greedy_loads(demands, n), least_spread(demands, n, power), int(demands.sum())
        greedy_spread = sum(abs(n * load - total) ** power for load in loads)
        if max(loads) > _limit(instance, row) or (_spread_cost(instance, row) and greedy_spread > spread):
            with suppress(TooLarge):
                yield _RowSearch(instance, row, demands, (spread, greedy_spread), clock)


def _limit(instance: Instance, row: int) -> int:
    return int(problem_data(instance).row_limits[[row, -1]].min())


def _spread_cost(instance: Instance, row: int) -> Fraction:
    """A single product has the same loads as the total, so it answers for both."""
    data = problem_data(instance)
    return data.spread_cost(row) + data.spread_cost(-1) * (instance.m == 1)


def _greedy_loads(demands: Ints, periods: int) -> list[int]:
    loads = [0] * periods
    for demand in np.sort(demands)[::-1].tolist():
        heapq.heapreplace(loads, loads[0] + demand)
    return loads


def _reason(instance: Instance, row: int) -> str:
    limit = _limit(instance, row)
    product = row if limit < _limit(instance, -1) else -1
    return (
        f"{capacity_name(instance, product)} allows {limit} a period, and the orders cannot be packed "
        f"into {counted(instance.n, 'period')} of that size, even with fractions of packings"
    )
