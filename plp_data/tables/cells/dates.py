"""The date in one cell, as people write it. Neither the machine's zone nor today's date has a say.

A cell may have several readings. The caller chooses among them, by the rest of its column or by the periods'
labels. A new form of a day belongs in `_read_day`, one of a week, month or quarter in `read_span`, and one
that leaves the year or the unit open in `short_readings`.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from enum import Enum, auto
from functools import lru_cache
from typing import NamedTuple

from plp_data.tables.cells.words import date_fillers, month_numbers, pattern, unaccented, zone_offsets

_LONGEST = 90
_TIME = (
    r"(?i)(?:(?<=[0-9日])[T:]|(?<![0-9]))(?P<hour>[0-9]{1,2})"
    r"(?:[:h](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?(?![0-9])"
    r"|(?= ?(?:[ap]m|<dates.o_clock>)\b))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?|<dates.o_clock>\b|h\b)? ?(?P<zone>z\b|(?-i:[A-Z]{3,4})\b|utc|gmt)?"
    r" ?(?:(?P<sign>[-+−])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?(?![0-9]))?(?: ?\(.*\)$)?"
)
_DOTTED_TIME = r"(?<=[0-9]{4}[ -])([0-9]{2})\.([0-9]{2})(?:\.([0-9]{2})(?:\.[0-9]+)?)?$"
_FIRST_WORD = r"([^\W\d]+)[.,]* "
_THREE_NUMBERS = r"([0-9]{1,4})([-/.年]) ?([0-9]{1,2})[-/.月] ?([0-9]{1,4})[.日]?"
_PACKED_YEAR_FIRST = "(19|2[01])[0-9]{6}([0-9]{6})?"
_PACKED_YEAR_LAST = "([0-9]{1,2})()([0-9]{2})((?:19|20)[0-9]{2})"
_THREE_PAIRS = r"([0-9]{2})([-/.]?)([0-9]{2})\2([0-9]{2})(?![0-9])(.*)"
_PAIRS_AROUND_NAME = r"[0-9]{2}\W?[^\W\d]+\W?[0-9]{2}"
_MILLISECONDS = r"/Date\((-?[0-9]{1,15})(?:([-+])([0-9]{2})([0-9]{2}))?\)/"  # OData counts them in UTC.
_SERIAL = "[0-9]{5}(?:[.,][0-9]*)?"
_WEEK_WORD = r"<dates.week>\.?[- ]?"
# Read as weeks, months such as 03/2027 fall in the right order too.
_WEEKS = (
    rf"(?i)(?:{_WEEK_WORD})?(?P<week>[0-9]{{1,2}})(?:[-/. ]|, | / )(?P<year>20[0-9]{{2}})",
    rf"(?i){_WEEK_WORD}(?P<week>[0-9]{{1,2}})(?:[-/.' ]| / | ')(?P<year>[0-9]{{2}})",
    rf"(?i)(?P<year>20[0-9]{{2}})(?:[-/]|[-/ ]?{_WEEK_WORD})(?P<week>[0-9]{{1,2}})",
    rf"(?i)(?P<year>[0-9]{{2}})[-/ ]?{_WEEK_WORD}(?P<week>[0-9]{{1,2}})",
)
_WEEK_ALONE = rf"(?i){_WEEK_WORD}([0-9]{{1,2}})|([0-9]{{1,2}})\.? ?<dates.week_after_number>"
_QUARTER = "(20[0-9]{2})[-/ ]?<dates.quarter>([1-4])|<dates.quarter>([1-4])[-/ ]((?:20)?[0-9]{2})"
_TWO_NUMBERS = r"([0-9]{1,2})[-/.]([0-9]{1,2})\.?"
_YEAR_AND_NUMBER = "(20[0-9]{2})[-/]?((?<=[-/])[0-9]|[0-9]{2})"
_NUMBER_AND_YEAR = "([0-9]{1,2})(?:[-/. ]|, | / )?(20[0-9]{2})"
_EMPTY = (
    r"(?i)[-/.:0 T]*|9{6}|9{8}|99[-/.]99[-/.](?:99)?99|9999[-/.]99[-/.]99|[–—#]|<dates.none>"
    r"|(?:0001|1753|1900|1901|1970)0101|189912(?:30|31)|(?:9999|4712|2999)1231|3112(?:9999|4712|2999)"
    r"|/Date\((?:0|-[0-9]+|25340[0-9]{10})\)/|12319999|0101(?:0001|1753|1900)"
    r"|(?:0?1/0?0/|0?0[-/.]0?1[-/.])1900|1900-01-00"
)
_SENTINEL_YEAR = "0001|0100|1753|1899|190[014]|1970|2099|2999|4712|999[89]"


class Unit(Enum):
    """The length of time that a date names."""

    DAY = auto()
    WEEK = auto()
    MONTH = auto()


class DateForm(Enum):
    """A way to read a short date such as 03/27. Logic reads its fields, and only messages use `wording`."""

    DAY_AND_MONTH = "day and month", Unit.DAY, False
    MONTH_AND_DAY = "month and day", Unit.DAY, False
    NAME_AND_DAY = "month's name and day", Unit.DAY, False
    WEEK = "week", Unit.WEEK, False
    WEEK_AND_YEAR = "week and year", Unit.WEEK, True
    YEAR_AND_WEEK = "year and week", Unit.WEEK, True
    MONTH = "month", Unit.MONTH, False
    MONTH_AND_YEAR = "month and year", Unit.MONTH, True
    YEAR_AND_MONTH = "year and month", Unit.MONTH, True
    NAME_AND_YEAR = "month's name and year", Unit.MONTH, True
    UNSETTLED = "date", None, False  # The date is short, but no form fits it.

    def __init__(self, wording: str, unit: Unit | None, has_year: bool) -> None:
        self.wording, self.unit, self.has_year = wording, unit, has_year


class _First(Enum):
    """The field that comes first in a date such as 1/4/27."""

    DAY = auto()
    MONTH = auto()
    YEAR = auto()


class Span(NamedTuple):
    """The first and the last day of a day, a week, a month or a quarter."""

    first: date
    last: date


class ShortReading(NamedTuple):
    """One way to read a short date."""

    form: DateForm
    year: str  # the digits as they are written, or "" if the form has no year
    number: int  # of the week or the month
    day: int = 1

    def span(self, year: int) -> Span | None:
        """Return the days that this reading means in a year, or None if that year has no such days."""
        with suppress(ValueError):
            if self.form.unit is Unit.DAY:
                day = date(year, self.number, self.day)
                return Span(day, day)
            return _week(year, self.number) if self.form.unit is Unit.WEEK else _month(year, self.number)
        return None


class SplitTime(NamedTuple):
    """A cell whose time of day has been taken off its date."""

    day: str
    clock: timedelta | None  # as it is written; None if no clock shows such a time
    ahead: timedelta = timedelta()  # of UTC
    unknown_zone: str = ""

    @property
    def utc(self) -> timedelta | None:
        """Return the time in UTC, counted from the midnight that begins `day`."""
        return None if self.clock is None else self.clock - self.ahead


def full_year(digits: str) -> int:
    """Return the year that digits mean. Two digits mean one from 1970 to 2069."""
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 70 else 1900)


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


def _week(year: int, number: int) -> Span:
    return Span(date.fromisocalendar(year, number, 1), date.fromisocalendar(year, number, 7))


def _month(year: int, number: int) -> Span:
    last = date(year, 12, 31) if number == 12 else date(year, number + 1, 1) - timedelta(days=1)
    return Span(date(year, number, 1), last)


def split_time(cell: str) -> SplitTime:
    """Separate a cell's date from its time of day and its zone."""
    cell = " ".join(cell[:_LONGEST].split())
    cell = pattern(_DOTTED_TIME).sub(lambda time: ":".join(time.groups("00")), cell)
    if (match := pattern(_TIME).search(cell)) is None:
        return SplitTime(cell, timedelta())
    day = f"{cell[: match.start()]} {cell[match.end() :]}".strip(" ,-")
    hour, minute, half = int(match["hour"]), int(match["minute"] or 0), (match["half"] or "").lower()
    second = float((match["second"] or "0").replace(",", "."))
    if hour > {"a": 12, "p": 23, "": 24}[half] or minute > 59 or second >= 61:
        return SplitTime(day, None)
    if half:
        hour = hour % 12 + (12 if half == "p" else 0)
    clock = timedelta(hours=hour, minutes=minute, seconds=second)
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        return SplitTime(day, clock, offset if match["sign"] == "+" else -offset)
    hours = zone_offsets().get((match["zone"] or "utc").lower())
    return SplitTime(day, clock, timedelta(hours=hours or 0), match["zone"] if hours is None else "")


