"""Reads a column of dates as days of the calendar.

To rank orders it is enough to get their sequence right. A deadline needs the very day, so here the horizon
supplies a missing year, and a form with two meanings is refused.
"""

import re
from collections import Counter
from datetime import date
from typing import NamedTuple

from plp_data.model.errors import InputError, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.horizon import DAY, Horizon
from plp_data.planning.findings import Concern, Findings
from plp_data.planning.values.date_columns import (
    IN_FULL,
    Moments,
    Texts,
    day_first_options,
    day_or_month_cure,
    doubt_month_first_with_stops,
    expected_date,
    names_weeks,
    read_due_dates,
)
from plp_data.tables.cells.dates import (
    DateForm,
    ShortReading,
    Span,
    Unit,
    day_written,
    full_year,
    is_empty_date,
    is_number_and_year,
    is_short_date,
    is_two_numbers,
    read_date,
    read_serial,
    read_span,
    short_readings,
    split_time,
    three_pairs,
)
from plp_data.tables.cells.words import pattern

# The days that a text may mean in each form.
Meanings = dict[DateForm, list[Span]]

# A date without a year lies at most so long before the horizon's first day, and after it or in the horizon.
_BEFORE, _AFTER = 92 * DAY, 183 * DAY
_NEAR_YEARS = 2  # for what may be a year of two digits
_SERIAL_YEARS = 5


class Days(NamedTuple):
    spans: dict[str, Span]  # by text
    empty: list[str]  # the texts that stand for no date
    faults: dict[str, str]  # for the other texts, what was expected
    anchored: list[str]  # the texts whose year the horizon supplied
    form: str  # how those were read that do not show it, in words


def read_days(texts: Texts, day_first: bool | None, horizon: Horizon, findings: Findings, name: str) -> Days:
    """Return the days that each text of a column means. `name` is the column's header.

    Dates with a year are read as they are for the ranking, but a doubt that the ranking can pass over is an
    error here. Short dates are all read in one form, and the horizon supplies their year.
    """
    trial = Findings()
    dates = read_due_dates(texts, day_first, trial, name)
    moments = dates.moments if dates else {}
    empty = dates.empty if dates else list(filter(is_empty_date, texts))
    spans: dict[str, Span] = {}
    open_forms: dict[str, Meanings] = {}
    full: Moments = {}
    serials = False
    # 032027 is 20 March beside 040127, and a week or month beside 042027.
    packed_days = any(len(text) > 4 and not is_number_and_year(text) for text in moments)
    for text in sorted(texts.keys() - empty):
        day = split_time(text).day
        may_be_open = (dates or len(day) == 6) and not (packed_days and day.isdigit() and len(day) > 4)
        if may_be_open and (readings := _open_readings(day, name, horizon)):
            open_forms[text] = readings
        elif text in moments:
            if longer := read_span(day):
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
    spans |= {text: Span(*[day_written(text, moment)] * 2) for text, moment in full.items()}

    unread = texts.keys() - spans.keys() - set(empty)
    faults = {text: expected_date(text) for text in unread}
    anchored, wording = [], "a spreadsheet's day numbers" if serials else ""
    if open_forms:
        form = _settled_form(open_forms, texts, day_first, name)
        wording = form.wording
        for text, readings in open_forms.items():
            if len(readings.get(form, ())) == 1:
                spans[text] = readings[form][0]
                del faults[text]
                if not form.has_year:
                    anchored.append(text)
            elif form in readings:
                faults[text] = f"a date with its year, where {option('from_date')} does not settle it"
    return Days(spans, empty, faults, anchored, wording)


def _serial_day(text: str, horizon: Horizon) -> date | None:
    moment = read_serial(text)
    return moment.date() if moment and _is_near(moment.year, horizon, _SERIAL_YEARS) else None


def _is_near(year: int, horizon: Horizon, years: int) -> bool:
    return horizon.first_day.year - years <= year <= horizon.last_day.year + years


def _short_readings(text: str, name: str) -> list[ShortReading]:
    """Return the readings of a short date that are safe enough for a deadline. `name` is the header."""
    if re.fullmatch("[0-9]{1,2}", text):
        is_week = names_weeks(name) and not pattern("(?i)<headers.weeks>").search(name)
        return [ShortReading(DateForm.WEEK, "", int(text))] if is_week else []
    if re.fullmatch(r"[0-9]+\.1", text):  # 21.1 may be what a spreadsheet left of 21.10.
        return []
    is_day = text.endswith(".") and is_two_numbers(text)
    return [reading for reading in short_readings(text) if not is_day or reading.form.unit is Unit.DAY]


