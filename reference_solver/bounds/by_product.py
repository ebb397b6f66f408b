"""The pattern LP of each product alone, for g2, and of all orders as one product, for g1."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Duals
from plp_data.evaluation.bounds.closed_form import closed_form_bound, closed_form_spreads
from plp_data.evaluation.bounds.infeasibility import capacity_name
from plp_data.model.errors import counted, shown
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import WINDOWS, problem_data
from reference_solver.bounds.absorption import absorption_cost, excess_of
from reference_solver.bounds.costs import UNIT
from reference_solver.bounds.relaxation import BestBound, Relaxation, value_at
from reference_solver.bounds.rows import Row, periods_differ
from reference_solver.clock import Clock, OutOfTime, TooLarge
from reference_solver.highs import Floats

METHOD = "patterns by product"
WITH_ABSORPTION = "absorption"
_MAX_ORDERS = 20_000
_MAX_KINDS = 1_000
_MAX_AT_ONCE = 20


class RowProofs:
    """The least spread that is proven for each row, and the duals that prove more than the closed form.

    Attributes:
        value: The closed form and the rows' gains, without absorption.
        by_demand: The searched rows' duals by rising demand, for other methods to start from.
        on_gain: Lets a method that builds on the spreads prove its bound again when a search raises one.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.spreads, self.value = closed_form_spreads(instance), closed_form_bound(instance).value
        self.duals: Duals = {}
        self.by_demand: dict[int, Floats] = {}
        self.on_gain: Callable[[], None] = lambda: None

    @classmethod
    def checked(cls, instance: Instance, duals: Duals) -> "RowProofs":
        """What duals prove that anyone may have written."""
        proofs, rows = cls(instance), {_name(row): row for row in _rows(instance)}
        for name, own in duals.items():
            if name not in rows:
                raise BadCertificate(f"its method has no use for duals of {shown(name)}")
            row = Row(instance, rows[name])
            proofs.add(row.index, row.spread_from(value_at(row.classes(Clock()), own)), own)
        return proofs

    def add(self, row: int, spread: int, duals: Ints) -> bool:
        """Whether it is more than was known."""
        if (gain := int(spread - self.spreads[row])) <= 0:
            return False
        self.value += _spread_cost(self._instance, row) * gain
        self.spreads[row] += gain
        self.duals = {**self.duals, _name(row): duals}
        return True

    def absorption(self) -> Fraction:
        """What it adds to `value`. A single product has answered for the total already."""
        instance, data = self._instance, problem_data(self._instance)
        if data.power != 1 or instance.m == 1 or not excess_of(self.spreads)[1]:
            return Fraction(0)
        # A unit of spread is cheapest in the products with the most demand.
        largest = np.argsort(instance.product_demands)[-2:].tolist()
        rows = [row for row in (*largest, -1) if row in self.spreads]
        return absorption_cost(self.spreads, {row: data.spread_cost(row) for row in rows})

    def prove(self, best: BestBound) -> None:
        absorbed = self.absorption()
        best.prove(self.value + absorbed, WITH_ABSORPTION if absorbed else METHOD, self.duals)


def bound_by_product(
    instance: Instance, best: BestBound, clock: Clock, proofs: RowProofs | None = None
) -> dict[int, Floats]:
    """Raises the rows' spreads in `proofs`, and `best` with them. Returns `proofs.by_demand`."""
    proofs = proofs or RowProofs(instance)
    proofs.prove(best)
    waiting = _searches(instance, proofs, clock)
    active: list[_RowSearch] = []
    with suppress(OutOfTime):
        while not best.bound.infeasible:
            if len(active) < _MAX_AT_ONCE and (another := next(waiting, None)):
                active.append(another)
            if not active:
                break
            search = min(active, key=_RowSearch.effort)
            if proofs.add(search.row.index, search.step(clock), search.relaxation.duals.astype(np.int64)):
                proofs.prove(best)
                proofs.on_gain()
            if len(search.row.kinds) == len(np.unique(search.row.demands)):
                proofs.by_demand[search.row.index] = search.relaxation.duals
            if search.relaxation.infeasible:
                best.prove_infeasible(_reason(instance, search.row), METHOD)
            if search.relaxation.finished:
                active.remove(search)
    return proofs.by_demand


