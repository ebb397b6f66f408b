"""This module reads the cells that say for which periods a row of the capacity table holds."""

import re
from collections.abc import Mapping
from datetime import date
from typing import NamedTuple

from plp_data.model.errors import Faults, InputError, shown
from plp_data.model.option_names import option
from plp_data.planning.calendar.horizon import DAY, Horizon
from plp_data.planning.findings import Findings
from plp_data.planning.options import PlantOptions
from plp_data.planning.values.date_columns import names_weeks
from plp_data.planning.values.due_dates import read_days
from plp_data.tables.cells.dates import (
    DateForm,
    ShortReading,
    Span,
    is_empty_date,
    is_week_alone,
    month_and_numbers,
    read_date,
    read_serial,
    short_readings,
)
from plp_data.tables.cells.words import unaccented

_RANGE = re.compile(r"\s*\.\.(?!\.)\s*|\s+(?:-|to|bis)\s+|\s*[–—]\s*")
_NUMBER = re.compile("[0-9]{1,4}")
_NUMBERS = re.compile("([0-9]{1,2})-([0-9]{1,2})")
_BEFORE_ALL = Span(date.min, date.min)


class Part(NamedTuple):
    """A part is a whole period or, with capacities per day, one working day of it."""

    slot: int
    day: date | None = None


def looks_dated(cell: str) -> bool:
    """Return whether a cell names a day, a week or a month, or a range of them."""
    for end in _RANGE.split(cell[:200]):
        serial = read_serial(end)
        is_date = read_date(end, day_first=True) or read_date(end, day_first=False)
        if is_date or is_week_alone(end) or month_and_numbers(end) or (serial and 2020 < serial.year < 2050):
            return True
    return False


def parts_of(slot: int, plant: PlantOptions) -> list[Part]:
    if plant.per_day and plant.horizon:
        return [Part(slot, day) for day in plant.horizon.working_days_of(slot)]
    return [Part(slot)]


def read_parts(
    cells: Mapping[str, str], name: str, plant: PlantOptions, day_first: bool | None, findings: Findings
) -> dict[str, list[Part]]:
    """Return the parts of the horizon that each cell names, which are none if it lies outside.

    `cells` has the first place of each distinct cell, and `name` is the column's header.
    """
    horizon, faults = plant.horizon, Faults()
    ends = {cell: _ends(cell) for cell in cells}
    counts_periods = horizon is None or ("period" in unaccented(name) and not names_weeks(name))
    numbered = {c for c in cells if counts_periods and all(map(_NUMBER.fullmatch, filter(None, ends[c])))}
    texts = {
        end: cells[cell]
        for cell in reversed(list(cells))
        if cell not in numbered
        for end in ends[cell]
        if end
    }
    spans = _spans(texts, name, horizon, day_first, findings) if horizon and texts else {}
    parts: dict[str, list[Part]] = {}
    for cell, place in cells.items():
        with faults.at(place):
            if len(ends[cell]) > 2 or not any(ends[cell]):
                raise InputError(f"expected a period or a range FIRST..LAST, got {shown(cell)}")
            if cell in numbered:
                parts[cell] = _numbered_parts(cell, ends[cell], plant)
            elif horizon:
                span = _weeks_of_a_year(ends[cell], name, horizon) or _joined(cell, ends[cell], spans)
                parts[cell] = _dated_parts(cell, span, plant, horizon)
            else:
                raise InputError(
                    f"{shown(cell)} is no period's number, and the periods have no dates; write a number "
                    f"from 1, or give {option('from_date')} and {option('period')}"
                )
    faults.raise_any()
    if horizon:
        is_early = [_NUMBER.fullmatch(cell) and int(cell) <= plant.periods for cell in cells]
        if texts and all(is_early) and not any(parts.values()):
            findings.warn(
                f"{plant.capacity_table}: the numbers under {shown(name)} are weeks of the year, and none is "
                'in the horizon; if they count its periods, call the column "period", or else add the year'
            )
        for cell in cells:
            if doubt := _doubt(cell, parts[cell], spans.get(cell), cell in numbered, plant, horizon):
                findings.warn(f"{plant.capacity_table}, {cells[cell]}: {doubt}")
    return parts


def _ends(cell: str) -> list[str]:
    """Split a range into its ends, of which an open one is empty. Any other cell is its only end."""
    numbers = _NUMBERS.fullmatch(cell)
    ends = list(numbers.groups()) if numbers else [end.strip() for end in _RANGE.split(cell)]
    return ["" if len(ends) > 1 and len(end) > 4 and is_empty_date(end) else end for end in ends]


def _numbered_parts(cell: str, ends: list[str], plant: PlantOptions) -> list[Part]:
    first, last = int(ends[0] or 1), int(ends[-1] or 10**9)
    if not 1 <= first <= last:
        raise InputError(f"expected a period's number from 1, or a range such as 2..4, got {shown(cell)}")
    return [part for slot in range(first - 1, min(last, plant.periods)) for part in parts_of(slot, plant)]


