"""This module keeps what the import gave up in order to make an overloaded book fit."""

from typing import NamedTuple

from plp_data.model.instance import Instance
from plp_data.model.source import OVERLOAD, misfit, source_of


class PostponedOrder(NamedTuple):
    """A postponed order is in the book, but not in the instance. Its numbers are in the instance's units."""

    id: str
    product: str
    demand: int
    priority: int
    deadline: int  # 0 if it is not due within the horizon
    previous: int  # its period in the last plan, or 0
    reason: str  # why it gave way, in a planner's words


class Overtime(NamedTuple):
    """This is one capacity that was raised. The instance has the new one."""

    period: int
    product: str | None  # None for the total
    usual: str  # the capacity before, as a fraction or a decimal in the instance's units


class Overload(NamedTuple):
    remedy: str = ""  # "postpone" or "overtime"
    postponed: list[PostponedOrder] = []
    windows: dict[str, tuple[int, int]] = {}  # an order's earliest and latest, where the remedy changed them
    overtime: list[Overtime] = []
    released: list[str] = []  # the orders that were frozen or pinned in a period without room for them


def overload_of(instance: Instance) -> Overload:
    """Return the instance's record, which is empty without a remedy. Raise an error if it is damaged."""
    record = source_of(instance).record(OVERLOAD, Overload) or Overload()
    periods = [end for window in record.windows.values() for end in window]
    periods += [end for order in record.postponed for end in (order.deadline, order.previous)]
    if not all(0 <= period <= instance.n for period in periods):
        raise misfit(OVERLOAD)
    if not all(1 <= raised.period <= instance.n for raised in record.overtime):
        raise misfit(OVERLOAD)
    return record
