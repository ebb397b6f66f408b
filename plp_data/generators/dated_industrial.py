"""Generate dated instances that resemble an order book, with capacities from a witness plan (version 1).

A *place* counts the open slots from 0.
"""

import numpy as np
from numpy.typing import NDArray

from plp_data.evaluation.score import load_table
from plp_data.generators.dated_rules import Plant, with_rules
from plp_data.generators.partition import partition
from plp_data.generators.witness import largest_first_by_shares
from plp_data.model.case import Case
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.solution import Solution

_LOTS = np.array([1, 1, 1, 2, 2, 2, 3, 4, 4, 5, 8, 15])  # in an order; 4 on average
_CUSTOMER_CLASSES = 3


def industrial_case(plant: Plant) -> Case:
    calendar, stream = plant.calendar, plant.origin.stream("promises")
    open_slots, k = calendar.open_slots, plant.orders
    instance, due = _orders(plant)
    release = np.searchsorted(open_slots, due) - stream.integers(1, 4, k)
    earliest = np.where((stream.integers(0, 2, k) == 0) & (release > 0), open_slots[release.clip(0)], 0)
    latest = np.where(stream.integers(0, 4, k) > 0, due, instance.n - 1)
    first_free = int(open_slots[calendar.frozen])
    rushed, priorities = stream.permutation(k)[: plant.rush], instance.priorities.copy()
    priorities[rushed] = priorities.max() + 1
    earliest[rushed], latest[rushed] = first_free, open_slots[calendar.frozen + 1]
    instance, previous = instance.replace(priorities=priorities), np.full(k, -1)
    if plant.replan:
        old = (stream.integers(0, 9, k) > 0) | (due <= first_free)
        old[rushed] = False
        previous[old] = _level_plan(instance, old, calendar.shares, earliest, latest)
        # Since then, some material has been delayed past the period that it was planned for.
        delayed = (stream.integers(0, 19, k) == 0) & (previous >= first_free)
        following = open_slots.take(np.searchsorted(open_slots, previous) + 1, mode="clip")
        delayed &= following < latest
        earliest[delayed] = following[delayed]
        frozen = old & (previous < first_free)
        earliest[frozen] = latest[frozen] = previous[frozen]
    slots = _level_plan(instance, np.full(k, True), calendar.shares, earliest, latest)
    down = calendar.draw_bottleneck(plant.origin.stream("bottleneck"))
    line = int(instance.product_demands.argmax())
    if plant.bottleneck:
        own, shares = instance.product_indices == line, calendar.shares * (np.arange(instance.n) != down)
        slots[own] = _level_plan(instance, own, shares, earliest, latest)
    loads = load_table(instance, slots)
    # A plant's capacity is a rate for each working day or hour.
    rates = -(-loads[:, open_slots] // calendar.shares[open_slots])
    limits = plant.with_slack(rates.max(axis=1, keepdims=True) * calendar.shares)
    if plant.bottleneck:
        limits[line, down] = loads[line, down]
    instance = with_rules(instance, limits, earliest, latest, previous)
    solver = {"name": "witness", "seed": plant.origin.seed}
    return Case(instance, Solution.for_instance(instance, slots + 1, status="feasible", solver=solver))


def _orders(plant: Plant) -> tuple[Instance, Ints]:
    """Draw whole lots of each product, and their due slots. Priorities go by due date, then by customer."""
    stream, k, m = plant.origin.stream("orders"), plant.orders, plant.products
    open_slots, shares = plant.calendar.open_slots, plant.calendar.shares
    products = np.repeat(np.arange(m), partition(stream, k, m, least=k // m // 3 + 1))
    lot_sizes = stream.integers(plant.avg_demand // 8, plant.avg_demand * 3 // 8, m)
    demands = lot_sizes[products] * _LOTS[stream.integers(0, len(_LOTS) - 1, k)]
    # Due dates take no heed of holidays, and crowd in some periods.
    pull = np.where(stream.integers(0, 3, len(shares)) == 0, 3, 1)
    wanted = np.repeat(np.arange(len(shares)), pull)[stream.integers(0, int(pull.sum()) - 1, k)]
    places = np.maximum(np.searchsorted(open_slots, wanted + 1, "right") - 1, 1)
    priorities = (len(shares) - wanted) * _CUSTOMER_CLASSES + stream.integers(0, _CUSTOMER_CLASSES - 1, k)
    return plant.assemble(demands, priorities, products, open_slots[places])


def _level_plan(
    instance: Instance, chosen: NDArray[np.bool_], shares: Ints, earliest: Ints, latest: Ints
) -> Ints:
    demands, products = instance.demands[chosen], instance.product_indices[chosen]
    return largest_first_by_shares(demands, products, shares, earliest[chosen], latest[chosen])
