"""This module builds the columns and sheets that show calendar rules and changes since the last plan."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

from plp_data.evaluation.score import load_table
from plp_data.formats.plan_tables import CHANGES_HEADER
from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.problem import problem_data
from plp_data.model.source import LastPlan
from plp_data.planning.records.order_rules import Hold
from plp_data.planning.records.overload import PostponedOrder
from plp_data.planning.sheets.book_columns import PlainDecimal, as_dates
from plp_data.planning.sheets.plan_facts import PlanFacts, period_names
from plp_data.tables.looks import Unrounded
from plp_data.tables.writing import Cells

Columns = dict[str, Sequence[object]]

MOVED, CARRIED_OVER, NEW, GONE = "moved", "carried over", "new", "gone"
TAKEN_UP, DUE_LATER, POSTPONED, QUANTITY = "taken up", "due later", "postponed", "quantity"
_KINDS = (MOVED, CARRIED_OVER, NEW, TAKEN_UP, GONE, DUE_LATER, POSTPONED, QUANTITY)
# 1.200 may be a spreadsheet's thousand, and stays text.
_SURE_NUMBER = re.compile(r"(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,30}(\.[0-9]{1,30})?")


class DatedSheets:
    """This builds the tables of an instance with calendar rules, and calls periods by their labels."""

    def __init__(self, facts: PlanFacts) -> None:
        self._facts, self._instance, self._names = facts, facts.instance, facts.names
        self._last = facts.last or LastPlan([], {}, {})

    def _period_names(self, periods: Sequence[int | None]) -> list[object]:
        return [self._names[period or 0] for period in periods]

    def _old_period(self, text: str) -> object:
        """Return a period of the last plan as a date or a number, if this instance's periods are such."""
        if isinstance(self._names[1], date) and (dates := as_dates([text])):
            return dates[0]
        return int(text) if not self._instance.labels and re.fullmatch("[0-9]{1,9}", text) else text

    def _previous_periods(self) -> list[object]:
        outside = {order: self._old_period(text) for order, text in self._last.outside.items()}
        named = zip(self._instance.ids, self._period_names(self._facts.previous), strict=True)
        return [outside.get(order) if name is None else name for order, name in named]

    def plan_columns(self) -> Columns:
        """Return the column of periods, and those further columns that apply to some order."""
        facts = self._facts
        (releases, deadlines, holds), planned, late = facts.rules, facts.planned, facts.lateness
        frozen = [
            _frozen_mark(hold, period, before, facts.decisions.freeze)
            for hold, period, before in zip(holds, planned, self._instance.previous.tolist(), strict=True)
        ]
        columns: Columns = {"period": self._period_names(planned)}
        for name, cells, applies in (
            ("release", self._period_names(releases), any(releases)),
            ("deadline", self._period_names(deadlines), any(deadlines)),
            ("late", late, any(releases) or any(deadlines) or any(late)),
            ("frozen", frozen, any(frozen)),
            ("previous", self._previous_periods(), facts.is_replan),
        ):
            if applies:
                columns[name] = cells
        return columns

    def load_rows(self) -> Iterator[Cells]:
        """Yield a header, and a row for each period. A product without a limit has no capacity column."""
        instance, data = self._instance, problem_data(self._instance)
        units, loads = self._facts.units, load_table(instance, self._facts.periods - 1)
        prefixes = {-1: ""} | {row: f"{product.name} " for row, product in enumerate(instance.products)}
        limited = {-1} | {
            row for row, product in enumerate(instance.products) if product.capacity is not None
        }
        headings = []
        for row, prefix in prefixes.items():
            figures = ("load", "target", "capacity") if row in limited else ("load", "target")
            headings += [prefix + figure for figure in figures]
        yield "period", "share", "closed", *headings
        for slot, share in enumerate(instance.shares.tolist()):
            cells = [self._names[slot + 1], share, None if data.limits[-1, slot] else "closed"]
            for row in prefixes:
                cells += (
                    units.quantity(int(loads[row, slot])),
                    Unrounded(units.target(data.target(row, slot))),
                )
                if row in limited:
                    capacity = data.capacity(row, slot)
                    cells.append(None if capacity is None else units.quantity(capacity))
            yield cells

    def change_rows(self) -> list[Cells]:
        """Return a header and a row for each change, sorted by its kind and then as in the plan.

        An order whose quantity changed has a row for that too, with the quantities as `from` and `to`.
        """
        facts, previous = self._facts, self._previous_periods()
        old_quantities = facts.decisions.old_quantities
        taken_up, due_later = set(facts.decisions.taken_up), set(facts.decisions.due_later)
        changes: dict[str, list[Cells]] = {kind: [] for kind in _KINDS}

        def add(order: str, product: str, demand: int, kind: str | None, old: object, new: object) -> None:
            quantity = facts.units.quantity(demand)
            if kind:
                changes[kind].append((order, product, quantity, kind, old, new))
            if order in old_quantities:
                before = _quantity(old_quantities[order])
                changes[QUANTITY].append((order, product, quantity, QUANTITY, before, quantity))

        for index in facts.sequence:
            order, demand, _, product = self._instance.orders[index]
            period, kind = facts.planned[index], None
            if order in taken_up:
                kind = TAKEN_UP
            elif not facts.previous[index]:
                kind = NEW if previous[index] is None else CARRIED_OVER
            elif facts.previous[index] != period:
                kind = MOVED
            add(order, product, demand, kind, previous[index], self._names[period])
        for left_out in facts.overload.postponed:
            old = self._period_before_postponing(left_out)
            add(left_out.id, left_out.product, left_out.demand, POSTPONED if old else None, old, None)
        for order, product, quantity, last in self._last.gone:
            kind = DUE_LATER if order in due_later else GONE
            changes[kind].append((order, product, _quantity(quantity), kind, self._old_period(last), None))
        return [CHANGES_HEADER, *(cells for rows in changes.values() for cells in rows)]

    def _period_before_postponing(self, order: PostponedOrder) -> object:
        if order.id in self._last.outside:
            return self._old_period(self._last.outside[order.id])
        return self._names[order.previous or self._facts.decisions.more_urgent.get(order.id, 0)]


def order_columns(instance: Instance) -> Columns:
    given, names = calendar_arguments(instance), period_names(instance)
    keys = [key for key in ("earliest", "latest", "previous") if key in given]
    return {key: [names[period or 0] for period in given[key]] for key in keys}


def change_counts(rows: Sequence[Cells]) -> dict[str, int]:
    counts = Counter(row[CHANGES_HEADER.index("change")] for row in rows)
    usual = {change.replace(" ", "_"): counts[change] for change in (MOVED, CARRIED_OVER, NEW, GONE)}
    rare = {"taken_up": TAKEN_UP, "due_later": DUE_LATER, "quantity_changed": QUANTITY}
    return usual | {key: counts[change] for key, change in rare.items() if counts[change]}


def _quantity(text: str) -> object:
    return PlainDecimal(text) if _SURE_NUMBER.fullmatch(text) else text


def _frozen_mark(hold: Hold | None, period: int, before: int, freeze: int) -> str | None:
    """Mark every order of a frozen period, so that the next import can tell these marks from typed ones."""
    if hold is not Hold.FROZEN and not 0 < before <= freeze:
        return None
    if hold is None:  # a remedy for overload released it
        return "no"
    return "yes" if period == before else "yes, but moved"
