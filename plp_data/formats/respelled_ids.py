"""This module finds the ids that a spreadsheet has respelled in a plan's table, as it makes 7 of 007."""

import re
from collections.abc import Sequence
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from plp_data.formats.plan_tables import PlanTable
from plp_data.model.instance import Instance, Order
from plp_data.model.numbers import is_moderate
from plp_data.model.plans import plain_spelling
from plp_data.model.source import source_of
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.cells.numbers import read_decimal
from plp_data.tables.delimited import NumberCell

# A spreadsheet drops these zeros. The zero of 7.0 does not count, as programs add it to whole numbers.
_SPARE_ZEROS = re.compile(r"0[0-9]+(\.[0-9]+)?|[0-9]+\.0*[1-9][0-9]*0")
_ISO_PERIOD = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2})?")


class Lookalike(NamedTuple):
    """An id of the plan that the instance lacks has the same value as one or more of the instance's."""

    names: list[str]  # the instance's ids
    respelled: bool  # whether the plan's id is taken for a respelling
    sure: bool  # whether the plan shows that beyond doubt, either way


def lookalikes(table: PlanTable, instance: Instance, numbers: Sequence[str]) -> dict[int, Lookalike]:
    """Return the lookalikes by their entries in the table.

    `numbers` has the id to look for, for each of the instance's orders. Lines and lots may share one.
    """
    orders = dict.fromkeys(numbers)
    unknown = [entry for entry, name in enumerate(table.ids) if name not in orders]
    if not unknown:
        return {}
    listed = set(table.ids)
    missing: dict[object, list[str]] = {}
    for name in orders:
        if name not in listed:
            missing.setdefault(plain_spelling(name), []).append(name)
    found = {entry: names for entry in unknown if (names := missing.get(plain_spelling(table.ids[entry])))}
    if not found:
        return {}
    evidence = _Evidence(table, instance, numbers, {table.ids[entry] for entry in found})
    return {entry: Lookalike(names, *evidence.verdict(entry, names[0])) for entry, names in found.items()}


class _Evidence:
    """This collects what the plan's cells say about whether a spreadsheet has respelled its ids."""

    def __init__(
        self, table: PlanTable, instance: Instance, numbers: Sequence[str], suspects: set[str]
    ) -> None:
        self._table = table
        self._orders: dict[str, list[Order]] = {}
        for name, order in zip(numbers, instance.orders, strict=True):
            self._orders.setdefault(name, []).append(order)
        self._products, self._quantities = table.column("product"), table.column("quantity")
        self._known_products = {product.name for product in instance.products}
        self._scale = source_of(instance).scale
        self._decimals = {_decimals(name) for name in numbers if isinstance(plain_spelling(name), Decimal)}
        self._ids_intact = table.guarded and any(map(_SPARE_ZEROS.fullmatch, set(table.ids) - suspects))
        self._products_intact = table.guarded and any(map(_SPARE_ZEROS.fullmatch, set(self._products)))
        self._resaved = not table.guarded or any(
            not _ISO_PERIOD.fullmatch(cell)
            and cell not in (instance.labels or ())
            and any(date_readings(cell))
            for cell in set(table.cells)
        )

    def verdict(self, entry: int, name: str) -> tuple[bool, bool]:
        """Return whether the entry's id is a respelling of `name`, and whether that is sure."""
        table, cell = self._table, self._table.ids[entry]
        if not isinstance(plain_spelling(cell), Decimal):  # only spaces or the form of an accent differ
            return True, True
        if not table.guarded and not isinstance(cell, NumberCell):
            return cell == name.strip(), True
        if cell == name.strip() or (table.rows and self._quotes(entry, name)):
            return True, True
        if self._ids_intact or self._has_another_product(entry, name):
            return False, True
        if _decimals(cell) == _decimals(name) or ("." not in name and not cell.partition(".")[2].strip("0")):
            return True, True
        # 4711.1 and 4711.10 may well be two orders, above all in a book that has 4711.2.
        if self._products_intact or self._has_another_quantity(entry, name):
            return False, False
        return (self._resaved, False) if _decimals(cell) in self._decimals else (True, True)

    def _quotes(self, entry: int, name: str) -> bool:
        """Return whether the row still has the id in the order book's own column."""
        cells = zip(self._table.header, self._table.rows[entry].cells, strict=False)
        return any(cell == name and heading not in ("product", "quantity") for heading, cell in cells)

    def _has_another_product(self, entry: int, name: str) -> bool:
        cell, products = self._products[entry], {order.product for order in self._orders[name]}
        if not cell or plain_spelling(cell.casefold()) in {plain_spelling(p.casefold()) for p in products}:
            return False
        # A product's name may have been respelled too, unless it is a plain word.
        return cell in self._known_products or all(p.isascii() and p[:1].isalpha() for p in products)

    def _has_another_quantity(self, entry: int, name: str) -> bool:
        numbers = (read_decimal(self._quantities[entry], mark) for mark in ".,")
        amounts = {Fraction(n) * self._scale for n in numbers if n is not None and is_moderate(n)}
        demands = [order.demand for order in self._orders[name]]
        return bool(amounts) and amounts.isdisjoint([*demands, sum(demands)])


def _decimals(number: str) -> int:
    return len(number.strip().partition(".")[2])
