"""A plan's period cells, read by an instance's labels, also as a spreadsheet respells them."""

import re
from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterable, Sequence
from contextlib import suppress
from datetime import datetime, timedelta
from itertools import pairwise

from plp_data.model.errors import Faults, InputError, shown, shown_some
from plp_data.model.numbers import parse_decimal, whole
from plp_data.model.plans import Place
from plp_data.tables.writing import unguarded

_ISO = re.compile(r"[0-9]{4}-[0-9]{2}(-[0-9]{2}([T ][0-9]{2}:[0-9]{2}(:[0-9]{2})?)?)?")
_TIME = re.compile(
    r"(?:T|,? +)([0-9]{1,2}):([0-9]{2})(?::([0-9]{2})(?:[.,][0-9]+)?)?\s*(?:([ap])\.?m\.?)?(?:Z|\+00:?00)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(
    r"(?:[^\W\d]{2,10}[.,]* )?([0-9]{1,4})([-/.年]) ?([0-9]{1,2})[-/.月] ?([0-9]{1,4})[.日]?"
)
_MONTH_NAMES = (
    *("jan|jän|ene|gen", "feb|fév|fev", "mar|mär|mrz|mrt", "apr|avr|abr", "may|mai|mei|mag", "jun|juin|giu"),
    *("jul|juil|lug", "aug|aoû|ago", "sep|set", "oct|okt|ott|out", "nov", "dec|dez|déc|dic"),
)
_SERIAL = re.compile(r"[2-7][0-9]{4}(\.0*)?")
_SERIAL_ZERO = datetime(1899, 12, 30)
# Where the year, the month and the day stand in 1/4/27.
_SEQUENCES = ((2, 1, 0), (2, 0, 1), (0, 1, 2))


def date_readings(cell: str) -> list[datetime | None]:
    """The date with the day, the month and the year first. One that shows its sequence is alike in all."""
    text, time = " ".join(cell[:80].split()), timedelta()
    if clock := _TIME.search(text):
        hour = int(clock[1]) % 12 + 12 * (clock[4] in "pP") if clock[4] else int(clock[1])
        time = timedelta(hours=hour, minutes=int(clock[2]), seconds=int(clock[3] or 0))
        text = text[: clock.start()]
    if match := _NUMERIC.fullmatch(text):
        parts = match[1], match[3], match[4]
        settled = _SEQUENCES[2] if len(parts[0]) == 4 else _SEQUENCES[0] if match[2] == "." else None
        sequences = [settled or sequence for sequence in _SEQUENCES]
        return [_moment(parts[year], parts[month], parts[day], time) for year, month, day in sequences]
    if re.fullmatch("20[0-9]{6}", text):
        return [_moment(text[:4], text[4:6], text[6:], time)] * 3
    numbers, words = re.findall("[0-9]+", text), re.findall(r"[^\W\d_]+", text.casefold())
    months = [n for word in words for n, names in enumerate(_MONTH_NAMES, 1) if re.match(names, word)]
    if not months or len(numbers) != 2:
        return [None] * 3
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return [_moment(year, str(months[-1]), day, time)] * 3


def _moment(year: str, month: str, day: str, time: timedelta) -> datetime | None:
    if len(year) in (2, 4) and len(day) <= 2 and time < timedelta(days=1):
        with suppress(ValueError):
            return datetime(int(year) + 2000 * (len(year) == 2), int(month), int(day)) + time
    return None


def _label_date(label: str) -> datetime | None:
    """A spreadsheet takes 2027-01 for the first of the month."""
    if match := _ISO.fullmatch(label):
        with suppress(ValueError):
            return datetime.fromisoformat(label if match[1] else f"{label}-01")
        return None
    readings = set(date_readings(label)) - {None}
    return readings.pop() if len(readings) == 1 else None


def _number(text: str) -> Hashable:
    return parse_decimal(text.replace(",", "."))


def _unique(keys: Iterable[Hashable]) -> dict[Hashable, int]:
    """The period of each key; 0 where several have it."""
    periods: dict[Hashable, int] = {}
    for period, key in enumerate(keys, start=1):
        if key is not None:
            periods[key] = 0 if key in periods else period
    return periods


def rhythms(dates: Iterable[datetime]) -> set[tuple[str, int]]:
    """What the dates all share: their day of the week, or of the month."""
    return set.intersection(*({("week", day.weekday()), ("month", day.day)} for day in dates))


