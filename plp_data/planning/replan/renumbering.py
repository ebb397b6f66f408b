"""This module pairs the lines and lots of each order, whose ids shift from one plan to the next.

For example, 4712#2 becomes 4712 once the first line of that order is done.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from plp_data.formats.plan_tables import PlanTable
from plp_data.model.instance import Instance
from plp_data.model.plans import plain_spelling
from plp_data.planning.records.due_dates import due_dates_of
from plp_data.planning.replan.line_pairs import LineFacts, line_pairs
from plp_data.planning.replan.lines import Side
from plp_data.planning.replan.lots import OldLot, shared_out
from plp_data.planning.sheets.edits import quantity_readings
from plp_data.planning.sheets.plan_sheets import Units
from plp_data.tables.cells.dates import date_readings
from plp_data.tables.cells.words import unaccented, words

Line = list[int]  # the rows of its lots


class Resplit(NamedTuple):
    """A line is split into another number of lots than in the last plan."""

    rows: Line
    old_total: Fraction | None
    total: Fraction
    joins_periods: bool  # whether a lot stands for old ones of different periods


class Pairing:
    """This finds the old row of each new row. The `tables` are the plan and its postponed orders."""

    def __init__(
        self,
        old: Side,
        new: Side,
        tables: Sequence[PlanTable],
        instance: Instance,
        periods: Sequence[int | str],
        line_numbers: str | None,
    ) -> None:
        self._old, self._new, self._instance, self._periods = old, new, instance, periods
        self._numbers, self._scale = line_numbers, Units(instance).scale
        self._quantities = [cell for table in tables for cell in table.column("quantity")]
        self._pins = [cell for table in tables for cell in table.column("pin")]
        self._postponed_dues = [cell for table in tables[1:] for cell in table.column("due")]
        self._due_dates = due_dates_of(instance) if self._postponed_dues else {}
        self._plain = cache(plain_spelling)
        self.entries: dict[int, int] = {}
        self.continued: set[int] = set()  # the old rows that live on in some new one
        self.resplit: list[Resplit] = []
        self.other_numbers: list[tuple[int, int]] = []  # new and old rows that only their line numbers part
        self._pair_orders()
        self.entries = {row: entry for row, entry in sorted(self.entries.items()) if entry < len(periods)}

    def _pair_orders(self) -> None:
        old, new = self._old, self._new
        old_counts, new_counts = Counter(old.orders), Counter(new.orders)
        row_of = {order: row for row, order in enumerate(old.orders)}
        several = set()
        for row, order in enumerate(new.orders):
            if (entry := row_of.get(order)) is None:
                continue
            if old_counts[order] > 1 or new_counts[order] > 1 or old.ids[entry] != new.ids[row]:
                several.add(order)
            elif len({self._number(new, row), self._number(old, entry)} - {""}) < 2:
                self.entries[row] = entry
                self.continued.add(entry)
            elif old.products[entry] == new.products[row]:
                self.other_numbers.append((row, entry))
        old_lines = old.lines_by_order(several)
        for order, lines in new.lines_by_order(several).items():
            before = old_lines[order]
            pairs = line_pairs(list(map(self._new_facts, lines)), list(map(self._old_facts, before)))
            for at, old_at in pairs.items():
                self._pair_lots(lines[at], before[old_at])

    def _number(self, side: Side, row: int) -> str:
        """Return the row's line number, if any. Lines 00010 and 10 are one, but 1.1 and 1.10 are two."""
        cell = side.columns[self._numbers][row] if self._numbers else ""
        return cell and (cell.replace(",", ".").removesuffix(".0").lstrip("0") or "0")

    def _facts(self, side: Side, row: int, totals: list[Fraction | int]) -> LineFacts:
        cells = tuple(self._plain(cells[row]) for cells in side.columns.values())
        product = self._plain(side.products[row])
        return LineFacts(side.lines[row], self._number(side, row), product, totals, cells)

    def _new_facts(self, line: Line) -> LineFacts:
        facts = self._facts(self._new, line[0], [sum(self._amounts(line))])
        due = self._due_dates.get(self._new.ids[line[0]])
        return facts._replace(due=[due]) if due else facts

    def _old_facts(self, line: Line) -> LineFacts:
        entry = min(line)  # a planned lot, if there is one
        facts = self._facts(self._old, entry, [sum(amounts) for amounts in self._old_amounts(line)])
        if entry < len(self._periods):
            return facts._replace(is_past=all(map(self._is_past, line)))
        days = date_readings(self._postponed_dues[entry - len(self._periods)])
        return facts._replace(cells=(), due=[day.date() for day in days if day])

    def _amounts(self, line: Line) -> list[Fraction]:
        return [Fraction(int(self._instance.demands[row]), self._scale) for row in line]

    def _old_amounts(self, line: Line) -> list[list[Fraction]]:
        """Return the old lots' quantities under each decimal mark with which all of them can be read."""
        return quantity_readings([self._quantities[entry] for entry in line])

    def _pair_lots(self, line: Line, old_line: Line) -> None:
        if len(line) == len(old_line) == 1:
            self.entries[line[0]] = old_line[0]
            self.continued.add(old_line[0])
            return
        amounts = self._amounts(line)
        total = Fraction(sum(amounts))
        readings = [reading for reading in self._old_amounts(old_line) if all(reading)]
        before = min(readings, key=lambda r: max(sum(r) / total, total / sum(r)), default=None)
        if before and (by_number := self._unchanged_lots(line, old_line, amounts, before)):
            self.entries |= by_number
            self.continued.update(by_number.values())
            return
        lots = [self._old_lot(entry, before[at] if before else None) for at, entry in enumerate(old_line)]
        groups = shared_out(lots, amounts)
        self.entries |= {row: group[0].row for row, group in zip(line, groups, strict=True)}
        continued = {lot.row for group in groups for lot in group}
        self.continued |= continued
        if len(continued) != len(line):
            joins = any(len({lot.rank for lot in group}) > 1 for group in groups)
            self.resplit.append(Resplit(line, Fraction(sum(before)) if before else None, total, joins))

    def _unchanged_lots(
        self, line: Line, old_line: Line, amounts: list[Fraction], before: list[Fraction]
    ) -> dict[int, int]:
        """Return the lots by their numbers if the line is as it was, and the plan merely lacks some."""
        old, new = self._old, self._new
        at_number = {new.lots[row]: at for at, row in enumerate(line)}
        places = [at_number.get(old.lots[entry], -1) for entry in old_line]
        if any(at < 0 or amounts[at] != amount for at, amount in zip(places, before, strict=True)):
            return {}
        # The book's own column has the quantity of the whole line.
        cells = [cells[min(old_line)] for cells in old.columns.values()]
        was_as_large = any([sum(amounts)] in quantity_readings([cell]) for cell in cells)
        has_gaps = old.lots[old_line[-1]] == new.lots[line[-1]]
        pairs = zip(places, old_line, strict=True)
        return {line[at]: entry for at, entry in pairs} if was_as_large or has_gaps else {}

    def _is_past(self, entry: int) -> bool:
        period, labels = self._periods[entry] if entry < len(self._periods) else None, self._instance.labels
        return isinstance(period, str) and bool(labels and period < labels[0])

    def _old_lot(self, entry: int, amount: Fraction | None) -> OldLot:
        period = self._periods[entry] if entry < len(self._periods) else None
        is_past = self._is_past(entry)
        if isinstance(period, int):
            rank = 0, period
        elif period is None:
            rank = 2, 0
        else:
            day = int("".join(filter(str.isdecimal, period))[:18] or 0)
            rank = (3, -day) if is_past else (1, day)
        is_pinned = isinstance(period, int) and unaccented(self._pins[entry]) in words("planning.yes")
        return OldLot(entry, amount, rank, is_past, is_pinned)
