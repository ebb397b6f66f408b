"""A column of dates as days of the calendar.

To rank orders it is enough to get their sequence right. A deadline needs the very day, so here the horizon
supplies a missing year, and a form with two meanings is refused.
"""

import re
from calendar import monthrange
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, timedelta
from typing import NamedTuple

from plp_data.model.errors import InputError, shown
from plp_data.planning.calendar.horizon import DAY, Horizon
from plp_data.planning.findings import Concern, Findings
from plp_data.planning.values.date_columns import (
    DAY_OR_MONTH,
    IN_FULL,
    THREE_PAIRS,
    WEEK_NAME,
    Moments,
    Texts,
    doubt_month_first_with_stops,
    read_due_dates,
)
from plp_data.planning.values.dates import (
    MILLISECONDS,
    QUARTER,
    TWO_NUMBERS,
    WEEK_ALONE,
    WEEKS,
    full_year,
    is_empty_date,
    is_short_date,
    month_and_numbers,
    read_date,
    split_time,
)

_MONTH_NAME = re.compile(r"month|monat|\bmois\b|\bmese?\b", re.IGNORECASE)
_DURATION_NAME = re.compile(r"weeks|wochen|semaines|semanas|settimane", re.IGNORECASE)
_SERIAL = re.compile(r"([0-9]{5})(?:[.,][0-9]+)?")
_YEAR_AND_NUMBER = re.compile(r"(20[0-9]{2})[-/]?((?<=[-/])[0-9]|[0-9]{2})")
_NUMBER_AND_YEAR = re.compile(r"([0-9]{1,2})(?:[-/. ]|, | / )?(20[0-9]{2})")
# A date without a year lies at most so long before the horizon's first day, and after it or in the horizon.
_BEFORE, _AFTER = 92 * DAY, 183 * DAY
_NEAR_YEARS = 2  # for what may be a year of two digits
_SERIAL_YEARS = 5


class Span(NamedTuple):
    """A day, a week, a month or a quarter."""

    first: date
    last: date


class Days(NamedTuple):
    spans: dict[str, Span]  # by text
    empty: list[str]  # the texts that stand for no date
    faults: dict[str, str]  # for the other texts, what was expected
    anchored: list[str]  # the texts whose year the horizon supplied
    form: str  # how those were read that do not show it, in words


def read_days(texts: Texts, day_first: bool | None, horizon: Horizon, findings: Findings, name: str) -> Days:
    """`name` is the column's header."""
    trial = Findings()
    dates = read_due_dates(texts, day_first, trial, name)
    moments = dates.moments if dates else {}
    empty = dates.empty if dates else list(filter(is_empty_date, texts))
    spans: dict[str, Span] = {}
    open_forms: dict[str, dict[str, list[Span]]] = {}
    full: Moments = {}
    serials = False
    # 032027 is 20 March beside 040127, and a week or month beside 042027.
    packed_days = any(len(text) > 4 and not _NUMBER_AND_YEAR.fullmatch(text) for text in moments)
    for text in sorted(texts.keys() - empty):
        day = split_time(text)[0]
        may_be_open = (dates or len(day) == 6) and not (packed_days and day.isdigit() and len(day) > 4)
        if may_be_open and (readings := _open_readings(day, name, horizon)):
            open_forms[text] = readings
        elif text in moments:
            if longer := _longer_span(day, moments[text].date()):
                spans[text] = longer
            else:
                full[text] = moments[text]
        elif serial := _serial_day(text, horizon):
            spans[text], serials = Span(serial, serial), True
    if full:
        # The ranking's other doubts are about the sequence alone.
        findings.adopt_warnings(trial, Concern.WRONG_DAY)
        if day_first is None:
            _refuse_day_or_month(full, texts)
            for doubt in doubt_month_first_with_stops(full, texts):
                raise InputError(doubt)
            _refuse_year_first(full, texts, horizon)
    spans |= {text: Span(*[_day_written(text, moment)] * 2) for text, moment in full.items()}

    unread = texts.keys() - spans.keys() - set(empty)
    faults = dict.fromkeys(unread, "a date")
    anchored, form = [], "a spreadsheet's day numbers" * serials
    if open_forms:
        form = _settled_form(open_forms, texts, day_first, name)
        for text, readings in open_forms.items():
            if len(readings.get(form, ())) == 1:
                spans[text] = readings[form][0]
                anchored += [text] * ("year" not in form)
                del faults[text]
            elif form in readings:
                faults[text] = "a date with its year, where --from does not settle it"
    return Days(spans, empty, faults, anchored, form)


