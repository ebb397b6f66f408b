"""Metamorphic relations: changes to an instance that leave its optimum as it is."""

from collections.abc import Callable

import numpy as np

from plp_data.model.instance import Instance
from plp_data.model.problem import problem_data
from plp_data.strategies.parts import with_capacities


def _shuffled(instance: Instance, max_demand: int) -> Instance:
    rows = np.array([*range(1, instance.k, 2), *reversed(range(0, instance.k, 2))])
    return instance.replace(
        ids=[instance.ids[row] for row in rows],
        demands=instance.demands[rows],
        priorities=instance.priorities[rows],
        product_indices=instance.product_indices[rows],
    )


def _renamed(instance: Instance, max_demand: int) -> Instance:
    last = len(instance.products) - 1
    products = [product._replace(name=f"item-{i}") for i, product in enumerate(reversed(instance.products))]
    ids = [f"order-{instance.k - row}" for row in range(instance.k)]
    return instance.replace(ids=ids, products=products, product_indices=last - instance.product_indices)


def _scaled(instance: Instance, max_demand: int) -> Instance:
    factor = min(7, max_demand // int(instance.demands.max()))
    capacities = [*(product.capacity for product in instance.products), instance.capacity]
    scaled = instance.replace(demands=instance.demands * factor)
    return with_capacities(scaled, [capacity and capacity * factor for capacity in capacities])


def _reprioritised(instance: Instance, max_demand: int) -> Instance:
    return instance.replace(priorities=100 - 70 * problem_data(instance).ranks ** 2)


RELATIONS: dict[str, Callable[[Instance, int], Instance]] = {
    "shuffling the orders": _shuffled,
    "renaming the orders and products": _renamed,
    "scaling the demands and capacities": _scaled,
    "a change of priorities that keeps their order": _reprioritised,
}
