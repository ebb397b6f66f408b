"""This module pairs the lines and lots of each order, whose ids shift from one plan to the next.

For example, 4712#2 becomes 4712 once the first line of that order is done.
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from itertools import product
from typing import NamedTuple

from plp_data.formats.plan_tables import PlanTable
from plp_data.model.instance import Instance
from plp_data.model.plans import plain_spelling
from plp_data.planning.replan.lines import Side
from plp_data.planning.replan.lots import OldLot, shared_out
from plp_data.planning.sheets.edits import quantity_readings
from plp_data.planning.sheets.plan_sheets import Units
from plp_data.tables.cells.words import unaccented, words

_MOST_PAIRS = 250_000  # of one order's old and new lines; past it, they are matched by line number or by id

Line = list[int]  # the rows of its lots


class Resplit(NamedTuple):
    """A line is split into another number of lots than in the last plan."""

    rows: Line
    old_total: Fraction | None
    total: Fraction
    joins_periods: bool  # whether a lot stands for old ones of different periods


class Pairing:
    """This finds the old row of each new row. Old rows past those of `periods` were postponed."""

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
            elif self._have_one_number(row, entry) is not False:
                self.entries[row] = entry
                self.continued.add(entry)
            elif old.products[entry] == new.products[row]:
                self.other_numbers.append((row, entry))
        old_lines = old.lines_by_order(several)
        for order, lines in new.lines_by_order(several).items():
            for line, old_line in self._paired_lines(lines, old_lines[order]):
                self._pair_lots(line, old_line)

    def _have_one_number(self, row: int, entry: int) -> bool | None:
        """Return whether a new and an old row have the same line number, or None if either has none."""
        if self._numbers is None:
            return None
        now, before = self._new.columns[self._numbers][row], self._old.columns[self._numbers][entry]
        if not now or not before:
            return None
        # Lines 1.1 and 1.10 are two lines, but 00010 and 10 are one.
        return now == before or now.lstrip("0") == before.lstrip("0").removesuffix(".0")

    def _key(self, side: Side, line: Line) -> str:
        return (self._numbers and side.columns[self._numbers][line[0]].lstrip("0")) or side.lines[line[0]]

    def _paired_lines(self, new: list[Line], old: list[Line]) -> list[tuple[Line, Line]]:
        """Pair the lines of one order, those that are most alike first."""
        candidates = (
            list(product(range(len(new)), range(len(old)))) if len(new) * len(old) <= _MOST_PAIRS else []
        )
        if not candidates:
            at_key = {self._key(self._old, line): at for at, line in enumerate(old)}
            keys = (self._key(self._new, line) for line in new)
            candidates = [(at, at_key[key]) for at, key in enumerate(keys) if key in at_key]
        totals = [sum(self._amounts(line)) for line in new]
        old_totals = [self._old_totals(line) for line in old]
        # Of two old lines that are alike, the one whose periods are past is the likelier to be done.
        past = [all(self._is_past(entry) for entry in line) for line in old]
        ranked = sorted(
            (
                unlikeness,
                past[old_at],
                self._new.lines[new[at][0]] != self._old.lines[old[old_at][0]],
                at,
                old_at,
            )
            for at, old_at in candidates
            if (
                unlikeness := self._unlikeness(new[at][0], min(old[old_at]), totals[at] in old_totals[old_at])
            )
        )
        pairs, taken = {}, set()
        for *_, at, old_at in ranked:
            if at not in pairs and old_at not in taken:
                pairs[at] = new[at], old[old_at]
                taken.add(old_at)
        return list(pairs.values())

    def _unlikeness(self, row: int, entry: int, same_total: bool) -> tuple[int, ...] | None:
        """Return a key that sorts the likeliest pair of lines first, or None if they cannot be one line."""
        old, new = self._old, self._new
        if (same_number := self._have_one_number(row, entry)) is False:
            return None
        same_id = old.lines[entry] == new.lines[row]
        same_product = self._plain(old.products[entry]) == self._plain(new.products[row])
        if not (same_number or same_product or same_id):
            return None
        if not old.products[entry] and not same_number:  # a bare table of ids and periods
            return (2,) if same_id else None
        cells = [(cells[entry], new.columns[name][row]) for name, cells in old.columns.items()]
        equal = [self._plain(before) == self._plain(now) for before, now in cells if before]
        return (not same_number, not same_product, equal.count(False) + (not same_total))

    def _amounts(self, line: Line) -> list[Fraction]:
        return [Fraction(int(self._instance.demands[row]), self._scale) for row in line]

    def _old_amounts(self, line: Line) -> list[list[Fraction]]:
        """Return the old lots' quantities under each decimal mark with which all of them can be read."""
        return quantity_readings([self._quantities[entry] for entry in line])

    def _old_totals(self, line: Line) -> list[Fraction | int]:
        return [sum(amounts) for amounts in self._old_amounts(line)]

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
