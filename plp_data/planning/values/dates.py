"""One due date as people write it. Neither the machine's zone nor today's date has a say."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache

from plp_data.planning.layout.vocabulary import unaccented, vocabulary

_LONGEST = 90
_TIME = re.compile(
    r"(?:(?<=[0-9])[T:]|(?<![0-9]))(?P<hour>[0-9]{1,2})"
    r"(?:[:h](?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?(?![0-9])|(?= ?(?:[ap]m|uhr)\b))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?|uhr\b|h\b)? ?(?P<zone>z\b|(?-i:[A-Z]{3,4})\b|utc|gmt)?"
    r" ?(?:(?P<sign>[-+−])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-9]{2})?(?![0-9]))?(?: ?\(.*\)$)?",
    re.IGNORECASE,
)
_DOTTED_TIME = re.compile(r"(?<=[0-9]{4}[ -])([0-9]{2})\.([0-9]{2})(?:\.([0-9]{2})(?:\.[0-9]+)?)?$")
_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.年] ?([0-9]{1,2})[-/.月] ?([0-9]{1,2})[.日]?")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})\.?")
_PACKED_YEAR_LAST = re.compile(r"([0-9]{1,2})()([0-9]{2})((?:19|20)[0-9]{2})")
_WEEK_WORD = r"(?:kw|cw|wk?|week|woche|s|sem|semaine|semana|sett|settimana)\.?[- ]?"
# Read as weeks, months such as 03/2027 fall in the right order too.
WEEKS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"(?:{_WEEK_WORD})?(?P<week>[0-9]{{1,2}})(?:[-/. ]|, | / )(?P<year>20[0-9]{{2}})",
        rf"{_WEEK_WORD}(?P<week>[0-9]{{1,2}})(?:[-/.' ]| / | ')(?P<year>[0-9]{{2}})",
        rf"(?P<year>20[0-9]{{2}})(?:[-/]|[-/ ]?{_WEEK_WORD})(?P<week>[0-9]{{1,2}})",
        rf"(?P<year>[0-9]{{2}})[-/ ]?{_WEEK_WORD}(?P<week>[0-9]{{1,2}})",
    )
]
QUARTER = re.compile(r"(20[0-9]{2})[-/ ]?[QT]([1-4])|[QT]([1-4])[-/ ]((?:20)?[0-9]{2})")
MILLISECONDS = re.compile(r"/Date\((-?[0-9]{1,15})(?:[-+][0-9]{4})?\)/")  # OData's, always in UTC
WEEK_ALONE = re.compile(rf"{_WEEK_WORD}([0-9]{{1,2}})|([0-9]{{1,2}})\.? ?kw", re.IGNORECASE)
TWO_NUMBERS = re.compile(r"([0-9]{1,2})([-/.])([0-9]{1,2})\.?")
_EMPTY = re.compile(
    r"[-/.:0 T]*|9{6}|9{8}|99[-/.]99[-/.](?:99)?99|9999[-/.]99[-/.]99|null|none|false|nat|n/a|[–—]"
    r"|\((?:blank|leer|vide|en blanco|vuoto)\)|#|not assigned|nicht zugeordnet"
    r"|(?:0001|1753|1900|1901|1970)0101|189912(?:30|31)|(?:9999|4712|2999)1231|3112(?:9999|4712|2999)"
    r"|/Date\((?:0|-[0-9]+|25340[0-9]{10})\)/|12319999|0101(?:0001|1753|1900)|(?:0?1/0?0/|0?0[-/.]0?1[-/.])1900|1900-01-00",
    re.IGNORECASE,
)
_SENTINEL_YEAR = re.compile("0001|0100|1753|1899|190[014]|1970|2099|2999|4712|999[89]")


def full_year(digits: str) -> int:
    return int(digits) + (0 if len(digits) > 2 else 2000 if int(digits) < 70 else 1900)


def split_time(cell: str) -> tuple[str, timedelta | None, str]:
    """The date's text; the time of day in UTC, or None if it is impossible; the zone's name, if unknown."""
    cell = _DOTTED_TIME.sub(lambda time: ":".join(time.groups("00")), " ".join(cell[:_LONGEST].split()))
    if (match := _TIME.search(cell)) is None:
        return cell, timedelta(), ""
    day = f"{cell[: match.start()]} {cell[match.end() :]}".strip(" ,-")
    hour, minute = int(match["hour"]), int(match["minute"] or 0)
    second = float((match["second"] or "0").replace(",", "."))
    if hour > (12 if match["half"] else 24) or minute > 59 or second >= 61:
        return day, None, ""
    if match["half"]:
        hour = hour % 12 + 12 * (match["half"] in "pP")
    zone, zones = (match["zone"] or "utc").lower(), vocabulary().zones
    ahead = zones.get(zone, 0)
    if match["sign"]:
        ahead = (int(match["hours"]) + int(match["minutes"] or 0) / 60) * (1 if match["sign"] == "+" else -1)
    unknown = "" if match["sign"] or zone in zones else match["zone"]
    return day, timedelta(hours=hour - ahead, minutes=minute, seconds=second), unknown


def month_and_numbers(day: str) -> tuple[int, list[str]] | None:
    """Of a date with the name of its month."""
    known = vocabulary()
    tokens = re.findall(r"[0-9]+|[^\W\d_]+", unaccented(day[:_LONGEST]))
    words = [token for token in tokens if not token.isdecimal() and token not in known.date_fillers]
    if len(words) == 2 and words[0] == "mar":  # Tuesday
        del words[0]
    if len(words) != 1 or words[0] not in known.months:
        return None
    return known.months[words[0]], [token for token in tokens if token.isdecimal()]


def read_date(cell: str, *, day_first: bool) -> datetime | None:
    """A date that has its year, in UTC if it names a zone."""
    if len(cell) > _LONGEST:
        return None
    with suppress(ValueError, OverflowError):
        if re.match("(19|2[01])[0-9][0-9]", cell):
            moment = datetime.fromisoformat(cell)
            return moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment
    with suppress(OverflowError):
        day, time, _ = split_time(cell)
        midnight = _read_day(day, day_first)
        return None if midnight is None or time is None else midnight + time
    return None


@lru_cache(maxsize=4096)
def _read_day(text: str, day_first: bool) -> datetime | None:
    if (weekday := re.match(r"([^\W\d]+)[.,]* ", text)) and unaccented(
        weekday[1]
    ) in vocabulary().date_fillers:
        text = text[weekday.end() :]
    with suppress(ValueError):
        if re.fullmatch("(19|2[01])[0-9]{6}([0-9]{6})?", text):
            return datetime.fromisoformat(f"{text[:8]}T{text[8:] or '00'}")
    with suppress(ValueError, OverflowError):
        if match := _YEAR_FIRST.fullmatch(text):
            return datetime(int(match[1]), int(match[2]), int(match[3]))
        if match := _YEAR_LAST.fullmatch(text) or _PACKED_YEAR_LAST.fullmatch(text):
            day, month = (match[1], match[3]) if day_first else (match[3], match[1])
            return datetime(full_year(match[4]), int(month), int(day))
        if match := MILLISECONDS.fullmatch(text):
            return datetime(1970, 1, 1) + timedelta(milliseconds=int(match[1]))
        if match := QUARTER.fullmatch(text):
            return datetime(full_year(match[1] or match[4]), 3 * int(match[2] or match[3]) - 2, 1)
        for pattern in WEEKS:
            if match := pattern.fullmatch(text):
                return datetime.fromisocalendar(full_year(match["year"]), int(match["week"]), 1)
        match month_and_numbers(text):
            case (number, [year]) if len(year) == 4:
                return datetime(int(year), number, 1)
            case (number, [year, day]) if len(year) == 4:
                return datetime(int(year), number, int(day))
            case (number, [day, year]) if len(year) in (2, 4):
                return datetime(full_year(year), number, int(day))
    return None


def is_short_date(cell: str) -> bool:
    """A form that only its column can settle, such as 21.01, Dec-28 or KW 3."""
    day = split_time(cell)[0]
    if TWO_NUMBERS.fullmatch(day) or WEEK_ALONE.fullmatch(day):
        return True
    worded = month_and_numbers(day)
    return worded is not None and len(worded[1]) < 2 and all(len(number) < 3 for number in worded[1])


def is_empty_date(cell: str) -> bool:
    """What systems write for no date: zeros, or the first or last day that they can store."""
    if _EMPTY.fullmatch(cell):
        return True
    if not _SENTINEL_YEAR.search(cell):
        return False
    day = split_time(cell)[0]
    date = _read_day(day, True) or _read_day(day, False)
    if date is None:
        return bool(_EMPTY.fullmatch(day))
    if date.year in (1901, 1904, 1970, 2099):
        return (date.month, date.day) == ((12, 31) if date.year == 2099 else (1, 1))
    return not 1900 < date.year < 2999