def month_and_numbers(text: str) -> tuple[int, list[str]] | None:
    """Return the month that a date names in words and the numbers beside it, or None for any other text."""
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", unaccented(text[:_LONGEST]))
    names = [token for token in tokens if not token.isdecimal() and token not in date_fillers()]
    if len(names) == 2 and pattern("<dates.weekdays_like_months>").fullmatch(names[0]):
        del names[0]
    if len(names) != 1 or names[0] not in month_numbers():
        return None
    return month_numbers()[names[0]], [token for token in tokens if token.isdecimal()]


def _without_weekday(text: str) -> str:
    word = pattern(_FIRST_WORD).match(text)
    return text[word.end() :] if word and unaccented(word[1]) in date_fillers() else text


def _read_day(text: str, first: _First) -> datetime | None:
    """Read a single day that has its year. `first` counts only where the text does not show its sequence."""
    with suppress(ValueError):
        if pattern(_PACKED_YEAR_FIRST).fullmatch(text):
            return datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}")
    with suppress(ValueError, OverflowError):
        if match := pattern(_THREE_NUMBERS).fullmatch(text) or pattern(_PACKED_YEAR_LAST).fullmatch(text):
            a, mark, b, c = match.groups()
            if len(a) == 4 or mark == "年":
                first = _First.YEAR
            year, month, day = {_First.DAY: (c, b, a), _First.MONTH: (c, a, b), _First.YEAR: (a, b, c)}[first]
            fits = len(year) in (2, 4) and len(month) <= 2 and len(day) <= 2
            return datetime(full_year(year), int(month), int(day)) if fits else None
        if match := pattern(_MILLISECONDS).fullmatch(text):
            return datetime(1970, 1, 1) + timedelta(milliseconds=int(match[1]))
        match month_and_numbers(text):
            case (number, [year, day]) if len(year) == 4:
                return datetime(int(year), number, int(day))
            case (number, [day, year]) if len(year) in (2, 4):
                return datetime(full_year(year), number, int(day))
    return None


