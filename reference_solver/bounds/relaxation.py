"""Column generation that has a valid bound after every step."""

import math
from fractions import Fraction

import numpy as np

from plp_data.evaluation.bounds import Bound
from plp_data.evaluation.certificate import BadCertificate, Certificate, Duals
from plp_data.model.numbers import Ints
from reference_solver.bounds.costs import MAX_DUAL_SUM, UNIT
from reference_solver.bounds.patterns import Patterns
from reference_solver.clock import Clock
from reference_solver.highs import Floats, GrowingLp

# Makes HiGHS's tolerance of 1e-7 less than one unit of cost, and keeps usual costs moderate.
_SCALE = 2**12 / UNIT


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


def value_at(patterns: Patterns, periods: int, duals: Ints) -> int:
    """The value of a `Relaxation` at duals that anyone may have written."""
    if len(duals) != len(patterns.counts):
        raise BadCertificate(f"it has {len(duals)} dual values where {len(patterns.counts)} are needed")
    if max(map(abs, duals.tolist())) > MAX_DUAL_SUM // int(patterns.counts.sum()):
        raise BadCertificate("a dual value is too large for exact sums")
    least, _, _ = patterns.price(duals.astype(float), math.inf, Clock())
    return int(duals @ patterns.counts) + periods * int(least)


class Relaxation:
    """A Lagrangian bound on the cost of n patterns that use up all counts.

    At any dual values, they cost the duals of all counts, plus each one's reduced cost. The second part is
    at least n times the least that pricing finds. `value` is the best such sum so far, at `duals`.

    The master LP mixes the known patterns: each count is used up, and there are n periods. Its first columns
    are slacks that keep the duals in a box. It only suggests duals, so no proof rests on its arithmetic.
    """

    def __init__(self, patterns: Patterns, periods: int, duals: Floats, radius: float, known: float) -> None:
        """The search starts within `radius` of `duals`, and ends if it cannot beat `known`."""
        self.duals, self.known = duals, known
        self.value = -math.inf
        self.finished = False
        self._patterns, self._periods, self._radius = patterns, periods, radius
        self._largest_dual = MAX_DUAL_SUM // int(patterns.counts.sum())
        self._tolerance = 2 * (int(patterns.counts.sum()) + periods)
        self._columns: set[bytes] = set()
        self._master = GrowingLp(np.append(patterns.counts, periods).astype(float))
        slacks = np.eye(len(duals), len(duals) + 1, dtype=np.int8)
        self._master.add_columns(np.zeros(2 * len(duals)), np.vstack((slacks, -slacks)))

    @property
    def infeasible(self) -> bool:
        """The bound is more than any n patterns could cost."""
        return self.value > self._periods * int(self._patterns.worst_cost)

    def step(self, clock: Clock) -> None:
        if self.value == -math.inf:
            self._price(self.duals, math.inf, clock)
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
        ceiling = float(np.clip(np.ceil(duals[-1]), -MAX_DUAL_SUM, MAX_DUAL_SUM))
        added = self._price(duals[:-1], ceiling, clock)
        # A wider box pays when the LP foresaw the gain well.
        if not added or self.value - before > 0.5 * (objective - before):
            self._radius *= 2
        exhausted = not added and (not boxed_in or self._radius > self._largest_dual)
        self._radius = min(self._radius, 2 * self._largest_dual)
        self.finished = exhausted or self.infeasible

    def _price(self, duals: Floats, ceiling: float, clock: Clock) -> bool:
        """Takes the bound at these duals, and says whether pricing gave the master a new column."""
        duals = np.clip(np.rint(duals), -self._largest_dual, self._largest_dual)
        least, patterns, reduced_costs = self._patterns.price(duals, ceiling, clock)
        value = int(duals.astype(np.int64) @ self._patterns.counts) + self._periods * int(least)
        if value > self.value:
            self.value, self.duals = value, duals
        keys = [pattern.tobytes() for pattern in patterns.astype(np.int32)]
        if new := [index for index, key in enumerate(keys) if key not in self._columns]:
            self._columns.update(keys)
            costs = reduced_costs[new] + (patterns[new] * duals).sum(axis=1)
            self._master.add_columns(costs * _SCALE, np.column_stack((patterns[new], np.ones(len(new)))))
        return bool(new)
