"""Probes are instances of about 30 orders, on each of which one part of the problem decides the plan.

They are drawn from a `Stream`, so a stored scorecard meets the same instances after any upgrade.
"""

from collections.abc import Callable
from enum import Enum
from typing import Any, NamedTuple

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.generators.stream import Stream
from plp_data.model.instance import Instance, Product
from plp_data.model.numbers import Ints, Number
from plp_data.model.objective import DEFAULT_OBJECTIVE, Objective
from plp_data.strategies.parts import product_name, with_capacities
from plp_data.testing.solver_check import CheckSettings


class Part(Enum):
    """The part of the problem that a family of probes isolates. The value is its name in a report."""

    TOTAL_LOAD = "level total loads (g1)"
    PRODUCT_LOADS = "level product loads (g2)"
    PRIORITIES = "priorities (g3)"
    TOTAL_CAPACITY = "the total capacity"
    PRODUCT_CAPACITIES = "product capacities"
    FULL_PERIODS = "loads that equal their capacity"
    SHARES = "shares"
    CAPACITY_BY_PERIOD = "capacities by period"
    WINDOWS = "windows"
    PREVIOUS = "previous periods (g4)"
    BALANCE = "the balance between the goals"
    EVERYTHING = "all goals together"


# Probes of these parts ask only whether the rule is kept, so that a fault elsewhere is not blamed on them.
HARD_RULES = (
    Part.TOTAL_CAPACITY,
    Part.PRODUCT_CAPACITIES,
    Part.FULL_PERIODS,
    Part.CAPACITY_BY_PERIOD,
    Part.WINDOWS,
)


class Size(NamedTuple):
    orders: int
    periods: int
    products: int


USUAL_SIZE = Size(30, 6, 3)


