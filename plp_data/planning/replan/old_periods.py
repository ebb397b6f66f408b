"""This module finds the periods of the last plan in the new horizon."""

from datetime import datetime

from plp_data.formats.period_labels import Labels, rhythms
from plp_data.formats.plan_tables import PlanTable, period_number
from plp_data.model.errors import Faults, InputError, shown, shown_some
from plp_data.model.instance import Instance
from plp_data.model.numbers import whole
from plp_data.model.option_names import option
from plp_data.planning.findings import Findings


def old_periods(
    table: PlanTable, instance: Instance, day_first: bool | None, findings: Findings
) -> list[int | str]:
    """Return each entry's period, or its old label or number as text if the horizon lacks it."""
    if instance.labels:
        return _periods_by_label(table, Labels(instance.labels), day_first, findings)
    return _periods_by_number(table, instance.n)


def _date_options() -> str:
    return f"{option('from_date')} and {option('period')}"


def _periods_by_number(table: PlanTable, count: int) -> list[int | str]:
    """Return each entry's period, as text if it lies past the horizon."""
    numbers = {cell: whole(period_number(cell)) or 0 for cell in set(table.cells)}
    if not any(numbers.values()) and table.cells[0] and isinstance(period_number(table.cells[0]), str):
        raise InputError(
            f"its periods have labels, such as {shown(table.cells[0])}, but the new ones have none; "
            f"give them dates with {_date_options()}"
        )
    faults = Faults()
    for entry, cell in enumerate(table.cells):
        if numbers[cell] < 1:
            faults.add(f"{table.place(entry)}: the period must be a whole number from 1, got {shown(cell)}")
    faults.raise_any()
    return [number if (number := numbers[cell]) <= count else str(number) for cell in table.cells]


def _periods_by_label(
    table: PlanTable, labels: Labels, day_first: bool | None, findings: Findings
) -> list[int | str]:
    """Return each entry's period, or its old label if that lies outside the horizon."""
    found = labels.read(table.cells, table.place, guarded=table.guarded, rolling=True, day_first=day_first)
    numbers = {cell for cell in found if found[cell] is None and not isinstance(period_number(cell), str)}
    if len(numbers) == len(found) and not labels.numeric:
        raise InputError(
            f"its periods are numbers, but the new ones have labels, such as {shown(labels.labels[0])}; "
            f"write each period's label in place of its number, or import without {option('from_date')}"
        )
    periods: dict[str, int | str] = {}
    for cell, named in found.items():
        if isinstance(named, int):
            periods[cell] = named
        elif named and labels.is_outside(named):
            periods[cell] = named.isoformat().removesuffix("T00:00:00")
        elif cell and not labels.dated and (labels.numeric or cell not in numbers):
            periods[cell] = str(cell)
    faults = Faults()
    for entry, cell in enumerate(table.cells):
        if cell not in periods and not isinstance(day := found[cell], int):
            cause = f", or give {_date_options()} that fit the plan" if day else ""
            if cell in numbers:
                cause += "; a number is not enough, as the horizon may have rolled on"
            faults.add(f"{table.place(entry)}: {labels.fault(cell, day)}{cause}", "date" if day else "label")
    faults.raise_any()

    used = {period for period in periods.values() if isinstance(period, int)}
    if not used:
        findings.warn(
            f"the last plan shares no period with this horizon, which begins {shown(labels.labels[0])}, "
            "so no order keeps its place; is it the right plan?"
        )
    if labels.dated:
        dates = {day for day in found.values() if isinstance(day, datetime)}
        in_rhythm = all(map(labels.is_in_rhythm, dates))
        dates |= {labels.dates[period - 1] for period in used}
        # Each week's Monday is also a day's label.
        if not in_rhythm or (len(dates) > 1 and rhythms(dates) - labels.rhythms):
            findings.warn(
                "the last plan's periods seem to have another length or first day than these "
                f"({shown_some([str(day.date()) for day in sorted(dates)], 3)}); check {_date_options()}"
            )
    return [periods[cell] for cell in table.cells]
