"""Scoring, solvers, bounds and pictures all work from this one view of an instance."""

import math
from fractions import Fraction
from functools import cached_property
from typing import Protocol

import numpy as np

from plp_data.model.checks import Capacities, Capacity
from plp_data.model.errors import ParameterError
from plp_data.model.numbers import Ints, frozen_ints
from plp_data.model.objective import Objective

UNLIMITED = 2**63 - 1
# These are the calendar rules, which plp-instance/2 adds to the paper's problem, as a refusal names them.
RULES = SHARES, CAPACITY_LISTS, WINDOWS, PREVIOUS = (
    "shares",
    "capacity by period",
    "windows (earliest, latest)",
    "previous periods (stability)",
)


class InstanceFields(Protocol):
    """`ProblemData` reads these fields of an `Instance`, whose module imports this one for its hash."""

    periods: int
    capacity: Capacities
    objective: Objective
    priorities: Ints

    @property
    def total_demand(self) -> int: ...
    @property
    def product_demands(self) -> Ints: ...
    @property
    def shares(self) -> Ints: ...
    @property
    def earliest(self) -> Ints: ...
    @property
    def latest(self) -> Ints: ...
    @property
    def previous(self) -> Ints: ...
    @property
    def products(self) -> tuple[tuple[str, Capacities], ...]: ...


def _slots(periods: Ints) -> Ints:
    """Return the periods counted from 0. A constant column stays one number in memory."""
    return (
        np.broadcast_to(periods[0] - 1, len(periods)) if periods.strides == (0,) else frozen_ints(periods - 1)
    )


def _limit(capacity: Capacity) -> int:
    return UNLIMITED if capacity is None else min(math.floor(capacity), UNLIMITED)


class ProblemData:
    """This class holds the problem as arrays of numbers.

    Loads and limits form a table. It has a *row* for each product and a last one for the total, and a column
    for each *slot*, which is a period counted from 0.

    Attributes:
        totals: The demand of each row.
        shares: How the slots divide a row's demand, which gives its `target` in each. In lowest terms.
        share_sum: Their sum: n, where they are equal.
        limits: By row and slot, the largest whole load allowed.
        row_limits: Each row's largest limit, for methods that treat all slots alike.
        earliest: The first slot that each order may take.
        latest: The last slot that each order may take.
        previous: The slot in which the last plan had each order, or -1.
        power: What deviations from a target are raised to: 1 or 2.
        rules: Which of the calendar rules (`RULES`) make this problem differ from the paper's.
    """

    def __init__(self, instance: InstanceFields) -> None:
        self._capacities = [*(capacity for _, capacity in instance.products), instance.capacity]
        self.totals = frozen_ints(np.append(instance.product_demands, instance.total_demand))
        self.shares = frozen_ints(instance.shares // np.gcd.reduce(instance.shares))
        self.share_sum = int(self.shares.sum())
        by_slot = {row: list(map(_limit, c)) for row, c in enumerate(self._capacities) if type(c) is tuple}
        self.row_limits = frozen_ints(
            [
                max(by_slot[row]) if isinstance(c, tuple) else _limit(c)
                for row, c in enumerate(self._capacities)
            ]
        )
        self.limits: Ints = np.broadcast_to(
            self.row_limits[:, None], (len(self._capacities), instance.periods)
        )
        if varying := [row for row, limits in by_slot.items() if min(limits) < max(limits)]:
            table = self.limits.copy()
            table[varying] = [by_slot[row] for row in varying]
            self.limits = frozen_ints(table).reshape(table.shape)
        self.earliest, self.latest, self.previous = map(
            _slots, (instance.earliest, instance.latest, instance.previous)
        )
        self.power = 2 if instance.objective.kind == "squared" else 1
        in_force = (
            (self.shares != 1).any(),
            bool(varying),
            self.earliest.any() or self.latest.min() < instance.periods - 1,
            self.previous.max() >= 0,
        )
        self.rules = tuple(rule for rule, used in zip(RULES, in_force, strict=True) if used)
        self._priorities, self._weights = instance.priorities, instance.objective.weights
        self._stability = instance.objective.stability

    def target(self, row: int, slot: int) -> Fraction:
        """Return the load that a level plan has in this row and slot."""
        return Fraction(int(self.totals[row]) * int(self.shares[slot]), self.share_sum)

    def capacity(self, row: int, slot: int) -> Capacity:
        """Return the capacity as the user gave it, whereas `limits` are rounded down."""
        given = self._capacities[row]
        return given[slot] if isinstance(given, tuple) else given

    def outside_window(self, slots: Ints) -> Ints:
        """Return the indices of the orders that a plan has too early or too late."""
        return np.flatnonzero((slots < self.earliest) | (slots > self.latest))

    def moved(self, slots: Ints) -> Ints:
        """Return the indices of the orders whose slot differs from the one in the last plan."""
        return np.flatnonzero((self.previous >= 0) & (slots != self.previous))

    @cached_property
    def ranks(self) -> Ints:
        """Return each order's rank, which is 0 for the most urgent orders, 1 for the next, and so on."""
        return frozen_ints(np.unique(-self._priorities, return_inverse=True)[1])

    @cached_property
    def row_weights(self) -> list[Fraction]:
        """Return the weight of each row's mean relative deviation. Products with orders split a2 evenly."""
        a1, a2, _ = self._weights
        return [a2 / int(np.count_nonzero(self.totals[:-1]))] * (len(self.totals) - 1) + [a1]

    def spread_cost(self, row: int) -> Fraction:
        """Return what one unit of the row's *spread* adds to the objective.

        The spread is the sum of |share_sum·load - share·total|^power over the slots. It measures the
        deviations from the targets in whole numbers.
        """
        unit: int = (self.share_sum * int(self.totals[row])) ** self.power
        periods: int = len(self.shares) ** (self.power - 1)
        return self.row_weights[row] * periods / unit if unit else Fraction(0)

    @cached_property
    def deviation_costs(self) -> list[Fraction]:
        """Return what a unit of |load - target|^power adds to the objective in each row; 0 if it is empty."""
        return [self.spread_cost(row) * self.share_sum**self.power for row in range(len(self.totals))]

    @cached_property
    def move_cost(self) -> Fraction:
        """Return what one order that leaves its previous slot adds to the objective."""
        return self._stability / len(self._priorities)

    @cached_property
    def inversion_cost(self) -> Fraction:
        """Return what one inverted pair of orders adds to the objective."""
        return self._weights[2] / max(math.comb(len(self._priorities), 2), 1)


def problem_data(instance: InstanceFields) -> ProblemData:
    """Return the instance's `ProblemData`, which is derived once and kept with the instance."""
    kept: dict[str, ProblemData] = vars(instance)
    return kept.get("_problem_data") or kept.setdefault("_problem_data", ProblemData(instance))


def refuse_rules(instance: InstanceFields, who: str, cure: str) -> None:
    """Raise an error if the instance has calendar rules, which the method or format `who` would ignore."""
    if rules := problem_data(instance).rules:
        raise ParameterError(f"{who} cannot handle this instance's {', '.join(rules)}; {cure}")
