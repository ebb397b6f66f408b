"""The periods of a plan as stretches of days, and which of those days are worked."""

import re
from bisect import bisect_left, bisect_right
from calendar import monthrange
from collections.abc import Iterable, Sequence
from contextlib import suppress
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import Any

import attrs

from plp_data.model.errors import ParameterError, counted, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.public_holidays import PublicHolidays, public_holidays

Day = date | str
Closure = Day | tuple[Day, Day]

DAY = timedelta(days=1)
_UNITS = ("day", "week", "month")
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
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

    def open_until(self, period: int) -> int | None:
        """Return the period if it is open, else the last open one before it, or None."""
        count = bisect_right(self._open, period)
        return self._open[count - 1] if count else None

    def open_from(self, period: int) -> int | None:
        """Return the period if it is open, else the next open one, or None."""
        index = bisect_left(self._open, period)
        return self._open[index] if index < len(self._open) else None

    @cached_property
    def _open(self) -> list[int]:
        return [period for period, share in enumerate(self.shares, 1) if share]

    @cached_property
    def _usual_days(self) -> list[list[date]]:
        """Return for each period the days that are worked unless something closes them."""
        spans = (_days(first, end - DAY) for first, end in pairwise(self.edges))
        return [[day for day in days if day.weekday() in self.weekdays] for days in spans]

    @cached_property
    def _days_off(self) -> dict[date, str]:
        """Return the days that a closure or a holiday takes away, each with its cause in words."""
        causes: dict[date, str] = {}
        for first, last in self.closures:
            days = _days(max(first, self.first_day), min(last, self.last_day))
            causes |= dict.fromkeys(days, f"{option('closed')} {_closure_text(first, last)}")
        named = self.holidays.names if self.holidays else {}
        return causes | {day: f"{name} on {day}" for day, name in named.items()}

    def record(self) -> dict[str, Any]:
        """Return the calendar as it is recorded in the instance's source."""
        record: dict[str, Any] = {"from": self.labels[0], "period": self.unit, "workdays": self._workdays()}
        if self.closures:
            record["closed"] = [_closure_text(*closure) for closure in self.closures]
        if self.holidays:
            record |= {"holidays": self.holidays.code, "holidays_version": self.holidays.version}
        return record

    def choices(self) -> dict[str, str]:
        """Return the lines that describe the calendar in the import's report, by topic."""
        span = f"{counted(len(self.labels), self.unit)}, from {self.first_day} to {self.last_day}"
        worked = f"{counted(sum(self.shares), 'working day')} ({self._workdays()})"
        choices = {"horizon": f"{span}{self._unusual_start()}; {worked}"}
        if self.holidays:
            lost = sum(day in self.holidays.names for days in self._usual_days for day in days)
            choices["holidays"] = (
                f"{self.holidays.code}, by version {self.holidays.version} of the holidays library: "
                f"{lost or 'none'} on the horizon's workdays"
            )
        lists: dict[str, list[str]] = {"short": [], "closed": []}
        for label, share, days in zip(self.labels, self.shares, self._usual_days, strict=True):
            if share < len(days):
                causes = ", ".join(dict.fromkeys(filter(None, map(self._days_off.get, days))))
                size = f" has {share} of {len(days)} days" if share else ""
                lists["short" if share else "closed"].append(f"{label}{size} ({causes})")
        if idle := sum(not days for days in self._usual_days):
            lists["closed"].insert(0, f"{counted(idle, 'day')} outside {self._workdays()}")
        for key, lines in lists.items():
            if lines:
                rest = [f"and {len(lines) - _LISTED:,} more"] if len(lines) > _LISTED else []
                choices[key] = "\n".join(lines[:_LISTED] + rest)
        if beyond := [c for c in self.closures if c[1] < self.first_day or c[0] > self.last_day]:
            texts = ", ".join(_closure_text(*closure) for closure in beyond)
            choices["unused"] = f"{option('closed')} {texts}: outside the horizon"
        return choices

    def _unusual_start(self) -> str:
        weekday, day = self.first_day.weekday(), self.first_day.day
        if self.unit == "week" and weekday:
            return f", each from {_WEEKDAYS[weekday]} to {_WEEKDAYS[weekday - 1]}"
        if self.unit == "month" and day > 1:
            return f", each from day {day} of a month" + (" or its last" if day > 28 else "")
        return ""

    def _workdays(self) -> str:
        """Return the weekdays that are worked as a user would give them, such as "Mon-Fri"."""
        firsts = [day for day in sorted(self.weekdays) if (day - 1) % 7 not in self.weekdays] or [0]
        if len(firsts) > 1 or len(self.weekdays) == 1:
            return ",".join(_WEEKDAYS[day][:3] for day in sorted(self.weekdays))
        return f"{_WEEKDAYS[firsts[0]][:3]}-{_WEEKDAYS[(firsts[0] + len(self.weekdays) - 1) % 7][:3]}"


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
    first = checked_day(option("from_date"), first_day)
    if first.year not in _YEARS:
        raise ParameterError(
            f"{option('from_date')}: expected a year from {_YEARS[0]} to {_YEARS[-1]}, got {first}"
        )
    if str(unit).lower() not in _UNITS:
        raise ParameterError(f"{option('period')}: expected day, week or month, got {shown(unit)}")
    unit = unit.lower()
    edges = [_later(first, count, unit) for count in range(periods + 1)]
    closures = [closed] if isinstance(closed, str | date) else closed or []
    years = range(first.year, (edges[-1] - DAY).year + 1)
    horizon = Horizon(
        unit,
        edges,
        _checked_weekdays("Mon-Fri" if workdays is None else workdays),
        list(map(_checked_closure, closures)),
        None if holidays is None else public_holidays(holidays, years),
    )
    if not any(horizon.shares):
        raise ParameterError(
            f"no day from {horizon.first_day} to {horizon.last_day} is a working day; "
            f"give more {option('periods')}, or check {option('from_date')}, {option('workdays')}, "
            f"{option('closed')} and {option('holidays')}"
        )
    return horizon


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


def _checked_closure(closure: Closure) -> tuple[date, date]:
    ends = closure.split("..") if isinstance(closure, str) else closure
    days = [
        checked_day(option("closed"), end) for end in (ends if isinstance(ends, list | tuple) else [ends])
    ]
    if len(days) not in (1, 2):
        raise ParameterError(f"{option('closed')}: expected DATE or DATE..DATE, got {shown(closure)}")
    if days[-1] < days[0]:
        raise ParameterError(
            f"{option('closed')}: {days[0]}..{days[1]} ends before it begins; give the first day first"
        )
    return days[0], days[-1]


def _closure_text(first: date, last: date) -> str:
    return str(first) if first == last else f"{first}..{last}"


def _checked_weekdays(workdays: str | Sequence[str]) -> frozenset[int]:
    text = ",".join(map(str, workdays)) if isinstance(workdays, list | tuple) else str(workdays)
    number_of = {name[:end].lower(): day for day, name in enumerate(_WEEKDAYS) for end in (2, 3, None)}
    weekdays: set[int] = set()
    for part in text.split(","):
        ends = [number_of.get(name.strip().lower(), -1) for name in part.split("-")]
        if -1 in ends or len(ends) > 2:
            raise ParameterError(
                f"{option('workdays')}: expected English days, as in Mon-Fri, Sun-Thu or Mon,Wed,Fri, "
                f"got {shown(text)}"
            )
        weekdays.update((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return frozenset(weekdays)
