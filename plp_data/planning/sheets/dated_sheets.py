"""This module builds the columns and sheets that show calendar rules and changes since the last plan."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import date

import numpy as np

from plp_data.evaluation.score import load_table
from plp_data.formats.plan_tables import CHANGES_HEADER
from plp_data.model.instance import Instance, calendar_arguments
from plp_data.model.numbers import Ints
from plp_data.model.problem import problem_data
from plp_data.model.source import LastPlan, source_of
from plp_data.planning.sheets.book_columns import PlainDecimal, as_dates
from plp_data.planning.sheets.plan_sheets import Units
from plp_data.tables.workbooks import Unrounded
from plp_data.tables.writing import Cells

Columns = dict[str, Sequence[object]]

MOVED, CARRIED_OVER, NEW, GONE = "moved", "carried over", "new", "gone"
# 1.200 may be a spreadsheet's thousand, and stays text.
_SURE_NUMBER = re.compile(r"(?![1-9][0-9]{0,2}\.[0-9]{3}$)[0-9]{1,30}(\.[0-9]{1,30})?")


class DatedSheets:
    """This builds the tables of an instance with calendar rules, and calls periods by their labels."""

    def __init__(self, instance: Instance, last: LastPlan | None) -> None:
        self._instance, self._last = instance, last or LastPlan([], {}, {})
        self._given = calendar_arguments(instance)
        self.is_replan = last is not None or "previous" in self._given
        names: Sequence[object] = range(1, instance.n + 1)
        if instance.labels:
            names = as_dates(instance.labels) or instance.labels
        self._names = [None, *names]  # by period; 0 is none

    def _period_names(self, periods: Sequence[int | None]) -> list[object]:
        return [self._names[period or 0] for period in periods]

    def _old_period(self, text: str) -> object:
        """Return a period of the last plan as a date or a number, if this instance's periods are such."""
        if isinstance(self._names[1], date) and (dates := as_dates([text])):
            return dates[0]
        return int(text) if not self._instance.labels and re.fullmatch("[0-9]{1,9}", text) else text

    def _previous_periods(self) -> list[object]:
        outside = {order: self._old_period(text) for order, text in self._last.outside.items()}
        named = zip(self._instance.ids, self._period_names(self._instance.previous.tolist()), strict=True)
        return [outside.get(order) if name is None else name for order, name in named]

    def order_columns(self) -> Columns:
        keys = [key for key in ("earliest", "latest", "previous") if key in self._given]
        return {key: self._period_names(self._given[key]) for key in keys}

    def plan_columns(self, periods: Ints) -> Columns:
        """Return the column of periods, and those further columns that apply to some order."""
        instance, planned = self._instance, periods.tolist()
        releases, deadlines = (
            list(self._given.get(key, [None] * instance.k)) for key in ("earliest", "latest")
        )
        frozen: list[str | None] = [None] * instance.k
        for index, order in enumerate(instance.ids):
            if releases[index] and releases[index] == deadlines[index]:
                frozen[index] = "yes" if planned[index] == releases[index] else "yes, but moved"
                releases[index], deadlines[index] = self._last.frozen.get(
                    order, (releases[index], deadlines[index])
                )
        overdue = source_of(instance).overdue
        late = [
            "overdue" if order in overdue else _lateness(period, release, deadline)
            for order, period, release, deadline in zip(
                instance.ids, planned, releases, deadlines, strict=True
            )
        ]
        columns: Columns = {"period": self._period_names(planned)}
        for name, cells, applies in (
            ("release", self._period_names(releases), any(releases)),
            ("deadline", self._period_names(deadlines), any(deadlines)),
            ("late", late, any(releases) or any(deadlines) or any(late)),
            ("frozen", frozen, any(frozen)),
            ("previous", self._previous_periods(), self.is_replan),
        ):
            if applies:
                columns[name] = cells
        return columns

    def load_rows(self, periods: Ints) -> Iterator[Cells]:
        """Yield a header, and a row for each period. A product without a limit has no capacity column."""
        instance, data = self._instance, problem_data(self._instance)
        units, loads = Units(instance), load_table(instance, periods - 1)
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

    def change_rows(self, periods: Ints) -> list[Cells]:
        """Return a header and a row for each change, sorted by its kind and then as in the plan."""
        instance, units, previous = self._instance, Units(self._instance), self._previous_periods()
        changes: dict[str, list[Cells]] = {MOVED: [], CARRIED_OVER: [], NEW: []}
        sequence = np.lexsort((problem_data(instance).ranks, periods))
        for index in sequence[(periods != instance.previous)[sequence]].tolist():
            order, demand, _, product = instance.orders[index]
            if instance.previous[index]:
                change = MOVED
            elif previous[index] is None:
                change = NEW
            else:
                change = CARRIED_OVER
            cells = (
                order,
                product,
                units.quantity(demand),
                change,
                previous[index],
                self._names[periods[index]],
            )
            changes[change].append(cells)
        gone = [
            (order, product, _quantity(quantity), GONE, self._old_period(period), None)
            for order, product, quantity, period in self._last.gone
        ]
        return [CHANGES_HEADER, *(cells for rows in changes.values() for cells in rows), *gone]


def change_counts(rows: Sequence[Cells]) -> dict[str, int]:
    counts = Counter(row[CHANGES_HEADER.index("change")] for row in rows)
    return {change.replace(" ", "_"): counts[change] for change in (MOVED, CARRIED_OVER, NEW, GONE)}


def _lateness(period: int, release: int | None, deadline: int | None) -> str | None:
    if deadline and period > deadline:
        return "late"
    return "early" if release and period < release else None


def _quantity(text: str) -> object:
    return PlainDecimal(text) if _SURE_NUMBER.fullmatch(text) else text
