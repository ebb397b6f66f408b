"""Column generation that has a valid bound after every step."""

import math
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds.certificate import BadCertificate, Certificate, Duals
from plp_data.evaluation.bounds.closed_form import Bound
from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import MAX_DUAL_SUM, UNIT
from reference_solver.bounds.patterns import Patterns
from reference_solver.clock import Clock
from reference_solver.highs import Floats, GrowingLp

# Makes HiGHS's tolerance of 1e-7 less than one unit of cost, and keeps usual costs moderate.
_SCALE = 2**12 / UNIT

# The patterns that some periods may take, and how many periods those are. All classes have the same counts.
PeriodClass = tuple[Patterns, int]


class BestBound:
    """What a search has proven so far."""

    def __init__(self, start: Bound) -> None:
        self.bound = start
        self.certificate: Certificate | None = None

    def prove(self, value: Fraction, method: str, duals: Duals | None = None) -> None:
        """`duals` are what the method's checker in certificates.py needs to arrive at `value`."""
        if value > self.bound.value and not self.bound.infeasible:
            self.bound = Bound(value, method)
            self.certificate = None if duals is None else Certificate(method, duals)

    def prove_infeasible(self, reason: str, method: str) -> None:
        if not self.bound.infeasible:
            self.bound = Bound(self.bound.value, method, reason)


def value_at(classes: list[PeriodClass], duals: Ints) -> int:
    """The value of a `Relaxation` at duals that anyone may have written."""
    counts = classes[0][0].counts
    if len(duals) != len(counts):
        raise BadCertificate(f"it has {len(duals)} dual values where {len(counts)} are needed")
    if max(map(abs, duals.tolist())) > MAX_DUAL_SUM // int(counts.sum()):
        raise BadCertificate("a dual value is too large for exact sums")
    least = (periods * int(own.price(duals.astype(float), math.inf, Clock())[0]) for own, periods in classes)
    return int(duals @ counts) + sum(least)


class Relaxation:
    """A Lagrangian bound on the cost of n patterns that use up all counts.

    At any dual values, they cost the duals of all counts, plus each one's reduced cost. The second part is
    at least what pricing finds for each period's class. `value` is the best such sum so far, at `duals`.

    The master LP mixes the known patterns: each count is used up, and each class has its periods. Its first
    columns are slacks that keep the duals in a box. It only suggests duals: no proof rests on its arithmetic.
    """

    def __init__(self, classes: list[PeriodClass], duals: Floats, radius: float, known: float) -> None:
        """The search starts within `radius` of `duals`, and ends if it cannot beat `known`."""
        self.duals, self.known = duals, known
        self.value = -math.inf
        self.finished = False
        self._classes, self._counts, self._radius = classes, classes[0][0].counts, radius
        periods = [count for _, count in classes]
        self._largest_dual = MAX_DUAL_SUM // int(self._counts.sum())
        self._tolerance = 2 * (int(self._counts.sum()) + sum(periods))
        self._columns: set[bytes] = set()
        self._master = GrowingLp(np.append(self._counts, periods).astype(float))
        slacks = np.eye(len(duals), len(duals) + len(classes), dtype=np.int8)
        self._master.add_columns(np.zeros(2 * len(duals)), np.vstack((slacks, -slacks)))

    @property
    def infeasible(self) -> bool:
        """The bound is more than any n patterns could cost."""
        return self.value > sum(periods * int(patterns.worst_cost) for patterns, periods in self._classes)

    def step(self, clock: Clock) -> None:
        if self.value == -math.inf:
            self._price(self.duals, [math.inf] * len(self._classes), clock)
            return
        box = np.concatenate((self._radius + self.duals, self._radius - self.duals))
        if (solution := self._master.solve(box * _SCALE, clock)) is None:
            self.finished = True
            return
        values, duals, objective = solution
        duals, objective, before = duals / _SCALE, objective / _SCALE, self.value
        # Where the box holds a dual back, the objective is not that of a mix of patterns.
        boxed_in = max(values[: len(box)]) > 1e-7
        if not boxed_in and objective <= max(before, self.known) + self._tolerance:
            self.finished = True
            return
        ceilings = np.clip(np.ceil(duals[len(self._counts) :]), -MAX_DUAL_SUM, MAX_DUAL_SUM)
        added = self._price(duals[: len(self._counts)], ceilings.tolist(), clock)
        # A wider box pays when the LP foresaw the gain well.
        if not added or self.value - before > 0.5 * (objective - before):
            self._radius *= 2
        exhausted = not added and (not boxed_in or self._radius > self._largest_dual)
        self._radius = min(self._radius, 2 * self._largest_dual)
        self.finished = exhausted or self.infeasible

    def _price(self, duals: Floats, ceilings: list[float], clock: Clock) -> bool:
        """Takes the bound at these duals, and says whether pricing gave the master a new column."""
        duals = np.clip(np.rint(duals), -self._largest_dual, self._largest_dual)
        value, columns, costs = int(duals.astype(np.int64) @ self._counts), [], []
        for index, ((own, periods), ceiling) in enumerate(zip(self._classes, ceilings, strict=True)):
            least, patterns, reduced_costs = own.price(duals, ceiling, clock)
            value += periods * int(least)
            in_class = np.tile(np.arange(len(ceilings)) == index, (len(patterns), 1))
            columns.append(np.hstack((patterns, in_class)))
            costs.append(reduced_costs + (patterns * duals).sum(axis=1))
        if value > self.value:
            self.value, self.duals = value, duals
        found = np.vstack(columns)
        keys = [column.tobytes() for column in found.astype(np.int32)]
        if new := [index for index, key in enumerate(keys) if key not in self._columns]:
            self._columns.update(keys)
            self._master.add_columns(np.concatenate(costs)[new] * _SCALE, found[new].astype(float))
        return bool(new)