def _open_readings(text: str, name: str, horizon: Horizon) -> Meanings:
    """Return what a short date may mean near the horizon. The result is empty for any other text."""
    low, high = horizon.first_day - _BEFORE, max(horizon.last_day, horizon.first_day + _AFTER)
    readings, meanings = _short_readings(text, name), {}
    for reading in readings:
        if reading.form.has_year:
            year, is_plainly_year = full_year(reading.year), len(reading.year) == 4 and not text.isdigit()
            if (is_plainly_year or _is_near(year, horizon, _NEAR_YEARS)) and (span := reading.span(year)):
                meanings[reading.form] = [span]
        elif reading.span(2020):  # 2020 has 29 February and week 53.
            spans = filter(None, map(reading.span, range(low.year - 1, high.year + 2)))
            meanings[reading.form] = [span for span in spans if low <= span.last and span.first <= high]
    # Such a text must not fall back on the ranking's reading, whose year is made up.
    is_open = len(text) < 3 or is_short_date(text) or bool(readings)
    return meanings or ({DateForm.UNSETTLED: []} if is_open else {})


def _settled_form(readings: dict[str, Meanings], texts: Texts, day_first: bool | None, name: str) -> DateForm:
    """Return the form that fits the most texts. The header and the options decide among equals."""
    counts = Counter(form for meanings in readings.values() for form in meanings)
    if day_first is not None or all("." in text for text in readings):
        counts.pop(DateForm.MONTH_AND_DAY if day_first in (True, None) else DateForm.DAY_AND_MONTH, None)
    forms = [form for form, count in counts.items() if count == max(counts.values())] or [DateForm.UNSETTLED]
    for is_wanted, unit in (
        (names_weeks(name), Unit.WEEK),
        (pattern("(?i)<headers.month>").search(name), Unit.MONTH),
        (day_first is not None, Unit.DAY),
    ):
        if is_wanted:
            forms = [form for form in forms if form.unit is unit] or forms
    if DateForm.NAME_AND_YEAR in forms and _are_spreadsheet_months(readings):
        return DateForm.NAME_AND_YEAR
    for text, meanings in readings.items():
        if rival := next((form for form in forms if meanings.get(form) != meanings.get(forms[0])), None):
            cures = [IN_FULL]
            if any(form.unit is Unit.DAY for form in forms):
                cures.append(f"give {day_first_options()} if they are days")
            if not all(form.unit is Unit.DAY for form in forms):
                cures.append('put "week" or "month" in the column\'s name')
            cure = ", or ".join(cures)
            raise InputError(
                f"{texts[text]}: {shown(text)} may be a {forms[0].wording} or a {rival.wording}; {cure}"
            )
    return forms[0]


def _are_spreadsheet_months(readings: dict[str, Meanings]) -> bool:
    """Return whether the texts are like Dec-26 and Jan-27, whose numbers are their years in any case."""
    pairs = [(f.get(DateForm.NAME_AND_DAY), f.get(DateForm.NAME_AND_YEAR)) for f in readings.values()]
    agree = all(month and (not days or month[0].first.year == days[0].first.year) for days, month in pairs)
    return agree and len(pairs) > 1 and all("-" in text for text in readings)


def _refuse_day_or_month(moments: Moments, texts: Texts) -> None:
    """Refuse a date such as 01/02/2027 that is the column's only one, which the ranking lets pass."""
    text = next(iter(moments))
    if len(set(moments.values())) == 1 and not re.search(r"^\D*[0-9]+\.", text):
        both = [read_due_dates(texts, first, Findings()) for first in (True, False)]
        days = {dates.moments.get(text) if dates else None for dates in both}
        is_told = any(re.match("12.3|3..12", other) for other in texts)  # as by 12/31/9999
        if len(days) == 2 and None not in days and not is_told:
            raise InputError(
                f"{texts[text]}: {shown(text)} may have the day or the month first; {day_or_month_cure()}"
            )


def _refuse_year_first(moments: Moments, texts: Texts, horizon: Horizon) -> None:
    """Refuse dates that would lie nearer the horizon with the year first.

    27-01-15 and 27-01-20 rank alike as days of 2015 and 2020, so the ranking does not notice.
    """
    year_first = {}
    for text in moments:
        pairs = three_pairs(text)
        if pairs is None or re.match(r"[0-9]{2}\.[0-9]", text):
            return
        if (moment := read_date(f"{full_year(pairs[0])}-{pairs[1]}-{pairs[2]}", day_first=True)) is None:
            return
        year_first[text] = moment

    def distance(reading: Moments) -> int:
        return max(abs((moment.date() - horizon.first_day).days) for moment in reading.values())

    if distance(year_first) + 1 < distance(moments):  # a zone may shift a moment by a day
        raise InputError(
            f"{texts[text]}: {shown(text)} may have the year first; {IN_FULL}, or {day_or_month_cure()}"
        )