def read_span(text: str) -> Span | None:
    """Read a week, a month or a quarter that has its year, such as 2027-W03, March 2027 or Q1/27."""
    with suppress(ValueError):
        if match := pattern(_QUARTER).fullmatch(text):
            year, last = full_year(match[1] or match[4]), 3 * int(match[2] or match[3])
            return Span(date(year, last - 2, 1), _month(year, last).last)
        for week in _WEEKS:
            if match := pattern(week).fullmatch(text):
                return _week(full_year(match["year"]), int(match["week"]))
        match month_and_numbers(text):
            case (number, [digits]) if len(digits) == 4:
                return _month(int(digits), number)
    return None


def year_without_week_53(text: str) -> int | None:
    """Return the year of a text such as W53 2027, which names week 53 of a year that has only 52."""
    matches = [match for week in _WEEKS if (match := pattern(week).fullmatch(text))]
    weeks = [(match["year"], int(match["week"])) for match in matches]
    weeks += [(r.year, r.number) for r in short_readings(text) if r.form.unit is Unit.WEEK and r.year]
    years = [full_year(digits) for digits, number in weeks if number == 53]
    return next((year for year in years if year and not has_week_53(year)), None)


def has_week_53(year: int) -> bool:
    return date(year, 12, 28).isocalendar().week == 53


@lru_cache(maxsize=4096)
def _first_day(text: str, day_first: bool) -> datetime | None:
    text = _without_weekday(text)
    if day := _read_day(text, _First.DAY if day_first else _First.MONTH):
        return day
    span = read_span(text)
    return midnight(span.first) if span else None


def _read_iso(cell: str) -> datetime | None:
    if pattern("(19|2[01])[0-9][0-9]").match(cell):
        with suppress(ValueError):
            return datetime.fromisoformat(cell)
    return None


def read_date(cell: str, *, day_first: bool) -> datetime | None:
    """Return the moment at which a date with its year begins, in UTC if the cell names a zone."""
    if len(cell) > _LONGEST:
        return None
    with suppress(OverflowError):
        if moment := _read_iso(cell):
            return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
        split = split_time(cell)
        day, time = _first_day(split.day, day_first), split.utc
        return None if day is None or time is None else day + time
    return None


def _odata_offset(text: str) -> timedelta:
    match = pattern(_MILLISECONDS).fullmatch(text)
    if not (match and match[2]):
        return timedelta()
    offset = timedelta(hours=int(match[3]), minutes=int(match[4]))
    return offset if match[2] == "+" else -offset


def day_written(cell: str, moment: datetime) -> date:
    """Return the day that a cell names in its own zone. `moment` is its reading in UTC."""
    if written := _read_iso(cell):
        return written.date()
    return (moment + _odata_offset(cell) - (split_time(cell).utc or timedelta())).date()


def date_readings(cell: str) -> list[datetime | None]:
    """Read a single day three times: with the day, the month and the year first.

    The time is that of the cell's own zone. A date that shows its sequence is alike in all three readings,
    and one with full stops has the day first. This serves plans, whose labels confirm a reading, so the
    first word may be a weekday in a language that we do not know.
    """
    text, clock, _, _ = split_time(cell)
    if len(cell) > _LONGEST or clock is None or clock >= timedelta(days=1):
        return [None, None, None]
    word = pattern(_FIRST_WORD).match(text)
    for day in (text, text[word.end() :]) if word else (text,):
        has_stops = pattern(r"[0-9]{1,2}\.").match(day)
        moments = [_read_day(day, _First.DAY if has_stops else first) for first in _First]
        if any(moments):
            with suppress(OverflowError):
                time = clock + _odata_offset(day)
                return [moment and (moment + time).replace(microsecond=0) for moment in moments]
    return [None, None, None]


