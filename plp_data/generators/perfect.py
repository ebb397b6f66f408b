"""Generate the paper's perfectly solvable instances. This is version 1."""

from itertools import islice
from typing import NamedTuple

import numpy as np

from plp_data.generators.case import Draft, checked_origin, planted_case
from plp_data.generators.parameters import DEFAULT_SLACK, checked_sizes, draw_sizes
from plp_data.generators.partition import partition, partition_each
from plp_data.generators.stream import Stream
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError
from plp_data.model.limits import MAX_DEMAND
from plp_data.model.numbers import Ints, Number

_AVG_DEMAND_RANGE = (5, 500)
_PARAMETER_DRAWS = 300
_LAYOUT_DRAWS = 10


class _Layout(NamedTuple):
    counts: Ints  # of orders, for each period and product in turn
    period_demand: int


def generate_perfect(
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    avg_demand: int | None = None,
    priority_range: int = 3,
    slack: Number = DEFAULT_SLACK,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate an instance with a plan that scores 0, by the paper's recipe.

    Parameters left out are drawn by the seed, and recorded in `instance.source`.

    Args:
        k: Orders.
        n: Periods.
        m: Products.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        avg_demand: The mean demand of an order, give or take 10%.
        priority_range: Priority values that each period has to itself.
        slack: Capacities are the peak loads of that plan times 1 + `slack`. Below 0, no plan may fit.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        The instance, with an optimal `solution` and the `optimum` unless that plan breaks a capacity.

    Raises:
        ParameterError: A parameter is out of range, or they cannot all be met.

    Example:
        >>> import plp_data
        >>> plp_data.generate_perfect(k=200, n=10, m=3, seed=7).optimum
        Fraction(0, 1)
    """
    k, n, m = checked_sizes(k, n, m)
    avg_demand = optional_whole("avg_demand", avg_demand, 1, MAX_DEMAND)
    priority_range = checked_whole("priority_range", priority_range, 1, 10**12)
    origin = checked_origin("perfect", version, seed, blind, slack)
    choices = origin.stream("parameters")
    draws = 1 if k and n and m and avg_demand else _PARAMETER_DRAWS
    for orders, periods, products in islice(draw_sizes(choices, k, n, m, orders_per_cell=1), draws):
        average = avg_demand or choices.integer(*_AVG_DEMAND_RANGE)
        stream = origin.stream("orders")
        for _ in range(_LAYOUT_DRAWS):
            layout = _draw_layout(stream, orders, periods, products, average)
            if layout.period_demand >= products * int(layout.counts.max()):
                draft = _draw_orders(stream, layout, periods, products, priority_range)
                return planted_case(draft, origin, avg_demand=average, priority_range=priority_range)
    raise ParameterError(
        f"a period's demand ({layout.period_demand:,} in the last draw) must be at least m = {products} "
        f"times the largest count of orders in one period and product ({layout.counts.max():,}); "
        "raise avg_demand"
    )


def _draw_layout(stream: Stream, orders: int, periods: int, products: int, average: int) -> _Layout:
    per_period = partition(stream, orders, periods, least=products)
    counts = partition_each(stream, per_period, np.full(periods, products, dtype=np.int64))
    mean = orders * average // periods
    return _Layout(counts, stream.integer(mean - mean // 10, mean + mean // 10))


def _draw_orders(stream: Stream, layout: _Layout, periods: int, products: int, priority_range: int) -> Draft:
    targets = partition(stream, layout.period_demand, products, least=int(layout.counts.max()))
    demands = partition_each(stream, np.tile(targets, periods), layout.counts)
    cells = np.repeat(np.arange(periods * products, dtype=np.int64), layout.counts)
    slots, product_indices = np.divmod(cells, products)
    priorities = (periods - 1 - slots) * priority_range + stream.integers(1, priority_range, len(demands))
    return Draft(periods, demands, priorities, product_indices, slots)
