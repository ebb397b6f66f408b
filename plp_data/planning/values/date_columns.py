"""Reads a column of due dates for ranking.

The column settles what one cell leaves open: whether the day or the month comes first, which year is meant,
and which cells stand for no date.
"""

import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from plp_data.model.errors import InputError, shown, shown_some
from plp_data.model.option_names import setting
from plp_data.planning.findings import Concern, Findings
from plp_data.tables.cells.dates import (
    DateForm,
    Unit,
    full_year,
    has_week_53,
    is_empty_date,
    is_short_date,
    is_two_numbers,
    midnight,
    month_and_numbers,
    read_date,
    read_serial,
    short_readings,
    split_time,
    three_pairs,
    year_without_week_53,
)
from plp_data.tables.cells.numbers import looks_like_number
from plp_data.tables.cells.words import pattern

# Distinct texts, each with the first place where it stands.
Texts = Mapping[str, str]
Moments = dict[str, datetime]

_YEAR = timedelta(days=366)
_LEAP_YEAR = 2004  # stands for a year that is not given
_YEAR_LAST = re.compile(r"[0-9]{1,2}[-/.][0-9]{1,2}[-/.][0-9]{2}")
_WITH_STOPS = re.compile(r"[0-9]{1,2}\. ?[0-9]{1,2}\. ?[0-9]{2}")
_PACKED_WEEK = re.compile("[0-5]?[0-9]20[2-9][0-9]")
_NAME_AND_PAIR = re.compile(r"[^\W\d]+-[0-9]{2}")  # Spreadsheets show a month as Jan-27.
_WEEK_NUMBER = re.compile("[0-4]?[0-9]|5[0-3]")
# These forms of short dates can rank orders, and the likeliest comes first.
_RANKING_FORMS = (
    DateForm.MONTH_AND_YEAR,
    DateForm.WEEK_AND_YEAR,
    DateForm.DAY_AND_MONTH,
    DateForm.MONTH_AND_DAY,
    DateForm.YEAR_AND_WEEK,
    DateForm.WEEK,
)
# 9999-12-31, 1899-12-30, 1900-01-01, 0001-01-01 and 1753-01-01, once they have lost their century.
_SHORTENED_EMPTY = {(1999, 12, 31), (1999, 12, 30), (2000, 1, 1), (2001, 1, 1), (2053, 1, 1), (1970, 1, 1)}
IN_FULL = "write the dates in full, as in 2027-01-21"


class DueDates(NamedTuple):
    moments: Moments  # of the texts that could be read
    empty: list[str]  # the texts that stand for no date
    span: str  # in words, after a comma


def day_first_options() -> str:
    """Name the two settings that say whether the day or the month comes first."""
    return f"{setting('day_first', True)} or {setting('day_first', False)}"


def day_or_month_cure() -> str:
    return f"say which with {day_first_options()}"


def expected_date(text: str) -> str:
    """Say what a column of dates must hold in place of a text that could not be read."""
    year = year_without_week_53(text) if "53" in text else None
    if year is None:
        return "a date"
    cure = f"; for the week in which {year} begins, write {year - 1}-W53" if has_week_53(year - 1) else ""
    return f"a week that exists ({year} has 52 weeks and no week 53{cure})"


def names_weeks(header: str) -> bool:
    return pattern("(?i)<headers.week>").search(header) is not None


