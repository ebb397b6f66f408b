"""This module sets a plan's loads against the capacities, as a planner reads them."""

from fractions import Fraction
from typing import NamedTuple

from plp_data.evaluation.score import load_table
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import exact
from plp_data.model.problem import problem_data
from plp_data.model.source import OVERLOAD, misfit
from plp_data.planning.records.overload import overload_of
from plp_data.planning.sheets.plan_facts import PlanFacts

Amount = int | Fraction
_TOTAL = -1


class Usage(NamedTuple):
    """This is one load with its capacity, in the instance's units."""

    period: int
    product: str | None  # None for the total
    load: int
    capacity: Amount | None  # None if it is unlimited
    usual: Amount | None = None  # the capacity before overtime raised it

    @property
    def utilisation(self) -> float | None:
        return float(self.load / self.capacity) if self.capacity else None

    @property
    def overload(self) -> Amount:
        return 0 if self.capacity is None else max(self.load - self.capacity, 0)

    @property
    def overtime(self) -> Amount:
        """Return how much of the added capacity the plan uses."""
        return 0 if self.usual is None else max(self.load - self.overload - self.usual, 0)


class Utilisation:
    """This holds the usage of each period, in total and for each product that has a capacity."""

    def __init__(self, facts: PlanFacts) -> None:
        instance = facts.instance
        usual: dict[tuple[int, str | None], Fraction] = facts.read(_usual_capacities, {})
        data, loads = problem_data(instance), load_table(instance, facts.periods - 1)
        limited = {row: own.name for row, own in enumerate(instance.products) if own.capacity is not None}

        def usage(row: int, slot: int) -> Usage:
            place = slot + 1, limited.get(row)
            return Usage(*place, int(loads[row, slot]), data.capacity(row, slot), usual.get(place))

        self.totals = [usage(_TOTAL, slot) for slot in range(instance.n)]
        self.products = [[usage(row, slot) for row in limited] for slot in range(instance.n)]
        every = [
            own for total, parts in zip(self.totals, self.products, strict=True) for own in (total, *parts)
        ]
        self.overloaded = [own for own in every if own.overload]
        self.raised = [own for own in every if own.usual is not None]
        capacities = [own.capacity for own in self.totals if own.capacity is not None]
        capacity = sum(capacities) if len(capacities) == instance.n else None
        self.overall = Usage(0, None, instance.total_demand, capacity)
        self.fullest = fullest(self.totals) or max(self.totals, key=lambda own: own.load)
        self.fullest_product = fullest([own for own in every if own.product is not None])


def fullest(usages: list[Usage]) -> Usage | None:
    """Return the usage with the highest utilisation, or None if none has a capacity above 0."""
    return max((own for own in usages if own.capacity), key=lambda own: own.utilisation or 0, default=None)


def excess(usages: list[Usage], amounts: list[Amount]) -> Amount:
    """Return the sum of the usages' amounts, without counting a product's again in its period's total."""
    by_period: dict[int, list[Amount]] = {}
    for own, amount in zip(usages, amounts, strict=True):
        by_period.setdefault(own.period, [0, 0])[own.product is None] += amount
    return sum(map(max, by_period.values()))


def _usual_capacities(instance: Instance) -> dict[tuple[int, str | None], Fraction]:
    raised, data = overload_of(instance).overtime, problem_data(instance)
    rows = {None: _TOTAL} | {product.name: row for row, product in enumerate(instance.products)}
    try:
        usual = {(own.period, own.product): exact(own.usual) for own in raised}
    except InputError:
        raise misfit(OVERLOAD) from None
    for (period, product), before in usual.items():
        now = data.capacity(rows[product], period - 1) if product in rows else None
        if now is None or not 0 <= before <= now:
            raise misfit(OVERLOAD)
    return usual
