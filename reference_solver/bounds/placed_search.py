"""Column generation for placed patterns. It only suggests dual values; placed_proof.py proves with them."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from plp_data.model.numbers import Ints
from reference_solver.bounds.line import MAX_DUAL, Placing
from reference_solver.bounds.placed_proof import MAX_REFINEMENTS, proven_values
from reference_solver.clock import Clock
from reference_solver.highs import Floats, GrowingLp
from reference_solver.kernels.loading import load_off_the_clock
from reference_solver.kernels.pattern_walk import walk
from reference_solver.kernels.placed_pricing import Line
from reference_solver.kernels.state import Random, make_random

_FIRST_RADIUS, _LAST_RADIUS, _SHRINKING = 5.0, 0.4, 0.96  # of the box, in places of displacement
_SMOOTHING = 0.5
_WALKS_FROM_PATTERNS, _WALKS_FROM_NOTHING = 80, 20
_COLUMNS_A_ROW = 5
# Each stretch's steps, the steps of its walks, and the most refinements in its proof. The first are short, so
# that a bound comes early, and that no long proof is spent on poor dual values.
_STRETCHES = [(40, 200, 400), (60, 200, 1600), *[(120, 600, MAX_REFINEMENTS)] * 5]


def search(placing: Placing, order_duals: Floats, clock: Clock) -> Iterator[tuple[int, Floats, int]]:
    """Proven values, each with its duals and its number of refinements. A proof ends each stretch."""
    master, before = _Master(placing, order_duals, clock), -np.inf
    for steps, steps_a_walk, most_refinements in _STRETCHES:
        for _ in range(min(steps, 5 * placing.k)):
            if not master.step(steps_a_walk, clock):
                break
        duals = master.centre
        values = islice(proven_values(placing, duals, clock, master.offer), most_refinements)
        for refinements, value in enumerate(values):
            yield value, duals, refinements
        if most_refinements == MAX_REFINEMENTS and abs(value - before) < 0.25 * master.place_cost:
            return
        before = value


class _Master:
    """Covers each order and each place once with n patterns. Slacks keep the duals near `centre`.

    Attributes:
        centre: A moving average of the duals of the orders, of the places and of a period, in whole numbers.
    """

    def __init__(self, placing: Placing, order_duals: Floats, clock: Clock) -> None:
        k = placing.k
        self.centre: Floats = np.rint(np.append(order_duals, np.zeros(k + 1))).clip(-MAX_DUAL, MAX_DUAL)
        self.place_cost = max(placing.line.place_cost, 2.0**12)
        self._placing, self._radius = placing, _FIRST_RADIUS
        self._lp = GrowingLp(np.append(np.ones(2 * k), placing.n))
        slacks = np.eye(2 * k, 2 * k + 1, dtype=np.int8)
        self._lp.add_columns(np.zeros(4 * k), np.vstack((slacks, -slacks)))
        self._lp.add_columns(np.array([placing.empty_cost / self.place_cost]), np.eye(1, 2 * k + 1, 2 * k))
        self._in_lp: list[bytes] = []
        self._known: set[bytes] = set()
        self._waiting: list[tuple[bytes, float]] = []
        self._used: list[bytes] = []
        self._marks, self._loads = np.zeros((3, k), dtype=np.int64), np.zeros_like(placing.line.limits)
        self._draws, self._random, self._steps = np.random.default_rng(0), make_random(0), 0
        load_off_the_clock(clock, lambda: not clock.remaining(), walk, *self._walk_arguments(np.zeros(1)), 0)
        self.centre[-1] = min(placing.empty_cost, MAX_DUAL)

    def offer(self, start: int, orders: Ints, cost: float) -> None:
        column = np.zeros(len(self.centre), dtype=np.int8)
        column[orders] = column[self._placing.k + start :][: len(orders)] = column[-1] = 1
        if (key := column.tobytes()) not in self._known:
            self._known.add(key)
            self._waiting.append((key, cost / self.place_cost))

    def step(self, steps_a_walk: int, clock: Clock) -> bool:
        """Adds patterns and moves the centre. False if the LP failed."""
        self._price(steps_a_walk, clock)
        if self._waiting:
            keys, costs = zip(*self._waiting, strict=True)
            self._lp.add_columns(
                np.array(costs), np.frombuffer(b"".join(keys), np.int8).reshape(len(keys), -1)
            )
            self._in_lp += keys
            self._waiting = []
        centre = self.centre[:-1] / self.place_cost
        box = np.concatenate((self._radius + centre, self._radius - centre))
        if (solution := self._lp.solve(box, clock)) is None:
            return False
        duals, weight = solution[1] * self.place_cost, _SMOOTHING if self._steps else 0
        self.centre = np.rint(weight * self.centre + (1 - weight) * duals).clip(-MAX_DUAL, MAX_DUAL)
        self._radius = max(self._radius * _SHRINKING, _LAST_RADIUS)
        self._steps += 1
        shares = solution[0][len(box) + 1 :]
        self._used = [key for key, share in zip(self._in_lp, shares, strict=True) if share > 1e-6]
        if len(self._in_lp) > 1.5 * (kept := _COLUMNS_A_ROW * len(self.centre)):
            dropped = self._lp.drop_dearest_columns(len(box) + 1, kept)
            self._known -= {self._in_lp[index] for index in dropped}
            self._in_lp = [key for key in self._in_lp if key in self._known]
        return True

    def _price(self, steps_a_walk: int, clock: Clock) -> None:
        """Walks from patterns that the LP uses, and from nothing."""
        k, marks = self._placing.k, self._marks
        sums = np.append(0, self.centre[k:-1].cumsum())
        used = [
            self._used[index] for index in self._draws.permutation(len(self._used))[:_WALKS_FROM_PATTERNS]
        ]
        for key in [*used, *[None] * min(_WALKS_FROM_NOTHING, k)]:
            clock.check()
            if key is None:
                marks[0], start = 0, int(self._draws.integers(k))
            else:
                column = np.frombuffer(key, np.int8)
                marks[0], start = column[:k], int(column[k:].argmax())
            reduced_cost, start = walk(*self._walk_arguments(sums), start, min(steps_a_walk, k * k))
            if reduced_cost < 0:
                orders = np.flatnonzero(marks[2])
                duals = self.centre[orders].sum() + sums[start + len(orders)] - sums[start] + self.centre[-1]
                self.offer(start, orders, reduced_cost + duals)

    def _walk_arguments(self, sums: Floats) -> tuple[Line, Floats, Floats, Ints, Ints, Random]:
        return self._placing.line, self.centre, sums, self._marks, self._loads, self._random