def read_due_dates(
    texts: Texts, day_first: bool | None, findings: Findings, name: str = ""
) -> DueDates | None:
    """Read a column's dates, or return None if it holds plain numbers such as hours.

    `name` is the column's header.
    """
    empty = {text: place for text, place in texts.items() if is_empty_date(text)}
    dated = {text: place for text, place in texts.items() if text not in empty}
    if names_weeks(name) and dated and all(_WEEK_NUMBER.fullmatch(text) for text in dated):
        moments = _across_new_year({text: _week(int(text)) for text in dated}, dated, findings)
    elif any(len(text) == 6 for text in dated) and all(map(_PACKED_WEEK.fullmatch, dated)):
        moments = _read_all({text: f"{text[:-4]}/{text[-4:]}" for text in dated}, day_first=True)
    elif dated and all(map(is_short_date, dated)):
        moments = _read_short_dates(
            dated, day_first, findings, named_date=bool(pattern("(?i)<headers.date>").search(name))
        )
    else:
        moments = _read_two_digit_years(dated, day_first, findings) or _read_full_dates(
            dated, empty, day_first
        )
    if 2 * len(moments) < len(dated) and 2 * sum(map(looks_like_number, dated)) >= len(dated):
        _doubt_numbers(dated, findings)
        return None
    for text in _shortened_empty(moments):
        empty[text] = texts[text]
        del moments[text]
    if not moments:
        return DueDates({}, list(empty), "")
    _doubt_dates(moments, dated, findings)
    findings.warn_all(_doubt_swapped(moments, dated), Concern.WRONG_DAY)
    if day_first is None:
        findings.warn_all(doubt_month_first_with_stops(moments, dated))
    first, last = min(moments, key=moments.__getitem__), max(moments, key=moments.__getitem__)
    as_written = is_short_date(first) or len(first) < 3
    ends = [shown(text) if as_written else moments[text].date() for text in (first, last)]
    return DueDates(moments, list(empty), f", from {ends[0]} to {ends[1]}")


def _read_all(written: Mapping[str, str], *, day_first: bool) -> Moments:
    return {text: date for text, form in written.items() if (date := read_date(form, day_first=day_first))}


def _spread(moments: Moments) -> timedelta:
    """Return the time from the first date to the last, leaving out those that may stand for no date."""
    dates = [date for date in moments.values() if date.timetuple()[:3] not in _SHORTENED_EMPTY]
    return max(dates) - min(dates) if dates else timedelta()


def _same_sequence(one: Moments, other: Moments) -> bool:
    return sorted(one, key=one.__getitem__) == sorted(other, key=other.__getitem__)


def _read_full_dates(texts: Texts, empty: Texts, day_first: bool | None) -> Moments:
    """Read dates that have their year, and a few in other forms if they lie close to the rest."""
    # 12/31/9999 is no date, but it shows where the month stands.
    telling = {text: place for text, place in empty.items() if re.match("(12.3|3..12)", text)}
    first = _is_day_first({**texts, **telling}, day_first)
    moments = _read_all({text: text for text in texts}, day_first=first)
    if 0 < len(moments) < len(texts) <= 2 * len(moments):
        earliest, latest = min(moments.values()), max(moments.values())
        for text in texts.keys() - moments.keys():
            worded, date = month_and_numbers(text), read_serial(text)
            if worded and _NAME_AND_PAIR.fullmatch(text):
                date = datetime(full_year(worded[1][0]), worded[0], 1)
            if date and earliest - date < _YEAR and date - latest < _YEAR:
                moments[text] = date
    elif moments and all(text in moments or _NAME_AND_PAIR.fullmatch(text) for text in texts):
        rest = {text: place for text, place in texts.items() if text not in moments}
        months = _readings(rest)[DateForm.MONTH_AND_YEAR]
        moments |= months if _spread(moments | months) < 3 * _YEAR else {}
    return moments


def _is_day_first(texts: Texts, given: bool | None) -> bool:
    """Return whether the day comes first, as the column's dates show. Full stops suggest that it does."""
    if given is not None:
        return given
    proofs: dict[bool, str] = {}
    readings, doubt = set(), None
    for cell, place in texts.items():
        if cell[4:5] == "-" and cell[:4].isdigit():
            with suppress(ValueError):
                readings.add((datetime.fromisoformat(cell),) * 2)
                continue
        day, month = read_date(cell, day_first=True), read_date(cell, day_first=False)
        if (day is None) != (month is None):
            proofs.setdefault(month is None, f"{shown(cell)} ({place})")
        elif day is not None and month is not None:
            readings.add((day, month))
            if day != month and not re.search(r"^\D*[0-9]+\.", cell):
                doubt = doubt or f"{place}: {shown(cell)} may have the day or the month first"
    if len(proofs) == 2:
        raise InputError(
            f"{proofs[True]} has the day first, but {proofs[False]} the month; {day_or_month_cure()}"
        )
    if doubt and not proofs and len(readings) > 1:
        raise InputError(f"{doubt}; {day_or_month_cure()}")
    return next(iter(proofs), True)