def read_serial(cell: str) -> datetime | None:
    """Read a spreadsheet's date that has lost its format, and so shows five digits such as 46391."""
    if pattern(_SERIAL).fullmatch(cell):
        return datetime(1899, 12, 30) + timedelta(days=float(cell.replace(",", ".")))
    return None


def three_pairs(text: str) -> tuple[str, str, str, str] | None:
    """Split a date such as 27-01-21, 270121 or 27JAN21, whose year may be at either end.

    The result has the three pairs of digits, and whatever follows them.
    """
    if match := pattern(_THREE_PAIRS).fullmatch(text):
        return match[1], match[3], match[4], match[5]
    if pattern(_PAIRS_AROUND_NAME).fullmatch(text) and (named := month_and_numbers(text)):
        return text[:2], f"{named[0]:02}", text[-2:], ""
    return None


def is_two_numbers(text: str) -> bool:
    """Return whether the text is like 21.01 or 3/27."""
    return pattern(_TWO_NUMBERS).fullmatch(text) is not None


def is_week_alone(text: str) -> bool:
    """Return whether the text is a week without a year, such as KW 3."""
    return pattern(_WEEK_ALONE).fullmatch(text) is not None


def is_number_and_year(text: str) -> bool:
    """Return whether the text is like 03/2027 or 032027, which may be a week or a month."""
    return pattern(_NUMBER_AND_YEAR).fullmatch(text) is not None


def short_readings(text: str) -> Iterator[ShortReading]:
    """Yield each way to read a date that leaves its year, its unit or the sequence of its fields open."""
    if match := pattern(_WEEK_ALONE).fullmatch(text):
        yield ShortReading(DateForm.WEEK, "", int(match[1] or match[2]))
    elif match := pattern(_TWO_NUMBERS).fullmatch(text):
        a, b = match.groups()
        yield ShortReading(DateForm.DAY_AND_MONTH, "", int(b), int(a))
        yield ShortReading(DateForm.MONTH_AND_DAY, "", int(a), int(b))
        yield ShortReading(DateForm.WEEK_AND_YEAR, b, int(a))
        yield ShortReading(DateForm.MONTH_AND_YEAR, b, int(a))
        yield ShortReading(DateForm.YEAR_AND_WEEK, a, int(b))
        yield ShortReading(DateForm.YEAR_AND_MONTH, a, int(b))
    else:
        match month_and_numbers(text):
            case (month, []):
                yield ShortReading(DateForm.MONTH, "", month)
            case (month, [number]) if len(number) < 3:
                yield ShortReading(DateForm.NAME_AND_DAY, "", month, int(number))
                if not text[0].isdigit():
                    yield ShortReading(DateForm.NAME_AND_YEAR, number, month)
    for year_last, year_first in (
        (DateForm.WEEK_AND_YEAR, DateForm.YEAR_AND_WEEK),
        (DateForm.MONTH_AND_YEAR, DateForm.YEAR_AND_MONTH),
    ):
        if match := pattern(_NUMBER_AND_YEAR).fullmatch(text):
            yield ShortReading(year_last, match[2], int(match[1]))
        if match := pattern(_YEAR_AND_NUMBER).fullmatch(text):
            yield ShortReading(year_first, match[1], int(match[2]))


def is_short_date(cell: str) -> bool:
    """Return whether only its column can settle the cell's date, as with 21.01, Dec-28 or KW 3."""
    day = split_time(cell).day
    if is_two_numbers(day) or is_week_alone(day):
        return True
    named = month_and_numbers(day)
    return named is not None and len(named[1]) < 2 and all(len(number) < 3 for number in named[1])


def is_empty_date(cell: str) -> bool:
    """Return whether systems write this for no date: zeros, or the first or last day that they can store."""
    if pattern(_EMPTY).fullmatch(cell):
        return True
    if not pattern(_SENTINEL_YEAR).search(cell):
        return False
    text = split_time(cell).day
    day = _first_day(text, True) or _first_day(text, False)
    if day is None:
        return bool(pattern(_EMPTY).fullmatch(text))
    if day.year in (1901, 1904, 1970, 2099):
        return (day.month, day.day) == ((12, 31) if day.year == 2099 else (1, 1))
    return not 1900 < day.year < 2999
