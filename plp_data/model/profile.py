"""A profile is a summary of an instance, of limited size, from which similar instances (twins) are made."""

from typing import NamedTuple

from plp_data.model.objective import Objective

MILLION = 10**6
# These limits keep a profile small, however large the instance is.
MAX_GROUPS = 40
MAX_ENTRIES = 12  # in each of a group's lists of products, common demands and bands
MAX_TIERS = 16
MAX_LEVEL_RUNS = 100


class Run(NamedTuple):
    """So many products, or so many priority levels, have so many orders between them."""

    members: int
    orders: int


class CommonDemand(NamedTuple):
    """So many orders have exactly this demand."""

    lots: int
    orders: int


class Band(NamedTuple):
    """So many orders have so many different demands from `low` to `high` lots, which add up to `total`."""

    orders: int
    values: int
    low: int
    high: int
    total: int


class Group(NamedTuple):
    """A group describes one product, or several that are pooled.

    Attributes:
        products: The products' numbers of orders.
        lot: The unit in which `common` and `bands` count demands.
        common: The most frequent demands.
        bands: All other demands.
        tiers: The number of orders in each tier of neighbouring priority levels, the least urgent first.
        priority_by_demand: The rank correlation of the two, in percent of the strongest that ties allow.
        priority_by_product: The percentage of the variance of priority ranks that lies between products.
        demand_by_product: The same for the ranks of demands.
        limited: The number of products that have a capacity.
        tightness: The mean of their least possible peak load over their capacity, in millionths.
    """

    products: tuple[Run, ...]
    lot: int
    common: tuple[CommonDemand, ...]
    bands: tuple[Band, ...]
    tiers: tuple[int, ...]
    priority_by_demand: int
    priority_by_product: int
    demand_by_product: int
    limited: int
    tightness: int | None

    @property
    def k(self) -> int:
        return sum(run.orders for run in self.products)

    @property
    def m(self) -> int:
        return sum(run.members for run in self.products)


class Profile(NamedTuple):
    """A profile holds all that a twin knows of its original.

    Attributes:
        periods: The number of periods.
        objective: The form and weights with which plans are scored.
        utilisation: The total demand over all periods' capacity in millionths, or None for no capacity.
        levels: The priority levels' numbers of orders, the least urgent first.
        groups: The products.
    """

    periods: int
    objective: Objective
    utilisation: int | None
    levels: tuple[Run, ...]
    groups: tuple[Group, ...]

    @property
    def k(self) -> int:
        return sum(group.k for group in self.groups)

    @property
    def m(self) -> int:
        return sum(group.m for group in self.groups)