def _read_two_digit_years(texts: Texts, day_first: bool | None, findings: Findings) -> Moments:
    """Read dates such as 27-01-21 and 210127 with the year at the end that keeps them closest together.

    The result is empty if the column has another form.
    """
    parts = {}
    for text in texts:
        # As a number, 040227 has lost its zero.
        if pairs := three_pairs(text.zfill(6) if len(text) == 5 and text.isdigit() else text):
            parts[text] = pairs
        elif len(texts) > 20 and not parts:
            return {}
    packed = all(text.isdigit() for text in parts)
    if 2 * len(parts) <= len(texts) or all(len(text) == 5 for text in parts):
        return {}
    weekly = all(re.fullmatch("20[2-9][0-9]([0-4][0-9]|5[0-3])", text) for text in parts)
    if weekly and int(max(parts)) - int(min(parts)) < 300:
        return {}  # a year and its week or month, which sort as numbers
    year_last = {text: f"{a}/{b}/{c}{time}" for text, (a, b, c, time) in parts.items()}
    in_full = {text: f"{full_year(a)}-{b}-{c}{time}" for text, (a, b, c, time) in parts.items()}
    year_first = _read_all(in_full, day_first=True)
    others = [_read_all(year_last, day_first=first) for first in (True, False) if day_first in (None, first)]
    other = min(others, key=lambda moments: (-len(moments), _spread(moments)))
    text, place = next((text, texts[text]) for text in parts)
    if day_first is None and len(year_first) == len(texts) and _spread(year_first) < 5 * _YEAR:
        if len(other) < len(texts) and (packed or _spread(year_first) < _spread(other) or not other):
            return year_first
        plausible = min(year_first.values()).year >= 2020 or _spread(other) > 5 * _YEAR
        if plausible and _spread(year_first) < _spread(other) and not _same_sequence(year_first, other):
            if 4 * _spread(year_first) > _spread(other):
                raise InputError(
                    f"{place}: {shown(text)} may have the year first; {IN_FULL}, or {day_or_month_cure()}"
                )
            findings.warn(
                f"{place}: dates such as {shown(text)} were read with the year first, which keeps them "
                f"closest together; if it is last, give {day_first_options()}",
                Concern.WRONG_DAY,
            )
            return year_first
    if not packed or 2 * len(other) <= len(texts) or _spread(other) > 10 * _YEAR:
        return {}
    try:
        first = _is_day_first({year_last[text]: texts[text] for text in parts}, day_first)
    except InputError:
        raise InputError(
            f"{place}: six digits such as {shown(text)} may have the day or the month first; "
            f"{day_or_month_cure()}"
        ) from None
    return _read_all(year_last, day_first=first)


def _week(number: int) -> datetime:
    return datetime(_LEAP_YEAR, 1, 1) + timedelta(weeks=max(number - 1, 0))


def _readings(texts: Iterable[str]) -> dict[DateForm, Moments]:
    """Return for each form of short dates the texts that it fits, each with its moment."""
    found: dict[DateForm, Moments] = {form: {} for form in _RANKING_FORMS}
    for text in texts:
        split = split_time(text)
        if (time := split.utc) is None:
            continue
        for reading in short_readings(split.day):
            form = reading.form
            span = reading.span(full_year(reading.year) if form.has_year else _LEAP_YEAR)
            if span is None:
                continue
            if form is DateForm.WEEK:
                found[form][text] = _week(reading.number)
            elif form.unit is Unit.WEEK:
                found[form][text] = midnight(span.first)
            elif form is DateForm.NAME_AND_YEAR and len(reading.year) == 2:
                found[DateForm.MONTH_AND_YEAR][text] = midnight(span.first) + time
            elif form is DateForm.MONTH_AND_DAY:
                found[form][text] = midnight(span.first) + time
            elif not form.has_year:  # A month alone ranks as its first day.
                found[DateForm.DAY_AND_MONTH][text] = midnight(span.first) + time
    return found


