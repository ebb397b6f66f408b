"""The periods of a plan as stretches of days, and which of those days are worked."""

import re
from bisect import bisect_left, bisect_right
from calendar import monthrange
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs

from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.public_holidays import PublicHolidays, doubts_about, public_holidays
from plp_data.planning.calendar.weekdays import MONDAY_TO_FRIDAY, WEEKDAYS, checked_weekdays, weekdays_text

Day = date | str
Closure = Day | tuple[Day, Day]

DAY = timedelta(days=1)
_UNITS = ("day", "week", "month")
_YEARS = range(1910, 9000)  # spreadsheets hold no earlier date, and a later one leaves no room for periods
_LISTED = 20


@attrs.frozen(slots=False)
class Horizon:
    """The periods of a plan with their dates and working days. Periods count from 1."""

    unit: str
    edges: list[date]  # each period's first day, and the day after the last period
    weekdays: frozenset[int]  # those that are worked; Monday is 0
    closures: list[tuple[date, date]]  # both ends included
    holidays: PublicHolidays | None
    openings: list[tuple[date, date]] = attrs.Factory(list)  # worked whatever the weekday or the holiday
    has_default_weekdays: bool = False

    @property
    def first_day(self) -> date:
        return self.edges[0]

    @property
    def last_day(self) -> date:
        return self.edges[-1] - DAY

    @cached_property
    def labels(self) -> list[str]:
        return [day.isoformat() for day in self.edges[:-1]]

    @cached_property
    def shares(self) -> list[int]:
        """Return the number of working days in each period, which sets its share of the load."""
        return [sum(day not in self._days_off for day in days) for days in self._usual_days]

    def period_of(self, day: date) -> int:
        """Return the period that holds a day: 0 before the horizon, and n + 1 after it."""
        return bisect_right(self.edges, day)

    @cached_property
    def working_days(self) -> list[date]:
        return [day for days in self._usual_days for day in days if day not in self._days_off]

    def working_days_of(self, slot: int) -> list[date]:
        first, end = (bisect_left(self.working_days, edge) for edge in self.edges[slot : slot + 2])
        return self.working_days[first:end]

    def worked_until(self, day: date) -> date | None:
        """Return the horizon's last working day on or before a day, or None."""
        count = bisect_right(self.working_days, day)
        return self.working_days[count - 1] if count else None

    def worked_from(self, day: date) -> date | None:
        """Return the horizon's first working day on or after a day, or None."""
        index = bisect_left(self.working_days, day)
        return self.working_days[index] if index < len(self.working_days) else None

    def is_usual(self, day: date) -> bool:
        """Return whether a day is worked unless something closes it."""
        return day.weekday() in self.weekdays or day in self._opened

    @cached_property
    def _opened(self) -> set[date]:
        return {day for opening in self.openings for day in self._within(*opening)}

    def _within(self, first: date, last: date) -> Iterable[date]:
        return _days(max(first, self.first_day), min(last, self.last_day))

    @cached_property
    def _usual_days(self) -> list[list[date]]:
        return [list(filter(self.is_usual, _days(first, end - DAY))) for first, end in pairwise(self.edges)]

    @cached_property
    def _days_off(self) -> dict[date, str]:
        """Return the days that a closure or a holiday takes away, each with its cause in words."""
        causes: dict[date, str] = {}
        for first, last in self.closures:
            days = self._within(first, last)
            causes |= dict.fromkeys(days, f"{option('closed')} {span_text(first, last)}")
        named = self.holidays.names if self.holidays else {}
        return causes | {day: f"{name} on {day}" for day, name in named.items() if day not in self._opened}

    def record(self) -> dict[str, Any]:
        """Return the calendar as it is recorded in the instance's source."""
        workdays = weekdays_text(self.weekdays)
        record: dict[str, Any] = {"from": self.labels[0], "period": self.unit, "workdays": workdays}
        if self.closures:
            record["closed"] = [span_text(*closure) for closure in self.closures]
        if self.openings:
            record["open"] = [span_text(*opening) for opening in self.openings]
        if self.holidays:
            record |= {"holidays": self.holidays.code, "holidays_version": self.holidays.version}
        return record

    def choices(self) -> dict[str, str]:
        """Return the lines that describe the calendar in the import's report, by topic."""
        workdays = weekdays_text(self.weekdays)
        span = f"{counted(len(self.labels), self.unit)}, from {self.first_day} to {self.last_day}"
        named = self.holidays.names if self.holidays else {}
        extra = [day for day in self.working_days if day.weekday() not in self.weekdays or day in named]
        more = f", and {len(extra):,} by {option('open')}" if extra else ""
        worked = f"{counted(sum(self.shares), 'working day')} ({workdays}{more})"
        choices = {"horizon": f"{span}{self._unusual_start()}; {worked}"}
        if self.holidays:
            lost = sum(day in named and day not in self._opened for days in self._usual_days for day in days)
            choices["holidays"] = (
                f"{self.holidays.code}, by version {self.holidays.version} of the holidays library: "
                f"{lost or 'none'} on the horizon's workdays"
            )
        lists: dict[str, list[str]] = {"open": [], "short": [], "closed": []}
        lists["open"] += (f"{day} ({named.get(day) or WEEKDAYS[day.weekday()]})" for day in extra)
        for label, share, days in zip(self.labels, self.shares, self._usual_days, strict=True):
            if share < len(days):
                causes = ", ".join(dict.fromkeys(filter(None, map(self._days_off.get, days))))
                size = f" has {share} of {len(days)} days" if share else ""
                lists["short" if share else "closed"].append(f"{label}{size} ({causes})")
        if idle := sum(not days for days in self._usual_days):
            lists["closed"].insert(0, f"{counted(idle, 'day')} outside {workdays}")
        for key, lines in lists.items():
            if lines:
                rest = [f"and {len(lines) - _LISTED:,} more"] if len(lines) > _LISTED else []
                choices[key] = "\n".join(lines[:_LISTED] + rest)
        unused = [
            f"{option(keyword)} {', '.join(texts)}: outside the horizon"
            for keyword, spans in (("closed", self.closures), ("open", self.openings))
            if (texts := [span_text(*s) for s in spans if s[1] < self.first_day or s[0] > self.last_day])
        ]
        return choices | ({"unused": "\n".join(unused)} if unused else {})

    def doubts(self) -> list[str]:
        """Return the warnings about options that contradict each other, or do not suit the country."""
        weekdays = None if self.has_default_weekdays else self.weekdays
        doubts = doubts_about(self.holidays, weekdays) if self.holidays else []
        for opening in self.openings:
            days = list(self._within(*opening))
            if days and all(day in self._days_off for day in days):
                doubts.append(
                    f"{option('open')} {span_text(*opening)} has no effect, because "
                    f"{self._days_off[days[0]]} wins over it; drop one of them"
                )
        return doubts

    def _unusual_start(self) -> str:
        weekday, day = self.first_day.weekday(), self.first_day.day
        if self.unit == "week" and weekday:
            return f", each from {WEEKDAYS[weekday]} to {WEEKDAYS[weekday - 1]}"
        if self.unit == "month" and day > 1:
            return f", each from day {day} of a month" + (" or its last" if day > 28 else "")
        return ""