def _spans(
    texts: Mapping[str, str], name: str, horizon: Horizon, day_first: bool | None, findings: Findings
) -> dict[str, Span]:
    """Return the days that each text means. A text that is no date is left out."""
    # In a plan of months, 2027-05 is May.
    hinted = f"{name} month" if horizon.unit == "month" and not names_weeks(name) else name
    days = read_days(texts, day_first, horizon, findings, hinted)
    # A table for the whole year names weeks that are too far off for the horizon to supply their year.
    far = {text: _nearest_span(text, name, horizon) for text in days.faults}
    return days.spans | {text: span for text, span in far.items() if span}


def _without_year(text: str, name: str) -> list[ShortReading]:
    if _NUMBER.fullmatch(text) and names_weeks(name):
        return [ShortReading(DateForm.WEEK, "", int(text))]
    return [reading for reading in short_readings(text) if not reading.form.has_year]


def _weeks_of_a_year(ends: list[str], name: str, horizon: Horizon) -> Span | None:
    """Return the days of a range such as 10..50, whose ends may each be nearest in another year."""
    weeks = [each.number for end in ends for each in _without_year(end, name) if each.form is DateForm.WEEK]
    if len(weeks) != 2 or not 1 <= weeks[0] < weeks[1] <= 53:
        return None
    for year in range(horizon.first_day.year - 1, horizon.last_day.year + 2):
        start, next_start = (date.fromisocalendar(each, 1, 1) for each in (year, year + 1))
        span = Span(start + 7 * (weeks[0] - 1) * DAY, min(start + 7 * weeks[1] * DAY, next_start) - DAY)
        if span.last >= horizon.first_day:
            return span
    return None


def _nearest_span(text: str, name: str, horizon: Horizon) -> Span | None:
    """Return the nearest days that a date without a year may mean, unless the choice matters."""
    readings = _without_year(text, name)
    years = range(horizon.first_day.year - 1, horizon.last_day.year + 2)
    spans = [span for reading in readings for year in years if (span := reading.span(year))]
    if inside := [
        span for span in spans if span.first <= horizon.last_day and horizon.first_day <= span.last
    ]:
        return inside[0] if len(inside) == len(readings) == 1 else None
    unreal = _BEFORE_ALL if any(reading.span(2020) for reading in readings) else None  # as week 53 may be
    return min(spans, key=lambda span: abs(span.first - horizon.first_day), default=unreal)


def _joined(cell: str, ends: list[str], spans: Mapping[str, Span]) -> Span:
    if unread := [end for end in ends if end and end not in spans]:
        raise InputError(
            f"expected a date such as 2027-04-12, a week such as 2027-W15 or a range FIRST..LAST, got "
            f'{shown(unread[0])}; leave the cell blank for all periods, or call the column "period" if it '
            "counts them"
        )
    span = Span(spans[ends[0]].first if ends[0] else date.min, spans[ends[-1]].last if ends[-1] else date.max)
    if span.last < span.first:
        raise InputError(f"{shown(cell)} ends before it begins; give the first day first, with its year")
    return span


def _dated_parts(cell: str, span: Span, plant: PlantOptions, horizon: Horizon) -> list[Part]:
    first, last = max(horizon.period_of(span.first), 1), min(horizon.period_of(span.last), plant.periods)
    is_one_date = span.first == span.last and len(_ends(cell)) == 1
    parts = []
    for slot in range(first - 1, last):
        days = horizon.working_days_of(slot)
        inside = [day for day in days if is_one_date or span.first <= day <= span.last]
        if plant.per_day:
            parts += [Part(slot, day) for day in inside]
        elif inside == days:
            parts.append(Part(slot))
        elif inside:
            raise InputError(
                f"{shown(cell)} covers only {len(inside)} of the {len(days)} working days of the "
                f"{horizon.unit} from {horizon.labels[slot]}; name whole periods by their first days, or "
                f"state every capacity for one day and give {option('per_day')}"
            )
    return parts


def _doubt(
    cell: str, parts: list[Part], span: Span | None, is_numbered: bool, plant: PlantOptions, horizon: Horizon
) -> str | None:
    """Return what a planner should check about a cell that may have been meant in another way."""
    if is_numbered and cell.isdigit() and int(cell) > plant.periods:
        return (
            f"there is no period {cell}, as numbers count from the horizon's first period; for weeks of "
            'the year, call the column "week"'
        )
    if span and parts and span.first == span.last and span.first not in horizon.edges:
        slot = parts[0].slot
        if span.first not in horizon.working_days_of(slot)[:1]:
            alone = f"{span.first}..{span.first}" + (
                "" if plant.per_day else f" and give {option('per_day')}"
            )
            return (
                f"{shown(cell)} is no period's first day, and the row holds for the whole {horizon.unit} "
                f"from {horizon.labels[slot]} to {horizon.edges[slot + 1] - DAY}; write that first day, "
                f"or for the one day alone write {alone}"
            )
    return None
