"""This module counts and leaves out the orders that are due after the day of `due_until`."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from itertools import compress
from typing import NamedTuple

from plp_data.model.errors import InputError, counted
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import setting
from plp_data.planning.findings import Findings
from plp_data.planning.rows.classify import OrderLines
from plp_data.planning.values.names import joined_ids, plain_names


class LaterOrders(NamedTuple):
    """These are the rows that were left out, column by column, so that a replan can recognise them."""

    numbers: list[str]  # the order numbers, which the lines of an order share
    products: list[str]
    columns: dict[str, list[str]]  # the book's own, by their names


NO_LATER_ORDERS = LaterOrders([], [], {})


def report_later_orders(
    lines: OrderLines,
    rows: set[int],
    quantities: Mapping[str, Fraction],
    until: date,
    due: int,
    findings: Findings,
) -> None:
    """Report the rows. `due` is the number of those that have a deadline in the horizon."""
    uses = Counter(compress(lines.quantity_keys(), map(rows.__contains__, lines.numbers)))
    total = decimal_text(sum(quantities[key] * count for key, count in uses.items()))
    account = f"{counted(len(rows), 'order')} left out, total quantity {total}" if rows else "no order"
    missed = f"; {due:,} due within the horizon, which no count of late orders includes" if due else ""
    findings.choose("due later", f"{account} (after {until} in {lines.columns.describe('deadline')}){missed}")


def leave_out_later_orders(lines: OrderLines, rows: set[int], until: date) -> LaterOrders:
    """Drop the rows, and return them. They do not count as unusable, whatever else is wrong with them."""
    columns, is_later = lines.columns, list(map(rows.__contains__, lines.numbers))

    def cells(position: int | None) -> list[str]:
        return list(compress(lines.column(position), is_later))

    parts = [plain_names(cells(position)) for position in columns.id_parts or [columns.positions.get("id")]]
    header = enumerate(columns.header.cells if columns.header else ())
    later = LaterOrders(
        joined_ids(parts) if columns.id_parts else parts[0],
        plain_names(cells(columns.positions.get("product"))),
        {name: cells(position) for position, name in header if position not in columns.positions.values()},
    )
    lines.refuse(dict.fromkeys(rows, ""))
    lines.invalid = {number: reason for number, reason in lines.invalid.items() if number not in rows}
    if not lines.numbers and not lines.invalid:
        raise InputError(
            f"{setting('due_until', str(until))} leaves no order, as all are due later in "
            f"{lines.columns.describe('deadline')}; give a later day"
        )
    return later
