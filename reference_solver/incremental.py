"""The paper's delta evaluation in plain, exact Python: easy to reuse, and the oracle for the kernels."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np
from sortedcontainers import SortedList

from plp_data.evaluation.score import evaluate, load_table, ranked_violations
from plp_data.model.errors import ParameterError
from plp_data.model.instance import Instance
from plp_data.model.problem import CAPACITY_LISTS, PREVIOUS, WINDOWS, problem_data
from plp_data.model.solution import Plan, plan_periods


class _Ranking(NamedTuple):
    violations: int
    objective: float | Fraction


class Delta(_Ranking):
    """What a move or swap adds, as the pair (violations, objective).

    Deltas compare as plans do, so one below (0, 0) is an improvement.

    Attributes:
        violations: The change in the number of broken capacities. An order that leaves or enters its window
            counts here too, for more than all capacities together.
        objective: The change in the objective.
        violation_count: The change in the number of broken capacities alone.
        outside_window: The change in the number of orders outside their windows.
        moved: The change in the number of orders that are not in their previous period.
    """

    outside_window = moved = _for_windows = 0

    @property
    def violation_count(self) -> int:
        return self.violations - self._for_windows


class IncrementalEvaluator:
    """A plan that knows what moving or swapping orders would change.

    Orders are positions in the instance, from 0; periods count from 1.

    Args:
        instance: The instance, with the objective to follow.
        plan: The first plan, in any form that `evaluate` takes. It is copied.
        exact: Count in fractions, which are several times slower than floats.

    Attributes:
        violation_count: The capacities that the current plan breaks.
        outside_window: The orders that it has outside their windows.
        moved: The orders that it has elsewhere than in their previous period.
        objective: The current plan's objective. As a float, it gathers rounding errors over many moves.

    Raises:
        InputError: If the plan does not fit the instance.

    Example:
        >>> plan = IncrementalEvaluator(Instance(periods=2, demands=[2, 1, 1]), [1, 1, 2])
        >>> if plan.move_delta(1, 2) < (0, 0):
        ...     plan.move(1, 2)
        >>> plan.periods
        [1, 2, 2]
    """

    def __init__(self, instance: Instance, plan: Plan, *, exact: bool = False) -> None:
        periods = plan_periods(instance, plan)
        score, number = evaluate(instance, periods), Fraction if exact else float
        self.violation_count = score.violation_count
        self.outside_window, self.moved = score.outside_window, score.moved
        self.objective: float | Fraction = number(score.exact)
        self._n, self._last_order = instance.periods, instance.k - 1
        self._periods: list[int] = periods.tolist()
        self._demands: list[int] = instance.demands.tolist()
        self._priorities: list[int] = instance.priorities.tolist()
        self._products: list[int] = instance.product_indices.tolist()
        self._queues = [SortedList() for _ in range(self._n + 1)]
        for period, priority in zip(self._periods, self._priorities, strict=True):
            self._queues[period].add(priority)
        # A row for each product and a last one for the total.
        self._loads: list[list[int]] = load_table(instance, periods - 1).tolist()
        data = problem_data(instance)
        self._limits: list[list[int]] = (
            data.limits.tolist()
            if CAPACITY_LISTS in data.rules
            else [[limit] * self._n for limit in data.row_limits.tolist()]  # one number for a whole row
        )
        self._shares: list[int] = data.shares.tolist()
        self._share_sum = data.share_sum
        self._totals: list[int] = data.totals.tolist()
        self._spread_costs = [number(data.spread_cost(row)) for row in range(len(self._totals))]
        self._power, self._inversion_cost = data.power, number(data.inversion_cost)
        # For each order: its earliest, latest and previous period. Empty if no order has any.
        self._promises: list[list[int]] = []
        if WINDOWS in data.rules or PREVIOUS in data.rules:
            self._promises = np.column_stack((instance.earliest, instance.latest, instance.previous)).tolist()
        self._move_cost = number(data.move_cost)
        self._window_rank = ranked_violations(0, 1, instance.periods, len(instance.products))

    @property
    def feasible(self) -> bool:
        """Whether the current plan keeps every capacity and every window."""
        return self.violation_count == self.outside_window == 0

    @property
    def periods(self) -> list[int]:
        """A copy of the current plan."""
        return self._periods.copy()

    def period_of(self, order: int) -> int:
        """Where an order is planned now.

        Args:
            order: The order's position, from 0.

        Returns:
            Its period, from 1.

        Raises:
            ParameterError: If there is no such order.
        """
        if not 0 <= order <= self._last_order:
            raise ParameterError(f"order: expected a position from 0 to {self._last_order}, got {order}")
        return self._periods[order]

    def move_delta(self, order: int, period: int) -> Delta:
        """What moving an order would change. The plan stays as it is.

        Args:
            order: The order's position, from 0.
            period: Its new period, from 1.

        Returns:
            The change in violations and in the objective; (0, 0) if it is there already.

        Raises:
            ParameterError: If there is no such order or period.
        """
        if not 1 <= period <= self._n:
            raise ParameterError(f"period: expected 1 to {self._n}, got {period}")
        source, demand = self.period_of(order), self._demands[order]
        inversions = self._added_inversions(self._priorities[order], source, period)
        delta = self._delta(source, period, {self._products[order]: demand, -1: demand}, inversions)
        return self._with_promises(delta, (order, period)) if self._promises else delta

    def swap_delta(self, one: int, other: int) -> Delta:
        """What exchanging the periods of two orders would change. The plan stays as it is.

        Args:
            one: An order's position, from 0.
            other: Another order's position.

        Returns:
            The change in violations and in the objective; (0, 0) if they are in the same period.

        Raises:
            ParameterError: If there is no such order.
        """
        here, there = self.period_of(one), self.period_of(other)
        amounts = {self._products[one]: self._demands[one], -1: self._demands[one] - self._demands[other]}
        amounts[self._products[other]] = amounts.get(self._products[other], 0) - self._demands[other]
        priority, other_priority = self._priorities[one], self._priorities[other]
        inversions = self._added_inversions(priority, here, there)
        inversions += self._added_inversions(other_priority, there, here)
        # Each move alone would end in the other order's period. In truth they pass, inverted before or after.
        inversions += priority != other_priority and here != there
        delta = self._delta(here, there, amounts, inversions)
        return self._with_promises(delta, (one, there), (other, here)) if self._promises else delta

    def move(self, order: int, period: int) -> None:
        """Move an order, even out of its window, and update the counts and `objective`.

        Args:
            order: The order's position, from 0.
            period: Its new period, from 1.

        Raises:
            ParameterError: If there is no such order or period.
        """
        self._book(self.move_delta(order, period))
        self._relocate(order, period)

    def swap(self, one: int, other: int) -> None:
        """Exchange the periods of two orders, and update the counts and `objective`.

        Args:
            one: An order's position, from 0.
            other: Another order's position.

        Raises:
            ParameterError: If there is no such order.
        """
        self._book(self.swap_delta(one, other))
        here, there = self._periods[one], self._periods[other]
        self._relocate(one, there)
        self._relocate(other, here)

    def _added_inversions(self, priority: int, source: int, target: int) -> int:
        """Going later, an order falls behind the less urgent ones and catches up with the more urgent."""
        added = 0
        for period in range(min(source, target), max(source, target)):
            added += self._queues[period].bisect_left(priority)
            following = self._queues[period + 1]
            added -= len(following) - following.bisect_right(priority)
        return added if source < target else -added

    def _delta(self, source: int, target: int, amounts: dict[int, int], inversions: int) -> Delta:
        """`amounts` says how much of each row's load goes from `source` to `target`."""
        violations, objective = 0, self._inversion_cost * inversions
        scale, power = self._share_sum, self._power
        for row, amount in amounts.items() if source != target else ():
            total, spread = self._totals[row], 0
            for slot, added in ((source - 1, -amount), (target - 1, amount)):
                load, limit = self._loads[row][slot], self._limits[row][slot]
                violations += (load + added > limit) - (load > limit)
                deviation = scale * load - self._shares[slot] * total
                spread += abs(deviation + scale * added) ** power - abs(deviation) ** power
            objective += self._spread_costs[row] * spread
        return Delta(violations, objective)

    def _with_promises(self, delta: Delta, *moves: tuple[int, int]) -> Delta:
        """Adds what these orders' new periods do to their windows and to stability."""
        outside = moved = 0
        for order, target in moves:
            source, (earliest, latest, previous) = self._periods[order], self._promises[order]
            outside += (earliest <= source <= latest) - (earliest <= target <= latest)
            moved += (source == previous) - (target == previous)
        for_windows = self._window_rank * outside
        delta = Delta(delta.violations + for_windows, delta.objective + self._move_cost * moved)
        delta.outside_window, delta.moved, delta._for_windows = outside, moved, for_windows
        return delta

    def _book(self, delta: Delta) -> None:
        self.violation_count += delta.violation_count
        self.outside_window += delta.outside_window
        self.moved += delta.moved
        self.objective += delta.objective

    def _relocate(self, order: int, target: int) -> None:
        source, self._periods[order] = self._periods[order], target
        self._queues[source].remove(self._priorities[order])
        self._queues[target].add(self._priorities[order])
        for row in (self._products[order], -1):
            self._loads[row][source - 1] -= self._demands[order]
            self._loads[row][target - 1] += self._demands[order]
