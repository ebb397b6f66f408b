"""Instances and plans as tables in the user's own units."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.formats.instances import DATED_FORMAT, format_of
from plp_data.formats.plan_tables import PLAN_HEADER, is_reserved
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import problem_data
from plp_data.model.units import import_scale
from plp_data.planning.sheets.book_columns import BookColumn, PlainDecimal
from plp_data.tables.writing import Cells


class Units:
    """What an import did to the user's numbers, as its source records it."""

    def __init__(self, instance: Instance) -> None:
        self.scale = import_scale(instance)
        self.sign = -1 if (instance.source or {}).get("low_is_urgent") is True else 1

    def quantity(self, amount: int | Fraction) -> int | Decimal:
        value = amount if self.scale == 1 else Fraction(amount, self.scale)
        return value.numerator if value.denominator == 1 else PlainDecimal(str(decimal_text(value)))

    def target(self, amount: Fraction) -> Decimal:
        """Rounded to a spreadsheet's 15 digits, but never so far that it cannot be told from a load."""
        digits = max(15, len(str(int(amount))) + 2)
        return PlainDecimal(Context(prec=digits).divide(amount.numerator, amount.denominator * self.scale))


def order_rows(instance: Instance, further: Mapping[str, Cells]) -> Iterator[Cells]:
    units = Units(instance)
    yield "order", "product", "quantity", "priority", *further
    for order, *cells in zip(instance.orders, *further.values(), strict=True):
        yield order.id, order.product, units.quantity(order.demand), order.priority, *cells


def book_headings(instance: Instance, book: Sequence[BookColumn]) -> list[str]:
    """The book's own names, but for those that a reader would take for ours."""
    dated = bool(book) and format_of(instance) == DATED_FORMAT
    return [column.name + " (book)" * is_reserved(column.name, dated=dated) for column in book]


def plan_rows(
    instance: Instance, periods: Ints, ours: Mapping[str, Cells], book: Sequence[BookColumn]
) -> Iterator[Cells]:
    """By period, and within it the most urgent first. `ours` are the columns from the period on."""
    units = Units(instance)
    further = list(zip(*ours.values(), *(column.values() for column in book), strict=True))
    yield *PLAN_HEADER[:-1], *ours, *book_headings(instance, book)
    for row in np.lexsort((problem_data(instance).ranks, periods)).tolist():
        order, demand, priority, product = instance.orders[row]
        yield order, product, units.quantity(demand), units.sign * priority, *further[row]


def load_rows(instance: Instance, periods: Ints) -> Iterator[Cells]:
    """For periods that are all alike: a row for each, then the targets and the capacities."""
    units, loads = Units(instance), np.roll(load_table(instance, periods - 1), 1, axis=0)
    yield "period", "total", *(product.name for product in instance.products)
    for slot in range(instance.periods):
        yield slot + 1, *map(units.quantity, loads[:, slot].tolist())
    data = problem_data(instance)
    yield "target", *(units.target(data.target(row, 0)) for row in range(-1, len(instance.products)))
    # As the user gave them: the problem's limits are rounded down to whole loads.
    capacities = [data.capacity(row, 0) for row in range(-1, len(instance.products))]
    yield "capacity", *(None if capacity is None else units.quantity(capacity) for capacity in capacities)
