"""Due dates as people write them."""

import re
import warnings
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Any

from dateutil import parser

from plp_data.model.errors import InputError, shown

_YEAR_FIRST = re.compile(r"([0-9]{4})[-/.]([0-9]{1,2})[-/.]([0-9]{1,2})(?![0-9])\.?(.*)")
_YEAR_LAST = re.compile(r"([0-9]{1,2})([-/.]) ?([0-9]{1,2})\2 ?([0-9]{4}|[0-9]{2})(?![0-9])\.?(.*)")
_PACKED_YEAR_LAST = re.compile(r"([0-9]{1,2})()([0-9]{2})((?:19|20)[0-9]{2})()")
_GERMAN_MONTHS = (
    "Januar Februar März/Mär/Mrz April Mai Juni Juli August September Oktober/Okt November Dezember/Dez"
)
_NO_YEAR = datetime(4, 1, 1)
# Read as weeks, months such as 03/2027 fall in the right order too.
_WEEK = re.compile(r"(?:KW|CW|W)? ?([0-9]{1,2})[-/.](20[0-9]{2})")
_MONTH_AND_YEAR = re.compile(r"([^\W\d]+)-([0-9]{2})")  # how spreadsheets show a month
_YEAR_ON_EITHER_SIDE = re.compile(r"[23][0-9]-(0[1-9]|1[0-2])-([0-2][0-9]|3[01])")


class _Words(parser.parserinfo):
    MONTHS: list[Any] = [
        (*english, *german.split("/"))
        for english, german in zip(parser.parserinfo.MONTHS, _GERMAN_MONTHS.split(), strict=True)
    ]


_WORDS = _Words()


def read_date(cell: str, *, day_first: bool) -> datetime | None:
    with suppress(ValueError, ArithmeticError, IndexError, TypeError), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about names of time zones
        moment = _parse(cell, day_first) if len(cell) < 60 else None
        return moment and (moment.astimezone(UTC).replace(tzinfo=None) if moment.tzinfo else moment)
    return None


def _parse(cell: str, day_first: bool) -> datetime | None:
    with suppress(ValueError):
        if re.match("(19|2[01])[0-9][0-9]|9999", cell):
            return datetime.fromisoformat(cell)
    if match := _WEEK.fullmatch(cell):
        return datetime.fromisocalendar(int(match[2]), int(match[1]), 1)
    if (match := _MONTH_AND_YEAR.fullmatch(cell)) and (number := _WORDS.month(match[1])):
        return datetime(2000 + int(match[2]), number, 1)
    if match := _YEAR_FIRST.fullmatch(cell):
        year, month, day, rest = match.groups()
    elif match := _YEAR_LAST.fullmatch(cell) or _PACKED_YEAR_LAST.fullmatch(cell):
        day, _, month, year, rest = match.groups()
        day, month = (day, month) if day_first else (month, day)
        year = year if len(year) == 4 else ("20" if year < "70" else "19") + year
    elif any(_WORDS.month(word) for word in re.findall(r"[^\W\d]+", cell)) and re.search("[0-9]", cell):
        worded = parser.parse(cell.replace(". ", " "), _WORDS, default=_NO_YEAR, dayfirst=True)
        return None if worded.year == _NO_YEAR.year else worded
    else:
        return None
    midnight = datetime(int(year), int(month), int(day))
    if not (time := rest.lstrip("T, ")):
        return midnight
    moment = parser.parse(time, default=midnight)
    return moment if moment.date() == midnight.date() else None


def is_day_first(cells: Iterable[tuple[str, str]], given: bool | None) -> bool:
    """What a column's own dates show; dates with full stops are day first. `cells` are (place, text)."""
    if given is not None:
        return given
    cells = list(cells)
    if len(cells) > 1 and all(_YEAR_ON_EITHER_SIDE.fullmatch(cell) for _, cell in cells):
        place, cell = cells[0]
        raise InputError(
            f"{place}: {shown(cell)} may have the year first; write it in full, or give --day-first"
        )
    proofs: dict[bool, str] = {}
    readings, doubt = set(), None
    for place, cell in cells:
        day, month = read_date(cell, day_first=True), read_date(cell, day_first=False)
        if (day is None) != (month is None):
            proofs.setdefault(month is None, f"{shown(cell)} ({place})")
        elif day is not None and month is not None:
            readings.add((day, month))
            if day != month and not re.match(r"[0-9]+\.", cell):
                doubt = doubt or f"{place}: {shown(cell)} may have the day or the month first"
    cure = "say which with --day-first or --month-first"
    if len(proofs) == 2:
        raise InputError(f"{proofs[True]} has the day first, but {proofs[False]} the month; {cure}")
    if doubt and not proofs and len(readings) > 1:
        raise InputError(f"{doubt}; {cure}")
    return next(iter(proofs), True)