def _day_written(text: str, moment: datetime) -> date:
    """`moment` is in UTC, where it may be another day."""
    with suppress(ValueError):
        if re.match("(19|2[01])[0-9][0-9]", text):
            return datetime.fromisoformat(text).date()
    if MILLISECONDS.fullmatch(text) and (zone := re.search(r"[0-9]([-+])([0-9]{2})([0-9]{2})\)", text)):
        ahead = timedelta(hours=int(zone[2]), minutes=int(zone[3]))
        return (moment + ahead if zone[1] == "+" else moment - ahead).date()
    return (moment - (split_time(text)[1] or timedelta())).date()


def _week(year: int, number: int) -> Span:
    return Span(date.fromisocalendar(year, number, 1), date.fromisocalendar(year, number, 7))


def _month(year: int, number: int) -> Span:
    return Span(date(year, number, 1), date(year, number, monthrange(year, number)[1]))


def _longer_span(text: str, first: date) -> Span | None:
    """Of a week, month or quarter that says which it is, and has its year."""
    if QUARTER.fullmatch(text):
        return Span(first, _month(first.year, first.month + 2).last)
    if any(pattern.fullmatch(text) for pattern in WEEKS):
        return Span(first, first + 6 * DAY)
    worded = month_and_numbers(text)
    return _month(first.year, first.month) if worded and len(worded[1]) == 1 else None


def _serial_day(text: str, horizon: Horizon) -> date | None:
    if match := _SERIAL.fullmatch(text):
        day = date(1899, 12, 30) + int(match[1]) * DAY
        return day if _is_near(day.year, horizon, _SERIAL_YEARS) else None
    return None


def _is_near(year: int, horizon: Horizon, years: int) -> bool:
    return horizon.first_day.year - years <= year <= horizon.last_day.year + years


def _forms(text: str, name: str) -> Iterator[tuple[str, str, int, int]]:
    """Each way to read a text that leaves something open: its name, the year, and up to two numbers."""
    if match := WEEK_ALONE.fullmatch(text):
        yield "week", "", int(match[1] or match[2]), 0
    elif re.fullmatch("[0-9]{1,2}", text):
        if WEEK_NAME.search(name) and not _DURATION_NAME.search(name):
            yield "week", "", int(text), 0
    elif match := TWO_NUMBERS.fullmatch(text):
        a, b = int(match[1]), int(match[3])
        if re.fullmatch(r"[0-9]+\.1", text):  # 21.1 may be what a spreadsheet left of 21.10
            return
        yield "day and month", "", b, a
        yield "month and day", "", a, b
        if not text.endswith("."):
            yield from ((f"{unit} and year", match[3], a, 0) for unit in ("week", "month"))
            yield from ((f"year and {unit}", match[1], b, 0) for unit in ("week", "month"))
    elif worded := month_and_numbers(text):
        match worded:
            case (month, []):
                yield "month", "", month, 0
            case (month, [number]) if len(number) < 3:
                yield "month's name and day", "", month, int(number)
                if not text[0].isdigit():
                    yield "month's name and year", number, month, 0
    for unit in ("week", "month"):
        if match := _NUMBER_AND_YEAR.fullmatch(text):
            yield f"{unit} and year", match[2], int(match[1]), 0
        if match := _YEAR_AND_NUMBER.fullmatch(text):
            yield f"year and {unit}", match[1], int(match[2]), 0


def _open_readings(text: str, name: str, horizon: Horizon) -> dict[str, list[Span]]:
    """By the form's name, what the text may mean near the horizon."""

    def spans(form: str, years: range, number: int, day: int) -> Iterator[Span]:
        for year in years:
            with suppress(ValueError):
                if "day" in form:
                    yield Span(*[date(year, number, day)] * 2)
                else:
                    yield _week(year, number) if "week" in form else _month(year, number)

    low, high = horizon.first_day - _BEFORE, max(horizon.last_day, horizon.first_day + _AFTER)
    readings = {}
    for form, digits, number, day in _forms(text, name):
        if not digits:
            if any(spans(form, range(2020, 2021), number, day)):  # 2020 has 29 February and week 53
                found = spans(form, range(low.year - 1, high.year + 2), number, day)
                readings[form] = [span for span in found if low <= span.last and span.first <= high]
        elif (len(digits) == 4 and not text.isdigit()) or _is_near(full_year(digits), horizon, _NEAR_YEARS):
            year = full_year(digits)
            if fitting := list(spans(form, range(year, year + 1), number, day)):
                readings[form] = fitting
    # Such a text must not fall back on the ranking's reading, whose year is made up.
    is_open = len(text) < 3 or is_short_date(text) or any(_forms(text, name))
    return readings or ({"date": []} if is_open else {})


