"""This module keeps what a planner decided in the last plan, and what the replan made of it."""

from typing import NamedTuple

from plp_data.model.instance import Instance
from plp_data.model.source import DECISIONS, misfit, source_of


class Decisions(NamedTuple):
    """`LastPlan.frozen` lists every order that is held in its period, be it by the freeze or by a pin."""

    freeze: int = 0  # the number of frozen periods
    firm: bool = False  # whether they are closed to other orders
    pinned: list[str] = []  # the orders that a pin holds
    pins: dict[str, str] = {}  # the cells of the column `pin`, to pass on
    notes: dict[str, str] = {}  # the cells of the column `note`, to pass on
    shut_out: dict[str, int] = {}  # the orders that may not enter the firm periods, with their own earliest
    more_urgent: dict[str, int] = {}  # the orders that move free of charge, with their last period
    old_quantities: dict[str, str] = {}  # the last plan's quantity, where it differs from the book's
    taken_up: list[str] = []  # the orders that the last plan had postponed
    due_later: list[str] = []  # the gone orders that are still in the book, but due after `due_until`


def decisions_of(instance: Instance) -> Decisions:
    """Return the instance's record, which is empty unless it is a replan. Raise an error if it is damaged."""
    record = source_of(instance).record(DECISIONS, Decisions) or Decisions()
    periods = (record.freeze, *record.shut_out.values(), *record.more_urgent.values())
    if not all(0 <= period <= instance.n for period in periods):
        raise misfit(DECISIONS)
    return record