def _read_short_dates(
    texts: Texts, day_first: bool | None, findings: Findings, *, named_date: bool
) -> Moments:
    """Read dates such as 21.01, Dec-28 or KW 3. The result is empty if they are decimals after all."""
    decimals = all(map(looks_like_number, texts))
    if decimals and not named_date and not all(re.fullmatch(r"[0-9]+\.[0-9]{2}", text) for text in texts):
        return {}
    readings = _readings(texts)
    if numeric := all(re.match("[0-9]{1,2}[-/.][0-9]", text) for text in texts):
        if day_first is not None:
            del readings[DateForm.MONTH_AND_DAY if day_first else DateForm.DAY_AND_MONTH]
        elif all("." in text for text in texts):
            del readings[DateForm.MONTH_AND_DAY]
    for form in [form for form in readings if form.has_year]:
        # Years lie close together, and are not 01 to 12.
        years = {date.year for date in readings[form].values()}
        if years and (max(years) - min(years) > 2 or all(2000 < year < 2013 for year in years)):
            del readings[form]
    most = max(map(len, readings.values()))
    if 2 * most <= len(texts) or (decimals and most < len(texts)):
        return {}
    trials = {form: Findings() for form, moments in readings.items() if len(moments) == most}
    fitting = {
        form: readings[form] if form.has_year else _across_new_year(readings[form], texts, trials[form])
        for form in trials
    }
    if numeric and day_first is not None:
        fitting = {form: moments for form, moments in fitting.items() if not form.has_year} or fitting
    (form, moments), *rivals = fitting.items()
    text, place = next(iter(texts.items()))
    rival = next((other for other, dates in rivals if not _same_sequence(moments, dates)), None)
    if (form, rival) == (DateForm.DAY_AND_MONTH, DateForm.MONTH_AND_DAY):
        raise InputError(f"{place}: {shown(text)} may have the day or the month first; {day_or_month_cure()}")
    rejected = rival.wording if rival else None
    if decimals and not rival and sorted(moments, key=moments.__getitem__) != sorted(moments, key=float):
        rejected = None if any(re.search(r"^0|\.0", text) for text in texts) else "a decimal number"
    if rejected:
        findings.warn(
            f"{place}: dates such as {shown(text)} were read as {form.wording}, not as {rejected}; {IN_FULL}"
        )
    findings.adopt_warnings(trials[form])
    return moments


def _across_new_year(moments: Moments, texts: Texts, findings: Findings) -> Moments:
    """Put dates without a year in sequence, beginning after the longest stretch in which nothing is due."""
    dates = sorted(set(moments.values()))
    gap, start = max((after - before, after) for before, after in pairwise([dates[-1] - _YEAR, *dates]))
    if gap < _YEAR / 2:
        start = dates[0] if gap < _YEAR / 4 else start
        text = next(text for text, date in moments.items() if date == start)
        findings.warn(
            f"{texts[text]}: the due dates have no year and cover more than half of one, and {shown(text)} "
            f"was taken for the earliest; {IN_FULL}"
        )
    return {text: date + _YEAR * (date < start) for text, date in moments.items()}


def _shortened_empty(moments: Moments) -> list[str]:
    """Return the texts that stand for no date, as 31.12.99 does in a book of 2027 but not in one of 1999."""
    suspects = {
        text for text, date in moments.items() if (date.year, date.month, date.day) in _SHORTENED_EMPTY
    }
    years = {date.year for text, date in moments.items() if text not in suspects}
    return sorted(text for text in suspects if years and all(abs(moments[text].year - y) > 10 for y in years))