def _settled_form(
    readings: dict[str, dict[str, list[Span]]], texts: Texts, day_first: bool | None, name: str
) -> str:
    """The one form that fits the most texts, by the header and the options if there are several."""
    counts = Counter(form for meanings in readings.values() for form in meanings)
    if day_first is not None or all("." in text for text in readings):
        counts.pop("month and day" if day_first in (True, None) else "day and month", None)
    forms = [form for form, count in counts.items() if count == max(counts.values())] or ["date"]
    for is_named, unit in ((WEEK_NAME, "week"), (_MONTH_NAME, "month")):
        if is_named.search(name):
            forms = [form for form in forms if unit in form and "day" not in form] or forms
    if day_first is not None:
        forms = [form for form in forms if "day" in form] or forms
    if "month's name and year" in forms and _are_spreadsheet_months(readings):
        return "month's name and year"
    for text, meanings in readings.items():
        if rival := next((form for form in forms if meanings.get(form) != meanings.get(forms[0])), None):
            cures = [IN_FULL]
            if any("day" in form for form in forms):
                cures.append("give --day-first or --month-first if they are days")
            if not all("day" in form for form in forms):
                cures.append('put "week" or "month" in the column\'s name')
            cure = ", or ".join(cures)
            raise InputError(f"{texts[text]}: {shown(text)} may be a {forms[0]} or a {rival}; {cure}")
    return forms[0]


def _are_spreadsheet_months(readings: dict[str, dict[str, list[Span]]]) -> bool:
    """Dec-26, Jan-27 and Feb-27, where each number is the very year that the month has anyway."""
    pairs = [(f.get("month's name and day"), f.get("month's name and year")) for f in readings.values()]
    agree = all(month and (not days or month[0].first.year == days[0].first.year) for days, month in pairs)
    return agree and len(pairs) > 1 and all("-" in text for text in readings)


def _refuse_day_or_month(moments: Moments, texts: Texts) -> None:
    """The ranking lets 01/02/2027 pass if it is the only date."""
    text = next(iter(moments))
    if len(set(moments.values())) == 1 and not re.search(r"^\D*[0-9]+\.", text):
        both = [read_due_dates(texts, first, []) for first in (True, False)]
        days = {dates.moments.get(text) if dates else None for dates in both}
        is_told = any(re.match("12.3|3..12", other) for other in texts)  # as by 12/31/9999
        if len(days) == 2 and None not in days and not is_told:
            raise InputError(
                f"{texts[text]}: {shown(text)} may have the day or the month first; {DAY_OR_MONTH}"
            )


def _refuse_year_first(moments: Moments, texts: Texts, horizon: Horizon) -> None:
    """27-01-15 and 27-01-20 rank alike as days of 2015 and 2020, but lie nearer the horizon in 2027."""
    year_first = {}
    for text in moments:
        pairs = THREE_PAIRS.fullmatch(text)
        if pairs and pairs[2] != ".":
            form = f"{full_year(pairs[1])}-{pairs[3]}-{pairs[4]}"
        elif (worded := month_and_numbers(text)) and re.fullmatch(r"[0-9]{2}\W?[^\W\d]+\W?[0-9]{2}", text):
            form = f"{full_year(text[:2])}-{worded[0]}-{text[-2:]}"
        else:
            return
        if (moment := read_date(form, day_first=True)) is None:
            return
        year_first[text] = moment

    def distance(reading: Moments) -> int:
        return max(abs((moment.date() - horizon.first_day).days) for moment in reading.values())

    if distance(year_first) + 1 < distance(moments):  # a zone may shift a moment by a day
        raise InputError(
            f"{texts[text]}: {shown(text)} may have the year first; {IN_FULL}, or {DAY_OR_MONTH}"
        )
