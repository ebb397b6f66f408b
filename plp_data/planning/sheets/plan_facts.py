"""This module gathers what the import recorded about each order, and sets it against a plan."""

from collections.abc import Callable, Mapping
from datetime import date
from functools import cached_property
from typing import NamedTuple, TypeVar

import numpy as np

from plp_data.model.errors import InputError
from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from plp_data.model.source import source_of
from plp_data.planning.records.decisions import Decisions, decisions_of
from plp_data.planning.records.due_dates import due_dates_of
from plp_data.planning.records.order_rules import OrderRules, given_windows, order_rules
from plp_data.planning.records.overload import Overload, PostponedOrder, overload_of
from plp_data.planning.sheets.book_columns import as_dates
from plp_data.planning.sheets.plan_sheets import NOTE, PIN, Units

# By column and then by order, the cells that a planner typed into the plan that is being exported.
TypedCells = Mapping[str, Mapping[str, str]]

LATE, OVERDUE, EARLY = "late", "overdue", "early"

_Record = TypeVar("_Record")


class Delay(NamedTuple):
    periods: int | None  # after its deadline; None for an overdue order that is planned as early as can be
    days: int | None  # from its due date to its period's first day, and at least 1; None without dates


class PlanFacts:
    """This holds a plan with its instance's records. A damaged record counts as empty, with a warning."""

    def __init__(self, instance: Instance, periods: Ints, typed: TypedCells | None = None) -> None:
        self.instance, self.periods, self.units = instance, periods, Units(instance)
        self.planned: list[int] = periods.tolist()
        self.warnings: list[str] = []
        self._typed = typed or {}
        self.last = self.read(lambda instance: source_of(instance).last_plan, None)
        self.decisions = self.read(decisions_of, Decisions())
        self.overload = self.read(overload_of, Overload())
        self.rules = self.read(order_rules, None) or OrderRules(*given_windows(instance), [None] * instance.k)
        self.is_replan = self.last is not None or "previous" in calendar_arguments(instance)
        self.names = period_names(instance)

    def read(self, reader: Callable[[Instance], _Record], empty: _Record) -> _Record:
        """Return a record, as a plan is worth exporting even if the instance's source is damaged."""
        try:
            return reader(self.instance)
        except InputError as error:
            if str(error) not in self.warnings:
                self.warnings.append(str(error))
            return empty

    @cached_property
    def due_dates(self) -> dict[str, date]:
        return self.read(due_dates_of, {})

    @cached_property
    def sequence(self) -> list[int]:
        """Return the orders' indices, sorted by period and then with the most urgent first."""
        indices: list[int] = np.lexsort((problem_data(self.instance).ranks, self.periods)).tolist()
        return indices

    @cached_property
    def previous(self) -> list[int]:
        """Return each order's period in the last plan or 0, even if it may move free of charge."""
        more_urgent, given = self.decisions.more_urgent, self.instance.previous.tolist()
        return [old or more_urgent.get(order, 0) for order, old in zip(self.instance.ids, given, strict=True)]

    @cached_property
    def lateness(self) -> list[str | None]:
        """Return how each order stands to its own window, whatever a freeze or a remedy made of that."""
        overdue = source_of(self.instance).overdue
        orders = zip(self.instance.ids, self.planned, self.rules.releases, self.rules.deadlines, strict=True)
        return [OVERDUE if order in overdue else _lateness(*window) for order, *window in orders]

    @cached_property
    def late(self) -> list[int]:
        """Return the indices of the late and overdue orders, in the plan's sequence."""
        return [index for index in self.sequence if self.lateness[index] in (LATE, OVERDUE)]

    @cached_property
    def has_deadlines(self) -> bool:
        """Return whether due dates bind. If they do not, nothing is known about what is due or late."""
        return bool(any(self.rules.deadlines) or self.due_dates or self.postponed_due)

    @cached_property
    def postponed_due(self) -> int:
        return sum(map(self.is_due, self.overload.postponed))

    def due(self, order: str, deadline: int | None) -> object:
        """Return the order's due date, or failing that the name of its last period, or None."""
        return self.due_dates.get(order) or self.names[deadline or 0]

    def delay(self, index: int) -> Delay:
        """Return by how much a late or overdue order is late."""
        period, deadline = self.planned[index], self.rules.deadlines[index]
        start, due = self.names[period], self.due_dates.get(self.instance.ids[index])
        days = max((start - due).days, 1) if due and isinstance(start, date) else None
        return Delay(period - deadline if deadline and period > deadline else None, days)

    def is_due(self, order: PostponedOrder) -> bool:
        return bool(order.deadline) or order.id in source_of(self.instance).overdue

    def cells_of(self, column: str) -> dict[str, str]:
        """Return the pins or the notes by order. An edited plan's cell wins, even if it was emptied."""
        recorded = {PIN: self.decisions.pins, NOTE: self.decisions.notes}[column]
        return {order: cell for order, cell in {**recorded, **self._typed.get(column, {})}.items() if cell}


def period_names(instance: Instance) -> list[object]:
    """Return each period's date, label or number, after a None that stands for period 0."""
    if instance.labels:
        return [None, *(as_dates(instance.labels) or instance.labels)]
    return [None, *range(1, instance.n + 1)]


def _lateness(period: int | None, release: int | None, deadline: int | None) -> str | None:
    if period and deadline and period > deadline:
        return LATE
    return EARLY if period and release and period < release else None
