"""Metamorphic relations: changes to an instance that leave its optimum as it is."""

from collections.abc import Callable
from typing import Any

from plp_data.model.checks import Capacities
from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.problem import problem_data
from plp_data.strategies.parts import capacities_of, with_capacities
from plp_data.testing.simplifying import with_rows

Relation = Callable[[Instance, int], Instance]


def _shuffled(instance: Instance, max_demand: int) -> Instance:
    return with_rows(instance, [*range(1, instance.k, 2), *reversed(range(0, instance.k, 2))])


def _renamed(instance: Instance, max_demand: int) -> Instance:
    last = len(instance.products) - 1
    products = [product._replace(name=f"item-{i}") for i, product in enumerate(reversed(instance.products))]
    ids = [f"order-{instance.k - row}" for row in range(instance.k)]
    return instance.replace(ids=ids, products=products, product_indices=last - instance.product_indices)


def _scaled(instance: Instance, max_demand: int) -> Instance:
    factor = min(7, max_demand // int(instance.demands.max()))

    def grown(capacity: Capacities) -> Capacities:
        if isinstance(capacity, tuple):
            return tuple(limit and limit * factor for limit in capacity)
        return capacity and capacity * factor

    scaled = instance.replace(demands=instance.demands * factor)
    return with_capacities(scaled, list(map(grown, capacities_of(instance))))


def _reprioritised(instance: Instance, max_demand: int) -> Instance:
    return instance.replace(priorities=100 - 70 * problem_data(instance).ranks ** 2)


def _reversed(instance: Instance, max_demand: int) -> Instance:
    """Time runs backwards, so that releases become deadlines."""
    given = calendar_arguments(instance)
    changes: dict[str, Any] = {key: given[key][::-1] for key in ("shares", "labels") if key in given}
    for key, mirror in (("earliest", "latest"), ("latest", "earliest"), ("previous", "previous")):
        column = given.get(mirror, [None] * instance.k)
        changes[key] = [period and instance.periods + 1 - period for period in column]
    capacities = [c[::-1] if isinstance(c, tuple) else c for c in capacities_of(instance)]
    return with_capacities(instance.replace(priorities=-instance.priorities, **changes), capacities)


RELATIONS: dict[str, Relation] = {
    "shuffling the orders": _shuffled,
    "renaming the orders and products": _renamed,
    "scaling the demands and capacities": _scaled,
    "a change of priorities that keeps their order": _reprioritised,
}
DATED_RELATIONS = RELATIONS | {"reversing the periods and the priorities": _reversed}