def proven_by(instance: Instance, duals: Duals, *, absorption: bool = False) -> Fraction:
    """The closed form, and the gain of each row that has duals."""
    proofs = RowProofs.checked(instance, duals)
    return proofs.value + (proofs.absorption() if absorption else 0)


def spread_costs(instance: Instance) -> dict[int, Fraction]:
    """By row, what a unit of spread adds to the objective. A single product pays for the total too."""
    rows = np.flatnonzero(instance.product_demands).tolist()
    total = problem_data(instance).spread_cost(-1) * (instance.m > 1)
    return {row: _spread_cost(instance, row) for row in rows} | {-1: total}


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

    def __init__(self, instance: Instance, row: Row, spreads: tuple[int, int], clock: Clock) -> None:
        """`spreads` are the least that is proven and a greedy plan's."""
        power = problem_data(instance).power
        self.row, (self._spread, self._greedy_spread) = row, spreads
        self._worth = _spread_cost(instance, row.index)
        by_demand = closed_form_duals(row.demands, instance.n, power)
        duals = by_demand[np.unique(row.demands).searchsorted(row.kinds[:, 0])]
        known = float(self._spread * row.units)
        self.relaxation = Relaxation(row.classes(clock), duals, UNIT * 0.05**power, known)
        self._seconds = 0.0

    def effort(self) -> float:
        """Time spent, for each unit that there may be to gain."""
        return self._seconds / (abs(self._greedy_spread - self._spread) * float(self._worth) + 1e-4)

    def step(self, clock: Clock) -> int:
        """The least spread that is proven now."""
        started, before = clock.elapsed(), self._spread
        self.relaxation.step(clock)
        self._spread = max(before, self.row.spread_from(int(self.relaxation.value)))
        self.relaxation.known = float(self._spread * self.row.units)
        self._seconds += clock.elapsed() - started
        return self._spread


def _name(row: int) -> str:
    return "total" if row < 0 else f"product {row + 1}"


def _rows(instance: Instance) -> list[int]:
    """Rows with few orders first, as they gain most and soonest."""
    # In like periods, n orders or fewer sit alone, as the closed form knows.
    few = 0 if periods_differ(instance) else instance.n
    counts = np.bincount(instance.product_indices)
    wanted = np.flatnonzero((counts > few) & (counts <= _MAX_ORDERS))
    total_row = [-1] if instance.m > 1 and few < instance.k <= _MAX_ORDERS else []
    return [*wanted[np.argsort(counts[wanted], kind="stable")].tolist(), *total_row]


def _searches(instance: Instance, proofs: RowProofs, clock: Clock) -> Iterator[_RowSearch]:
    spreads = proofs.spreads
    for index in _rows(instance):
        clock.check()
        with suppress(TooLarge):
            if len((row := Row(instance, index)).kinds) > _MAX_KINDS:
                continue
            greedy_spread, fits = row.greedy_spread()
            if not fits or (_spread_cost(instance, index) and greedy_spread > spreads[index]):
                yield _RowSearch(instance, row, (spreads[index], greedy_spread), clock)


def _spread_cost(instance: Instance, row: int) -> Fraction:
    """A single product has the same loads as the total, so it answers for both."""
    data = problem_data(instance)
    return data.spread_cost(row) + data.spread_cost(-1) * (instance.m == 1)


def _reason(instance: Instance, row: Row) -> str:
    """It names no order and no quantity, as a solver's instance has neither the user's ids nor the units."""
    orders = "the orders"
    if row.index >= 0:
        orders += f" of product {shown(instance.products[row.index].name)}"
    data = problem_data(instance)
    periods = "the periods of their windows" if WINDOWS in data.rules else counted(instance.n, "period")
    is_own = row.limits < data.limits[-1]
    limit = capacity_name(instance, row.index if is_own.any() else -1)
    if is_own.any() and (row.limits < data.limits[row.index]).any():
        limit = "the product and total capacities together"
    return f"{orders} cannot be packed into {periods} within {limit}, even with fractions of packings"