class _Draw:
    """This draws the columns of one probe. Each family replaces those that make it what it is."""

    def __init__(self, family: str, number: int, size: Size, settings: CheckSettings) -> None:
        self.number, self._settings = number, settings
        self.stream = Stream("probe", family, settings.seed, number)
        self.k = size.orders
        self.n = min((4, 5, 3, 4, 6, 5)[number % 6], size.periods, max(self.k // 2, 2))
        self.m = min(size.products, max(self.k // 3, 1))
        self.weights_are_fixed = settings.weights is not None
        # The usual weights level a plan so well that a capacity binds only on orders built for that.
        self.has_room_for_fixed_weights = (
            self.weights_are_fixed and min(self.n, self.m) >= 3 and settings.max_demand >= 100
        )

    def demands(self, most: int) -> Ints:
        """Return demands of which many are small, because moving a small order is what levels a plan."""
        most = min(most, self._settings.max_demand)
        return self.stream.integers(0, most - 1, self.k) * self.stream.integers(1, 10, self.k) // 10 + 1

    def large(self, demand: int) -> int:
        return min(demand, self._settings.max_demand)

    def small_demands(self, large: int) -> Ints:
        """Return demands that together come to about half of the large one."""
        return self.stream.integers(1, max(large // self.k, 1), self.k)

    def priorities(self) -> Ints:
        """Return distinct priorities for every other probe, and five levels with ties for the rest."""
        ranks = self.stream.permutation(self.k)
        return ranks if self.number % 2 else ranks % 5

    def idle_priorities(self) -> Ints:
        """Return priorities that do not matter: either their weight is 0, or they are all equal."""
        return np.zeros(self.k, dtype=np.int64) if self.weights_are_fixed else self.priorities()

    def instance(
        self,
        weights: tuple[Number, ...] = DEFAULT_OBJECTIVE.weights,
        *,
        kind: str = "absolute",
        products: int | None = None,
        **columns: Any,
    ) -> Instance:
        """Return the probe, with its rows shuffled. The user's fixed objective wins over the family's."""
        m = products or self.m
        usual = {"demands": self.demands(100), "priorities": self.priorities()}
        columns = usual | {"product_indices": np.arange(self.k) % m} | columns
        rows = self.stream.permutation(self.k)
        shuffled: dict[str, Any] = {name: np.asarray(column)[rows] for name, column in columns.items()}
        return Instance(
            periods=self.n,
            products=[Product(product_name(index)) for index in range(m)],
            objective=Objective(self._settings.kind or kind, self._settings.weights or weights),
            **shuffled,
        )


def _total_load(draw: _Draw) -> Instance:
    products = 1 if draw.weights_are_fixed else None
    return draw.instance((1, 0, 0), products=products, priorities=draw.idle_priorities())


def _product_loads(draw: _Draw) -> Instance:
    # Products of different sizes show a deviation that is not taken relative to its own target.
    demands = np.maximum(draw.demands(300) // (1 + np.arange(draw.k) % draw.m * 2), 1)
    return draw.instance((0, 1, 0), demands=demands, priorities=draw.idle_priorities())


def _priorities_alone(draw: _Draw) -> Instance:
    return draw.instance((0, 0, 1))


def _priorities_beside_ballast(draw: _Draw) -> Instance:
    """One heavy order levels each period, so the light orders can follow their priorities at no cost."""
    demands = draw.demands(3)
    demands[: draw.n] = draw.large(5000)
    return draw.instance((1, 1, 1), products=1, demands=demands)


def _total_capacity(draw: _Draw) -> Instance:
    """The two most urgent orders are large and of different products, and no period can hold both."""
    if draw.has_room_for_fixed_weights:
        return _total_capacity_against_products(draw)
    large = draw.large(300)
    demands, priorities = draw.small_demands(large), draw.priorities()
    demands[:2], priorities[:2] = large, draw.k
    instance = draw.instance((0, 1, 3), demands=demands, priorities=priorities)
    return instance.replace(capacity=max(large + int(demands[2:].sum()), 1))


def _product_capacities(draw: _Draw) -> Instance:
    """One product has two equally urgent orders, and its capacity is exactly one of them."""
    if draw.has_room_for_fixed_weights:
        return _product_capacity_against_total(draw)
    demands, priorities, limited = draw.demands(100), draw.priorities(), draw.number % draw.m
    demands[:2], priorities[:2] = draw.large(40), (draw.k, -1)[draw.number // 3 % 2]
    others = [product for product in range(draw.m) if product != limited] or [limited]
    products = np.array([limited, limited, *others * draw.k])[: draw.k]
    instance = draw.instance((1, 0, 3), demands=demands, priorities=priorities, product_indices=products)
    capacity = int(instance.product_demands[limited] - demands[0] * (draw.k > 1))
    return with_capacities(instance, [capacity if row == limited else None for row in range(draw.m + 1)])


def _total_capacity_against_products(draw: _Draw) -> Instance:
    """One order fills a period, into which a small product would put one of its three orders to be level."""
    draw.n, large = 3, draw.large(400)
    demands, products = draw.small_demands(large), np.zeros(draw.k, dtype=np.int64)
    demands[:4], products[1:4] = (large, *[large // 4] * 3), 1
    priorities = draw.idle_priorities()
    instance = draw.instance(products=2, demands=demands, product_indices=products, priorities=priorities)
    return instance.replace(capacity=large)


def _product_capacity_against_total(draw: _Draw) -> Instance:
    """One order levels a period's total, but a product's capacity sends two of its six orders there too."""
    draw.n, large = 3, draw.large(3000) // 3
    demands, products = draw.stream.integers(1, 3, draw.k), np.full(draw.k, 2)
    demands[:7], products[:7] = (*[large] * 6, 3 * large), (*[0] * 6, 1)
    instance = draw.instance(demands=demands, product_indices=products, priorities=draw.idle_priorities())
    return with_capacities(instance, [2 * large, None, None, None])


def _full_periods(draw: _Draw) -> Instance:
    """Equal orders fill two periods to the brim, so the only feasible plans are the level ones."""
    draw.n, draw.k = 2, draw.k // 2 * 2
    demands = np.full(draw.k, draw.large(7 * draw.number + draw.stream.integer(1, 7)))
    instance = draw.instance(products=1, demands=demands, priorities=np.zeros(draw.k, dtype=np.int64))
    half = instance.total_demand // 2
    return with_capacities(instance, [None, half] if draw.number % 2 else [half, None])


def _balance(draw: _Draw) -> Instance:
    """Priorities go by product, so level products cost inversions, and the weights decide how many."""
    priorities = np.arange(draw.k) % draw.m * draw.k + draw.stream.permutation(draw.k)
    return draw.instance((1, 1, (2, 3, 4)[draw.stream.integer(0, 2)]), priorities=priorities)


def _everything(draw: _Draw) -> Instance:
    return draw.instance() if draw.number % 3 else draw.instance((3, 3, 1), kind="squared")


def _tight_capacities(draw: _Draw) -> Instance:
    """The capacities are the largest loads of a plan that deals the orders to the emptiest periods."""
    instance = draw.instance()
    slots = np.zeros(draw.k, dtype=np.int64)
    loads = np.zeros((draw.m + 1, draw.n), dtype=np.int64)
    for order in np.argsort(-instance.demands, kind="stable"):
        rows = [instance.product_indices[order], -1]
        slots[order] = loads[rows].sum(axis=0).argmin()
        loads[rows, slots[order]] += instance.demands[order]
    return with_capacities(instance, load_table(instance, slots).max(axis=1).tolist())


def _shares(draw: _Draw) -> Instance:
    instance = draw.instance((1, 1, 0), priorities=draw.idle_priorities())
    return instance.replace(shares=draw.stream.permutation(draw.n) % 3 + 1)


def _capacity_by_period(draw: _Draw) -> Instance:
    """The most urgent order is large, and the first period is the only one that is too small for it."""
    large = draw.large(300)
    demands, priorities = draw.small_demands(large), draw.priorities()
    demands[0], priorities[0] = large, draw.k
    instance = draw.instance((1, 0, 3), demands=demands, priorities=priorities)
    return instance.replace(capacity=(large - 1, *[instance.total_demand] * (draw.n - 1)))


def _windows(draw: _Draw) -> Instance:
    one, other = draw.stream.integers(1, draw.n, draw.k), draw.stream.integers(1, draw.n, draw.k)
    free = np.arange(draw.k) % 2 == 1
    earliest, latest = np.minimum(one, other), np.maximum(one, other)
    return draw.instance(earliest=np.where(free, 1, earliest), latest=np.where(free, draw.n, latest))


def _previous(draw: _Draw) -> Instance:
    """Heavy orders level the periods, so nothing is gained by moving a light order from its last place."""
    demands = draw.demands(3)
    demands[: draw.n] = draw.large(5000)
    previous = np.arange(draw.k) % draw.n + 1
    return draw.instance(
        (1, 1, 0), products=1, demands=demands, priorities=draw.idle_priorities(), previous=previous
    )


class Family(NamedTuple):
    """A family is a way of drawing probes. Its name keys their random numbers, so it must not change."""

    name: str
    part: Part
    build: Callable[[_Draw], Instance]
    # Where a feasible plan is hard to find, a sound search may give none, or an unrefined one.
    easily_feasible: bool = True

    def probe(self, number: int, size: Size, settings: CheckSettings) -> Instance:
        """Return one of the family's instances. Each has a feasible plan, given two periods or more."""
        return self.build(_Draw(self.name, number, size, settings))


_PLAIN = (
    Family("total load", Part.TOTAL_LOAD, _total_load),
    Family("product loads", Part.PRODUCT_LOADS, _product_loads),
    Family("priorities", Part.PRIORITIES, _priorities_alone),
    Family("ballast", Part.PRIORITIES, _priorities_beside_ballast),
    Family("total capacity", Part.TOTAL_CAPACITY, _total_capacity),
    Family("product capacities", Part.PRODUCT_CAPACITIES, _product_capacities),
    Family("full periods", Part.FULL_PERIODS, _full_periods),
    Family("balance", Part.BALANCE, _balance),
    Family("everything", Part.EVERYTHING, _everything),
    Family("tight capacities", Part.EVERYTHING, _tight_capacities, easily_feasible=False),
)
_DATED = (
    Family("shares", Part.SHARES, _shares),
    Family("capacity by period", Part.CAPACITY_BY_PERIOD, _capacity_by_period),
    Family("windows", Part.WINDOWS, _windows),
    Family("previous", Part.PREVIOUS, _previous),
)


def families(settings: CheckSettings, size: Size) -> list[Family]:
    """Return the families that can say something about a solver with these settings and limits."""
    a1, a2, a3 = Objective(weights=settings.weights or DEFAULT_OBJECTIVE.weights).weights
    applies = {
        Part.TOTAL_LOAD: a1 > 0,
        Part.PRODUCT_LOADS: a2 > 0 and size.products > 1,
        Part.PRIORITIES: a3 > 0,
        Part.FULL_PERIODS: a1 + a2 > 0,
        Part.SHARES: a1 + a2 > 0,
    }
    if size.periods < 2 or size.orders < 2:
        return []
    return [f for f in (*_PLAIN, *_DATED * settings.dated) if applies.get(f.part, True)]
