"""The one view of an instance that scoring, solvers, bounds and pictures work from."""

import math
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from plp_data.model.numbers import Ints, frozen_ints

if TYPE_CHECKING:
    from plp_data.model.instance import Instance

UNLIMITED = 2**63 - 1


class ProblemData:
    """The problem's rules as numbers. A *row* is a product or, last, the total; a *slot* is a period from 0.

    Attributes:
        totals: The demand of each row.
        shares: How the slots divide a row's demand, which gives its `target` in each.
        limits: By row and slot, the largest whole load allowed.
        row_limits: Each row's largest limit, for methods that treat all slots alike.
        earliest: The first slot that each order may take.
        latest: The last one.
        power: What deviations from a target are raised to: 1 or 2.
    """

    def __init__(self, instance: "Instance") -> None:
        capacities = [*(product.capacity for product in instance.products), instance.capacity]
        self.totals = frozen_ints(np.append(instance.product_demands, instance.total_demand))
        self.shares = frozen_ints(np.ones(instance.n))
        self.row_limits = frozen_ints(
            [
                UNLIMITED if capacity is None else min(math.floor(capacity), UNLIMITED)
                for capacity in capacities
            ]
        )
        self.limits: Ints = np.broadcast_to(self.row_limits[:, None], (len(capacities), instance.n))
        self.earliest: Ints = np.broadcast_to(np.int64(0), instance.k)
        self.latest: Ints = np.broadcast_to(np.int64(instance.n - 1), instance.k)
        self.power = 2 if instance.objective.kind == "squared" else 1
        self._priorities, self._weights = instance.priorities, instance.objective.weights

    def target(self, row: int, slot: int) -> Fraction:
        """The load of a level plan."""
        return Fraction(int(self.totals[row]) * int(self.shares[slot]), int(self.shares.sum()))

    @cached_property
    def ranks(self) -> Ints:
        """0 for the most urgent orders, 1 for the next, and so on."""
        return frozen_ints(np.unique(-self._priorities, return_inverse=True)[1])

    @cached_property
    def row_weights(self) -> list[Fraction]:
        """By row, the weight of its mean relative deviation. The products with orders divide theirs."""
        a1, a2, _ = self._weights
        return [a2 / int(np.count_nonzero(self.totals[:-1]))] * (len(self.totals) - 1) + [a1]

    def spread_cost(self, row: int) -> Fraction:
        """What one unit of the row's *spread*, the sum of |n·load - total|^power, adds to the objective."""
        total: int = int(self.totals[row]) ** self.power
        return self.row_weights[row] / (len(self.shares) * total) if total else Fraction(0)

    @cached_property
    def deviation_costs(self) -> list[Fraction]:
        """By row, what |load - target|^power in one slot adds to the objective. 0 for an empty row."""
        return [self.spread_cost(row) * len(self.shares) ** self.power for row in range(len(self.totals))]

    @cached_property
    def inversion_cost(self) -> Fraction:
        """What one inverted pair of orders adds to the objective."""
        return self._weights[2] / max(math.comb(len(self._priorities), 2), 1)


def problem_data(instance: "Instance") -> ProblemData:
    """Derived once, and kept with the instance."""
    kept: dict[str, ProblemData] = vars(instance)
    return kept.get("_problem_data") or kept.setdefault("_problem_data", ProblemData(instance))
