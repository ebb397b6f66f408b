"""Generate instances with a proven optimum that sorting and cutting does not find. This is version 1."""

from itertools import islice

import numpy as np

from plp_data.evaluation.bounds.closed_form import closed_form_bound
from plp_data.generators.case import Draft, checked_origin, planted_case
from plp_data.generators.parameters import DEFAULT_SLACK, checked_sizes, draw_sizes
from plp_data.generators.partition import partition_each
from plp_data.generators.stream import Stream
from plp_data.model.arguments import checked_whole, optional_whole
from plp_data.model.case import Case
from plp_data.model.errors import ParameterError
from plp_data.model.limits import MAX_DEMAND, MAX_PERIODS, MAX_PRODUCTS
from plp_data.model.numbers import Ints, Number

_AVG_DEMAND_RANGE = (50, 500)
_MOST_ORDERS_A_CELL = 6
_SIZE_DRAWS = 300


def generate_planted(
    *,
    k: int | None = None,
    n: int | None = None,
    m: int | None = None,
    seed: int | None = None,
    avg_demand: int | None = None,
    band: int = 3,
    sparse: int = 0,
    patterns: int = 0,
    slack: Number = DEFAULT_SLACK,
    blind: bool = False,
    version: int = 1,
) -> Case:
    """Generate an instance with a plan that meets the closed-form bound, and is hard to find.

    Parameters left out are drawn by the seed, and recorded in `instance.source`.

    Args:
        k: Orders.
        n: Periods.
        m: Products.
        seed: The same seed gives the same instance, in every release. None takes a fresh one.
        avg_demand: The typical demand of an order. Larger is harder.
        band: How many periods have the same priority value.
        sparse: Products that cannot be level (0, or 2 and more), which lifts the optimum above 0.
        patterns: A product's periods repeat so many splits of its load, and so its demands; 0 for none.
        slack: Capacities are the peak loads of that plan times 1 + `slack`. Below 0, no plan may fit.
        blind: Leave the seed out of the instance, for competitions.
        version: The generator's version.

    Returns:
        The instance, with an optimal `solution` and the `optimum` unless that plan breaks a capacity.

    Raises:
        ParameterError: A parameter is out of range, or they cannot all be met.

    Example:
        >>> import plp_data
        >>> plp_data.generate_planted(k=600, n=30, m=7, sparse=3, seed=1).optimum > 0
        True
    """
    k, n, m = checked_sizes(k, n, m)
    avg_demand = optional_whole("avg_demand", avg_demand, 2, MAX_DEMAND // 4)
    band = checked_whole("band", band, 2, MAX_PERIODS)
    sparse = checked_whole("sparse", sparse, 0, MAX_PRODUCTS)
    patterns = checked_whole("patterns", patterns, 0, MAX_PERIODS)
    origin = checked_origin("planted", version, seed, blind, slack)
    choices = origin.stream("parameters")
    k, n, m = _sizes(choices, k, n, m, sparse)
    avg_demand = avg_demand or choices.integer(*_AVG_DEMAND_RANGE)
    stream = origin.stream("orders")
    lumpy = _sparse_orders(stream, n, sparse, avg_demand)
    level = _level_orders(stream, k - lumpy.shape[1], n, m - sparse, avg_demand, patterns)
    level[1] += sparse
    demands, product_indices, slots = np.concatenate([lumpy, level], axis=1)
    # Each period has two halves, and a value ends in the middle of one: no cut by priority is a period's.
    halves = 2 * (n - 1 - slots) + stream.integers(1, 2, k)
    draft = Draft(n, demands, halves // (2 * (band - 1)) + 1, product_indices, slots)
    case = planted_case(draft, origin, avg_demand=avg_demand, band=band, sparse=sparse, patterns=patterns)
    if case.optimum is not None and case.optimum != closed_form_bound(case.instance).value:
        raise ParameterError("the optimum of so many sparse products cannot be certified; use fewer")
    return case


def _sizes(stream: Stream, k: int | None, n: int | None, m: int | None, sparse: int) -> tuple[int, int, int]:
    """Draw (k, n, m) until there are few orders for each period and product, or else take the fewest."""
    if sparse == 1:
        raise ParameterError(
            "sparse: expected 0, or 2 and more; one sparse product would leave the total uneven"
        )
    draws = islice(draw_sizes(stream, k, n, m, orders_per_cell=2), 1 if k and n and m else _SIZE_DRAWS)
    usable = [sizes for sizes in draws if not sparse or (sparse < sizes[2] and sparse <= sizes[1])]
    if not usable:
        raise ParameterError(
            f"sparse = {sparse} needs m > sparse and n >= sparse; give --m and --n, or a larger --k"
        )
    return min(usable, key=lambda sizes: max(-(-sizes[0] // (sizes[1] * sizes[2])), _MOST_ORDERS_A_CELL))


def _sparse_orders(stream: Stream, periods: int, products: int, average: int) -> Ints:
    """Draw the orders of the sparse products, as a table with three rows: demands, products and slots.

    Every period gets the same load, and no product is in all of them.

    Each order exceeds its product's target and is alone in its period, which is the best a product can do.
    """
    if not products:
        return np.empty((3, 0), dtype=np.int64)
    each = 2 if -(-2 * periods // products) < periods else 1
    most = -(-each * periods // products)
    size = 2 * average
    # Within this of `size`, the smallest order times n still exceeds the total of `most` of the largest.
    spread = (size * (periods - most) - 1) // (periods + most) if each == 2 else 0
    offsets = stream.integers(-spread, spread, periods)
    demands = size + np.stack([offsets, -offsets][:each], axis=1).reshape(-1)
    slots = np.repeat(stream.permutation(periods), each)
    return np.stack([demands, np.arange(each * periods) % products, slots])


def _level_orders(
    stream: Stream, orders: int, periods: int, products: int, average: int, patterns: int
) -> Ints:
    """Draw orders that give every period the same load of every product.

    They are returned as a table with three rows: demands, products and slots.
    """
    cells = periods * products
    fewest, extra = divmod(orders, cells)
    counts = fewest + (stream.permutation(cells) < extra)
    mean = orders * average // cells
    targets = np.maximum(stream.integers(mean - mean // 2, mean + mean // 2, products), counts.max())
    product_indices = np.arange(cells) % products
    # Cells with the same key are split alike.
    choice = stream.integers(0, patterns - 1, cells) if patterns else np.arange(cells) // products
    keys = (choice * products + product_indices) * 2 + counts - fewest
    distinct, key_of_cell = np.unique(keys, return_inverse=True)
    sizes = fewest + distinct % 2
    splits = partition_each(stream, targets[distinct // 2 % products], sizes)
    cell = np.repeat(np.arange(cells), counts)
    place = np.arange(orders) - (np.cumsum(counts) - counts)[cell]
    demands = splits[(np.cumsum(sizes) - sizes)[key_of_cell[cell]] + place]
    return np.stack([demands, product_indices[cell], cell // products])
