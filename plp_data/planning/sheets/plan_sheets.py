"""These functions lay out instances and plans as tables in the user's own units."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Context, Decimal
from fractions import Fraction

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.formats.instances import DATED_FORMAT, format_of
from plp_data.formats.plan_tables import DECISION_COLUMNS, PLAN_HEADER, is_reserved
from plp_data.model.errors import InputError
from plp_data.model.instance import Instance
from plp_data.model.numbers import Ints, decimal_text
from plp_data.model.problem import problem_data
from plp_data.model.source import BookColumn, source_of
from plp_data.planning.sheets.book_columns import PlainDecimal, typed_cells
from plp_data.tables.writing import Cells

# A planner fills these in, and they pass from plan to plan.
PIN, NOTE = DECISION_COLUMNS


class Units:
    """This undoes the import's scaling of quantities and its negation of priorities."""

    def __init__(self, instance: Instance) -> None:
        source = source_of(instance)
        self.scale = source.scale
        self.sign = -1 if source.low_is_urgent else 1

    def quantity(self, amount: int | Fraction) -> int | Decimal:
        value = amount if self.scale == 1 else Fraction(amount, self.scale)
        if value.denominator == 1:
            return value.numerator
        return PlainDecimal(decimal_text(value) or self.target(Fraction(amount)))

    def target(self, amount: Fraction) -> Decimal:
        """Return a target rounded to a spreadsheet's 15 digits, or to more if it could pass for a load."""
        digits = max(15, len(str(int(amount))) + 2)
        return PlainDecimal(Context(prec=digits).divide(amount.numerator, amount.denominator * self.scale))


def order_rows(instance: Instance, further: Mapping[str, Cells]) -> Iterator[Cells]:
    units = Units(instance)
    yield "order", "product", "quantity", "priority", *further
    for order, *cells in zip(instance.orders, *further.values(), strict=True):
        yield order.id, order.product, units.quantity(order.demand), order.priority, *cells


def has_dated_sheets(instance: Instance) -> bool:
    """Return whether the instance has calendar rules or is a replan."""
    with suppress(InputError):
        if source_of(instance).last_plan:
            return True
    return format_of(instance) == DATED_FORMAT


def book_headings(instance: Instance, book: Sequence[BookColumn]) -> list[str]:
    """Return the names of the order book's columns, with " (book)" after any that the plan also uses."""
    dated = bool(book) and format_of(instance) == DATED_FORMAT
    typed = DECISION_COLUMNS if book and has_dated_sheets(instance) else ()
    return [
        f"{c.name} (book)" if is_reserved(c.name, dated=dated) or c.name in typed else c.name for c in book
    ]


def plan_rows(
    instance: Instance,
    periods: Ints,
    plan_columns: Mapping[str, Cells],
    book: Sequence[BookColumn],
    last_columns: Mapping[str, Cells],
) -> Iterator[Cells]:
    """Yield a header and a row for each order, sorted by period and then with the most urgent first.

    `plan_columns` are the plan's columns from the period on. The order book's own columns follow them,
    and then `last_columns`.
    """
    units = Units(instance)
    further = list(zip(*plan_columns.values(), *map(typed_cells, book), *last_columns.values(), strict=True))
    yield *PLAN_HEADER[:-1], *plan_columns, *book_headings(instance, book), *last_columns
    for index in np.lexsort((problem_data(instance).ranks, periods)).tolist():
        order, demand, priority, product = instance.orders[index]
        yield order, product, units.quantity(demand), units.sign * priority, *further[index]


def load_rows(instance: Instance, periods: Ints) -> Iterator[Cells]:
    """Yield a header, a row for each period, and the targets and capacities, which all periods have."""
    units, loads = Units(instance), np.roll(load_table(instance, periods - 1), 1, axis=0)
    yield "period", "total", *(product.name for product in instance.products)
    for slot in range(instance.periods):
        yield slot + 1, *map(units.quantity, loads[:, slot].tolist())
    data = problem_data(instance)
    yield "target", *(units.target(data.target(row, 0)) for row in range(-1, len(instance.products)))
    # As the user gave them: the problem's limits are rounded down to whole loads.
    capacities = [data.capacity(row, 0) for row in range(-1, len(instance.products))]
    yield "capacity", *(None if capacity is None else units.quantity(capacity) for capacity in capacities)
