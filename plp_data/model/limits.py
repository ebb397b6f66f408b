"""This module sets the largest sizes and numbers that plp-data handles."""

from plp_data.model.errors import LimitError, shown

MAX_ORDERS = 2_000_000
MAX_PERIODS = 10_000
MAX_PRODUCTS = 100_000
MAX_CELLS = 20_000_000
MAX_DEMAND = 10**12
MAX_SHARE = 10**9
MAX_PRIORITY = 2**63 - 1
MAX_FILE_BYTES = 512_000_000
MAX_DEPTH = 32


def check_sizes(orders: int = 1, periods: int = 1, products: int = 1) -> None:
    for count, limit, what in (
        (orders, MAX_ORDERS, "orders"),
        (periods, MAX_PERIODS, "periods"),
        (products, MAX_PRODUCTS, "products"),
        (periods * products, MAX_CELLS, "periods times products"),
    ):
        if count > limit:
            raise LimitError(f"{shown(count)} {what} is past the limit of {limit:,}; use fewer")
