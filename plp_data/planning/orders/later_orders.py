"""This module counts and leaves out the orders that are due after the day of `due_until`."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from itertools import compress

from plp_data.model.errors import InputError, counted
from plp_data.model.numbers import decimal_text
from plp_data.model.option_names import setting
from plp_data.planning.findings import Findings
from plp_data.planning.rows.classify import OrderLines


def report_later_orders(
    lines: OrderLines, rows: set[int], quantities: Mapping[str, Fraction], until: date, findings: Findings
) -> None:
    uses = Counter(compress(lines.quantity_keys(), map(rows.__contains__, lines.numbers)))
    total = decimal_text(sum(quantities[key] * count for key, count in uses.items()))
    account = f"{counted(len(rows), 'order')} left out, total quantity {total}" if rows else "no order"
    findings.choose("due later", f"{account} (after {until} in {lines.columns.describe('deadline')})")


def leave_out_later_orders(lines: OrderLines, rows: set[int], until: date) -> None:
    """Drop the rows. They do not count as unusable, whatever else is wrong with them."""
    lines.refuse(dict.fromkeys(rows, ""))
    lines.invalid = {number: reason for number, reason in lines.invalid.items() if number not in rows}
    if not lines.numbers and not lines.invalid:
        raise InputError(
            f"{setting('due_until', str(until))} leaves no order, as all are due later in "
            f"{lines.columns.describe('deadline')}; give a later day"
        )
