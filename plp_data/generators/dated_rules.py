"""Both styles of dated instance get their calendar rules here (version 1)."""

from typing import NamedTuple

import numpy as np

from plp_data.generators.calendar import Calendar
from plp_data.generators.case import Draft, Origin, assemble
from plp_data.model.instance import Instance, Product
from plp_data.model.numbers import Ints


class Plant(NamedTuple):
    """A plant holds the arguments of `generate_dated`, checked and complete."""

    origin: Origin
    calendar: Calendar
    orders: int
    products: int
    style: str
    period: str
    replan: bool
    bottleneck: bool
    rush: int
    avg_demand: int

    def assemble(self, demands: Ints, priorities: Ints, products: Ints, slots: Ints) -> tuple[Instance, Ints]:
        """Return an instance of the shuffled orders on the calendar, and their slots."""
        draft = Draft(len(self.calendar.shares), demands, priorities, products, slots)
        recorded = ("style", "period", "replan", "bottleneck", "rush", "avg_demand")
        instance, plan = assemble(draft, self.origin, **{name: getattr(self, name) for name in recorded})
        return instance.replace(shares=self.calendar.shares, labels=self.calendar.labels), plan - 1

    def with_slack(self, loads: Ints) -> Ints:
        above, below = (1 + self.origin.slack).as_integer_ratio()
        return np.array(loads.astype(object) * above // below)


def with_rules(instance: Instance, limits: Ints, earliest: Ints, latest: Ints, previous: Ints) -> Instance:
    """Return the instance with these calendar rules.

    `limits` has a row for each product and for the total, and a column for each slot. The other arrays give a
    slot for each order, where -1 means that it has no previous one.
    """
    *by_product, total = map(tuple, limits.tolist())
    return instance.replace(
        capacity=total,
        products=[Product(product.name, c) for product, c in zip(instance.products, by_product, strict=True)],
        earliest=[slot + 1 if slot else None for slot in earliest.tolist()],
        latest=[slot + 1 if slot < instance.n - 1 else None for slot in latest.tolist()],
        previous=previous + 1,
    )
