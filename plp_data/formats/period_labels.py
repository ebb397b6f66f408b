"""Finds the period that a plan's cell names by its label, even if a spreadsheet has respelled it."""

import re
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from plp_data.model.errors import Faults, InputError, shown, shown_some
from plp_data.model.numbers import whole
from plp_data.model.option_names import setting
from plp_data.model.plans import Place
from plp_data.tables.cells.dates import date_readings, midnight, read_serial, read_span
from plp_data.tables.cells.numbers import read_ungrouped
from plp_data.tables.writing import unguarded

_ISO_MONTH = "[0-9]{4}-[0-9]{2}"
_NEAR = timedelta(days=366)  # The last plan's periods are seldom farther from the new horizon.
_SERIAL_YEARS = range(1954, 2120)  # Five digits that would be a day of another year are a plain number.


def _label_date(label: str) -> datetime | None:
    """Return the day that a label names beyond doubt. A spreadsheet takes 2027-01 for the month's first."""
    readings = set(date_readings(f"{label}-01" if re.fullmatch(_ISO_MONTH, label) else label)) - {None}
    return readings.pop() if len(readings) == 1 else None


def _unique(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """Return the period of each key, or 0 where several periods have the same key."""
    periods: dict[Hashable, int] = {}
    for period, key in enumerate(keys, start=1):
        if key is not None:
            periods[key] = 0 if key in periods else period
    return periods


def rhythms(dates: Iterable[datetime]) -> set[tuple[str, int]]:
    """Return what all of the dates have in common: their day of the week, of the month, or both."""
    return set.intersection(*({("week", day.weekday()), ("month", day.day)} for day in dates))


class Labels:
    """Looks up an instance's labels in each form in which a table may hold them."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels
        texts = [label.strip() for label in labels]
        self._texts, self._numbers = _unique(texts), _unique(map(read_ungrouped, texts))
        self._loose = _unique(" ".join(text.casefold().split()) for text in texts)
        dates = list(map(_label_date, texts))
        self._dates = _unique(dates)
        self.dates = sorted(filter(None, dates))
        self.numeric, self.dated = bool(self._numbers), all(dates)
        self._timed = any(day.time() != datetime.min.time() for day in self.dates)
        # The first period may be a part of one.
        self.rhythms = rhythms(self.dates[1:] if len(dates) > 2 else self.dates) if self.dated else set()
        self._step = min((b - a for a, b in pairwise(self.dates[-3:])), default=timedelta(days=1))

    def read(
        self,
        cells: Sequence[str],
        place: Place,
        *,
        guarded: bool,
        rolling: bool = False,
        day_first: bool | None = None,
    ) -> dict[str, int | datetime | None]:
        """Return for each distinct cell the period that it names, or else its date, or else None.

        `guarded` cells come from a CSV file. With `rolling`, dates outside the horizon are to be expected.
        `day_first` decides between two readings that fit the periods equally well.
        """
        found: dict[str, int | datetime | None] = {}
        readings = {}
        for cell in dict.fromkeys(cells):
            found[cell] = period = self._named(cell, guarded)
            if period == 0:
                raise InputError(
                    f"{place(cells.index(cell))}: {shown(cell)} fits several of the periods' labels; "
                    "give the periods labels that differ more, or write the period's number"
                )
            if period is None and self.dates:
                readings[cell] = self._readings(cell)

        def fit(day: datetime | None) -> int:
            if day is None or not (self._dates.get(day) or (rolling and self.is_outside(day))):
                return 0
            is_near = max(self.dates[0] - day, day - self.dates[-1]) <= _NEAR
            return 2 if day in self._dates or (is_near and self.is_in_rhythm(day)) else 1

        def merit_of(way: int) -> tuple[int, ...]:
            days = [day for day in ways[way].values() if day]
            merit = sum(map(fit, days)), len(days)
            if not rolling or not days:
                return merit
            is_stated = day_first is not None and way == (0 if day_first else 1)
            # The last plan often lies wholly within this horizon, and hardly ever wholly after it.
            return *merit, is_stated, all(day in self._dates for day in days), min(days) <= self.dates[-1]

        # A column is in one sequence throughout.
        ways = [{cell: days[way] for cell, days in readings.items()} for way in range(3)]
        merits = list(map(merit_of, range(3)))
        best, *rivals = (way for way, merit in zip(ways, merits, strict=True) if merit == max(merits))
        for cell, day in best.items():
            other = next((way[cell] for way in rivals if way[cell] != day and fit(way[cell])), None)
            if day and other:
                stated = f"give {setting('day_first', True)} or {setting('day_first', False)}, "
                raise InputError(
                    f"{place(cells.index(cell))}: {shown(cell)} may be {day.date()} or {other.date()}; "
                    f"{stated if rolling else ''}write the dates with the year first, "
                    "or keep the plan as .xlsx"
                )
            found[cell] = self._dates.get(day) or day
        return found

    def _named(self, cell: str, guarded: bool) -> int | None:
        bare = unguarded(cell).strip()
        for text in (bare, cell) if guarded else (cell, bare):
            if text in self._texts:
                return self._texts[text]
        return self._numbers.get(read_ungrouped(bare), self._loose.get(" ".join(bare.casefold().split())))

    def _readings(self, cell: str) -> list[datetime | None]:
        """Return the cell's date with the day, the month and the year first."""
        days = date_readings(cell)
        if (
            (serial := read_serial(cell))
            and serial.year in _SERIAL_YEARS
            and int(cell[:5]) > len(self.labels)
        ):
            days = [(serial + timedelta(seconds=0.5)).replace(microsecond=0)] * 3
        elif not any(days) and any(map(str.isalpha, cell)) and (span := read_span(cell)):
            # A week or month names one period only if the periods are as long. Months differ by a tenth.
            is_one_period = self._step >= 0.9 * (span.last - span.first + timedelta(days=1))
            days = [midnight(span.first) if is_one_period else None] * 3
        return days if self._timed else [day and midnight(day) for day in days]

    def is_outside(self, day: datetime) -> bool:
        return self.dated and (day < self.dates[0] or day - self.dates[-1] >= self._step)

    def is_in_rhythm(self, day: datetime) -> bool:
        return not self.rhythms or bool(self.rhythms & rhythms([day]))

    def fault(self, cell: str, day: datetime | None) -> str:
        """Explain why a cell names no period, and what to write instead."""
        if day is None:
            return f"expected a period's label ({shown_some(self.labels, 3)}), got {shown(cell)}"
        at = bisect_left(self.dates, day)
        near = [self._dates[other] for other in self.dates[max(at - 1, 0) : at + 1]]
        names = " or ".join(shown(self.labels[period - 1]) for period in near if period)
        read = "" if cell.startswith(str(day.date())) else f" ({day.date()})"
        if self.is_outside(day):
            return (
                f"{shown(cell)}{read} is outside the periods {shown(self.labels[0])} to "
                f"{shown(self.labels[-1])}; write one of them, or give the plan's own instance"
            )
        return f"{shown(cell)}{read} is no period's first day; write the nearest, {names or 'by its label'}"


def labelled_periods(
    labels: Sequence[str],
    cells: Sequence[str],
    as_number: Callable[[str], object],
    place: Place,
    *,
    first: int,
    guarded: bool,
    exported: bool,
) -> list[object]:
    """Return the cells' periods, counted from `first`. A number that is no label is left to be checked."""
    known, faults = Labels(labels), Faults()
    periods: dict[str, object] = {}
    plain, ambiguous = [], []
    found = known.read(cells, place, guarded=guarded)
    for cell, named in found.items():
        number = as_number(cell)
        is_period = (count := whole(number)) is not None and 0 <= count - first < len(labels)
        if isinstance(named, int):
            periods[cell] = named - 1 + first
            if is_period and count != periods[cell]:
                ambiguous.append(cell)
        elif named is None and not isinstance(number, str):
            periods[cell] = number
            if is_period:
                plain.append(cell)
    if plain and ambiguous and not exported:
        raise InputError(
            f"{place(cells.index(ambiguous[0]))}: {shown(ambiguous[0])} is one period's label and another's "
            f"number, and {shown(plain[0])} is only a number; write labels throughout, or the plan as JSON"
        )
    for entry, cell in enumerate(cells):
        if cell not in periods and not isinstance(day := found[cell], int):
            faults.add(f"{place(entry)}: {known.fault(cell, day)}")
    faults.raise_any()
    return [periods[cell] for cell in cells]
