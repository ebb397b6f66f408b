"""Work out the exact score of a plan."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import attrs
import numpy as np

from plp_data.evaluation.inversions import count_inversions
from plp_data.model.errors import counted
from plp_data.model.instance import Instance, require_instance
from plp_data.model.numbers import Ints
from plp_data.model.objective import Objective
from plp_data.model.problem import PREVIOUS, SHARES, WINDOWS, ProblemData, problem_data
from plp_data.model.solution import Plan, plan_periods


class Violation(NamedTuple):
    """A violation is a load above its capacity.

    Attributes:
        period: The period, counted from 1.
        product: The product's name, or None for the total capacity.
        load: The demand planned there.
        limit: The capacity.
    """

    period: int
    product: str | None
    load: int
    limit: int | Fraction


@attrs.frozen(slots=False)
class Score:
    """A score says what a plan is worth.

    Scores compare as plans do: first by `outside_window`, then by violations, and then by the objective.

    Attributes:
        violation_count: How many capacities are exceeded, each counted once in each period.
        exact: The objective: the weighted sum of `g1` to `g4`.
        g1: The mean relative deviation of the total load from its target, squared in the squared form.
        g2: The same for each product's load, averaged over the products that have orders.
        g3: `inversions` as a fraction of all pairs of orders.
        inversions: The pairs in which the more urgent order is planned later.
        outside_window: How many orders are planned before their `earliest` or after their `latest` period.
        moved: How many orders are planned elsewhere than in their `previous` period.
        g4: `moved` as a fraction of all orders.

    Args:
        overloads: What `evaluate` keeps in order to list the `violations` on demand.
    """

    violation_count: int
    exact: Fraction
    g1: Fraction
    g2: Fraction
    g3: Fraction
    inversions: int
    # The cells and loads behind `violations`, which a search loop rarely reads.
    _overloads: tuple[Ints, Ints, Instance] = attrs.field(eq=False, repr=False)
    outside_window: int = 0
    moved: int = 0
    g4: Fraction = Fraction(0)

    @property
    def feasible(self) -> bool:
        """Return whether the plan keeps every capacity and every window."""
        return self.violation_count == self.outside_window == 0

    @property
    def objective(self) -> float:
        """Return the float that is nearest to `exact`."""
        return float(self.exact)

    @cached_property
    def violations(self) -> tuple[Violation, ...]:
        """Return every broken capacity, sorted by period and with the total first."""
        cells, loads, instance = self._overloads
        names, data = [*(product.name for product in instance.products), None], problem_data(instance)
        rows, slots = np.divmod(cells, instance.periods)
        order = np.lexsort(((rows + 1) % len(names), slots))
        return tuple(
            Violation(slot + 1, names[row], load, data.capacity(row, slot) or 0)
            for row, slot, load in zip(*(x[order].tolist() for x in (rows, slots, loads)), strict=True)
        )

    def __lt__(self, other: "Score") -> bool:
        ours = self.outside_window, self.violation_count, self.exact
        return ours < (other.outside_window, other.violation_count, other.exact)

    def __le__(self, other: "Score") -> bool:
        return not other < self

    def __str__(self) -> str:
        outside = f"{self.outside_window} outside their windows, " if self.outside_window else ""
        state = "feasible" if self.feasible else f"infeasible ({outside}{self.violation_count} violated)"
        return f"{state}, objective {self.objective:.9g}"


def evaluate(instance: Instance, plan: Plan, objective: Objective | None = None) -> Score:
    """Score a plan exactly. A plan that breaks a capacity or a window is scored too.

    Args:
        instance: The instance that the plan is for.
        plan: A `Solution`, a list or array of periods counted from 1, or {order id: period}.
        objective: Replaces the instance's own.

    Returns:
        The objective, its parts and the broken capacities.

    Raises:
        InputError: If the plan does not give each order one period of the instance, or is a solution
            for another instance.
        TypeError: If `instance` is not an `Instance`.

    Example:
        >>> score = evaluate(Instance(periods=2, demands=[2, 1, 1], capacity=2), [1, 1, 2])
        >>> score.feasible, score.g1
        (False, Fraction(1, 2))
    """
    require_instance(instance)
    objective = objective or instance.objective
    slots = plan_periods(instance, plan) - 1
    loads = load_table(instance, slots)
    power = 2 if objective.kind == "squared" else 1
    data = problem_data(instance)
    totals: list[int] = data.totals.tolist()
    spreads = _spreads(loads, data, power)
    above, below = instance.periods ** (power - 1), data.share_sum**power
    g1 = Fraction(above * spreads.pop(), below * totals.pop() ** power)
    ratios = [(spread, total**power) for spread, total in zip(spreads, totals, strict=True) if spread]
    g2 = sum_ratios(ratios) * Fraction(above, below * instance.m)
    inversions = count_inversions(data.ranks, slots, instance.periods)
    g3 = Fraction(inversions, max(instance.k * (instance.k - 1) // 2, 1))
    cells = np.flatnonzero(loads > data.limits)
    a1, a2, a3 = objective.weights
    overloads = cells, loads.take(cells), instance
    exact = a1 * g1 + a3 * g3 + a2 * g2
    outside = len(data.outside_window(slots)) if WINDOWS in data.rules else 0
    if PREVIOUS not in data.rules:
        return Score(len(cells), exact, g1, g2, g3, inversions, overloads, outside)
    moved = len(data.moved(slots))
    g4 = Fraction(moved, instance.k)
    exact += objective.stability * g4
    return Score(len(cells), exact, g1, g2, g3, inversions, overloads, outside, moved, g4)


def ranked_violations(violation_count: int, outside_window: int, periods: int, products: int) -> int:
    """Combine both counts into one that ranks plans alike: a broken window outweighs all capacities."""
    return violation_count + outside_window * (periods * (products + 1) + 1)


def breaches(score: Score) -> str:
    """Say in words what an infeasible plan breaks."""
    counts = {"window": score.outside_window, "capacity limit": score.violation_count}
    return " and ".join(counted(count, what) for what, count in counts.items() if count)


def load_table(instance: Instance, slots: Ints, demands: Ints | None = None) -> Ints:
    """Return the loads by product and slot (period, from 0), with the total in a last row."""
    demands = instance.demands if demands is None else demands
    loads = np.zeros((len(instance.products) + 1, instance.periods), dtype=np.int64)
    np.add.at(loads.reshape(-1), instance.product_indices * instance.periods + slots, demands)
    loads[-1] = loads.sum(axis=0)
    return loads


def sum_ratios(ratios: Sequence[tuple[int, int]]) -> Fraction:
    """Return the sum of (numerator, denominator) pairs. Adding by halves keeps the operands short."""
    if len(ratios) > 32:
        middle = len(ratios) // 2
        return sum_ratios(ratios[:middle]) + sum_ratios(ratios[middle:])
    numerator, denominator = 0, 1
    for above, below in ratios:
        numerator, denominator = numerator * below + above * denominator, denominator * below
    return Fraction(numerator, denominator)


def _spreads(loads: Ints, data: ProblemData, power: int) -> list[int]:
    """Return the deviations of each row of `loads` as an integer: the sum of |share_sum·load - share·total|.

    Each term is raised to `power`.
    """
    scale, totals = data.share_sum, data.totals.tolist()
    if (2 * scale * totals[-1]) ** power < 2**63:
        targets = data.totals[:, None] * data.shares if SHARES in data.rules else data.totals[:, None]
        deviations = np.abs(loads * scale - targets)
        quick: list[int] = (deviations if power == 1 else deviations * deviations).sum(axis=1).tolist()
        return quick
    shares = data.shares.tolist()
    if_empty = sum(share**power for share in shares)
    spreads = [if_empty * total**power for total in totals]
    rows, slots = np.nonzero(loads)
    for row, slot, load in zip(rows.tolist(), slots.tolist(), loads[rows, slots].tolist(), strict=True):
        target = shares[slot] * totals[row]
        spreads[row] += abs(scale * load - target) ** power - target**power
    return spreads