def _doubt_dates(moments: Moments, texts: Texts, findings: Findings) -> None:
    """Warn of dates that lie many years before the others, and of unknown time zones."""
    middle = sorted(moments.values())[len(moments) // 2]
    if early := [text for text, date in moments.items() if middle - date > 15 * _YEAR]:
        findings.warn(
            f"{texts[early[0]]}: {shown_some(early)} lies many years before the other due dates, and is the "
            "most urgent; clear the cell if it stands for no date"
        )
    zones = {text: split_time(text).unknown_zone for text in moments if text[-3:].isalpha() and ":" in text}
    unknown = [text for text, zone in zones.items() if zone]
    if unknown and (len(set(zones.values())) > 1 or len(zones) < len(moments)):
        findings.warn(
            f"{texts[unknown[0]]}: the time zone {shown(zones[unknown[0]])} is unknown or ambiguous, and was "
            "taken for UTC; write its offset, as in +08:00"
        )


def doubt_month_first_with_stops(moments: Moments, texts: Texts) -> list[str]:
    """Return a warning if a date such as 1/13/2027 made us read 04.01.2027 with the month first."""
    usual = {text: read_date(text, day_first=True) for text in moments if _WITH_STOPS.match(text)}
    if None not in usual.values():
        for text, moment in usual.items():
            if moment and moment.year == moments[text].year and moment != moments[text]:
                return [
                    f"{texts[text]}: {shown(text)} seems to have the day first, but other dates have the "
                    f"month first; {IN_FULL}, or {day_or_month_cure()}"
                ]
    return []


def _doubt_swapped(moments: Moments, texts: Texts) -> list[str]:
    """Return a warning if a spreadsheet seems to have swapped days and months.

    An American spreadsheet makes 1 April of 04/01/2027, and leaves 13/01/2027 as text.
    """
    left = [moment for text, moment in moments.items() if _YEAR_LAST.match(text)]
    made = {text: moment for text, moment in moments.items() if text[4:5] == "-" and text[:4].isdigit()}
    if not (left and made) or min(m.day for m in left) <= 12 or max(m.day for m in made.values()) > 12:
        return []
    swapped = {text: moment.replace(month=moment.day, day=moment.month) for text, moment in made.items()}
    as_read, as_swapped = ([*left, *reading.values()] for reading in (made, swapped))
    if max(as_swapped) - min(as_swapped) >= max(as_read) - min(as_read):
        return []
    text = next(text for text in made if made[text] != swapped[text])
    return [
        f"{texts[text]}: {shown(text)} may stand for {swapped[text].date()}: only the dates past a month's "
        "12th are text, as when a spreadsheet swaps day and month; import the ERP's own file"
    ]


def _doubt_numbers(texts: Texts, findings: Findings) -> None:
    """Warn of numbers that may be dates or weeks, if they would then rank differently."""
    text, place = next(iter(texts.items()))
    spelled = {t: f"{t[:2]}/{t[2:]}" if len(t) == 4 and t.isdigit() else t for t in texts}
    if all(map(is_two_numbers, spelled.values())):
        readings = _readings(spelled.values())
        forms = (
            [DateForm.DAY_AND_MONTH, DateForm.MONTH_AND_DAY] if text.isdigit() else [DateForm.DAY_AND_MONTH]
        )
        days = next((readings[form] for form in forms if len(readings[form]) == len(texts)), None)
        if days and all(map(looks_like_number, texts)):
            dates = _across_new_year({t: days[short] for t, short in spelled.items()}, texts, Findings())
            if sorted(dates, key=dates.__getitem__) != sorted(dates, key=float):
                findings.warn(
                    f"{place}: {shown(text)} was read as a number; if it is a day and month, {IN_FULL}"
                )
    elif all(_WEEK_NUMBER.fullmatch(text) for text in texts):
        weeks = sorted(map(int, texts))
        if weeks[-1] > 45 and any(after - before > 35 for before, after in pairwise(weeks)):
            findings.warn(
                f"{place}: the due column was read as numbers, so {weeks[0]} comes before {weeks[-1]}; if "
                "they are weeks across a new year, write them as in 2027-W03"
            )
