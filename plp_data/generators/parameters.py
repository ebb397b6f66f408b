"""Check a generator's parameters, and draw those that were left out."""

import os
from collections.abc import Iterator
from fractions import Fraction

from plp_data.generators.stream import Stream
from plp_data.model import limits
from plp_data.model.arguments import MAX_SEED, checked_whole, optional_whole
from plp_data.model.errors import InputError, ParameterError, shown
from plp_data.model.numbers import Number, exact

DEFAULT_SLACK = Fraction(1, 10)
ORDER_RANGE, PERIOD_RANGE, PRODUCT_RANGE = (100, 4000), (2, 80), (1, 20)


def checked_seed(seed: int | None, *, blind: bool) -> int:
    """Return the checked seed, or a fresh one: short enough to type, or if `blind` too long to guess."""
    if seed is None:
        return int.from_bytes(os.urandom(15 if blind else 3), "big")
    return checked_whole("seed", seed, 0, MAX_SEED)


def series_seed(first: int, index: int, *, blind: bool) -> int:
    """Return the seed of one instance of a series.

    Seeds count up. Blind ones are hashed, so that one published solution gives away no other.
    """
    if not blind:
        return first + index
    return int.from_bytes(Stream("series", first, index).words(2).astype("<u8").tobytes(), "little")


def checked_slack(slack: Number) -> Fraction:
    try:
        number = exact(slack)
    except InputError as error:
        raise ParameterError(f"slack: {error}") from None
    if not -1 <= number <= 10**6 or number.denominator > 10**30:
        raise ParameterError(
            f"slack: expected a number from -1 to 1,000,000, such as 0.1, got {shown(slack)}"
        )
    return number


def checked_sizes(k: object, n: object, m: object) -> tuple[int | None, int | None, int | None]:
    orders = optional_whole("k", k, 1, limits.MAX_ORDERS)
    periods = optional_whole("n", n, 1, limits.MAX_PERIODS)
    products = optional_whole("m", m, 1, limits.MAX_PRODUCTS)
    if periods and products and periods * products > limits.MAX_CELLS:
        raise ParameterError(f"n·m = {periods * products:,} is past the limit of {limits.MAX_CELLS:,}")
    return orders, periods, products


def draw_sizes(
    stream: Stream, k: int | None, n: int | None, m: int | None, *, orders_per_cell: int
) -> Iterator[tuple[int, int, int]]:
    """Yield endless draws of (k, n, m) from the paper's ranges, with k >= orders_per_cell·n·m and k >= m.

    A range gives way only where the given values leave no room in it.
    """

    def fewest_orders(periods: int, products: int) -> int:
        return max(orders_per_cell * periods, 1) * products

    least = fewest_orders(n or 1, m or 1)
    if least > (k or limits.MAX_ORDERS):
        factor = "" if orders_per_cell == 1 else f"{orders_per_cell}·"
        condition = f"k >= {factor}n·m (orders for every period and product)" if orders_per_cell else "k >= m"
        given = f"k = {k:,}" if k else f"the limit for k is {limits.MAX_ORDERS:,}"
        raise ParameterError(f"this generator needs {condition}, which is {least:,} here, but {given}")
    needed = fewest_orders(n or PERIOD_RANGE[0], m or 1)
    most_orders = k or min(ORDER_RANGE[1] if needed <= ORDER_RANGE[1] else 2 * needed, limits.MAX_ORDERS)
    fewest = k or max(ORDER_RANGE[0], least)
    most_periods = n or min(PERIOD_RANGE[1], most_orders // least if orders_per_cell else PERIOD_RANGE[1])
    fewest_periods = n or min(PERIOD_RANGE[0], most_periods)
    most_products = m or min(PRODUCT_RANGE[1], most_orders // fewest_orders(fewest_periods, 1))
    while True:
        orders = stream.integer(fewest, most_orders)
        periods = stream.integer(fewest_periods, most_periods)
        products = stream.integer(m or PRODUCT_RANGE[0], most_products)
        if orders >= fewest_orders(periods, products):
            yield orders, periods, products
