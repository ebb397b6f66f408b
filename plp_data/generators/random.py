"""Generate the paper's random instances. This is version 1."""

import numpy as np

from plp_data.generators.case import Draft, assemble, checked_origin
from plp_data.generators.parameters import DEFAULT_SLACK, checked_sizes, draw_sizes
from plp_data.generators.partition import partition
from plp_data.generators.stream import Stream
from plp_data.generators.witness import largest_first
from plp_data.model.arguments import optional_whole
from plp_data.model.case import Case
from plp_data.model.numbers import Ints, Number

_DEMAND_VALUES = (1, 50)
_DEMAND_CEILING = (1000, 5000)


def generate_random(
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    priority_levels: int | None = None,
    slack: Number = DEFAULT_SLACK,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate an instance whose optimum is not known, by the paper's recipe.

    Parameters left out are drawn by the seed, and recorded in `instance.source`.

    Args:
        k: Orders.
        n: Periods.
        m: Products.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        priority_levels: Priorities run from 0 to this less 1.
        slack: Capacities are the peak loads of a level plan times 1 + `slack`. Below 0, no plan may fit.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        A case that has only its `instance`.

    Raises:
        ParameterError: A parameter is out of range, or they cannot all be met.

    Example:
        >>> import plp_data
        >>> plp_data.generate_random(k=300, n=20, seed=1).instance.k
        300
    """
    k, n, m = checked_sizes(k, n, m)
    priority_levels = optional_whole("priority_levels", priority_levels, 1, 10**18)
    origin = checked_origin("random", version, seed, blind, slack)
    choices = origin.stream("parameters")
    k, n, m = next(draw_sizes(choices, k, n, m, orders_per_cell=0))
    priority_levels = priority_levels or choices.integer(1, 3 * n)
    stream = origin.stream("orders")
    product_indices = np.repeat(np.arange(m, dtype=np.int64), partition(stream, k, m))
    demands = _draw_demands(stream, product_indices, m)
    priorities = stream.integers(0, priority_levels - 1, k)
    draft = Draft(n, demands, priorities, product_indices, largest_first(demands, product_indices, n))
    return Case(assemble(draft, origin, priority_levels=priority_levels)[0])


def _draw_demands(stream: Stream, product_indices: Ints, products: int) -> Ints:
    """Draw the orders' demands. Each product has a few values of its own, and each order takes one."""
    value_counts = stream.integers(*_DEMAND_VALUES, products)
    ceilings = stream.integers(*_DEMAND_CEILING, products)
    values = stream.below(np.repeat(ceilings, value_counts)) + 1
    first_value = np.cumsum(value_counts) - value_counts
    return values[first_value[product_indices] + stream.below(value_counts[product_indices])]