def checked_horizon(
    periods: int,
    first_day: Day,
    unit: str,
    workdays: str | Sequence[str] | None = None,
    closed: Day | Sequence[Closure] | None = None,
    holidays: str | None = None,
    opened: Day | Sequence[Closure] | None = None,
) -> Horizon:
    """Return the horizon that the options describe, or raise a ParameterError that names the wrong one."""
    first = _in_usual_years(option("from_date"), checked_day(option("from_date"), first_day))
    if str(unit).lower() not in _UNITS:
        raise ParameterError(f"{option('period')}: expected day, week or month, got {shown(unit)}")
    unit = unit.lower()
    edges = [_later(first, count, unit) for count in range(periods + 1)]
    years = range(first.year, (edges[-1] - DAY).year + 1)
    horizon = Horizon(
        unit,
        edges,
        MONDAY_TO_FRIDAY if workdays is None else checked_weekdays(workdays),
        checked_spans(option("closed"), closed),
        None if holidays is None else public_holidays(holidays, years),
        checked_spans(option("open"), opened),
        has_default_weekdays=workdays is None,
    )
    if not any(horizon.shares):
        raise ParameterError(
            f"no day from {horizon.first_day} to {horizon.last_day} is a working day; "
            f"give more {option('periods')}, or check {option('from_date')}, {option('workdays')}, "
            f"{option('closed')} and {option('holidays')}"
        )
    return horizon


def one_day_horizon(name: str, day: date) -> Horizon:
    """Return a horizon by which to read a book's dates if the periods have none. `name` is the option."""
    return Horizon("day", [_in_usual_years(name, day), day + DAY], MONDAY_TO_FRIDAY, [], None)


def recorded_last_day(record: Mapping[str, Any], periods: int) -> date | None:
    """Return the last day of the horizon in a record from `Horizon.record`, or None if it is damaged."""
    with suppress(KeyError, TypeError, ValueError, OverflowError):
        return _later(date.fromisoformat(record["from"]), periods, record["period"]) - DAY
    return None


def _in_usual_years(name: str, day: date) -> date:
    if day.year not in _YEARS:
        raise ParameterError(f"{name}: expected a year from {_YEARS[0]} to {_YEARS[-1]}, got {day}")
    return day


def _days(first: date, last: date) -> Iterable[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


def _later(day: date, count: int, unit: str) -> date:
    if unit != "month":
        return day + DAY * count * (7 if unit == "week" else 1)
    year, month = divmod(12 * day.year + day.month - 1 + count, 12)
    return date(year, month + 1, min(day.day, monthrange(year, month + 1)[1]))


def checked_day(name: str, value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    with suppress(ValueError):
        # `fromisoformat` alone would take a week for its Monday.
        if isinstance(value, str) and re.fullmatch("[0-9]{4}-[0-9]{2}-[0-9]{2}", value.strip()):
            return date.fromisoformat(value.strip())
    raise ParameterError(f"{name}: expected a date as year-month-day, as in 2027-01-04, got {shown(value)}")


def checked_spans(name: str, spans: Day | Sequence[Closure] | None) -> list[tuple[date, date]]:
    listed = [spans] if isinstance(spans, str | date) else spans or []
    return [_checked_span(name, span) for span in listed]


def _checked_span(name: str, span: Closure) -> tuple[date, date]:
    ends = span.split("..") if isinstance(span, str) else span
    days = [checked_day(name, end) for end in (ends if isinstance(ends, list | tuple) else [ends])]
    if len(days) not in (1, 2):
        raise ParameterError(f"{name}: expected DATE or DATE..DATE, got {shown(span)}")
    if days[-1] < days[0]:
        raise ParameterError(f"{name}: {days[0]}..{days[1]} ends before it begins; give the first day first")
    return days[0], days[-1]


def span_text(first: date, last: date) -> str:
    return str(first) if first == last else f"{first}..{last}"
