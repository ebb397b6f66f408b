"""This module keeps the orders' due dates, of which the instance itself knows only the periods."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from plp_data.model.instance import Instance
from plp_data.model.records import stored_record
from plp_data.model.source import DUE_DATES, misfit, source_of


class _DueDates(NamedTuple):
    orders: dict[str, list[str]]  # by ISO date, the orders that are due then


def due_date_source(ids: Sequence[str], days: Sequence[date | None]) -> dict[str, Any]:
    """Return the part of a source that holds these orders' due dates."""
    by_day: dict[date | None, list[str]] = {day: [] for day in dict.fromkeys(days)}
    for order, day in zip(ids, days, strict=True):
        by_day[day].append(order)
    orders = {day.isoformat(): own for day, own in by_day.items() if day}
    return {DUE_DATES: stored_record(_DueDates(orders))} if orders else {}


def due_dates_of(instance: Instance) -> dict[str, date]:
    """Return the due date of each order that has one, postponed orders included.

    It is empty unless the book was imported with deadlines.
    """
    record = source_of(instance).record(DUE_DATES, _DueDates) or _DueDates({})
    try:
        days = list(map(date.fromisoformat, record.orders))
    except ValueError:
        raise misfit(DUE_DATES) from None
    return {order: day for day, own in zip(days, record.orders.values(), strict=True) for order in own}