class Labels:
    """An instance's labels, by each form in which a table may hold them."""

    def __init__(self, labels: Sequence[str]) -> None:
        self.labels = labels
        texts = [label.strip() for label in labels]
        self._texts, self._numbers = _unique(texts), _unique(map(_number, texts))
        self._loose = _unique(" ".join(text.casefold().split()) for text in texts)
        dates = list(map(_label_date, texts))
        self._dates = _unique(dates)
        self.dates = sorted(filter(None, dates))
        self.numeric, self.dated = bool(self._numbers), all(dates)
        self._timed = any(day.time() != datetime.min.time() for day in self.dates)
        # The first period may be a part of one.
        self.rhythms = rhythms(self.dates[len(dates) > 2 :]) if self.dated else set()
        self._step = min((b - a for a, b in pairwise(self.dates[-3:])), default=timedelta(days=1))

    def read(
        self, cells: Sequence[str], place: Place, *, guarded: bool, rolling: bool = False
    ) -> dict[str, int | datetime | None]:
        """For each distinct cell the period that it names, or else its date, or else None.

        `guarded` cells come from a CSV file. With `rolling`, dates outside the horizon are to be expected.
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
            return 2 if day in self._dates or self.is_in_rhythm(day) else 1

        # A column is in one sequence throughout.
        ways = [{cell: days[way] for cell, days in readings.items()} for way in range(len(_SEQUENCES))]
        merits = [(sum(map(fit, way.values())), sum(map(bool, way.values()))) for way in ways]
        best, *rivals = (way for way, merit in zip(ways, merits, strict=True) if merit == max(merits))
        for cell, day in best.items():
            other = next((way[cell] for way in rivals if way[cell] != day and fit(way[cell])), None)
            if day and other:
                raise InputError(
                    f"{place(cells.index(cell))}: {shown(cell)} may be {day.date()} or {other.date()}; "
                    "write the dates with the year first, or keep the plan as .xlsx"
                )
            found[cell] = self._dates.get(day) or day
        return found

    def _named(self, cell: str, guarded: bool) -> int | None:
        bare = unguarded(cell).strip()
        for text in (bare, cell) if guarded else (cell, bare):
            if text in self._texts:
                return self._texts[text]
        return self._numbers.get(_number(bare), self._loose.get(" ".join(bare.casefold().split())))

    def _readings(self, cell: str) -> list[datetime | None]:
        if _SERIAL.fullmatch(cell) and int(cell[:5]) > len(self.labels):  # a date that lost its format
            return [_SERIAL_ZERO + timedelta(days=int(cell[:5]))] * 3
        days = date_readings(cell)
        return days if self._timed else [day and datetime(day.year, day.month, day.day) for day in days]

    def is_outside(self, day: datetime) -> bool:
        return self.dated and (day < self.dates[0] or day - self.dates[-1] >= self._step)

    def is_in_rhythm(self, day: datetime) -> bool:
        return not self.rhythms or bool(self.rhythms & rhythms([day]))

    def fault(self, cell: str, day: datetime | None) -> str:
        """For a cell that names no period."""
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
    """The periods, counted from `first`. A number that is no label stays as it is, to be checked as such."""
    known, faults = Labels(labels), Faults()
    periods: dict[str, object] = {}
    plain, twofold = [], []
    found = known.read(cells, place, guarded=guarded)
    for cell, named in found.items():
        number = as_number(cell)
        is_period = (count := whole(number)) is not None and 0 <= count - first < len(labels)
        if isinstance(named, int):
            periods[cell] = named - 1 + first
            twofold += [cell] * (is_period and count != periods[cell])
        elif named is None and not isinstance(number, str):
            periods[cell] = number
            plain += [cell] * is_period
    if plain and twofold and not exported:
        raise InputError(
            f"{place(cells.index(twofold[0]))}: {shown(twofold[0])} is one period's label and another's "
            f"number, and {shown(plain[0])} is only a number; write labels throughout, or the plan as JSON"
        )
    for entry, cell in enumerate(cells):
        if cell not in periods and not isinstance(day := found[cell], int):
            faults.add(f"{place(entry)}: {known.fault(cell, day)}")
    faults.raise_any()
    return [periods[cell] for cell in cells]
