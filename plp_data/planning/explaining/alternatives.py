"""This module works out what would change if one order alone moved to each other period."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data

TOTAL = -1  # the row of the total load, after those of the products


class LoadChange(NamedTuple):
    """This is what a move does to the total load, or to the load of the order's product."""

    row: int
    load: int  # in the new period, with the order
    capacity: Fraction | int | None  # there
    target: Fraction  # there
    cost: Fraction  # what the deviations in both periods add to the objective

    @property
    def overflows(self) -> bool:
        return self.capacity is not None and self.load > self.capacity


class Alternative(NamedTuple):
    """An alternative is another period for the order, while all other orders stay where they are."""

    period: int
    loads: tuple[LoadChange, ...]  # the total first
    inversions: int  # how many more pairs of orders would be out of order
    moves: int  # 1 if the order would leave its period of the last plan, and -1 if it would return there
    cost: Fraction  # what all this adds to the objective


def alternatives(instance: Instance, slots: Ints, order: int) -> Iterator[Alternative]:
    """Yield each other period for the order at this position. `slots` are the plan's periods from 0."""
    data, loads, origin = problem_data(instance), load_table(instance, slots), int(slots[order])
    demand, previous = int(instance.demands[order]), int(data.previous[order])
    more_urgent, less_urgent = (
        np.cumsum(np.bincount(slots[chosen], minlength=instance.n))
        for chosen in (data.ranks < data.ranks[order], data.ranks > data.ranks[order])
    )
    inversions = (more_urgent[-1] - more_urgent + np.append(0, less_urgent[:-1])).tolist()

    def deviation_cost(row: int, slot: int, change: int) -> Fraction:
        deviation = int(loads[row, slot]) - data.target(row, slot)
        return data.deviation_costs[row] * (
            abs(deviation + change) ** data.power - abs(deviation) ** data.power
        )

    for slot in (slot for slot in range(instance.n) if slot != origin):
        changes = tuple(
            LoadChange(
                row,
                int(loads[row, slot]) + demand,
                data.capacity(row, slot),
                data.target(row, slot),
                deviation_cost(row, origin, -demand) + deviation_cost(row, slot, demand),
            )
            for row in (TOTAL, int(instance.product_indices[order]))
        )
        inverted, moves = inversions[slot] - inversions[origin], (origin == previous) - (slot == previous)
        cost = (
            sum(change.cost for change in changes) + inverted * data.inversion_cost + moves * data.move_cost
        )
        yield Alternative(slot + 1, changes, inverted, moves, cost)
